"""Choosing the lengths: a named attribute, else the one usual attribute, else the geometry."""

import re
from typing import Any, NamedTuple

import numpy as np

from ...core.errors import InputError
from ...core.formulas import parse_number
from ...core.values import Array
from .geojson import WHOLE_LINE
from .geometry import could_be_degrees, polyline_length
from .network import LENGTH_NAMES, Attributes, Network
from .numbers import NUMERIC, NumberReader, Numbers
from .options import ChoiceNeeded, listed, shown
from .positions import Places

GEOMETRY = "geometry"


class Lengths(NamedTuple):
    numbers: Numbers
    attribute: str | None


def read_lengths(
    network: Network,
    edges: Attributes,
    places: Places,
    ends: tuple[Array, Array],
    numbers: NumberReader,
    asked: str | float | None,
    notes: list[str],
) -> Lengths:
    count = len(network.edges)
    choices = length_choices(edges, places)
    choice = _usual_choice(network, edges, choices) if asked is None else asked
    if not isinstance(choice, str):
        if not 0 < parse_number(choice) < np.inf:
            raise InputError(f"A length for every edge must be positive, not {choice}.")
        notes.append(f"Every edge was given the length {choice:g}.")
        return Lengths(Numbers(np.full(count, float(choice)), [None] * count), None)
    if choice.casefold() == GEOMETRY:
        if GEOMETRY not in choices:
            raise ChoiceNeeded("The file has no positions to measure.", "length", choices)
        notes.append(_measured(places))
        return Lengths(Numbers(places.edge_lengths(*ends), [None] * count), None)
    if (name := edges.named(choice)) is None:
        problem = f"The edges have no {_noun(network)} {shown(choice)}."
        raise ChoiceNeeded(problem, "length", choices)
    place = name if re.fullmatch(r"column \d+", name) else f"the {_noun(network)} {shown(name)}"
    notes.append(f"Lengths come from {place}.")
    read = numbers.column(
        edges.column(name), lambda e: f"The length of {network.describe([network.edges[e]])}"
    )
    _restore_formulas(read, edges)
    _share_among_pieces(read, edges, places)
    return Lengths(read, name)


def length_choices(edges: Attributes, places: Places) -> list[Any]:
    """The attributes that hold numbers, then the geometry if there is any, then length 1."""
    numeric = [name for name in edges.names if _is_number(edges.sample(name))]
    usual = edges.usual(LENGTH_NAMES)
    measurable = [GEOMETRY] if places.positions is not None else []
    return [*dict.fromkeys([*usual, *numeric, *measurable]), 1]


def _is_number(cell: Any) -> bool:
    if isinstance(cell, str):
        return bool(NUMERIC.match(cell))
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def _noun(network: Network) -> str:
    return "column" if network.delimiter else "attribute"


def _usual_choice(network: Network, edges: Attributes, choices: list[Any]) -> str:
    usual = edges.usual(LENGTH_NAMES)
    if usual and all(edges.column(name) == edges.column(usual[0]) for name in usual):
        return usual[0]
    if usual:
        problem = f"The lengths could be {listed(usual, 'or')}, and these differ."
        raise ChoiceNeeded(problem, "length", choices)
    if GEOMETRY in choices:
        return GEOMETRY
    problem = f"No {_noun(network)} is called 'length' or 'distance', and no positions are given."
    if edges.usual(["weight"]):
        problem += " A 'weight' need not be a length, so it is used only if you choose it."
    raise ChoiceNeeded(problem, "length", choices)


def _measured(places: Places) -> str:
    if places.geographic:
        return "Lengths come from the geometry, in metres along the Earth's surface."
    note = "Lengths come from the geometry, as distances in the file's own coordinates."
    assert places.positions is not None
    if places.geographic is None and could_be_degrees(places.positions):
        note += " If those are longitude and latitude, choose the coordinates 'lonlat'."
    return note


def _restore_formulas(read: Numbers, edges: Attributes) -> None:
    """Our exports keep `2*pi` beside its value. A value that was edited since then wins."""
    for edge, text in enumerate(edges.first("lengthformula") or ()):
        try:
            if (
                isinstance(text, str)
                and parse_number(text, allow_infinite=True) == read.values[edge]
            ):
                read.formulas[edge] = text
        except InputError:
            continue


def _share_among_pieces(read: Numbers, edges: Attributes, places: Places) -> None:
    """A line that was cut at junctions divides its stated length in proportion."""
    geographic = bool(places.geographic)
    totals: dict[int, float] = {}
    for edge, record in enumerate(edges.records):
        parts = record.get(WHOLE_LINE)
        if isinstance(parts, tuple) and edge in places.paths:
            if id(parts) not in totals:
                totals[id(parts)] = sum(polyline_length(part, geographic) for part in parts)
            share = polyline_length(places.paths[edge], geographic) / (totals[id(parts)] or 1)
            read.values[edge], read.formulas[edge] = read.values[edge] * share, None
