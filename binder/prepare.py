"""Do at build time what a first session would otherwise wait for."""

from pathlib import Path

import nbclient
import nbformat

import netkit as nk

SMALL_DATASETS = ("lazega", "november17", "florentine", "sampson", "s50", "knecht", "glasgow")


def compile_kernels() -> None:
    """Run the lessons, which compiles exactly the kernels that they need."""
    for lesson in sorted(Path("notebooks").glob("*.ipynb")):
        nbclient.execute(nbformat.read(lesson, as_version=4))


def fetch_datasets() -> None:
    """Download the small datasets. One that fails is fetched on first use."""
    for name in SMALL_DATASETS:
        try:
            nk.datasets.load(name)
        except nk.DataError as error:
            print(f"Left out {name}: {error}")


if __name__ == "__main__":
    compile_kernels()
    fetch_datasets()
