"""The shifted inverse of Δ + diag(b), and invariant subspaces of it."""

from typing import Any

import numpy as np

from ..discretization import Discretization
from ..values import Array
from .lanczos import dominant_vectors

_TOLERANCE = 1e-11
_LARGE = 20_000
_MOST_STORED = 200_000_000


class ShiftedInverse:
    """(Δ + b − shift)⁻¹ on interior values, scaled to be symmetric where the grid allows."""

    def __init__(self, grid: Discretization, b: Any, shift: float) -> None:
        self.grid, self.shift = grid, shift
        self._factors = grid.factor(1, b - shift)
        self._root_weights = np.sqrt(grid.interior_quadrature)

    def extended(self, vectors: Array) -> Array:
        """The images of the columns, as extended values."""
        return self._factors.solve_interior((vectors.T / self._root_weights).T)

    def scaled_interior(self, values: Array) -> Array:
        return self.grid.restrict(values) * self._root_weights

    def dominant_subspace(
        self, count: int, known: Array, effort: int, rng: np.random.Generator
    ) -> tuple[Array, bool]:
        """Up to `count` orthonormal columns that extend `known`, and whether it converged."""
        from scipy.sparse import linalg

        size = len(known)

        def deflated(vectors: Array) -> Array:
            return vectors - known @ (known.T @ vectors) if known.size else vectors

        def apply(vector: Array) -> Array:
            return deflated(self.scaled_interior(self.extended(deflated(vector.ravel()))))

        start = apply(rng.standard_normal(size))
        if self.grid.is_symmetric and size > _LARGE and not known.size:
            steps = min(4 * count + 40, _MOST_STORED // size)
            quick = dominant_vectors(apply, start, count, steps, _TOLERANCE)
            if quick is not None:
                return quick, True
        arpack = linalg.eigsh if self.grid.is_symmetric else linalg.eigs
        try:
            vectors, finished = (
                arpack(
                    linalg.LinearOperator((size, size), apply, dtype=float),
                    count,
                    v0=start,
                    ncv=min(size - known.shape[1], max(2 * count + 4, 16) * effort),
                    maxiter=30 * effort,
                    tol=_TOLERANCE,
                    rng=rng,
                )[1],
                True,
            )
        except linalg.ArpackNoConvergence as partial:
            vectors, finished = partial.eigenvectors, False
        except linalg.ArpackError:
            vectors, finished = known[:, :0], False
        if self.grid.is_symmetric and not known.size:
            return vectors.real, finished
        return _real_span(deflated(vectors)), finished

    def ritz_pairs(self, basis: Array) -> tuple[Array, Array]:
        """Eigenvalues in an invariant subspace, nearest the shift first, with extended vectors."""
        images = self.extended(basis)
        projected = (np.array([self.scaled_interior(image) for image in images.T]) @ basis).T
        if self.grid.is_symmetric:
            inverses, vectors = np.linalg.eigh((projected + projected.T) / 2)
        else:
            # Collocation can split a repeated eigenvalue into a barely complex pair.
            inverses, vectors = np.linalg.eig(projected)
            vectors = np.where(inverses.imag < 0, vectors.imag, vectors.real)
        sizes = np.abs(inverses)
        order = np.argsort(-sizes, kind="stable")
        order = order[sizes[order] > 1e-14 * sizes.max()]  # The rest are rounding.
        return self.shift + (1 / inverses[order]).real, images @ (vectors / sizes.clip(1e-300))[
            :, order
        ]


def _real_span(vectors: Array) -> Array:
    if np.iscomplexobj(vectors):
        vectors = np.hstack([vectors.real, vectors.imag[:, vectors.imag.any(axis=0)]])
    if not vectors.size:
        return vectors
    basis, sizes, _ = np.linalg.svd(vectors, full_matrices=False)
    return basis[:, sizes > 1e-4]
