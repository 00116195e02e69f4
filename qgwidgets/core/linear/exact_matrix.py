"""The vertex conditions on exact edge solutions, as a symmetric matrix without poles.

Write E = −λ = k². An edge of length ℓ turns the values at its ends into outgoing fluxes by the
block w k [[cot kℓ, −csc kℓ], [−csc kℓ, cot kℓ]]. With kℓ = nπ + δ, |δ| ≤ π/2, t = tan(δ/2) and
p, q = (1, ±(−1)ⁿ), that block is

    (w k / 2) (−t ppᵀ + qqᵀ / t).

Only the second term has a pole. One more unknown per edge, a flux, replaces it by a border:

    B(E) = [ −Σ (w k t / 2) ppᵀ − α    √(w/2) q ]
           [        √(w/2) qᵀ            −t / k  ].

Every entry is bounded, also at kℓ = nπ, and −dB/dE is the Gram matrix of the solutions in L².
The border's inertia absorbs the jumps of Σ⌊kℓ/π⌋ in the usual count, so the number of levels
below E is Σ(n − 1) plus the number of negative eigenvalues of B(E). For E = −κ² ≤ 0, n is 0 and
k t becomes −κ tanh(κℓ/2); a half-line adds wκ at its vertex.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..errors import InputError
from ..graph import QuantumGraph
from ..values import Array

_BATCH_ENTRIES = 2_000_000
_STRONGEST_PULL = 1e100


def check_solvable(graph: Any) -> None:
    """Raise InputError unless sines and cosines solve the equation on every edge."""
    if not isinstance(graph, QuantumGraph):
        raise InputError(f"A QuantumGraph is needed, not a {type(graph).__name__}.")
    if graph.num_edges == 0:
        raise InputError("The graph has no edges, so it has no spectrum.")
    if graph.has_potential:
        raise InputError(
            "Exact spectra need V = 0, and this graph has a potential. "
            'Use qg.eigs(graph.discretize("chebyshev")).'
        )


class Phases(NamedTuple):
    """What B needs from the finite edges, one row per energy and one column per edge."""

    half_waves: Array  # n
    ratio: Array  # t/k, which tends to ℓ/2 as E → 0

    @property
    def parity(self) -> Array:
        return 1 - 2 * (self.half_waves % 2)


class VertexMatrix:
    """B(E) of one graph. Unknowns: the free vertices' values, then the finite edges' fluxes.

    Rows and columns are scaled so that the entries are of order one.
    """

    def __init__(self, graph: QuantumGraph) -> None:
        check_solvable(graph)
        self.graph = graph
        self.finite = np.flatnonzero(~graph.half_lines)
        self.lengths, self.weights = graph.lengths[self.finite], graph.weights[self.finite]
        self.free = np.flatnonzero(~graph.dirichlet & (graph.degrees > 0))
        self.size = len(self.free) + len(self.finite)
        self.robin = graph.robin[self.free]
        self.vertex_weights = self._at_vertices(graph.weights)
        self._half_line_weights = self._at_vertices(graph.weights * graph.half_lines)
        pull = np.abs(self.robin / self.vertex_weights).max(initial=0)
        if pull > _STRONGEST_PULL:
            raise InputError('An α is so large that λ would overflow. For α → −∞, use "dirichlet".')
        self.unit = 1 / self.lengths.sum() if len(self.finite) else pull or 1.0
        """The lowest wavenumber that matters on this graph."""
        self.longest = self.lengths.max() if len(self.finite) else 1 / self.unit
        self._edges_per_length = max(len(self.finite), 1) * self.unit
        parts = graph.components[graph.sources[self.finite]]
        per_length = np.bincount(parts)[parts] / np.bincount(parts, self.lengths)[parts]
        self.zero = self.rounding(0) * max(1, per_length.max(initial=0) / self._edges_per_length)
        """How far from 0 rounding may put the level of a constant, on the tiniest component."""
        self._lay_out()

    @cached_property
    def constant_solutions(self) -> int:
        """The number of components with Kirchhoff vertices only."""
        graph = self.graph
        held = graph.components[graph.dirichlet | (graph.robin != 0)]
        return len(np.setdiff1d(graph.components[graph.sources], held))

    def _at_vertices(self, per_edge: Array) -> Array:
        graph = self.graph
        ends = np.r_[graph.sources, graph.targets]
        return np.bincount(ends, np.tile(per_edge, 2), graph.num_vertices)[self.free]

    def _lay_out(self) -> None:
        """The row and column of each term, in the order in which `_terms` lists them."""
        unknown = np.full(self.graph.num_vertices, -1)
        vertices = unknown[self.free] = np.arange(len(self.free))
        s, t = unknown[self.graph.sources[self.finite]], unknown[self.graph.targets[self.finite]]
        flux = np.arange(len(self.free), self.size)
        rows = np.concatenate([s, t, s, t, s, flux, t, flux, flux, vertices])
        columns = np.concatenate([s, t, t, s, flux, s, flux, t, flux, vertices])
        self._kept = np.flatnonzero((rows >= 0) & (columns >= 0))
        self._rows, self._columns = rows[self._kept], columns[self._kept]

    def phases(self, energies: Array, half_waves: Array | None = None) -> Phases:
        """B is smooth in E while n is held, so a caller that compares energies passes its own."""
        k = np.sqrt(np.abs(energies))[:, None]
        angle, waving = k * self.lengths, energies[:, None] > 0
        if half_waves is None:
            half_waves = np.rint(angle / np.pi) * waving
        t = np.where(waving, np.tan((angle - np.pi * half_waves) / 2), np.tanh(angle / 2))
        ratio = np.divide(t, k, out=np.zeros_like(t) + self.lengths / 2, where=k > 0)
        return Phases(half_waves, ratio)

    def wavenumber_scale(self, energies: Array) -> Array:
        return np.maximum(np.sqrt(np.abs(energies)), self.unit)

    def rounding(self, energy: float) -> float:
        """How far rounding may move a level near this energy."""
        scale = max(abs(energy) ** 0.5, self.unit)
        return float(16 * np.finfo(float).eps * scale * max(scale, self._edges_per_length))

    def scaling(self, scales: Array) -> Array:
        """The factors that rows and columns of B get, one row per wavenumber scale."""
        scales = scales[:, None]
        at_vertices = (scales * self.vertex_weights + np.abs(self.robin)) ** -0.5
        return np.hstack([at_vertices, np.sqrt(scales).repeat(len(self.finite), axis=1)])

    def _terms(
        self, even: Array, odd: Array, flux: Array, vertex: Array, parity: Array, scales: Array
    ) -> Array:
        across, border = even * parity, -odd * parity
        terms = np.hstack([even, even, across, across, odd, odd, border, border, flux, vertex])
        scaling = self.scaling(scales)
        return terms[:, self._kept] * scaling[:, self._rows] * scaling[:, self._columns]

    def _entries(self, energies: Array, phases: Phases, scales: Array) -> Array:
        even = -self.weights / 2 * energies[:, None] * phases.ratio
        odd = np.broadcast_to(np.sqrt(self.weights / 2), even.shape)
        vertex = np.sqrt(np.abs(energies))[:, None] * self._half_line_weights - self.robin
        return self._terms(even, odd, -phases.ratio, vertex, phases.parity, scales)

    def dense(self, energies: Array, phases: Phases, scales: Array) -> Array:
        """A stack of matrices, one for each energy."""
        entries = self._entries(energies, phases, scales)
        places = np.arange(len(energies))[:, None] * self.size**2 + self._flat_places
        stack = np.bincount(places.ravel(), entries.ravel(), len(energies) * self.size**2)
        return stack.reshape(len(energies), self.size, self.size)

    def batches(self, count: int) -> list[slice]:
        """Parts of a list of energies whose dense matrices fit comfortably in memory."""
        step = max(1, _BATCH_ENTRIES // max(self.size**2, 10 * self.size, 1))
        return [slice(start, start + step) for start in range(0, count, step)]

    @cached_property
    def _flat_places(self) -> Array:
        return self._rows * self.size + self._columns

    def sparse(self, energy: float, phases: Phases, scale: float) -> Any:
        return self._compressed(self._entries(np.array([energy]), phases, np.array([scale])))

    def gram(self, energy: float, phases: Phases, scale: float) -> Any:
        """−dB/dE: xᵀ G x is the squared L² norm of the solution that x describes."""
        ratio, half = phases.ratio, self.lengths / 2
        # d(t/k)/dE. Its closed form cancels for short edges, where the series is exact enough.
        z = energy * half**2
        series = half**3 * np.polyval([1382 / 31185, 248 / 2835, 17 / 105, 4 / 15, 1 / 3], z)
        closed = (half * (1 + energy * ratio**2) - ratio) / (2 * energy or 1)
        slope = np.where(np.abs(z) < 3e-3, series, closed)
        even = self.weights / 2 * (ratio + energy * slope)
        vertex = self._half_line_weights[None] / (2 * np.sqrt(abs(energy)) or 1)
        terms = self._terms(even, 0 * even, slope, vertex, phases.parity, np.array([scale]))
        return self._compressed(terms)

    def _compressed(self, entries: Array) -> Any:
        shape = (self.size, self.size)
        return sparse.csc_array((entries[0], (self._rows, self._columns)), shape=shape)
