"""The edges of a graph laid end to end along one axis."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.graph import QuantumGraph
from .values import Floats

# A shorter edge is drawn this long, as a share of the mean, so that it can still be seen.
_NARROWEST = 0.25


class Unrolled:
    """Gives each edge, in order, a stretch of [0, 1] that follows its length."""

    def __init__(self, graph: QuantumGraph) -> None:
        finite = graph.lengths[~graph.half_lines]
        typical = finite.mean() if finite.size else 1.0
        widths = np.where(graph.half_lines, 1.5 * typical, graph.lengths)
        widths = np.maximum(widths, _NARROWEST * typical)
        self.bounds: Floats = np.concatenate([[0.0], np.cumsum(widths) / (widths.sum() or 1.0)])

    def position(self, edges: ArrayLike, fractions: ArrayLike) -> Floats:
        """Where on the axis a point lies, given as a fraction of the way along its edge."""
        edges = np.asarray(edges)
        return self.bounds[edges] + np.diff(self.bounds)[edges] * np.asarray(fractions)

    def locate(self, position: ArrayLike) -> tuple[NDArray[np.intp], Floats]:
        """The edge at a position, and the fraction of the way along it."""
        position = np.clip(position, 0.0, 1.0)
        edges = np.searchsorted(self.bounds[:-1], position, side="right") - 1
        return edges, (position - self.bounds[edges]) / np.diff(self.bounds)[edges]

    def ticks(self, most: int = 20) -> tuple[Floats, list[str]]:
        """The middles of edges and their indices, no closer together than 1/`most`."""
        middles = (self.bounds[:-1] + self.bounds[1:]) / 2
        kept: list[int] = []
        edge = 0
        while edge < len(middles):
            kept.append(edge)
            edge = int(np.searchsorted(middles, middles[edge] + 1 / most))
        return middles[kept], [str(edge) for edge in kept]
