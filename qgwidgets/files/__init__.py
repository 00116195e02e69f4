"""Saving, loading, importing and exporting."""

from .importing.read import read_graph
from .networkx_graphs import from_networkx, to_networkx

__all__ = ["from_networkx", "read_graph", "to_networkx"]
