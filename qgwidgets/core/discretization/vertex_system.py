"""The Schur complement: the equations left for the vertex values once edges are eliminated."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from ..graph import QuantumGraph
from ..values import Array

_LARGEST_DENSE = 150
_LARGEST_DENSE_FALLBACK = 1000
_PIVOT_THRESHOLD = 0.01
_LARGEST_PIVOT_GROWTH = 1e9


class VertexPattern:
    """Where each edge's 2×2 block lands in the matrix on the vertices that are not fixed."""

    def __init__(self, graph: QuantumGraph, fixed: Array) -> None:
        self.fixed = fixed
        self.free = np.flatnonzero(~fixed & (graph.degrees > 0))
        self.size = size = len(self.free)
        self.is_dense = size <= _LARGEST_DENSE
        self._robin = graph.robin[self.free]
        number = np.full(graph.num_vertices, -1)
        number[self.free] = np.arange(size)
        sources, targets = number[graph.sources], number[graph.targets]
        rows = np.concatenate([sources, sources, targets, targets, np.arange(size)])
        columns = np.concatenate([sources, targets, sources, targets, np.arange(size)])
        places = np.where((rows >= 0) & (columns >= 0), columns * size + rows, size * size)
        if self.is_dense:
            self._slots, self._length = places, size * size
        else:
            distinct, self._slots = np.unique(places, return_inverse=True)
            distinct = distinct[distinct < size * size]
            self._length = len(distinct)
            self._indices = (distinct % size).astype(np.int32)
            self._starts = np.searchsorted(distinct, np.arange(size + 1) * size).astype(np.int32)

    def assemble(self, blocks: Array) -> Any:
        """`blocks` has the rows source–source, source–target, target–source, target–target."""
        entries = np.concatenate([blocks.ravel(), self._robin])
        data = np.bincount(self._slots, entries.real, self._length)[: self._length]
        if np.iscomplexobj(entries):
            data = data + 1j * np.bincount(self._slots, entries.imag, self._length)[: self._length]
        if self.is_dense:
            return data.reshape(self.size, self.size).T
        return sparse.csc_array((data, self._indices, self._starts), (self.size, self.size))


class VertexSystem:
    """The assembled matrix. Its methods raise LinAlgError where they would break down."""

    def __init__(self, pattern: VertexPattern, blocks: Array) -> None:
        self._is_dense = pattern.is_dense
        self._matrix = pattern.assemble(blocks)

    def solve(self, rhs: Array) -> Array:
        if not len(rhs):
            return rhs
        if not self._is_dense:
            return self._sparse_factors.solve(rhs)
        substitute, factors, pivots = self._dense_factors
        return substitute(factors, pivots, rhs)[0]

    @cached_property
    def _dense_factors(self) -> tuple[Any, Array, Array]:
        factor, substitute = lapack.get_lapack_funcs(("getrf", "getrs"), (self._matrix,))
        factors, pivots, info = factor(self._matrix)
        if info:
            raise np.linalg.LinAlgError("singular vertex system")
        return substitute, factors, pivots

    @cached_property
    def _sparse_factors(self) -> Any:
        return self._sparse_lu(_PIVOT_THRESHOLD)

    def _sparse_lu(self, threshold: float) -> Any:
        from scipy.sparse.linalg import splu

        try:
            return splu(
                self._matrix,
                permc_spec="MMD_AT_PLUS_A",
                diag_pivot_thresh=threshold,
                options={"SymmetricMode": True},
            )
        except RuntimeError as error:
            raise np.linalg.LinAlgError(str(error)) from None

    def count_positive(self) -> int:
        """By Sylvester's law of inertia, for a real symmetric matrix."""
        if not self._matrix.shape[0]:
            return 0
        if self._is_dense:
            return _dense_inertia(self._matrix)
        try:
            return self._sparse_inertia()
        except np.linalg.LinAlgError:
            if self._matrix.shape[0] > _LARGEST_DENSE_FALLBACK:
                raise
            return _dense_inertia(self._matrix.toarray())

    def _sparse_inertia(self) -> int:
        factors = self.__dict__.get("_sparse_factors")
        if factors is None or not np.array_equal(factors.perm_r, factors.perm_c):
            factors = self._sparse_lu(0.0)
        pivots = factors.U.diagonal()
        grew = np.abs(pivots).max() > _LARGEST_PIVOT_GROWTH * abs(self._matrix).sum(axis=0).max()
        if grew or not np.array_equal(factors.perm_r, factors.perm_c):
            raise np.linalg.LinAlgError("no stable symmetric factorization")
        return int((pivots > 0).sum())


def _dense_inertia(matrix: Array) -> int:
    factors, pivots, _ = lapack.dsytrf(matrix, lower=True)
    single = pivots > 0  # Each 2×2 pivot has one eigenvalue of each sign.
    return int((factors.diagonal()[single] > 0).sum() + (~single).sum() // 2)
