"""Refuse dense work that cannot fit, before the system kills the kernel."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

import psutil

from netkit.core.base.errors import DataError

_OWN_CGROUPS, _CGROUP_ROOT = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
# The rest is left for the data, the libraries, and estimates that are too low.
_USABLE_SHARE = 0.8


def memory_limit() -> int:
    """Return the bytes that new work in this process may use at most."""
    return min([psutil.virtual_memory().total, *_cgroup_limits(), *_room_under_ulimits()])


def require_memory(n_bytes: float, work: str, remedy: str) -> None:
    """Raise if `work` would take most of the memory."""
    limit = memory_limit()
    if n_bytes > _USABLE_SHARE * limit:
        is_limited = limit < psutil.virtual_memory().total
        holder = "the limit on this process leaves" if is_limited else "this computer has"
        raise DataError(
            f"{work} needs about {n_bytes / 1e9:.1f} GB of memory and {holder} "
            f"{limit / 1e9:.1f} GB; {remedy}."
        )


def _cgroup_limits() -> Iterator[int]:
    """Yield the limits that Linux sets for a container or a job, which psutil does not see.

    Binder limits the topmost control group. Slurm limits one of those above the process's own.
    """
    try:
        entries = [line.split(":", 2) for line in _OWN_CGROUPS.read_text().splitlines()]
    except OSError:
        entries = []
    # Each entry is a number, the controllers (none in version 2), and the group's path.
    groups = [
        path for _, controllers, path in entries if {"", "memory"} & {*controllers.split(",")}
    ]
    for group in map(PurePosixPath, groups or ["/"]):
        for level in (each.relative_to("/") for each in (group, *group.parents)):
            for file in (level / "memory.max", "memory" / level / "memory.limit_in_bytes"):
                with suppress(OSError, ValueError):  # no such file, or "max"
                    yield int((_CGROUP_ROOT / file).read_text())


def _room_under_ulimits() -> Iterator[int]:
    """Yield what `ulimit -v` and `ulimit -d` leave; the libraries alone reserve much of it."""
    if sys.platform == "linux":  # Windows has no such limits, and macOS does not enforce them
        import resource

        for kind, measure in ((resource.RLIMIT_AS, "vms"), (resource.RLIMIT_DATA, "data")):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                yield max(0, limit - getattr(psutil.Process().memory_info(), measure))
