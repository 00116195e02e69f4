"""What is checked while a run goes on: blow-up, resolution, and the far ends of half-lines."""

import math

import numpy as np

from ..discretization import Discretization
from ..errors import ConvergenceError, QGError, warn
from .marching import StepTooSmall
from .terms import VertexDataNotFinite

_OVERFLOWING = 1e100
_LARGE = 1e3  # times the initial size
_SUDDEN = 1e2  # growth within one step
_FAR_END = 1e-2
_FADED = 0.1
_STEPS_BETWEEN_CHECKS = 16


class Watch:
    """Follows the size of the solution, and warns once of each kind of trouble."""

    def __init__(self, grid: Discretization, state: np.ndarray, *, adaptive: bool) -> None:
        self._grid, self._adaptive = grid, adaptive
        self._size = _size(state)
        self._large = _LARGE * max(self._size, 1.0)
        self._watch_far_end = not grid.graph.is_compact
        self._watch_resolution, self._leapt = True, False
        self._steps, self._tallest = 0, float(np.abs(state[0]).max())

    def blow_up(self, state: np.ndarray, time: float) -> str | None:
        """Why the run must stop at this state, or None.

        Growth alone is not blow-up, since a linear equation may grow exponentially for ever. Nor
        is one leap, which a strong forcing makes when it sets in.
        """
        before, size = self._size, _size(state)
        leapt, self._leapt = self._leapt, size > _SUDDEN * before
        if size < _OVERFLOWING and not (leapt and self._leapt and size > self._large):
            self._size = size
            return None
        if math.isnan(size) and before < self._large:
            return (
                f"The solution stopped being finite at t = {time:.6g}: it blew up, or f has no "
                "value there."
            )
        advice = "" if self._adaptive else " If it should not, try a smaller dt."
        return f"The solution blew up at t ≈ {time:.6g}.{advice}"

    def failure(self, error: QGError, time: float) -> tuple[str, str]:
        """The status and message for a step from `time` that could not be taken."""
        if isinstance(error, VertexDataNotFinite):
            return "failed", str(error)
        if isinstance(error, StepTooSmall):
            if self._size > self._large / 10:
                return "blow-up", f"The solution blew up at t ≈ {time:.6g}."
            return "failed", (
                f"At t = {time:.6g} no step meets the tolerance: the solution blows up there, or "
                "f or the vertex data are singular."
            )
        cause = "did not converge" if isinstance(error, ConvergenceError) else "is singular"
        return "failed", (
            f"The implicit step from t = {time:.6g} {cause}. The solution may be blowing up; "
            "try a smaller dt, or a tolerance instead."
        )

    def inspect(self, u: np.ndarray, time: float, *, is_frame: bool) -> None:
        """Warn if u has outgrown the grid. A wave can reach a far end and return between frames."""
        self._steps += 1
        due = is_frame or (self._watch_far_end and self._steps % _STEPS_BETWEEN_CHECKS == 0)
        if not due:
            return
        # A solution that decays, or swings through zero, is not judged by what little is left.
        grid, height = self._grid, float(np.abs(u).max())
        self._tallest = max(self._tallest, height)
        weight = min(1.0, height / (_FADED * self._tallest)) if height else 0.0
        if self._watch_far_end and weight * grid.far_fraction(u) > _FAR_END:
            self._watch_far_end = False
            warn(
                f"By t = {time:.4g} the solution has reached the far end of a half-line, where the "
                "grid is too coarse to carry it and reflects it. Use a larger half_line_scale and "
                "more points, or stop earlier."
            )
        watched = self._watch_resolution and is_frame
        if watched and weight * grid.relative_error(u) > grid.UNRESOLVED:
            self._watch_resolution = False
            scale = "" if grid.graph.is_compact else " or a larger half_line_scale"
            warn(
                f"At t = {time:.4g} the solution varies too fast for the grid. Use more points"
                f"{scale}; if that does not help, the data are rough or the solution is collapsing."
            )


def _size(state: np.ndarray) -> float:
    """The root mean square, which is NaN or infinite if any value is."""
    return math.sqrt(np.vdot(state, state).real / state.size)
