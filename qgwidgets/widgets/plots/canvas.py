"""Shows a scene's picture with a fixed set of bqplot marks."""

import bqplot
import numpy as np

from ...drawing.scenes import LAYERS, TEXTS, Layer, Picture, Texts
from .strokes import FAINT, INK, MUTED, PAPER, Strokes

_ROLES = {"ink": INK, "muted": MUTED, "faint": FAINT, "paper": PAPER, "none": "transparent"}
_ALIGNMENTS = {"ticks": "end", "captions": "middle"}
_NO_LAYER, _NO_TEXTS = Layer(), Texts()


class Canvas:
    """One mark for each layer, which is sent only when that layer changes."""

    def __init__(self, scales: dict[str, bqplot.Scale]) -> None:
        self.strokes = {name: Strokes(scales, fill="inside") for name in LAYERS}
        self._labels = {name: _label_mark(scales, _ALIGNMENTS[name]) for name in TEXTS}
        self._shown: Picture = {}

    @property
    def marks(self) -> list[bqplot.Mark]:
        return [*self.strokes.values(), *self._labels.values()]

    def show(self, picture: Picture) -> None:
        for name, mark in self.strokes.items():
            if picture.get(name) is not self._shown.get(name):
                _draw(mark, picture.get(name, _NO_LAYER))
        for name, mark in self._labels.items():
            if picture.get(name) is not self._shown.get(name):
                _write(mark, picture.get(name, _NO_TEXTS))
        self._shown = picture


def _label_mark(scales: dict[str, bqplot.Scale], align: str) -> bqplot.Label:
    return bqplot.Label(
        scales=scales,
        align=align,
        colors=[MUTED],
        default_size=11,
        font_weight="normal",
        preserve_domain={"x": True, "y": True},
    )


def _draw(mark: Strokes, layer: Layer) -> None:
    fills = layer.fills or [("none", 0.0)] * len(layer.rows)
    with mark.hold_sync():
        if layer.rows:
            mark.colors = [_ROLES.get(colour, colour) for colour in layer.colours]
            mark.fill_colors = [_ROLES.get(colour, colour) for colour, _ in fills]
            mark.fill_opacities = [opacity for _, opacity in fills]
            mark.stroke_width = layer.width
        mark.draw([row.astype(np.float32) for row in layer.rows])


def _write(mark: bqplot.Label, texts: Texts) -> None:
    with mark.hold_sync():
        mark.x, mark.y = np.ascontiguousarray(texts.points.round(1).T)
        # bqplot squeezes one word to a scalar, whose letters it then takes for the words.
        mark.text = np.array([*texts.words, "", ""])
