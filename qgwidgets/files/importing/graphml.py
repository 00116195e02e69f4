"""GraphML, read as a stream so that edges keep their order and direction."""

from typing import Any
from xml.parsers import expat

from ...core.errors import FileError
from ...core.limits import limits
from .network import Edge, Network, Record, identifier, truth
from .options import shown
from .sizes import check_cells, check_entries


def read_graphml(text: str) -> Network:
    for tag in ("edge", "node"):
        check_entries(rf"<{tag}\s", text)
    stripped = text.lstrip()
    reader = _Reader(lines_skipped=text.count("\n", 0, len(text) - len(stripped)))
    try:
        reader.parser.Parse(stripped.encode(errors="replace"), True)
    except expat.ExpatError as error:
        reason = expat.ErrorString(error.code)
        if reason in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN):
            reason = "it ends too early, as if cut short"
        raise FileError(f"The XML is malformed at line {reader.line}: {reason}.") from None
    reader.network.check_ends()
    return reader.network


class _Reader:
    def __init__(self, lines_skipped: int) -> None:
        self.network = Network()
        self.parser = expat.ParserCreate("utf-8")  # the text is decoded, whatever it declares
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._characters
        self.parser.EntityDeclHandler = _refuse_entities
        self._lines_skipped = lines_skipped
        self._open: list[tuple[str, Record]] = []
        self._names: dict[str, str] = {}
        self._defaults: dict[str, Record] = {"node": {}, "edge": {}}
        self._record = self.network.attributes
        self._text: list[str] = []
        self._has_graph = False

    @property
    def line(self) -> int:
        return self.parser.CurrentLineNumber + self._lines_skipped

    def _start(self, name: str, given: dict[str, str]) -> None:
        tag = name.rpartition(":")[2].lower()
        attributes = {key.lower(): value for key, value in given.items()}
        if not self._open and tag != "graphml":
            raise FileError(f"This is XML, but not GraphML: it begins with {shown(name)}.")
        limits.check("nesting", len(self._open) + 1)
        self._open.append((tag, attributes))
        self._text.clear()
        if tag == "key":
            key = self._required("id")
            self._names[key] = attributes.get("attr.name", key)
        elif tag == "graph":
            self._start_graph(attributes)
        elif tag in ("node", "edge"):
            check_cells(
                len(self._defaults[tag]) * (len(self.network.edges) + len(self.network.vertices))
            )
            self._record = dict(self._defaults[tag])
            attributes["line"] = str(self.line)
        elif tag == "hyperedge":
            raise FileError(f"Line {self.line} has a hyperedge; an edge must have two ends.")
        elif tag == "geometry" and "x" in attributes:  # yEd, whose y axis points down
            y = attributes.get("y", "0")
            self._record.update(x=attributes["x"], y=y[1:] if y.startswith("-") else "-" + y)

    def _start_graph(self, attributes: dict[str, str]) -> None:
        if self._has_graph:
            raise FileError(
                f"A second graph begins at line {self.line}. Nested graphs, and several graphs in "
                "one file, cannot be read."
            )
        self._has_graph = True
        self.network.directed = attributes.get("edgedefault", "").strip().lower() == "directed"

    def _characters(self, text: str) -> None:
        self._text.append(text)

    def _end(self, name: str) -> None:
        tag, attributes = self._open[-1]
        text = "".join(self._text).strip()
        if tag == "data" and text:
            key = self._required("key")
            self._record[self._names.get(key, key)] = text
        elif tag == "nodelabel" and text:
            self._record.setdefault("label", text)
        elif tag == "default" and self._open[-2][0] == "key":
            self._set_default(self._open[-2][1], text)
        elif tag == "node":
            self.network.add_vertex(identifier(self._required("id")), self._record)
            limits.check("edges", len(self.network.vertices))
        elif tag == "edge":
            self._add_edge(attributes)
        if tag in ("node", "edge"):
            self._record = self.network.attributes
        self._open.pop()
        self._text.clear()

    def _set_default(self, key: Record, text: str) -> None:
        for kind, defaults in self._defaults.items():
            if key.get("for", "all").strip().lower() in (kind, "all"):
                defaults[self._names[key["id"]]] = text

    def _add_edge(self, attributes: Record) -> None:
        if truth(attributes.get("directed")) is False:
            self._record.setdefault("oneway", True)  # it has no twin to be merged with
        ends = identifier(self._required("source")), identifier(self._required("target"))
        self.network.edges.append(Edge(*ends, self._record, int(attributes["line"])))
        limits.check("edges", len(self.network.edges))

    def _required(self, name: str) -> str:
        tag, attributes = self._open[-1]
        if name not in attributes:
            raise FileError(f"The <{tag}> at line {self.line} has no {name}.")
        return attributes[name]


def _refuse_entities(*_: Any) -> None:
    raise FileError("The file declares XML entities, which GraphML does not need. Remove them.")
