"""The error of an adaptive step."""

import math

import numpy as np

from ..errors import ConvergenceError, SingularProblemError, warn
from .equation import density
from .low_pass import LowPass
from .stepper import Stepper

AUTOMATIC_TOLERANCE = 1e-6
_RIPPLE_TOLERANCE = 1e-3
_RIPPLE_WAVENUMBER = 6  # times the solution's own
_NOTICEABLE_RIPPLE_ERROR = 0.01
_SMALLEST_SCALE = 1e-3


class ErrorControl:
    """Estimates a step's error by comparing it with two half steps, which are the ones kept.

    A corner in the data of a wave equation sheds ripples of every wavelength, and following them
    all takes a hundred times the steps. So unless a tolerance is given, ripples much finer than the
    solution are held to a looser one, and a warning tells if that cost accuracy.
    """

    def __init__(self, stepper: Stepper, state: np.ndarray, tolerance: float | None) -> None:
        self._stepper, self._tolerance, self._grid = stepper, tolerance, stepper.problem.grid
        self._weights = self._grid.quadrature / self._grid.quadrature.sum()
        # A solution that starts from zero, or decays, is not followed to ever more digits.
        self._floor = _SMALLEST_SCALE * (self._size(state) or 1.0)
        self._filter: tuple[float, LowPass] | None = None
        self._forgiven, self._warned = 0.0, False

    def attempt(self, state: np.ndarray, time: float, dt: float) -> tuple[np.ndarray, float]:
        """The new state, and its error as a multiple of the tolerance."""
        step = self._stepper.step
        with np.errstate(all="ignore"):
            try:
                coarse = step(state, time, dt)
                fine = step(step(state, time, dt / 2), time + dt / 2, dt / 2)
            except (ConvergenceError, SingularProblemError):
                return state, math.inf
            scale = max(self._size(state), self._floor) * (2**self._stepper.order - 1)
            error = (fine - coarse) / scale
            if self._tolerance is not None:
                return fine, self._size(error) / self._tolerance
            return fine, self._automatic_error(error, state[0], time)

    def halvings(self, error: float) -> int:
        """How often to halve a rejected step."""
        if not math.isfinite(error):
            return 2
        return min(4, math.ceil(math.log2(error) / (self._stepper.order + 1)) or 1)

    def allows_doubling(self, error: float) -> bool:
        return error * 2 ** (self._stepper.order + 1) < 0.8

    def _automatic_error(self, error: np.ndarray, u: np.ndarray, time: float) -> float:
        whole = self._size(error)
        strict = whole / AUTOMATIC_TOLERANCE
        if self.allows_doubling(strict) or not math.isfinite(whole):
            return strict
        smooth = self._size(self._without_ripples(error, u))
        judged = max(smooth / AUTOMATIC_TOLERANCE, whole / _RIPPLE_TOLERANCE)
        if judged <= 1 < strict:
            self._forgive(whole, time)
        return judged

    def _without_ripples(self, error: np.ndarray, u: np.ndarray) -> np.ndarray:
        variation = self._size(u - self._weights @ u)
        slope = self._size(self._grid.D @ u)
        if not (variation > 1e-12 * self._size(u) and slope > 0):
            return error
        cutoff = _RIPPLE_WAVENUMBER * slope / variation
        if self._filter is None or not 0.7 < cutoff / self._filter[0] < 1.4:
            self._filter = cutoff, LowPass(self._grid, cutoff, order=2)
        return self._filter[1](error.T).T

    def _forgive(self, error: float, time: float) -> None:
        self._forgiven += error
        if self._forgiven > _NOTICEABLE_RIPPLE_ERROR and not self._warned:
            self._warned = True
            warn(
                f"By t = {time:.4g} the automatic steps have lost track of fine ripples, at a cost "
                "of 1% or more. Data with corners or jumps, as at a vertex, shed such ripples; to "
                "follow them, give a tolerance."
            )

    def _size(self, values: np.ndarray) -> float:
        return math.sqrt((density(values) @ self._weights).sum())
