"""The paper's two discretizations, behind one interface."""

from .factorization import Factorization
from .grid import Discretization
from .resolution import METHODS, discretize

__all__ = ["METHODS", "Discretization", "Factorization", "discretize"]
