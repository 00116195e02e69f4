"""A symmetric tridiagonal matrix, real or complex, made of one independent chain per edge."""

import numpy as np
from scipy.linalg import lapack

from ..values import Array

_LARGEST_DECAY = 500  # e-foldings along a chain, which must fit the range of a float


class Tridiagonal:
    """T·x = scale·rhs, factored by LAPACK."""

    def __init__(self, diagonal: Array, beside: Array, scale: Array) -> None:
        self._diagonal, self._beside, self._scale = diagonal, beside, scale
        self._sums: _RunningSums | None = None
        self._is_definite = False
        if diagonal.dtype.kind == "f":  # LDLᵀ is twice as fast as LU, where it applies.
            *self._factors, info = lapack.dpttrf(diagonal, beside)
            self._is_definite, self._substitute = info == 0, lapack.dpttrs
        if not self._is_definite:
            factor, self._substitute = lapack.get_lapack_funcs(("gttrf", "gttrs"), (diagonal,))
            *self._factors, info = factor(beside, diagonal, beside)
            if info:
                raise np.linalg.LinAlgError("singular edge")

    def solve(self, rhs: Array) -> Array:
        if self._sums is not None:
            return self._sums.solve(rhs)
        return self._substitute(*self._factors, self._scale * rhs, overwrite_b=True)[0]

    def prepare_for_reuse(self, sizes: Array) -> None:
        """Switch to running sums, if no rows were swapped and their factors stay in range."""
        if self._is_definite:
            return  # LAPACK is as fast here.
        multipliers, pivots, _, _, rows = self._factors
        if not np.array_equal(rows, np.arange(1, len(rows) + 1)):
            return
        used = np.arange(sizes.max()) < sizes[:, None]
        if used.size > 1.5 * len(pivots):
            return
        ratios = np.ones(used.shape, pivots.dtype)
        ratios[used] = np.append(0, -multipliers)
        ratios[:, :2] = ratios[np.arange(len(sizes)), sizes - 1] = 1  # Ghosts stand apart.
        if not ratios.all():
            return
        decay = np.abs(np.log(np.abs(ratios))).sum(axis=1)
        if decay.max() < _LARGEST_DECAY:
            ratios[:, 0] = np.exp(decay / 2)
            self._sums = _RunningSums(ratios.cumprod(axis=1), used, pivots, self._scale)

    def count_negative(self) -> int:
        if self._is_definite:
            return 0
        # With an endless tolerance, LAPACK's bisection stops after its first Sturm counts.
        by_value, endless = 1, 1e300
        found = lapack.dstebz(
            self._diagonal, self._beside, by_value, -endless, 0.0, 0, 0, endless, "B"
        )
        return int(found[0])


class _RunningSums:
    """Substitution as two cumulative sums, which run about twice as fast as LAPACK's loop.

    With Pᵢ = r₁⋯rᵢ, the recurrence yᵢ = rᵢ·yᵢ₋₁ + bᵢ is y = P·cumsum(b/P). Each chain is a row.
    Ghost points, where `scale` is zero, are left with arbitrary values.
    """

    def __init__(self, products: Array, used: Array, pivots: Array, scale: Array) -> None:
        self._places = None if used.all() else np.flatnonzero(used)
        self._sources = (np.cumsum(used) - 1).reshape(used.shape)
        scale = scale[self._sources] * used
        self._before = scale / products
        self._between = (scale != 0) * products**2 / pivots[self._sources]
        self._after = 1 / products

    def solve(self, rhs: Array) -> Array:
        padded = self._places is not None
        rows = self._before * (
            rhs.take(self._sources) if padded else rhs.reshape(self._before.shape)
        )
        np.add.accumulate(rows, axis=1, out=rows)
        rows *= self._between
        backwards = rows[:, ::-1]
        np.add.accumulate(backwards, axis=1, out=backwards)
        rows *= self._after
        return rows.ravel() if self._places is None else rows.take(self._places)
