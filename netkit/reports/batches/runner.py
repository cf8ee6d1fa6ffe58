"""A report for each of many datasets or parameter values, and an index that compares them."""

import hashlib
import itertools
import json
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from joblib import Parallel

from netkit.core.base.errors import DataError, as_list, check_seconds, explain
from netkit.core.base.text import count, listing
from netkit.core.base.version import __version__
from netkit.core.compute.cluster import connect, on_cluster
from netkit.core.compute.parallel import check_jobs, self_contained
from netkit.core.data.containers import networks_of
from netkit.core.display.reprs import text_card
from netkit.core.stats.resampling import Rng, resolve_seed
from netkit.io.shapes.detect import name_of
from netkit.io.storage.archive import from_bytes, to_bytes
from netkit.registry import METHODS
from netkit.reports.batches.index import INDEX, BatchFolder
from netkit.reports.data_source import input_checksums, open_data
from netkit.reports.draft import Draft, run_templates
from netkit.reports.execution.scratch import scratch_folder, using_scratch
from netkit.reports.links import linked_card
from netkit.reports.privacy.id_matching import People
from netkit.reports.privacy.pseudonymise import (
    AttributeChoices,
    people_of,
    pseudonymised,
    redactor_for,
    safe_inputs,
)
from netkit.reports.privacy.redaction import Redactor
from netkit.reports.runner import json_parameters
from netkit.reports.templates import choose_templates, find_template, requested_templates


@dataclass(frozen=True, repr=False)
class Batch:
    """A batch of reports that has been written.

    Attributes
    ----------
    folder : pathlib.Path
        Holds ``index.html``, ``index.csv``, ``batch.json`` and a folder per report.
    tests : pandas.DataFrame
        A row per report and test. Its q-values adjust each test across the reports.
    failures : mapping
        For each report that is missing or incomplete, the reason.
    reused : tuple of str
        The reports that an earlier run had finished.
    notes : tuple of str
        What pseudonyms left out, and where edited files of an earlier run were put.

    Examples
    --------
    >>> import netkit as nk
    >>> nk.reports.batch(["karate"], out="reports").failures  # doctest: +SKIP
    {}
    """

    folder: Path
    tests: pd.DataFrame
    failures: Mapping[str, str]
    reused: tuple[str, ...]
    notes: tuple[str, ...] = ()

    @property
    def html(self) -> Path:
        """The index to open in a browser."""
        return self.folder / INDEX

    def _card(self) -> tuple[list[str], list[str]]:
        size = f"{count(len(self.tests), 'test')}; {count(len(self.reused), 'report')} reused"
        return (
            [size],
            [*(f"{n} failed: {why}" for n, why in self.failures.items()), *self.notes],
        )

    def __repr__(self) -> str:
        return text_card(f"Batch: {self.html}", *self._card())

    def _repr_html_(self) -> str:
        return linked_card("Batch", self.html, *self._card())


class _Source(NamedTuple):
    data: Any
    nodes: Any
    options: dict[str, Any]

    @classmethod
    def of(cls, source: Any, shared: Mapping[str, Any]) -> "_Source":
        options = {**shared, **(source if isinstance(source, Mapping) else {"data": source})}
        return cls(options.pop("data", None), options.pop("nodes", None), options)


@dataclass(frozen=True)
class _Job:
    """All that a worker needs, so that it reads nothing from the caller's disk."""

    name: str
    data: bytes
    templates: Sequence[tuple[str, bytes | None]]
    parameters: dict[str, Any]
    seed: int
    pseudonyms: bool
    timeout: float | None

    def fingerprint(self, origin: dict[str, Any]) -> str:
        digest = hashlib.sha256(self.data)
        for name, notebook in self.templates or [(name, None) for name in METHODS]:
            digest.update(name.encode() + (notebook or find_template(name).path.read_bytes()))
        settings = [__version__, self.parameters, self.seed, origin]
        digest.update(json.dumps(settings, sort_keys=True).encode())
        return digest.hexdigest()


def batch(
    datasets: Iterable[Any] | Mapping[str, Any],
    *,
    out: str | os.PathLike[str],
    read_options: Mapping[str, Any] | None = None,
    templates: str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None = None,
    parameters: Mapping[str, Any] | None = None,
    grid: Mapping[str, Iterable[Any]] | None = None,
    pseudonyms: bool = False,
    keep_attributes: str | Iterable[str] = (),
    drop_attributes: str | Iterable[str] = (),
    scheduler: str | None = None,
    rng: Rng = 0,
    n_jobs: int = 1,
    progress: bool = True,
    timeout: float | None = None,
) -> Batch:
    """Write a report per dataset and grid point. A second run redoes only what is not up to date.

    Parameters
    ----------
    datasets : iterable, or mapping by name
        Each is data as for `report`, or a dict of "data" and its own reading options.
    out : path
    read_options : mapping, optional
        Reading options for all files, "nodes" included.
    templates, parameters, pseudonyms, keep_attributes, drop_attributes, rng, progress, timeout
        As for `report`. Each report gets its own seed, from `rng` and the dataset's name.
    grid : mapping, optional
        Parameters with several values; every combination is run.
    scheduler : str, optional
        The address of a Dask scheduler whose workers write the reports.
    n_jobs : int
        Without a scheduler, how many reports to write at once.

    Returns
    -------
    Batch

    Examples
    --------
    >>> import netkit as nk
    >>> grid = {"statistic": ["mgc", "dcor"]}
    >>> nk.reports.batch(["karate"], grid=grid, out="reports").tests  # doctest: +SKIP
    """
    seed, n_jobs, named = resolve_seed(rng), check_jobs(n_jobs), _by_name(datasets)
    timeout = check_seconds("timeout", timeout)
    choices = AttributeChoices.checked(pseudonyms, keep_attributes, drop_attributes)
    wanted = [templates] if isinstance(templates, str | os.PathLike) else list(templates or ())
    points = _grid_points(grid or {}, parameters or {})
    requested_templates(wanted, next(iter(points.values())))  # to refuse a wrong name at once
    notebooks = [
        (t, None) if t in METHODS else (Path(t).name, Path(t).expanduser().read_bytes())
        for t in wanted
    ]
    sources = {name: _Source.of(source, read_options or {}) for name, source in named.items()}
    everyone = _everyone(sources.values(), choices) if pseudonyms else None
    folders = _folders(named, points, everyone)
    batch_folder = BatchFolder(Path(out).expanduser(), list(folders.values()), everyone)
    # What stays here while a worker runs: it never learns the real ids.
    waiting: dict[str, tuple[str, dict[str, Any], Redactor | None]] = {}

    def jobs() -> Iterator[_Job]:
        for name, source in sources.items():
            try:
                data, origin, redactor = _packed(source, choices, everyone)
            except Exception as error:  # one bad dataset must not stop the rest
                batch_folder.unread([folders[name, point] for point in points], explain(error))
                continue
            own_seed = int.from_bytes(hashlib.sha256(f"{seed} {name}".encode()).digest()[:4])
            for point, values in points.items():
                job = _Job(
                    folders[name, point],
                    data,
                    notebooks,
                    values,
                    own_seed,
                    redactor is not None,
                    timeout,
                )
                if not batch_folder.is_current(job.name, fingerprint := job.fingerprint(origin)):
                    waiting[job.name] = fingerprint, origin, redactor
                    yield job

    with connect(scheduler) if scheduler else nullcontext() as client, on_cluster(client):
        pool = Parallel(
            -1 if scheduler else n_jobs,
            prefer="threads",
            return_as="generator_unordered",
            batch_size=1,
        )
        for name, draft in pool(self_contained(_run, job) for job in jobs()):
            fingerprint, origin, redactor = waiting.pop(name)
            try:
                if isinstance(draft, str):
                    raise DataError(draft)
                results, files = draft.finished(origin, redactor)
                batch_folder.publish(name, fingerprint, results, files, redactor)
            except Exception as error:  # nor must one report that cannot be written
                batch_folder.failed(name, explain(error))
            if progress:
                print(
                    f"{name}: {'failed' if name in batch_folder.failures else 'done'}",
                    file=sys.stderr,
                    flush=True,
                )
    tests = batch_folder.write_index()
    return Batch(
        batch_folder.folder,
        tests,
        batch_folder.failures,
        tuple(batch_folder.reused),
        tuple(batch_folder.notes),
    )


def _by_name(datasets: Any) -> dict[str, Any]:
    if isinstance(datasets, Mapping):
        pairs = [(str(name), source) for name, source in datasets.items()]
    else:
        pairs = []
        for number, source in enumerate([datasets] if isinstance(datasets, str) else datasets, 1):
            data = source.get("data") if isinstance(source, Mapping) else source
            data = data[0] if isinstance(data, list | tuple) and data else data
            own = getattr(data, "name", None)
            pairs.append((name_of(data) or (own if isinstance(own, str) else str(number)), source))
    if not pairs:
        raise DataError("The batch has no datasets; list at least one.")
    names = [name for name, _ in pairs]
    if repeated := sorted({name for name in names if names.count(name) > 1}):
        raise DataError(f"Several datasets are called {listing(repeated)}; list them with names.")
    return dict(pairs)


def _grid_points(grid: Mapping[str, Any], fixed: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    if both := grid.keys() & fixed.keys():
        raise DataError(f"{listing(both)} is both in the grid and fixed; keep one.")
    points = {}
    for values in itertools.product(*map(as_list, grid.values())):
        point = dict(zip(grid, values, strict=True))
        points[" ".join(f"{k}-{v}" for k, v in point.items())] = json_parameters({**fixed, **point})
    if not points:
        raise DataError("Each parameter of the grid needs at least one value.")
    return points


def _folder_name(name: str, point: str) -> str:
    text = f"{name} {point}".strip()
    plain = re.sub(r"[^\w-]+", "_", text)
    if len(plain) > 60 or re.search(r"[^\w .-]", point):  # a formula, say, which would blur
        return f"{plain[:50]}_{hashlib.sha256(text.encode()).hexdigest()[:8]}"
    return plain or "_"


def _folders(
    names: Iterable[str], points: Iterable[str], everyone: People | None
) -> dict[tuple[str, str], str]:
    folders = {}
    for number, (name, point) in enumerate(itertools.product(names, points), 1):
        is_secret = everyone is not None and everyone.named_in(f"{name} {point}")
        folders[name, point] = f"report-{number}" if is_secret else _folder_name(name, point)
    spelt = pd.Index([folder.casefold() for folder in folders.values()])
    if len(repeated := spelt[spelt.duplicated()]):
        raise DataError(
            f"Several reports would go in {listing(repeated)}; name the datasets apart."
        )
    return folders


def _everyone(sources: Iterable[_Source], choices: AttributeChoices) -> People:
    """Read every dataset's ids first, since an answer in one class can name a child in another."""
    studies, attributes = [], []
    for source in sources:
        with suppress(Exception):  # it is reported when its turn comes
            loaded = open_data(*source)
            studies.append(people_of(loaded))
            attributes += list(networks_of(loaded)[0].nodes)
    if studies:
        choices.check_names(attributes)
    return People.of_all(studies)


def _packed(
    source: _Source, choices: AttributeChoices, everyone: People | None
) -> tuple[bytes, dict[str, Any], Redactor | None]:
    """Read a dataset here; return it with its origin for `results.json`, and its redactor."""
    loaded, inputs = open_data(*source), input_checksums(*source)
    if everyone is None:
        if inputs is None:
            return to_bytes(loaded), {}, None
        return (
            to_bytes(loaded),
            {"inputs": inputs, "read_options": json_parameters(source.options)},
            None,
        )
    people = people_of(loaded).among(everyone)
    origin = {} if inputs is None else {"inputs": safe_inputs(inputs, people)}
    hidden = pseudonymised(loaded, choices, people)
    return to_bytes(hidden), origin, redactor_for(loaded, people, choices)


def _run(job: _Job) -> tuple[str, Draft | str]:
    """Return the executed templates, or why there are none."""
    try:
        with scratch_folder() as folder:
            for name, notebook in job.templates:
                if notebook is not None:
                    with using_scratch():
                        (folder / name).write_bytes(notebook)
            wanted = [name if own is None else folder / name for name, own in job.templates]
            data = open_data(from_bytes(job.data, job.name))
            chosen, skipped = choose_templates(data, wanted, job.parameters)
            draft = run_templates(
                data, chosen, skipped, job.parameters, job.seed,
                pseudonyms=job.pseudonyms, timeout=job.timeout,
            )  # fmt: skip
    except Exception as error:
        return job.name, explain(error)
    if draft.was_interrupted:  # the finished reports stay, and the next run redoes this one
        raise KeyboardInterrupt
    return job.name, draft
