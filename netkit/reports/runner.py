"""From data to a report folder."""

import os
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from netkit.core.base.errors import DataError, check_seconds
from netkit.core.base.notes import warning
from netkit.core.compute.cluster import connect
from netkit.core.data.containers import networks_of
from netkit.core.display.reprs import text_card
from netkit.core.stats.resampling import Rng, resolve_seed
from netkit.io.storage.replacing import locked
from netkit.reports.data_source import input_checksums, open_data, study_marks
from netkit.reports.draft import run_templates, title_of
from netkit.reports.folder import (
    DEFAULT_PARENT,
    PAGE,
    RESULTS,
    check_folder,
    default_folder,
    holds_report,
    publish,
)
from netkit.reports.links import linked_card
from netkit.reports.privacy.pseudonymise import (
    AttributeChoices,
    people_of,
    pseudonymised,
    redactor_for,
    safe_inputs,
)
from netkit.reports.strict_json import jsonable
from netkit.reports.templates import choose_templates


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
    notes : tuple of str
        Warnings about the data, what pseudonyms left out, and where edited files of an earlier
        report were put.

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
    notes: tuple[str, ...] = ()

    @property
    def html(self) -> Path:
        """The page to open in a browser."""
        return self.folder / PAGE

    def _remarks(self) -> list[str]:
        return [
            *(f"{name} failed: {reason}" for name, reason in self.failures.items()),
            *(f"{name} was not run: {reason}" for name, reason in self.skipped.items()),
            *self.notes,
        ]

    def __repr__(self) -> str:
        return text_card(f"Report: {self.html}", self.findings, self._remarks())

    def _repr_html_(self) -> str:
        return linked_card("Report", self.html, self.findings, self._remarks())


def report(
    data: Any,
    *,
    out: str | os.PathLike[str] | None = None,
    nodes: Any = None,
    read_options: Mapping[str, Any] | None = None,
    templates: str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None = None,
    parameters: Mapping[str, Any] | None = None,
    pseudonyms: bool = False,
    keep_attributes: str | Iterable[str] = (),
    drop_attributes: str | Iterable[str] = (),
    scheduler: str | None = None,
    rng: Rng = 0,
    progress: bool = True,
    timeout: float | None = None,
) -> Report:
    """Run the analyses that suit the data, and write their report.

    An earlier report in the same folder is replaced only when the new one is complete, and files
    of it that were edited are kept. If an analysis fails, the others finish, and the report and
    its `failures` name it. After an interrupt, the analyses that had finished are still written.

    Parameters
    ----------
    data : Network, Panel, Activity, dataset name, path or DataFrame
    out : path, optional
        The report's folder; by default ``reports/<name>``, numbered if another study has that.
    nodes : path or DataFrame, optional
        The node table that goes with a file of ties.
    read_options : mapping, optional
        Other options of the reader, such as ``{"directed": True}``.
    templates : name, path or list of them, optional
        Built-in templates or your own notebooks. By default every built-in one that suits,
        except that "saom" runs only if one of its own parameters is set.
    parameters : mapping, optional
        Values for the templates' parameters, such as ``{"attributes": ["age"]}``.
    pseudonyms : bool
        Replace the ids in everything written; `netkit.reports.pseudonyms` gives the key.
    keep_attributes, drop_attributes : str or iterable of str
        With pseudonyms, the attributes to keep though they seem to name people, and to leave out
        though they do not.
    scheduler : str, optional
        The address of a Dask scheduler whose workers run the replicates and refits.
    rng : int or numpy.random.Generator
    progress : bool
    timeout : float, optional
        The seconds that each template may take. One that takes longer is stopped, and fails.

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
    seed, given = resolve_seed(rng), json_parameters(parameters or {})
    timeout = check_seconds("timeout", timeout)
    choices = AttributeChoices.checked(pseudonyms, keep_attributes, drop_attributes)
    options = json_parameters(read_options or {})
    loaded = open_data(data, nodes, options)
    inputs = input_checksums(data, nodes, options)
    parent = DEFAULT_PARENT if out is None else Path(out).expanduser().resolve().parent
    study = study_marks(data, nodes, options, loaded, parent)
    redactor = source = None
    if pseudonyms:
        choices.check_names(networks_of(loaded)[0].nodes)
        people = people_of(loaded)
        redactor = redactor_for(loaded, people, choices)
        loaded, inputs = pseudonymised(loaded, choices, people), safe_inputs(inputs, people)
    elif inputs is not None:
        source = json_parameters({"data": data, "nodes": nodes}) | {"read_options": options or None}
    if scheduler:
        connect(scheduler).close()
    wanted = [templates] if isinstance(templates, str | os.PathLike) else list(templates or ())
    chosen, skipped = choose_templates(loaded, wanted, given)
    origin: dict[str, Any] = {"study": study, "read_options": {} if pseudonyms else options}
    origin |= {} if inputs is None else {"inputs": inputs}

    def destination(*, is_partial: bool = False) -> Path:
        folder = default_folder(title_of(loaded), origin) if out is None else Path(out).expanduser()
        if is_partial and holds_report(folder):  # which only a complete one may replace
            return Path(f"{folder.resolve()}-interrupted")
        return folder

    notebooks = [f"notebooks/{template.name}.ipynb" for template in chosen]
    check_folder(destination(), [PAGE, RESULTS, *notebooks], pseudonyms=redactor is not None)
    draft = run_templates(
        loaded,
        chosen,
        skipped,
        given,
        seed,
        pseudonyms=redactor is not None,
        source=source,
        scheduler=scheduler,
        progress=progress,
        timeout=timeout,
    )
    results, files = draft.finished(origin, redactor)
    while True:
        with locked(folder := destination(is_partial=draft.was_interrupted)):
            # Another study may have taken the default folder while this one waited.
            if folder == destination(is_partial=draft.was_interrupted):
                kept = publish(folder, results, files, redactor)
                break
    if draft.was_interrupted:
        print(
            f"Wrote the analyses that had finished to {folder / PAGE}",
            *kept,
            sep="\n",
            file=sys.stderr,
        )
        raise KeyboardInterrupt
    analyses = results["analyses"]
    warnings = (warning(text, "other") for text in results["warnings"])
    return Report(
        folder,
        tuple(finding for analysis in analyses.values() for finding in analysis["findings"]),
        {name: each["error"] for name, each in analyses.items() if each["error"] is not None},
        results["skipped"],
        (*warnings, *results["notes"], *kept),
    )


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
