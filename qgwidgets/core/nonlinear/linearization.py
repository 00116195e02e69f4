"""The spectrum of the NLS equation linearized about a standing wave.

With ψ = e^{iΛt}(u + p + iq), p_t = L₋q and q_t = −L₊p, so a mode e^{st} has L₋L₊p = −s²p. Working
with s² turns the defective double eigenvalue at 0 into a simple one, which rounding cannot split.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs, splu

from ..errors import ConvergenceError
from ..function import GraphFunction
from ..limits import limits
from ..values import Array, freeze, positive_count
from .jacobian import count_above, scales_of

if TYPE_CHECKING:
    from .wave import StandingWave


@dataclass(frozen=True, eq=False, repr=False)
class Linearization:
    """Eigenvalues s of perturbations e^{st}, largest real part first, then smallest modulus.

    `mode` has norm 1, and `wave.function + ε·mode` departs at `growth_rate`. For a stable wave
    the rate is 0 and the mode is the slowest oscillation.
    """

    eigenvalues: Array
    growth_rate: float
    mode: GraphFunction

    def __repr__(self) -> str:
        return (
            f"<Linearization: {len(self.eigenvalues)} eigenvalues, "
            f"growth rate {self.growth_rate:.6g}>"
        )


def linearize(wave: "StandingWave", count: int | None) -> Linearization:
    grid, f, u = wave.grid, wave.nls.nonlinearity, wave.values
    plus, minus = wave.frequency + f.derivative(u), wave.frequency + f.ratio(u)
    scales = scales_of(wave.nls, u, wave.frequency)
    radius, needed = _unstable_disc(wave, plus, minus)
    pairs = needed if count is None else max(needed, (positive_count(count, "count") + 1) // 2)
    limits.check("eigenpairs", pairs)
    limits.check("stored_values", 4 * pairs * grid.size)
    # The shift lies beyond every real s², so that the matrix is far from singular.
    resolvent = _Resolvent(wave, plus, minus, shift=0.7319 * radius**2)
    squares, profiles = resolvent.nearest(pairs)
    noise = 30 * scales.rounding * max(scales.frequency, radius)
    squares = np.where(np.abs(squares.imag) < noise, squares.real, squares)
    squares[(np.abs(squares) < noise) | (np.arange(len(squares)) == np.abs(squares).argmin())] = 0
    rates = np.sqrt(squares.astype(complex))
    # Beyond the disc a real part can only be the collocation's error.
    rates = np.where(np.abs(rates) > 1.5 * radius, 1j * np.abs(rates), rates)
    first = np.lexsort((np.where(rates == 0, np.inf, np.abs(rates)), -rates.real))[0]
    both = np.concatenate([rates, -rates]) + 0.0
    return Linearization(
        freeze(both[np.lexsort((-both.imag, np.abs(both), -both.real))]),
        float(rates[first].real),
        resolvent.mode(profiles[:, first], rates[first]),
    )


def _unstable_disc(wave: "StandingWave", plus: Array, minus: Array) -> tuple[float, int]:
    """A radius that holds every unstable eigenvalue, and how many pairs can lie inside it.

    Let L = (L₊ + L₋)/2 and δ = max|L₊ − L₋|/2. An unstable mode has zero energy, which gives
    |Re s| ≤ δ and |Im s| ≤ max(L) + δ; and every s lies within δ of i times L's spectrum.
    """
    grid, mean = wave.grid, (plus + minus) / 2
    coupling = float(np.abs(plus - minus).max()) / 2
    top = coupling + scales_of(wave.nls, wave.values, wave.frequency).spacing
    while count_above(grid, mean, top):
        top *= 1.5
    radius = float(np.hypot(top + coupling, coupling))
    return radius, count_above(grid, mean, -1.6 * radius - coupling) + 2


class _Resolvent:
    """Solves (L₋L₊ + shift)·p = r, as the pair L₊p = y, L₋y + shift·p = r."""

    def __init__(self, wave: "StandingWave", plus: Array, minus: Array, shift: float) -> None:
        grid = self.grid = wave.grid
        self.shift, self.projection = shift, grid.P_0
        blocks = [
            [grid.L_VC + grid.P_0 @ sparse.diags_array(plus), -grid.P_0],
            [shift * grid.P_0, grid.L_VC + grid.P_0 @ sparse.diags_array(minus)],
        ]
        self.factors = splu(sparse.block_array(blocks, format="csc"))

    def both(self, r: Array) -> list[Array]:
        rhs = self.projection @ r
        return np.split(self.factors.solve(np.concatenate([np.zeros_like(rhs), rhs])), 2)

    def nearest(self, count: int) -> tuple[Array, Array]:
        """The `count` values of s² nearest the shift, and their profiles p."""
        size = self.grid.size
        count = min(count, self.grid.interior_size)
        if size <= 60 or 4 * count > size:
            limits.check("stored_values", 4 * size * size)
            values, vectors = np.linalg.eig(self.both(np.eye(size))[0])
        else:
            operator = LinearOperator((size, size), lambda r: self.both(r)[0], dtype=float)
            start = np.random.default_rng(0).standard_normal(size)
            try:
                values, vectors = eigs(
                    operator, count, v0=start, ncv=min(size, 3 * count + 10), tol=1e-11
                )
            except ArpackError as error:
                raise ConvergenceError(f"The linearization's spectrum failed: {error}") from error
        kept = np.argsort(-np.abs(values))[:count]
        return self.shift - 1 / values[kept], vectors[:, kept]

    def mode(self, profile: Array, rate: complex) -> GraphFunction:
        """The perturbation Re p + i·Re q at time 0, where q = −L₊p/s."""
        profile = profile / profile[np.abs(profile).argmax()]
        (p, y), (_, y_imag) = self.both(profile.real), self.both(profile.imag)
        values = p - 1j * ((y + 1j * y_imag) / rate).real if rate else p + 0j
        return GraphFunction(
            self.grid, values / np.sqrt(self.grid.quadrature @ np.abs(values) ** 2)
        )
