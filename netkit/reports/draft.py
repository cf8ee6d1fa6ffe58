"""A report in memory: its executed templates, and the files that they make."""

import platform
import sys
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

import nbformat

from netkit.core.data import Data
from netkit.core.notes import LEFT_OUT, PSEUDONYMS, as_note
from netkit.core.parallel import progress_bar
from netkit.core.text import count
from netkit.core.version import __version__
from netkit.io.writing.storage import to_bytes
from netkit.reports.folder import PAGE, checksum
from netkit.reports.guard import Guard
from netkit.reports.scratch import lent, scratch_folder
from netkit.reports.storage import FORMAT_VERSION
from netkit.reports.templates import Template

if TYPE_CHECKING:
    from netkit.reports.execution import Outcome

_LIBRARIES = ("numpy", "scipy", "pandas", "networkx", "numba", "matplotlib", "papermill")


@dataclass(frozen=True)
class Draft:
    """The executed templates, each with its own parameters, and the rest of ``results.json``."""

    outcomes: "list[tuple[Outcome, dict[str, Any]]]"
    results: dict[str, Any]

    def finished(
        self, origin: Mapping[str, Any], guard: Guard | None
    ) -> tuple[dict[str, Any], dict[str, str]]:
        """Return the results, and the report's other files by name."""
        from netkit.reports.page import render_page

        draft = self if guard is None else self._cleaned(guard)
        analyses = {outcome.name: _analysis(outcome, own) for outcome, own in draft.outcomes}
        results = {**draft.results, **origin, "pseudonyms": guard is not None, "analyses": analyses}
        outcomes = [outcome for outcome, _ in draft.outcomes]
        files = {PAGE: render_page(results["name"], outcomes, results)}
        for outcome in outcomes:
            files[f"notebooks/{outcome.name}.ipynb"] = nbformat.writes(outcome.notebook)
            for payload in outcome.payloads("table"):
                files[f"tables/{outcome.name}_{payload['table']}.csv"] = payload["csv"]
        return results, files

    def _cleaned(self, guard: Guard) -> "Draft":
        guard.found.clear()  # a dataset's guard serves each point of a grid
        outcomes = []
        for outcome, own in self.outcomes:
            guard.clean_notebook(outcome.notebook)
            name, error, own = guard.cleaned([outcome.name, outcome.error, own])
            outcomes.append((replace(outcome, name=name, error=error), own))
        results = self.results | {
            key: guard.cleaned(self.results[key]) for key in ("parameters", "skipped")
        }
        if guard.found:
            results["notes"] = [
                *results["notes"],
                f"Blanked {count(len(guard.found), 'real id')} that a template, a parameter or an "
                "error brought in. Pictures cannot be searched; check them before sharing.",
            ]
        return Draft(outcomes, results)


def title_of(data: Data) -> str:
    """Name a report after its data."""
    return data.name or type(data).__name__


def run_templates(
    data: Data,
    templates: list[Template],
    skipped: dict[str, str],
    parameters: dict[str, Any],
    seed: int,
    *,
    source: dict[str, Any] | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Draft:
    """Run each template. It reads the files in `source` if it can, and is lent `data` if not."""
    from netkit.reports.execution import execute

    needed = {name for name, value in (source or {}).items() if value is not None}
    borrowers = [t for t in templates if source is None or not needed <= set(t.defaults)]
    outcomes, inputs = [], []
    with ExitStack() as stack:
        bar = progress_bar(len(templates), "Writing the report", show=False)  # for a widget only
        stack.enter_context(bar)
        scratch = stack.enter_context(scratch_folder())
        loan = {"data": str(scratch / "data.netkit"), "nodes": None, "read_options": None}
        if borrowers:
            stack.enter_context(lent(scratch / "data.netkit", content := to_bytes(data)))
            inputs.append({"file": "(in memory)", "sha256": checksum(content)})
        for number, template in enumerate(templates, 1):
            if progress:
                print(f"[{number}/{len(templates)}] {template.name}", file=sys.stderr, flush=True)
            supplied = loan if source is None or template in borrowers else source
            spread = {"n_jobs": -1} if scheduler else {}
            values = template.own({**spread, **parameters, **supplied, "seed": seed})
            outcome = execute(template, values, scratch, progress=progress, scheduler=scheduler)
            outcomes.append((outcome, template.own(parameters)))
            bar.update()
    versions = {"netkit": __version__, "python": platform.python_version()}
    results = {
        "format": "netkit-results",
        "format_version": FORMAT_VERSION,
        "name": title_of(data),
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "seed": seed,
        "parameters": parameters,
        "read_options": {},
        "inputs": inputs,
        "versions": versions | {name: version(name) for name in _LIBRARIES},
        "notes": [str(n) for n in data._notes if as_note(n).kind in (PSEUDONYMS, LEFT_OUT)],
        "skipped": skipped,
    }
    return Draft(outcomes, results)


def _analysis(outcome: "Outcome", parameters: dict[str, Any]) -> dict[str, Any]:
    return {
        "status": "ok" if outcome.error is None else "failed",
        "error": outcome.error,
        "parameters": parameters,
        "findings": [payload["finding"] for payload in outcome.payloads("finding")],
        "results": {payload["record"]: payload["values"] for payload in outcome.payloads("record")},
    }
