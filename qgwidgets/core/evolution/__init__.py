"""Time evolution: equations, steppers and trajectories."""

from . import equations
from .evolution import Evolution, evolve
from .initial import Pulse, perturbed
from .trajectory import Trajectory

__all__ = ["Evolution", "Pulse", "Trajectory", "equations", "evolve", "perturbed"]
