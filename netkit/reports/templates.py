"""Find templates, and decide which of them suit the data."""

import ast
import json
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from netkit.core.base.errors import (
    DataError,
    Needless,
    OtherKind,
    Unsuited,
    check_flag,
    unknown_name,
)
from netkit.core.base.notes import LEFT_OUT, as_note
from netkit.core.data.containers import Data
from netkit.registry import METHODS, Method
from netkit.reports.shipped import built_in_template

SOURCE = ("data", "nodes", "read_options")
SUPPLIED = (*SOURCE, "seed")


@dataclass(frozen=True)
class Template:
    """A notebook, the parameters that it declares with their defaults, and its method if built in.

    One that `reads_files` does more with its data's parameters than hand them to `Section`.
    `aliases` are those of its method's other names for parameters that hold in this report.
    """

    name: str
    path: Path
    defaults: Mapping[str, Any]
    reads_files: bool
    method: Method | None
    aliases: Mapping[str, str] = field(default_factory=dict)

    def own(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        """Keep the parameters that this template declares, under its own names for them."""
        named = {self.aliases.get(name, name): value for name, value in parameters.items()}
        return {name: value for name, value in named.items() if name in self.defaults}

    def check(self, data: Data, parameters: Mapping[str, Any]) -> None:
        """Raise now what would otherwise go wrong after a kernel has started."""
        if self.method is None:
            return
        if not self.method.suits(data):
            raise OtherKind(self.method.needs)
        values = {**self.defaults, **self.own(parameters)}
        check_flag("live", values.pop("live", False))  # every template's, so no method checks it
        self.method.interface.check(data, **{n: values[n] for n in values if n not in SUPPLIED})


def find_template(wanted: str | os.PathLike[str]) -> Template:
    """Find a built-in template by name, or the user's own by path."""
    if isinstance(wanted, str) and wanted in METHODS:
        return _read(wanted, built_in_template(wanted), METHODS[wanted])
    path = Path(wanted).expanduser()
    if not path.is_file():
        if path.suffix:
            raise DataError(f"There is no template {str(wanted)!r}; check the name and folder.")
        raise unknown_name("template", str(wanted), METHODS)
    return _read(re.sub(r"[^\w-]", "_", path.stem), path, None)


def requested_templates(
    wanted: Iterable[str | os.PathLike[str]] | None, parameters: Mapping[str, Any]
) -> list[Template]:
    """Return the templates that a report asks for, and refuse a parameter that none declares."""
    templates = [find_template(name) for name in dict.fromkeys(wanted or METHODS)]
    names = [template.name.casefold() for template in templates]
    if len(set(names)) < len(names):
        raise DataError(f"Two templates are named {max(names, key=names.count)!r}; rename one.")
    declared = {name for template in templates for name in template.defaults}
    templates = [_with_aliases(template, declared) for template in templates]
    _check_parameter_names(templates, parameters)
    if wanted:
        return templates
    usual = [each for each in templates if not METHODS[each.name].on_request]
    rest = parameters.keys() - {name for template in usual for name in template.defaults}
    return [each for each in templates if each in usual or rest & each.defaults.keys()]


def _with_aliases(template: Template, declared: set[str]) -> Template:
    aliases = template.method.aliases if template.method else {}
    return replace(template, aliases={a: name for a, name in aliases.items() if a not in declared})


def choose_templates(
    data: Data, wanted: Iterable[str | os.PathLike[str]] | None, parameters: Mapping[str, Any]
) -> tuple[list[Template], dict[str, str]]:
    """Return the templates to run and, by name, why any built-in one was left out."""
    templates = requested_templates(wanted, parameters)
    skipped: dict[str, Unsuited] = {}
    for template in templates:
        try:
            template.check(data, parameters)
        except Unsuited as reason:
            skipped[template.name] = reason
        except DataError as reason:
            hints = _on_shared_names(template, templates, parameters)
            raise _with_left_out(reason, data, *hints) from None
    used = {name for each in templates if each.name not in skipped for name in each.defaults}
    for template in templates:
        # Setting a parameter that no other template takes asks for it, as naming it does.
        is_asked_for = wanted or set(template.own(parameters)) - used
        why = skipped.pop(template.name, None) if is_asked_for else None
        if why is not None and not isinstance(why, Needless):
            raise _with_left_out(why, data)
    chosen = [template for template in templates if template.name not in skipped]
    return chosen, {
        name: str(why) for name, why in skipped.items() if not isinstance(why, OtherKind)
    }


def _on_shared_names(
    failed: Template, templates: list[Template], parameters: Mapping[str, Any]
) -> list[str]:
    """Say where a parameter that a template has refused may have been meant for another."""
    return [
        f"Here {alias!r} goes to the template {failed.name!r}; for {other.name!r}, set {name!r}."
        for other in templates
        for alias, name in (other.method.aliases if other.method else {}).items()
        if alias in parameters and alias in failed.defaults and name not in parameters
    ]


def _with_left_out(error: DataError, data: Data, *hints: str) -> DataError:
    """Add which attributes pseudonyms took away, as the error may be for want of one."""
    left_out = [note for note in data._notes if as_note(note).kind == LEFT_OUT]
    return DataError(" ".join([str(error), *hints, *left_out])) if hints or left_out else error


def _check_parameter_names(templates: list[Template], parameters: Mapping[str, Any]) -> None:
    aliases = {alias: name for template in templates for alias, name in template.aliases.items()}
    declared = {name for template in templates for name in template.defaults} - set(SUPPLIED)
    for name in parameters:
        if name in SUPPLIED:
            raise DataError(f"{name!r} has an argument of its own; do not set it as a parameter.")
        if aliases.get(name) in parameters:
            raise DataError(f"Here {name!r} and {aliases[name]!r} are one parameter; set only one.")
        if name not in declared and name not in aliases:
            raise unknown_name("parameter", name, sorted(declared))


def _read(name: str, path: Path, method: Method | None) -> Template:
    # As plain JSON: nbformat is slow to import, and a kernel can start meanwhile.
    try:
        cells = [c for c in json.loads(path.read_bytes())["cells"] if c["cell_type"] == "code"]
        tagged = [cell for cell in cells if "parameters" in cell["metadata"].get("tags", ())]
        statements = _parsed(tagged[0]).body if tagged else []
    except (ValueError, SyntaxError, LookupError, TypeError, AttributeError) as error:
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
    return Template(
        name,
        path,
        defaults,
        any(_reads_files(cell) for cell in cells if cell not in tagged),
        method,
    )


def _parsed(cell: Mapping[str, Any]) -> ast.Module:
    lines = "".join(cell["source"]).splitlines()
    return ast.parse("\n".join(line for line in lines if not line.startswith(("%", "!"))))


def _reads_files(cell: Mapping[str, Any]) -> bool:
    try:
        parts = list(ast.walk(_parsed(cell)))
    except SyntaxError:  # another language, which may use the parameters in any way
        return True
    handed_on = []
    for call in parts:
        if isinstance(call, ast.Call) and ast.unparse(call.func).rpartition(".")[2] == "Section":
            arguments = [*call.args, *(keyword.value for keyword in call.keywords)]
            if all(ast.unparse(argument) in SOURCE for argument in arguments):
                handed_on += arguments
    return any(isinstance(p, ast.Name) and p.id in SOURCE and p not in handed_on for p in parts)
