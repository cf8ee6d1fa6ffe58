"""Recognise other libraries' objects without importing the libraries."""

from typing import Any


def comes_from(thing: Any, package: str) -> bool:
    """Say whether an object's class, or a base of it, is from this package."""
    return any(kind.__module__.split(".")[0] == package for kind in type(thing).__mro__)


def is_graph(given: Any) -> bool:
    """Recognise a NetworkX or igraph graph."""
    is_theirs = comes_from(given, "networkx") or comes_from(given, "igraph")
    return is_theirs and hasattr(given, "is_directed")
