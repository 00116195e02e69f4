"""The editor's gestures as edits of a graph: each takes a graph and returns a new one."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...core.graph import QuantumGraph
from .picture import drawn_lengths


def connected(graph: QuantumGraph, source: int, target: int) -> QuantumGraph:
    """With a new edge, about as long as it looks beside the others."""
    for vertex in {source, target} & set(graph.targets[graph.half_lines].tolist()):
        raise InputError(f"Vertex {vertex} lies at infinity, so no other edge can reach it.")
    graph = graph.with_layout(graph.layout)
    return graph.add_edge(source, target, _plausible_length(graph, source, target))


def _plausible_length(graph: QuantumGraph, source: int, target: int) -> float | str:
    finite, drawn = ~graph.half_lines, drawn_lengths(graph)
    typical = float(np.median(graph.lengths[finite])) if finite.any() else 0.0
    if source == target:
        return rounded(2 * typical, 2) if typical else "2*pi"
    comparable = finite & (drawn > 0)
    ratio = np.median(graph.lengths[comparable] / drawn[comparable]) if comparable.any() else 1
    positions = graph.layout.positions
    return rounded(ratio * np.linalg.norm(positions[target] - positions[source]), 2) or 1.0


def rounded(number: Any, digits: int) -> float:
    return float(f"{number:.{digits}g}")


def without(graph: QuantumGraph, edges: Sequence[int], vertices: Sequence[int]) -> QuantumGraph:
    graph = graph.remove_edges(edges) if edges else graph
    return graph.remove_vertices(vertices) if vertices else graph


def with_lengths(graph: QuantumGraph, edges: Sequence[int], length: Any) -> QuantumGraph:
    """With one length for these edges. A new half-line is turned to point at its leaf."""
    if length == math.inf:
        for edge in edges:
            source, target = graph.degrees[[graph.sources[edge], graph.targets[edge]]]
            if target != 1 and source != 1:
                raise InputError(f"A half-line needs a free end, and edge {edge} has none.")
            graph = graph.reverse_edge(edge) if target != 1 else graph
    typed = zip(graph.length_formulas, graph.lengths.tolist(), strict=True)
    return _with_entries(graph, "lengths", [text or x for text, x in typed], edges, length)


def with_weights(graph: QuantumGraph, edges: Sequence[int], weight: float) -> QuantumGraph:
    return _with_entries(graph, "weights", graph.weights.tolist(), edges, weight)


def with_potentials(graph: QuantumGraph, edges: Sequence[int], potential: str) -> QuantumGraph:
    return _with_entries(graph, "potential", list(graph.potential), edges, potential)


def with_conditions(graph: QuantumGraph, vertices: Sequence[int], condition: Any) -> QuantumGraph:
    return _with_entries(graph, "robin", graph.conditions, vertices, condition)


def _with_entries(
    graph: QuantumGraph, column: str, entries: list[Any], chosen: Sequence[int], value: Any
) -> QuantumGraph:
    for index in chosen:
        entries[index] = value
    # An automatic layout follows the lengths; the one on screen must stay.
    return graph.replace(**{column: entries}, layout=graph.layout)
