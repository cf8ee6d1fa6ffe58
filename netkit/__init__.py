"""Statistical tests and reports for networks whose nodes have attributes or behaviour."""

import lazy_loader

# At once, because that module records when netkit was imported.
from netkit.core.base.version import __version__ as __version__

# The names in __init__.pyi load on first use, which keeps `import netkit` and `--help` quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
