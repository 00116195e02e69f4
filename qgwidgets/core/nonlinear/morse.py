"""The Morse index, where an eigenvalue that should be 0 is not quite 0.

A pulse far from every vertex can slide, so L₊ has an eigenvalue that is 0, or too small to
compute. The grid puts it on either side, at the level of rounding or of its own error.
"""

from typing import TYPE_CHECKING

import numpy as np

from ..errors import ConvergenceError, LimitError
from ..function import GraphFunction
from ..values import Array
from .corrector import correct, on_plane
from .jacobian import Jacobian, Scales, coefficient, coefficient_rate, count_above, scales_of
from .modes import Modes, improve, modes_within

if TYPE_CHECKING:
    from .nls import NLS

_SLUGGISH = 0.05


def index_range(nls: "NLS", state: Array, tangent: Array | None = None) -> tuple[int, int]:
    """The least and greatest number of positive eigenvalues that L₊ may have."""
    grid, b = nls.grid, coefficient(nls, state)
    scales = scales_of(nls, state[:-1], state[-1])
    window = grid_noise(nls, state, scales)
    surely, perhaps = count_above(grid, b, window), count_above(grid, b, -window)
    if surely == perhaps:
        return surely, perhaps
    modes = modes_within(grid, b, window, scales.rounding)
    modes = modes.chosen(np.arange(min(perhaps - surely, len(modes.values))))
    if tangent is None:
        tangent = np.append(Jacobian(grid, b, damping=scales.rounding).solve(-state[:-1]), 1)
    signed = np.abs(modes.values) > scales.rounding
    signed[signed] = ~are_artefacts(nls, state, tangent, modes.chosen(signed))
    positive = modes.values > 0
    return surely + int((signed & positive).sum()), perhaps - int((signed & ~positive).sum())


def grid_noise(nls: "NLS", state: Array, scales: Scales) -> float:
    """A generous bound on the error of a small eigenvalue."""
    error = min(5 * nls.grid.relative_error(state[:-1]), 0.1)
    return scales.rounding + error * scales.strength


def are_artefacts(nls: "NLS", state: Array, tangent: Array, modes: Modes) -> Array:
    """Which eigenvalues owe their size, and their motion along the branch, to the grid alone.

    Such an eigenvalue barely moves as the wave changes, and shrinks when the grid is refined.
    """
    b_rate = coefficient_rate(nls, state, tangent)
    rates, fastest = modes.rates(nls.grid, b_rate), modes.rates(nls.grid, np.abs(b_rate))
    suspects = np.abs(rates) < _SLUGGISH * fastest
    if not suspects.any():
        return suspects
    scales = scales_of(nls, state[:-1], state[-1])
    try:
        fine_values, fine_rates = _on_finer_grid(nls, state, tangent, modes, scales)
    except (ConvergenceError, LimitError):
        return np.zeros_like(suspects)
    distance = 0.3 * scales.strength / np.maximum(fastest, 1e-300)
    coarse = np.abs(modes.values) + distance * np.abs(rates)
    return suspects & (np.abs(fine_values) + distance * np.abs(fine_rates) < 0.45 * coarse)


def _on_finer_grid(
    nls: "NLS", state: Array, tangent: Array, modes: Modes, scales: Scales
) -> tuple[Array, Array]:
    """The same modes' eigenvalues and rates, at twice the resolution."""
    fine = type(nls)(nls.grid.refined(), nls.nonlinearity)
    grid = fine.grid

    def lifted(values: Array) -> Array:
        return GraphFunction(nls.grid, values).on(grid).values

    guess = np.append(lifted(state[:-1]), state[-1])
    direction = np.append(lifted(tangent[:-1]), tangent[-1])
    row = direction * np.append(grid.quadrature / scales.mass, scales.frequency**-2)
    damping = 1e3 * scales.rounding
    solution = correct(fine, guess, on_plane(row, guess), damping=damping, patience=3).state
    b = coefficient(fine, solution)
    fine_tangent = np.append(Jacobian(grid, b, damping=damping).solve(-solution[:-1]), 1)
    fine_tangent *= (row @ direction) / (row @ fine_tangent)
    start = np.column_stack([lifted(vector) for vector in modes.vectors.T])
    jacobian = Jacobian(grid, b - scales.rounding)
    found = improve(grid, jacobian, start, scales.rounding)
    found = improve(grid, jacobian, found.vectors, scales.rounding)
    matched = found.chosen(np.abs((start.T * grid.quadrature) @ found.vectors).argmax(axis=1))
    return matched.values, matched.rates(grid, coefficient_rate(fine, solution, fine_tangent))
