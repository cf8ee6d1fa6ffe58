"""How numba kernels are compiled. Import this module only where a kernel is about to run."""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numba
from numba.core import event


def kernel(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """Compile without the GIL, and cache on disk where a folder is writable."""
    if function is None:
        return partial(kernel, **options)
    options = {"nogil": True, "error_model": "numpy", **options}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:
        return numba.njit(**options)(function)


def inner(function: Callable[..., Any]) -> Any:
    """Compile a helper that only kernels call and that allocates nothing.

    Without numba's reference counting, a call that passes many arrays is several times cheaper.
    """
    options: dict[str, Any] = {
        "_nrt": False,
        "no_cpython_wrapper": True,
        "no_cfunc_wrapper": True,
        "forceinline": True,
    }
    return numba.njit(error_model="numpy", fastmath={"arcp", "contract"}, **options)(function)


class _CompileNotice(event.Listener):
    """Explain the pause, once per method, when its kernels are not in the cache."""

    def __init__(self) -> None:
        self.announced: set[str] = set()

    def on_start(self, event: Any) -> None:
        package, _, module = event.data["dispatcher"].py_func.__module__.partition(".")
        method = module.partition(".")[0]
        if package == "netkit" and method not in {"core", *self.announced}:
            self.announced.add(method)
            print(f"Compiling netkit's {method} code for this computer, once.", file=sys.stderr)

    def on_end(self, event: Any) -> None:
        """Nothing to say."""


event.register("numba:compile", _CompileNotice())
