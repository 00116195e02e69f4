"""Choose how many points each edge gets."""

from typing import Any

import numpy as np

from ..errors import InputError, LimitError
from ..formulas import parse_number
from ..graph import QuantumGraph
from ..limits import limits
from ..values import Array, is_sequence, numbers_each
from .grid import SCHEMES, Discretization

METHODS = tuple(SCHEMES)

_PAPER_DEFAULT = 20
_FEWEST_CELLS = 4
_MOST_CHEBYSHEV_POINTS = 2000


def discretize(
    graph: QuantumGraph, method: str, n: Any = None, half_line_scale: float | None = None
) -> Discretization:
    if not isinstance(method, str) or method.lower() not in METHODS:
        raise InputError(f'The method must be "uniform" or "chebyshev", not {method!r}.')
    if not graph.num_edges:
        raise InputError("The graph has no edge to put a grid on.")
    method, unit = method.lower(), natural_unit(graph)
    scale = 5 * unit if half_line_scale is None else _positive(half_line_scale, "half_line_scale")
    if is_sequence(n):
        counts = _whole(numbers_each(n, graph.num_edges, "n", "edge"))
        n = tuple(int(count) for count in counts)
    elif method == "uniform":
        density = _PAPER_DEFAULT / unit if n is None else _positive(n, "n")
        cells = density * np.where(graph.half_lines, 2 * scale, graph.lengths)
        counts = np.maximum(np.ceil(cells * (1 - 1e-12)), _FEWEST_CELLS)
    elif n is None:
        counts = np.clip(8 * np.ceil(2 + graph.lengths / unit / 2), 24, 200)
        counts[graph.half_lines] = 80
    else:
        counts = _whole(np.full(graph.num_edges, _positive(n, "n")))
    _check_size(method, counts)
    return Discretization(graph, method, counts.astype(np.intp), scale, n, half_line_scale)


def natural_unit(graph: QuantumGraph) -> float:
    """1 for a graph on the paper's scale; otherwise its mean edge length."""
    finite = graph.lengths[~graph.half_lines]
    if not len(finite):
        return 1.0
    mean = float(finite.mean())
    on_scale = 0.5 <= mean <= 1 or (1 < mean <= 40 and finite.sum() <= 1000)
    return 1.0 if on_scale else mean


def _positive(value: Any, name: str) -> float:
    try:
        number = parse_number(value)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None
    if number <= 0:
        raise InputError(f"{name} must be positive, not {number:g}.")
    return number


def _whole(counts: Array) -> Array:
    for count in counts[(counts < 2) | (counts != counts.round())]:
        raise InputError(f"n counts an edge's points: a whole number from 2, not {count:g}.")
    return counts


def _check_size(method: str, counts: Array) -> None:
    limits.check("unknowns", (counts + 2).sum())
    if method == "chebyshev":
        if counts.max() > _MOST_CHEBYSHEV_POINTS:
            raise LimitError(
                f"Rounding ruins Chebyshev collocation past {_MOST_CHEBYSHEV_POINTS} points on "
                "an edge. Use fewer, or split the edge."
            )
        limits.check("stored_values", 3 * (counts**2).sum())
