"""The graph editor: a canvas, an inspector and a template picker."""

from .view import GraphEditor

__all__ = ["GraphEditor"]
