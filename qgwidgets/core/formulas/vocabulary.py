"""Every name that a formula may use."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Function(NamedTuple):
    numeric: Callable[..., Any]
    sympy_name: str
    arguments: int = 1


def _sech(z: Any) -> Any:
    # Written with the decaying exponential, so that it is 0 far out instead of overflowing.
    decay = np.exp(np.where(np.real(z) < 0, z, -z))
    return 2 * decay / (1 + decay * decay)


def _erf(z: Any) -> Any:
    from scipy.special import erf

    return erf(z)


FUNCTIONS = {
    **{
        name: Function(getattr(np, name), name)
        for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "log", "sqrt", "sign")
    },
    **{
        prefix + name: Function(getattr(np, "arc" + name), "a" + name)
        for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")
        for prefix in ("a", "arc")
    },
    "sec": Function(lambda z: 1 / np.cos(z), "sec"),
    "csc": Function(lambda z: 1 / np.sin(z), "csc"),
    "cot": Function(lambda z: 1 / np.tan(z), "cot"),
    "sech": Function(_sech, "sech"),
    "csch": Function(lambda z: 1 / np.sinh(z), "csch"),
    "coth": Function(lambda z: 1 / np.tanh(z), "coth"),
    "ln": Function(np.log, "log"),
    "erf": Function(_erf, "erf"),
    "abs": Function(np.abs, "Abs"),
    "arg": Function(np.angle, "arg"),
    "conj": Function(np.conj, "conjugate"),
    "re": Function(np.real, "re"),
    "im": Function(np.imag, "im"),
    "real": Function(np.real, "re"),
    "imag": Function(np.imag, "im"),
    "step": Function(lambda z: np.heaviside(z, 0.5), "Heaviside"),
    "heaviside": Function(lambda z: np.heaviside(z, 0.5), "Heaviside"),
    "min": Function(np.minimum, "Min", 2),
    "max": Function(np.maximum, "Max", 2),
    "atan2": Function(np.arctan2, "atan2", 2),
}

# Name: (value, sympy's name).
CONSTANTS: dict[str, tuple[complex, str]] = {
    "pi": (np.pi, "pi"),
    "π": (np.pi, "pi"),
    "e": (np.e, "E"),
    "i": (1j, "I"),
    "j": (1j, "I"),
}
