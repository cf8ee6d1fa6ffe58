"""The API reference: a page for each name in a package's `__all__`, written at every build.

The build warns of a kind of result that no package exports, and of a public name or field that no
docstring describes.
"""

import dataclasses
import inspect
import pkgutil
import re
import shutil
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

from numpydoc.docscrape import NumpyDocString
from sphinx.application import Sphinx
from sphinx.util import logging

import netkit
from netkit.core.results.result import Result

PAGE = "docs/reference"
warn = logging.getLogger(__name__).warning


def public_names() -> dict[str, dict[str, Any]]:
    """Return each package's functions and classes, each under its shortest name."""
    found = pkgutil.iter_modules(netkit.__path__, "netkit.")
    packages, seen = {}, set()
    for package in [netkit, *(import_module(each.name) for each in found if each.ispkg)]:
        offered = {name: getattr(package, name) for name in getattr(package, "__all__", ())}
        own = {name: it for name, it in offered.items() if callable(it) and it not in seen}
        seen.update(own.values())
        if own:
            packages[package.__name__] = own
    return packages


def own_bases(kind: type) -> list[type]:
    return [base for base in kind.__mro__ if base.__module__.startswith("netkit.")]


def attributes(kind: type) -> dict[str, Any]:
    """Return the entries under "Attributes" of a class and its bases."""
    entries: dict[str, Any] = {}
    for base in own_bases(kind):
        for entry in NumpyDocString(inspect.cleandoc(base.__doc__ or ""))["Attributes"]:
            for name in entry.name.split(", "):
                entries.setdefault(name, entry)
    return entries


def members(kind: type) -> list[str]:
    """List the methods and properties that netkit gives a class, inherited ones included."""
    names = {name for base in own_bases(kind) for name in vars(base) if not name.startswith("_")}
    found = {name: inspect.getattr_static(kind, name) for name in names - set(attributes(kind))}
    return sorted(name for name, member in found.items() if hasattr(member, "__get__"))


def result_classes(base: type = Result) -> Iterator[type]:
    for kind in base.__subclasses__():
        if not inspect.isabstract(kind):
            yield kind
        yield from result_classes(kind)


def check(exported: list[Any]) -> None:
    for module in pkgutil.walk_packages(netkit.__path__, "netkit."):
        if not module.name.endswith(("__main__", ".kernels")):
            import_module(module.name)
    for kind in set(result_classes()) - set(exported):
        warn(f"{kind.__module__}.{kind.__name__} is a result, but in no package's __all__")
    for it in exported:
        missing = [] if it.__doc__ else ["itself"]
        if inspect.isclass(it):
            missing += [name for name in members(it) if not inspect.getdoc(getattr(it, name))]
        if dataclasses.is_dataclass(it):
            described = {*attributes(it), *members(it)}
            for entry in NumpyDocString(inspect.getdoc(it))["Parameters"]:
                described.update(entry.name.split(", "))
            fields = [field.name for field in dataclasses.fields(it)]
            missing += [name for name in fields if name[0] != "_" and name not in described]
        if missing:
            warn(f"{it.__module__}.{it.__name__} does not describe {', '.join(missing)}")


def heading(title: str) -> str:
    return f"{title}\n{'=' * len(title)}\n\n"


def object_page(package: str, name: str, it: Any) -> str:
    page = f"{heading(name)}.. currentmodule:: {package}\n\n"
    if not inspect.isclass(it):
        return f"{page}.. autofunction:: {name}\n"
    # Users call only the constructors whose parameters are described.
    is_called = NumpyDocString(inspect.getdoc(it) or "")["Parameters"]
    page += f".. autoclass:: {name}{'' if is_called else '()'}\n\n"
    for member in members(it):
        kind = "method" if callable(getattr(it, member)) else "property"
        page += f"   .. auto{kind}:: {member}\n"
    return page


def page_of(package: str, name: str) -> str:
    """Name a page so that batch and Batch stay apart on a disk that ignores case."""
    return f"{package}.{name}{'-class' if name[0].isupper() else ''}"


def package_page(package: str, names: list[str]) -> str:
    rows = "".join(f"   {name}\n" for name in names)
    pages = "".join(f"   {page_of(package, name)}\n" for name in names)
    return (
        f"{heading(package)}.. automodule:: {package}\n\n"
        f".. autosummary::\n   :signatures: none\n\n{rows}\n.. toctree::\n   :hidden:\n\n{pages}"
    )


def write_pages(app: Sphinx) -> None:
    folder, packages = Path(app.srcdir, PAGE), public_names()
    check([it for offered in packages.values() for it in offered.values()])
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for package, offered in packages.items():
        names = sorted(offered, key=str.swapcase)  # functions first
        (folder / f"{package}.rst").write_text(package_page(package, names), "utf-8")
        for name, it in offered.items():
            path = folder / f"{page_of(package, name)}.rst"
            path.write_text(object_page(package, name, it), "utf-8")


def list_packages(app: Sphinx, page: str, source: list[str]) -> None:
    if page == PAGE:
        entries = "\n".join(f"reference/{package}" for package in public_names())
        source[0] += f"\n```{{toctree}}\n:maxdepth: 2\n:titlesonly:\n{entries}\n```\n"


def inherit_attributes(
    app: Sphinx, what: str, name: str, it: Any, options: Any, lines: list[str]
) -> None:
    if what == "class" and attributes(it):
        docstring = NumpyDocString("\n".join(lines))
        entries = attributes(it).values()
        docstring["Attributes"] = list({entry.name: entry for entry in entries}.values())
        lines[:] = str(docstring).splitlines()


def unlink_attributes(
    app: Sphinx, what: str, name: str, it: Any, options: Any, lines: list[str]
) -> None:
    """Undo numpydoc's links from listed attributes, which would lead to another class's."""
    if what == "class":
        lines[:] = [re.sub(r"^(\s*):obj:`(\w+) <[\w.]+>`", r"\1**\2**", line) for line in lines]


def link_to_main_name(app: Sphinx, env: Any, node: Any, text: Any) -> Any:
    """Let a docstring in any package link to a main name, such as `Network`."""
    name = node["reftarget"]
    if node.get("refdomain") != "py" or name not in netkit.__all__:
        return None
    page = node.get("refdoc", env.docname)
    return env.domains["py"].resolve_xref(
        env, page, app.builder, "obj", f"netkit.{name}", node, text
    )


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", write_pages)
    app.connect("missing-reference", link_to_main_name)
    app.connect("source-read", list_packages)
    app.connect("autodoc-process-docstring", inherit_attributes, priority=400)  # before numpydoc
    app.connect("autodoc-process-docstring", unlink_attributes, priority=600)
