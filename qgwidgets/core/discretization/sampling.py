"""Turn numbers, formulas and callables into values on a grid."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from ..formulas import Formula
from ..graph import QuantumGraph
from ..values import Array, is_sequence, one_each
from .scheme import Scheme

_FAR = 100  # Beyond this, a formula such as sinh(x)/cosh(x)^2 may overflow on its way to a limit.


def sample_edges(scheme: Scheme, spec: Any, name: str) -> Array:
    """Extended values from one number, formula or callable, or from one per edge."""
    if not is_sequence(spec) and not isinstance(spec, Mapping):
        return _finite(scheme, _evaluate(spec, name, scheme.x), name)
    entries = one_each(spec, len(scheme.counts), name, "edge", default=0.0)
    sharing: dict[Any, list[int]] = {}
    for edge, entry in enumerate(entries):
        key = entry if isinstance(entry, str | float | int | Formula) else ("object", id(entry))
        sharing.setdefault(key, []).append(edge)
    values = np.zeros(scheme.size)
    for edges in sharing.values():
        sizes = scheme.sizes[edges]
        points = np.repeat(scheme.first[edges] - np.cumsum(sizes) + sizes, sizes)
        points += np.arange(len(points))
        part = _evaluate(entries[edges[0]], f"{name} on edge {edges[0]}", scheme.x[points])
        values = values.astype(np.result_type(values, part), copy=False)
        values[points] = part
    return _finite(scheme, values, name)


def sample_positions(graph: QuantumGraph, scheme: Scheme, spec: Any) -> Array:
    """Extended values from a function of the layout's coordinates."""
    coordinates = list(graph.coordinates(scheme.edge_of, scheme.x).T)
    if isinstance(spec, str):
        spec = Formula(spec, ("x", "y", "z", "r"))
        radius = np.linalg.norm(coordinates, axis=0)
        coordinates = [*[*coordinates, np.zeros(scheme.size)][:3], radius]
    return _finite(scheme, _evaluate(spec, "The function", *coordinates), "The function")


def _evaluate(spec: Any, name: str, *arguments: Array) -> Array:
    try:
        spec = Formula(spec) if isinstance(spec, str) else spec
        values = np.asarray(_call(spec, arguments) if callable(spec) else spec)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None
    if values.dtype.kind not in "biufc" or values.shape not in ((), arguments[0].shape):
        raise InputError(
            f"{name} must be a number, a formula, or a callable that gives one number per point."
        )
    return np.full(arguments[0].shape, values, np.result_type(values, float))


def _call(function: Any, arguments: tuple[Array, ...]) -> Any:
    with np.errstate(all="ignore"):
        try:
            return function(*(argument.copy() for argument in arguments))
        except InputError:
            raise
        except (TypeError, ValueError):  # Perhaps it takes one number at a time, as math.sin does.
            points = zip(*(argument.tolist() for argument in arguments), strict=True)
            return [_or_nan(function, point) for point in points]


def _or_nan(function: Any, point: tuple[float, ...]) -> Any:
    try:
        return function(*point)
    except (ValueError, ArithmeticError):
        return np.nan


def _finite(scheme: Scheme, values: Array, name: str) -> Array:
    """Mend values that fail only outside an edge or far along a half-line; refuse the rest."""
    if np.isfinite(values).all():
        return values
    for edge in np.flatnonzero(scheme.stretch):
        points = slice(scheme.first[edge], scheme.last[edge] + 1)
        last_good = int(np.argmin(np.isfinite(values[points][1:])))
        before, limit = values[points][[last_good - 1, last_good]]
        if scheme.x[points][last_good + 1] > _FAR and np.isclose(before, limit):
            values[points][last_good:] = limit
    for ends, inward in ((scheme.first, 1), (scheme.last, -1)):
        ghosts = ends[~np.isfinite(values[ends]) & (np.abs(scheme.xi[ends] - 0.5) > 0.5)]
        with np.errstate(invalid="ignore"):
            values[ghosts] = 2 * values[ghosts + inward] - values[ghosts + 2 * inward]
    bad = np.flatnonzero(~np.isfinite(values))
    if len(bad):
        point = bad[np.argmax(scheme.inner[bad])]
        raise InputError(
            f"{name} is not finite at x = {scheme.x[point]:.6g} on edge {scheme.edge_of[point]}."
        )
    return values
