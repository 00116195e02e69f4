"""Vertex positions and edge shapes, and how they follow a graph's edits."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from ..values import Array, Immutable, frozen, index_below
from .curves import path_fractions, points_along

_HINTS = ("bends", "loop_angles", "loop_radii")


class Layout(Immutable):
    """Where the vertices lie, in 2-D or 3-D, and the shape of each edge.

    The three lists have one entry per edge; NaN or None leaves the choice to the library.

    Args:
        positions: one row per vertex.
        bends: the central angle of a circular arc. 0 is straight, and +π a semicircle to the
            left of the edge's direction. A loop runs clockwise if its bend is positive.
        loop_angles: the direction from a loop's vertex to its centre, in radians.
        loop_radii: the radius of a loop.
        paths: {edge: points} for edges that are drawn as a given polyline.
    """

    positions: Array
    bends: Array | None
    loop_angles: Array | None
    loop_radii: Array | None
    _paths: dict[int, Array]

    def __init__(
        self,
        positions: Any,
        *,
        bends: Any = None,
        loop_angles: Any = None,
        loop_radii: Any = None,
        paths: Mapping[int, Any] | None = None,
    ) -> None:
        self._set(
            positions=_points(positions, "A layout's positions", (2, 3)),
            bends=_hint(bends, "bends"),
            loop_angles=_hint(loop_angles, "loop_angles"),
            loop_radii=_hint(loop_radii, "loop_radii"),
        )
        self._set(_paths={e: self._path(e, points) for e, points in (paths or {}).items()})

    @property
    def dimension(self) -> int:
        return int(self.positions.shape[1])

    @property
    def paths(self) -> dict[int, Array]:
        return dict(self._paths)

    def _path(self, edge: int, points: Any) -> Array:
        path = _points(points, f"The path of edge {edge}", (self.dimension,))
        if len(path) < 2:
            raise InputError(f"The path of edge {edge} needs two points or more.")
        return path

    def check_fits(self, num_vertices: int, num_edges: int) -> None:
        """Raise InputError unless the layout suits a graph of this size."""
        if len(self.positions) != num_vertices:
            raise InputError(
                f"The layout has {len(self.positions)} positions for {num_vertices} vertices."
            )
        for name in _HINTS:
            if (hint := getattr(self, name)) is not None and len(hint) != num_edges:
                raise InputError(f"The layout has {len(hint)} {name} for {num_edges} edges.")
        for edge in self._paths:
            index_below(edge, num_edges, "edge")

    def hints(self, num_edges: int) -> dict[str, Array]:
        """Writable copies of the three per-edge lists, with NaN for "automatic"."""
        given = {name: getattr(self, name) for name in _HINTS}
        return {
            name: np.full(num_edges, np.nan) if hint is None else hint.copy()
            for name, hint in given.items()
        }

    def moved(self, vertex: int, position: Any, sources: Array, targets: Array) -> "Layout":
        """With one vertex elsewhere; the polylines that end on it stretch to follow."""
        positions, paths = self.positions.copy(), self.paths
        positions[vertex] = self._place(position, positions[vertex])
        shift = positions[vertex] - self.positions[vertex]
        for edge in paths.keys() & set(np.flatnonzero((sources == vertex) | (targets == vertex))):
            along = path_fractions(paths[edge])
            pull = (sources[edge] == vertex) * (1 - along) + (targets[edge] == vertex) * along
            paths[edge] = paths[edge] + pull[:, None] * shift
        return self._changed(positions=positions, paths=paths)

    def with_vertex_at(self, position: Any) -> "Layout":
        beside = np.zeros(self.dimension)
        if position is None and len(self.positions):
            beside = self.positions.mean(axis=0)
            beside[0] = self.positions[:, 0].max() + (np.ptp(self.positions) / 4 or 1)
        added = beside if position is None else self._place(position, beside)
        return self._changed(positions=np.vstack([self.positions, added]))

    def with_new_edge(self, num_edges: int) -> "Layout":
        hints = self.hints(num_edges)
        return self._changed(**{name: np.append(hint, np.nan) for name, hint in hints.items()})

    def keeping(self, vertices: Array, edges: Array) -> "Layout":
        """With only the vertices and edges that the two masks select."""
        renumbered = np.cumsum(edges) - 1
        return Layout(
            self.positions[vertices],
            paths={int(renumbered[e]): path for e, path in self._paths.items() if edges[e]},
            **{name: hint[edges] for name, hint in self.hints(len(edges)).items()},
        )

    def with_reversed_edge(self, edge: int, shapes: "Layout", is_loop: bool) -> "Layout":
        assert shapes.bends is not None
        bends, paths = self.hints(len(shapes.bends))["bends"], self.paths
        bends[edge] = (-1 if shapes.bends[edge] > 0 else 1) if is_loop else -bends[edge]
        if edge in paths:
            paths[edge] = paths[edge][::-1]
        return self._changed(bends=bends, paths=paths)

    def with_split_edge(
        self, edge: int, fraction: float, shapes: "Layout", source: int, target: int
    ) -> "Layout":
        """With a vertex on the edge, and both parts lying where the whole one did."""
        assert shapes.bends is not None
        count = len(shapes.bends)
        ends = np.full(count, source), np.full(count, target)
        point = points_along(shapes, *ends, np.array(edge), fraction)
        split = self.with_vertex_at(point).with_new_edge(count)
        bends, paths = split.hints(count + 1)["bends"], self.paths
        bend = shapes.bends[edge]
        if source == target:
            bend = 2 * np.pi if bend > 0 else -2 * np.pi
        bends[[edge, count]] = (bend * fraction, bend * (1 - fraction)) if bend else np.nan
        if edge in paths:
            before = path_fractions(paths[edge]) < fraction
            paths[count] = np.vstack([point, paths[edge][~before]])
            paths[edge] = np.vstack([paths[edge][before], point])
        return split._changed(bends=bends, paths=paths)

    def _place(self, position: Any, default: Array) -> Array:
        """A full position; two coordinates in a 3-D layout leave the height alone."""
        given = _points([position], "A position", (2, self.dimension))[0]
        return np.concatenate([given, default[len(given) :]])

    def _changed(self, **changes: Any) -> "Layout":
        current = {name: getattr(self, name) for name in ("positions", "paths", *_HINTS)}
        return Layout(**current | changes)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Layout):
            return NotImplemented
        count = max(len(h) for x in (self, other) for h in x.hints(0).values())
        mine, theirs = (
            {"positions": x.positions, **x.hints(count)} | x._paths for x in (self, other)
        )
        return mine.keys() == theirs.keys() and all(
            np.array_equal(mine[key], theirs[key], equal_nan=True) for key in mine
        )

    def __hash__(self) -> int:
        return hash((self.positions + 0.0).tobytes())

    def __repr__(self) -> str:
        return f"<Layout: {len(self.positions)} vertices in {self.dimension}-D>"


def _floats(values: Any, name: str) -> Array:
    try:
        return frozen(values, float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be an array of numbers.") from None


def _points(values: Any, name: str, dimensions: tuple[int, ...]) -> Array:
    points = _floats(values, name)
    if points.shape == (0,):
        points = points.reshape(0, dimensions[0])
    if points.ndim != 2 or points.shape[1] not in dimensions or not np.isfinite(points).all():
        sizes = " or ".join(map(str, dict.fromkeys(dimensions)))
        raise InputError(f"{name} must have {sizes} finite coordinates a point.")
    return points


def _hint(values: Any, name: str) -> Array | None:
    if values is None:
        return None
    hint = _floats(values, name)
    if hint.ndim != 1 or np.isinf(hint).any():
        raise InputError(f"{name} must list one finite number, or NaN, per edge.")
    return hint
