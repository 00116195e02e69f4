"""What every live plot has: a themed bqplot figure, a header with downloads, and a pointer."""

from collections.abc import Sequence
from typing import Any

import bqplot
import ipywidgets as widgets
import traitlets

from ..messages import Messages, describe
from ..panel import close_all
from .header import Header
from .pointer import Pointer, PointerEvent


class Frame(widgets.Box):
    """`height` is a CSS length, or None to take the spare room of a flex parent.

    An exception in a pointer handler goes to `state`, or without one is written on the plot.
    """

    title: Any = traitlets.Unicode(help="Plain text above the plot, and in its downloads.")
    readout: Any = traitlets.Unicode(help="Plain text in the corner, about what is pointed at.")
    message: Any = traitlets.Unicode(help="Plain text over the plot, such as why it is empty.")
    hint: Any = traitlets.Unicode(help="Faint text in the corner, about what the mouse can do.")
    legend: Any = traitlets.List(help="Entries (label, colour, symbol); see legend.js.")

    def __init__(
        self,
        x_scale: bqplot.Scale,
        y_scale: bqplot.Scale,
        *,
        name: str,
        height: str | None,
        state: Messages | None,
        **figure_options: Any,
    ) -> None:
        self.x_scale, self.y_scale = x_scale, y_scale
        self.scales = {"x": x_scale, "y": y_scale}
        self.figure = bqplot.Figure(
            display_toolbar=False,
            padding_y=0,
            layout={"width": "100%", "height": "auto", "flex": "1 1 0", "min_height": "0"},
            **figure_options,
        )
        self.pointer = Pointer(self.figure, x_scale, y_scale)
        self.pointer.on_error = self._show_error if state is None else state.report_error
        self.header = Header(name=name)
        self._row = widgets.Box([self.header], _dom_classes=("qg-chart-header",))
        room = {"flex": "1 1 0"} if height is None else {"height": height, "flex": "0 1 auto"}
        super().__init__(
            [self._row, self.figure, self.pointer],
            layout={"flex_flow": "column", **room},
            _dom_classes=("qg-chart", f"qg-plot-{name}"),
        )
        self.observe(self._pass_on, ["title", "readout", "message", "hint", "legend"])
        self.header.on_msg(lambda *_: self.reset_view())
        self.pointer.on_leave(self._forget_readout)

    @property
    def marks(self) -> list[bqplot.Mark]:
        return list(self.figure.marks)

    @marks.setter
    def marks(self, marks: Sequence[bqplot.Mark]) -> None:
        self.figure.marks = list(marks)

    def add_controls(self, *controls: widgets.Widget) -> None:
        """Put `controls` in the header, between the title and the download buttons."""
        self._row.children = (*self._row.children, *controls)

    def reset_view(self) -> None:
        """Undo the user's panning, zooming and turning."""

    def close(self) -> None:
        """Close this plot and every widget in it."""
        if self.comm is not None:
            parts = (*self.children, self.layout, self.x_scale, self.y_scale)
            super().close()
            for part in parts:
                close_all(part)

    def _pass_on(self, change: Any) -> None:
        setattr(self.header, change.name, change.new)

    def _forget_readout(self, _: PointerEvent) -> None:
        self.readout = ""

    def _show_error(self, error: Exception) -> None:
        self.message = describe(error)
