"""Put a finished report in its folder without harming what is there."""

import json
import os
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from netkit.core.errors import DataError

RESULTS, PAGE = "results.json", "report.html"


def check_folder(folder: Path, names: Iterable[str]) -> None:
    """Refuse a folder that cannot be written, or in which `names` would replace others' files."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise DataError(f"Cannot write a report in {str(folder)!r}; choose another folder.")
    earlier = _earlier_files(folder)
    for name in names:
        if (folder / name).exists() and name not in earlier:
            raise DataError(
                f"{folder / name} is not part of an earlier netkit report and would be "
                "overwritten; move it, or choose another folder."
            )


def publish(folder: Path, contents: dict[str, str]) -> None:
    """Write every file aside first, and only then move them over the earlier report's."""
    check_folder(folder, contents)
    stale = _earlier_files(folder) - set(contents)
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".netkit-") as staging:
        for name, text in contents.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (Path(staging) / name).parent.mkdir(exist_ok=True)
            # The byte-order mark is what makes Excel read a CSV file as UTF-8.
            encoding = "utf-8-sig" if name.endswith(".csv") and not text.isascii() else "utf-8"
            (Path(staging) / name).write_text(text, encoding, newline="\n")
        with _interrupts_held_back():
            for name in stale:
                (folder / name).unlink(missing_ok=True)
            for name in sorted(contents, key=lambda name: name != RESULTS):
                (Path(staging) / name).replace(folder / name)


def _earlier_files(folder: Path) -> set[str]:
    try:
        results = json.loads((folder / RESULTS).read_text("utf-8"))
        listed = results["files"] if results["format"] == "netkit-results" else []
        return {name for name in listed if _is_report_file(name)}
    except (OSError, ValueError, KeyError, TypeError):
        return set()


def _is_report_file(name: str) -> bool:
    path = Path(name)
    kinds = {("tables", ".csv"), ("notebooks", ".ipynb")}
    return name in (RESULTS, PAGE) or (str(path.parent), path.suffix) in kinds


@contextmanager
def _interrupts_held_back() -> Iterator[None]:
    in_main_thread = threading.current_thread() is threading.main_thread()
    held = (signal.SIGINT, signal.SIGTERM) if in_main_thread else ()
    received: list[int] = []
    usual = {number: signal.signal(number, lambda n, _: received.append(n)) for number in held}
    try:
        yield
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)
        if received:
            signal.raise_signal(received[0])
