import pytest

import qgwidgets as qg


def test_a_warning_under_a_progress_bar_points_at_the_users_line():
    rough = qg.templates.interval(1).discretize("uniform", 10).function("sin(25x)")
    with pytest.warns(qg.AccuracyWarning) as caught:
        qg.evolve(qg.equations.LinearSchrodinger(), rough, 0.01, dt=0.001, progress=True)
    assert {w.filename for w in caught if w.category is qg.AccuracyWarning} == {__file__}
