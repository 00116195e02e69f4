"""Axes, colours and strokes that all figures share. Greys follow matplotlib's current style."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.colors import LinearSegmentedColormap, Normalize, to_rgb
from matplotlib.figure import Figure

from ...core.errors import InputError
from ..camera import Camera
from ..colours import ColourScale
from ..values import Floats

SIZE = (6.0, 3.8)

_INK_SHARES = {"ink": 0.88, "muted": 0.58, "faint": 0.13, "paper": 0.0}
_off_screen: ContextVar[bool] = ContextVar("off_screen", default=False)


@contextmanager
def off_screen() -> Iterator[None]:
    """Make new figures without pyplot, which would show them and keep them alive."""
    token = _off_screen.set(True)
    try:
        yield
    finally:
        _off_screen.reset(token)


def new_figure(size: tuple[float, float], layout: Any) -> Figure:
    if _off_screen.get():
        return Figure(figsize=size, layout=layout)
    from matplotlib import pyplot

    return pyplot.figure(figsize=size, layout=layout)


def axes_or_new(ax: Any, size: tuple[float, float] = SIZE) -> Any:
    return new_figure(size, "compressed").add_subplot() if ax is None else ax


def several_axes(ax: Any, count: int, *, columns: int, each: tuple[float, float]) -> Any:
    """A flat array of `count` axes: the caller's, or a new grid of them."""
    if ax is None:
        rows = -(-count // columns)
        figure = new_figure((each[0] * columns, each[1] * rows), "constrained")
        return np.array([figure.add_subplot(rows, columns, place + 1) for place in range(count)])
    if np.size(ax) < count:
        raise InputError(f"This figure needs {count} axes, but was given {np.size(ax)}.")
    return np.ravel(ax)[:count]


def colour(name: str) -> Any:
    """A scene's colour: a role is a mixture of the style's text and background colours."""
    if name not in _INK_SHARES:
        return name
    ink, paper = (np.array(to_rgb(mpl.rcParams[key])) for key in ("text.color", "axes.facecolor"))
    return tuple(paper + _INK_SHARES[name] * (ink - paper))


def colour_map(scale: ColourScale) -> dict[str, Any]:
    """The `cmap` and `norm` arguments that colour values as the live plots do, but smoothly."""
    cmap = LinearSegmentedColormap.from_list(scale.palette, scale.colours)
    return {"cmap": cmap, "norm": Normalize(scale.low, scale.high)}


def add_colour_bar(ax: Any, mappable: Any, *, label: str, phase: bool, shrink: float = 1.0) -> None:
    bar = ax.figure.colorbar(mappable, ax=ax, label=label, shrink=shrink, aspect=24)
    bar.outline.set_visible(False)
    if phase:
        bar.set_ticks([-np.pi, 0, np.pi], labels=["−π", "0", "π"])


def tidy(ax: Any, x_label: str, y_label: str) -> None:
    ax.set(xlabel=x_label, ylabel=y_label)
    ax.spines[["top", "right"]].set_visible(False)


def camera_for(azimuth: float | None, elevation: float | None) -> Camera:
    home = Camera()
    return Camera(
        home.azimuth if azimuth is None else float(azimuth),
        home.elevation if elevation is None else float(elevation),
    )


def flattened(points: Floats, camera: Camera) -> Floats:
    """Columns x, y and nearness: a layout in the plane as it is, one in space projected."""
    if points.shape[-1] == 3:
        return camera.project(points)
    return np.concatenate([points, np.zeros_like(points[..., :1])], axis=-1)


def frame_points(ax: Any, points: Floats, *, margin: float = 0.06) -> None:
    """Equal scales and no axes, around the points."""
    ax.set_aspect("equal")
    ax.set_axis_off()
    points = points[np.isfinite(points).all(axis=1)]
    if len(points):
        room = margin * (np.ptp(points, axis=0).max() or 1.0)
        low, high = points.min(axis=0) - room, points.max(axis=0) + room
        ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))


def size_in_points(ax: Any) -> Floats:
    return (
        np.asarray(ax.get_position(original=True).transformed(ax.figure.transSubfigure).size)
        * 72
        / ax.figure.dpi
    )


def expect(value: object, kind: type | tuple[type, ...], wanted: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"This figure draws {wanted}, not {type(value).__name__}.")
