"""The widget that shows each kind of picture. It is made once, and then updated."""

import re
from functools import partial
from pathlib import Path
from typing import Any

import anywidget
import bqplot
import numpy as np
import traitlets

from ...core.errors import InputError
from ...core.graph import QuantumGraph
from ...drawing.colours import CATEGORICAL
from ...drawing.values import Floats
from ..controls import Text
from ..messages import Messages
from ..panel import close_all
from ..plots import INK, PAPER, Chart, FunctionPlot, Strokes
from .pictures import Dots, Line, Plot, Shape, Sound

_FRACTIONS = np.linspace(0.05, 0.95, 19)


class PlotView(Chart):
    def __init__(self, plot: Plot, state: Messages) -> None:
        height = f"{plot.height}px"
        super().__init__(plot.x_label, plot.y_label, height=height, y_log=plot.y_log, state=state)
        self.pointer.description = plot.title
        self._looks: list[tuple[str, str, int]] = []

    def display(self, plot: Plot) -> None:
        self.pointer.paced(lambda: self._draw(plot))

    def _draw(self, plot: Plot) -> None:
        looks = [_look(series) for series in plot.series]
        if looks != self._looks:
            old, self._looks = self.marks, looks
            self.marks = [self._mark(*look) for look in looks]
            for mark in old:
                mark.scales = {}
                close_all(mark)
        points = [_points(series) for series in plot.series]
        for mark, xy in zip(self.marks, points, strict=True):
            if isinstance(mark, Strokes):
                mark.draw([xy])
            else:
                with mark.hold_sync():
                    mark.x, mark.y = xy[np.isfinite(xy).all(axis=1)].T
        xs, ys = np.concatenate(points).T
        self.fit(plot.x_range or xs, plot.y_range or ys, padding=0.03)
        pairs = zip(plot.series, looks, strict=True)
        self.legend = [(series.label, *look[:2]) for series, look in pairs if series.label]
        self.title = plot.title

    def _mark(self, colour: str, symbol: str, size: int) -> bqplot.Mark:
        if symbol in ("line", "dashed"):
            style = "solid" if symbol == "line" else symbol
            return Strokes(self.scales, colors=[colour], line_style=style, stroke_width=size)
        return bqplot.Scatter(
            scales=self.scales, colors=[colour], marker=symbol, default_size=size, stroke=PAPER
        )


def _look(series: Line | Dots) -> tuple[str, str, int]:
    colour = INK if series.colour is None else CATEGORICAL[series.colour % len(CATEGORICAL)]
    if isinstance(series, Dots):
        return colour, series.symbol, series.size
    return colour, "dashed" if series.dashed else "line", 2


def _points(series: Line | Dots) -> Floats:
    """Rows (x, y), with a row of NaN after each column of the series."""
    x, y = np.broadcast_arrays(*(np.atleast_2d(np.transpose(v)) for v in (series.x, series.y)))
    curves = np.stack([x, y], axis=-1).astype(float)
    return np.pad(curves, [(0, 0), (0, 1), (0, 0)], constant_values=np.nan).reshape(-1, 2)


class ShapeView(FunctionPlot):
    def __init__(self, shape: Shape, state: Messages) -> None:
        super().__init__(view=shape.view, height=f"{shape.height}px", state=state)
        self._samples = np.zeros(0)

    def display(self, shape: Shape) -> None:
        function = shape.subject
        if isinstance(function, QuantumGraph):
            self.pointer.paced(partial(self._show_titled_graph, function, shape.title))
            return
        if shape.any_sign:
            edges = np.arange(function.graph.num_edges)[:, None]
            samples = function.sample(edges, _FRACTIONS).ravel()
            if samples.shape == self._samples.shape and samples @ self._samples < 0:
                function, samples = -function, -samples
            self._samples = samples
        self.part = "abs" if np.iscomplexobj(function.values) else "real"
        self.value_range = shape.value_range
        self.show(function, title=shape.title)

    def _show_titled_graph(self, graph: QuantumGraph, title: str) -> None:
        self.show_graph(graph)
        self.title = title


class SoundView(anywidget.AnyWidget):
    _esm = Path(__file__).with_name("sound.js").read_text(encoding="utf-8")

    label = traitlets.Unicode().tag(sync=True)
    frequencies = traitlets.List(traitlets.Float()).tag(sync=True)

    def __init__(self, sound: Sound, state: Messages) -> None:
        super().__init__(label=sound.title, _dom_classes=("qg-lesson-sound",))

    def display(self, sound: Sound) -> None:
        self.frequencies = np.ravel(sound.frequencies).astype(float).tolist()


class CaptionView(Text):
    def __init__(self, caption: str, state: Messages) -> None:
        super().__init__("", "qg-note")

    def display(self, caption: str) -> None:
        self.text = re.sub(r"(?<= )-(?=\d)", "−", caption)


_VIEWS = {Plot: PlotView, Shape: ShapeView, Sound: SoundView, str: CaptionView}


def view_of(picture: Any, state: Messages) -> Any:
    if type(picture) not in _VIEWS:
        name = type(picture).__name__
        raise InputError(f"A lesson shows a Plot, a Shape, a Sound or text, not {name}.")
    return _VIEWS[type(picture)](picture, state)
