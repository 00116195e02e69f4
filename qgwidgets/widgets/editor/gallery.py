"""A picture of every template, to choose from."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import anywidget
import numpy as np
import traitlets

from ... import templates
from ...core.errors import LimitError
from ...core.graph import QuantumGraph
from .picture import Frame

BLANK = "blank"
_HALF_SIZE = (48, 28)


def _svg_path(graph: QuantumGraph) -> str:
    straight = not (graph.layout.paths or np.any(graph.shapes.bends))
    samples = 2 if straight and np.all(graph.sources != graph.targets) else 25
    points = graph.points_along(np.arange(graph.num_edges)[:, None], np.linspace(0, 1, samples))
    points = Frame.fitted(graph).pixels(points)
    low, high = points.min(axis=(0, 1)), points.max(axis=(0, 1))
    points = (points - (low + high) / 2) / ((high - low) / 2 / _HALF_SIZE).max()
    return "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in edge) for edge in points)


@cache
def _groups() -> list[tuple[str, list[dict[str, str]]]]:
    groups: dict[str, list[dict[str, str]]] = {}
    for name, template in templates.catalogue().items():
        card = {"name": name, "title": template.title, "summary": template.summary}
        cards = groups.setdefault(template.group, [])
        with suppress(LimitError):  # the host allows fewer edges than this template has
            cards.append(card | {"path": _svg_path(template.build())})
    blank = {"name": BLANK, "title": "Blank canvas", "summary": "Draw a graph of your own."}
    next(iter(groups.values())).insert(0, blank | {"path": "M-12,0 12,0M0,-12 0,12"})
    return list(groups.items())


class Gallery(anywidget.AnyWidget):
    """Calls `on_choice` with a template's name, with BLANK, or with None when dismissed."""

    _esm = Path(__file__).with_name("gallery.js").read_text("utf-8")
    groups: Any = traitlets.List().tag(sync=True)

    def __init__(self, on_choice: Callable[[str | None], object]) -> None:
        super().__init__(groups=_groups(), _dom_classes=("qg-gallery",))
        self.on_msg(lambda _, message, buffers: on_choice(message["name"]))
