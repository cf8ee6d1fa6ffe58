"""From data to a report folder."""

import json
import os
import platform
import re
import sys
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from netkit.core.cluster import connect
from netkit.core.display import html_card, text_card
from netkit.core.errors import DataError
from netkit.core.parallel import progress_bar
from netkit.core.resampling import Rng, resolve_seed
from netkit.core.version import __version__
from netkit.io.storage import save
from netkit.reports.anonymous import pseudonymised
from netkit.reports.folder import PAGE, RESULTS, check_folder, publish
from netkit.reports.source import checksums, input_checksums, open_data
from netkit.reports.storage import FORMAT_VERSION, jsonable
from netkit.reports.templates import Template, choose_templates

if TYPE_CHECKING:
    from netkit.reports.execution import Outcome

_LIBRARIES = ("numpy", "scipy", "pandas", "networkx", "numba", "matplotlib", "papermill")


@dataclass(frozen=True, repr=False)
class Report:
    """A report that has been written.

    Attributes
    ----------
    folder : pathlib.Path
        Holds ``report.html``, ``results.json``, ``tables/`` and ``notebooks/``.
    findings : tuple of str
    failures : mapping
        For each analysis that failed, the reason.
    skipped : mapping
        For each built-in analysis that did not suit the data, the reason.

    Examples
    --------
    >>> import netkit as nk
    >>> nk.report("karate").failures  # doctest: +SKIP
    {}
    """

    folder: Path
    findings: tuple[str, ...]
    failures: Mapping[str, str]
    skipped: Mapping[str, str]

    @property
    def html(self) -> Path:
        """The page to open in a browser."""
        return self.folder / PAGE

    def _remarks(self) -> list[str]:
        return [
            *(f"{name} failed: {reason}" for name, reason in self.failures.items()),
            *(f"{name} was not run: {reason}" for name, reason in self.skipped.items()),
        ]

    def __repr__(self) -> str:
        return text_card(f"Report: {self.html}", self.findings, self._remarks())

    def _repr_html_(self) -> str:
        return html_card(f"Report: {self.html}", self.findings, self._remarks())


def report(
    data: Any,
    *,
    out: str | os.PathLike[str] | None = None,
    nodes: Any = None,
    read_options: Mapping[str, Any] | None = None,
    templates: str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None = None,
    parameters: Mapping[str, Any] | None = None,
    pseudonyms: bool = False,
    scheduler: str | None = None,
    rng: Rng = 0,
    progress: bool = True,
) -> Report:
    """Run the analyses that suit the data, and write their report.

    An earlier report in the same folder is replaced only when the new one is complete. If an
    analysis fails, the others finish, and the report and its `failures` name it.

    Parameters
    ----------
    data : Network, Panel, Activity, dataset name, path or DataFrame
    out : path, optional
        The report's folder; ``reports/<name>`` by default.
    nodes : path or DataFrame, optional
        The node table that goes with a file of ties.
    read_options : mapping, optional
        Other options of the reader, such as ``{"directed": True}``.
    templates : name, path or list of them, optional
        Built-in templates or your own notebooks. By default every built-in one that suits.
    parameters : mapping, optional
        Values for the templates' parameters, such as ``{"attributes": ["age"]}``.
    pseudonyms : bool
        Replace the ids in everything written; `netkit.reports.pseudonyms` gives the key.
    scheduler : str, optional
        The address of a Dask scheduler whose workers run the replicates and refits.
    rng : int or numpy.random.Generator
    progress : bool

    Returns
    -------
    Report

    Examples
    --------
    >>> import netkit as nk
    >>> written = nk.report("karate", out="reports/karate")  # doctest: +SKIP
    >>> written.html.name  # doctest: +SKIP
    'report.html'
    """
    from netkit.reports.execution import execute

    seed, given = resolve_seed(rng), json_parameters(parameters or {})
    options = json_parameters(read_options or {})
    loaded = open_data(data, nodes, options)
    inputs = input_checksums(data, nodes, options)
    source = {} if inputs is None else json_parameters({"data": data, "nodes": nodes})
    if pseudonyms:
        loaded, source, options = pseudonymised(loaded), {}, {}
    if scheduler:
        connect(scheduler).close()
    wanted = [templates] if isinstance(templates, str | os.PathLike) else list(templates or ())
    chosen, skipped = choose_templates(loaded, wanted, given)
    title = loaded.name or type(loaded).__name__
    default_folder = Path("reports", re.sub(r"[^\w-]+", "_", title))
    folder = Path(out).expanduser() if out is not None else default_folder
    check_folder(folder, [PAGE, RESULTS, *(f"notebooks/{t.name}.ipynb" for t in chosen)])

    outcomes = []
    bar = progress_bar(len(chosen), "Writing the report", show=False)  # only a widget hears of it
    with tempfile.TemporaryDirectory(prefix="netkit-") as scratch, bar:
        handed = Path(scratch) / "data.netkit"
        for number, template in enumerate(chosen, 1):
            if progress:
                print(f"[{number}/{len(chosen)}] {template.name}", file=sys.stderr, flush=True)
            supplied = {**source, "read_options": options or None}
            needed = {name for name, value in supplied.items() if value is not None}
            if not source or not needed <= set(template.defaults):
                if not handed.exists():
                    save(loaded, handed)
                supplied = {"data": str(handed), "nodes": None, "read_options": None}
            spread = {"n_jobs": -1} if scheduler else {}
            values = template.own({**spread, **given, **supplied, "seed": seed})
            outcomes.append(
                execute(template, values, Path(scratch), progress=progress, scheduler=scheduler)
            )
            bar.update()
        if inputs is None:
            inputs = [{**checksums(handed)[0], "file": "(in memory)"}]

    results = {
        "format": "netkit-results",
        "format_version": FORMAT_VERSION,
        "name": title,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "seed": seed,
        "parameters": given,
        "read_options": options,
        "inputs": inputs,
        "versions": _versions(),
        "skipped": skipped,
        "analyses": {
            template.name: _analysis(template, given, outcome)
            for template, outcome in zip(chosen, outcomes, strict=True)
        },
    }
    publish(folder, _files(title, outcomes, results))
    findings = [
        payload["finding"] for outcome in outcomes for payload in outcome.payloads("finding")
    ]
    failures = {outcome.name: outcome.error for outcome in outcomes if outcome.error is not None}
    return Report(folder, tuple(findings), failures, skipped)


def json_parameters(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Convert what papermill would mangle, such as tuples and paths, and refuse the rest."""

    def convert(name: str, value: Any) -> Any:
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, list | tuple | range):
            return [convert(name, item) for item in value]
        if isinstance(converted := jsonable(value), str) and not isinstance(value, str):
            raise DataError(
                f"The parameter {name!r} must be a number, text or a list, not "
                f"{type(value).__name__}."
            )
        return converted

    return {name: convert(name, value) for name, value in parameters.items()}


def _versions() -> dict[str, str]:
    own = {"netkit": __version__, "python": platform.python_version()}
    return own | {name: version(name) for name in _LIBRARIES}


def _analysis(template: Template, given: Mapping[str, Any], outcome: "Outcome") -> dict[str, Any]:
    return {
        "status": "ok" if outcome.error is None else "failed",
        "error": outcome.error,
        "parameters": template.own(given),
        "findings": [payload["finding"] for payload in outcome.payloads("finding")],
        "results": {payload["record"]: payload["values"] for payload in outcome.payloads("record")},
    }


def _files(title: str, outcomes: "list[Outcome]", results: dict[str, Any]) -> dict[str, str]:
    import nbformat

    from netkit.reports.page import render_page

    files = {PAGE: render_page(title, outcomes, results)}
    for outcome in outcomes:
        files[f"notebooks/{outcome.name}.ipynb"] = nbformat.writes(outcome.notebook)
        for payload in outcome.payloads("table"):
            files[f"tables/{outcome.name}_{payload['table']}.csv"] = payload["csv"]
    listed = {**results, "files": sorted([*files, RESULTS])}
    files[RESULTS] = json.dumps(listed, indent=1, ensure_ascii=False, allow_nan=False) + "\n"
    return files
