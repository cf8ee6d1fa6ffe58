"""An ordered parallel map with a progress bar."""

from collections.abc import Callable, Iterable
from numbers import Integral
from typing import Any, TypeVar

from joblib import Parallel, delayed
from tqdm import tqdm

from netkit.core.errors import DataError

T = TypeVar("T")


def progress_bar(total: int | None, label: str, show: bool) -> tqdm:
    """Open a text bar that appears only if the work takes a while."""
    layout = "{desc}: {percentage:3.0f}%|{bar:20}| {elapsed}<{remaining}"
    layout = "{desc}: step {n}, {elapsed}" if total is None else layout
    return tqdm(
        total=total, desc=label, disable=not show, delay=0.5, mininterval=0.5, leave=False,
        bar_format=layout,
    )  # fmt: skip


def check_jobs(n_jobs: Any) -> int:
    """Return `n_jobs` if joblib can use it."""
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise DataError(f"n_jobs must be a number of workers, or -1 for all, not {n_jobs!r}.")
    return int(n_jobs)


def parallel_map(
    function: Callable[..., T], tasks: Iterable[tuple[Any, ...]], *, n_jobs: int, bar: tqdm
) -> list[T]:
    """Call `function` on each tuple of arguments, in threads unless joblib is set otherwise."""
    if check_jobs(n_jobs) == 1:
        outcomes: Iterable[T] = (function(*task) for task in tasks)
    else:
        pool = Parallel(n_jobs=n_jobs, prefer="threads", return_as="generator")
        outcomes = pool(delayed(function)(*task) for task in tasks)
    results = []
    for outcome in outcomes:
        results.append(outcome)
        bar.update()
    return results
