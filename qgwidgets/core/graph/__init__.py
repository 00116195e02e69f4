"""The quantum graph: its data, the questions it answers, and its edits."""

from .quantum_graph import QuantumGraph

__all__ = ["QuantumGraph"]
