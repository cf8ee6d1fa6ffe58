import ast
import re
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


def name_of(path):
    return path.relative_to(PACKAGE).with_suffix("").parts


MODULES = {name_of(path): path for path in PACKAGE.rglob("*.py")}


def imports_of(path):
    """Yield each module of netkit that is imported: also late, or only for type checking."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            continue
        for package, *parts in (name.split(".") for name in names):
            if package == "netkit":
                starts = (tuple(parts[:end]) for end in range(len(parts), -1, -1))
                candidates = (name for start in starts for name in (start, (*start, "__init__")))
                yield next(name for name in candidates if name in MODULES)


IMPORTS = [(module, other) for module, path in MODULES.items() for other in imports_of(path)]
FOLDERS = sorted({module[:-1] for module in MODULES})


def circles_in(folder, imports):
    """Find the modules and subfolders of a folder that import each other, however indirectly."""
    depth = len(folder)
    graph = nx.DiGraph(
        (module[depth], other[depth])
        for module, other in imports
        if module[:depth] == folder == other[:depth]
    )
    return [sorted(each) for each in nx.strongly_connected_components(graph) if len(each) > 1]


def test_imports_point_one_way():
    for module, other in IMPORTS:
        assert module[0] == other[0] or LEVEL[other[0]] < LEVEL[module[0]], (module, other)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: "/".join(["netkit", *folder]))
def test_no_folder_has_a_circle_of_imports(folder):
    assert circles_in(folder, IMPORTS) == []


def test_a_circle_would_be_found_and_a_late_import_counts():
    network, graphs = ("core", "data", "network"), ("core", "data", "networkx_conversion")
    assert (network, graphs) in IMPORTS  # inside a method
    assert circles_in(("core", "data"), [*IMPORTS, (graphs, network)])
    assert circles_in(("core",), [*IMPORTS, (("core", "base", "text"), network)])


def test_modules_are_imported_by_name_only_where_the_architecture_page_says():
    by_name = {
        "/".join(module)
        for module, path in MODULES.items()
        if re.search(r"\b(import_module|resolve_name)\(", path.read_text("utf-8"))
    }
    assert by_name == {
        "core/data/container", "datasets/__init__", "registry", "saving",
        "reports/execution/jupyter_kernel",
    }  # fmt: skip


def test_only_the_data_modules_reach_into_a_networks_pair_states():
    for module, path in MODULES.items():
        if module[:2] != ("core", "data"):
            assert not re.search(r"\._\w*pair_states", path.read_text("utf-8")), module


def test_each_folder_says_what_belongs_in_it_and_is_on_the_architecture_page():
    page = (PACKAGE.parent / "docs" / "architecture.md").read_text("utf-8")
    listed, above = set(), []
    for indent, name in re.findall(r"(?m)^( *)(\w+)/ ", page.split("```")[1]):
        above[len(indent) // 2 :] = [name]
        listed.add(tuple(above))
    assert {each[1:] for each in listed if each[0] == "netkit"} == set(FOLDERS)
    for folder in FOLDERS:
        assert ast.get_docstring(ast.parse(MODULES[*folder, "__init__"].read_text("utf-8")))


def test_the_files_that_the_architecture_page_names_exist():
    page = (PACKAGE.parent / "docs" / "architecture.md").read_text("utf-8")
    for name in re.findall(r"`([\w/]+/\w+\.(?:py|js|html|bib))`", page):
        assert (PACKAGE / name).is_file() or (PACKAGE.parent / name).is_file(), name


def test_a_type_checker_knows_the_public_names(tmp_path):
    mypy = pytest.importorskip("mypy.api")
    uses = "".join(f"nk.{name}\n" for name in [*nk.__all__, "dependance_test"])
    (program := tmp_path / "program.py").write_text(f"import netkit as nk\n{uses}")
    options = ["--follow-imports=skip", "--no-site-packages", f"--cache-dir={tmp_path}"]
    found = mypy.run([str(program), str(PACKAGE / "__init__.pyi"), *options])[0]
    assert re.findall(r'has no attribute "(\w+)"', found) == ["dependance_test"]


def test_importing_and_reading_load_neither_numba_nor_matplotlib():
    program = (
        "import sys, netkit as nk; nk.datasets.load('karate'); nk.dependence_test;"
        "nk.datasets.catalogue(); nk.datasets.load('demo_panel'); nk.compare;"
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
