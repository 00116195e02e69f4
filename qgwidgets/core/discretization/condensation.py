"""Solve on a graph by eliminating the inside of every edge, then solving for the vertices."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..values import Array
from .scheme import rows_of
from .vertex_system import VertexPattern, VertexSystem

if TYPE_CHECKING:
    from .grid import Discretization

_SOLVES_BEFORE_PREPARING = 24
_FEW_VERTICES = 8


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
        source = -c if c.ndim else np.full(grid.size, -c)
        level = self._edges.solve(source)
        ramp = self._edges.solve(source * scheme.xi)
        if scheme.is_mapped:
            ramp -= self._edges.solve(a * scheme.xi_curvature.astype(c.dtype))
        # This grows without bound near an edge's Dirichlet eigenvalue, and rounding with it.
        self.growth = float(np.maximum(np.abs(level).max(), np.abs(ramp).max()))
        self._level, self._ramp = level + 1, ramp + scheme.xi
        self._level_fluxes = scheme.slopes_at_ends(level).reshape(2, -1) * grid.graph.weights
        self._ramp_fluxes = scheme.slopes_at_ends(self._ramp).reshape(2, -1) * grid.graph.weights
        self._solves = 0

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
        """For an extended or interior rhs, and vertex data, both of the operator's type."""
        self._solves += 1
        if self._solves == _SOLVES_BEFORE_PREPARING:
            self._edges.prepare_for_reuse()
        values = self._edges.solve(rhs)
        if data is None and self._solves >= _SOLVES_BEFORE_PREPARING:
            values -= self._correction(values)
            return values
        fluxes, free = self._grid.conditions.fluxes, self._pattern.free
        if data is not None and (prescribed := data * self._pattern.fixed).any():
            self._add_extension(values, prescribed)
        defect = -(fluxes @ values) if data is None else data - fluxes @ values
        at_vertices = np.zeros(len(defect), defect.dtype)
        at_vertices[free] = self._vertices.solve(defect[free])
        self._add_extension(values, at_vertices)
        return values

    def _add_extension(self, values: Array, at_vertices: Array) -> None:
        """Add the solution of the homogeneous equation that has these vertex values."""
        graph, per_point = self._grid.graph, self._grid.scheme.per_point
        start = at_vertices[graph.sources]
        values += per_point(start) * self._level
        values += per_point(at_vertices[graph.targets] - start) * self._ramp

    @cached_property
    def _correction(self) -> Callable[[Array], Array]:
        """The steps that follow the edge solve, gathered into matrices for many solves."""
        grid, free = self._grid, self._pattern.free
        ends = grid.scheme.per_point(np.column_stack([grid.graph.sources, grid.graph.targets]))
        shapes = np.column_stack([self._level - self._ramp, self._ramp])
        extension = rows_of(ends, shapes, grid.graph.num_vertices)[:, free]
        fluxes = grid.conditions.fluxes[free].astype(shapes.dtype)
        if not 0 < len(free) <= _FEW_VERTICES:
            return lambda values: extension @ self._vertices.solve(fluxes @ values)
        points = np.unique(fluxes.indices)
        response = self._vertices.solve(fluxes[:, points].toarray())
        dense = extension.toarray(order="F")
        return lambda values: dense.dot(response.dot(values[points]))

    def count_positive(self) -> int:
        """Inertia adds over the edges and their Schur complement (Haynsworth)."""
        return self._edges.count_positive() + self.count_positive_at_vertices()

    def count_positive_at_vertices(self) -> int:
        if self._grid.is_symmetric:
            return self._vertices.count_positive()
        return VertexSystem(self._pattern, self._blocks(symmetrized=True)).count_positive()
