"""Room for data on their way to a kernel or a reader, which a killed run does not leave behind."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

# Its input ends when the process that started it does, however that happens.
_CLEANER = "import shutil, sys; sys.stdin.read(); shutil.rmtree(sys.argv[1], ignore_errors=True)"


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Make a private folder, which a second process removes should this one be killed."""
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
    with tempfile.TemporaryFile(dir=path.parent) as unnamed:
        handle = Path(f"/proc/{os.getpid()}/fd/{unnamed.fileno()}")
        with suppress(OSError):
            is_ours = os.path.samestat(handle.stat(), os.fstat(unnamed.fileno()))
            if is_ours and handle.parent.stat().st_uid == os.getuid():  # or a kernel is kept out
                path.symlink_to(handle)
        path.write_bytes(content)
        yield
