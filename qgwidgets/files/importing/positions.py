"""Where a file puts its vertices and the lines between them."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.errors import FileError
from ...core.values import Array
from .geometry import Map, as_points, could_be_degrees, distances, names_degrees, polyline_length
from .network import Attributes, Network, is_blank, member
from .numbers import NumberReader
from .options import ChoiceNeeded, listed, shown

_NAMES = (
    *((axis, f"{axis}coord", f"pos{axis}") for axis in "xyz"),
    ("lon", "longitude", "lng", "long"),
    ("lat", "latitude"),
    ("pos", "position", "coordinates"),
)
COORDINATE_NAMES = tuple(name for names in _NAMES for name in names)


@dataclass
class Places:
    """Coordinates as the file gives them. `geographic` is None while nothing says either way."""

    positions: Array | None
    paths: dict[int, Array]
    geographic: bool | None

    def edge_lengths(self, sources: Array, targets: Array) -> Array:
        """Lengths along the polylines, else between the ends; NaN where there are neither."""
        lengths = np.full(len(sources), np.nan)
        if self.positions is not None:
            ends = self.positions[sources], self.positions[targets]
            lengths = np.where(sources == targets, np.nan, distances(*ends, bool(self.geographic)))
        for edge, path in self.paths.items():
            lengths[edge] = polyline_length(path, bool(self.geographic))
        return lengths

    def drawn(
        self, sources: Array, targets: Array, lengths: Array, notes: list[str]
    ) -> tuple[Array | None, dict[int, Array]]:
        """Positions and polylines in the plane of the picture."""
        if self.positions is None or np.isnan(self.positions).any():
            return None, {}
        paths = {e: path for e, path in self.paths.items() if path.shape[1] >= self._dimension}
        paths = {e: path[:, : self._dimension] for e, path in paths.items()}
        unit = self._unit_of_lengths(sources, targets, lengths)
        if not (self.geographic or (self.geographic is None and unit)):
            return self.positions, paths
        flatten = Map(self.positions, unit or 1)
        notes.append("Positions are longitude and latitude, and are drawn on a local map.")
        return flatten(self.positions), {e: flatten(path) for e, path in paths.items()}

    @property
    def _dimension(self) -> int:
        return 2 if self.positions is None else self.positions.shape[1]

    def _unit_of_lengths(self, sources: Array, targets: Array, lengths: Array) -> float | None:
        """1 or 1000 if the lengths are great-circle distances in metres or kilometres."""
        assert self.positions is not None
        if self._dimension != 2 or not could_be_degrees(self.positions):
            return None
        metres = distances(self.positions[sources], self.positions[targets], True)
        usable = (metres > 0) & (lengths > 0) & np.isfinite(lengths)
        ratios = lengths[usable] / metres[usable]
        if ratios.size < (1 if self.geographic else 5):
            return None
        for unit in (1, 1000):
            if 0.98 < np.median(ratios) * unit < (3 if self.geographic else 1.02):
                return unit
        return None


def read_places(
    network: Network,
    vertices: Attributes,
    edges: Attributes,
    ends: tuple[Array, Array],
    numbers: NumberReader,
    coordinates: str | None,
    notes: list[str],
) -> Places:
    crs = member(network.attributes, "crs")
    geographic = None if is_blank(crs) else names_degrees(crs)
    columns, by_name = _coordinate_columns(vertices, prefer_plane=geographic is False)
    geographic = by_name or geographic
    if network.is_our_own:
        geographic = False
    if coordinates is not None:
        geographic = coordinates == "lonlat"
    keys = list(network.vertices)
    positions = None
    if columns:
        positions = np.column_stack(
            [
                numbers.column(column, lambda v: f"A coordinate of {shown(keys[v])}").values
                for column in columns
            ]
        )
        if (abs(positions) > 1e60).any():
            raise FileError("A vertex has a coordinate that is infinite, or too large.")
    paths = _paths(network, edges)
    if positions is None and paths:
        positions = _ends_of_paths(paths, *ends, len(keys))
    elif positions is not None and not network.is_our_own:
        paths = {e: _from_source(p, *positions[[ends[0][e], ends[1][e]]]) for e, p in paths.items()}
    if positions is not None and (lacking := np.flatnonzero(np.isnan(positions).any(axis=1))).size:
        without = listed([keys[v] for v in lacking])
        notes.append(f"No position is given for {without}, so the layout is automatic.")
    if geographic and positions is not None:
        positions = positions[:, :2]
        if not could_be_degrees(np.nan_to_num(positions)):
            raise ChoiceNeeded(
                "The positions are marked as longitude and latitude, but a latitude lies beyond "
                "±90° or a longitude beyond ±360°. The two may be swapped, or not be degrees.",
                "coordinates",
                ["planar"],
            )
    return Places(positions, paths, geographic)


def _coordinate_columns(vertices: Attributes, prefer_plane: bool) -> tuple[list[list[Any]], bool]:
    """The columns of coordinates, and whether their names call them longitude and latitude."""
    x, y, z, lon, lat, whole = (vertices.first(*names) for names in _NAMES)
    if lon and lat and not (prefer_plane and x and y):
        return [lon, lat], True
    if x and y:
        return [x, y, [0 if is_blank(height) else height for height in z]] if z else [x, y], False
    points = [_split(cell) for cell in whole or ()]
    size = max(map(len, points), default=0)
    if size not in (2, 3):
        return [], False
    return [
        [point[i] if len(point) == size else None for point in points] for i in range(size)
    ], False


def _split(position: Any) -> list[Any]:
    """Coordinates from a list, or from text such as '(1.5, 2)'."""
    if isinstance(position, str):
        return re.split(r"[,;\s]+", position.strip("()[]! "))
    if isinstance(position, dict):
        return [position[axis] for axis in "xyz" if axis in position]
    return list(position) if isinstance(position, list | tuple) else []


def _paths(network: Network, edges: Attributes) -> dict[int, Array]:
    paths = {}
    for edge, cell in enumerate(edges.first("geometry", "wkt", "geom") or ()):
        if is_blank(cell):
            continue
        if (points := as_points(cell)) is None or len(points) < 2:
            raise FileError(
                f"The geometry of the edge {network.describe([network.edges[edge]])} is "
                f"{shown(cell)}, not a line such as LINESTRING (0 0, 1 2)."
            )
        paths[edge] = points
    return paths


def _ends_of_paths(paths: dict[int, Array], sources: Array, targets: Array, count: int) -> Array:
    positions = np.full((count, 2), np.nan)
    for edge, path in paths.items():
        positions[sources[edge]], positions[targets[edge]] = path[0, :2], path[-1, :2]
    return positions


def _from_source(path: Array, source: Array, target: Array) -> Array:
    """An undirected file may list a line's points from its target."""
    gaps = [abs(ends[:, :2] - [source[:2], target[:2]]).sum() for ends in path[[[0, -1], [-1, 0]]]]
    return path[::-1] if gaps[1] < gaps[0] else path
