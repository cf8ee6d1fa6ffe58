"""Put a finished report in its folder without harming what is there."""

import hashlib
import itertools
import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

from netkit.core.base.errors import DataError
from netkit.core.base.text import listing
from netkit.io.storage.replacing import DRAFTS, KEPT, current_content, write_keeping, writing_to
from netkit.reports.privacy.redaction import Redactor

RESULTS, PAGE = "results.json", "report.html"
DATA = PurePosixPath("notebooks/data.netkit")
DEFAULT_PARENT = Path("reports")


def default_folder(title: str, origin: Mapping[str, Any]) -> Path:
    """Find this study's folder among ``reports/<title>``, ``<title>_2``, …, or else a free one."""
    stem = re.sub(r"[^\w-]+", "_", title)
    names = itertools.chain([stem], (f"{stem}_{number}" for number in itertools.count(2)))
    with writing_to(DEFAULT_PARENT):
        numbered = (
            path
            for path in DEFAULT_PARENT.glob(f"{stem}_*")
            if path.name[len(stem) + 1 :].isdecimal()
        )
        for folder in (DEFAULT_PARENT / stem, *sorted(numbered)):
            if _is_same_study(_earlier_results(folder), origin):
                return folder
        folders = (DEFAULT_PARENT / name for name in names)
        return next(folder for folder in folders if not holds_report(folder))


def holds_report(folder: Path) -> bool:
    """Say whether a folder has a report's page or results."""
    return (folder / RESULTS).exists() or (folder / PAGE).exists()


def check_folder(folder: Path, names: Iterable[str], *, pseudonyms: bool) -> None:
    """Refuse a folder that cannot be written, or in which `names` would replace others' files."""
    with writing_to(folder):
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK | os.X_OK):
        raise DataError(f"Cannot write a report in {str(folder)!r}; choose another folder.")
    recorded = _recorded(folder)
    for name in names:
        if (folder / name).exists() and name not in recorded:
            raise DataError(
                f"{folder / name} is not part of an earlier netkit report and would be "
                "overwritten; move it, or choose another folder."
            )
    for name in recorded:
        if os.access(folder / name, os.W_OK):  # a lock is better found before a long run
            with writing_to(folder / name):
                (folder / name).open("rb+").close()
    if pseudonyms and _earlier_results(folder).get("pseudonyms") is False:
        _refuse_to_keep(_files_to_keep(folder, recorded))


def publish(
    folder: Path,
    results: Mapping[str, Any],
    files: Mapping[str, str | bytes],
    redactor: Redactor | None,
    *,
    keep_all: bool = False,
) -> list[str]:
    """Replace the earlier report, wholly or not at all, and say which of its files were kept.

    Call it with the folder `locked`.
    """
    contents = {name: _encoded(name, content) for name, content in files.items()}
    checksums = {name: checksum(content) for name, content in contents.items()}
    listed = {**results, "files": sorted([*files, RESULTS]), "checksums": checksums}
    checksums[RESULTS] = checksum(_as_json(listed))
    # First, so that even after a kill it lists every file that is there.
    contents = {RESULTS: _as_json(listed), **contents}
    check_folder(folder, contents, pseudonyms=redactor is not None)
    recorded = dict.fromkeys(_recorded(folder)) if keep_all else _recorded(folder)
    if redactor is not None:
        _refuse_to_keep(_with_real_ids(folder, recorded, contents, redactor))
    notes = replace_files(folder, contents, recorded)
    if redactor is not None:
        return [f"{note} They may hold real ids; remove them before sharing." for note in notes]
    return notes


def replace_files(
    folder: Path, contents: Mapping[str, bytes], recorded: Mapping[str, str | None]
) -> list[str]:
    """Write `contents` in place of the `recorded` files, and keep any that lack their checksum."""
    edited = {n: old for n, old in _edited(folder, recorded).items() if old != contents.get(n)}
    stale = dict.fromkeys(folder / name for name in recorded if name not in contents)
    for place in {(folder / name).parent for name in (*contents, *recorded)}:
        for left_by_a_kill in place.glob(DRAFTS):
            left_by_a_kill.unlink(missing_ok=True)
    new = {folder / name: content for name, content in contents.items()}
    kept_folder = write_keeping(stale | new, folder, edited)
    if not edited:
        return []
    are_known = all(recorded[name] for name in edited.keys() - {RESULTS})
    why = "were edited" if are_known else "may have been edited"
    return [f"Moved files that {why} to {kept_folder}: {listing(sorted(edited))}."]


def is_untouched(folder: Path) -> bool:
    """Say whether every file of a report is as it was written."""
    recorded = _recorded(folder)
    return all((folder / name).is_file() for name in recorded) and not _edited(folder, recorded)


def checksum(content: bytes) -> str:
    """Identify a file's content."""
    return hashlib.sha256(content).hexdigest()


def _encoded(name: str, content: str | bytes) -> bytes:
    if isinstance(content, bytes):
        return content
    # The byte-order mark is what makes Excel read a CSV file as UTF-8.
    return content.encode(
        "utf-8-sig" if name.endswith(".csv") and not content.isascii() else "utf-8"
    )


def _as_json(results: Mapping[str, Any]) -> bytes:
    return (json.dumps(results, indent=1, ensure_ascii=False, allow_nan=False) + "\n").encode()


def _earlier_results(folder: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError, KeyError, TypeError):
        results = json.loads((folder / RESULTS).read_text("utf-8-sig"))
        if results["format"] == "netkit-results":
            return results
    return {}


def _is_same_study(earlier: Mapping[str, Any], origin: Mapping[str, Any]) -> bool:
    if "study" in earlier:  # a rerun may add a table of people or events
        return set(earlier["study"]) <= set(origin["study"])
    return "inputs" in earlier and all(
        earlier.get(key) == origin.get(key) for key in ("inputs", "read_options")
    )


def _recorded(folder: Path) -> dict[str, str | None]:
    """List the earlier report's files with their checksums, which the oldest reports lack."""
    results = _earlier_results(folder)
    try:
        checksums = dict(results.get("checksums", {}))
        # results.json holds the checksum that it would have without that entry.
        own = checksums.pop(RESULTS, None)
        if own == checksum(_as_json({**results, "checksums": checksums})):
            checksums[RESULTS] = checksum((folder / RESULTS).read_bytes())
        return {name: checksums.get(name) for name in results["files"] if _is_report_file(name)}
    except (ValueError, KeyError, TypeError):
        return {}


def _is_report_file(name: str) -> bool:
    path = Path(name)
    kinds = {("tables", ".csv"), ("notebooks", ".ipynb")}
    return name in (RESULTS, PAGE, str(DATA)) or (str(path.parent), path.suffix) in kinds


def _edited(folder: Path, recorded: Mapping[str, str | None]) -> dict[str, bytes]:
    present = ((name, current_content(folder / name)) for name in recorded)
    return {n: old for n, old in present if old is not None and checksum(old) != recorded[n]}


def _files_to_keep(folder: Path, recorded: Mapping[str, str | None]) -> list[Path]:
    edited = (folder / name for name in _edited(folder, recorded))
    copies = [*folder.glob(f"{KEPT}*/**/*.*"), *folder.glob("notebooks/.ipynb_checkpoints/*")]
    return [path for path in (*edited, *copies) if path.is_file()]


def _with_real_ids(
    folder: Path, recorded: Mapping[str, str | None], new: Mapping[str, bytes], redactor: Redactor
) -> Iterator[Path]:
    """Yield the files that would stay beside a report with pseudonyms, and may name people."""

    def lines(content: bytes | None) -> set[str]:
        return {line.strip() for line in (content or b"").decode(errors="replace").splitlines()}

    had_real_ids = _earlier_results(folder).get("pseudonyms") is False
    for path in _files_to_keep(folder, recorded):
        # A line that the new report has too is harmless, even where it says "may" in May's class.
        unchecked = lines(current_content(path)).difference(*map(lines, new.values()))
        if had_real_ids or any(map(redactor.finds, unchecked)):
            yield path


def _refuse_to_keep(paths: Iterable[Path]) -> None:
    for path in paths:
        raise DataError(
            f"{path} may hold real ids, and would be kept beside the report with pseudonyms; "
            "move the earlier report away, or choose another folder."
        )
