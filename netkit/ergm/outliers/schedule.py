"""Run several stages of like tasks, after saying how long all of them will take."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from time import perf_counter
from typing import Any

from joblib import effective_n_jobs

from netkit.core.compute.parallel import parallel_map, progress_bar

_LONG_SECONDS = 10


@dataclass(frozen=True)
class TaskStage:
    """A function, and a tuple of arguments for each of its tasks."""

    label: str
    function: Callable[..., Any]
    tasks: Sequence[tuple[Any, ...]]


class Schedule:
    """Does and times each stage's first task at once. With `progress` None, long runs show it."""

    def __init__(self, stages: dict[str, TaskStage], n_jobs: int, progress: bool | None) -> None:
        self._stages, self._n_jobs, self._done, seconds = stages, n_jobs, {}, 0.0
        for name, stage in stages.items():
            started = perf_counter()
            self._done[name] = [stage.function(*stage.tasks[0])]
            seconds += (perf_counter() - started) * (len(stage.tasks) - 1)
        is_long = (seconds := seconds / effective_n_jobs(n_jobs)) > _LONG_SECONDS
        self._show = is_long if progress is None else progress
        if is_long and self._show:
            print(f"Finding outliers will take about {_duration(seconds)}.", file=sys.stderr)

    def results(self, name: str, n_tasks: int | None = None) -> list[Any]:
        """Return the outcomes of all of a stage's tasks, or of its first few."""
        stage, done = self._stages[name], self._done[name]
        if waiting := stage.tasks[len(done) : n_tasks]:
            with progress_bar(len(stage.tasks), stage.label, self._show) as bar:
                bar.update(len(done))
                done += parallel_map(stage.function, waiting, n_jobs=self._n_jobs, bar=bar)
        return done[:n_tasks]

    def extend(self, name: str, tasks: Sequence[tuple[Any, ...]]) -> None:
        """Add tasks to a stage."""
        stage = self._stages[name]
        self._stages[name] = replace(stage, tasks=[*stage.tasks, *tasks])

    def stop(self, name: str) -> None:
        """Drop those of a stage's tasks that have not been done."""
        stage = self._stages[name]
        self._stages[name] = replace(stage, tasks=stage.tasks[: len(self._done[name])])


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{round(seconds, -1):.0f} seconds"
    return f"{seconds / 60:.0f} minutes" if seconds < 6000 else f"{seconds / 3600:.0f} hours"
