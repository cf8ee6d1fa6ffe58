"""A fingerprint of the code that a module of netkit can reach."""

import ast
import hashlib
import time
from functools import cache
from importlib.resources import files
from pathlib import Path

from netkit.core.base.version import IMPORTED_AT

_ROOT = Path(str(files("netkit"))).parent


def fingerprint(module: str) -> str | None:
    """Hash a module and all of netkit that it imports, directly or not.

    Returns None if the files may not be the code that is running: they are missing, or changed
    since netkit was imported, as by an upgrade under an open notebook.
    """
    sources: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        if (name := waiting.pop()) in sources:
            continue
        if (path := _file_of(name)) is None:
            return None
        sources[name], status = path.read_bytes(), path.stat()
        if any(IMPORTED_AT < t <= time.time() for t in (status.st_mtime, status.st_ctime)):
            return None
        waiting += _imports(sources[name])
    return hashlib.sha256(b"\0".join(sources[name] for name in sorted(sources))).hexdigest()[:16]


def _file_of(module: str) -> Path | None:
    stem = _ROOT.joinpath(*module.split("."))
    return next(filter(Path.is_file, (stem.with_suffix(".py"), stem / "__init__.py")), None)


@cache
def _imports(source: bytes) -> list[str]:
    """List the imports from netkit, which the linter keeps absolute."""
    modules = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            modules += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            inner = (f"{node.module}.{alias.name}" for alias in node.names)
            modules += [name if _file_of(name) else str(node.module) for name in inner]
    return [name for name in modules if name.partition(".")[0] == "netkit"]
