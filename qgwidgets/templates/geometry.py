"""Small pieces of geometry that the templates' layouts share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.graph import QuantumGraph
from ..core.layout import Layout
from .parameters import Length, Robin, Weights, values_of

Floats = NDArray[np.float64]
ORIGIN = np.zeros((1, 2))


def turns(count: int) -> Floats:
    """Equally spaced angles, anticlockwise from the positive x axis."""
    return 2 * np.pi * np.arange(count) / count


def polar(radii: ArrayLike, angles: ArrayLike) -> Floats:
    """Points (r cos θ, r sin θ)."""
    return np.stack([np.multiply(radii, np.cos(angles)), np.multiply(radii, np.sin(angles))], -1)


def drawn_sizes(lengths: Sequence[Length]) -> Floats:
    """Lengths to scale, except that short edges stay visible and half-lines end."""
    sizes = values_of(lengths)
    finite = np.isfinite(sizes)
    longest = sizes[finite].max() if finite.any() else 4.0
    return np.where(finite, np.maximum(sizes, longest / 12), longest)


def fan(count: int, height: float = 1.0) -> Floats:
    """Bends that space parallel edges evenly; at height 1 the outer two make a circle."""
    heights = np.linspace(height, -height, count) if count > 1 else np.zeros(1)
    return 4 * np.arctan(heights)


def assemble(
    edges: ArrayLike,
    lengths: Any,
    positions: ArrayLike,
    robin: Robin,
    weights: Weights,
    **shapes: Any,
) -> QuantumGraph:
    """A graph from (source, target) rows. An edge is straight unless `shapes` says otherwise."""
    sources, targets = np.asarray(edges).T
    shapes.setdefault("bends", np.zeros(len(sources)))
    layout = Layout(np.asarray(positions, dtype=float), **shapes)
    return QuantumGraph(sources, targets, lengths, weights=weights, robin=robin, layout=layout)


def pairs(sources: ArrayLike, targets: ArrayLike) -> NDArray[np.intp]:
    """(source, target) rows from two arrays that broadcast."""
    return np.stack(np.broadcast_arrays(sources, targets), -1).reshape(-1, 2)
