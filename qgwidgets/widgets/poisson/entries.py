"""A form that gives one value to every edge or vertex, and others to some of them."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import ipywidgets as widgets

from ..controls import Field, Text, show
from ..messages import Messages

# A graph with more edges or vertices than this shows a field only for those that are selected.
MOST_FIELDS = 8
_MOST_EXCEPTIONS_LISTED = 32


class Entries(widgets.Box):
    """`text` holds for every `noun`, except those in `exceptions` (by index).

    `on_edit()` may raise, to refuse the change beside its field. The fields are
    reused as the graph changes.
    """

    def __init__(
        self,
        state: Messages,
        heading: str,
        noun: str,
        *,
        parse: Callable[[str], Any],
        on_edit: Callable[[], object],
        tooltip: str,
    ) -> None:
        self._state, self._noun, self._parse, self._on_edit = state, noun, parse, on_edit
        self.text = "0"
        self.exceptions: dict[int, str] = {}
        self._indices: list[int] = []
        self._pool: list[Field] = []
        self.common = Field(
            state, "all", "0", self._edit_common, parse=self._checked, tooltip=tooltip, size="wide"
        )
        self._top = (Text(heading, "qg-heading"), self.common)
        self._hint = Text("", "qg-hint")
        super().__init__([*self._top, self._hint], _dom_classes=("qg-column", "qg-entries"))

    @property
    def fields(self) -> dict[int, Field]:
        """The fields on screen, by the index of their edge or vertex."""
        return dict(zip(self._indices, self._pool, strict=False))

    def restore(self, text: str, exceptions: Mapping[int, str]) -> None:
        self.text, self.exceptions = text, dict(exceptions)
        self.common.set_text(text)
        self._indices = []

    def list_for(self, count: int, selected: Iterable[int]) -> None:
        """Show the fields that suit a graph with `count` of them."""
        own = sorted(index for index in self.exceptions if index < count)
        wanted = {*list(selected)[:MOST_FIELDS], *own[:_MOST_EXCEPTIONS_LISTED]}
        indices = list(range(count)) if count <= MOST_FIELDS else sorted(wanted)
        self._hint.text = (
            f"Click any {self._noun} to give it its own value." if count > MOST_FIELDS else ""
        )
        if indices == self._indices and indices:
            return
        self._indices = indices
        while len(self._pool) < len(indices):
            self._pool.append(self._new_field(len(self._pool)))
        for place, field in enumerate(self._pool):
            show(field, place < len(indices))
        for index, field in self.fields.items():
            field.input.description = f"{self._noun} {index}"
            field.input.placeholder = self.text
            field.set_text(self.exceptions.get(index, ""))
        self.children = (*self._top, *self._pool, self._hint)

    def _new_field(self, place: int) -> Field:
        return Field(
            self._state,
            "",
            "",
            partial(self._edit_one, place),
            parse=self._checked,
            tooltip=f"For this {self._noun} alone; leave it empty to use the value for all",
            size="wide",
        )

    def _checked(self, text: str) -> str:
        if text.strip():
            self._parse(text)
        return text.strip()

    def _edit_common(self, text: str) -> None:
        self._apply(text or "0", self.exceptions)
        for field in self._pool:
            field.input.placeholder = self.text

    def _edit_one(self, place: int, text: str) -> None:
        changed = {**self.exceptions, self._indices[place]: text}
        self._apply(self.text, {index: text for index, text in changed.items() if text})

    def _apply(self, text: str, exceptions: dict[int, str]) -> None:
        before = self.text, self.exceptions
        self.text, self.exceptions = text, exceptions
        try:
            self._on_edit()
        except Exception:
            self.text, self.exceptions = before
            raise

    def each(self, count: int) -> list[str]:
        """The text that holds for each of `count` edges or vertices."""
        return [self.exceptions.get(index, self.text) for index in range(count)]
