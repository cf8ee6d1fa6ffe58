"""Formats that netkit recognises only in order to say that it does not read them."""

import re

from netkit.core.base.errors import DataError

_AS_TABLE, _AS_GRAPH = "save the table as CSV", "export the network as GraphML or a CSV edge list"

# Each has a name, a remedy, its suffixes, and a pattern for its first bytes.
_FORMATS = [
    ("Graphviz DOT", _AS_GRAPH, ".gv .dot",
     rb"(\s*+(//.*+|#.*+|/\*[^*]*\*/))*+\s*(strict\s+)?(di)?graph(\s+(\w+|\"[^\"]*\"))?\s*\{"),
    ("GDF", _AS_GRAPH, ".gdf", rb"\s*(node|edge)def\s*>"),
    ("NetDraw VNA", _AS_GRAPH, ".vna", rb"\s*\*(node|tie) +(data|properties)"),
    ("Tulip", _AS_GRAPH, ".tlp", rb"\s*\(tlp\b"),
    ("LEDA", _AS_GRAPH, ".gw .leda", rb"(\s*+#.*+)*+\s*LEDA\.GRAPH"),
    ("DIMACS", _AS_GRAPH, ".dimacs", rb"(c( .*)?\r?\n)*p (edge|col|sp|max|min) +\d+ +\d+"),
    ("graph6", _AS_GRAPH, ".g6 .s6", rb">>(graph|sparse|digraph)6<<"),
    ("LGL", _AS_GRAPH, ".lgl", None),
    ("Trivial Graph Format", _AS_GRAPH, ".tgf", None),
    ("graph-tool", _AS_GRAPH, ".gt", rb"\xe2\x9b\xbe gt"),
    ("Gephi project", _AS_GRAPH, ".gephi", None),
    ("Cytoscape session", _AS_GRAPH, ".cys", None),
    ("YAML", _AS_GRAPH, ".yaml .yml", None),
    ("UCINET system", "export it from UCINET as DL", ".##h .##d", None),
    ("Python pickle", f"load it yourself if you trust it, or {_AS_TABLE}", ".pkl .pickle .gpickle",
     rb"\x80[\x02-\x05]"),
    ("NumPy", "load it with NumPy or SciPy and pass the array", ".npy .npz", rb"\x93NUMPY"),
    ("MATLAB", "load it with scipy.io.loadmat and pass the array", "", rb"MATLAB \d\.\d MAT"),
    ("Parquet", _AS_TABLE, ".parquet", rb"PAR1\x15"),
    ("Arrow or Feather", _AS_TABLE, ".feather", rb"ARROW1\0"),
    ("HDF5", _AS_TABLE, "", rb"\x89HDF"),
    ("SQLite", _AS_TABLE, "", rb"SQLite format 3"),
    ("SAS", _AS_TABLE, ".sas7bdat .xpt", None),
    ("PDF", _AS_TABLE, "", rb"%PDF-"),
    ("Word", _AS_TABLE, ".docx .doc .rtf", None),
    ("Apple Numbers", _AS_TABLE, ".numbers", None),
    ("HTML", "download the raw file, not the page that shows it", "",
     rb"\s*<(!doctype html|html)"),
    ("Git LFS pointer", "fetch the data with git lfs pull", "", rb"version https://git-lfs"),
]  # fmt: skip


def refuse_foreign(content: bytes, name: str, suffix: str) -> None:
    """Raise for a file in a known format that is not read."""
    start = content[:2000].removeprefix(b"\xef\xbb\xbf")
    for kind, remedy, suffixes, mark in _FORMATS:
        if suffix in suffixes.split() or (mark and re.match(mark, start, re.I)):
            raise DataError(
                f"{name} is in the format {kind}, which netkit does not read; {remedy}."
            )
