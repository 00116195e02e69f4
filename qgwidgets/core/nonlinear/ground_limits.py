"""The two ways in which a ground state fails to exist, decided on the line and without a grid."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.optimize import brentq

if TYPE_CHECKING:
    from .nls import NLS

_AMPLITUDES = np.logspace(-7, 7, 561)


class Soliton(NamedTuple):
    energy: float
    decay: float  # √−Λ; 0 if the mass does best to spread out and vanish


def line_soliton(nls: "NLS", mass: float) -> Soliton:
    """The least energy of a wave of this mass on a line of weight 1, with no potential.

    With G(u) = 2F(u)/u², the soliton of height a has Λ = −G(a) and u′² = u²(G(a) − G(u)), so its
    mass and energy are integrals over u from 0 to a.
    """
    nodes, weights = np.polynomial.legendre.leggauss(96)
    s = (nodes + 1) / 2

    def integrals(height: np.ndarray | float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        a = np.atleast_1d(height)[:, None]
        u, du = a * (1 - s**2), a * s * weights  # the substitution removes the root at u = a
        top = nls.nonlinearity.energy_density(a) / a**2
        rate = np.sqrt(np.where(top > 0, top, np.nan) - nls.nonlinearity.energy_density(u) / u**2)
        return 2 * (u / rate * du).sum(axis=1), 2 * (u * rate * du).sum(axis=1), top[:, 0]

    def excess(height: float) -> float:
        return float(np.nan_to_num(integrals(height)[0][0])) - mass

    found = [Soliton(0.0, 0.0)]
    with np.errstate(all="ignore"):
        misses = integrals(_AMPLITUDES)[0] - mass
        for i in np.flatnonzero((misses[:-1] * misses[1:] <= 0) & np.isfinite(np.diff(misses))):
            height = brentq(excess, _AMPLITUDES[i], _AMPLITUDES[i + 1], xtol=1e-300, disp=False)
            reached, kinetic, top = (float(value[0]) for value in integrals(height))
            if abs(reached - mass) < 1e-6 * mass:
                found.append(Soliton(2 * kinetic - top * mass, top**0.5))
    return min(found)


def escape_energy(nls: "NLS", mass: float) -> float:
    """The least energy that the mass approaches by leaving along a half-line."""
    grid, graph = nls.grid, nls.graph
    far_potentials = grid.potential[grid.offsets[1:] - 2][graph.half_lines]
    kinds = set(zip(graph.weights[graph.half_lines], far_potentials, strict=True))
    energies = (w * line_soliton(nls, mass / w).energy + far * mass for w, far in kinds)
    return min(energies, default=np.inf)


def collapses(nls: "NLS", mass: float) -> bool:
    """Whether the energy falls without bound as a pulse of this mass narrows.

    The pulse is √sech, which is the best shape at the critical power, and stands where the least
    weight surrounds it: at a leaf, half a pulse is enough.
    """
    graph = nls.graph
    ends = np.concatenate([graph.sources, graph.targets])
    around = np.bincount(ends, np.tile(graph.weights, 2), graph.num_vertices)
    weight = around[(around > 0) & ~graph.dirichlet].min(initial=2 * graph.weights.min())
    y, step = np.linspace(0, 60, 1200, endpoint=False, retstep=True)
    shape = np.cosh(y + step / 2) ** -0.5

    def gain_over_cost(width: float) -> float:
        height = np.sqrt(2 * mass / (np.pi * weight * width))
        gain = weight * width * step * nls.nonlinearity.energy_density(height * shape).sum()
        return float(gain / (mass / (8 * width**2)))

    with np.errstate(all="ignore"):
        narrow, narrower = gain_over_cost(1e-10), gain_over_cost(1e-14)
    return narrower > 1 + 1e-9 or narrower > 1.001 * narrow > 0
