"""Several waves of one frequency, from one guess."""

from typing import TYPE_CHECKING

import numpy as np

from ..errors import ConvergenceError
from ..values import Array
from .jacobian import Jacobian, scales_of
from .newton import deflated_newton, newton
from .wave import StandingWave, warn_if_doubtful

if TYPE_CHECKING:
    from .nls import NLS


def several_waves(nls: "NLS", guess: Array, frequency: float, count: int) -> list[StandingWave]:
    """Deflate each solution found and start again, shaking the guess whenever that fails."""
    waves: list[StandingWave] = []
    known: list[Array] = []
    start, failure = guess, None
    for attempt in range(10 + 6 * count):
        try:
            if attempt:
                known.append(deflated_newton(nls, start, frequency, 80, known))
            else:
                known.append(newton(nls, start, frequency, 60))
        except ConvergenceError as error:
            if not guess.any():
                raise
            start, failure = _shaken(nls, guess, frequency, attempt), failure or error
            continue
        wave = StandingWave(nls, known[-1], frequency)
        if not any(_alike(wave, other) for other in waves):
            waves.append(warn_if_doubtful(wave))
        if len(waves) == count:
            break
    if failure and not waves:
        raise failure
    return waves


def _shaken(nls: "NLS", u: Array, frequency: float, seed: int) -> Array:
    """The guess plus a smooth random function, which takes it out of any symmetric class."""
    grid = nls.grid
    rate = scales_of(nls, u, frequency).frequency
    along_half_line = np.where(grid.graph.half_lines[grid.edge_of], np.abs(grid.x), 0)
    noise = np.random.default_rng(seed).standard_normal(len(u))
    smoother = Jacobian(grid, grid.potential - rate)
    smooth = smoother.solve(smoother.solve(noise * np.exp(-np.sqrt(rate) * along_half_line / 4)))
    return u + np.abs(u).max() * smooth / np.abs(smooth).max()


def _alike(a: StandingWave, b: StandingWave) -> bool:
    """Mirror images, and a pulse slid along an edge, share their mass and energy."""
    size = abs(a.energy) + abs(a.frequency) * a.mass
    return abs(a.mass - b.mass) < 1e-8 * a.mass and abs(a.energy - b.energy) < 1e-8 * size
