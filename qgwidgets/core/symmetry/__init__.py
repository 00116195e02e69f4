"""Symmetries of a graph, and their action on functions."""

from .basis import symmetric_basis
from .group import SymmetryGroup, symmetries
from .symmetry import Symmetry

__all__ = ["Symmetry", "SymmetryGroup", "symmetric_basis", "symmetries"]
