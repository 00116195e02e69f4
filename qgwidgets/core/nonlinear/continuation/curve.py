"""Points on a curve of waves, with what is needed to go on from them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...errors import ConvergenceError
from ...symmetry import SymmetryGroup
from ...values import Array
from ..corrector import Corrected, correct, on_plane, unchanged
from ..jacobian import Jacobian, Scales, coefficient, coefficient_rate, count_above, scales_of
from ..modes import Modes, improve, random_functions
from .geometry import Arc, Metric

if TYPE_CHECKING:
    from ..nls import NLS

_WATCHED_MODES = 4
_SLIDING, _DAMPING = 100, 1000  # in rounding levels


@dataclass(frozen=True, eq=False)
class Node:
    """A regular point: its state, its unit tangent, and the eigenvalues of L₊ nearest 0."""

    nls: "NLS"
    state: Array
    tangent: Array
    scales: Scales
    metric: Metric
    b: Array
    count: int  # eigenvalues above the rounding level
    modes: Modes
    rates: Array  # of the modes, along the tangent
    slides: bool  # whether the wave can move at no cost, within its symmetry

    @cached_property
    def count_with_doubtful(self) -> int:
        return count_above(self.nls.grid, self.b, -self.scales.rounding)

    def arc_to(self, other: "Node") -> Arc:
        return Arc(self.metric, self.state, other.state, self.tangent, other.tangent)


class Curve:
    """The solutions of one equation that have a given symmetry.

    Staying among them keeps Newton's method regular where a mode that breaks the symmetry is
    nearly singular. Eigenvalues are always counted in the whole space.
    """

    def __init__(self, nls: "NLS", symmetry: SymmetryGroup) -> None:
        self.nls, self.grid = nls, nls.grid
        self.project = unchanged if symmetry.is_trivial else symmetry.project
        self._random = np.random.default_rng(0)

    def node(self, guess: Array, direction: Array, near: Node, *, sweeps: int = 1) -> Node:
        """The point reached from `guess` at right angles to `direction`, a step from `near`."""
        row = near.metric.weights * direction
        damping = _DAMPING * near.scales.rounding if near.slides else 0.0
        found = self._correct(guess, row, damping, patience=1)
        return self._examine(found, row, self._stirred(near), sweeps, damping)

    def first_node(self, guess: Array, row: Array) -> Node:
        """The point in the plane row·(state − guess) = 0, heading where row·state grows."""
        guess = np.append(self.project(guess[:-1]), guess[-1])
        vectors = random_functions(self.grid, min(_WATCHED_MODES, self.grid.interior_size))
        try:
            node = self._examine(self._correct(guess, row, 0.0, patience=3), row, vectors, 5, 0.0)
            if not node.slides:
                return node
        except ConvergenceError:
            pass
        damping = _DAMPING * scales_of(self.nls, guess[:-1], guess[-1]).rounding
        found = self._correct(guess, row, damping, patience=3)
        return self._examine(found, row, vectors, 5, damping)

    def where(self, arc: Arc, gauge: Callable[[Array], float]) -> Array:
        """The state along an arc of this curve at which `gauge`, which changes sign, is 0."""
        from scipy.optimize import brentq

        states = {0.0: arc.controls[0], 1.0: arc.controls[1]}
        noise = 1e-14 * max(abs(gauge(states[0.0])), abs(gauge(states[1.0])))

        def on_curve(s: float) -> float:
            if s not in states:
                states[s] = self.state_on(arc, s)
            return value if abs(value := gauge(states[s])) > noise else 0.0

        s = brentq(on_curve, 0.0, 1.0, xtol=1e-12, disp=False)
        on_curve(s)
        return states[s].copy()

    def state_on(self, arc: Arc, s: float) -> Array:
        return self.state_near(arc(s), arc.metric.weights * arc.velocity(s))

    def state_near(self, guess: Array, row: Array) -> Array:
        """As `first_node`, for the state alone."""
        guess = np.append(self.project(guess[:-1]), guess[-1])
        try:
            return self._correct(guess, row, 0.0, patience=2).state
        except ConvergenceError:
            damping = _DAMPING * scales_of(self.nls, guess[:-1], guess[-1]).rounding
            return self._correct(guess, row, damping, patience=3).state

    def _correct(self, guess: Array, row: Array, damping: float, patience: int) -> Corrected:
        plane = on_plane(row, guess)
        return correct(
            self.nls, guess, plane, project=self.project, damping=damping, patience=patience
        )

    def _examine(
        self, found: Corrected, row: Array, vectors: Array, sweeps: int, damping: float
    ) -> Node:
        """One factorization, of L₊ less the rounding level, gives count, modes and tangent."""
        grid, state = self.grid, found.state
        u, b = state[:-1], coefficient(self.nls, state)
        scales = scales_of(self.nls, u, state[-1])
        level = scales.rounding
        jacobian = Jacobian(grid, b - level)
        for _ in range(sweeps):
            modes = improve(grid, jacobian, vectors, level)
            vectors = modes.vectors
        sizes = np.abs(modes.values) / level
        if damping:
            response = self.project(Jacobian(grid, b, damping=damping).solve(-u))
        else:
            response = found.response
            for _ in range(2 if ((sizes > _SLIDING) & (sizes < 1e6)).any() else 1):
                response = self.project(jacobian.solve(-u - level * response))
        metric = Metric.natural(grid, scales)
        tangent = metric.unit(np.append(response, 1))
        tangent *= np.sign(row @ tangent) or 1
        rates = modes.rates(grid, coefficient_rate(self.nls, state, tangent))
        slides = self._slides(u, scales, vectors[:, sizes < _SLIDING])
        count = jacobian.count_positive()
        return Node(self.nls, state, tangent, scales, metric, b, count, modes, rates, slides)

    def _slides(self, u: Array, scales: Scales, null_modes: Array) -> bool:
        if not null_modes.size:
            return False
        weights, kept = self.grid.quadrature, self.project(null_modes)
        folds = np.square((weights * u) @ null_modes).sum() > 1e-6 * scales.mass
        return bool((weights @ np.square(kept)).sum() > 0.1 and not folds)

    def _stirred(self, node: Node) -> Array:
        """The watched modes with the last disturbed, so that every symmetry class can enter."""
        grid, vectors = self.grid, node.modes.vectors.copy()
        level, ramp = self._random.standard_normal((2, grid.graph.num_edges))
        ripple = level[grid.edge_of] + ramp[grid.edge_of] * self._along_edges
        envelope = np.abs(vectors[:, -1]) + np.abs(node.state[:-1]) / np.sqrt(node.scales.mass)
        vectors[:, -1] += 0.2 * ripple * envelope
        return vectors

    @cached_property
    def _along_edges(self) -> Array:
        """−2 to 2 along each edge."""
        grid = self.grid
        steps = np.arange(grid.size) - grid.offsets[grid.edge_of]
        return 4 * steps / (np.diff(grid.offsets) - 1)[grid.edge_of] - 2
