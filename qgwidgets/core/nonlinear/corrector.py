"""Newton's method with the frequency as an unknown, closed by one more equation.

A state is one array: the wave's values, followed by its frequency.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..errors import ConvergenceError
from ..values import Array
from .jacobian import EPSILON, Jacobian, coefficient

if TYPE_CHECKING:
    from .nls import NLS

Projection = Callable[[Array], Array]
# Gives a row r and a number d, so that the next step δ is to satisfy r·δ = d.
Constraint = Callable[[Array], tuple[Array, float]]

_TOLERANCE = 1e-11
_REUSE_BELOW = 0.02  # Factors are kept while each step is this much shorter than the last.


class Corrected(NamedTuple):
    state: Array
    response: Array  # v = du/dΛ, from L₊v = −u at the last factorization


def on_plane(row: Array, through: Array) -> Constraint:
    return lambda state: (row, float(row @ (through - state)))


def unchanged(values: Array) -> Array:
    return values


def correct(
    nls: "NLS",
    guess: Array,
    constraint: Constraint,
    *,
    project: Projection = unchanged,
    damping: float = 0.0,
    patience: int = 0,
    max_iterations: int = 14,
) -> Corrected:
    """The solution near `guess` that meets the constraint.

    It fails as soon as more than `patience` steps have not contracted, so that what it returns
    is the nearby solution and no other.
    """
    grid, f = nls.grid, nls.nonlinearity
    state = np.append(grid.make_consistent(project(guess[:-1])), guess[-1])
    u, forces = state[:-1], f(state[:-1])
    residual = grid.laplacian(u) + grid.restrict(state[-1] * u + forces)
    sizes: list[float] = []
    fresh = True
    with np.errstate(all="ignore"):
        for _ in range(max_iterations):
            if fresh:
                jacobian, anchor = Jacobian(grid, coefficient(nls, state), damping=damping), u
                both = np.array([residual, u if sizes else grid.restrict(u)]).T
                solved, excesses = jacobian.solve_with_excess(-both, interior=not sizes)
                (step, response), (excess, response_excess) = project(solved).T, excesses.T
            else:
                step, excess = jacobian.solve_with_excess(-residual)
                step = project(step)
            row, defect = constraint(state)
            shift = (defect - row[:-1] @ step) / (row[:-1] @ response + row[-1])
            step = step + shift * response
            # The linear terms cancel by construction; what is left is free of the rounding
            # errors of Δ, which a nearly singular L₊ would magnify.
            residual = (state[-1] - jacobian.b) * step + shift * (u + step - anchor) - forces
            state = np.append(u + step, state[-1] + shift)
            u, forces = state[:-1], f(state[:-1])
            residual += forces + excess + shift * response_excess
            peak, reach = np.abs(u).max(), np.abs(jacobian.b).max() + abs(state[-1])
            sizes.append(float(np.abs(step).max() / peak + abs(shift) / (reach or 1)))
            left = np.abs(residual).max() / (peak * (reach or 1))
            if not np.isfinite(sizes[-1] + left):
                break
            rate = sizes[-1] / sizes[-2] if len(sizes) > 1 else 1.0
            if left < 8 * EPSILON or (sizes[-1] * min(rate, 1) < _TOLERANCE and left < 1e-8):
                return Corrected(state, response)
            if damping and sizes[-1] < 1e-7 and left < 1e-9:
                return Corrected(state, response)
            if len(sizes) > 1 and fresh and rate > 0.7 and (patience := patience - 1) < 0:
                break
            fresh = (rate if len(sizes) > 1 else sizes[-1]) > _REUSE_BELOW
    raise ConvergenceError("Newton's method found no standing wave near the guess.", sizes)
