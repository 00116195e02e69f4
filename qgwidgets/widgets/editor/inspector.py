"""The forms that show and change whatever is selected."""

import math
import re
from collections.abc import Callable, Iterable
from typing import Any

import ipywidgets as widgets

from ...core.errors import InputError
from ...core.formulas import Formula, parse_number
from ...core.graph import QuantumGraph
from ...core.values import counted
from ..controls import (
    Field,
    Text,
    button,
    format_number,
    on_change,
    row,
    segmented,
    set_quietly,
    show,
    styled,
)
from ..state import State
from . import edits

# The slider runs from the length over this factor to the length times it.
_SLIDER_FACTOR, _SLIDER_STEPS = 5, 100
_CONDITIONS = (
    ("Kirchhoff", "kirchhoff", "Continuous, and the weighted outgoing derivatives sum to zero"),
    ("Robin", "robin", "Continuous, and Σ w ψ′ + αψ = 0"),
    ("Dirichlet", "dirichlet", "The function vanishes at the vertex"),
)
_FORMULAS = {
    "kirchhoff": "Σ w ψ′ = 0, with ψ′ pointing away from the vertex.",
    "robin": "Σ w ψ′ + αψ = 0, with ψ′ pointing away. Positive α attracts.",
    "dirichlet": "ψ = 0 at the vertex.",
    None: "The selected vertices have different conditions.",
}


def size_text(edges: int, vertices: int) -> str:
    return f"{counted(vertices, 'vertex', 'vertices')}, {counted(edges, 'edge', 'edges')}"


def _common(values: Iterable[Any], otherwise: Any = "") -> Any:
    distinct = set(values)
    return distinct.pop() if len(distinct) == 1 else otherwise


def _refill(field: Field, text: str) -> None:
    """Show `text`, unless what was typed already means that number."""
    try:
        same = not field.error and format_number(parse_number(field.text)) == text
    except InputError:
        same = False
    field.set_text(field.text if same else text)


def _parse_length(text: str) -> float | str:
    length = parse_number(text, allow_infinite=True)
    return length if math.isinf(length) else text.strip()


def _potential_text(potential: Any) -> str:
    if isinstance(potential, Formula):
        return str(potential.text)
    return "(a Python function)" if callable(potential) else format_number(potential)


def _header(state: State, title: Text, delete: Callable[[], None], *buttons: Any) -> widgets.Box:
    remove = button(state, "Delete", delete, icon="trash-alt", tooltip="Delete the selection (Del)")
    return row(styled(title, "qg-grow"), *buttons, remove, classes=["qg-tight", "qg-form-header"])


class EdgeForm(widgets.Box):
    def __init__(self, state: State, delete: Callable[[], None]) -> None:
        self._state, self._sliding, self._centre = state, False, 1.0
        self.title = Text("", "qg-heading")
        self.length = self._field(
            "Length",
            edits.with_lengths,
            _parse_length,
            "A number or a formula such as 2*pi; inf makes a half-line",
        )
        self.weight = self._field(
            "Weight", edits.with_weights, parse_number, "The w in Σ w ψ′ + αψ = 0 and in integrals"
        )
        self.potential = self._field(
            "Potential",
            edits.with_potentials,
            lambda text: Formula(text.strip() or "0").text,
            "V(x), with x from 0 at the edge's start, such as -2*sech(x-1)^2",
            size="wide",
        )
        # Whole steps about 0: the front end rounds any other value, and sends that back.
        self.slider = widgets.IntSlider(
            0,
            min=-_SLIDER_STEPS,
            max=_SLIDER_STEPS,
            readout=False,
            tooltip="Drag to change the length",
        )
        on_change(state, styled(self.slider, "qg-grow"), self._slide)
        self.infinite = button(
            state, "Half-line", self._toggle_infinite, icon="infinity", tooltip="Infinite, or not"
        )
        self.split = button(
            state, "Halve", self._split, icon="cut", tooltip="Put a vertex at the edge's middle"
        )
        self.reverse = button(
            state, "Reverse", self._reverse, icon="exchange-alt", tooltip="Swap the edge's ends"
        )
        rows = [
            _header(state, self.title, delete, self.split, self.reverse),
            row(self.length, self.slider, self.infinite),
            row(self.weight, self.potential),
        ]
        super().__init__(rows, _dom_classes=("qg-column", "qg-edge-form"))

    def refresh(self) -> None:
        graph, edges = self._state.graph, self._state.selected_edges
        first, is_infinite = edges[0], graph.half_lines[list(edges)]
        lengths = (graph.length_formulas[e] or format_number(graph.lengths[e]) for e in edges)
        self.length.set_text(_common(lengths))
        _refill(self.weight, _common(format_number(graph.weights[e]) for e in edges))
        _refill(self.potential, _common(_potential_text(graph.potential[e]) for e in edges))
        self.slider.disabled = self.reverse.disabled = bool(is_infinite.any())
        (self.infinite.add_class if is_infinite.all() else self.infinite.remove_class)("mod-active")
        if not (self._sliding or self.slider.disabled):
            self._centre = float(graph.lengths[first])
            set_quietly(self.slider, 0)
        self.title.text = (
            f"Edge {first}: {graph.sources[first]} → {graph.targets[first]}"
            if len(edges) == 1
            else f"{len(edges):,} edges"
        )

    def _field(self, label: str, edit: Any, parse: Any, tooltip: str, **options: Any) -> Field:
        def apply(value: Any) -> None:
            state.edit(edit(state.graph, state.selected_edges, value))

        state = self._state
        return Field(
            state, label, "", apply, parse=parse, tooltip=tooltip, placeholder="mixed", **options
        )

    def _slide(self, offset: int) -> None:
        length = edits.rounded(self._centre * _SLIDER_FACTOR ** (offset / _SLIDER_STEPS), 3)
        state, edges = self._state, self._state.selected_edges
        self._sliding = True
        try:
            graph = edits.with_lengths(state.graph, edges, length)
            state.edit(graph, merge=("length", edges))
        finally:
            self._sliding = False

    def _toggle_infinite(self) -> None:
        graph, edges = self._state.graph, self._state.selected_edges
        finite = graph.lengths[~graph.half_lines]
        length = math.inf
        if graph.half_lines[list(edges)].all():
            length = edits.rounded(finite.mean(), 2) if len(finite) else 1.0
        self._state.edit(edits.with_lengths(graph, edges, length))

    def _split(self) -> None:
        self._each(QuantumGraph.split_edge)

    def _reverse(self) -> None:
        self._each(QuantumGraph.reverse_edge)

    def _each(self, edit: Callable[[QuantumGraph, int], QuantumGraph]) -> None:
        graph, edges = self._state.graph, self._state.selected_edges
        # Each edit copies the graph, and the page would wait for all of them.
        if len(edges) > 1 and len(edges) * graph.num_edges > 1_000_000:
            raise InputError("That is too many edges to change one by one. Select fewer.")
        for edge in edges:
            graph = edit(graph, edge)
        self._state.edit(graph)


class VertexForm(widgets.Box):
    def __init__(self, state: State, delete: Callable[[], None]) -> None:
        self._state = state
        self.title = Text("", "qg-heading")
        self.condition = segmented(state, _CONDITIONS, self._choose)
        self.alpha = Field(
            state, "α", "", self._set, tooltip="The Robin coefficient; 0 is Kirchhoff's condition"
        )
        self._formula = Text("", "qg-hint")
        rows = [_header(state, self.title, delete), row(self.condition, self.alpha), self._formula]
        super().__init__(rows, _dom_classes=("qg-column", "qg-vertex-form"))

    def refresh(self) -> None:
        graph, vertices = self._state.graph, self._state.selected_vertices
        first, conditions = vertices[0], graph.conditions
        name = f" ({graph.names[first]})" if graph.names else ""
        self.title.text = (
            f"Vertex {first}{name}, degree {graph.degrees[first]}"
            if len(vertices) == 1
            else f"{len(vertices):,} vertices"
        )
        chosen = [conditions[vertex] for vertex in vertices]
        kinds = (c if isinstance(c, str) else "robin" if c else "kirchhoff" for c in chosen)
        kind = _common(kinds, None)
        set_quietly(self.condition, kind)
        _refill(self.alpha, _common("" if isinstance(c, str) else format_number(c) for c in chosen))
        at_infinity = set(vertices) <= set(graph.targets[graph.half_lines].tolist())
        self.condition.disabled = self.alpha.input.disabled = at_infinity
        self._formula.text = (
            "The far end of a half-line, where ψ decays to 0." if at_infinity else _FORMULAS[kind]
        )

    def _choose(self, kind: str) -> None:
        try:
            self._set({"kirchhoff": 0, "robin": 1}.get(kind, kind))
        finally:
            self.refresh()

    def _set(self, condition: Any) -> None:
        state = self._state
        state.edit(edits.with_conditions(state.graph, state.selected_vertices, condition))


class GraphForm(widgets.Box):
    """Shown while nothing is selected. Its field lets a keyboard alone build a graph."""

    def __init__(self, state: State, delete: Callable[[], None]) -> None:
        self._state = state
        self.title = Text("", "qg-heading", "qg-form-header")
        self._advice = Text("", "qg-hint")
        self.new_edge = Field(
            state,
            "Add an edge",
            "",
            self._add_edge,
            parse=lambda text: re.findall(r"[^\s,;>→-]+", text),
            placeholder="from, to",
            tooltip="Two vertex numbers, such as 0, 1. The next unused number makes a new vertex",
            size="medium",
        )
        rows = [self.title, self._advice, row(self.new_edge)]
        super().__init__(rows, _dom_classes=("qg-column", "qg-graph-form"))

    def refresh(self) -> None:
        graph = self._state.graph
        if self.new_edge.error:  # It was about the graph as it stood.
            self.new_edge.set_text("")
        facts = [size_text(graph.num_edges, graph.num_vertices)]
        if graph.num_components > 1:
            facts.append(f"{graph.num_components:,} components")
        if graph.num_edges:
            facts.append(f"total length {graph.total_length:.6g}".replace("inf", "∞"))
        self.title.text = ", ".join(facts) if graph.num_vertices else "An empty graph"
        self._advice.text = (
            "Click an edge or a vertex to change it."
            if graph.num_vertices
            else "Draw above, pick a template, or type an edge such as 0, 1."
        )

    def _add_edge(self, ends: list[str]) -> None:
        if not ends:
            return
        if len(ends) != 2 or not all(end.isdecimal() and len(end) < 10 for end in ends):
            raise InputError("Type two vertex numbers, such as 0, 1.")
        self._state.edit(edits.with_typed_edge(self._state.graph, *map(int, ends)))
        self.new_edge.set_text("")


class Inspector(widgets.Box):
    """Shows the forms that suit the selection, building each when it is first needed."""

    def __init__(self, state: State, delete: Callable[[], None]) -> None:
        self._state, self._delete = state, delete
        self._forms: dict[type, Any] = {}
        super().__init__(_dom_classes=("qg-column", "qg-card", "qg-inspector"))
        self.refresh()

    def form(self, kind: type) -> Any:
        if kind not in self._forms:
            self._forms[kind] = kind(self._state, self._delete)
        return self._forms[kind]

    def refresh(self) -> None:
        edges, vertices = self._state.selected_edges, self._state.selected_vertices
        wanted = {EdgeForm: edges, VertexForm: vertices, GraphForm: not (edges or vertices)}
        for kind, is_wanted in wanted.items():
            if is_wanted:
                self.form(kind).refresh()
            if kind in self._forms:
                show(self._forms[kind], is_wanted)
        self.children = tuple(self._forms.values())
