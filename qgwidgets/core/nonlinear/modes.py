"""The eigenvalues of L₊ nearest 0, by subspace iteration on factors that are at hand."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from ..discretization import Discretization
from ..values import Array
from .jacobian import Jacobian, count_above

_SPARE = 3  # Extra columns speed up the ones that are wanted.


class Modes(NamedTuple):
    """Eigenvalues in order of size, and eigenfunctions of norm 1 as columns."""

    values: Array
    vectors: Array

    def chosen(self, which: Array) -> "Modes":
        return Modes(self.values[which], self.vectors[:, which])

    def rates(self, grid: Discretization, b_rate: Array) -> Array:
        """How fast each eigenvalue moves when b moves at `b_rate`: ⟨φ, b′φ⟩."""
        return (grid.quadrature * b_rate) @ np.square(self.vectors)


def improve(grid: Discretization, jacobian: Jacobian, vectors: Array, shift: float) -> Modes:
    """One step of inverse iteration, where `jacobian` is L₊ − shift."""
    weights = grid.quadrature[:, None]
    solved = jacobian.solve(vectors)
    count = vectors.shape[1]
    triangle = np.triu(lapack.dgeqrf(solved * np.sqrt(np.abs(weights)), overwrite_a=1)[0][:count])
    diagonal = np.diag_indices(count)
    triangle[diagonal] += 1e-18 * np.abs(triangle).max() * (triangle[diagonal] == 0)
    inverse = lapack.dtrtri(triangle)[0]
    basis, weighted = solved @ inverse, vectors * weights
    # Chebyshev collocation is not quite symmetric, and the eigenvalues must be its own.
    ritz, axes = np.linalg.eig(basis.T @ weighted @ inverse)
    axes = axes.real + axes.imag
    axes /= np.linalg.norm(axes, axis=0)
    # ‖L₊φ‖ is the eigenvalue's size on convergence; unlike ⟨φ, L₊φ⟩ it is never falsely small.
    images = inverse @ axes
    sizes = np.sqrt(np.abs((images * (vectors.T @ weighted @ images)).sum(axis=0)))
    order = np.argsort(sizes)
    return Modes(np.copysign(sizes, ritz.real)[order] + shift, basis @ axes[:, order])


def modes_within(
    grid: Discretization, b: Array, window: float, rounding: float, start: Array | None = None
) -> Modes:
    """Every mode of Δ + diag(b) within `window` of 0, converged, and a few more.

    `start` holds the modes of a nearby operator, found with the same window.
    """
    if start is None:
        count = count_above(grid, b, -window) - count_above(grid, b, window) + _SPARE
        start = random_functions(grid, min(max(count, _SPARE), grid.interior_size))
    jacobian = Jacobian(grid, b - rounding)
    modes = improve(grid, jacobian, start, rounding)
    for sweep in range(25):
        before, modes = modes, improve(grid, jacobian, modes.vectors, rounding)
        wanted = np.abs(modes.values) <= window
        change = np.abs(np.abs(modes.values - rounding) - np.abs(before.values - rounding))
        settled = (change <= 1e-2 * rounding + 1e-4 * np.abs(modes.values))[wanted].all()
        if settled and (wanted.any() or sweep > 1):
            break
    return modes


def random_functions(grid: Discretization, count: int) -> Array:
    return np.random.default_rng(0).standard_normal((grid.size, count))


def orthonormal(grid: Discretization, vectors: Array) -> Array:
    """The orthonormal columns that are closest to the given ones."""
    sizes, axes = np.linalg.eigh((vectors.T * grid.quadrature) @ vectors)
    return vectors @ (axes / np.sqrt(sizes)) @ axes.T
