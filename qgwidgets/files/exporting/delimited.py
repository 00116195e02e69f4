"""Columns as CSV or TSV that a spreadsheet opens safely."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

Columns = Mapping[str, Sequence[Any] | np.ndarray]

# Where semicolons separate cells, a spreadsheet also finds a cell's start after each of those.
_FORMULA_START = re.compile(r"(?:^|(?<=[;\t\n\r]))(?=[\"'\s]*[=+\-@])")


def delimited(columns: Columns, delimiter: str) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter)
    writer.writerow(columns)
    writer.writerows(zip(*map(_cells, columns.values()), strict=True))
    content = text.getvalue()
    # Excel reads UTF-8 only after a byte-order mark, which would trouble other programs needlessly.
    return content.encode("ascii" if content.isascii() else "utf-8-sig", errors="replace")


def _cells(column: Sequence[Any] | np.ndarray) -> list[Any]:
    values = column.tolist() if isinstance(column, np.ndarray) else column
    return [_as_text(value) if isinstance(value, str) else value for value in values]


def _as_text(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running the cell; our reader takes it off again."""
    return _FORMULA_START.sub("'", text)
