"""Where a discretization's matrices are nonzero."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import PathCollection
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from ...core.discretization import Discretization
from ...core.errors import InputError
from ..colours import NEGATIVE, POSITIVE
from .style import colour, expect, several_axes

_NAMES = ("L_int", "P_int", "M_VC", "M_NH", "L_VC", "L_0", "P_VC", "P_0", "D")
# Above this many entries, each is a dot in a bitmap rather than a square of its own.
_MOST_SQUARES = 20_000


def sparsity(
    grid: Discretization, matrices: str | Sequence[str] = ("L_VC", "P_0", "M_NH"), *, ax: Any = None
) -> Any:
    """Mark the positive (orange) and negative (blue) entries of the named matrices of `grid`.

    Faint lines part the edges' blocks, and the interior rows from the vertex conditions. One name
    takes and returns one axes; several take and return an array of them.
    """
    expect(grid, Discretization, "a discretization, from graph.discretize()")
    names = [matrices] if isinstance(matrices, str) else list(matrices)
    if not names or not set(names) <= set(_NAMES):
        raise InputError(f"Name one or more of the matrices {', '.join(_NAMES)}.")
    axes = several_axes(ax, len(names), columns=min(len(names), 3), each=(3.4, 3.5))
    for one, name in zip(axes, names, strict=True):
        _spy(one, grid, name)
    return axes[0] if isinstance(matrices, str) else axes


def _spy(ax: Any, grid: Discretization, name: str) -> None:
    matrix = getattr(grid, name).tocoo()
    for chosen, shade in ((matrix.data > 0, POSITIVE), (matrix.data < 0, NEGATIVE)):
        _mark(ax, np.column_stack([matrix.col[chosen], matrix.row[chosen]]), shade)
    rows, columns = matrix.shape
    rule = {"color": colour("faint"), "linewidth": 0.7, "zorder": 0}
    if grid.graph.num_edges <= 40 and columns == grid.size:
        ax.vlines(grid.offsets[1:-1] - 0.5, -0.5, rows - 0.5, **rule)
    if grid.graph.num_edges <= 40 and name != "M_VC":
        starts = grid.offsets[1:] if name == "D" else np.cumsum(grid.counts)
        ax.hlines(starts - 0.5, -0.5, columns - 0.5, **rule)
    ax.set(xlim=(-0.5, columns - 0.5), ylim=(rows - 0.5, -0.5))
    ax.set_box_aspect(float(np.clip(rows / columns, 0.2, 5)))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator("auto", integer=True))
    letter, _, subscript = name.partition("_")
    ax.set_title(rf"${letter}_\mathrm{{{subscript}}}$" if subscript else f"${letter}$")
    ax.set_xlabel(f"{rows} × {columns}, {np.count_nonzero(matrix.data)} nonzero")


def _mark(ax: Any, places: Any, shade: str) -> None:
    if len(places) > _MOST_SQUARES:
        ax.plot(*places.T, ",", color=shade, rasterized=True)
        return
    corners = places[:, None] + 0.42 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    squares = Path.make_compound_path_from_polys(corners)
    # The outline keeps an entry visible when its square is smaller than a pixel.
    ax.add_collection(PathCollection([squares], facecolors=shade, edgecolors=shade, linewidths=0.4))
