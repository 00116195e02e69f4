"""Time evolution, played live."""

from .view import EvolutionView

__all__ = ["EvolutionView"]
