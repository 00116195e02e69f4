"""A graph's data, and the questions that can be asked of it."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ..formulas import Formula
from ..values import Array, Immutable, freeze, index_below
from .arguments import Potential


class GraphQueries(Immutable):
    num_vertices: int
    sources: Array
    targets: Array
    lengths: Array
    length_formulas: tuple[str | None, ...]
    weights: Array
    robin: Array
    dirichlet: Array
    potential: tuple[Potential, ...]
    names: tuple[str, ...] | None

    @property
    def num_edges(self) -> int:
        return len(self.sources)

    @property
    def conditions(self) -> list[float | str]:
        """Each vertex's condition as the `robin` argument takes it: α or "dirichlet"."""
        pairs = zip(self.dirichlet.tolist(), self.robin.tolist(), strict=True)
        return ["dirichlet" if fixed else alpha for fixed, alpha in pairs]

    @cached_property
    def has_potential(self) -> bool:
        return self.potential.count(0.0) < self.num_edges

    @cached_property
    def half_lines(self) -> Array:
        """Whether each edge is infinite."""
        return freeze(np.isinf(self.lengths))

    @cached_property
    def is_compact(self) -> bool:
        return not self.half_lines.any()

    @property
    def total_length(self) -> float:
        return float(self.lengths.sum())

    @cached_property
    def in_degrees(self) -> Array:
        return freeze(np.bincount(self.targets, minlength=self.num_vertices))

    @cached_property
    def out_degrees(self) -> Array:
        return freeze(np.bincount(self.sources, minlength=self.num_vertices))

    @cached_property
    def degrees(self) -> Array:
        """The number of edge ends at each vertex; a loop counts twice."""
        return freeze(self.in_degrees + self.out_degrees)

    @property
    def leaves(self) -> Array:
        """The vertices of degree one."""
        return np.flatnonzero(self.degrees == 1)

    @cached_property
    def components(self) -> Array:
        """The number of the connected component that each vertex lies in."""
        from scipy.sparse.csgraph import connected_components

        links = (np.ones(self.num_edges), (self.sources, self.targets))
        adjacency = sparse.csr_array(links, shape=(self.num_vertices,) * 2)
        return freeze(connected_components(adjacency, directed=False)[1])

    @property
    def num_components(self) -> int:
        return int(self.components.max(initial=-1)) + 1

    def incoming_edges(self, vertex: int) -> Array:
        return np.flatnonzero(self.targets == self._vertex(vertex))

    def outgoing_edges(self, vertex: int) -> Array:
        return np.flatnonzero(self.sources == self._vertex(vertex))

    def incident_edges(self, vertex: int) -> Array:
        """The edges that touch a vertex, each once."""
        return np.union1d(self.incoming_edges(vertex), self.outgoing_edges(vertex))

    def neighbours(self, vertex: int) -> Array:
        """The vertices one edge away; a loop makes a vertex its own neighbour."""
        before = self.sources[self.incoming_edges(vertex)]
        return np.union1d(before, self.targets[self.outgoing_edges(vertex)])

    def neighbouring_edges(self, edge: int) -> Array:
        """The other edges that share a vertex with this one."""
        touching = np.union1d(*(self.incident_edges(end) for end in self._ends(edge)))
        return touching[touching != edge]

    def shared_vertices(self, edge: int, other: int) -> Array:
        return np.intersect1d(self._ends(edge), self._ends(other))

    def edge_table(self) -> dict[str, Any]:
        """One row per edge, as columns that `pandas.DataFrame` accepts."""
        return {
            "source": self.sources,
            "target": self.targets,
            "length": self.lengths,
            "weight": self.weights,
            "potential": [str(v) if isinstance(v, Formula) else v for v in self.potential],
        }

    def vertex_table(self) -> dict[str, Any]:
        """One row per vertex, as columns that `pandas.DataFrame` accepts."""
        return {
            "name": self._names_or_numbers(),
            "degree": self.degrees,
            "condition": self.conditions,
            "component": self.components,
        }

    def _names_or_numbers(self) -> list[str]:
        return list(self.names or map(str, range(self.num_vertices)))

    def _vertex(self, vertex: int) -> int:
        return index_below(vertex, self.num_vertices, "vertex")

    def _edge(self, edge: int) -> int:
        return index_below(edge, self.num_edges, "edge")

    def _ends(self, edge: int) -> tuple[int, int]:
        edge = self._edge(edge)
        return int(self.sources[edge]), int(self.targets[edge])
