"""Newton's method at a fixed frequency, damped, and with deflation."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NoReturn

import numpy as np

from ..errors import ConvergenceError
from ..values import Array
from .jacobian import EPSILON, Jacobian, scales_of

if TYPE_CHECKING:
    from .nls import NLS

_TOLERANCE = 1e-11
_SHORTEST_STEP = 2.0**-10


def newton(nls: "NLS", guess: Array, frequency: float, max_iterations: int) -> Array:
    """A nonzero solution of Λu + Δu + f(u) = 0, by steps that are halved until they help."""
    search = _Search(nls, guess, frequency)
    with np.errstate(all="ignore"):
        for _ in range(max_iterations):
            step = search.step()
            if search.finishes(step):
                return search.solution()
            search.descend(step)
    search.fail(f"did not converge in {max_iterations} iterations")


def deflated_newton(
    nls: "NLS", guess: Array, frequency: float, max_iterations: int, known: Sequence[Array]
) -> Array:
    """A solution other than 0 and the `known` ones (Farrell, Birkisson and Funke, 2015).

    Newton's method is applied to the equation times ∏(1 + 1/‖u − known‖²), which only rescales
    each step.
    """
    search = _Search(nls, guess, frequency)
    weights = nls.grid.quadrature / nls.mass(search.u)
    negatives = [-u for u in known] if nls.nonlinearity.is_odd else []
    roots = np.array([np.zeros_like(guess), *known, *negatives])
    with np.errstate(all="ignore"):
        for _ in range(max_iterations):
            step = search.step()
            offsets = search.u - roots
            squares = np.square(offsets) @ weights
            if squares.min() < 1e-12:
                search.fail("was drawn to a solution that is already known")
            if search.finishes(step):
                return search.solution()
            growth = (-2 * (offsets @ (weights * step)) / (squares * (1 + squares))).sum()
            step = step / (1 - growth)
            search.move(step * min(1, 0.5 / np.sqrt(weights @ np.square(step))))
    search.fail(f"found no further solution in {max_iterations} iterations")


class _Search:
    """The current iterate, its residual, and the history of the residual's norm."""

    def __init__(self, nls: "NLS", guess: Array, frequency: float) -> None:
        self.nls, self.frequency = nls, frequency
        self.history: list[float] = []
        # Every step keeps the vertex conditions, so they need only be imposed on the guess.
        self.u = nls.grid.make_consistent(guess)
        self._first_peak = np.abs(self.u).max()
        self._accept(self.u, *self._evaluate(self.u))
        if not self._first_peak:
            self._fail_at_zero()

    def step(self) -> Array:
        if not np.isfinite(self.history[-1]):
            self.fail("left the range where the nonlinearity is finite")
        self._slope = self.nls.nonlinearity.derivative(self.u)
        b = self.frequency + self._slope
        step = Jacobian(self.nls.grid, b).solve_with_excess(-self._residual, interior=True)[0]
        self._trial = self.u + step
        self._trial_forces = self.nls.nonlinearity(self._trial)
        return step

    def finishes(self, step: Array) -> bool:
        """Whether the residual after the full step, f's Taylor remainder, is negligible."""
        peak = np.abs(self._trial).max()
        if peak < 1e-8 * self._first_peak:
            self._fail_at_zero()
        remainder = np.abs(self._trial_forces - self._forces - self._slope * step).max()
        linear = np.nan_to_num(self.nls.nonlinearity.slope_at_zero)
        nonlinear = np.abs(self._trial_forces - linear * self._trial).max()
        small = _TOLERANCE * nonlinear + 8 * EPSILON * abs(linear) * peak
        return bool(remainder <= small and np.abs(step).max() < 1e-3 * peak)

    def solution(self) -> Array:
        scales = scales_of(self.nls, self._trial, self.frequency)
        if scales.strength < scales.rounding:
            self._fail_at_zero()
        return self._trial

    def descend(self, step: Array) -> None:
        # Comparing with the last few residuals lets a pulse slide along a curved valley.
        bar, length = max(self.history[-3:]), 1.0
        u, forces = self._trial, self._trial_forces
        while length >= _SHORTEST_STEP:
            forces, residual, norm = self._evaluate(u, forces)
            if norm <= (1 - length / 100) * bar:
                return self._accept(u, forces, residual, norm)
            length /= 2
            u = self.u + length * step
            forces = self.nls.nonlinearity(u)
        self.fail("stalled")

    def move(self, step: Array) -> None:
        self._accept(self.u + step, *self._evaluate(self.u + step))

    def fail(self, how: str) -> NoReturn:
        raise ConvergenceError(
            f"Newton's method {how} at frequency {self.frequency:g}: the residual went from "
            f"{self.history[0]:.3g} to {self.history[-1]:.3g}. Try another guess, or reach this "
            "frequency along a branch.",
            self.history,
        )

    def _fail_at_zero(self) -> NoReturn:
        raise ConvergenceError(
            f"Newton's method reached the zero solution at frequency {self.frequency:g}, which "
            "is not a wave. Try a larger guess, or another frequency.",
            self.history,
        )

    def _evaluate(self, u: Array, forces: Array | None = None) -> tuple[Array, Array, float]:
        grid = self.nls.grid
        forces = self.nls.nonlinearity(u) if forces is None else forces
        residual = grid.laplacian(u) + grid.restrict(self.frequency * u + forces)
        return forces, residual, float(np.sqrt(grid.interior_quadrature @ np.square(residual)))

    def _accept(self, u: Array, forces: Array, residual: Array, norm: float) -> None:
        self.u, self._forces, self._residual = u, forces, residual
        self.history.append(norm)
