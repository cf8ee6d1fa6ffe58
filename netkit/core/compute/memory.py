"""Refuse dense work that cannot fit, before the system kills the kernel."""

from pathlib import Path

import psutil

from netkit.core.base.errors import DataError

# In a container, as on Binder, psutil reports the host's memory and not the allowance.
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def memory_limit() -> int:
    """Return the bytes that this process may use at most."""
    limits = [psutil.virtual_memory().total]
    for path in _CONTAINER_LIMITS:
        try:
            limits.append(int(Path(path).read_text()))
        except (OSError, ValueError):
            continue
    return min(limits)


def require_memory(n_bytes: float, work: str, remedy: str) -> None:
    """Raise if `work` would take most of the memory."""
    limit = memory_limit()
    if n_bytes > 0.8 * limit:
        raise DataError(
            f"{work} needs about {n_bytes / 1e9:.1f} GB of memory and this computer has "
            f"{limit / 1e9:.1f} GB; {remedy}."
        )
