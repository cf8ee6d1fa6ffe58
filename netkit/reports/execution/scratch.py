"""Room for data on their way to a kernel or a reader, which a killed run does not leave behind."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from netkit.core.base.errors import DataError

# Its input ends when the process that started it does, however that happens.
_CLEANER = "import shutil, sys; sys.stdin.read(); shutil.rmtree(sys.argv[1], ignore_errors=True)"


@contextmanager
def using_scratch() -> Iterator[None]:
    """Word a failure to write in the temporary folder, as when it is full."""
    try:
        yield
    except OSError as error:
        raise DataError(
            f"Cannot write in the temporary folder ({error.strerror or error}); make room there, "
            "or name another folder in the environment variable TMPDIR."
        ) from None


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Make a private folder, which a second process removes should this one be killed."""
    with using_scratch():
        folder = tempfile.TemporaryDirectory(prefix="netkit-", ignore_cleanup_errors=True)
    with subprocess.Popen(
        [sys.executable, "-I", "-S", "-c", _CLEANER, folder.name],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    ) as cleaner:
        try:
            yield Path(folder.name)
        finally:
            folder.cleanup()
            cleaner.kill()


@contextmanager
def temporary_data_file(path: Path, content: bytes) -> Iterator[None]:
    """Make `content` readable at `path`, in a scratch folder.

    On Linux the path only points to a file without a name, which ends with this process even if
    the whole machine stops.
    """
    with using_scratch():
        unnamed = tempfile.TemporaryFile(dir=path.parent)  # noqa: SIM115
    with unnamed:
        handle = Path(f"/proc/{os.getpid()}/fd/{unnamed.fileno()}")
        with suppress(OSError):
            is_ours = os.path.samestat(handle.stat(), os.fstat(unnamed.fileno()))
            if is_ours and handle.parent.stat().st_uid == os.getuid():  # or a kernel is kept out
                path.symlink_to(handle)
        with using_scratch():
            path.write_bytes(content)
        yield
