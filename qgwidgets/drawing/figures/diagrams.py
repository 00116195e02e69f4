"""Bifurcation diagrams."""

from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from ...core.errors import InputError
from ...core.nonlinear import Branch, Diagram
from .. import paths
from ..colours import CATEGORICAL
from .style import axes_or_new, colour, expect, tidy

# For each quantity: its array on a branch, and its axis label.
_QUANTITIES = {
    "frequency": ("frequencies", "frequency Λ"),
    "mass": ("masses", "mass N"),
    "energy": ("energies", "energy E"),
}
_LINES = {"stable": "-", "unstable": (0, (3.5, 2))}
_MARKERS = {"branch point": "s", "fold": "^", "multiple point": "D"}


def diagram(
    diagram: Diagram | Branch,
    *,
    ax: Any = None,
    x: str = "frequency",
    y: str = "mass",
    stability: bool = True,
    labels: bool = False,
    legend: bool = True,
) -> Any:
    """Draw a diagram or one branch: stable parts solid, unstable parts dashed.

    Squares mark branch points, triangles folds, and hollow diamonds multiple points.

    Args:
        x, y: two of "frequency", "mass" and "energy".
        stability: False draws every line solid, and spares the eigenproblems that it can take.
        labels: whether each branch's id is written at its end.
    """
    expect(diagram, (Diagram, Branch), "a Diagram or a Branch")
    if x == y or not {x, y} <= _QUANTITIES.keys():
        raise InputError(f"x and y must be two of {', '.join(_QUANTITIES)}, not {x!r} and {y!r}.")
    ax = axes_or_new(ax, (6.0, 4.2))
    used: set[str] = set()
    for branch in diagram.branches if isinstance(diagram, Diagram) else [diagram]:
        points = np.column_stack([getattr(branch, _QUANTITIES[name][0]) for name in (x, y)])
        shade = CATEGORICAL[(branch.id - 1) % len(CATEGORICAL)]
        used |= _draw_branch(ax, branch, points, shade, stability)
        used |= _mark_points(ax, branch, points)
        if labels and len(points):
            # Neighbours take opposite sides, as branches often end close together.
            offset = (4, 4 if branch.id % 4 < 2 else -11)
            ax.annotate(branch.id, points[-1], offset, textcoords="offset points", color=shade)
    tidy(ax, _QUANTITIES[x][1], _QUANTITIES[y][1])
    if legend and used:
        ax.legend(handles=_legend_entries(used), frameon=False, fontsize=9)
    return ax


def _draw_branch(ax: Any, branch: Branch, points: Any, shade: str, stability: bool) -> set[str]:
    look = {"color": shade, "linewidth": 1.6, "label": f"_branch {branch.id}"}
    if not stability or len(points) < 2:
        ax.plot(*points.T, marker="." if len(points) == 1 else "", **look)
        return set()
    kinds = np.where(branch.stable_segments, 0, 1)
    lines = dict(zip(_LINES, paths.grouped(points, kinds, 2), strict=True))
    used = {name for name, line in lines.items() if len(line)}
    for name in sorted(used):
        ax.plot(*lines[name].T, linestyle=_LINES[name], **look)
    return used


def _mark_points(ax: Any, branch: Branch, points: Any) -> set[str]:
    indices: dict[str, list[int]] = {}
    for point in branch.special_points:
        name = "fold" if point.kind == "fold" else "branch point"
        indices.setdefault("multiple point" if point.multiplicity > 1 else name, []).append(
            point.index
        )
    for name, chosen in indices.items():
        ax.plot(*points[chosen].T, label=f"_{name}", zorder=3, **_marker(name))
    return set(indices)


def _marker(name: str) -> dict[str, Any]:
    face = colour("paper" if name == "multiple point" else "ink")
    size = 4.5 if name == "branch point" else 5.5
    shape = {"marker": _MARKERS[name], "markersize": size, "linestyle": ""}
    return {"color": colour("ink"), "markerfacecolor": face, **shape}


def _legend_entries(used: set[str]) -> list[Line2D]:
    looks: dict[str, dict[str, Any]] = {
        **{name: {"color": colour("ink"), "linestyle": dashes} for name, dashes in _LINES.items()},
        **{name: _marker(name) for name in _MARKERS},
    }
    return [Line2D([], [], label=name, **look) for name, look in looks.items() if name in used]
