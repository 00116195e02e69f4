"""Edits, each of which returns a new graph."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

import numpy as np

from ..errors import FormulaError, InputError
from ..formulas import Formula, parse_number
from ..layout import Layout
from ..layout import edits as layouts
from ..values import Array, indices_below
from .arguments import Potential
from .geometry import GraphGeometry

_EDGE_COLUMNS = ("sources", "targets", "lengths", "weights", "potential")


class GraphEdits(GraphGeometry):
    def replace(self, **arguments: Any) -> Self:
        """A copy with some of the constructor's arguments changed, such as `robin=1`."""
        return type(self)(**(self._arguments() | arguments))

    def with_layout(self, layout: Layout | Any) -> Self:
        """The same graph, drawn by a Layout, at given vertex positions, or (None) automatically."""
        return self.replace(layout=layout)

    def with_edge(
        self, edge: int, *, length: Any = None, weight: Any = None, potential: Any = None
    ) -> Self:
        """Change an edge's length, weight or potential."""
        edge, arguments = self._edge(edge), self._arguments()
        for column, value in (("lengths", length), ("weights", weight), ("potential", potential)):
            if value is not None:
                arguments[column][edge] = value
        return type(self)(**arguments | {"layout": self._layout_to_keep()})

    def with_vertex(
        self,
        vertex: int,
        *,
        robin: Any = None,
        position: Sequence[float] | None = None,
        name: str | None = None,
    ) -> Self:
        """Change a vertex's condition, its place in the picture, or its name."""
        vertex, arguments = self._vertex(vertex), self._arguments()
        if robin is not None:
            arguments["robin"][vertex] = robin
        if position is not None:
            arguments["layout"] = layouts.moved(
                self.layout, vertex, position, self.sources, self.targets
            )
        if name is not None:
            arguments["names"] = self._names_or_numbers()
            arguments["names"][vertex] = name
        edited = type(self)(**arguments)
        if robin is not None and edited.dirichlet[vertex] and str(robin).lower() != "dirichlet":
            raise InputError(f"Vertex {vertex} is the far end of a half-line, so it is Dirichlet.")
        return edited

    def add_vertex(self, position: Sequence[float] | None = None, *, robin: Any = 0) -> Self:
        """Add a lone vertex, numbered last."""
        arguments = self._arguments_with_vertex(robin)
        if position is not None or self._given_layout is not None:
            arguments["layout"] = layouts.with_vertex_at(self.layout, position)
        return type(self)(**arguments)

    def add_edge(
        self, source: int, target: int, length: Any = 1, *, weight: Any = 1, potential: Any = 0
    ) -> Self:
        """Add an edge between existing vertices, numbered last."""
        row = (self._vertex(source), self._vertex(target), length, weight, potential)
        arguments = _with_edge_row(self._arguments(), row)
        if self._given_layout is not None:
            arguments["layout"] = layouts.with_new_edge(self.layout, self.num_edges)
        return type(self)(**arguments)

    def remove_edges(self, edges: int | Iterable[int]) -> Self:
        """Remove edges; later ones move up, and every vertex stays."""
        return self._keeping(
            np.ones(self.num_vertices, bool), ~_mask(edges, self.num_edges, "edge")
        )

    def remove_vertices(self, vertices: int | Iterable[int]) -> Self:
        """Remove vertices with their edges; the rest are renumbered in order."""
        kept = ~_mask(vertices, self.num_vertices, "vertex")
        return self._keeping(kept, kept[self.sources] & kept[self.targets])

    def reverse_edge(self, edge: int) -> Self:
        """Swap an edge's ends. Its potential is mirrored, so the spectrum does not change."""
        source, target = self._ends(edge)
        if self.half_lines[edge]:
            raise InputError("A half-line always points away from its finite end.")
        arguments = self._arguments()
        arguments["sources"][edge], arguments["targets"][edge] = target, source
        length = arguments["lengths"][edge]
        arguments["potential"][edge] = _moved(self.potential[edge], length, mirror=True)
        arguments["layout"] = layouts.with_reversed_edge(
            self.layout, edge, self.shapes, source == target
        )
        return type(self)(**arguments)

    def split_edge(self, edge: int, fraction: float = 0.5) -> Self:
        """Put a Kirchhoff vertex on an edge, which leaves the spectrum unchanged.

        The first part keeps the edge's number; the new vertex and the second part come last.
        A half-line is cut at that fraction of its length in the picture.
        """
        source, target = self._ends(edge)
        fraction = parse_number(fraction)
        if not 0 < fraction < 1:
            raise InputError(f"The fraction must lie strictly between 0 and 1, not {fraction:g}.")
        first, second = self._parts_of_length(edge, fraction)
        arguments = self._arguments_with_vertex(0)
        arguments["targets"][edge], arguments["lengths"][edge] = self.num_vertices, first
        rest = _moved(self.potential[edge], first, mirror=False)
        row = (self.num_vertices, target, second, self.weights[edge], rest)
        arguments["layout"] = layouts.with_split_edge(
            self.layout, edge, fraction, self.shapes, source, target
        )
        return type(self)(**_with_edge_row(arguments, row))

    def _parts_of_length(self, edge: int, fraction: float) -> tuple[Any, Any]:
        length, typed = float(self.lengths[edge]), self.length_formulas[edge]
        if self.half_lines[edge]:
            ends = self.layout.positions[list(self._ends(edge))]
            return fraction * (float(np.linalg.norm(ends[1] - ends[0])) or 1.0), length
        if typed and fraction == 0.5 and len(typed) < 40:
            return _halved(typed), _halved(typed)
        return fraction * length, (1 - fraction) * length

    def _layout_to_keep(self) -> Layout | None:
        """An automatic layout that has been seen stays put while lengths change."""
        return self.__dict__.get("layout", self._given_layout)

    def _arguments(self) -> dict[str, Any]:
        lengths = zip(self.length_formulas, self.lengths.tolist(), strict=True)
        return {
            "sources": self.sources.tolist(),
            "targets": self.targets.tolist(),
            "lengths": [typed or length for typed, length in lengths],
            "weights": self.weights.tolist(),
            "robin": self.conditions,
            "potential": list(self.potential),
            "layout": self._given_layout,
            "names": self.names,
            "num_vertices": self.num_vertices,
        }

    def _arguments_with_vertex(self, robin: Any) -> dict[str, Any]:
        arguments = self._arguments()
        arguments["robin"].append(robin)
        arguments["num_vertices"] += 1
        if self.names is not None:
            taken, number = set(self.names), self.num_vertices
            while str(number) in taken:
                number += 1
            arguments["names"] = (*self.names, str(number))
        return arguments

    def _keeping(self, vertices: Array, edges: Array) -> Self:
        arguments, renumbered = self._arguments(), np.cumsum(vertices) - 1
        arguments["sources"] = renumbered[self.sources]
        arguments["targets"] = renumbered[self.targets]
        for columns, kept in ((_EDGE_COLUMNS, edges), (("robin", "names"), vertices)):
            for column in columns:
                if arguments[column] is not None:
                    arguments[column] = [arguments[column][i] for i in np.flatnonzero(kept)]
        layout = self._layout_to_keep()
        arguments["layout"] = layout and layouts.keeping(layout, vertices, edges)
        return type(self)(**arguments | {"num_vertices": int(vertices.sum())})


def _halved(typed: str) -> str:
    """Half of a typed length, still exact, and tidy for fractions and multiples of π."""
    simple = re.fullmatch(r"(?:([0-9]+)\*?)?(pi|π)?(?:/([0-9]+))?", typed.replace(" ", ""))
    if simple is None:
        return f"({typed})/2"
    top, bottom = Fraction(int(simple[1] or 1), 2 * int(simple[3] or 1)).as_integer_ratio()
    factors = [str(top)] * (top != 1 or not simple[2]) + [simple[2]] * bool(simple[2])
    return "*".join(factors) + (f"/{bottom}" if bottom > 1 else "")


def _with_edge_row(arguments: dict[str, Any], row: tuple[Any, ...]) -> dict[str, Any]:
    added = zip(_EDGE_COLUMNS, row, strict=True)
    return arguments | {column: [*arguments[column], value] for column, value in added}


def _mask(chosen: int | Iterable[int], count: int, owner: str) -> Array:
    mask = np.zeros(count, bool)
    mask[indices_below(list(chosen) if isinstance(chosen, Iterable) else chosen, count, owner)] = 1
    return mask


@dataclass(frozen=True)
class _MovedCallable:
    """x ↦ function(origin + direction·x); a class, so that it pickles."""

    function: Callable[[Array], Any]
    origin: float
    direction: int

    def __call__(self, x: Array) -> Any:
        return self.function(self.origin + self.direction * x)


def _moved(potential: Potential, origin: float | str, *, mirror: bool) -> Potential:
    """The potential in the coordinate that starts at `origin`, running backwards if `mirror`."""
    if isinstance(potential, Formula):
        argument = f"{origin} {'-' if mirror else '+'} x"
        if mirror:
            with suppress(FormulaError):  # Reversing twice gives back what was typed.
                original = Formula(potential.text.replace(f"({argument})", "x"))
                if original.substitute("x", argument) == potential:
                    return original
        return potential.substitute("x", argument)
    if callable(potential):
        return _MovedCallable(potential, parse_number(origin), -1 if mirror else 1)
    return potential
