"""The Poisson tab."""

from .view import PoissonView

__all__ = ["PoissonView"]
