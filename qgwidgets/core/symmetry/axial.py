"""The lines in a kernel that are all that some subgroup fixes.

By the equivariant branching lemma, a branch generically leaves along each of them. They are
found by intersecting the fixed spaces of single elements until one dimension is left.
"""

from collections.abc import Iterator

import numpy as np

from .representation import CLOSE, Representation

_MAX_SUBSPACES = 80
_MAX_CANDIDATES = 4_000
_MAX_LINES = 24


def axial_directions(action: Representation) -> list[np.ndarray]:
    """One unit function per family of such lines."""
    whole = np.eye(action.dimension)
    lines, waiting = ([whole], []) if action.dimension == 1 else ([], [whole])
    families = _Families(action)
    for _ in range(_MAX_SUBSPACES):
        if not waiting or len(lines) >= _MAX_LINES or families.examined > _MAX_CANDIDATES:
            break
        for part in _fixed_parts(action.matrices, waiting.pop(0)):
            if families.is_new(part):
                (lines if part.shape[1] == 1 else waiting).append(part)
        waiting.sort(key=lambda space: space.shape[1])
    return [_peak_up(action.basis @ line[:, 0]) for line in lines[:_MAX_LINES]]


class _Families:
    """Recognises a subspace that is the mirror image of an earlier one."""

    def __init__(self, action: Representation) -> None:
        self.action = action
        self.examined = 0
        self._probes = action.matrices @ action.probe
        self._shadows = np.zeros(0)
        self._shapes: list[np.ndarray] = []

    def is_new(self, space: np.ndarray) -> bool:
        # The lengths of a generic vector's projections on the space and on its images.
        shadows = np.linalg.norm(self._probes @ space, axis=1)
        if np.abs(self._shadows - shadows[0]).min(initial=1) < 1e-7:
            return False
        self._shadows = np.concatenate([self._shadows, shadows])
        self.examined += 1
        return self.action.is_whole or self._has_new_shape(space)

    def _has_new_shape(self, space: np.ndarray) -> bool:
        """With only a sample of the group, compare Σφ², sorted, which all images share."""
        shape = np.sort(np.square(self.action.basis @ space).sum(axis=1))
        shape = shape[np.linspace(0, len(shape) - 1, 200).astype(int)]
        if any(np.abs(shape - seen).max() < CLOSE * shape[-1] for seen in self._shapes):
            return False
        self._shapes.append(shape)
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
