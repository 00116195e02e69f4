"""The choice of a template, and its parameters."""

from functools import partial
from typing import Any

import ipywidgets as widgets

from ... import templates
from ...core.errors import InputError
from ...core.graph import QuantumGraph
from ..controls import Field, button, row, set_quietly, styled
from ..panel import close_all
from ..state import State
from .gallery import BLANK, Gallery


def _typed(value: Any) -> str:
    return ", ".join(map(_typed, value)) if isinstance(value, list | tuple) else _number(value)


def _number(value: Any) -> str:
    return str(value).removesuffix(".0")


class TemplatePicker(widgets.Box):
    """The state's `settings["template"]` records the name and the arguments of the last choice."""

    def __init__(self, state: State) -> None:
        self._state, self._loading = state, False
        self._gallery: Gallery | None = None
        self._is_open = False
        self._built = state.graph
        self.name: str | None = None
        self.fields: dict[str, Field] = {}
        self.opener = button(
            state,
            "Templates",
            lambda: self._show_gallery(not self._is_open),
            icon="th",
            tooltip="Start from a template, or from a blank canvas",
        )
        self._row = row(styled(self.opener, "qg-opener"))
        super().__init__([self._row], _dom_classes=("qg-picker",))
        self.refresh()

    def choose(self, name: str | None) -> None:
        """Load a template with its default parameters."""
        self._show_gallery(False)
        if name == BLANK:
            self._load(QuantumGraph([], [], []), None, {})
        elif name is not None:
            template = templates.catalogue()[name]
            self._build(name, {p.name: p.text for p in template.parameters})

    def refresh(self) -> None:
        """After an undo or an opened file, show the recorded template if it gives this graph."""
        if self._loading:
            return
        record = self._state.settings.get("template", {})
        try:
            name, arguments = record["name"], record["arguments"]
            graph = templates.catalogue()[name].build(**arguments)
        except (KeyError, TypeError, InputError):
            graph = None
        if graph is not None and graph.same_problem(self._state.graph):
            self._show_fields(name, {key: _typed(value) for key, value in arguments.items()})
        else:
            self._show_fields(None, {})

    def follow_edits(self) -> None:
        """The parameters do not describe an edited graph, and a change would drop the edits."""
        edited = not self._built.same_problem(self._state.graph)
        for field in self.fields.values():
            if edited != field.input.disabled:
                field.set_text(field.text)
                field.input.disabled, field.input.placeholder = edited, "edited" * edited
                set_quietly(field.input, "" if edited else field.text)

    def _show_gallery(self, is_open: bool) -> None:
        self._is_open = is_open
        if is_open and self._gallery is None:
            self._gallery = Gallery(self._state.guard(self.choose))
            self.children = (self._row, self._gallery)
        (self.add_class if is_open else self.remove_class)("qg-open")

    def _change(self, parameter: str, text: str) -> None:
        texts = {key: field.text for key, field in self.fields.items()}
        self._build(str(self.name), texts | {parameter: text})

    def _build(self, name: str, texts: dict[str, str]) -> None:
        template = templates.catalogue()[name]
        arguments = {p.name: p.parse(texts[p.name]) for p in template.parameters}
        self._load(template.build(**arguments), name, texts, arguments)

    def _load(
        self, graph: QuantumGraph, name: str | None, texts: dict[str, str], arguments: Any = None
    ) -> None:
        record = {"name": name, "arguments": arguments} if name else {}
        self._loading = True
        try:
            self._state.load(graph, settings=self._state.settings | {"template": record})
        finally:
            self._loading = False
        self._show_fields(name, texts)

    def _show_fields(self, name: str | None, texts: dict[str, str]) -> None:
        template = templates.catalogue()[name] if name else None
        parameters = template.parameters if template else ()
        if name != self.name:
            old, self.name = self.fields, name
            self.fields = {p.name: self._field(p) for p in parameters}
            self.opener.description = template.title if template else "Templates"
            self._row.children = (self.opener, *self.fields.values())
            for field in old.values():
                close_all(field)
        for parameter in parameters:
            self.fields[parameter.name].set_text(
                texts.get(parameter.name, _typed(parameter.default))
            )
        self._built = self._state.graph
        self.follow_edits()

    def _field(self, parameter: Any) -> Field:
        field = Field(
            self._state,
            parameter.label,
            _typed(parameter.default),
            partial(self._change, parameter.name),
            parse=str,
            tooltip=parameter.tooltip or f"{parameter.label}; a change rebuilds the graph",
            size="medium" if len(parameter.text) > 5 else "short",
        )
        return styled(field, f"qg-{parameter.kind}")
