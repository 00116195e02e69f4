"""The steppers by name."""

from ..errors import InputError
from .equation import Equation
from .explicit_steppers import ForwardEuler, Leapfrog
from .imex_steppers import Ars443, ImexEuler
from .implicit_steppers import BackwardEuler, Conservative, CrankNicolson
from .problem import Problem
from .schrodinger import LinearSchrodinger, Schrodinger
from .stepper import Stepper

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


def make_stepper(method: str, problem: Problem) -> Stepper:
    """The stepper of that name, or InputError if it is unknown or does not suit the equation."""
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"Unknown method {method!r}. Choose from {', '.join(METHODS)}.")
    return METHODS[method](problem)
