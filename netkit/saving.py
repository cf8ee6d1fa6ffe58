"""Keep data and results in files that later releases can open."""

import os
from importlib import import_module
from pathlib import Path
from typing import Any

from netkit.core.base.errors import DataError
from netkit.core.data.containers import Data
from netkit.core.results.serialization import Form
from netkit.io.formats.common.files import read_bytes, unreadable_as
from netkit.io.storage import archive
from netkit.io.storage.replacing import replacing
from netkit.io.storage.result_tree import TreeReader, TreeWriter

# The only classes that a file can name are the FORMS in these packages' `stored.py`. A stored name
# starts with a key here, which stays as it is if the package is renamed.
PACKAGES = {
    "comparison": "netkit.comparison",
    "dependence": "netkit.dependence",
    "ergm": "netkit.ergm",
    "imputation": "netkit.imputation",
    "overview": "netkit.overview",
    "pif": "netkit.pif",
    "randomization": "netkit.randomization",
    "robustness": "netkit.robustness",
    "saom": "netkit.saom",
}


def save(data: Any, path: str | os.PathLike[str]) -> None:
    """Keep a container or a result whole in one file, which later releases can open.

    A result's file also holds the data that it came from, with their ids and attributes. An
    existing file is replaced only once the new one is complete.

    Parameters
    ----------
    data : Network, Panel, Activity, or the result of any analysis
    path : path
        By custom it ends in ``.netkit``.

    Examples
    --------
    >>> import tempfile, netkit as nk
    >>> fit = nk.fit_ergm(nk.datasets.load("karate"), "edges")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     nk.save(fit, f"{folder}/fit.netkit")
    ...     nk.load(f"{folder}/fit.netkit").summary() == fit.summary()
    True
    """
    if not isinstance(data, Data) and _form_of(type(data)) is None:
        raise DataError(
            "save takes a Network, Panel or Activity, or one of netkit's results, first, not "
            f"{type(data).__name__}."
        )
    with replacing(path) as draft:
        content = archive.to_bytes(data) if isinstance(data, Data) else _result_bytes(data)
        try:
            _from_bytes(content, "the file")  # now, while the original is still at hand
        except DataError as error:
            raise DataError(f"Nothing was saved, because it would not load. {error}") from None
        draft.write_bytes(content)


def load(path: str | os.PathLike[str]) -> Any:
    """Open a file that `save` wrote. Nothing in the file is run.

    Parameters
    ----------
    path : path

    Returns
    -------
    The container or result that was saved.

    Examples
    --------
    >>> import tempfile, netkit as nk
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     nk.save(nk.datasets.load("demo_panel"), f"{folder}/study.netkit")
    ...     type(nk.load(f"{folder}/study.netkit")).__name__
    'Panel'
    """
    return _from_bytes(read_bytes(path), Path(path).name)


def _from_bytes(content: bytes, name: str) -> Any:
    header, members = archive.opened(content, name)
    if header["kind"] != archive.RESULT:
        return archive.container(header, members, name)

    def form_named(stored: str) -> Form:
        for form in _forms(PACKAGES.get(stored.split(".")[0])):
            if form.name == stored:
                return form
        raise DataError(f"{name} holds a {stored!r}, which this netkit does not know; upgrade it.")

    with unreadable_as("a saved netkit result", name):
        return TreeReader(members, name, form_named).load(header["result"])


def _result_bytes(result: Any) -> bytes:
    writer = TreeWriter(_form_of)
    try:
        tree = writer.dump(result)
    except DataError as error:
        raise DataError(f"Cannot save this result: {error}") from None
    return archive.archive_bytes(archive.RESULT, {"result": tree}, writer.members)


def _forms(package: str | None) -> tuple[Form, ...]:
    return import_module(f"{package}.stored").FORMS if package in PACKAGES.values() else ()


def _form_of(kind: type) -> Form | None:
    package = ".".join(kind.__module__.split(".")[:2])
    return next((form for form in _forms(package) if form.kind is kind), None)
