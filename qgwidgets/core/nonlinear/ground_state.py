"""The standing wave of least energy at a given mass."""

from collections import deque
from collections.abc import Generator, Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import ConvergenceError, InputError, QGError, warn
from ..formulas import parse_number
from ..function import GraphFunction
from ..linear.eigensolver import eigenpairs
from .ground_flow import FlowState, flow, polish
from .ground_limits import collapses, escape_energy
from .ground_starts import has_flat_potential, starts
from .wave import StandingWave, doubts

if TYPE_CHECKING:
    from .nls import NLS

_SAME_ENERGY = 1e-12
_NOT_DECAYED = 0.2
_MAX_KICKS = 4
_POLISHING_STEPS = 15
_LARGEST_REFINED = 200_000


class NoGroundStateError(QGError):
    """No wave has the least energy. `reason` is "escapes" or "collapses"."""

    def __init__(self, message: str, reason: str = "") -> None:
        super().__init__(message)
        self.reason = reason


def find_ground_state(nls: "NLS", mass: float, *, guesses: Iterable[Any] = ()) -> StandingWave:
    """The wave of least energy among those found by a normalized gradient flow from many starts.

    `guesses` are further starts. Raises NoGroundStateError if the mass escapes or collapses.
    """
    wave = deque(iter_ground_state(nls, mass, guesses=guesses), maxlen=1)[0]
    assert wave is not None
    return wave


def iter_ground_state(
    nls: "NLS", mass: float, *, guesses: Iterable[Any] = ()
) -> Iterator[StandingWave | None]:
    """The same search, which yields None after each step and the ground state at the end."""
    mass = parse_number(mass)
    if mass <= 0:
        raise InputError(f"The mass of a ground state must be positive, not {mass:g}.")
    if collapses(nls, mass):
        raise NoGroundStateError(
            f"There is no ground state of mass {mass:g}: the wave collapses. Its energy falls "
            "without bound as it narrows, since the nonlinearity outgrows the dispersion.",
            "collapses",
        )
    ends = []
    for start in [*starts(nls, mass), *(_from_guess(nls, guess) for guess in guesses)]:
        ends.append((yield from _descend(nls, start, mass)))
    best = _lowest(nls, ends)
    for _ in range(_MAX_KICKS):
        for start in _kicks(nls, best, mass) if best else ():
            ends.append((yield from _descend(nls, start, mass)))
        best, before = _lowest(nls, ends), best
        if best is before:
            break
    yield _conclude(nls, best, ends, mass)


def _from_guess(nls: "NLS", guess: Any) -> np.ndarray:
    function = guess.function if isinstance(guess, StandingWave) else guess
    values = nls.grid.make_consistent(np.abs(nls.grid.function(function).values))
    if not nls.mass(values) > 0:
        raise InputError("A guess for the ground state must not be zero everywhere.")
    return values


def _descend(nls: "NLS", start: np.ndarray, mass: float) -> Generator[None, None, FlowState]:
    for state in flow(nls, start, mass):
        yield None
        if _has_left(nls, state.values):
            break
    return state


def _has_left(nls: "NLS", values: np.ndarray) -> bool:
    """Whether the peak is out on a half-line where nothing but the grid could hold it."""
    grid, peak = nls.grid, np.abs(values).argmax()
    edge = grid.edge_of[peak]
    return bool(
        nls.graph.half_lines[edge]
        and abs(values[grid.offsets[edge]]) < 0.3 * abs(values[peak])
        and has_flat_potential(nls, edge)
    )


def _lowest(nls: "NLS", ends: list[FlowState]) -> FlowState | None:
    """The state of least energy that has stayed on the graph; of equals, the first."""
    stayed = [end for end in ends if end.residual < 1e-3 and not _has_left(nls, end.values)]
    least = min((end.energy for end in stayed), default=0.0)
    return next((end for end in stayed if end.energy <= least + _SAME_ENERGY * abs(least)), None)


def _kicks(nls: "NLS", state: FlowState, mass: float) -> list[np.ndarray]:
    """A flow keeps the symmetry of its start, and so can rest on a saddle. These leave it."""
    u = state.values
    modes = eigenpairs(nls.grid, 2, b=nls.nonlinearity.derivative(u) + state.frequency)
    if modes.values[1] < 1e-7 * state.rate:
        return []
    # A share of the first mode keeps the mass, and makes the direction one of descent.
    overlaps = (nls.grid.quadrature * u) @ modes.vectors
    direction = modes.vectors @ [-overlaps[1], overlaps[0]] / np.hypot(*overlaps)
    return [u + size * np.sqrt(mass) * direction for size in (0.1, -0.1)]


def _conclude(
    nls: "NLS", best: FlowState | None, ends: list[FlowState], mass: float
) -> StandingWave:
    if not nls.graph.is_compact:
        _refuse_escape(nls, best, mass)
    if best is None:
        raise ConvergenceError(
            f"The gradient flow came to rest from none of its starts at mass {mass:g}. "
            "The grid may be too coarse for the wave.",
            [end.residual for end in ends],
        )
    lower = min(end.energy for end in ends) < best.energy - 1e-6 * abs(best.energy)
    if lower and nls.graph.is_compact:
        warn("A flow that did not come to rest reached a lower energy than this ground state.")
    wave = _finished(nls, best, mass)
    # A minimizer seeks out the places where the grid is coarse, so it gets a check of its own.
    if not doubts(wave) and nls.grid.size <= _LARGEST_REFINED:
        change = abs(_refined(nls, best, mass).frequency - wave.frequency) / best.rate
        if change > nls.grid.UNRESOLVED:
            warn(
                f"The ground state is too narrow for the grid: a finer one moves its frequency "
                f"by {change:.0%}. Use more points."
            )
    return wave


def _finished(nls: "NLS", state: FlowState, mass: float) -> StandingWave:
    """The positive wave that Newton's method makes of a state."""
    state = polish(nls, state, mass)
    values = state.values if nls.grid.quadrature @ state.values > 0 else -state.values
    wave = nls.wave_with_mass(GraphFunction(nls.grid, values), mass, frequency=state.frequency)
    # Where a wave can slide, as on a line, undamped steps shift it by rounding alone.
    has_slid = state.at_rest and np.abs(wave.values - values).max() > 1e-5 * values.max()
    return StandingWave(nls, values, state.frequency) if has_slid else wave


def _refuse_escape(nls: "NLS", best: FlowState | None, mass: float) -> None:
    grid = nls.grid
    if best and (
        best.frequency + grid.continuum_edge >= 0 or grid.far_fraction(best.values) > _NOT_DECAYED
    ):
        raise NoGroundStateError(
            f"No ground state of mass {mass:g} was found: the mass escapes, spreading along a "
            "half-line to the end of the grid. If the wave is only very wide, a larger "
            "half_line_scale will hold it.",
            "escapes",
        )
    limit = escape_energy(nls, mass)
    if best is None or (best.energy > limit and _stays_above(nls, best, mass, limit)):
        beaten = f", below the {best.energy:.6g} of the best wave that stays" if best else ""
        raise NoGroundStateError(
            f"There is no ground state of mass {mass:g}: the mass escapes along a half-line, "
            f"where its energy tends to {limit:.6g}{beaten}.",
            "escapes",
        )


def _stays_above(nls: "NLS", state: FlowState, mass: float, limit: float) -> bool:
    """Whether the energy exceeds `limit` by more than the grid's error; on a line the two tie."""
    energy = _refined(nls, state, mass).energy
    return energy - limit > abs(energy - state.energy) + 1e-8 * abs(limit)


def _refined(nls: "NLS", state: FlowState, mass: float) -> FlowState:
    """Where the flow from `state` settles on a finer grid, or has got to in a few steps."""
    finer = type(nls)(nls.grid.refined(), nls.nonlinearity)
    start = finer.grid.make_consistent(GraphFunction(nls.grid, state.values).on(finer.grid).values)
    for settled in islice(flow(finer, start, mass), _POLISHING_STEPS):
        if settled.residual < 1e-5:
            break
    return settled
