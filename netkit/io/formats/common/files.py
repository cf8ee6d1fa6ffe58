"""Reading whole files, within stated limits."""

import bz2
import gzip
import io
import lzma
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from netkit.core.base.errors import DataError, check_path

MAX_BYTES = 2 * 10**9
MAX_NODES = 10**7
_MAX_UNMENTIONED_NODES = 10**6
MAX_SHEET_CELLS = 5 * 10**7
# Real data pack a few hundred times at most, and only matrices of zeros come near that.
_MAX_PACKING_RATIO = 2000
_ALWAYS_UNPACKED = 2 * 10**8

_UNPACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh9": bz2, b"\xfd7zXZ": lzma}
_PACKED_SUFFIXES = (".gz", ".bz2", ".xz")
SAVED_HEADER = "netkit.json"  # the first member of a file that `save` wrote


def plain_name(source: str | os.PathLike[str]) -> Path:
    """Return a file's name without a suffix of compression."""
    name = Path(Path(source).name)
    return Path(name.stem) if name.suffix.lower() in _PACKED_SUFFIXES else name


def read_bytes(source: str | os.PathLike[str]) -> bytes:
    """Read a file, and unpack it if it is compressed."""
    path = check_path(source)
    try:
        refuse_size(path.stat().st_size, path.name)
        content = path.read_bytes()
    except FileNotFoundError:
        raise DataError(f"There is no file {str(source)!r}; check the name and folder.") from None
    except OSError as error:
        raise DataError(f"Cannot read {str(source)!r}: {error.strerror}.") from None
    module = next((module for mark, module in _UNPACKERS.items() if content.startswith(mark)), None)
    return content if module is None else _unpacked(content, module, path.name)


def _unpacked(content: bytes, module: Any, name: str) -> bytes:
    try:
        # Measure first, so that a refusal costs no memory.
        with module.open(io.BytesIO(content)) as file:
            size = 0
            while chunk := file.read(2**22):
                size += len(chunk)
                refuse_size(size, name, packed=len(content))
        return module.decompress(content)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise DataError(f"{name} is damaged or cut short; copy or pack it again.") from error


def refuse_size(size: int, name: str, *, packed: int | None = None) -> None:
    """Raise for content of `size` bytes that is too large, or absurdly so for its packed size."""
    limit = MAX_BYTES
    if packed is not None:
        limit = min(limit, max(_ALWAYS_UNPACKED, _MAX_PACKING_RATIO * packed))
    if size > limit:
        verb = "holds" if packed is None else "unpacks to"
        raise DataError(f"{name} {verb} more than the limit of {limit / 1e6:,.0f} MB; split it.")


def open_archive(content: bytes, name: str) -> zipfile.ZipFile:
    """Open a zip archive whose content is within the limits."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    refuse_size(sum(member.file_size for member in archive.infolist()), name, packed=len(content))
    return archive


def declared_nodes(number: str | int, name: str, size: int) -> int:
    """Check how many nodes a file of `size` bytes announces, before any are built."""
    text = str(number)
    if not (text.isascii() and text.isdecimal()):
        raise DataError(f"{name} gives {text[:20]!r} as its number of nodes; correct it.")
    if len(text) > 18 or int(text) > MAX_NODES:
        raise DataError(f"{name} declares more nodes than the limit of {MAX_NODES:,}.")
    if int(text) > max(_MAX_UNMENTIONED_NODES, size):
        raise DataError(
            f"{name} declares {int(text):,} nodes but is far too short to mention them; correct "
            "that number, or give the ties as an edge list."
        )
    return int(text)


@contextmanager
def unreadable_as(kind: str, name: str) -> Iterator[None]:
    """Report whatever another library's parser raises as bad input."""
    try:
        yield
    except DataError:
        raise
    except Exception as error:
        reason = " ".join(str(error).split())[:200] or type(error).__name__
        raise DataError(f"Cannot read {name} as {kind} ({reason}); save it again.") from error


def is_saved(start: bytes) -> bool:
    """Recognise a saved file by its first 64 bytes, which name the archive's first member."""
    return start.startswith(b"PK\x03\x04") and start[30:].startswith(SAVED_HEADER.encode())
