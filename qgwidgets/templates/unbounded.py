"""Graphs with half-lines, whose far ends are Dirichlet leaves."""

import math

from ..core.graph import QuantumGraph
from .parameters import Length, Lengths, Parameter, Robin, Weights
from .registry import UNBOUNDED, template
from .small import CIRCUMFERENCES, bubble_tower, lasso, star


@template("Tadpole", UNBOUNDED, Parameter("loop", "Loop length", "length"))
def tadpole(*, loop: Length = "2*pi", robin: Robin = 0, weights: Weights = 1) -> QuantumGraph:
    """A loop on a half-line."""
    return lasso(loop=loop, tail=math.inf, robin=robin, weights=weights)


@template("Infinite star", UNBOUNDED, Parameter("legs", "Half-lines", "integer"))
def infinite_star(legs: int = 3, *, robin: Robin = 0, weights: Weights = 1) -> QuantumGraph:
    """Half-lines that leave a hub; two of them make the real line.

    A single number for `robin` is the hub's α.
    """
    return star(legs, length=math.inf, robin=robin, weights=weights)


@template("Infinite bubble tower", UNBOUNDED, CIRCUMFERENCES)
def infinite_bubble_tower(
    circumferences: Lengths = ("6*pi", "4*pi", "2*pi"), *, robin: Robin = 0, weights: Weights = 1
) -> QuantumGraph:
    """The real line with circles stacked on its origin."""
    return bubble_tower(circumferences, leg=math.inf, robin=robin, weights=weights)
