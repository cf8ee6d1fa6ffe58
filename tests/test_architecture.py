import ast
import subprocess
import sys
from pathlib import Path

import netkit as nk

LAYERS = [
    {"core"},
    {"io", "drawing"},
    {"dependence", "ergm", "randomization", "imputation", "pif"},
    {"datasets"},
    {"reports"},
    {"widgets"},
    {"cli"},
    {"__main__", "__init__"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}
PACKAGE = Path(nk.__file__).parent


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            modules = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            modules = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            continue
        yield from (module.split(".")[1] for module in modules if module.startswith("netkit."))


def test_imports_point_one_way():
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for part in set(imported_parts(path)) - {own}:
            assert LEVEL[part] < LEVEL[own], f"{path.name} in {own} imports {part}"


def test_importing_and_reading_load_neither_numba_nor_matplotlib():
    program = (
        "import sys, netkit as nk; nk.datasets.load('karate'); nk.dependence_test;"
        "print({'numba', 'matplotlib'} & set(sys.modules))"
    )
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert run.stdout.strip() == "set()", run.stderr


def test_every_public_function_has_an_example():
    for name in set(nk.__all__) - {"__version__"}:
        public = getattr(nk, name)
        members = [getattr(public, n) for n in getattr(public, "__all__", ())] or [public]
        for member in members:
            assert ">>>" in member.__doc__, member
