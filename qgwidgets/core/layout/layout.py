"""Vertex positions and edge shapes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from ..values import Array, Immutable, frozen, index_below

HINTS = ("bends", "loop_angles", "loop_radii")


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
            positions=checked_points(positions, "A layout's positions", (2, 3)),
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
        path = checked_points(points, f"The path of edge {edge}", (self.dimension,))
        if len(path) < 2:
            raise InputError(f"The path of edge {edge} needs two points or more.")
        return path

    def hints(self, num_edges: int) -> dict[str, Array]:
        """Writable copies of the three per-edge lists, with NaN for "automatic"."""
        given = {name: getattr(self, name) for name in HINTS}
        return {
            name: np.full(num_edges, np.nan) if hint is None else hint.copy()
            for name, hint in given.items()
        }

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


def check_fits(layout: Layout, num_vertices: int, num_edges: int) -> None:
    """Raise InputError unless the layout suits a graph of this size."""
    if len(layout.positions) != num_vertices:
        raise InputError(
            f"The layout has {len(layout.positions)} positions for {num_vertices} vertices."
        )
    for name in HINTS:
        if (hint := getattr(layout, name)) is not None and len(hint) != num_edges:
            raise InputError(f"The layout has {len(hint)} {name} for {num_edges} edges.")
    for edge in layout.paths:
        index_below(edge, num_edges, "edge")


def _floats(values: Any, name: str) -> Array:
    try:
        return frozen(values, float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be an array of numbers.") from None


def checked_points(values: Any, name: str, dimensions: tuple[int, ...]) -> Array:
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
