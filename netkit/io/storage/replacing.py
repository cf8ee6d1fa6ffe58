"""Replace files only by complete ones, and several files all together or not at all."""

import errno
import itertools
import os
import secrets
import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from netkit.core.base.errors import DataError, check_path

# What a killed run can leave beside its target.
DRAFTS = f".{'[0-9a-f]' * 16}.part"
KEPT = "kept"  # the folder for files that were in the way and may be the user's work

_LOCK = ".netkit.lock"
_NO_LOCKS = (errno.ENOLCK, errno.EOPNOTSUPP)  # some network drives; they are written unlocked


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Wait until no other process or thread is replacing files in a folder, and keep them out.

    The system releases the lock of a process that is killed.
    """
    from filelock import FileLock

    lock = FileLock(folder / _LOCK)
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire()
        except OSError as error:
            if error.errno not in _NO_LOCKS:
                raise
    try:
        yield
    finally:
        # While still held: filelock notices that the file it waited for has gone, and starts over.
        with suppress(OSError):
            (folder / _LOCK).unlink()
        lock.release()


@contextmanager
def replacing(target: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a path to write to; it takes the place of `target` only once it is complete."""
    path = check_path(target).resolve()
    with writing_to(target), _draft_beside(path) as draft:
        yield draft
        _finish(draft, path)
        draft.replace(path)


def write_together(files: Mapping[Path, bytes | None]) -> None:
    """Write files in order, and delete those given None. If one fails, all are as they were."""
    with ExitStack() as cleanup:
        earlier, drafts = {path: current_content(path) for path in files}, {}
        for path, content in files.items():
            if content is not None:
                with writing_to(path):
                    draft = drafts[path] = cleanup.enter_context(_draft_beside(path.resolve()))
                    draft.write_bytes(content)
                    _finish(draft, path)
        with _interrupts_held_back(), ExitStack() as undo:
            for path in files:
                with writing_to(path):
                    if path in drafts:
                        drafts[path].replace(path.resolve())
                    else:
                        path.unlink(missing_ok=True)
                undo.callback(_restore, path, earlier[path])
            undo.pop_all()


def write_keeping(
    files: Mapping[Path, bytes | None], folder: Path, kept: Mapping[str, bytes]
) -> Path:
    """Like `write_together`, but first put the `kept` contents, by name, in a new subfolder.

    Returns that subfolder, ``kept/1`` or the next that is free. It is made only if needed.
    """
    names = (KEPT + "_" * number for number in itertools.count())
    parent = next(folder / name for name in names if not (folder / name).is_file())
    numbered = (parent / str(number) for number in itertools.count(1))
    subfolder = next(path for path in numbered if not path.exists())
    try:
        write_together({subfolder / name: content for name, content in kept.items()} | dict(files))
    except DataError:
        for name in kept:
            with suppress(OSError):
                os.removedirs((subfolder / name).parent)  # only what is empty
        raise
    return subfolder


def current_content(path: Path) -> bytes | None:
    """Read a file that is about to be replaced, if there is one."""
    with writing_to(path), suppress(FileNotFoundError):
        return path.read_bytes()
    return None


@contextmanager
def writing_to(target: str | os.PathLike[str]) -> Iterator[None]:
    """Word a failure to write so that it names the file."""
    try:
        yield
    except OSError as error:
        is_refused = isinstance(error, PermissionError) and os.path.isfile(target)  # noqa: PTH113
        remedy = "; if it is open in another program, close it" if is_refused else ""
        reason = (error.strerror or str(error)).rstrip(".")
        raise DataError(f"Cannot write '{os.fspath(target)}': {reason}{remedy}.") from None


@contextmanager
def _draft_beside(path: Path) -> Iterator[Path]:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.parent / f".{secrets.token_hex(8)}.part"
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


def _finish(draft: Path, path: Path) -> None:
    with draft.open("rb+") as file:
        os.fsync(file.fileno())
    if path.is_file():
        draft.chmod(path.stat().st_mode)


def _restore(path: Path, content: bytes | None) -> None:
    if content is None:
        path.unlink(missing_ok=True)
    else:
        with replacing(path) as draft:
            draft.write_bytes(content)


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
