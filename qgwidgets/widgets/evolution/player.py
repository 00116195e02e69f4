"""Shows a run: the function plot, the transport controls, and the charts of its history."""

import time
from collections.abc import Callable

import ipywidgets as widgets
import numpy as np

from ...core.evolution import Trajectory
from ...core.function import GraphFunction
from ...drawing.values import number_text
from ..controls import button, dropdown, on_change, row, show, styled
from ..plots import FunctionPlot
from ..runner import running_loop
from ..state import State
from .clock import Clock
from .extent import Extent
from .history import DriftChart, SpaceTimeChart
from .timeline import Timeline

_PARTS = {"abs": "Modulus", "real": "Real part", "imag": "Imaginary part", "phase": "Phase"}
_SPEEDS = [("¼×", 0.25), ("½×", 0.5), ("1×", 1.0), ("2×", 2.0), ("4×", 4.0), ("8×", 8.0)]
_SECONDS_BETWEEN_CHARTS = 0.5


class Player(widgets.Box):
    """The plot shows a frame of the run or, after `preview`, the data that a run would start from.

    `on_pause(paused)` tells when the user holds or releases the playback.
    """

    def __init__(self, state: State, on_pause: Callable[[bool], object]) -> None:
        super().__init__(_dom_classes=("qg-column", "qg-grow", "qg-evolution-stage"))
        self.state, self._on_pause = state, on_pause
        self.run: Trajectory | None = None
        self.previewing = True
        self._extent, self._t_final, self._charted = Extent(), 1.0, 0.0
        self._grid = None
        self.plot = FunctionPlot(height=None, name="evolution", state=state)
        self.clock = Clock(
            state.guard(self._draw), lambda: self.plot.ready, state.guard(self._rest)
        )
        self.plot.on_ready(self.clock.painted)
        self.drift = DriftChart(state, self._seek_time)
        self.space_time = SpaceTimeChart(state, self._seek_time)
        self._history = row(
            self.drift, self.space_time, classes=("qg-fill", "qg-evolution-history")
        )
        self.children = (self.plot, self._transport(), self._history)
        self.load(None)

    def _transport(self) -> widgets.Box:
        state, clock = self.state, self.clock
        self.part = dropdown(
            state,
            "",
            [(label, part) for part, label in _PARTS.items()],
            lambda _: self._part_chosen(),
            tooltip="Which part of the complex solution to draw",
        )
        self.plot.add_controls(styled(self.part, "qg-evolution-part"))
        self.play_button = button(state, "", self._toggle, tooltip="Play", icon="play")
        self.timeline = Timeline(state.guard(self.scrub))
        self.speed = dropdown(
            state,
            "",
            _SPEEDS,
            lambda speed: setattr(clock, "speed", speed),
            tooltip="Playback speed",
            value=1.0,
        )
        self.loop = widgets.ToggleButton(icon="repeat", tooltip="Play in a loop")
        on_change(state, styled(self.loop, "qg-icon"), lambda loop: setattr(clock, "loop", loop))
        controls = (self.play_button, self.timeline, self.speed, self.loop)
        return row(*controls, classes=("qg-evolution-transport",))

    def load(self, run: Trajectory | None) -> None:
        """Take another run, without showing it yet."""
        self.clock.pause()
        self.run, self._extent = None, Extent()
        self.clock.frame = self.clock.available = self.clock.total = 0
        self.drift.clear()
        self.space_time.clear()
        show(self._history, run is not None)
        self.play_button.disabled = run is None
        if run is not None:
            self.extend(run)
        self._update_transport()

    def extend(self, run: Trajectory, plan: tuple[int, float] | None = None) -> None:
        """Take a longer version of the run. `plan` is its final length and time, while it grows."""
        self.run = run
        total, self._t_final = plan or (len(run), float(run.times[-1]))
        self.clock.available, self.clock.total = len(run), total
        if plan is None or time.monotonic() - self._charted > _SECONDS_BETWEEN_CHARTS:
            self._draw_charts()
        self.follow_graph()

    def follow_graph(self) -> None:
        """Draw the run on the present layout, if it still solves the present problem."""
        if self.run is not None:
            self._grid = self.state.grid if self.is_current else self.run.grid
            if not self.previewing:
                self._set_axes()
                if not self.clock.playing:
                    self.clock.seek(self.clock.frame)
        self._update_transport()

    @property
    def is_current(self) -> bool:
        return self.run is not None and self.state.is_current(self.run.grid)

    def preview(self, function: GraphFunction | None, message: str = "") -> None:
        """Show initial data, or why there are none; the run stays within reach of the slider."""
        self.clock.pause()
        self.previewing = True
        self.plot.value_range = None
        if function is None:
            self.plot.title = ""
            self.plot.show_graph(self.state.graph, message)
        else:
            self._offer_parts(function.values)
            self.plot.show(function, title="Initial data")
        self._update_transport()

    def play(self) -> None:
        """With no event loop there is nothing to play on, so this goes to the last frame."""
        if self.run is None:
            return
        if running_loop() is None:
            self.clock.seek(len(self.run))
            return
        self.clock.play()
        self.clock.seek(self.clock.frame)

    def pause(self) -> None:
        self.clock.pause()
        self._rest()

    def scrub(self, frame: int) -> None:
        if self.run is not None:
            self.clock.pause()
            self.clock.seek(int(frame))

    def _seek_time(self, moment: float) -> None:
        if self.run is not None:
            self.scrub(int(np.abs(self.run.times - moment).argmin()))

    def _toggle(self) -> None:
        pausing = self.clock.playing
        (self.pause if pausing else self.play)()
        self._on_pause(pausing)

    def _rest(self) -> None:
        if not self.previewing:
            self._draw(self.clock.frame)

    def _draw(self, frame: int) -> None:
        if (run := self.run) is None:
            return
        if self.previewing:
            self.previewing = False
            self._set_axes()
        # A title that changed with every frame would cost a message; the timeline has the time.
        moment = "" if self.clock.playing else f" at t = {number_text(run.times[frame])}"
        graph = "" if self._grid is self.state.grid else ", on the earlier graph"
        function = GraphFunction(self._grid, run.values[frame])
        self.plot.show(function, title=f"Solution{moment}{graph}")
        self._update_transport()

    def _update_transport(self) -> None:
        clock, timeline, run = self.clock, self.timeline, self.run
        with timeline.hold_sync():
            timeline.frame, timeline.available = clock.frame, clock.available
            timeline.total = clock.total
            if run is None or self.previewing:
                timeline.label, timeline.cursor = "" if run is None else "last run", -1.0
            else:
                start, now = run.times[0], run.times[clock.frame]
                timeline.label = f"t = {_fixed(now, self._t_final - start)}"
                timeline.cursor = (now - start) / (self._t_final - start or 1)
        self.play_button.icon = "pause" if clock.playing else "play"
        self.play_button.tooltip = "Pause" if clock.playing else "Play"

    def _part_of(self, values: np.ndarray) -> str:
        return self.part.value if np.iscomplexobj(values) else "real"

    def _offer_parts(self, values: np.ndarray) -> None:
        show(self.part, np.iscomplexobj(values))
        self.plot.part = self._part_of(values)

    def _part_chosen(self) -> None:
        if self.previewing:
            self.plot.part = self.part.value
        else:
            self._set_axes()
        if self.run is not None:
            self._draw_charts()

    def _set_axes(self) -> None:
        assert self.run is not None
        with self.plot.hold_trait_notifications():
            self._offer_parts(self.run.values)
            self.plot.value_range = self._extent.of(self.run, self.plot.part)

    def _draw_charts(self) -> None:
        assert self.run is not None
        run, part = self.run, self._part_of(self.run.values)
        start = float(run.times[0])
        for chart in (self.drift, self.space_time):
            chart.set_limits(x=(start, self._t_final if self._t_final > start else start + 1))
        self.drift.show(run, self.clock.total)
        self.space_time.show(run, part, self._extent.of(run, part))
        self._charted = time.monotonic()


def _fixed(moment: float, span: float) -> str:
    """The same number of decimals in every frame, so that the clock does not jitter."""
    decimals = 3 - int(np.floor(np.log10(span or 1)))
    return f"{moment:.{max(decimals, 0)}f}" if -4 < decimals < 8 else number_text(moment)
