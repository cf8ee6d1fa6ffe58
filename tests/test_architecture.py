import ast
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

import netkit as nk
from netkit.registry import METHODS

LAYERS = [
    {"core"},
    {"io", "drawing"},
    {method.package.removeprefix("netkit.") for method in METHODS.values()},
    {"datasets", "registry", "robustness", "comparison", "saving"},
    {"reports"},
    {"widgets"},
    {"cli"},
    {"__main__", "__init__"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}
PACKAGE = Path(nk.__file__).parent


def imported_modules(path):
    """Lazy imports and those for type checking count too."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            modules = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            modules = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            continue
        yield from (module.split(".")[1:] for module in modules if module.startswith("netkit."))


def test_imports_point_one_way():
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for part in {module[0] for module in imported_modules(path)} - {own}:
            assert LEVEL[part] < LEVEL[own], f"{path.name} in {own} imports {part}"


def test_core_has_one_way_upwards():
    loading = [
        p.name for p in (PACKAGE / "core").rglob("*.py") if "import_module" in p.read_text("utf-8")
    ]
    assert loading == ["container.py"]


@pytest.mark.parametrize("package", [*METHODS, "robustness", "reports", "widgets"])
def test_no_modules_import_each_other(package):
    imports = nx.DiGraph(
        (path.stem, module[1])
        for path in (PACKAGE / package).glob("*.py")
        for module in imported_modules(path)
        if module[0] == package and len(module) > 1
    )
    assert imports and not list(nx.simple_cycles(imports))


def test_importing_and_reading_load_neither_numba_nor_matplotlib():
    program = (
        "import sys, netkit as nk; nk.datasets.load('karate'); nk.dependence_test;"
        "print({'numba', 'matplotlib'} & set(sys.modules))"
    )
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert run.stdout.strip() == "set()", run.stderr


def test_a_template_starts_without_what_it_may_not_need():
    program = (
        "import sys, netkit as nk; nk.reports.Section('karate'); nk.dependence_test, nk.impute;"
        "print({'nbformat', 'jsonschema', 'rdata', 'xarray', 'scipy.stats'} & set(sys.modules))"
    )
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert run.stdout.strip() == "set()", run.stderr


def test_every_public_function_has_an_example():
    for name in set(nk.__all__) - {"__version__"}:
        public = getattr(nk, name)
        members = [getattr(public, n) for n in getattr(public, "__all__", ())] or [public]
        for member in members:
            assert ">>>" in member.__doc__, member
