"""GeoJSON: lines are edges, and they are joined where they share a point."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from ...core.errors import FileError
from ...core.limits import limits
from ...core.values import counted
from .geometry import as_points
from .network import Edge, Network, Record, member, plain

# The attribute of a piece of a line that holds the whole line, whose length it shares in.
WHOLE_LINE = "_whole line"

Point = tuple[float, ...]
_TYPES = ("featurecollection", "feature", "geometrycollection", "linestring", "multilinestring")


def is_geojson(document: Any) -> bool:
    return isinstance(document, dict) and _type_of(document) in _TYPES


def read_geojson(document: Record, notes: list[str]) -> Network:
    lines: list[tuple[list[np.ndarray], Record]] = []
    marks: dict[Point, Record] = {}
    skipped = 0
    for number, (geometry, properties) in enumerate(_geometries(document, {}), 1):
        kind, coordinates = _type_of(geometry), member(geometry, "coordinates")
        if kind == "point":
            marks[_keys(_points([coordinates], number, least=1))[0]] = properties
        elif kind in ("linestring", "multilinestring") and coordinates:
            many = kind == "multilinestring" and isinstance(coordinates, list)
            parts = coordinates if many else [coordinates]
            lines.append(([_points(part, number) for part in parts], properties))
        else:
            skipped += 1
    if not lines:
        raise FileError("This GeoJSON has no feature whose geometry is a LineString.")
    if skipped:
        notes.append(f"Left out {counted(skipped, 'feature')} with neither a line nor a point.")
    network = _joined(lines, marks, notes)
    network.attributes["crs"] = _crs(document, network)
    return network


def _type_of(entry: Record) -> str:
    return plain(str(member(entry, "type")))


def _geometries(entry: Any, properties: Record) -> Iterator[tuple[Record, Record]]:
    if not isinstance(entry, dict):
        yield {}, properties
    elif _type_of(entry) in ("featurecollection", "geometrycollection"):
        parts = member(entry, "features") or member(entry, "geometries") or []
        if not isinstance(parts, list):
            raise FileError("The features of a GeoJSON collection must be a list.")
        limits.check("edges", len(parts))
        for part in parts:
            yield from _geometries(part, properties)
    elif _type_of(entry) == "feature":
        own = member(entry, "properties")
        yield from _geometries(member(entry, "geometry"), own if isinstance(own, dict) else {})
    else:
        yield entry, properties


def _points(coordinates: Any, number: int, least: int = 2) -> np.ndarray:
    if isinstance(coordinates, list):  # heights are left out, and some points may lack them
        coordinates = [point[:2] if isinstance(point, list) else None for point in coordinates]
    points = as_points(coordinates)
    if points is None or len(points) < least:
        raise FileError(f"The coordinates of feature number {number} are not pairs of numbers.")
    return points


def _keys(points: np.ndarray) -> list[Point]:
    """Points as dictionary keys; 1e-9 of a degree is a tenth of a millimetre."""
    return [tuple(point) for point in points.round(9).tolist()]


def _junctions(parts: list[list[Point]]) -> set[Point]:
    """Ends of lines, and points where lines part. A line and its reverse part nowhere."""
    neighbours: dict[Point, set[Point]] = defaultdict(set)
    for keys in parts:
        for a, b in pairwise(keys):
            if a != b:
                neighbours[a].add(b)
                neighbours[b].add(a)
    ends = {keys[end] for keys in parts for end in (0, -1)}
    return ends | {point for point, around in neighbours.items() if len(around) > 2}


def _joined(
    lines: list[tuple[list[np.ndarray], Record]], marks: dict[Point, Record], notes: list[str]
) -> Network:
    junctions = _junctions([_keys(part) for parts, _ in lines for part in parts]) | marks.keys()
    network = Network(directed=True)
    numbers: dict[Point, str] = {}

    def vertex(point: np.ndarray, key: Point) -> str:
        if key not in numbers:
            numbers[key] = str(len(numbers))
            network.vertices[numbers[key]] = marks.get(key, {}) | {"pos": point.tolist()}
        return numbers[key]

    for parts, properties in lines:
        pieces = [piece for part in parts for piece in _pieces(part, junctions)]
        shared = {WHOLE_LINE: tuple(parts)} if len(pieces) > 1 else {}
        for points, first, last in pieces:
            ends = vertex(points[0], first), vertex(points[-1], last)
            network.edges.append(Edge(*ends, properties | shared | {"geometry": points}))
        limits.check("edges", len(network.edges))
    if added := len(network.edges) - sum(len(parts) for parts, _ in lines):
        notes.append(f"Cut lines at {counted(added, 'place')} where they meet a line or a point.")
    if stray := len(marks.keys() - numbers.keys()):
        notes.append(f"Left out {counted(stray, 'point')} that no line passes through.")
    return network


def _pieces(points: np.ndarray, junctions: set[Point]) -> list[tuple[np.ndarray, Point, Point]]:
    points = points[np.r_[True, np.diff(points.round(9), axis=0).any(axis=1)]]  # no repeats
    keys = _keys(points)
    cuts = [0, *(i for i in range(1, len(keys) - 1) if keys[i] in junctions), len(keys) - 1]
    return [(points[a : b + 1], keys[a], keys[b]) for a, b in pairwise(cuts)]


def _crs(document: Record, network: Network) -> str:
    """GeoJSON is in degrees, unless it names another system or its numbers cannot be degrees."""
    if crs := member(document, "crs"):
        return str(crs)
    positions = np.abs([record["pos"] for record in network.vertices.values()]).reshape(-1, 2)
    return "EPSG:4326" if (positions <= (360, 90)).all() else "planar"
