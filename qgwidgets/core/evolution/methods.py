"""The steppers by name."""

import numpy as np

from ..errors import InputError
from .equation import Equation
from .explicit_steppers import ForwardEuler, Leapfrog
from .imex_steppers import Ars443, ImexEuler
from .implicit_steppers import BackwardEuler, Conservative, CrankNicolson
from .problem import Problem
from .schedule import Schedule
from .schrodinger import LinearSchrodinger, Schrodinger
from .stepper import Stepper

_MOST_EXPLICIT_STEPS = 200  # between two frames

METHODS: dict[str, type[Stepper]] = {
    stepper.name: stepper
    for stepper in (
        Ars443,
        Conservative,
        Leapfrog,
        CrankNicolson,
        ImexEuler,
        BackwardEuler,
        ForwardEuler,
    )
}


def methods_for(kind: type[Equation]) -> list[str]:
    """The methods that can suit equations of this class."""
    schrodinger = issubclass(kind, Schrodinger | LinearSchrodinger)
    suits = {
        "conservative": schrodinger,
        "leapfrog": kind.order == 2,
        "forward_euler": kind.order == 1 and not schrodinger,
    }
    return [name for name in METHODS if suits.get(name, True)]


def default_stepper(problem: Problem, state: np.ndarray, schedule: Schedule) -> Stepper:
    """The equation's own, unless automatic steps would crawl at its stability limit."""
    stepper = make_stepper(problem.equation.default_method, problem)
    crawls = schedule.adaptive and (
        schedule.tick > _MOST_EXPLICIT_STEPS * stepper.largest_step(state, schedule.start)
    )
    return Ars443(problem) if crawls else stepper


def make_stepper(method: str, problem: Problem) -> Stepper:
    """The stepper of that name, or InputError if it is unknown or does not suit the equation."""
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"Unknown method {method!r}. Choose from {', '.join(METHODS)}.")
    return METHODS[method](problem)
