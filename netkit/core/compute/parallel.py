"""An ordered parallel map with a progress bar."""

from collections.abc import Callable, Iterable
from contextvars import ContextVar
from functools import partial
from numbers import Integral
from typing import Any, TypeVar

from joblib import Parallel, delayed
from tqdm import tqdm

from netkit.core.base.errors import DataError
from netkit.core.compute.cluster import on_cluster
from netkit.core.compute.progress import progress_stream

T = TypeVar("T")

# A widget sets this to hear of each step (label, steps done, total); it may raise to stop the work.
watcher: ContextVar[Callable[[str, int, int | None], None] | None] = ContextVar(
    "watcher", default=None
)


class _WatchedBar(tqdm):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._label, self._done, self._steps = options["desc"], 0, options["total"]

    def update(self, n: int = 1) -> None:
        self._done += n
        if (watch := watcher.get()) is not None:
            watch(self._label, self._done, self._steps)
        super().update(n)


def progress_bar(total: int | None, label: str, show: bool) -> tqdm:
    """Open a text bar that appears only if the work takes a while."""
    layout = "{desc}: {percentage:3.0f}%|{bar:20}| {elapsed}<{remaining}"
    layout = "{desc}: step {n}, {elapsed}" if total is None else layout
    return _WatchedBar(
        total=total, desc=label, disable=not show, delay=0.5, mininterval=0.5, leave=False,
        bar_format=layout, file=progress_stream(),
    )  # fmt: skip


def check_jobs(n_jobs: Any) -> int:
    """Return `n_jobs` if joblib can use it."""
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise DataError(f"n_jobs must be a number of workers, or -1 for all, not {n_jobs!r}.")
    return int(n_jobs)


def self_contained(function: Callable[..., Any], *arguments: Any) -> Any:
    """Make a joblib task that carries its own data.

    Dask would park large arguments on one worker, and lose the task along with that worker.
    """
    return delayed(partial(function, *arguments))()


def parallel_map(
    function: Callable[..., T], tasks: Iterable[tuple[Any, ...]], *, n_jobs: int, bar: tqdm
) -> list[T]:
    """Call `function` on each tuple of arguments, in threads unless joblib is set otherwise."""

    def collect(outcomes: Iterable[T]) -> list[T]:
        results = []
        for outcome in outcomes:
            results.append(outcome)
            bar.update()
        return results

    if check_jobs(n_jobs) == 1:
        return collect(function(*task) for task in tasks)
    with on_cluster(None):
        pool = Parallel(n_jobs=n_jobs, prefer="threads", return_as="generator")
        return collect(pool(self_contained(function, *task) for task in tasks))
