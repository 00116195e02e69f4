"""The parts of a chart that live in the browser: title, legend, read-out and downloads."""

from pathlib import Path
from typing import Any

import anywidget
import traitlets

_HERE = Path(__file__).parent


class Header(anywidget.AnyWidget):
    """Shows its texts as plain text, and saves the figure beside it as SVG or PNG."""

    _esm = "\n".join(
        (_HERE / name).read_text(encoding="utf-8")
        for name in ("download.js", "legend.js", "header.js")
    )
    _css = (_HERE / "chart.css").read_text(encoding="utf-8")

    name = traitlets.Unicode("plot").tag(sync=True)
    title = traitlets.Unicode().tag(sync=True)
    readout = traitlets.Unicode().tag(sync=True)
    message = traitlets.Unicode().tag(sync=True)
    hint = traitlets.Unicode().tag(sync=True)
    legend: Any = traitlets.List().tag(sync=True)
    can_reset = traitlets.Bool(False).tag(sync=True)
