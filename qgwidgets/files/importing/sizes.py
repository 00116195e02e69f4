"""Refusing a file that is past a limit, by a quick look at its text."""

import math
import re
from itertools import islice

from ...core.errors import LimitError
from ...core.limits import limits

# A cell, as a Python object, takes about this many times the memory of a number in an array.
_COST_OF_A_CELL = 8


def check_entries(pattern: str, text: str, spare: int = 0) -> None:
    """Each match of `pattern`, but for a few `spare` ones, is an edge or a vertex."""
    if len(text) > limits.edges:
        most = math.floor(limits.edges) + spare
        matches = re.finditer(pattern, text, re.IGNORECASE)
        if next(islice(matches, most, None), None) is not None:
            try:
                limits.check("edges", most + 1 - spare)
            except LimitError as error:  # counting stopped at the limit
                raise LimitError(str(error).replace("needs", "needs at least", 1)) from None


def check_cells(count: int) -> None:
    limits.check("stored_values", _COST_OF_A_CELL * count)
