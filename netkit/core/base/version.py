"""The release number."""

import time

__version__ = "0.2.0"

# This module loads first, so a source that changed later may not be the one that is running.
IMPORTED_AT = time.time()
