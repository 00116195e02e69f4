"""Linear stability from counting eigenvalues, where counting decides it.

Let p be the number of positive eigenvalues of L₊ on functions orthogonal to u: its Morse index,
less one if dN/dΛ < 0. Let m be that of L₋ = Δ + Λ + f(u)/u. The wave is stable if p = m = 0
(Grillakis, Shatah and Strauss), and has at least |p − m| real growing modes (Grillakis; Jones).
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..errors import warn
from .jacobian import count_above, scales_of

if TYPE_CHECKING:
    from .wave import StandingWave


class Stability(NamedTuple):
    stable: bool
    reason: str


def judge(wave: "StandingWave") -> Stability:
    if _occupied_components(wave) > 1:  # Each has a mass of its own, and the count assumes one.
        return _from_spectrum(wave, "The wave lies on several components")
    plus, minus = wave.morse_index, _index_of_l_minus(wave)
    falling = wave.mass_slope < 0 and plus > 0
    facts = f"L₊ has index {plus}, L₋ has index {minus} and dN/dΛ {'<' if falling else '≥'} 0"
    if plus - falling != minus:
        return Stability(False, f"{facts}, so a real eigenvalue is unstable.")
    if minus == 0:
        return Stability(True, f"{facts}, so the wave minimizes the energy locally at its mass.")
    return _from_spectrum(wave, f"{facts}, which does not decide")


def _from_spectrum(wave: "StandingWave", preamble: str) -> Stability:
    rate = wave.linearization().growth_rate
    if rate > 0:
        return Stability(False, f"{preamble}; the linearization has growth rate {rate:.4g}.")
    return Stability(True, f"{preamble}; the linearization has no growing mode.")


def _index_of_l_minus(wave: "StandingWave") -> int:
    nls, u = wave.nls, wave.values
    inner = nls.grid.restrict(u)
    noise = 1e-9 * np.abs(inner).max()
    changes_sign = inner.min() < -noise and inner.max() > noise
    if changes_sign and not nls.nonlinearity.is_odd:
        warn(
            "f is not odd, so it defines no equation for complex ψ; the stability of a wave "
            "that changes sign is that of the formal linearization."
        )
    level = 10 * scales_of(nls, u, wave.frequency).rounding
    return count_above(nls.grid, wave.frequency + nls.nonlinearity.ratio(u), level)


def _occupied_components(wave: "StandingWave") -> int:
    grid, graph = wave.grid, wave.grid.graph
    if graph.num_components == 1:
        return 1
    labels = graph.components[graph.sources[grid.edge_of]]
    masses = np.bincount(labels, grid.quadrature * np.square(wave.values))
    return int((masses > 1e-16 * wave.mass).sum())
