"""How a layout follows its graph's edits."""

from typing import Any

import numpy as np

from ..values import Array
from .curves import path_fractions, points_along
from .layout import HINTS, Layout, checked_points


def moved(layout: Layout, vertex: int, position: Any, sources: Array, targets: Array) -> Layout:
    """With one vertex elsewhere; the polylines that end on it stretch to follow."""
    positions, paths = layout.positions.copy(), layout.paths
    positions[vertex] = _place(layout, position, positions[vertex])
    shift = positions[vertex] - layout.positions[vertex]
    for edge in paths.keys() & set(np.flatnonzero((sources == vertex) | (targets == vertex))):
        along = path_fractions(paths[edge])
        pull = (sources[edge] == vertex) * (1 - along) + (targets[edge] == vertex) * along
        paths[edge] = paths[edge] + pull[:, None] * shift
    return _changed(layout, positions=positions, paths=paths)


def with_vertex_at(layout: Layout, position: Any) -> Layout:
    beside = np.zeros(layout.dimension)
    if position is None and len(layout.positions):
        beside = layout.positions.mean(axis=0)
        beside[0] = layout.positions[:, 0].max() + (np.ptp(layout.positions) / 4 or 1)
    added = beside if position is None else _place(layout, position, beside)
    return _changed(layout, positions=np.vstack([layout.positions, added]))


def with_new_edge(layout: Layout, num_edges: int) -> Layout:
    hints = layout.hints(num_edges)
    return _changed(layout, **{name: np.append(hint, np.nan) for name, hint in hints.items()})


def keeping(layout: Layout, vertices: Array, edges: Array) -> Layout:
    """With only the vertices and edges that the two masks select."""
    renumbered = np.cumsum(edges) - 1
    return Layout(
        layout.positions[vertices],
        paths={int(renumbered[e]): path for e, path in layout.paths.items() if edges[e]},
        **{name: hint[edges] for name, hint in layout.hints(len(edges)).items()},
    )


def with_reversed_edge(layout: Layout, edge: int, shapes: Layout, is_loop: bool) -> Layout:
    assert shapes.bends is not None
    bends, paths = layout.hints(len(shapes.bends))["bends"], layout.paths
    bends[edge] = (-1 if shapes.bends[edge] > 0 else 1) if is_loop else -bends[edge]
    if edge in paths:
        paths[edge] = paths[edge][::-1]
    return _changed(layout, bends=bends, paths=paths)


def with_split_edge(
    layout: Layout, edge: int, fraction: float, shapes: Layout, source: int, target: int
) -> Layout:
    """With a vertex on the edge, and both parts lying where the whole one did."""
    assert shapes.bends is not None
    count = len(shapes.bends)
    ends = np.full(count, source), np.full(count, target)
    point = points_along(shapes, *ends, np.array(edge), fraction)
    split = with_new_edge(with_vertex_at(layout, point), count)
    bends, paths = split.hints(count + 1)["bends"], layout.paths
    bend = shapes.bends[edge]
    if source == target:
        bend = 2 * np.pi if bend > 0 else -2 * np.pi
    bends[[edge, count]] = (bend * fraction, bend * (1 - fraction)) if bend else np.nan
    if edge in paths:
        before = path_fractions(paths[edge]) < fraction
        paths[count] = np.vstack([point, paths[edge][~before]])
        paths[edge] = np.vstack([paths[edge][before], point])
    return _changed(split, bends=bends, paths=paths)


def _place(layout: Layout, position: Any, default: Array) -> Array:
    """A full position; two coordinates in a 3-D layout leave the height alone."""
    given = checked_points([position], "A position", (2, layout.dimension))[0]
    return np.concatenate([given, default[len(given) :]])


def _changed(layout: Layout, **changes: Any) -> Layout:
    current = {name: getattr(layout, name) for name in ("positions", "paths", *HINTS)}
    return Layout(**current | changes)
