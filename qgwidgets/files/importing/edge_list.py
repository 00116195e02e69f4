"""CSV and TSV: a table of edges, and optionally a table of vertices."""

from dataclasses import replace
from typing import Any

from ...core.errors import FileError
from ...core.limits import limits
from .network import END_NAMES, LENGTH_NAMES, Edge, Network, is_blank, plain
from .options import ChoiceNeeded, ImportOptions, shown
from .table import Table, read_table
from .vertex_keys import keys_in_order, vertex_key


def read_edge_list(
    text: str, options: ImportOptions, notes: list[str], offers: dict[str, list[Any]]
) -> tuple[Network, ImportOptions]:
    """The network, and the options with each column's name as the network spells it."""
    table = read_table(
        text, lambda cells: _is_header(cells, options), options.header, options.delimiter, notes
    )
    if None in _usual_ends(table) or options.source or options.target:
        offers["source"] = offers["target"] = table.columns
    if not table.has_header or "source" in offers or options.header is not None:
        offers["header"] = [True, False]
    ends = _end_columns(table, options)
    limits.check("edges", len(table.rows))
    network = Network(delimiter=table.delimiter, vertex_delimiter=table.delimiter)
    others = [(place, name) for place, name in enumerate(table.columns) if place not in ends]
    for line, cells in table.rows:
        for role, place in zip(("source", "target"), ends, strict=True):
            if not cells[place]:
                raise FileError(f"Line {line}, {shown(' '.join(cells).strip())}, has no {role}.")
        attributes = {name: cells[place] for place, name in others}
        network.edges.append(
            Edge(vertex_key(cells[ends[0]]), vertex_key(cells[ends[1]]), attributes, line)
        )
    network.vertices = {key: {} for key in keys_in_order(network, notes)}
    _read_conditions_at_ends(network)
    if not table.has_header and table.rows:
        first, second = (table.columns[place] for place in ends)
        notes.append(f"No header was found: each line is an edge, from {first} to {second}.")
        if options.length is None and len(others) == 1:
            options = replace(options, length=others[0][1])
    return network, _with_column_names(options, table)


def _is_header(cells: list[str], options: ImportOptions) -> bool:
    names = {plain(cell) for cell in cells} | {cell.casefold() for cell in cells}
    asked = [name for name in (options.source, options.target) if name]
    if asked and all((plain(name) or name.casefold()) in names for name in asked):
        return True
    return any(names.issuperset(pair) for pair in END_NAMES) or (
        len(cells) > 2 and not names.isdisjoint(LENGTH_NAMES)
    )


def _end_columns(table: Table, options: ImportOptions) -> tuple[int, int]:
    source, target = _usual_ends(table)
    places = []
    for option, asked, usual in (
        ("source", options.source, source),
        ("target", options.target, target),
    ):
        place = usual if asked is None else table.find(asked)
        if place is None:
            problem = (
                f"There is no column {shown(asked)}."
                if asked
                else ("It is not clear which columns hold the two ends of each edge.")
            )
            choices = [name for i, name in enumerate(table.columns) if i not in places]
            raise ChoiceNeeded(f"{problem} Choose the {option} column.", option, choices)
        places.append(place)
    if places[0] == places[1]:
        others = [name for i, name in enumerate(table.columns) if i != places[0]]
        raise ChoiceNeeded("The source and the target are the same column.", "target", others)
    return places[0], places[1]


def _usual_ends(table: Table) -> tuple[int | None, int | None]:
    if not table.has_header:
        return (0, 1) if 2 <= len(table.columns) <= 3 else (None, None)
    names = [plain(column) for column in table.columns]
    pairs = [pair for pair in END_NAMES if set(pair) <= set(names)]
    if pairs and (len(pairs) == 1 or pairs[0] == END_NAMES[0]):
        source, target = (names.index(n) if names.count(n) == 1 else None for n in pairs[0])
        return source, target
    return None, None


def _with_column_names(options: ImportOptions, table: Table) -> ImportOptions:
    def spelt(choice: str | float | None) -> str | float | None:
        place = table.find(choice) if isinstance(choice, str) else None
        return choice if place is None or choice == "geometry" else table.columns[place]

    return replace(
        options,
        length=spelt(options.length),
        weight=spelt(options.weight),
        potential=spelt(options.potential),
    )


def _read_conditions_at_ends(network: Network) -> None:
    """An edge list that stands alone gives conditions as source_condition and target_condition."""
    columns = {plain(name): name for edge in network.edges[:1] for name in edge.attributes}
    for end, role in enumerate(("sourcecondition", "targetcondition")):
        for edge in network.edges if role in columns else ():
            key, condition = edge[:2][end], edge.attributes.pop(columns[role])
            if is_blank(condition):
                continue
            if network.vertices[key].setdefault("condition", condition) != condition:
                raise FileError(f"Line {edge.line} gives {shown(key)} a second, other condition.")
