"""Newton's method at a fixed frequency, damped, and with deflation."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from ..errors import ConvergenceError, collect_warnings
from ..symmetry import symmetries
from ..values import Array
from .corrector import Projection, unchanged
from .jacobian import EPSILON, Jacobian, scales_of

if TYPE_CHECKING:
    from .nls import NLS

_TOLERANCE = 1e-11
_SHORTEST_STEP = 2.0**-7
_PROMPT = 10  # iterations


def newton(nls: "NLS", guess: Array, frequency: float, max_iterations: int) -> Array:
    """A nonzero solution of Λu + Δu + f(u) = 0.

    Steps are halved until the residual falls. Where that stalls, two other kinds of damping are
    tried from the same guess, within its symmetry; if they fail too, the error is the first one.
    """
    search = _Search(nls, guess, frequency)
    try:
        solution = search.run(_Search.halve, max_iterations)
        if len(search.history) <= _PROMPT and not search.halved:
            return solution
    except ConvergenceError as error:
        if search.vanished:
            raise
        solution, failure = None, error
    # A hard search can magnify rounding errors until they break the symmetry of the guess.
    with collect_warnings():
        project = symmetries(nls.grid, sign_flip=nls.nonlinearity.is_odd).fixing(guess).project
        if solution is not None and np.allclose(project(solution), solution, 0, 1e-7 * search.peak):
            return solution
    for move in (_Search.regularize, _Search.shorten):
        with suppress(ConvergenceError):
            return _Search(nls, guess, frequency, project).run(move, max_iterations)
    if solution is None:
        raise failure
    return solution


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

    def deflate(search: _Search, step: Array) -> None:
        offsets = search.u - roots
        squares = np.square(offsets) @ weights
        step = step / (1 + (2 * (offsets @ (weights * step)) / (squares * (1 + squares))).sum())
        search.go(step * min(1, 0.5 / np.sqrt(weights @ np.square(step))))

    if (np.square(search.u - roots) @ weights).min() < 1e-12:  # The factor is infinite there.
        search.go(0.1 * search.u)
    solution = search.run(deflate, max_iterations)
    if (np.square(solution - roots) @ weights).min() < 1e-10:
        raise search.failure("was drawn to a solution that is already known")
    return solution


class _Search:
    """The current iterate, its residual, and the history of the residual's norm."""

    def __init__(
        self, nls: "NLS", guess: Array, frequency: float, project: Projection = unchanged
    ) -> None:
        self.project = project
        self.grid, self.f, self.nls, self.frequency = nls.grid, nls.nonlinearity, nls, frequency
        self.history: list[float] = []
        self.vanished = self.halved = False
        self._left: Array | None = None
        self._full = guess
        # Every step keeps the vertex conditions, so they need only be imposed on the guess.
        self.u = self.grid.make_consistent(project(guess))
        self._first_peak = np.abs(self.u).max()
        with np.errstate(all="ignore"):
            self._accept(self.u, *self._evaluate(self.u))
            self._size = np.sqrt(nls.mass(self._forces))
        if not self._first_peak:
            raise self._at_zero()

    def run(self, move: Callable[["_Search", Array], None], max_iterations: int) -> Array:
        with np.errstate(all="ignore"):
            for _ in range(max_iterations):
                self._slope = self.f.derivative(self.u)
                if not np.isfinite(self.history[-1] + self._slope.sum()):
                    raise self.failure("left the range where the nonlinearity is finite")
                step, excess = self._step(self._stilling())
                self._full = self.u + step
                self._full_forces = self.f(self._full)
                # What is left after a full step is f's Taylor remainder.
                left = self._full_forces - self._forces - self._slope * step
                is_short = np.abs(step).max() < 0.1 * self.peak
                if self._has_converged(step, left, excess):
                    return self._full
                move(self, step)
                self._left = left + excess if is_short and self.u is self._full else None
        raise self.failure(f"did not converge in {max_iterations} iterations")

    def halve(self, step: Array) -> None:
        # Comparing with the last few residuals lets a pulse slide along a curved valley.
        bar, length = max(self.history[-3:]), 1.0
        u, (forces, residual, norm) = self._full, self._evaluate(self._full, self._full_forces)
        while not norm <= (1 - length / 100) * bar:
            if (length := length / 2) < _SHORTEST_STEP:
                raise self.failure("stalled")
            u, self.halved = self.u + length * step, True
            forces, residual, norm = self._evaluate(u)
        self._accept(u, forces, residual, norm)

    def regularize(self, step: Array) -> None:
        """A Levenberg–Marquardt step, which leaves nearly singular modes until last."""
        scales = scales_of(self.nls, self.u, self.frequency)
        smoother = self.grid.factor(1.0, self.grid.potential - scales.frequency)
        misfit = self.nls.mass(smoother.solve_interior(self._residual)) / scales.mass
        self.go(self._step(scales.frequency * np.sqrt(misfit))[0])

    def shorten(self, step: Array) -> None:
        """A step of bounded length, taken even if the residual grows."""
        self.go(step * min(1, 0.3 * np.abs(self.u).max() / np.abs(step).max()))

    def go(self, step: Array) -> None:
        # Keeping the very array of a full step lets `run` know that it was taken.
        u = self.u + step
        u = self._full if np.array_equal(u, self._full) else u
        self._accept(u, *self._evaluate(u))

    def failure(self, how: str) -> ConvergenceError:
        return ConvergenceError(
            f"Newton's method {how} at frequency {self.frequency:g}: the residual went from "
            f"{self.history[0]:.3g} to {self.history[-1]:.3g}. Try another guess, or reach this "
            "frequency along a branch.",
            self.history,
        )

    def _step(self, damping: float) -> tuple[Array, Array]:
        """Newton's step, found without Δu, whose rounding errors a sliding mode would magnify."""
        jacobian = Jacobian(self.grid, self.frequency + self._slope, damping=damping)
        if self._left is not None:
            step, excess = jacobian.solve_with_excess(-self._left)
            return self.project(step), excess
        new, excess = jacobian.solve_with_excess(self._slope * self.u - self._forces, self.u)
        return self.project(new) - self.u, excess

    def _stilling(self) -> float:
        """Damping for an iterate that is nearly a solution already, and so may be free to slide."""
        if self._left is not None or self.history[-1] > 1e-5 * self._size:
            return 0.0
        return 1e3 * scales_of(self.nls, self.u, self.frequency).rounding

    def _has_converged(self, step: Array, left: Array, excess: Array) -> bool:
        peak = np.abs(self._full).max()
        if peak < 1e-8 * self._first_peak or (peak < 1e-3 * self._first_peak and self._is_linear()):
            raise self._at_zero()
        if not np.abs(step).max() < 1e-3 * peak:
            return False
        linear = self.f.linear_part
        nonlinear = np.abs(self._full_forces - linear * self._full).max()
        remainder = max(np.abs(left).max(), np.abs(excess).max() / 100)
        if remainder > _TOLERANCE * nonlinear + 8 * EPSILON * abs(linear) * peak:
            return False
        if self._is_linear():
            raise self._at_zero()
        return True

    def _is_linear(self) -> bool:
        """Whether the iterate is so small that the nonlinearity is lost in rounding."""
        scales = scales_of(self.nls, self._full, self.frequency)
        return scales.strength < scales.rounding

    def _at_zero(self) -> ConvergenceError:
        self.vanished = True
        return ConvergenceError(
            f"Newton's method reached the zero solution at frequency {self.frequency:g}, which "
            "is not a wave. Try a larger guess, or another frequency.",
            self.history,
        )

    def _evaluate(self, u: Array, forces: Array | None = None) -> tuple[Array, Array, float]:
        forces = self.f(u) if forces is None else forces
        residual = self.grid.laplacian(u) + self.grid.restrict(self.frequency * u + forces)
        return forces, residual, float(np.sqrt(self.grid.interior_quadrature @ residual**2))

    def _accept(self, u: Array, forces: Array, residual: Array, norm: float) -> None:
        self.u, self._forces, self._residual = u, forces, residual
        self.peak = np.abs(u).max()
        self.history.append(norm)
