"""Live plots: a themed chart with a pointer and downloads, and a function on a graph."""

from .chart import Chart
from .function_plot import FunctionPlot
from .pointer import Pointer, PointerEvent
from .strokes import ACCENT, FAINT, INK, MUTED, PAPER, Strokes

__all__ = [
    "ACCENT",
    "FAINT",
    "INK",
    "MUTED",
    "PAPER",
    "Chart",
    "FunctionPlot",
    "Pointer",
    "PointerEvent",
    "Strokes",
]
