"""Find templates, and decide which of them suit the data."""

import ast
import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import nbformat

from netkit.core.data import Data
from netkit.core.errors import DataError, unknown_name
from netkit.core.notes import LEFT_OUT, as_note
from netkit.reports.shipped import shipped_folder

# In the order of the report. Each has a module in `netkit.reports.sections` with a `Plan`.
BUILT_IN = ("overview", "dependence", "randomization", "pif", "imputation", "ergm")
SUPPLIED = ("data", "nodes", "read_options", "seed")


class Unsuited(DataError):
    """The data do not allow an analysis. Unless it was asked for, a report goes on without it."""


class OtherKind(Unsuited):
    """The analysis is for another kind of data, which needs no remark in the report."""


@dataclass(frozen=True)
class Template:
    """A notebook, and the parameters that it declares with their defaults."""

    name: str
    path: Path
    defaults: Mapping[str, Any]
    plan: Callable[..., object] | None

    def own(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        """Keep the parameters that this template declares."""
        return {name: value for name, value in parameters.items() if name in self.defaults}

    def check(self, data: Data, parameters: Mapping[str, Any]) -> None:
        """Raise now what would otherwise go wrong after a kernel has started."""
        if self.plan is not None:
            values = {**self.defaults, **self.own(parameters)}
            self.plan(data, **{name: values[name] for name in values if name not in SUPPLIED})


def find_template(wanted: str | os.PathLike[str]) -> Template:
    """Find a built-in template by name, or the user's own by path."""
    if wanted in BUILT_IN:
        path = shipped_folder("templates") / f"{wanted}.ipynb"
        plan = import_module(f"netkit.reports.sections.{wanted}").Plan
        return Template(str(wanted), path, _declared_parameters(path), plan)
    path = Path(wanted).expanduser()
    if not path.is_file():
        if path.suffix:
            raise DataError(f"There is no template {str(wanted)!r}; check the name and folder.")
        raise unknown_name("template", str(wanted), BUILT_IN)
    return Template(re.sub(r"[^\w-]", "_", path.stem), path, _declared_parameters(path), None)


def choose_templates(
    data: Data, wanted: Iterable[str | os.PathLike[str]] | None, parameters: Mapping[str, Any]
) -> tuple[list[Template], dict[str, str]]:
    """Return the templates to run and, by name, why any built-in one was left out."""
    templates = [find_template(name) for name in dict.fromkeys(wanted or BUILT_IN)]
    names = [template.name.casefold() for template in templates]
    if len(set(names)) < len(names):
        raise DataError(f"Two templates are named {max(names, key=names.count)!r}; rename one.")
    check_parameter_names(templates, parameters)
    chosen = []
    skipped: dict[str, Unsuited] = {}
    for template in templates:
        try:
            template.check(data, parameters)
        except DataError as reason:
            if wanted or not isinstance(reason, Unsuited):
                raise _with_left_out(reason, data) from None
            skipped[template.name] = reason
        else:
            chosen.append(template)
    used = {name for template in chosen for name in template.defaults}
    for template in templates:
        if template.name in skipped and set(template.own(parameters)) - used:
            raise skipped[template.name]  # setting its parameter asks for it
    return chosen, {
        name: str(why) for name, why in skipped.items() if not isinstance(why, OtherKind)
    }


def _with_left_out(error: DataError, data: Data) -> DataError:
    """Add which attributes pseudonyms took away, as the error may be for want of one."""
    left_out = [note for note in data._notes if as_note(note).kind == LEFT_OUT]
    return DataError(" ".join([str(error), *left_out])) if left_out else error


def check_parameter_names(templates: list[Template], parameters: Mapping[str, Any]) -> None:
    """Refuse a parameter that no template declares."""
    declared = {name for template in templates for name in template.defaults} - set(SUPPLIED)
    for name in parameters:
        if name in SUPPLIED:
            raise DataError(f"{name!r} has an argument of its own; do not set it as a parameter.")
        if name not in declared:
            raise unknown_name("parameter", name, sorted(declared))


def _declared_parameters(path: Path) -> dict[str, Any]:
    try:
        cells = nbformat.read(path, as_version=4).cells
        tagged = [cell for cell in cells if "parameters" in cell.metadata.get("tags", ())]
        lines = tagged[0].source.splitlines() if tagged else []
        statements = ast.parse("\n".join(ln for ln in lines if not ln.startswith(("%", "!")))).body
    except (ValueError, SyntaxError, AttributeError, nbformat.ValidationError) as error:
        raise DataError(f"{path.name} is not a notebook with valid Python parameters.") from error
    defaults: dict[str, Any] = {}
    for statement in statements:
        if isinstance(statement, ast.Assign | ast.AnnAssign):
            targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
            value = statement.value.value if isinstance(statement.value, ast.Constant) else None
            defaults |= {target.id: value for target in targets if isinstance(target, ast.Name)}
    if "data" not in defaults:
        raise DataError(
            f"{path.name} cannot receive the data; give it a cell tagged 'parameters' that "
            'sets data = "karate".'
        )
    return defaults
