"""Standing waves of the NLS equation, their stability, and bifurcation diagrams."""

from .branch import Branch, SpecialPoint
from .continuation.options import ContinuationOptions
from .diagram import Diagram
from .nls import NLS
from .wave import StandingWave

__all__ = ["NLS", "Branch", "ContinuationOptions", "Diagram", "SpecialPoint", "StandingWave"]
