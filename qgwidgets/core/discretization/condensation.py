"""Solve on a graph by eliminating the inside of every edge, then solving for the vertices."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..values import Array
from .vertex_system import VertexPattern, VertexSystem

if TYPE_CHECKING:
    from .grid import Discretization


class Condensation:
    """a·d²/dx² + c under the vertex conditions. Raises LinAlgError if an edge is singular."""

    def __init__(
        self, grid: "Discretization", pattern: VertexPattern, a: complex, c: Array
    ) -> None:
        self._grid, self._pattern = grid, pattern
        scheme = grid.scheme
        self._edges = scheme.edge_solver(a, c)
        # The solutions with end values (1, 1) and (0, 1), as corrections to 1 and to x/ℓ. Working
        # with the corrections keeps a very short edge's fluxes from cancelling.
        lines = grid.straight_lines
        corrections = self._edges.solve(scheme.restrict(lines * (-c[:, None] if c.ndim else -c)))
        if scheme.is_mapped:
            corrections[:, 1:] -= self._edges.solve(a * grid.line_curvature.astype(c.dtype))
        self._level, self._ramp = (corrections + lines).T
        level_slopes = (scheme.end_slopes @ corrections[:, 0]).reshape(2, -1)
        ramp_slopes = (scheme.end_slopes @ self._ramp).reshape(2, -1)
        self._level_fluxes = level_slopes * grid.graph.weights
        self._ramp_fluxes = ramp_slopes * grid.graph.weights
        # This grows without bound near an edge's Dirichlet eigenvalue, and rounding with it.
        self.growth = float(np.abs(corrections).max())

    def _blocks(self, *, symmetrized: bool) -> Array:
        (source_sum, target_sum), (across, target) = self._level_fluxes, self._ramp_fluxes
        source, back = source_sum - across, target_sum - target
        if symmetrized:
            # The geometric mean keeps each block's determinant, so a pole stays of rank one.
            across = back = np.sign(across) * np.sqrt(np.abs(across * back))
        return np.array([source, across, back, target])

    @cached_property
    def _vertices(self) -> VertexSystem:
        return VertexSystem(self._pattern, self._blocks(symmetrized=False))

    def solve(self, rhs: Array, data: Array | None) -> Array:
        """rhs is (interior_size, k) and data (num_vertices, k), both of the operator's type."""
        fluxes, free = self._grid.conditions.fluxes, self._pattern.free
        values = self._edges.solve(rhs)
        if data is not None and (prescribed := data * self._pattern.fixed[:, None]).any():
            self._add_extension(values, prescribed)
        defect = -(fluxes @ values) if data is None else data - fluxes @ values
        at_vertices = np.zeros_like(defect)
        at_vertices[free] = self._vertices.solve(defect[free])
        self._add_extension(values, at_vertices)
        return values

    def _add_extension(self, values: Array, at_vertices: Array) -> None:
        graph, per_point = self._grid.graph, self._grid.scheme.per_point
        for column, data in zip(values.T, at_vertices.T, strict=True):
            start = data[graph.sources]
            column += per_point(start) * self._level
            column += per_point(data[graph.targets] - start) * self._ramp

    def count_positive(self) -> int:
        """Inertia adds over the edges and their Schur complement (Haynsworth)."""
        return self._edges.count_positive() + self.count_positive_at_vertices()

    def count_positive_at_vertices(self) -> int:
        if self._grid.is_symmetric:
            return self._vertices.count_positive()
        return VertexSystem(self._pattern, self._blocks(symmetrized=True)).count_positive()
