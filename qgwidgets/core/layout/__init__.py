"""How a graph is drawn. A layout never changes the mathematics."""

from .layout import Layout

__all__ = ["Layout"]
