"""The bifurcation diagram that grows where it is clicked."""

from .browser import BifurcationBrowser

__all__ = ["BifurcationBrowser"]
