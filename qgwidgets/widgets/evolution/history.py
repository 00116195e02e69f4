"""The two charts of a whole run: its invariants, and the space–time picture."""

import io
import math
from collections.abc import Callable

import bqplot
import ipywidgets as widgets
import numpy as np

from ...core.evolution import Trajectory
from ...drawing.colours import CATEGORICAL, ColourScale
from ...drawing.unrolled import Unrolled
from ...drawing.values import Range, number_text, part_of, ticks_between
from ..messages import Messages
from ..plots import Chart, PointerEvent, Strokes

# About a pixel each.
_COLUMNS, _ROWS = 400, 240
_COLOURS = dict(zip(("mass", "energy", "momentum", "heat"), CATEGORICAL, strict=False))
_ROUNDING = -16.0


class _TimeChart(Chart):
    def __init__(
        self, state: Messages, name: str, title: str, y_label: str, seek: Callable[[float], object]
    ) -> None:
        super().__init__("t", y_label, title=title, height=None, name=name, state=state)
        self.x_axis.label_offset, self.y_axis.label_offset = "26px", "30px"
        self.figure.fig_margin = {"top": 26, "bottom": 32, "left": 46, "right": 12}
        self.add_class("qg-chart-clickable")
        self.pointer.on_click(lambda event: seek(event.x))
        self.pointer.on_drag(lambda event: seek(event.x))

    def _make_room_for_legend(self, change: object) -> None:
        """The room is always there, so that the two charts line up."""

    def label_ticks(self, values: np.ndarray, labels: list[str]) -> None:
        with self.y_axis.hold_sync():
            self.y_axis.tick_values = values
            self.y_axis.tick_labels = dict(zip(values.tolist(), labels, strict=True))


class DriftChart(_TimeChart):
    """|relative drift| on a logarithmic axis, or the totals where nothing is conserved."""

    def __init__(self, state: Messages, seek: Callable[[float], object]) -> None:
        super().__init__(state, "invariants", "Drift of the invariants", "", seek)
        self.curves = Strokes(self.scales, stroke_width=1.75)
        self.marks = [self.curves]
        self._known: dict[int, dict[str, float]] = {}
        self._shown: tuple[np.ndarray, dict[str, np.ndarray]] = (np.zeros(0), {})
        self.pointer.on_hover(self._hovered)

    def clear(self) -> None:
        self._known, self._shown = {}, (np.zeros(0), {})
        self.curves.draw([[]])
        self.legend = []

    def show(self, run: Trajectory, total: int) -> None:
        """Draw `run`, which extends the one shown since `clear`."""
        frames = sorted({*range(0, len(run), math.ceil(total / _COLUMNS)), len(run) - 1})
        for frame in frames:
            if frame not in self._known:
                self._known[frame] = run.invariants_at(frame)
        # Without signs for the edges, the momentum on a graph is no invariant.
        hidden = "momentum" if getattr(run.equation, "momentum_signs", None) is None else ""
        names = [name for name in self._known[0] if name != hidden]
        series = {name: np.array([self._known[f][name] for f in frames]) for name in names}
        if run.equation.is_conservative and run.equation.vertex_data is None:
            scales = run.drift_scales
            series = {name: (row - row[0]) / scales[name] for name, row in series.items()}
            rows = self._on_log_axis(series)
        else:
            rows = self._on_linear_axis(series)
        times = run.times[frames]
        self._shown = times, series
        colours = [_COLOURS.get(name, CATEGORICAL[-1]) for name in names]
        self.curves.colors = colours
        self.curves.draw([np.column_stack([times, row]) for row in rows])
        self.legend = [(name, colour, "line") for name, colour in zip(names, colours, strict=True)]

    def _on_log_axis(self, series: dict[str, np.ndarray]) -> list[np.ndarray]:
        self.title = "Relative drift"
        rows = np.log10(np.abs(list(series.values())).clip(min=10**_ROUNDING))
        rows[:, 0] = np.nan
        high = math.ceil(np.max(rows, initial=_ROUNDING + 1, where=np.isfinite(rows)))
        ends = np.max(rows, axis=1, initial=_ROUNDING, where=np.isfinite(rows))
        low = max(math.floor(ends.min()) - 3, _ROUNDING)
        powers = np.arange(high, low - 1, -math.ceil((high - low) / 3), dtype=float)
        self.label_ticks(powers, [f"1e{p:.0f}".replace("-", "−") if p else "1" for p in powers])
        self.set_limits(y=(low, high))
        return list(rows.clip(min=low))

    def _on_linear_axis(self, series: dict[str, np.ndarray]) -> list[np.ndarray]:
        self.title = "Totals"
        rows = list(series.values())
        self.fit([], np.append(rows, 0.0))
        ticks = ticks_between(self.y_scale.min, self.y_scale.max, 4)
        self.label_ticks(ticks, [number_text(tick, 3) for tick in ticks])
        return rows

    def _hovered(self, event: PointerEvent) -> None:
        times, series = self._shown
        if series:
            at = np.abs(times - event.x).argmin()
            self.readout = ", ".join(f"{k} {number_text(row[at], 3)}" for k, row in series.items())


class SpaceTimeChart(_TimeChart):
    """Time runs to the right, and the edges lie end to end from the bottom up."""

    def __init__(self, state: Messages, seek: Callable[[float], object]) -> None:
        super().__init__(state, "space-time", "Space and time", "edge", seek)
        self.image = bqplot.Image(
            image=widgets.Image(value=_png(np.zeros((1, 1, 4), np.uint8))), scales=self.scales
        )
        self._borders = Strokes(self.scales, colors=["#ffffff"], stroke_width=1, opacities=[0.6])
        self.marks = [self.image, self._borders]
        self.x_axis.grid_lines = self.y_axis.grid_lines = "none"
        self._sampling: tuple[object, object] = (None, None)
        self.clear()

    def clear(self) -> None:
        self.image.visible = self._borders.visible = False
        self.legend = []

    def show(self, run: Trajectory, part: str, limits: Range) -> None:
        if len(run) < 2:
            self.clear()
            return
        if self._sampling[0] is not run.grid:
            self._lay_out(run)
        start, end = run.times[[0, -1]]
        columns = min(_COLUMNS, 2 * len(run))
        middles = start + (end - start) * (np.arange(columns) + 0.5) / columns
        frames = np.interp(middles, run.times, np.arange(len(run))).round().astype(int)
        values = np.column_stack([self._sampling[1] @ run.values[frame] for frame in frames])
        scale = ColourScale.spanning(*limits, cyclic=part == "phase")
        self.image.image.value = _png(scale.rgb(part_of(values[::-1], part)))
        with self.image.hold_sync():
            self.image.x, self.image.y, self.image.visible = [start, end], [0, 1], True
        self._borders.draw([[(t, y) for y in self._bounds for t in (start, end, np.nan)]])
        self._borders.visible = True
        keys = np.linspace(scale.low, scale.high, 3)
        colours = [scale.colours[index] for index in scale.bins(keys)]
        self.legend = [(number_text(k, 3), c, "square") for k, c in zip(keys, colours, strict=True)]

    def _lay_out(self, run: Trajectory) -> None:
        axis = Unrolled(run.graph)
        places = axis.locate((np.arange(_ROWS) + 0.5) / _ROWS)
        self._sampling = (run.grid, run.grid.sampling_matrix(*places))
        self._bounds = axis.bounds[1:-1] if run.graph.num_edges <= 12 else []
        self.label_ticks(*axis.ticks(7))


def _png(pixels: np.ndarray) -> bytes:
    from PIL import Image

    buffer = io.BytesIO()
    Image.fromarray(pixels).save(buffer, format="png", compress_level=1)
    return buffer.getvalue()
