"""Reading a graph from a file in any of the supported formats."""

import re
from collections.abc import Callable
from pathlib import PurePath
from typing import Any

from ...core.errors import FileError
from ...core.graph import QuantumGraph
from ...core.limits import limits
from ...core.values import counted
from ..disk import FilePath, as_path, read_bytes
from ..json_text import parse_json
from .cleaning import clean
from .edge_list import read_edge_list
from .geojson import is_geojson, read_geojson
from .gml import read_gml
from .graphml import read_graphml
from .meaning import interpret
from .network import Network
from .node_link import read_node_link
from .options import ImportOptions
from .sizes import check_entries
from .text import ENCODINGS, decode
from .vertex_table import add_vertex_table

Report = Callable[[str], object] | None

_BY_SUFFIX = {".graphml": "graphml", ".gml": "gml", ".json": "json", ".geojson": "json"}
_GML_START = re.compile(r"^\s*+graph\s*+\[", re.IGNORECASE | re.MULTILINE)


def read_graph(
    path: FilePath,
    *,
    length: str | float | None = None,
    weight: str | float | None = None,
    potential: str | float | None = None,
    vertices: FilePath | None = None,
    coordinates: str | None = None,
    merge_two_way: bool | None = None,
    contract_zero: bool = False,
    largest_component: bool = False,
    source: str | None = None,
    target: str | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    format: str | None = None,
    report: Report = print,
) -> QuantumGraph:
    """Read GraphML, GML, node-link JSON, GeoJSON lines, or a CSV or TSV list of edges.

    Args:
        length: the attribute or column that holds the lengths, "geometry" to measure them, or one
            number for all edges. By default the one usual attribute, else the geometry.
        weight, potential: the attribute or column that holds each, or one number for all edges.
        vertices: a CSV or TSV table of the vertices' positions, conditions and names.
        coordinates: "lonlat" or "planar", where the file does not say.
        merge_two_way: whether opposite edges of equal length become one. By default they do in
            a directed network.
        contract_zero: make the two ends of each edge of length 0 one vertex.
        largest_component: keep only the component with the most edges.
        source, target: a table's columns for the edges' ends, by name or as "column 1".
        header, delimiter, decimal, encoding, format: as detected, unless given.
        report: is called with each sentence that says what was done; None keeps quiet.
    """
    options = ImportOptions(
        length=length,
        weight=weight,
        potential=potential,
        coordinates=coordinates,
        merge_two_way=merge_two_way,
        contract_zero=contract_zero,
        largest_component=largest_component,
        source=source,
        target=target,
        header=header,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
        format=format,
    )
    table = None if vertices is None else read_bytes(vertices)
    job = Import(options)
    graph = job.from_content(read_bytes(path), as_path(path).name, table)
    job.tell(report)
    return graph


class Import:
    """One import. Afterwards, even if it failed, `notes` say what was done to the network, and
    `offers` give the options that matter for it, with the values that each could take."""

    def __init__(self, options: ImportOptions) -> None:
        self.options = options
        self.notes: list[str] = []
        self.offers: dict[str, list[Any]] = {}

    def from_content(
        self, content: bytes, name: str, vertices: bytes | None = None
    ) -> QuantumGraph:
        network = self._parse(self._decode(content), name)
        if vertices is not None:
            try:
                add_vertex_table(network, self._decode(vertices), self.notes)
            except FileError as error:
                error.args = (f"In the vertex table: {error}",)
                raise
        return self.from_network(network)

    def from_network(self, network: Network) -> QuantumGraph:
        draft = interpret(network, self.options, self.notes, self.offers)
        clean(draft, self.options, self.notes, self.offers)
        graph = draft.to_graph()
        vertices = counted(graph.num_vertices, "vertex", "vertices")
        self.notes.insert(0, f"Read {vertices} and {counted(graph.num_edges, 'edge')}.")
        return graph

    def tell(self, report: Report) -> None:
        if report is not None:
            for note in self.notes:
                report(note)

    def _decode(self, content: bytes) -> str:
        limits.check("upload_bytes", len(content))
        before = len(self.notes)
        text = decode(content, self.options.encoding, self.notes)
        if self.options.encoding or len(self.notes) > before:
            self.offers["encoding"] = list(ENCODINGS)
        return text

    def _parse(self, text: str, name: str) -> Network:
        match self.options.format or _format_of(text, name):
            case "graphml":
                return read_graphml(text)
            case "gml":
                return read_gml(text)
            case "json":
                for entry in (r'"(target|to|dst|v)"\s*+:', r'"(multi)?linestring"'):
                    check_entries(entry, text)
                document = parse_json(text)
                if is_geojson(document):
                    return read_geojson(document, self.notes)
                return read_node_link(document)
        network, self.options = read_edge_list(text, self.options, self.notes, self.offers)
        return network


def _format_of(text: str, name: str) -> str:
    """By the content where that is plain, since files get renamed; else by the suffix."""
    start, suffix = text[:10_000].lstrip(), PurePath(name).suffix.lower()
    if re.match(r"<(\?xml|!|(\w+:)?graphml|html)", start, re.IGNORECASE):
        return "graphml"
    if re.match(r'\{\s*["}]|\[\s*[{\[\]]', start):
        return "json"
    return "gml" if _GML_START.search(start) else _BY_SUFFIX.get(suffix, "csv")
