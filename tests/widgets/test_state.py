import pytest

import qgwidgets as qg
from qgwidgets.core.errors import warn
from qgwidgets.widgets.controls import Field, Text, button
from qgwidgets.widgets.state import UNDO_DEPTH, State
from qgwidgets.widgets.status import StatusLine


@pytest.fixture
def state():
    return State(qg.templates.lasso())


def lengthen(state, length, **options):
    state.edit(state.graph.with_edge(1, length=length), **options)


def test_undo_and_redo_cover_the_graph_and_the_discretization(state):
    lengthen(state, 3)
    state.discretize(method="chebyshev", n=12)
    state.undo()
    assert (state.grid.method, state.graph.lengths[1]) == ("uniform", 3)
    state.undo()
    assert (state.graph.lengths[1], state.can_undo) == (2, False)
    state.redo()
    state.redo()
    assert (list(state.grid.counts), state.can_redo) == ([12, 12], False)


def test_the_history_is_bounded(state):
    for length in range(3, UNDO_DEPTH + 13):
        lengthen(state, length)
    while state.can_undo:
        state.undo()
    assert state.graph.lengths[1] == 12


def test_a_dragged_slider_is_one_undo_step(state, monkeypatch):
    monkeypatch.setattr("qgwidgets.widgets.state.GESTURE_SECONDS", float("inf"))
    for length in (3, 4, 5):
        lengthen(state, length, merge="slider")
    state.undo()
    assert (state.graph.lengths[1], state.can_undo) == (2, False)


def test_a_refused_change_keeps_the_last_good_state(state):
    grid = state.grid
    with pytest.raises(qg.LimitError):
        state.discretize(n=1e12)
    with pytest.raises(qg.InputError):
        state.edit(state.graph.with_edge(1, potential="log(x-1)"))
    assert state.grid is grid
    assert (state.n, state.can_undo) == (None, False)


def test_moving_a_vertex_gives_a_new_grid_for_the_same_problem(state):
    old, seen = state.grid, []
    state.watch(lambda: seen.append(state.grid.graph is state.graph), "grid")
    state.edit(state.graph.with_vertex(1, position=(5, 5)))
    assert seen == [True]
    assert state.is_current(old)
    lengthen(state, 3)
    assert not state.is_current(old)


def test_points_per_edge_give_way_when_an_edge_is_added():
    state = State(qg.templates.lasso().discretize("chebyshev", [9, 7]))
    lengthen(state, 3)
    assert list(state.grid.counts) == [9, 7]
    state.edit(state.graph.add_edge(0, 1))
    assert (state.n, state.method) == (None, "chebyshev")


def test_undo_brings_back_a_replaced_diagram_and_keeps_one_that_still_fits(state):
    first = state.diagram = qg.Diagram(qg.NLS(state.grid))
    lengthen(state, 3)
    second = state.diagram = qg.Diagram(qg.NLS(state.grid))
    state.undo()
    assert state.diagram is first
    state.redo()
    assert state.diagram is second
    state.replace_diagram(None)
    state.undo()
    assert state.diagram is second


def test_undoing_a_load_restores_the_settings(state):
    state.remember("poisson", f="x")
    state.load(qg.templates.star(), settings={})
    state.undo()
    assert state.settings == {"poisson": {"f": "x"}}


def test_a_failing_observer_reaches_the_page_and_spares_the_others(state):
    line, seen = StatusLine(state), []
    state.watch(lambda: {}["<b>"], "graph")
    state.watch(lambda: seen.append(1), "graph")
    lengthen(state, 3)
    assert seen == [1]
    assert "Unexpected KeyError: &#x27;&lt;b&gt;&#x27;" in line.children[0].value


def test_a_buttons_warning_reaches_the_page(state):
    button(state, "Go", lambda: warn("Too coarse."), tooltip="Go").click()
    assert [message[:2] for message in state.messages] == [("warning", "Too coarse.")]


def test_a_field_keeps_its_last_good_value(state):
    field = Field(state, "Length", "2", lambda x: lengthen(state, x), tooltip="Length")
    field.input.value = "6/2"
    for bad in ("2 +", "-1", "__import__('os')"):
        field.input.value = bad
        assert field.error
        assert (field.value, state.graph.lengths[1]) == (3, 3)
    field.input.value = "4"
    assert (field.error, state.graph.lengths[1]) == ("", 4)


def test_text_is_neither_html_nor_latex():
    assert Text("<i>$x$").value == "&lt;i&gt;<span>$</span>x<span>$</span>"
