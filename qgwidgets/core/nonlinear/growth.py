"""Grow one end of a branch, step by step, until something stops it."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..errors import ConvergenceError, warn
from ..symmetry import SymmetryGroup
from ..values import Array, freeze
from .branch import UNFINISHED, Branch, SpecialPoint
from .continuation.curve import Node
from .continuation.location import Event, Pinned
from .continuation.seeds import Seed, linear_limit
from .continuation.stepper import Stepper
from .endings import Endings
from .jacobian import count_above
from .morse import are_artefacts, grid_noise, index_range
from .wave import StandingWave, doubts, state_of

_TROUBLE = {
    "no convergence": "no step succeeded, however short.",
    "unresolved": "the grid cannot follow the wave further; use more points.",
}


def grow(branch: Branch, end: int, seed: Seed, group: SymmetryGroup) -> Iterator[Branch]:
    """Snapshots of the branch as its first (0) or last (1) end grows from the seed."""
    for grown in _Growth(branch if end else reverse(branch), seed, group).run():
        yield grown if end else reverse(grown)


def reverse(branch: Branch) -> Branch:
    last = len(branch) - 1
    points = tuple(replace(p, index=last - p.index) for p in branch.special_points[::-1])
    reasons = branch.stop_reasons[::-1]
    return replace(branch, waves=branch.waves[::-1], special_points=points, stop_reasons=reasons)


def wave_at_node(node: Node, state: Array | None = None, index: int | None = None) -> StandingWave:
    """The node's wave; or, with `state`, a neighbour that inherits its stability."""
    if index is None:
        index = index_range(node.nls, node.state, node.tangent)[0]
    slope = _mass_slope(node, node.state, node.tangent)
    state = node.state if state is None else state
    return StandingWave(node.nls, state[:-1], state[-1], morse_index=index, mass_slope=slope)


def _mass_slope(node: Node, state: Array, tangent: Array) -> float:
    rate = 2 * float((node.nls.grid.quadrature * state[:-1]) @ tangent[:-1])
    return rate / float(tangent[-1]) if tangent[-1] else math.inf


class _Growth:
    """The branch's last wave is the seed's."""

    def __init__(self, branch: Branch, seed: Seed, group: SymmetryGroup) -> None:
        self.branch, self.nls, self.curve = branch, branch.nls, seed.curve
        self.waves, self.points = list(branch.waves), list(branch.special_points)
        self.index = branch.waves[-1].morse_index
        self.stepper = Stepper(seed.curve, seed.node, seed.step, branch.options)
        self.endings = Endings(branch, seed.curve, group)
        self.warned: set[str] = set()

    def run(self) -> Iterator[Branch]:
        reason = self.endings.before_step(self.stepper.node, len(self.waves))
        if reason:
            yield self._snapshot(reason)
        while not reason:
            try:
                reason = self._step()
            except ConvergenceError:
                reason = "unresolved" if self._is_held_by_grid() else "no convergence"
            except Pinned:
                reason = "unresolved"
            self._warn(reason)
            yield self._snapshot(reason or UNFINISHED)

    def _step(self) -> str | None:
        start = self.stepper.node
        previous: Node | Event = start
        items = self.stepper.advance()
        for place, item in enumerate(items):
            if ending := self.endings.on_the_way(previous, item, start.metric):
                self._finish(start, previous, item, *ending)
                return ending[0]
            if isinstance(item, Event):
                self._add_event(start, item)
                if self.endings.repeats_itself(item):
                    return "mirror image"
            elif item is items[-1]:
                self._reconcile_index(start, item, [e for e in items if isinstance(e, Event)])
                self.waves.append(wave_at_node(item, index=self.index))
            elif isinstance(items[place + 1], Event) and self._ends_with_special_point():
                self.waves.append(wave_at_node(item, index=self.index))  # to tell their stability
            if len(self.waves) >= self.endings.max_points:
                return "point limit"
            previous = item
        reason = self.endings.after_step(start, self.stepper.node)
        if reason == "zero solution":
            self._reach_axis()
        return reason

    def _finish(
        self, start: Node, previous: Node | Event, item: Node | Event, reason: str, state: Array
    ) -> None:
        """End at `state`, which lies between two items of a step."""
        if isinstance(item, Event) and reason != "closed loop" and _coincide(start, item, state):
            self._add_event(start, replace(item, state=state))
        elif not start.metric.norm(state - state_of(self.waves[-1])) < 1e-9:
            weight = start.metric.norm(state - previous.state)
            weight /= start.metric.norm(item.state - previous.state)
            tangent = (1 - weight) * previous.tangent + weight * item.tangent
            # The slope is left to be computed, except where L₊ is singular.
            slope = _mass_slope(start, state, tangent) if reason == "closed loop" else None
            wave = StandingWave(
                self.nls, state[:-1], state[-1], morse_index=self.index, mass_slope=slope
            )
            self.waves.append(wave)

    def _add_event(self, near: Node, event: Event) -> None:
        state, slope = event.state, self.waves[-1].mass_slope
        if event.bifurcation == "fold":
            slope = math.inf  # as on the side where the Morse index is lower
        elif not event.turns:
            slope = _mass_slope(near, state, event.tangent)
        index = max(self.index - event.positive_before, 0)
        wave = StandingWave(self.nls, state[:-1], state[-1], morse_index=index, mass_slope=slope)
        kernel, tangent = freeze(event.kernel), freeze(event.tangent)
        place = len(self.waves)
        self.points.append(
            SpecialPoint(
                wave, event.bifurcation, self.branch.id, place, kernel, tangent, event.precision
            )
        )
        self.waves.append(wave)
        self.index = max(self.index + event.change, 0)

    def _reconcile_index(self, start: Node, end: Node, events: list[Event]) -> None:
        """Keep the index through eigenvalues too small to have a sign, until they show one."""
        if end.count - start.count != sum(event.change for event in events):
            least, most = index_range(self.nls, end.state, end.tangent)
        elif self.index != end.count:
            noise = grid_noise(self.nls, end.state, end.scales)
            least, most = (count_above(self.nls.grid, end.b, level) for level in (noise, -noise))
        else:
            return
        index = min(max(self.index, least), most)
        if index != self.index:
            self._correct_earlier_waves(index)
        self.index = index

    def _correct_earlier_waves(self, index: int) -> None:
        first = self.points[-1].index + 1 if self.points else 0
        for place in range(len(self.waves) - 1, first - 1, -1):
            wave = self.waves[place]
            least, most = index_range(self.nls, state_of(wave))
            if not least <= index <= most:
                break
            self.waves[place] = StandingWave(
                self.nls, wave.values, wave.frequency, morse_index=index, mass_slope=wave.mass_slope
            )

    def _reach_axis(self) -> None:
        node = self.stepper.node
        if node.scales.mass > 1e-4 * max(wave.mass for wave in self.waves):
            state = linear_limit(self.curve, node.state)
            if state is not None:
                self.waves.append(wave_at_node(node, state, self.index))

    def _is_held_by_grid(self) -> bool:
        node = self.stepper.node
        nearest = node.modes.chosen(np.arange(1))
        return bool(node.slides or are_artefacts(self.nls, node.state, node.tangent, nearest)[0])

    def _ends_with_special_point(self) -> bool:
        return bool(self.points) and self.points[-1].index == len(self.waves) - 1

    def _warn(self, reason: str | None) -> None:
        wave = self.waves[-1]
        for kind, message in doubts(wave).items():
            if kind not in self.warned:
                self.warned.add(kind)
                warn(message)
        if reason in _TROUBLE:
            warn(
                f"Branch {self.branch.id} stops at frequency {wave.frequency:.8g}: "
                f"{_TROUBLE[reason]} The points up to there are kept."
            )

    def _snapshot(self, reason: str) -> Branch:
        first = self.branch.stop_reasons[0]
        if reason == "closed loop" and first != "origin":
            first = reason
        waves, points = tuple(self.waves), tuple(self.points)
        return replace(
            self.branch, waves=waves, special_points=points, stop_reasons=(first, reason)
        )


def _coincide(near: Node, event: Event, state: Array) -> bool:
    return near.metric.norm(event.state - state) < 1e-7
