"""A symmetric tridiagonal matrix, real or complex, factored by LAPACK."""

import numpy as np
from scipy.linalg import lapack

from ..values import Array


class Tridiagonal:
    def __init__(self, diagonal: Array, beside: Array) -> None:
        self._diagonal, self._beside = diagonal, beside
        self._is_definite = False
        if not np.iscomplexobj(diagonal):  # LDLᵀ is twice as fast as LU, where it applies.
            *self._factors, info = lapack.dpttrf(diagonal, beside)
            self._is_definite = info == 0
        if not self._is_definite:
            factor, self._substitute = lapack.get_lapack_funcs(("gttrf", "gttrs"), (diagonal,))
            *self._factors, info = factor(beside, diagonal, beside)
            if info:
                raise np.linalg.LinAlgError("singular edge")

    def solve(self, rhs: Array) -> Array:
        """Overwrites rhs, which has the matrix's type and one column per right-hand side."""
        substitute = lapack.dpttrs if self._is_definite else self._substitute
        return substitute(*self._factors, rhs, overwrite_b=True)[0]

    def count_negative(self) -> int:
        if self._is_definite:
            return 0
        # With an endless tolerance, LAPACK's bisection stops after its first Sturm counts.
        by_value, endless = 1, 1e300
        found = lapack.dstebz(
            self._diagonal, self._beside, by_value, -endless, 0.0, 0, 0, endless, "B"
        )
        return int(found[0])
