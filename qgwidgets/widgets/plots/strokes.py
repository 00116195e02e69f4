"""A bqplot mark for many curves of different lengths."""

from collections.abc import Sequence
from typing import Any

import bqplot
import numpy as np
import traitlets
from numpy.typing import ArrayLike, NDArray

# Colours that follow the page's theme by themselves, with no message to Python.
INK = "var(--qg-plot-ink)"
MUTED = "var(--qg-plot-muted)"
FAINT = "var(--qg-plot-faint)"
PAPER = "var(--qg-plot-paper)"
ACCENT = "var(--qg-plot-accent)"

_Rows = tuple[NDArray[np.floating], ...]


def _rows_to_json(rows: _Rows, _widget: object) -> list[dict[str, Any]]:
    return [{"value": row.data, "dtype": str(row.dtype), "shape": row.shape} for row in rows]


class _RaggedRows(traitlets.TraitType):
    """Arrays of unequal lengths, which bqplot's front end reads but its own trait refuses."""

    default_value = ()

    def set(self, obj: Any, value: _Rows) -> None:
        old = getattr(obj, self.name or "")
        same = len(old) == len(value) and all(
            np.array_equal(a, b, equal_nan=True) for a, b in zip(old, value, strict=True)
        )
        if not same:
            # Forgetting the old rows spares traitlets an ambiguous comparison of arrays.
            obj._trait_values[self.name] = None
            super().set(obj, value)


class Strokes(bqplot.Lines):
    """Lines whose rows need no padding; row i takes the i-th colour, fill and opacity."""

    x = _RaggedRows().tag(sync=True, scaled=True, rtype="Number", to_json=_rows_to_json)
    y = _RaggedRows().tag(sync=True, scaled=True, rtype="Number", to_json=_rows_to_json)

    def __init__(self, scales: dict[str, bqplot.Scale], **options: Any) -> None:
        # Limits are always explicit, so the browser need not search the data for them.
        options.setdefault("preserve_domain", {"x": True, "y": True})
        super().__init__(scales=scales, **options)

    def draw(self, rows: Sequence[ArrayLike]) -> None:
        """Show one (n, 2) array per row, with NaN for a gap. Unchanged coordinates are not sent."""
        trimmed = [_ending_on_a_point(np.asarray(row).reshape(-1, 2)) for row in rows]
        with self.hold_sync():
            self.x = tuple(np.ascontiguousarray(row[:, 0]) for row in trimmed)
            self.y = tuple(np.ascontiguousarray(row[:, 1]) for row in trimmed)


def _ending_on_a_point(row: NDArray[Any]) -> NDArray[np.floating]:
    """bqplot places a hidden label at each row's last point, and logs an error if there is none."""
    if row.dtype != np.float32:
        row = row.astype(float)
    finite = np.flatnonzero(np.isfinite(row).all(axis=1))
    if finite.size == 0:
        return np.array([[1e9, 1e9]], dtype=row.dtype)
    return row[: finite[-1] + 1]
