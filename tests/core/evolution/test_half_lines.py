"""Evolution on graphs with infinite edges."""

import numpy as np
import pytest

import qgwidgets as qg
from qgwidgets import equations as eq

GRIDS = [("uniform", 20, 2e-3), ("chebyshev", 100, 2e-5)]


@pytest.mark.parametrize(("kind", "n", "accuracy"), GRIDS)
def test_heat_kernel_on_an_infinite_star(kind, n, accuracy):
    grid = qg.templates.infinite_star(3).discretize(kind, n)
    run = qg.evolve(eq.Heat(), grid.function("exp(-x^2/4)"), 3)
    assert (run[-1] - grid.function("exp(-x^2/16)/2")).norm(np.inf) < accuracy
    assert np.abs(run.drift["heat"]).max() < 1e-6


@pytest.mark.parametrize(("kind", "n", "accuracy"), GRIDS)
def test_a_soliton_crosses_the_vertex_of_a_line(kind, n, accuracy):
    grid = qg.templates.infinite_star(2).discretize(kind, n)
    u = grid.function(["exp(i*x/2)*sech(x-1)", "exp(-i*x/2)*sech(x+1)"])
    run = qg.evolve(eq.Schrodinger(), u, 2, dt=0.01, frames=4)
    exact = grid.function(["exp(i*x/2)*sech(x+1)", "exp(-i*x/2)*sech(x-1)"]) * np.exp(-1.5j)
    assert (run[-1] - exact).norm(np.inf) < accuracy


@pytest.mark.parametrize("kind", ["uniform", "chebyshev"])
def test_a_wave_that_reaches_the_far_end_is_reported_even_between_frames(kind):
    grid = qg.templates.infinite_star(2).discretize(kind, 60, half_line_scale=1)
    u = grid.function("exp(-x^2)")
    assert qg.evolve(eq.Wave(), u, 2, dt=0.05, method="ars443", frames=1).status == "finished"
    with qg.core.errors.collect_warnings() as messages:
        qg.evolve(eq.Wave(), u, 12, dt=0.05, method="ars443", frames=1)
    assert 6 < float(messages[0].split()[3]) < 9  # The far part begins at about x = 8.
    assert "far end of a half-line" in messages[0]
