"""The typed parameters of templates, and the checks that they share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..core.errors import InputError
from ..core.formulas import parse_number

Length = float | str
Lengths = Length | Sequence[Length] | NDArray[np.floating]
Robin = float | str | Sequence[float | str] | NDArray[np.floating]
Weights = float | Sequence[float] | NDArray[np.floating]


@dataclass(frozen=True)
class Parameter:
    """One argument of a template, as a form should show it.

    An "integer" is at least `minimum` and a multiple of `step`. The other kinds take numbers
    or formulas, and also one text with commas between its entries: a "length" has one entry,
    "lengths" one or several, and a "vector" two.
    """

    name: str
    label: str
    kind: Literal["integer", "length", "lengths", "vector"]
    tooltip: str = ""
    minimum: int = 1
    step: int = 1
    allow_infinite: bool = False
    default: Any = None

    @property
    def text(self) -> str:
        """The default, as it would be typed."""
        entries = self.default if isinstance(self.default, tuple) else (self.default,)
        return ", ".join(str(entry) for entry in entries)

    def parse(self, value: Any) -> Any:
        """The checked value of a typed text or a Python argument; InputError says what is wrong."""
        try:
            return self._integer(value) if self.kind == "integer" else self._numbers(value)
        except InputError as error:
            raise type(error)(f"{self.label} ({self.name}): {error}") from None

    def _integer(self, value: Any) -> int:
        number = parse_number(value) if isinstance(value, str) else value
        whole = isinstance(number, Integral) or (isinstance(number, float) and number.is_integer())
        if not whole or isinstance(number, bool):
            raise InputError(f"expected a whole number, not {value!r}.")
        if number < self.minimum:
            raise InputError(f"must be at least {self.minimum}, not {int(number)}.")
        if number % self.step:
            raise InputError(f"must be a multiple of {self.step}, not {int(number)}.")
        return int(number)

    def _numbers(self, value: Any) -> Any:
        if isinstance(value, str):
            value = _split_at_commas(value)
        elif isinstance(value, np.ndarray):
            value = value.tolist()
        entries = tuple(value) if isinstance(value, Sequence) else (value,)
        expected = {"length": 1, "vector": 2}.get(self.kind, max(len(entries), 1))
        if len(entries) != expected:
            raise InputError(
                f"expected {expected} value{'s' * (expected > 1)}, not {len(entries)}."
            )
        checked = tuple(self._entry(entry) for entry in entries)
        return checked[0] if len(checked) == 1 else checked

    def _entry(self, entry: Any) -> Length:
        if isinstance(entry, Fraction):
            entry = str(entry)
        number = parse_number(entry, allow_infinite=self.allow_infinite)
        if number <= 0 and self.kind != "vector":
            raise InputError(f"must be positive, not {entry}.")
        is_formula = isinstance(entry, str) and not entry.replace(".", "").isdecimal()
        return str(entry) if is_formula and math.isfinite(number) else number


def _split_at_commas(text: str) -> list[str]:
    """Entries of "1, 2*pi" or "[1, 2*pi]"; a comma inside a function's brackets stays."""
    entries, depth = [""], 0
    for character in text.strip().removeprefix("[").removesuffix("]"):
        depth += (character == "(") - (character == ")")
        if character == "," and depth == 0:
            entries.append("")
        else:
            entries[-1] += character
    return [entry.strip() for entry in entries]


def value_of(length: Any) -> float:
    """The number that a length stands for."""
    return parse_number(length, allow_infinite=True)


def values_of(lengths: Sequence[Length]) -> NDArray[np.float64]:
    """The same for many lengths, reading each distinct formula once."""
    known = {length: value_of(length) for length in set(lengths)}
    return np.array([known[length] for length in lengths])


def spread(lengths: Any, count: int, name: str) -> list[Length]:
    """`count` lengths, from a checked argument that holds one or that many."""
    if not isinstance(lengths, tuple):
        return [lengths] * count
    if len(lengths) != count:
        wanted = "one value" if count == 1 else f"one value or {count}"
        raise InputError(f"{name}: expected {wanted}, not {len(lengths)}.")
    return list(lengths)


def derived_length(formula: str) -> Length:
    """A length made from others, written simply if it can be: (6*pi)/2 becomes 3*pi."""
    value = parse_number(formula)
    for unit in (1, math.pi):
        ratio = Fraction(value / unit).limit_denominator(1000)
        if ratio < 1e6 and math.isclose(ratio * unit, value, rel_tol=1e-15):
            if unit == 1:
                return float(ratio)
            above = "pi" if ratio.numerator == 1 else f"{ratio.numerator}*pi"
            return above if ratio.denominator == 1 else f"{above}/{ratio.denominator}"
    return formula
