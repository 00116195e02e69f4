"""Where a graph's points lie in its picture."""

from functools import cached_property
from typing import Any

import numpy as np

from ..layout import Layout
from ..layout.automatic import automatic_positions
from ..layout.curves import points_along
from ..layout.shapes import resolve_shapes
from ..values import Array, indices_below
from .queries import GraphQueries


class GraphGeometry(GraphQueries):
    _given_layout: Layout | None

    @property
    def has_layout(self) -> bool:
        """Whether a layout was given, rather than left to the library."""
        return self._given_layout is not None

    @cached_property
    def layout(self) -> Layout:
        """The layout that was given, or an automatic one."""
        if self._given_layout is not None:
            return self._given_layout
        return Layout(
            automatic_positions(self.sources, self.targets, self.lengths, self.components)
        )

    @cached_property
    def shapes(self) -> Layout:
        """The layout with a definite bend, loop angle and loop radius for every edge."""
        return resolve_shapes(self.layout, self.sources, self.targets, self.lengths)

    def points_along(self, edges: Any, fractions: Any) -> Array:
        """Points of the picture, a fraction of the way along each edge; shape (..., 2 or 3)."""
        edges = indices_below(edges, self.num_edges, "edge")
        return points_along(self.shapes, self.sources, self.targets, edges, fractions)

    def coordinates(self, edges: Any, x: Any) -> Array:
        """The picture's coordinates of the point x on each edge.

        A half-line runs on past its leaf, one unit of the picture per unit of length.
        """
        edges, x = np.broadcast_arrays(indices_below(edges, self.num_edges, "edge"), x)
        points = self.points_along(edges, x / self.lengths[edges])
        if not self.is_compact:
            positions = self.layout.positions
            chords = positions[self.targets] - positions[self.sources]
            sizes = np.maximum(np.linalg.norm(chords, axis=1, keepdims=True), 1e-300)
            points += (self.half_lines[:, None] * chords / sizes)[edges] * x[..., None]
        return points
