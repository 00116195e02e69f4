"""Check and normalize the arguments of a QuantumGraph."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..errors import InputError
from ..formulas import Formula, parse_number
from ..limits import limits
from ..values import Array, frozen, is_sequence, numbers_each, one_each

Potential = float | Formula | Callable[[Array], Any]

_CONDITION_NAMES = {"kirchhoff": 0.0, "neumann": 0.0, "dirichlet": None}
# Squares of lengths and of their reciprocals must stay far from overflow.
_SMALLEST, _LARGEST = 1e-60, 1e60


def vertex_indices(values: Any, name: str) -> Array:
    if not is_sequence(values):
        raise InputError(f"{name} must be a list of vertex numbers, one per edge.")
    limits.check("edges", len(values))
    try:
        array = np.asarray(values)
    except ValueError:
        array = np.empty((0, 0))
    whole = array.dtype.kind in "iu" or (array.dtype.kind == "f" and np.all(array == array.round()))
    if array.ndim != 1 or not whole or np.any(array < 0):
        raise InputError(f"{name} must be a list of vertex numbers, counted from 0.")
    limits.check("edges", float(array.max(initial=0)))
    return frozen(array, np.intp)


def positive_per_edge(value: Any, count: int, name: str, *, allow_infinite: bool = False) -> Array:
    numbers = numbers_each(value, count, name, "edge", allow_infinite=allow_infinite)
    for bad, wanted in (
        (numbers <= 0, "positive"),
        ((numbers < _SMALLEST) | (numbers > _LARGEST), f"between {_SMALLEST} and {_LARGEST}"),
    ):
        for edge in np.flatnonzero(bad & np.isfinite(numbers)):
            raise InputError(f"The {name} of edge {edge} must be {wanted}, not {numbers[edge]:g}.")
    return numbers


def typed_lengths(lengths: Any, count: int) -> tuple[str | None, ...]:
    """The text of each length that was typed, so that `2*pi` can be shown and kept exact."""
    if isinstance(lengths, np.ndarray) and lengths.dtype.kind in "iuf":
        return (None,) * count
    entries = one_each(lengths, count, "length", "edge")
    return tuple(entry.strip() if isinstance(entry, str) else None for entry in entries)


def vertex_conditions(robin: Any, count: int) -> tuple[Array, Array]:
    """The coefficients α, and where the condition is Dirichlet instead."""
    if isinstance(robin, int | float) and np.isfinite(robin):
        return np.full(count, float(robin)), np.zeros(count, bool)
    entries = one_each(robin, count, "robin", "vertex", default=0.0)
    alphas = [_condition(entry, vertex) for vertex, entry in enumerate(entries)]
    dirichlet = np.array([alpha is None for alpha in alphas], bool)
    return np.array([alpha or 0.0 for alpha in alphas], float), dirichlet


def _condition(entry: Any, vertex: int) -> float | None:
    if isinstance(entry, str) and entry.strip().lower() in _CONDITION_NAMES:
        return _CONDITION_NAMES[entry.strip().lower()]
    try:
        return parse_number(entry)
    except InputError as error:
        raise type(error)(
            f'The condition at vertex {vertex} must be a number α or "dirichlet". {error}'
        ) from None


def potentials(potential: Any, count: int) -> tuple[Potential, ...]:
    if not is_sequence(potential) and not isinstance(potential, dict):
        return (_potential(potential, "The potential"),) * count
    entries = one_each(potential, count, "potential", "edge", default=0.0)
    return tuple(
        entry
        if type(entry) is float and entry == 0
        else _potential(entry, f"The potential on edge {edge}")
        for edge, entry in enumerate(entries)
    )


def _potential(entry: Any, name: str) -> Potential:
    try:
        if isinstance(entry, str | Formula):
            formula = Formula(str(entry))
            return formula if formula.uses("x") else parse_number(formula.text)
        if entry is None:
            return 0.0
        return entry if callable(entry) else parse_number(entry)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None


def vertex_names(names: Any, count: int) -> tuple[str, ...] | None:
    if names is None:
        return None
    if not is_sequence(names) or len(names) != count:
        raise InputError(f"names must list one name per vertex ({count}).")
    return tuple(str(name) for name in names)
