"""Place vertices so that distances in the picture follow distances on the graph.

Pivot multidimensional scaling (Brandes and Pich, 2006) gives a first placement at any size.
Stress majorization (Gansner, Koren and North, 2004) then refines the smaller components.
"""

import numpy as np
from scipy import sparse

from ..values import Array

_PIVOTS = 30
_LARGEST_REFINED = 400
_SEED = 1


def automatic_positions(sources: Array, targets: Array, lengths: Array, components: Array) -> Array:
    """Planar positions, the same on every run, with the components set out in rows."""
    positions = np.zeros((len(components), 2))
    if not len(components):
        return positions
    drawn, typical = _drawn_lengths(lengths)
    adjacency = _shortest_links(sources, targets, drawn, len(components))
    order = np.argsort(components, kind="stable")
    groups = np.split(order, np.cumsum(np.bincount(components))[:-1])
    pieces = [_place_component(adjacency[group][:, group]) for group in groups]
    for group, piece in zip(groups, _packed(pieces, 1.3 * typical), strict=True):
        positions[group] = piece
    return positions - positions.mean(axis=0)


def _drawn_lengths(lengths: Array) -> tuple[Array, float]:
    """Extreme lengths are tamed, so that no edge vanishes or squeezes the rest."""
    finite = lengths[np.isfinite(lengths)]
    typical = float(np.median(finite)) if len(finite) else 5.0
    tamed = np.clip(lengths, typical / 3, typical * 4)
    return np.where(np.isinf(lengths), 1.5 * typical, tamed), typical


def _shortest_links(sources: Array, targets: Array, drawn: Array, count: int) -> sparse.csr_array:
    by_length = np.argsort(drawn, kind="stable")
    by_length = by_length[(sources != targets)[by_length]]
    low, high = np.minimum(sources, targets)[by_length], np.maximum(sources, targets)[by_length]
    first = np.unique(low * count + high, return_index=True)[1]
    return sparse.csr_array((drawn[by_length][first], (low[first], high[first])), (count, count))


def _place_component(adjacency: sparse.csr_array) -> Array:
    from scipy.sparse.csgraph import dijkstra

    count = adjacency.shape[0]
    if count <= 2:
        return np.array([[0, 0], [adjacency.sum(), 0]], float)[:count]
    points = _pivot_scaling(adjacency)
    if count <= _LARGEST_REFINED:
        distances = dijkstra(adjacency, directed=False)
        noise = np.random.default_rng(_SEED).normal(size=(6 if count < 40 else 1, count, 2))
        # Symmetric vertices start on top of each other; noise parts them.
        sizes = np.geomspace(0.05, 3, 6) * np.median(adjacency.data)
        tries = [_majorize(points + s * n, distances) for s, n in zip(sizes, noise, strict=False)]
        points = min(tries, key=lambda attempt: round(attempt[0], 3))[1]
    points -= points.mean(axis=0)
    points = points @ np.linalg.svd(points, full_matrices=False)[2].T  # Widest along x.
    return points * np.where(points[0] > 0, -1, 1)


def _pivot_scaling(adjacency: sparse.csr_array) -> Array:
    from scipy.sparse.csgraph import dijkstra

    rows = [dijkstra(adjacency, directed=False, indices=0)]
    nearest = rows[0]
    for _ in range(min(_PIVOTS, len(nearest)) - 1):
        rows.append(dijkstra(adjacency, directed=False, indices=int(nearest.argmax())))
        nearest = np.minimum(nearest, rows[-1])
    squares = np.array(rows).T ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    directions, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    points = directions[:, :2] * np.sqrt(sizes[:2])
    starts, ends = adjacency.nonzero()
    return points * adjacency.sum() / np.linalg.norm(points[starts] - points[ends], axis=1).sum()


def _majorize(points: Array, distances: Array) -> tuple[float, Array]:
    """Lower the stress Σ (|pᵢ − pⱼ|/dᵢⱼ − 1)², and return it with the points."""
    count = len(points)
    closeness = 1 / (distances + np.diag(np.full(count, np.inf)))
    weights = closeness**2
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + weights.mean())
    z, stress = points @ [1, 1j], np.inf
    for _ in range(300 if count < 100 else 80):
        differences = z[:, None] - z
        gaps = np.maximum(np.abs(differences), 1e-300)
        previous, stress = stress, float(((gaps * closeness - 1) ** 2).sum() - count)
        if previous - stress < 1e-7 * count:
            break
        z = inverse @ (differences / gaps * closeness).sum(axis=1)
    return stress, np.column_stack([z.real, z.imag])


def _packed(pieces: list[Array], gap: float) -> list[Array]:
    sizes = [np.ptp(piece, axis=0) + gap for piece in pieces]
    width = 1.5 * np.sqrt(sum(size.prod() for size in sizes))
    placed, x, y, row_height = [], 0.0, 0.0, 0.0
    for piece, size in zip(pieces, sizes, strict=True):
        if x > 0 and x + size[0] > width:
            x, y, row_height = 0.0, y - row_height, 0.0
        placed.append(piece - [piece[:, 0].min() - x, piece[:, 1].max() - y])
        x, row_height = x + size[0], max(row_height, size[1])
    return placed
