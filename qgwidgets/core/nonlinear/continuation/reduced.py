"""Directions of new branches in a kernel of several dimensions.

Symmetry gives the lines that a subgroup fixes. The rest come from the Lyapunov–Schmidt
equations R(c) + λ·A·c = 0 on the unit sphere, solved from many starts.
"""

from collections.abc import Callable

import numpy as np

from ...symmetry import SymmetryGroup
from ...values import Array
from .singular import SingularPoint

Force = Callable[[Array], Array]

_LARGEST_SEARCHED = 8
_STARTS_PER_DIMENSION = 12
_MOST_LINES = 24
_AMPLITUDE = 3e-3


def branching_lines(
    symmetry: SymmetryGroup, kernel: Array, reduced: Callable[[], tuple[Force, Array]]
) -> list[Array]:
    """One unit function for each family of lines; `reduced` gives R and A when asked."""
    if kernel.shape[1] == 1:
        return [kernel[:, 0]]
    lines = symmetry.axial_directions(kernel)
    if kernel.shape[1] <= _LARGEST_SEARCHED:
        for root in _isolated_roots(*reduced()):
            line = kernel @ root
            if len(lines) < _MOST_LINES and not any(
                symmetry.mirror_images(sign * line, known, tolerance=0.03)
                for known in lines
                for sign in (1, -1)
            ):
                lines.append(line)
    return lines or list(kernel.T)


def reduced_at_branch_point(point: SingularPoint, along: Array) -> tuple[Force, Array]:
    """R and A, to third order, about the branch that passes in the direction `along`."""
    f, u = point.nls.nonlinearity, point.u
    modes = point.kernel * (_AMPLITUDE * np.sqrt(point.scales.mass))
    count = point.multiplicity
    products = (modes[:, :, None] * modes[:, None, :]).reshape(len(u), -1)
    slaved = point.solve(-point.curvature[:, None] * products / 2).reshape(len(u), count, count)
    value, slope = f(u), f.derivative(u)

    def force(c: Array) -> Array:
        change = (modes + slaved @ c) @ c
        return point.components(f(u + change) - value - slope * change)

    return force, point.splitting(along)


def _isolated_roots(force: Force, splitting: Array) -> list[Array]:
    from scipy.optimize import root

    count = len(splitting)
    starts = np.random.default_rng(0).standard_normal((_STARTS_PER_DIMENSION * count, count))
    starts /= np.linalg.norm(starts, axis=1, keepdims=True)
    size = max(float(np.linalg.norm(force(c))) for c in starts[:8])
    if not (size and splitting.any()):
        return []
    matrix = splitting / np.linalg.norm(splitting, 2)

    def equations(x: Array) -> Array:
        c = x[:-1]
        return np.append(force(c) / size + x[-1] * matrix @ c, c @ c - 1)

    roots: list[Array] = []
    for c in starts:
        image = matrix @ c
        start = np.append(c, -image @ force(c) / size / (image @ image))
        x = root(equations, start, options={"xtol": 1e-7, "eps": 1e-10, "maxfev": 20 * count}).x
        if np.abs(equations(x)).max() > 1e-6 or any(abs(x[:-1] @ r) > 0.999 for r in roots):
            continue
        # On a circle of roots this order decides nothing, and no root means a branch.
        slopes = np.array([equations(x + h) - equations(x - h) for h in 1e-4 * np.eye(count + 1)])
        if np.linalg.svd(slopes / 2e-4, compute_uv=False)[-1] > 1e-2:
            roots.append(x[:-1])
    return roots
