"""The lines in a kernel that are all that some subgroup fixes.

By the equivariant branching lemma, a branch generically leaves along each of them. They are
found by intersecting the fixed spaces of single elements until one dimension is left.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from .representation import CLOSE, Representation

_MAX_SUBSPACES = 80
_MAX_WORK = 2e9  # multiplications, roughly
_MAX_PARTS = 60  # of one subspace; the smallest are kept, since they are nearest to lines
_MAX_LINES = 24
_QUANTILES = 200


def axial_directions(action: Representation) -> list[np.ndarray]:
    """One unit function per family of such lines."""
    whole = np.eye(action.dimension)
    lines, waiting = ([whole], []) if action.dimension == 1 else ([], [whole])
    families, work = _Families(action), 0
    for _ in range(_MAX_SUBSPACES):
        if not waiting or len(lines) >= _MAX_LINES or work > _MAX_WORK:
            break
        space = waiting.pop(0)
        parts = sorted(_fixed_parts(action.matrices, space), key=_dimension)
        for part in islice(filter(families.is_unseen, parts), _MAX_PARTS):
            work += action.basis.size * _dimension(part)
            if action.is_whole or families.has_new_shape(part):
                (lines if _dimension(part) == 1 else waiting).append(part)
        work += action.matrices.size * _dimension(space)
        waiting.sort(key=_dimension)
    return [_peak_up(action.basis @ line[:, 0]) for line in lines[:_MAX_LINES]]


def _dimension(space: np.ndarray) -> int:
    return space.shape[1]


class _Families:
    """Recognises a subspace that is the mirror image of an earlier one."""

    def __init__(self, action: Representation) -> None:
        self.action = action
        self._probes = (action.matrices if action.is_whole else action.matrices[:1]) @ action.probe
        self._shadows = np.zeros(0)
        self._shapes = np.zeros((0, _QUANTILES))

    def is_unseen(self, space: np.ndarray) -> bool:
        # The lengths of a generic vector's projections on the space and on its images.
        shadows = np.linalg.norm(self._probes @ space, axis=1)
        if np.abs(self._shadows - shadows[0]).min(initial=1) < 1e-7:
            return False
        self._shadows = np.concatenate([self._shadows, shadows])
        return True

    def has_new_shape(self, space: np.ndarray) -> bool:
        """With only a sample of the group, compare Σφ², sorted, which all images share."""
        shape = np.sort(np.square(self.action.basis @ space).sum(axis=1))
        shape = shape[-np.geomspace(1, len(shape), _QUANTILES).astype(int)]  # dense near the peak
        if np.abs(self._shapes - shape).max(axis=1).min(initial=np.inf) < CLOSE * shape[0]:
            return False
        self._shapes = np.vstack([self._shapes, shape])
        return True


def _fixed_parts(matrices: np.ndarray, space: np.ndarray) -> Iterator[np.ndarray]:
    """For each matrix, the part of `space` that it fixes, unless that is all or nothing."""
    moves = matrices @ space - space
    squares, axes = np.linalg.eigh(moves.transpose(0, 2, 1) @ moves)
    for count, basis in zip((squares < CLOSE**2).sum(axis=1), axes, strict=True):
        if 0 < count < space.shape[1]:
            yield space @ basis[:, :count]


def _peak_up(values: np.ndarray) -> np.ndarray:
    """`values` or its negative: whichever has its first highest peak above zero."""
    first_peak = np.argmax(np.abs(values) > (1 - CLOSE) * np.abs(values).max())
    return values * np.sign(values[first_peak])
