"""How numba kernels are compiled. Import this module only where a kernel is about to run."""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba
from numba.core import event
from numba.core.caching import FunctionCache

from netkit.core.compute.cache_key import fingerprint


def kernel(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """Compile without the GIL, and cache on disk where a folder is writable."""
    if function is None:
        return partial(kernel, **options)
    options = {"nogil": True, "error_model": "numpy", **options}
    key = fingerprint(function.__module__)
    if key is not None:
        # numba watches only the kernel's own file, but it names a cache after the function.
        function.__qualname__ += f"_from_{key}"
    compiled: Any = numba.njit(**options)(function)
    if key is not None and compiled is not function:  # NUMBA_DISABLE_JIT leaves it as it is
        with suppress(RuntimeError, OSError):  # no folder is writable
            compiled._cache = _OptionalCache(function)  # as numba's own cache=True does
            _remove_earlier_caches(compiled, key)
    return compiled


class _OptionalCache(FunctionCache):
    """A cache whose failures, as on a full disk, cost only the time to compile again."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # a damaged file can raise nearly anything
            with suppress(OSError):
                self.flush()  # or it would also stop the new code from being saved
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception as error:
            _say_once(
                f"Cannot keep the compiled code ({getattr(error, 'strerror', None) or error}), so "
                "it will be compiled again next time; NUMBA_CACHE_DIR names another folder for it."
            )


@cache
def _say_once(sentence: str) -> None:
    print(sentence, file=sys.stderr)


def _remove_earlier_caches(compiled: Any, key: str) -> None:
    stem = f"{compiled.__module__.rpartition('.')[2]}.{compiled.__name__}_from_"
    for file in Path(compiled.stats.cache_path).glob(f"{stem}*.nb[ci]"):
        if key not in file.name:
            with suppress(OSError):
                file.unlink()


def inner(function: Callable[..., Any], *also_fast: str) -> Any:
    """Compile a helper that only kernels call and that allocates nothing.

    Without numba's reference counting, a call that passes many arrays is several times cheaper.
    """
    options: dict[str, Any] = {
        "_nrt": False,
        "no_cpython_wrapper": True,
        "no_cfunc_wrapper": True,
        "forceinline": True,
        "fastmath": {"arcp", "contract", *also_fast},
    }
    return numba.njit(error_model="numpy", **options)(function)


def summing(function: Callable[..., Any]) -> Any:
    """Compile such a helper, and let it add in any order, and so several numbers at once."""
    return inner(function, "reassoc")


class _CompileNotice(event.Listener):
    """Explain the pause, once per method, when its kernels are not in the cache."""

    def __init__(self) -> None:
        self.announced: set[str] = set()

    def on_start(self, event: Any) -> None:
        package, _, module = event.data["dispatcher"].py_func.__module__.partition(".")
        # The rest of core is compiled only as a part of some method's kernels.
        method = "simulation" if module.startswith("core.actors") else module.partition(".")[0]
        if package == "netkit" and method not in {"core", *self.announced}:
            self.announced.add(method)
            print(f"Compiling netkit's {method} code for this computer, once.", file=sys.stderr)

    def on_end(self, event: Any) -> None:
        """Nothing to say."""


event.register("numba:compile", _CompileNotice())
