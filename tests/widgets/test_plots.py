import numpy as np
import pytest
from ipywidgets.widgets import widget

import qgwidgets as qg
from qgwidgets.widgets.plots import Chart, FunctionPlot, PointerEvent, Strokes
from qgwidgets.widgets.state import State


def from_page(plot, kind, **content):
    plot.pointer._handle_custom_msg({"type": kind, **content}, [])


def at_pixel(plot, kind, pixel, **content):
    x, y = np.divide(pixel, plot.pointer.size)
    from_page(plot, kind, x=x, y=y, **content)


def curve(plot):
    mark = plot.canvas.strokes["data"]
    return np.column_stack([mark.x[2], mark.y[2]])


@pytest.fixture
def grid():
    return qg.templates.dumbbell().discretize()


def test_frames_never_queue_and_the_newest_wins(grid):
    plot, painted = FunctionPlot(), []
    from_page(plot, "size", width=600, height=300)
    from_page(plot, "painted")
    plot.observe(lambda change: painted.append(change.new), "title")
    for frame in range(50):
        plot.show(grid.function(frame), title=str(frame))
    assert painted == ["0", "1"] and not plot.ready
    from_page(plot, "painted")
    assert painted == ["0", "1", "49"]
    calls = []
    plot.on_ready(lambda: calls.append(plot.ready))
    from_page(plot, "painted")
    assert calls == [True]


def test_a_closed_page_does_not_block_the_plot(grid):
    plot = FunctionPlot()
    from_page(plot, "size", width=600, height=300)
    for frame in range(5):
        plot.show(grid.function(1), title=str(frame))
    from_page(plot, "gone")
    assert plot.title == "4" and plot.ready


def test_a_frame_with_steady_axes_changes_one_mark(grid):
    plot, changed = FunctionPlot(grid.function("sin(x)")), set()
    plot.value_range = (-2, 2)
    for part in (*plot.marks, plot.x_scale, plot.y_scale, plot.header):
        part.observe(lambda change: changed.add(change.owner))
    plot.show(grid.function("2*cos(x)"))
    assert changed == {plot.canvas.strokes["data"]}


def test_a_new_length_keeps_the_backdrop_but_not_the_old_x(grid):
    plot, clicks = FunctionPlot(grid.function([0, "x/4", 0])), []
    skeleton = plot.canvas.strokes["skeleton"].x
    plot.on_click(lambda edge, x: clicks.append((edge, x)))
    plot.show(grid.graph.with_edge(1, length=8).discretize().function([0, "x/8", 0]))
    at_pixel(plot, "click", curve(plot)[np.nanargmax(curve(plot)[:, 1])])
    assert plot.canvas.strokes["skeleton"].x is skeleton
    assert clicks == [(1, pytest.approx(8, abs=1e-3))]


@pytest.mark.parametrize("view", ["height", "edges"])
def test_a_click_on_the_curve_gives_edge_and_x(grid, view):
    plot, clicks = FunctionPlot(grid.function([0, "sech(4*(x-3))", 0]), view=view), []
    plot.on_click(lambda edge, x: clicks.append((edge, x)))
    peak = curve(plot)[np.nanargmax(curve(plot)[:, 1])]
    at_pixel(plot, "click", peak)
    at_pixel(plot, "click", (1, 1))
    assert clicks == [(1, pytest.approx(3, abs=0.04))]
    at_pixel(plot, "hover", peak)
    assert plot.readout.startswith("edge 1, x = ")
    assert float(plot.readout.split()[-1]) == pytest.approx(1, abs=0.02)
    from_page(plot, "leave")
    assert plot.readout == ""


@pytest.mark.parametrize("method", ["uniform", "chebyshev"])
def test_a_click_on_a_half_line_gives_the_true_x(method):
    function = qg.templates.tadpole().discretize(method).function([0, "x^3*exp(-x)"])
    plot, clicks = FunctionPlot(function, view="edges"), []
    plot.on_click(lambda edge, x: clicks.append((edge, x)))
    at_pixel(plot, "click", curve(plot)[np.nanargmax(curve(plot)[:, 1])])
    assert clicks == [(1, pytest.approx(3, abs=0.1))]


def test_dragging_and_keys_turn_the_view_and_home_returns(grid):
    plot = FunctionPlot(grid.function("1 + x"))
    home = curve(plot)
    from_page(plot, "drag", x=0.5, y=0.5, dx=60, dy=0)
    assert not np.allclose(curve(plot), home, equal_nan=True) and plot.header.can_reset
    for _ in range(3):
        from_page(plot, "key", key="ArrowLeft")
    assert curve(plot) == pytest.approx(home, nan_ok=True)
    from_page(plot, "key", key="+")
    from_page(plot, "key", key="Home")
    assert curve(plot) == pytest.approx(home, nan_ok=True) and not plot.header.can_reset


def test_a_large_graph_says_that_it_is_simplified():
    plot = FunctionPlot(
        qg.templates.rectangular_lattice(33, 33).discretize("uniform", 3).function("x")
    )
    assert plot.hint.startswith("Simplified")


def test_many_edges_are_coloured_until_the_user_chooses(grid):
    large = qg.templates.rectangular_lattice(15, 15).discretize("uniform", 3).function(1)
    plot, views = FunctionPlot(), []
    for function in (large, grid.function(1), large):
        plot.show(function)
        views.append(plot.view)
    plot.view = "height"
    plot.show(large)
    assert [*views, plot.view] == ["colour", "height", "colour", "height"]


def test_a_failing_handler_reaches_the_page():
    state = State()
    chart = Chart(state=state)
    chart.pointer.on_click(lambda event: 1 / 0)
    from_page(chart, "click", x=0.5, y=0.5)
    assert "ZeroDivisionError" in state.errors[0]


def test_events_are_in_data_coordinates_on_any_scale():
    chart, events = Chart(y_log=True), []
    chart.set_limits(x=(-2, 6), y=(1e-4, 1))
    from_page(chart, "size", width=800, height=400)
    chart.pointer.on_click(events.append)
    from_page(chart, "click", x=0.25, y=0.5)
    assert (events[0].x, events[0].y) == pytest.approx((0, 1e-2))
    distances = chart.pointer.distances(events[0], [1, 0, np.nan], [1e-2, 1e-3, 1])
    assert distances == pytest.approx([100, 100, np.inf])
    assert chart.pointer.nearest(PointerEvent(0.05, 1e-2), [np.nan, 0, 1], [1e-2] * 3) == 1
    assert chart.pointer.nearest(PointerEvent(0.5, 1e-2), [0, 1], [1e-2] * 2) is None


def test_new_limits_do_not_undo_the_users_zoom():
    chart = Chart(pan_zoom=True)
    chart.fit([0, 10], [0, 1], padding=0)
    chart.x_scale.max = 2.0
    chart.set_limits(x=(0, 20))
    assert chart.zoomed and chart.x_scale.max == 2
    assert max(chart.x_axis.tick_values) == 2
    from_page(chart, "double", x=0.5, y=0.5)
    assert not chart.zoomed and chart.x_scale.max == 20


def test_strokes_send_ragged_rows_and_only_what_changed():
    mark, changes = Strokes(Chart().scales), []
    mark.observe(lambda change: changes.append(change.name), ["x", "y"])
    mark.draw([[(0, 0), (np.nan, np.nan), (1, 1), (np.nan, np.nan)], []])
    mark.draw([[(0, 5), (np.nan, np.nan), (1, 1)], []])
    assert changes == ["x", "y", "y"]
    assert [row["shape"] for row in mark.get_state("x")["x"]] == [(3,), (1,)]


def test_plots_leak_no_widgets(grid):
    before = len(widget._instances)
    plot, chart = FunctionPlot(grid.function(1)), Chart(pan_zoom=True)
    built = len(widget._instances)
    for plot.view in ("colour", "edges", "height"):
        plot.show(qg.templates.cube().discretize().function("x"))
        plot.show_graph(grid.graph)
    assert len(widget._instances) == built
    plot.close()
    chart.close()
    assert len(widget._instances) == before
