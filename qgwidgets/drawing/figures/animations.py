"""Films of a run and of a branch."""

import os
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.animation import FuncAnimation, PillowWriter

from ...core.errors import InputError
from ...core.evolution import Trajectory
from ...core.nonlinear import Branch
from ...core.values import positive_count
from ..values import number_text
from .functions import staged
from .style import expect, off_screen


class Film(FuncAnimation):
    """A matplotlib animation that has its `axes`, and plays at the end of a notebook cell."""

    axes: Any

    def _repr_html_(self) -> str:
        return self.to_jshtml()

    def __del__(self) -> None:
        """matplotlib warns here of a film that was never played, which is no fault."""


def animation(
    source: Trajectory | Branch,
    path: str | os.PathLike[str] | None = None,
    *,
    ax: Any = None,
    frames: int = 100,
    fps: int = 15,
    dpi: int = 100,
    **options: Any,
) -> Film:
    """Animate a run, or the waves along a branch, on axes that hold every frame.

    Returns the matplotlib animation; its `axes` are those drawn on.

    Args:
        path: a .gif file to write.
        frames: the most frames to show; they are spread evenly, and include both ends.
        options: those of `function`.
    """
    expect(source, (Trajectory, Branch), "a Trajectory or a Branch")
    if path is not None and Path(path).suffix.lower() != ".gif":
        raise InputError(
            "The file's name must end in .gif; for other formats, call save() on the result."
        )
    if len(source) == 0:
        raise InputError("There is no frame to show.")
    count, fps = min(positive_count(frames, "frames"), len(source)), positive_count(fps, "fps")
    functions, titles = _frames(source, np.linspace(0, len(source) - 1, count).round().astype(int))
    with off_screen():
        axes, paint = staged(functions, ax=ax, **options)
    # Anchored on the left, so that it does not shake as its digits change.
    title = axes.set_title(titles[0], loc="left", fontsize=10)

    def show(frame: int) -> list[Any]:
        paint(frame)
        title.set_text(titles[frame])
        return []

    figure = axes.figure.figure
    show(0)
    if ax is None:
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
    film = Film(figure, show, frames=count, interval=1000 / fps)
    film.axes = axes
    if path is not None:
        film.save(Path(path), writer=PillowWriter(fps=fps), dpi=dpi)
    return film


def _frames(source: Trajectory | Branch, chosen: Any) -> tuple[list[Any], list[str]]:
    items = [source[int(index)] for index in chosen]
    if isinstance(source, Trajectory):
        return items, [f"t = {number_text(time, 5)}" for time in source.times[chosen]]
    titles = [f"Λ = {number_text(wave.frequency)},  N = {number_text(wave.mass)}" for wave in items]
    return [wave.function for wave in items], titles
