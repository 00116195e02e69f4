import ipywidgets
import numpy as np
import pytest

import qgwidgets as qg
from qgwidgets.widgets.lessons import Dots, Lesson, Line, Plot, Shape, Sound, slider


@pytest.fixture
def make():
    made = []

    def lesson_of(pictures, **options):
        made.append(Lesson(pictures, n=slider("n", 1, (0, 3, 1), "A number"), **options))
        return made[-1]

    yield lesson_of
    for lesson in made:
        lesson.close()


def test_pictures_follow_the_controls(make):
    def pictures(n):
        series = [Line([0, 1], [[0, 1], [n, 2 * n]], "two curves"), Dots(n, [4, 5])]
        yield Plot(f"n = {n}", "x", "y", series), Sound("Hear", [100 * n])
        yield f"<b>It is {-n}</b>"

    lesson = make(pictures)
    lesson.controls["n"].value = 3
    plot, sound, caption = lesson.views
    line, dots = plot.marks
    np.testing.assert_array_equal(line.y[0], [0, 3, np.nan, 1, 6])
    assert (dots.x.tolist(), dots.y.tolist()) == ([3, 3], [4, 5])
    assert (plot.title, [entry[0] for entry in plot.legend]) == ("n = 3", ["two curves"])
    assert sound.frequencies == [300]
    assert caption.value == "&lt;b&gt;It is −3&lt;/b&gt;"


def test_a_failure_is_shown_and_keeps_the_last_pictures(make):
    lesson = make(lambda n: [f"{6 // n}"])
    lesson.controls["n"].value = 0
    assert "ZeroDivisionError" in lesson.state.errors[0] and lesson.views[0].text == "6"
    lesson.controls["n"].value = 2
    assert lesson.state.errors == [] and lesson.views[0].text == "3"


def test_wrong_rows_are_named(make):
    assert "not int" in make(lambda n: [n]).state.errors[0]
    lesson = make(lambda n: ["row"] * n)
    lesson.controls["n"].value = 2
    assert "same rows" in lesson.state.errors[0]


@pytest.mark.parametrize("quiet", [False, True])
def test_accuracy_warnings_are_shown_unless_quiet(make, quiet):
    coarse = qg.templates.interval().discretize("uniform", [8])
    lesson = make(lambda n: [str(qg.eigs(coarse, 7))], quiet=quiet)
    assert [message.level for message in lesson.state.messages] == ([] if quiet else ["warning"])


def test_a_mode_keeps_its_sign(make):
    f = qg.templates.interval().discretize().function("sin(x)")
    lesson = make(lambda n: [Shape("", (-1) ** n * f, any_sign=True), Shape("", (-1) ** n * f)])
    lesson.controls["n"].value = 2
    assert [np.sign(view.function.integral()) for view in lesson.views] == [-1, 1]


def test_changing_the_series_leaks_no_widget(make):
    lesson = make(lambda n: [Plot("", "x", "y", [Dots(n, n, colour=n)])])
    before = len(ipywidgets.widgets.widget._instances)
    for n in (2, 3, 0):
        lesson.controls["n"].value = n
    assert len(ipywidgets.widgets.widget._instances) == before
    assert lesson.views[0].x_scale.comm is not None and lesson.state.errors == []
