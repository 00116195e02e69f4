"""The one door from a result to its picture."""

from importlib import import_module
from typing import Any

# Looked up by name at call time, so that the mathematics loads and runs without matplotlib.
_FIGURES = "qgwidgets.drawing.figures"


class Plottable:
    """Gives a value `plot()`, and a picture at the end of a notebook cell."""

    def plot(self, **options: Any) -> Any:
        """Draw with matplotlib and return the axes; the options are those of `qg.figures`."""
        return import_module(_FIGURES).plot(self, **options)

    def _repr_png_(self) -> bytes | None:
        return import_module(_FIGURES).to_png(self)
