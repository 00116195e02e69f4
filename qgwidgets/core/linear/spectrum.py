"""The spectrum of Δ on a grid."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from ..discretization import Discretization
from ..discretization.grid import NOT_DECAYED
from ..errors import InputError, warn
from ..formulas import parse_number
from ..function import GraphFunction
from ..graph import QuantumGraph
from ..plottable import Plottable
from ..values import Array, Immutable, freeze, frozen, positive_count
from .eigenbasis import equal_runs
from .eigensolver import Eigenpairs, count_margin, counter, eigenpairs

_MOST_NEIGHBOURS = 60
_LARGEST_RESAMPLED = 50_000


class Spectrum(Immutable, Plottable):
    """Eigenvalues λ = −k² in descending order, repeated by multiplicity, with eigenfunctions."""

    grid: Discretization
    eigenvalues: Array
    eigenfunctions: tuple[GraphFunction, ...]

    def __init__(
        self, grid: Discretization, eigenvalues: Any, eigenfunctions: Iterable[GraphFunction]
    ) -> None:
        self._set(grid=grid, eigenvalues=frozen(eigenvalues, float))
        self._set(eigenfunctions=tuple(eigenfunctions))
        if self.eigenvalues.shape != (len(self.eigenfunctions),):
            raise InputError("A spectrum needs one eigenfunction for each eigenvalue.")

    @property
    def graph(self) -> QuantumGraph:
        return self.grid.graph

    def __len__(self) -> int:
        return len(self.eigenvalues)

    @cached_property
    def errors(self) -> Array:
        """An estimate of each eigenvalue's distance from the graph's own, from a finer grid."""
        rounding = 1e-14 * (np.abs(self.eigenvalues) + self.grid.eigenvalue_scale)
        return freeze(np.abs(self._extrapolated - self.eigenvalues) + rounding)

    @cached_property
    def groups(self) -> tuple[tuple[int, ...], ...]:
        """The indices that belong to each distinct eigenvalue.

        Copies that the grid has pulled apart count as one if their gap vanishes on refinement.
        """
        groups: list[list[int]] = []
        for run in equal_runs(self.grid, self.eigenvalues):
            if groups and self._is_split_copy(int(run[0])):
                groups[-1] += run.tolist()
            else:
                groups.append(run.tolist())
        return tuple(map(tuple, groups))

    @cached_property
    def multiplicities(self) -> tuple[int, ...]:
        """The multiplicity of each group, counting copies beyond the ends of the list too."""
        sizes = [len(group) for group in self.groups]
        for end in {0, len(sizes) - 1} if sizes else ():
            sizes[end] = max(sizes[end], self._whole_multiplicity(self.groups[end][0]))
        return tuple(sizes)

    def _possible_split(self, index: int) -> float:
        """A generous bound on how far the grid can move this eigenvalue."""
        value, values = self.eigenvalues[index], self.eigenfunctions[index].values
        size = abs(value) + self.grid.quadrature @ (
            np.abs(self.grid.potential) * np.abs(values) ** 2
        )
        return 3 * min(self.grid.relative_error(values), 0.1) * size + count_margin(
            self.grid, value
        )

    def _is_split_copy(self, index: int) -> bool:
        gap = self.eigenvalues[index - 1] - self.eigenvalues[index]
        if gap > max(self._possible_split(index - 1), self._possible_split(index)):
            return False
        return bool(abs(self._extrapolated[index - 1] - self._extrapolated[index]) < 0.05 * gap)

    def _whole_multiplicity(self, index: int) -> int:
        value, reach = self.eigenvalues[index], self._possible_split(index)
        reach = min(reach, (value - self.grid.continuum_edge) / 2)
        count_above = counter(self.grid)
        nearby = count_above(value - reach) - count_above(value + reach)
        if nearby <= np.count_nonzero(np.abs(self.eigenvalues - value) < reach):
            return 0
        if nearby > _MOST_NEIGHBOURS:
            margin = count_margin(self.grid, value)
            return count_above(value - margin) - count_above(value + margin)
        around = _spectrum(self.grid, eigenpairs(self.grid, nearby, near=value))
        own = np.argmin(np.abs(around.eigenvalues - value))
        return next(len(group) for group in around.groups if own in group)

    @cached_property
    def _extrapolated(self) -> Array:
        if not len(self):
            return self.eigenvalues
        finer = _by_rank(self.grid.refined(), _rank(self.grid, self.eigenvalues), self.eigenvalues)
        return self.eigenvalues + self.grid.scheme.error_per_change * (finer - self.eigenvalues)

    def __repr__(self) -> str:
        shown = np.array2string(self.eigenvalues, precision=8, threshold=12, separator=", ")
        return f"<Spectrum on a {self.grid.method} grid: {' '.join(shown.split())}>"


def eigs(grid: Discretization, count: int = 6, *, near: float | None = None) -> Spectrum:
    """Solve Δψ = λψ for the `count` largest eigenvalues, or for those nearest to `near`.

    Every copy of a repeated eigenvalue is found, and the eigenfunctions are real and
    orthonormal. With half-lines, only the eigenvalues above the continuous spectrum are
    returned, so there may be fewer than `count`.
    """
    require_grid(grid)
    count = positive_count(count, "The number of eigenvalues")
    near = None if near is None else parse_number(near)
    if grid.graph.is_compact:
        spectrum = _spectrum(grid, eigenpairs(grid, count, near=near))
    else:
        spectrum = _spectrum(grid, _bound_states(grid, count, near))
    _warn_if_unresolved(spectrum)
    return spectrum


def require_grid(grid: object) -> None:
    if not isinstance(grid, Discretization):
        raise InputError(f"A grid is needed, not a {type(grid).__name__}: use graph.discretize().")


def _spectrum(grid: Discretization, pairs: Eigenpairs) -> Spectrum:
    return Spectrum(grid, pairs.values, (GraphFunction(grid, column) for column in pairs.vectors.T))


def _rank(grid: Discretization, values: Array) -> int:
    """How many eigenvalues come before these consecutive ones."""
    level = values[0] - count_margin(grid, values[0])
    return max(0, counter(grid)(level) - int((values > level).sum()))


def _by_rank(grid: Discretization, start: int, guesses: Array) -> Array:
    """The eigenvalues numbered from `start`, which should lie near the guesses."""
    count, padding = len(guesses), 4
    while padding < start:
        asked = min(count + 2 * padding, grid.interior_size)
        values = eigenpairs(grid, asked, near=(guesses[0] + guesses[-1]) / 2).values
        skipped = start - _rank(grid, values)
        if 0 <= skipped <= asked - count:
            return values[skipped : skipped + count]
        padding *= 3
    return eigenpairs(grid, start + count).values[start:]


def _bound_states(grid: Discretization, count: int, near: float | None) -> Eigenpairs:
    # A state that decays over more than twenty scales cannot be told from the continuum.
    clearance, count_above = (20 * grid.scale) ** -2, counter(grid)
    available = count_above(grid.continuum_edge + clearance)
    if available < count:
        message = (
            f"Found {available} of the {count} eigenvalues asked for: the rest of the spectrum, "
            f"λ ≤ {grid.continuum_edge:.6g}, is continuous, and is not searched."
        )
        if count_above(grid.continuum_edge + clearance / 1e3) > available:
            message += " A weakly bound state may be missing; use a larger half_line_scale."
        warn(message)
    if not available:
        return Eigenpairs(np.empty(0), np.empty((grid.size, 0)))
    if near is None:
        return eigenpairs(grid, min(count, available))
    above_near = count_above(max(near, grid.continuum_edge + clearance))
    values, vectors = eigenpairs(grid, min(above_near + count, available))
    nearest = np.sort(np.argsort(np.abs(values - near), kind="stable")[:count])
    return Eigenpairs(values[nearest], vectors[:, nearest])


def _warn_if_unresolved(spectrum: Spectrum) -> None:
    grid, functions = spectrum.grid, spectrum.eigenfunctions
    if grid.unresolved_vertices:
        warn("The grid is too coarse for a vertex's α, and misses its bound state. Use a larger n.")
    rough = [i for i, f in enumerate(functions) if grid.relative_error(f.values) > grid.UNRESOLVED]
    if rough:
        warn(
            f"The grid is too coarse for {len(rough)} of the {len(functions)} eigenfunctions, "
            f"from number {rough[0]} (λ ≈ {spectrum.eigenvalues[rough[0]]:.4g}). Use a larger n."
        )
    elif _misses_potential(spectrum):
        warn("The grid is too coarse for the potential, so eigenvalues may be off. Use a larger n.")
    if any(grid.far_fraction(f.values) > NOT_DECAYED for f in functions):
        warn("An eigenfunction has not decayed along a half-line. Use a larger half_line_scale.")


def _misses_potential(spectrum: Spectrum) -> bool:
    """Whether sampling V more densely would move the first or the last eigenvalue."""
    grid = spectrum.grid
    if not (grid.graph.has_potential and len(spectrum)) or grid.size > _LARGEST_RESAMPLED:
        return False
    dense = grid.graph.discretize("uniform", 7 * grid.counts, half_line_scale=grid.scale)
    for end in (0, -1):
        f = spectrum.eigenfunctions[end]
        density = dense.quadrature * f.on(dense).values ** 2
        shift = density @ dense.potential - grid.quadrature @ (grid.potential * f.values**2)
        size = abs(spectrum.eigenvalues[end]) + density @ np.abs(dense.potential)
        if abs(shift) > grid.UNRESOLVED * size + 1e-6 * grid.eigenvalue_scale:
            return True
    return False
