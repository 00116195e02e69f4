"""Saving, loading, importing and exporting."""

from .checkpoints import checkpoint
from .exporting.export import export, to_dataframe
from .importing.read import read_graph
from .native.saving import load, save
from .networkx_graphs import from_networkx, to_networkx
from .workspace import Workspace

__all__ = [
    "Workspace",
    "checkpoint",
    "export",
    "from_networkx",
    "load",
    "read_graph",
    "save",
    "to_dataframe",
    "to_networkx",
]
