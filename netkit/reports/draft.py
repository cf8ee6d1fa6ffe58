"""A report in memory: its executed templates, and the files that they make."""

import os
import platform
import sys
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from netkit.core.base.notes import LEFT_OUT, PSEUDONYMS, as_note, warnings_in
from netkit.core.base.text import count
from netkit.core.base.version import __version__
from netkit.core.compute.cluster import SCHEDULER_VARIABLE
from netkit.core.compute.parallel import progress_bar
from netkit.core.data.containers import Data, networks_of
from netkit.io.storage.archive import to_bytes
from netkit.reports.data_source import is_dataset, with_full_paths
from netkit.reports.execution.jupyter_kernel import kernels_for
from netkit.reports.execution.scratch import scratch_folder, temporary_data_file
from netkit.reports.folder import DATA, PAGE, checksum
from netkit.reports.privacy.notebook_redaction import (
    VIEW_LEFT_OUT,
    cleaned_outcome,
    has_view_left_out,
    texts_of,
)
from netkit.reports.privacy.redaction import Redactor
from netkit.reports.strict_json import FORMAT_VERSION
from netkit.reports.templates import SOURCE, Template

if TYPE_CHECKING:
    from netkit.reports.execution.notebook import ExecutedTemplate

_LIBRARIES = ("numpy", "scipy", "pandas", "networkx", "numba", "matplotlib", "papermill")
# On small matrices, further threads of linear algebra only spin.
_MOST_NODES_ON_ONE_THREAD = 500
_THREADS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


@dataclass(frozen=True)
class Draft:
    """The executed templates, each with its own parameters, and the rest of ``results.json``.

    `data` is the saved data, if a notebook needs them to run again.
    """

    outcomes: "list[tuple[ExecutedTemplate, dict[str, Any]]]"
    results: dict[str, Any]
    data: bytes | None
    was_interrupted: bool = False

    def finished(
        self, origin: Mapping[str, Any], redactor: Redactor | None
    ) -> tuple[dict[str, Any], dict[str, str | bytes]]:
        """Return the results, and the report's other files by name."""
        import nbformat

        from netkit.reports.page import render_page

        draft = self if redactor is None else self._cleaned(redactor)
        analyses = {outcome.name: _analysis(outcome, own) for outcome, own in draft.outcomes}
        results = {
            **draft.results,
            **origin,
            "pseudonyms": redactor is not None,
            "analyses": analyses,
        }
        outcomes = [outcome for outcome, _ in draft.outcomes]
        files: dict[str, str | bytes] = {} if self.data is None else {str(DATA): self.data}
        files[PAGE] = render_page(results["name"], outcomes, results, has_data=bool(files))
        for outcome in outcomes:
            files[f"notebooks/{outcome.name}.ipynb"] = nbformat.writes(outcome.notebook)
            for payload in outcome.payloads("table"):
                files[f"tables/{outcome.name}_{payload['table']}.csv"] = payload["csv"]
        return results, files

    def _cleaned(self, redactor: Redactor) -> "Draft":
        redactor.found.clear()  # a dataset's redactor serves each point of a grid
        given = self.results["parameters"]
        for_own_text = redactor.limited_to(texts_of(given))
        notes = [*self.results["notes"], *self.results["warnings"]]
        outcomes = [
            (cleaned_outcome(outcome, redactor, given, notes), for_own_text.cleaned(own))
            for outcome, own in self.outcomes
        ]
        results = self.results | {
            key: for_own_text.cleaned(self.results[key]) for key in ("parameters", "skipped")
        }
        remarks = [VIEW_LEFT_OUT] if any(has_view_left_out(each) for each, _ in outcomes) else []
        if redactor.found:
            remarks.append(
                f"Blanked {count(len(redactor.found), 'real id')} that a template, a parameter or "
                "an error brought in. Pictures cannot be searched; check them before sharing."
            )
        results["notes"] = [*results["notes"], *remarks]
        return Draft(outcomes, results, self.data)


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
    pseudonyms: bool,
    source: dict[str, Any] | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    timeout: float | None = None,
) -> Draft:
    """Run each template. It is given `data`, unless it reads the files in `source` itself.

    After Ctrl-C, the draft has the analyses that had finished. If none had, the interrupt goes on.
    """
    outcomes: list[tuple[ExecutedTemplate, dict[str, Any]]] = []
    content, skipped, was_interrupted = to_bytes(data), dict(skipped), False
    bar = progress_bar(len(templates), "Writing the report", show=False)  # for a widget only
    spread = {"n_jobs": -1} if scheduler else {}
    environment = _environment(data, scheduler)
    with (
        bar,
        scratch_folder() as scratch,
        temporary_data_file(scratch / DATA.name, content),
        closing(kernels_for(templates, scratch, environment, pseudonyms=pseudonyms)) as kernels,
    ):
        try:
            for number, (template, kernel) in enumerate(zip(templates, kernels, strict=True), 1):
                # This import is slow, so the kernel starts first.
                from netkit.reports.execution.notebook import execute

                if progress:
                    step = f"[{number}/{len(templates)}] {template.name}"
                    print(step, file=sys.stderr, flush=True)
                now, later = (
                    template.own({**spread, **parameters, **place, "seed": seed})
                    for place in _places(template, source, scratch)
                )
                outcome = execute(
                    template, now, kernel, stored=later, progress=progress, timeout=timeout
                )
                # That the data do not suit a method can show only once it has begun.
                if template.method and outcome.data_do_not_suit and not outcome.payloads("finding"):
                    skipped[template.name] = str(outcome.error)
                else:
                    outcomes.append((outcome, template.own(parameters)))
                if outcome.was_interrupted:
                    raise KeyboardInterrupt
                bar.update()
        except KeyboardInterrupt:
            if all(outcome.error for outcome, _ in outcomes):
                raise
            was_interrupted = True
            for template in templates:
                if all(outcome.name != template.name for outcome, _ in outcomes):
                    skipped.setdefault(template.name, "The run was interrupted before its turn.")
    needs_copy = any(_places(each, source, scratch)[1]["data"] == DATA.name for each in templates)
    versions = {"netkit": __version__, "python": platform.python_version()}
    results = {
        "format": "netkit-results",
        "format_version": FORMAT_VERSION,
        "name": title_of(data),
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "seed": seed,
        "parameters": parameters,
        "read_options": {},
        "inputs": [{"file": "(in memory)", "sha256": checksum(content)}],
        "versions": versions | {name: version(name) for name in _LIBRARIES},
        "notes": [str(n) for n in data._notes if as_note(n).kind in (PSEUDONYMS, LEFT_OUT)],
        "warnings": [str(note) for note in warnings_in(data.notes)],
        "skipped": skipped,
    }
    return Draft(outcomes, results, content if needs_copy else None, was_interrupted)


def _environment(data: Data, scheduler: str | None) -> dict[str, str]:
    told = {SCHEDULER_VARIABLE: scheduler} if scheduler else {}
    told["MATPLOTLIBRC"] = os.devnull  # a report looks the same whoever writes it
    if networks_of(data)[0].n_nodes <= _MOST_NODES_ON_ONE_THREAD:
        told |= {name: os.environ.get(name, "1") for name in _THREADS}
    return told


def _places(
    template: Template, source: dict[str, Any] | None, scratch: Path
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return where a template finds the data now, and where its stored notebook will."""
    temporary = dict.fromkeys(SOURCE) | {"data": str(scratch / DATA.name)}
    if source is None or any(source[name] for name in source if name not in template.defaults):
        return temporary, temporary | {"data": DATA.name}
    if template.reads_files:
        return source, with_full_paths(source)
    return temporary, source if is_dataset(source["data"]) else temporary | {"data": DATA.name}


def _analysis(outcome: "ExecutedTemplate", parameters: dict[str, Any]) -> dict[str, Any]:
    return {
        "status": "ok" if outcome.error is None else "failed",
        "error": outcome.error,
        "parameters": parameters,
        "findings": [payload["finding"] for payload in outcome.payloads("finding")],
        "results": {payload["record"]: payload["values"] for payload in outcome.payloads("record")},
        "tests": [test for payload in outcome.payloads("record") for test in payload["tests"]],
    }
