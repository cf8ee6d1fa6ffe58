"""Keep uploaded files where their owner, and the Python shown, will find them."""

import filecmp
import itertools
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PureWindowsPath

from netkit.core.base.errors import DataError

FOLDER = Path("uploads")


class Upload:
    """A file on its way. It gets its name only when it is whole."""

    def __init__(self, name: str, size: int) -> None:
        self._name, self._size, self._received = PureWindowsPath(name).name, size, 0
        if self._name in ("", "..") or "\0" in self._name:
            raise DataError(f"A file cannot be called {name!r}; rename it.")
        self._folder = FOLDER.absolute()
        self._part = self._folder / f".{secrets.token_hex(8)}.part"

    def add(self, piece: bytes | memoryview) -> None:
        """Append the next bytes."""
        with self._writing():
            self._folder.mkdir(exist_ok=True)
            with self._part.open("ab") as file:
                self._received += file.write(piece)

    def keep(self) -> Path:
        """Return the file's place: a numbered folder, if a different file has taken its name.

        The name itself stays, since readers take waves and attributes from it.
        """
        self.add(b"")
        if self._received != self._size:
            raise DataError(
                f"Only {self._received:,} of the {self._size:,} bytes of {self._name} arrived; "
                "upload it again."
            )
        numbered = (self._folder / str(number) for number in itertools.count(2))
        places = (folder / self._name for folder in itertools.chain([self._folder], numbered))
        with self._writing():
            place = next(filter(self._may_take, places))
            if not place.exists():
                place.parent.mkdir(exist_ok=True)
                self._part.rename(place)
        return place

    def discard(self) -> None:
        """Remove what was not kept."""
        with suppress(OSError):
            self._part.unlink()

    def _may_take(self, place: Path) -> bool:
        if place.is_file():
            return filecmp.cmp(place, self._part, shallow=False)
        return not (place.exists() or place.is_symlink() or place.parent.is_file())

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise DataError(
                f"Cannot keep {self._name} in {self._folder}: {error.strerror}. Make room there, "
                "or pick the file with Browse."
            ) from None


def kept(name: str, content: bytes) -> Path:
    """Keep a file that arrived in one piece."""
    upload = Upload(name, len(content))
    try:
        upload.add(content)
        return upload.keep()
    finally:
        upload.discard()
