"""Points on straight edges, arcs, loops and polylines."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..values import Array

if TYPE_CHECKING:
    from .layout import Layout

# A full turn has no circle through two distinct points.
_LARGEST_BEND = 2 * np.pi - 1e-3


def points_along(
    shapes: "Layout", sources: Array, targets: Array, edges: Array, fractions: Any
) -> Array:
    """The points at the given fractions of the edges' drawn lengths."""
    assert shapes.bends is not None
    edges, fractions = np.broadcast_arrays(edges, np.asarray(fractions, float))
    shape = edges.shape
    edges, fractions = edges.ravel(), fractions.ravel()
    starts = shapes.positions[sources[edges]]
    chords = shapes.positions[targets[edges]] - starts
    offsets = fractions[:, None] * chords
    loops = (sources == targets)[edges]
    if (arcs := (shapes.bends[edges] != 0) & ~loops).any():
        offsets[arcs] = _arc(chords[arcs], shapes.bends[edges[arcs]], fractions[arcs])
    if loops.any():
        offsets[loops, :2] = _loop(shapes, edges[loops], fractions[loops])
    points = starts + offsets
    if paths := shapes.paths:
        _follow_paths(points, paths, edges, fractions)
    return points.reshape(*shape, shapes.dimension)


def path_fractions(path: Array) -> Array:
    """How far along a polyline each of its corners lies, from 0 to 1."""
    along = np.concatenate([[0], np.linalg.norm(np.diff(path, axis=0), axis=1).cumsum()])
    return along / along[-1] if along[-1] > 0 else np.linspace(0, 1, len(path))


def _arc(chords: Array, bends: Array, fractions: Array) -> Array:
    half = np.clip(bends, -_LARGEST_BEND, _LARGEST_BEND) / 2
    reach, turn = np.sin(half * fractions) / np.sin(half), half * (1 - fractions)
    return (reach * np.cos(turn))[:, None] * chords + (reach * np.sin(turn))[:, None] * _left(
        chords
    )


def _left(chords: Array) -> Array:
    """Vectors as long as the chords, horizontal, and a quarter turn to their left."""
    left = np.zeros_like(chords)
    left[:, 0], left[:, 1] = -chords[:, 1], chords[:, 0]
    left[~left.any(axis=1), 0] = 1  # A vertical chord has no left.
    return left * (np.linalg.norm(chords, axis=1) / np.linalg.norm(left, axis=1))[:, None]


def _loop(shapes: "Layout", edges: Array, fractions: Array) -> Array:
    assert not (shapes.bends is None or shapes.loop_radii is None or shapes.loop_angles is None)
    centres = shapes.loop_radii[edges] * np.exp(1j * shapes.loop_angles[edges])
    sense = np.where(shapes.bends[edges] > 0, -1, 1)
    offsets = centres * (1 - np.exp(2j * np.pi * sense * fractions))
    return np.column_stack([offsets.real, offsets.imag])


def _follow_paths(points: Array, paths: dict[int, Array], edges: Array, fractions: Array) -> None:
    """Interpolate every polyline at once, by laying them end to end with edge e on [2e, 2e+1]."""
    order = sorted(paths)
    knots = np.concatenate([2 * edge + path_fractions(paths[edge]) for edge in order])
    corners = np.concatenate([paths[edge] for edge in order])
    chosen = np.isin(edges, order)
    places = 2 * edges[chosen] + np.clip(fractions[chosen], 0, 1)
    for axis in range(points.shape[1]):
        points[chosen, axis] = np.interp(places, knots, corners[:, axis])
