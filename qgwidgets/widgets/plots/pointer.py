"""Clicks, hovering, drags and keys on a bqplot figure, in the figure's own coordinates."""

import threading
import time
import uuid
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import anywidget
import bqplot
import numpy as np
import traitlets
from numpy.typing import ArrayLike, NDArray

# One frame may travel while the browser paints the one before it.
_FRAMES_IN_FLIGHT = 2
# A page that has not answered for this long was closed or reloaded.
_PATIENCE_SECONDS = 3.0


@dataclass(frozen=True)
class PointerEvent:
    """`x` and `y` are data coordinates; `dx` (right) and `dy` (up) are a drag's step in pixels."""

    x: float = np.nan
    y: float = np.nan
    dx: float = 0.0
    dy: float = 0.0
    factor: float = 1.0
    key: str = ""
    shift: bool = False


Handler = Callable[[PointerEvent], object]


class Pointer(anywidget.AnyWidget):
    """A hidden sibling of a figure that reports what bqplot does not, even under `PanZoom`.

    The scales need explicit limits and `allow_padding=False`. The browser sends one hover, drag,
    zoom or key at a time and merges those that come meanwhile, so a busy kernel has no backlog.
    """

    _esm = Path(__file__).with_name("pointer.js").read_text(encoding="utf-8")

    figure_class = traitlets.Unicode().tag(sync=True)
    wanted = traitlets.List(traitlets.Unicode()).tag(sync=True)
    description = traitlets.Unicode("Plot").tag(sync=True)
    size = traitlets.Tuple(traitlets.Float(), traitlets.Float(), default_value=(640.0, 320.0))

    def __init__(self, figure: bqplot.Figure, x_scale: bqplot.Scale, y_scale: bqplot.Scale) -> None:
        super().__init__(figure_class=f"qg-figure-{uuid.uuid4().hex}")
        figure.add_class(self.figure_class)
        self.layout.display = "none"
        self.on_error: Callable[[Exception], object] | None = None
        self._scales = (x_scale, y_scale)
        self._handlers: dict[str, list[Handler]] = defaultdict(list)
        # Widget messages may arrive on another thread than the one that draws.
        self._lock = threading.RLock()
        self._on_screen = False
        self._in_flight = 0
        self._sent_at = 0.0
        self._waiting: Callable[[], object] | None = None
        self.on_msg(self._receive)

    def on_click(self, handler: Handler) -> None:
        """A press and release with no drag between them."""
        self._listen("click", handler)

    def on_double_click(self, handler: Handler) -> None:
        """The second of two quick clicks, which is not also reported as a click."""
        self._listen("double", handler)

    def on_hover(self, handler: Handler) -> None:
        """A move with no button held."""
        self._listen("hover", handler)

    def on_leave(self, handler: Handler) -> None:
        """The pointer has left the data area."""
        self._listen("leave", handler)

    def on_drag(self, handler: Handler) -> None:
        """A move with the button held."""
        self._listen("drag", handler)

    def on_zoom(self, handler: Handler) -> None:
        """A pinch, or the wheel with Ctrl held; the plain wheel still scrolls the page."""
        self._listen("zoom", handler)

    def on_key(self, handler: Handler) -> None:
        """An arrow, Home, End, Enter, plus or minus, while the figure has the focus."""
        self._listen("key", handler)

    def on_ready(self, handler: Handler) -> None:
        """The browser has painted a frame, and `paced` would draw at once."""
        self._handlers["ready"].append(handler)

    def distances(self, event: PointerEvent, xs: ArrayLike, ys: ArrayLike) -> NDArray[np.float64]:
        """Pixels from the event to each point; infinite for a NaN."""
        gaps = [
            pixels * (_fraction(scale, many) - _fraction(scale, one))
            for scale, pixels, many, one in zip(
                self._scales, self.size, (xs, ys), (event.x, event.y), strict=True
            )
        ]
        return np.nan_to_num(np.hypot(*gaps), nan=np.inf, posinf=np.inf)

    def nearest(
        self, event: PointerEvent, xs: ArrayLike, ys: ArrayLike, *, within: float = 12
    ) -> int | None:
        """The index of the closest point, if it is within so many pixels."""
        distances = self.distances(event, xs, ys)
        return int(distances.argmin()) if distances.min(initial=np.inf) <= within else None

    @property
    def ready(self) -> bool:
        """Whether `paced` would draw at once."""
        silent = time.monotonic() - self._sent_at > _PATIENCE_SECONDS
        return self._in_flight < _FRAMES_IN_FLIGHT or silent

    def paced(self, draw: Callable[[], object]) -> None:
        """Call `draw` now or, if the browser is behind, when it catches up. The newest wins."""
        with self._lock:
            if not self.ready:
                self._waiting = draw
                return
            self._waiting = None
            draw()
            if self._on_screen:
                self._in_flight = min(self._in_flight + 1, _FRAMES_IN_FLIGHT)
                self._sent_at = time.monotonic()
                self.send({"type": "frame"})

    def _listen(self, kind: str, handler: Handler) -> None:
        self._handlers[kind].append(handler)
        self.wanted = sorted({*self.wanted, kind})

    def _receive(self, _widget: object, message: dict[str, Any], _buffers: object) -> None:
        kind = message.get("type", "")
        from_user = kind not in ("size", "painted", "gone")
        try:
            if from_user:
                self._emit(kind, self._event(message))
            else:
                self._follow_page(message)
        except Exception as error:
            if self.on_error is None:
                raise
            self.on_error(error)
        finally:
            if from_user:
                self.send({"type": "handled"})

    def _follow_page(self, message: dict[str, Any]) -> None:
        with self._lock:
            self._on_screen = message["type"] != "gone"
            self._in_flight = max(self._in_flight - 1, 0) if message["type"] == "painted" else 0
            if message["type"] == "size":
                self.size = (float(message["width"]), float(message["height"]))
            if self._waiting is not None:
                self.paced(self._waiting)
        if self.ready:
            self._emit("ready", PointerEvent())

    def _emit(self, kind: str, event: PointerEvent) -> None:
        for handler in self._handlers.get(kind, ()):
            handler(event)

    def _event(self, message: dict[str, Any]) -> PointerEvent:
        return PointerEvent(
            x=_value(self._scales[0], message.get("x", np.nan)),
            y=_value(self._scales[1], message.get("y", np.nan)),
            **{
                key: message[key]
                for key in ("dx", "dy", "factor", "key", "shift")
                if key in message
            },
        )


def _fraction(scale: bqplot.Scale, values: ArrayLike) -> NDArray[np.float64]:
    low, high, at = scale.min, scale.max, np.asarray(values, dtype=float)
    if isinstance(scale, bqplot.LogScale):
        with np.errstate(divide="ignore", invalid="ignore"):
            low, high, at = np.log(low), np.log(high), np.log(at)
    fraction = (at - low) / (high - low)
    return 1 - fraction if scale.reverse else fraction


def _value(scale: bqplot.Scale, fraction: float) -> float:
    fraction = 1 - fraction if scale.reverse else fraction
    if isinstance(scale, bqplot.LogScale):
        return float(scale.min * (scale.max / scale.min) ** fraction)
    return float(scale.min + fraction * (scale.max - scale.min))
