"""A graph as GraphML, with all that is needed to read the same graph back."""

import re
from typing import Any
from xml.etree import ElementTree

from ...core.graph import QuantumGraph
from ..importing.network import SIGNATURE
from .records import edge_records, vertex_records

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def graphml(graph: QuantumGraph) -> bytes:
    records = {
        "graph": [{SIGNATURE: 1.0}],
        "node": vertex_records(graph),
        "edge": edge_records(graph),
    }
    root = ElementTree.Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    for owner, owned in records.items():
        _declare_keys(root, owner, owned)
    body = _add(root, "graph", records["graph"][0], edgedefault="undirected")
    for vertex, record in enumerate(records["node"]):
        _add(body, "node", record, id=str(vertex))
    for edge, record in enumerate(records["edge"]):
        source, target = str(graph.sources[edge]), str(graph.targets[edge])
        _add(body, "edge", record, id=f"e{edge}", source=source, target=target)
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True) + b"\n"


def _declare_keys(root: ElementTree.Element, owner: str, records: list[dict[str, Any]]) -> None:
    textual = {name for record in records for name in record if isinstance(record[name], str)}
    for name in {name: None for record in records for name in record}:
        kind = "string" if name in textual else "double"
        attributes = {"id": name, "for": owner, "attr.name": name, "attr.type": kind}
        ElementTree.SubElement(root, "key", attributes)


def _add(
    parent: ElementTree.Element, tag: str, record: dict[str, Any], **attributes: str
) -> ElementTree.Element:
    element = ElementTree.SubElement(parent, tag, attributes)
    for name, value in record.items():
        text = "Infinity" if value == float("inf") else _NOT_IN_XML.sub("\ufffd", str(value))
        ElementTree.SubElement(element, "data", key=name).text = text
    return element
