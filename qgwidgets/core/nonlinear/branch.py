"""A branch of standing waves, and its special points."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from ..formulas import parse_number
from ..plottable import Plottable
from ..symmetry import symmetries
from ..values import Array, frozen
from .continuation.curve import Curve
from .continuation.geometry import Arc, Metric
from .continuation.options import ContinuationOptions
from .jacobian import scales_of
from .morse import index_range
from .wave import StandingWave, state_of

if TYPE_CHECKING:
    from .nls import NLS

UNFINISHED = "unfinished"
STOP_REASONS = (
    "origin",
    UNFINISHED,
    "frequency limit",
    "mass limit",
    "point limit",
    "closed loop",
    "zero solution",
    "mirror image",
    "continuous spectrum",
    "unresolved",
    "no convergence",
)
BIFURCATIONS = ("fold", "pitchfork", "transcritical", "multiple")
ORIGINS = ("eigenfunction", "wave", "branch point")


@dataclass(frozen=True, eq=False, repr=False)
class SpecialPoint:
    """A fold or a branch point: `branch[point.index]` is its wave.

    `bifurcation` is "fold", "pitchfork", "transcritical" or "multiple". `kernel` has an
    orthonormal basis of the kernel of L₊ as columns, and `tangent` the branch's direction: the
    change of the values, followed by that of the frequency. `precision` estimates the error of
    the frequency, apart from that of the grid.
    """

    wave: StandingWave
    bifurcation: str
    branch_id: int
    index: int
    kernel: Array
    tangent: Array
    precision: float

    @property
    def kind(self) -> str:
        """Either "fold" or "branch"."""
        return "fold" if self.bifurcation == "fold" else "branch"

    @property
    def multiplicity(self) -> int:
        return self.kernel.shape[1]

    @property
    def frequency(self) -> float:
        return self.wave.frequency

    @property
    def mass(self) -> float:
        return self.wave.mass

    @property
    def energy(self) -> float:
        return self.wave.energy

    def __repr__(self) -> str:
        name = self.bifurcation
        if name == "multiple":
            name = f"multiplicity {self.multiplicity}"
        return f"<SpecialPoint: {name} at frequency {self.frequency:.8g}, mass {self.mass:.8g}>"


@dataclass(frozen=True, eq=False)
class Origin:
    """Where a branch began: at an "eigenfunction", a "wave" or a "branch point".

    `depth` counts the switches that led to it.
    """

    kind: str
    frequency: float
    index: int | None = None  # of the eigenfunction
    parent: int | None = None  # the id of the branch that it left
    depth: int = 0
    direction: Array | None = field(default=None, repr=False)  # in which it left


@dataclass(frozen=True, eq=False, repr=False)
class Branch(Plottable):
    """A curve of standing waves, as a sequence that includes its special points.

    It is a snapshot: extending it gives a new Branch with the same `id`.
    """

    id: int
    waves: tuple[StandingWave, ...]
    special_points: tuple[SpecialPoint, ...]
    origin: Origin
    options: ContinuationOptions
    stop_reasons: tuple[str, str]  # at the first point and at the last

    @property
    def nls(self) -> "NLS":
        return self.waves[0].nls

    @property
    def stop_reason(self) -> str:
        """Why the branch ends at its last point."""
        return self.stop_reasons[1]

    @property
    def is_closed(self) -> bool:
        return self.stop_reason == "closed loop"

    @property
    def is_finished(self) -> bool:
        return UNFINISHED not in self.stop_reasons

    @property
    def label(self) -> str:
        origin = self.origin
        source = {
            "eigenfunction": f"eigenfunction {origin.index}",
            "wave": f"a wave at Λ = {origin.frequency:.4g}",
            "branch point": f"branch {origin.parent} at Λ = {origin.frequency:.4g}",
        }
        return f"Branch {self.id}, from {source[origin.kind]}"

    @cached_property
    def frequencies(self) -> Array:
        return frozen([wave.frequency for wave in self.waves])

    @cached_property
    def masses(self) -> Array:
        return frozen([wave.mass for wave in self.waves])

    @cached_property
    def energies(self) -> Array:
        return frozen([wave.energy for wave in self.waves])

    @cached_property
    def morse_indices(self) -> Array:
        """At a special point the kernel is not counted."""
        return frozen([wave.morse_index for wave in self.waves])

    @cached_property
    def stable(self) -> Array:
        return frozen([wave.stable for wave in self.waves], bool)

    @cached_property
    def stable_segments(self) -> Array:
        """Whether the waves between each point and the next are stable."""
        special = {point.index for point in self.special_points}
        regular = (i + 1 if i in special else i for i in range(len(self) - 1))
        return frozen([self.waves[i].stable for i in regular], bool)

    def waves_at(self, frequency: float) -> list[StandingWave]:
        """Every wave of this frequency, solved for, in order along the branch."""
        frequency = parse_number(frequency)
        offsets = self.frequencies - frequency
        found = []
        for i in range(len(self) - self.is_closed):
            if offsets[i] == 0:
                found.append(self.waves[i])
            elif i + 1 < len(self) and offsets[i] * offsets[i + 1] < 0:
                found.append(self._solve_between(i, frequency))
        return found

    def wave_at(self, frequency: float) -> StandingWave:
        """The first wave of this frequency along the branch."""
        for wave in self.waves_at(frequency):
            return wave
        raise InputError(
            f"Branch {self.id} has no wave of frequency {frequency}: it runs from "
            f"{self.frequencies.min():.8g} to {self.frequencies.max():.8g}."
        )

    def _solve_between(self, i: int, frequency: float) -> StandingWave:
        nls, left, right = self.nls, self.waves[i], self.waves[i + 1]
        group = symmetries(nls.grid, sign_flip=nls.nonlinearity.is_odd)
        start, end = state_of(left), state_of(right)
        metric = Metric.natural(nls.grid, scales_of(nls, right.values, right.frequency))
        chord = Arc(metric, start, end, end - start, end - start)
        curve = Curve(nls, group.fixing(left.values, right.values))
        state = curve.where(chord, lambda state: state[-1] - frequency)
        index = (right if any(p.index == i for p in self.special_points) else left).morse_index
        if left.morse_index != right.morse_index:
            index = int(np.clip(index, *index_range(nls, state)))
        return StandingWave(nls, state[:-1], frequency, morse_index=index)

    def __len__(self) -> int:
        return len(self.waves)

    def __getitem__(self, index: Any) -> Any:
        return self.waves[index]

    def __iter__(self) -> Iterator[StandingWave]:
        return iter(self.waves)

    def __repr__(self) -> str:
        return (
            f"<{self.label}: {len(self)} points, {len(self.special_points)} special; "
            f"{self.stop_reason}>"
        )
