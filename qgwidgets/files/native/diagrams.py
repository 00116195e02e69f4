"""Diagrams: `Diagram.to_data` gives the documented fields, and `from_data` checks them."""

from typing import Any

from ...core.nonlinear import Diagram
from .fields import Fields
from .problems import ProblemReader, ProblemWriter
from .results import read_nls, write_nls


def write_diagram(diagram: Diagram, problems: ProblemWriter) -> dict[str, Any]:
    return write_nls(diagram.nls, problems) | diagram.to_data()


def read_diagram(fields: Fields, problems: ProblemReader) -> Diagram:
    for key in ("log", "comments"):
        fields.items(key, str)
    for key in ("branches", "history"):
        fields.children(key)
    return Diagram.from_data(read_nls(fields, problems), fields.values)
