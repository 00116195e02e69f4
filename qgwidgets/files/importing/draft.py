"""A network on its way to becoming a graph: columns of numbers that are not yet checked."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...core.graph import QuantumGraph
from ...core.layout import Layout
from ...core.values import Array
from .network import Network

SHAPE_ATTRIBUTES = {"bends": "bend", "loop_angles": "loop_angle", "loop_radii": "loop_radius"}


@dataclass
class Vertices:
    names: list[str]
    conditions: list[float | str]
    positions: Array | None

    def keep(self, kept: Array) -> None:
        self.names = [self.names[v] for v in kept]
        self.conditions = [self.conditions[v] for v in kept]
        self.positions = None if self.positions is None else self.positions[kept]


@dataclass
class Draft:
    """Edge data stay in the file's order; `kept` lists the edges that remain."""

    network: Network
    vertices: Vertices
    sources: Array
    targets: Array
    lengths: Array
    formulas: list[str | None]
    weights: Array
    potentials: list[Any]
    paths: dict[int, Array]
    shapes: dict[str, Array]
    kept: Array = field(init=False)

    def __post_init__(self) -> None:
        self.kept = np.arange(len(self.sources))

    def describe(self, edges: Array) -> str:
        return self.network.describe([self.network.edges[edge] for edge in edges])

    def drop_edges(self, edges: Any) -> None:
        self.kept = self.kept[~np.isin(self.kept, edges)]

    def renumber(self, kept_vertices: Array, new_numbers: Array) -> None:
        self.vertices.keep(kept_vertices)
        self.sources[self.kept] = new_numbers[self.sources[self.kept]]
        self.targets[self.kept] = new_numbers[self.targets[self.kept]]

    def to_graph(self) -> QuantumGraph:
        kept, names = self.kept, self.vertices.names
        typed = any(self.formulas)
        return QuantumGraph(
            self.sources[kept],
            self.targets[kept],
            [self.formulas[e] or self.lengths[e] for e in kept] if typed else self.lengths[kept],
            weights=self.weights[kept],
            robin=self.vertices.conditions,
            potential=[self.potentials[edge] for edge in kept],
            layout=self._layout(),
            names=None if names == [str(v) for v in range(len(names))] else names,
            num_vertices=len(names),
        )

    def _layout(self) -> Layout | None:
        if self.vertices.positions is None:
            return None
        paths = {n: self.paths[e] for n, e in enumerate(self.kept.tolist()) if e in self.paths}
        shapes = {name: values[self.kept] for name, values in self.shapes.items()}
        return Layout(self.vertices.positions, paths=paths, **shapes)
