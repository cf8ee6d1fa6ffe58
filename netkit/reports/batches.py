"""A report for each of many datasets or parameter values, and an index that compares them."""

import hashlib
import itertools
import json
import os
import re
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from joblib import Parallel

from netkit.core.cluster import connect, on_cluster
from netkit.core.display import html_card, text_card
from netkit.core.errors import DataError, as_list, explain
from netkit.core.parallel import check_jobs, self_contained
from netkit.core.resampling import Rng, resolve_seed
from netkit.core.text import count, listing
from netkit.core.version import __version__
from netkit.io.storage import save
from netkit.io.ties import name_of
from netkit.reports.anonymous import pseudonymised
from netkit.reports.folder import RESULTS, publish
from netkit.reports.index import INDEX, Ledger
from netkit.reports.runner import json_parameters, report
from netkit.reports.source import input_checksums, open_data
from netkit.reports.templates import BUILT_IN, check_parameter_names, find_template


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

    @property
    def html(self) -> Path:
        """The index to open in a browser."""
        return self.folder / INDEX

    def _card(self) -> tuple[str, list[str], list[str]]:
        size = f"{count(len(self.tests), 'test')}; {count(len(self.reused), 'report')} reused"
        return (
            f"Batch: {self.html}",
            [size],
            [f"{n} failed: {why}" for n, why in self.failures.items()],
        )

    def __repr__(self) -> str:
        return text_card(*self._card())

    def _repr_html_(self) -> str:
        return html_card(*self._card())


@dataclass(frozen=True)
class _Job:
    """All that a worker needs, so that it reads nothing from the caller's disk."""

    name: str
    data: bytes
    templates: Sequence[tuple[str, bytes | None]]
    parameters: dict[str, Any]
    seed: int
    origin: dict[str, Any]

    def fingerprint(self) -> str:
        digest = hashlib.sha256(self.data)
        for name, notebook in self.templates or [(name, None) for name in BUILT_IN]:
            digest.update(name.encode() + (notebook or find_template(name).path.read_bytes()))
        settings = [__version__, self.parameters, self.seed, self.origin]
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
    scheduler: str | None = None,
    rng: Rng = 0,
    n_jobs: int = 1,
    progress: bool = True,
) -> Batch:
    """Write a report per dataset and grid point. A second run redoes only what is not up to date.

    Parameters
    ----------
    datasets : iterable, or mapping by name
        Each is data as for `report`, or a dict of "data" and its own reading options.
    out : path
    read_options : mapping, optional
        Reading options for all files, "nodes" included.
    templates, parameters, pseudonyms, rng, progress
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
    wanted = [templates] if isinstance(templates, str | os.PathLike) else list(templates or ())
    points = _grid_points(grid or {}, parameters or {})
    check_parameter_names(
        [find_template(t) for t in wanted or BUILT_IN], next(iter(points.values()))
    )
    notebooks = [
        (t, None) if t in BUILT_IN else (Path(t).name, Path(t).expanduser().read_bytes())
        for t in wanted
    ]
    folders = {(name, point): _folder_name(name, point) for name in named for point in points}
    spelt = pd.Index([folder.casefold() for folder in folders.values()])
    if len(repeated := spelt[spelt.duplicated()]):
        raise DataError(
            f"Several reports would go in {listing(repeated)}; name the datasets apart."
        )
    ledger = Ledger(Path(out).expanduser(), list(folders.values()), pseudonyms=pseudonyms)

    def jobs() -> Iterator[_Job]:
        for name, source in named.items():
            try:
                data, origin = _packed(source, read_options or {}, pseudonyms)
            except Exception as error:  # one bad dataset must not stop the rest
                ledger.unread([folders[name, point] for point in points], explain(error))
                continue
            own_seed = int.from_bytes(hashlib.sha256(f"{seed} {name}".encode()).digest()[:4])
            for point, values in points.items():
                job = _Job(folders[name, point], data, notebooks, values, own_seed, origin)
                if not ledger.is_current(job.name, job.fingerprint()):
                    yield job

    with connect(scheduler) if scheduler else nullcontext() as client, on_cluster(client):
        pool = Parallel(
            -1 if scheduler else n_jobs,
            prefer="threads",
            return_as="generator_unordered",
            batch_size=1,
        )
        for name, fingerprint, outcome in pool(self_contained(_write, job) for job in jobs()):
            try:
                if not isinstance(outcome, str):
                    publish(ledger.folder / name, outcome)
            except DataError as error:
                outcome = str(error)
            ledger.record(name, fingerprint, outcome if isinstance(outcome, str) else None)
            if progress:
                print(
                    f"{name}: {'failed' if name in ledger.failures else 'done'}",
                    file=sys.stderr,
                    flush=True,
                )
    return Batch(ledger.folder, ledger.write_index(), ledger.failures, tuple(ledger.reused))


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


def _packed(
    source: Any, shared: Mapping[str, Any], pseudonyms: bool
) -> tuple[bytes, dict[str, Any]]:
    """Read a dataset here, and return it with what `results.json` says of its origin."""
    options = {**shared, **(source if isinstance(source, Mapping) else {"data": source})}
    data, nodes = options.pop("data", None), options.pop("nodes", None)
    loaded = open_data(data, nodes, options)
    inputs = input_checksums(data, nodes, options)
    origin: dict[str, Any] = {} if inputs is None else {"inputs": inputs}
    if origin and not pseudonyms:
        origin["read_options"] = json_parameters(options)
    with tempfile.TemporaryDirectory(prefix="netkit-") as scratch:
        save(pseudonymised(loaded) if pseudonyms else loaded, path := Path(scratch, "data"))
        return path.read_bytes(), origin


def _write(job: _Job) -> tuple[str, str, dict[str, str] | str]:
    """Return the report's files, or why there are none."""
    with tempfile.TemporaryDirectory(prefix="netkit-") as scratch:
        folder = Path(scratch)
        (folder / "data.netkit").write_bytes(job.data)
        for name, notebook in job.templates:
            if notebook is not None:
                (folder / name).write_bytes(notebook)
        try:
            written = report(
                folder / "data.netkit",
                out=folder / "report",
                templates=[name if book is None else folder / name for name, book in job.templates],
                parameters=job.parameters,
                rng=job.seed,
                progress=False,
            )
        except Exception as error:
            return job.name, "", explain(error)
        results = json.loads((written.folder / RESULTS).read_text("utf-8")) | job.origin
        files = {name: (written.folder / name).read_text("utf-8-sig") for name in results["files"]}
    files[RESULTS] = json.dumps(results, indent=1, ensure_ascii=False) + "\n"
    return job.name, job.fingerprint(), files
