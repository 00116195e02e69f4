"""Open, Save and Show code."""

from .opening import open_in
from .tools import FileTools

__all__ = ["FileTools", "open_in"]
