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

    `project` keeps the steps among symmetric functions, where the guess must lie. It fails once
    more than `patience` steps have not contracted, so that it returns the nearby solution only.
    """
    iterate = _Iterate(nls, guess, project, damping)
    sizes: list[float] = []
    fresh = True
    with np.errstate(all="ignore"):
        for _ in range(max_iterations):
            size, left = iterate.advance(constraint, fresh)
            rate = size / sizes[-1] if sizes else 1.0
            sizes.append(size)
            if not np.isfinite(size + left):
                break
            settled = size * min(rate, 1) < _TOLERANCE and left < 1e-9
            # Damping leaves the force on a sliding mode alone, so the steps need not vanish.
            resting = damping and left < 1e-7 and iterate.remainder < 1e-10
            if left < 8 * EPSILON or settled or resting:
                return Corrected(iterate.state, iterate.response)
            if len(sizes) > 1 and fresh and rate > 0.7 and (patience := patience - 1) < 0:
                break
            fresh = (rate if len(sizes) > 1 else size) > _REUSE_BELOW
    raise ConvergenceError("Newton's method found no standing wave near the guess.", sizes)


class _Iterate:
    """Δ is never applied, since a nearly singular L₊ would magnify its rounding errors.

    The first solve gives the new wave itself, vertex conditions included. After that the linear
    terms cancel by construction, and the residual is what remains of the others.
    """

    def __init__(self, nls: "NLS", guess: Array, project: Projection, damping: float) -> None:
        self.nls, self.project, self.damping = nls, project, damping
        self.state = guess
        self.forces = nls.nonlinearity(self.state[:-1])
        self.residual: Array | None = None

    def advance(self, constraint: Constraint, refactor: bool) -> tuple[float, float]:
        """One step; returns its size and that of the residual after it, both relative."""
        u, frequency = self.state[:-1], self.state[-1]
        if refactor or self.residual is None:
            step, excess = self._factor_and_solve()
        else:
            step, excess = self.jacobian.solve_with_excess(-self.residual)
            step = self.project(step)
        row, defect = constraint(self.state)
        shift = (defect - row[:-1] @ step) / (row[:-1] @ self.response + row[-1])
        step = step + shift * self.response
        self.state = np.append(u + step, frequency + shift)
        u, before = self.state[:-1], self.forces
        self.forces = self.nls.nonlinearity(u)
        self.residual = (frequency - self.jacobian.b) * step + shift * (u - self.anchor)
        self.residual += self.forces - before
        peak = np.abs(u).max()
        if self.jacobian.is_shifted:
            self.remainder = np.abs(self.residual).max() / (peak * self.reach)
            self.residual += excess + shift * self.response_excess
        size = np.abs(step).max() / peak + abs(shift) / self.reach
        return float(size), float(np.abs(self.residual).max() / (peak * self.reach))

    def _factor_and_solve(self) -> tuple[Array, Array]:
        u, frequency = self.state[:-1], self.state[-1]
        b = coefficient(self.nls, self.state)
        self.jacobian, self.anchor = Jacobian(self.nls.grid, b, damping=self.damping), u
        self.reach = np.abs(b).max() + abs(frequency) or 1.0
        if self.residual is None:
            rhs, start = (b - frequency) * u - self.forces, u
        else:
            rhs, start = -self.residual, np.zeros_like(u)
        starts = np.array([start, np.zeros_like(u)]).T
        solved, excesses = self.jacobian.solve_with_excess(np.array([rhs, -u]).T, starts)
        (new, self.response), (excess, self.response_excess) = self.project(solved).T, excesses.T
        return new - start, excess
