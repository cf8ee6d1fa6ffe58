import os
from pathlib import Path

import pytest
from support import chromium_path

import netkit as nk
from netkit.datasets import entries


@pytest.fixture(autouse=True)
def no_real_downloads(monkeypatch):
    monkeypatch.setattr(entries, "_HOST", "unreachable://nowhere")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    from matplotlib import pyplot

    pyplot.close("all")


@pytest.fixture
def karate():
    return nk.datasets.load("karate")


@pytest.fixture
def write(tmp_path):
    def write(name, text, encoding="utf-8"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        return tmp_path / name

    return write


@pytest.fixture
def page():
    executable = chromium_path()
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable)
        yield browser.new_page(viewport={"width": 1300, "height": 1200})
        browser.close()


@pytest.fixture
def lock(monkeypatch):
    """Refuse to replace or delete a file, as Windows does while Excel has it open."""
    locked = set()

    def unless_locked(usual):
        def guarded(*paths, **options):
            if locked.intersection(Path(path).resolve() for path in paths):
                raise PermissionError(13, "Permission denied")
            return usual(*paths, **options)

        return guarded

    for name in ("replace", "rename", "unlink"):
        monkeypatch.setattr(os, name, unless_locked(getattr(os, name)))
    return lambda path: locked.add(path.resolve())
