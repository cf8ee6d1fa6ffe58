"""What a template's kernel does before its first cell."""

import gc
from contextlib import chdir
from pathlib import Path

from netkit.core.methods.report_cache import start_reusing
from netkit.reports.authorship import start_marking

# Imports and figures make many objects that last, and searching them took a tenth of the time.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def prepare(*, is_shared: bool, marks: bool) -> None:
    """Set the kernel up; the arguments are those of `Kernel`."""
    if is_shared:
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        start_reusing()
    if marks:
        start_marking()
    if Path("matplotlibrc").exists():
        # A report looks the same whoever writes it. On import, matplotlib reads such a file in the
        # working folder even where MATPLOTLIBRC names another.
        with chdir(Path(__file__).parent):
            import matplotlib  # noqa: F401
