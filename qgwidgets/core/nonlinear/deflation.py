"""Several waves of one frequency, from one guess."""

from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from ..errors import ConvergenceError
from ..values import Array
from .jacobian import Jacobian, scales_of
from .newton import deflated_newton, newton
from .wave import StandingWave, warn_if_doubtful

if TYPE_CHECKING:
    from .nls import NLS

_ATTEMPTS = 12


def another_wave(
    nls: "NLS", guess: Array, frequency: float, known: list[Array], max_iterations: int
) -> Array:
    """A solution that is not among the `known` ones; the guess is shaken whenever that fails."""
    start, failure = guess, None
    for attempt in range(_ATTEMPTS if guess.any() else 1):
        if attempt:
            start = _shaken(nls, guess, frequency, seed=attempt + _ATTEMPTS * len(known))
            # Plain Newton converges from far more starts, and a shaken one often lands anew.
            with suppress(ConvergenceError):
                found = newton(nls, start, frequency, max_iterations)
                if all(_differ(nls, found, other) for other in known):
                    return found
        try:
            return deflated_newton(nls, start, frequency, max_iterations, known)
        except ConvergenceError as error:
            failure = failure or error
    assert failure is not None
    raise failure


def several_waves(nls: "NLS", guess: Array, frequency: float, count: int) -> list[StandingWave]:
    """Deflate each solution found, and start again."""
    try:
        known = [newton(nls, guess, frequency, 60)]
    except ConvergenceError:
        known = [another_wave(nls, guess, frequency, [], 80)]
    waves = [StandingWave(nls, known[0], frequency)]
    with suppress(ConvergenceError):
        while len(waves) < count and len(known) < 6 * count:
            known.append(another_wave(nls, guess, frequency, known, 80))
            wave = StandingWave(nls, known[-1], frequency)
            if not any(_alike(wave, other) for other in waves):
                waves.append(wave)
    return [warn_if_doubtful(wave) for wave in waves]


def _shaken(nls: "NLS", u: Array, frequency: float, seed: int) -> Array:
    """The guess plus a smooth random function, which takes it out of any symmetric class."""
    grid = nls.grid
    rate = scales_of(nls, u, frequency).frequency
    along_half_line = np.where(grid.graph.half_lines[grid.edge_of], np.abs(grid.x), 0)
    noise = np.random.default_rng(seed).standard_normal(len(u))
    smoother = Jacobian(grid, grid.potential - rate)
    smooth = smoother.solve(smoother.solve(noise * np.exp(-np.sqrt(rate) * along_half_line / 4)))
    return u + np.abs(u).max() * smooth / np.abs(smooth).max()


def _differ(nls: "NLS", u: Array, v: Array) -> bool:
    signs = (1, -1) if nls.nonlinearity.is_odd else (1,)
    return all(nls.mass(u - sign * v) > 1e-8 * nls.mass(u) for sign in signs)


def _alike(a: StandingWave, b: StandingWave) -> bool:
    """Mirror images, and a pulse slid along an edge, share their mass and energy."""
    size = abs(a.energy) + abs(a.frequency) * a.mass
    return abs(a.mass - b.mass) < 1e-8 * a.mass and abs(a.energy - b.energy) < 1e-8 * size
