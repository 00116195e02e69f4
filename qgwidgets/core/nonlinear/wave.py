"""One standing wave."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..discretization import Discretization
from ..discretization.grid import NOT_DECAYED
from ..errors import InputError, warn
from ..formulas import parse_number
from ..function import GraphFunction
from ..plottable import Plottable
from ..values import Array, Immutable, frozen
from .jacobian import Jacobian, coefficient, scales_of
from .linearization import Linearization, linearize
from .morse import index_range
from .stability import Stability, judge

if TYPE_CHECKING:
    from .nls import NLS


class StandingWave(Immutable, Plottable):
    """ψ = e^{iΛt}·u(x), where Λu + Δu + f(u) = 0.

    The constructor only wraps values; `nls.standing_wave` finds them. Continuation passes on the
    `morse_index` and `mass_slope` that it knows, which are otherwise computed when first used.
    """

    nls: "NLS"
    values: Array
    frequency: float

    def __init__(
        self,
        nls: "NLS",
        values: Any,
        frequency: float,
        *,
        morse_index: int | None = None,
        mass_slope: float | None = None,
    ) -> None:
        array = np.asarray(values.values if isinstance(values, GraphFunction) else values)
        if array.shape != (nls.grid.size,) or array.dtype.kind not in "iuf":
            raise InputError(f"A wave on this grid has {nls.grid.size} real values.")
        if not (np.isfinite(array).all() and array.any()):
            raise InputError("A wave's values must be finite, and not all zero.")
        self._set(nls=nls, values=frozen(array, float), frequency=parse_number(frequency))
        if morse_index is not None:
            self._set(morse_index=int(morse_index))
        if mass_slope is not None:
            self._set(mass_slope=float(mass_slope))

    @property
    def grid(self) -> Discretization:
        return self.nls.grid

    @property
    def function(self) -> GraphFunction:
        """The profile u."""
        return GraphFunction(self.grid, self.values)

    @cached_property
    def mass(self) -> float:
        """N = ∫u²."""
        return self.nls.mass(self.values)

    @cached_property
    def energy(self) -> float:
        """E = ∫u′² + Vu² − F(u) − Σα·u(v)², with F(u) = 2∫₀ᵘ f."""
        return self.nls.energy(self.values)

    @cached_property
    def morse_index(self) -> int:
        """The number of positive eigenvalues of L₊ = Δ + Λ + f′(u)."""
        return index_range(self.nls, state_of(self))[0]

    @cached_property
    def mass_slope(self) -> float:
        """dN/dΛ along the wave's branch; infinite at a fold."""
        damping = scales_of(self.nls, self.values, self.frequency).rounding
        jacobian = Jacobian(self.grid, coefficient(self.nls, state_of(self)), damping=damping)
        return float(-2 * self.grid.quadrature @ (self.values * jacobian.solve(self.values)))

    @cached_property
    def stability(self) -> Stability:
        """Whether the wave is linearly stable, and why."""
        return judge(self)

    @property
    def stable(self) -> bool:
        """Whether no small perturbation grows exponentially."""
        return self.stability.stable

    def linearization(self, count: int | None = None) -> Linearization:
        """The spectrum of the equation linearized about this wave.

        It holds every eigenvalue that could be unstable, and at least `count` in all.
        """
        return linearize(self, count)

    def __repr__(self) -> str:
        return f"<StandingWave with frequency {self.frequency:.8g} and mass {self.mass:.8g}>"


def state_of(wave: StandingWave) -> Array:
    """The values followed by the frequency."""
    return np.append(wave.values, wave.frequency)


def doubts(wave: StandingWave) -> dict[str, str]:
    """What the grid cannot represent of this wave, by kind."""
    found = {}
    where = f"The wave at frequency {wave.frequency:.6g}"
    if wave.grid.far_fraction(wave.values) > NOT_DECAYED:
        found["decay"] = (
            f"{where} has not decayed along the half-lines; raise half_line_scale or n."
        )
    elif (error := wave.grid.relative_error(wave.values)) > wave.grid.UNRESOLVED:
        found["width"] = (
            f"{where} is too narrow for the grid (error near {error:.0%}); use more points."
        )
    return found


def warn_if_doubtful(wave: StandingWave) -> StandingWave:
    for message in doubts(wave).values():
        warn(message)
    return wave
