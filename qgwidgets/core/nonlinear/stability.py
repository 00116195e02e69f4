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
    if _occupied_parts(wave) > 1:  # Each has a mass of its own, and the count assumes one.
        return _from_spectrum(wave, "The wave lies on several separate parts")
    plus, (minus, perhaps) = wave.morse_index, _index_of_l_minus(wave)
    falling = wave.mass_slope < 0 and plus > 0
    shown = minus if minus == perhaps else f"{minus} to {perhaps}"
    facts = f"L₊ has index {plus}, L₋ has index {shown} and dN/dΛ {'<' if falling else '≥'} 0"
    if not minus <= plus - falling <= perhaps:
        return Stability(False, f"{facts}, so a real eigenvalue is unstable.")
    if plus - falling == 0:
        return Stability(True, f"{facts}, so the wave minimizes the energy locally at its mass.")
    return _from_spectrum(wave, f"{facts}, which does not decide")


def _from_spectrum(wave: "StandingWave", preamble: str) -> Stability:
    rate = wave.linearization().growth_rate
    if rate > 0:
        return Stability(False, f"{preamble}; the linearization has growth rate {rate:.4g}.")
    return Stability(True, f"{preamble}; the linearization has no growing mode.")


def _index_of_l_minus(wave: "StandingWave") -> tuple[int, int]:
    """Its least and greatest possible value; they differ for pulses too far apart to interact."""
    nls, u = wave.nls, wave.values
    inner = nls.grid.restrict(u)
    lowest, highest = np.array([inner.min(), inner.max()]) / np.abs(inner).max()
    if lowest > 1e-12 or highest < -1e-12:  # L₋u = 0, so u is then its ground state.
        return 0, 0
    b = wave.frequency + nls.nonlinearity.ratio(u)
    level = 10 * scales_of(nls, u, wave.frequency).rounding
    least = count_above(nls.grid, b, level)
    if lowest > -1e-6 or highest < 1e-6:
        return least, least
    if not nls.nonlinearity.is_odd:
        warn(
            "f is not odd, so it defines no equation for complex ψ; the stability of a wave "
            "that changes sign is that of the formal linearization."
        )
    return least, max(least, count_above(nls.grid, b, -level) - 1)


def _occupied_parts(wave: "StandingWave") -> int:
    """How many parts carry some of the wave, once the graph is cut at its Dirichlet vertices."""
    grid, graph = wave.grid, wave.grid.graph
    if graph.num_components == 1 and not (graph.dirichlet & (graph.degrees > 1)).any():
        return 1
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    edges, ends = np.tile(np.arange(graph.num_edges), 2), np.append(graph.sources, graph.targets)
    free, size = ~graph.dirichlet[ends], graph.num_edges + graph.num_vertices
    joints = (np.ones(free.sum()), (edges[free], graph.num_edges + ends[free]))
    labels = connected_components(coo_array(joints, shape=(size, size)), directed=False)[1]
    masses = np.bincount(labels[grid.edge_of], grid.quadrature * np.square(wave.values))
    return int((masses > 1e-16 * wave.mass).sum())
