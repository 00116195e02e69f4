"""Pictures of a function on a graph, as arrays of pixels that bqplot and matplotlib both draw."""

from ...core.errors import InputError
from ...core.graph import QuantumGraph
from .colour import ColourScene
from .edges import EdgeScene
from .height import HeightScene
from .scene import LAYERS, TEXTS, Layer, Picture, Scene, Stage, Texts

_SCENES: dict[str, type[Scene]] = {
    "height": HeightScene,
    "colour": ColourScene,
    "edges": EdgeScene,
}
VIEWS = tuple(_SCENES)


def usual_view(graph: QuantumGraph) -> str:
    """Heights, until there are so many edges that they would be a tangle."""
    return "height" if graph.num_edges <= 300 else "colour"


def scene_type(view: str, graph: QuantumGraph) -> type[Scene]:
    """The scene for a view. A 3-D layout has no direction left for heights, so it takes colour."""
    if view not in VIEWS:
        raise InputError(f"view must be one of {', '.join(VIEWS)}, not {view!r}.")
    return ColourScene if view == "height" and graph.layout.dimension == 3 else _SCENES[view]


__all__ = [
    "LAYERS",
    "TEXTS",
    "VIEWS",
    "ColourScene",
    "EdgeScene",
    "HeightScene",
    "Layer",
    "Picture",
    "Scene",
    "Stage",
    "Texts",
    "scene_type",
    "usual_view",
]
