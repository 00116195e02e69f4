"""Pulses and perturbations."""

import numpy as np
import pytest

import qgwidgets as qg
from qgwidgets import equations as eq

GRIDS = [("uniform", 20), ("chebyshev", 90)]


def line(kind, n):
    """Two edges that point at each other, so that a pulse must cross a vertex against one."""
    return qg.QuantumGraph([0, 2], [1, 1], [14, 14]).discretize(kind, n)


@pytest.mark.parametrize(("kind", "n"), GRIDS)
@pytest.mark.parametrize("equation", [eq.Schrodinger(), eq.Wave(speed=2)])
def test_a_pulse_travels_at_its_velocity(kind, n, equation):
    grid = line(kind, n)
    u, velocity = equation.launch(grid, [qg.Pulse(0, 13, velocity=2)])
    assert (abs(u) - grid.function(["sech(x-13)", "sech(15-x)"])).norm(np.inf) < 3e-3
    run = qg.evolve(equation, u, 1.5, velocity=velocity, dt=0.02, method="ars443", frames=1)
    assert (abs(run[-1]) - grid.function(["sech(x-16)", "sech(12-x)"])).norm(np.inf) < 5e-3


def test_distances_take_the_shortest_way_and_pulses_add():
    graph = qg.QuantumGraph([0, 0, 1, 2], [1, 1, 3, 2], [9, 1, np.inf, 1])
    grid = graph.discretize("uniform", 200)
    u, velocity = eq.Heat().launch(grid, [qg.Pulse(0, 1, width=2, height=3)] * 2)
    assert velocity is None
    places, distances = ([0, 0, 1, 2], [2, 8, 0.5, 1]), np.array([1, 3, 1.5, 3])
    assert u(*places) == pytest.approx(6 / np.cosh(distances / 2), rel=1e-4)
    assert u(3, 0.5) == pytest.approx(0)


@pytest.mark.parametrize("pulse", [{"edge": 5, "x": 1}, {"edge": 0, "x": 15}])
def test_a_pulse_must_be_on_the_graph(pulse):
    with pytest.raises(qg.InputError, match=r"no edge 5|not on it"):
        eq.Heat().launch(line("uniform", 2), [qg.Pulse(**pulse)])


@pytest.mark.parametrize("kind", ["uniform", "chebyshev"])
@pytest.mark.parametrize("graph", [qg.templates.dumbbell(), qg.templates.tadpole()])
def test_a_perturbation_is_small_smooth_and_repeatable(kind, graph):
    grid = graph.discretize(kind)
    u = grid.function("sech(x)")
    change = qg.perturbed(u, size=0.01) - u
    assert change.norm() == pytest.approx(0.01 * u.norm())
    assert grid.relative_error(change.values) < grid.UNRESOLVED
    assert grid.far_fraction(change.values) < 1e-3
    assert np.abs(grid.M_VC @ change.values).max() < 1e-10
    assert np.array_equal(qg.perturbed(u).values, qg.perturbed(u).values)
    assert not np.array_equal(qg.perturbed(u).values, qg.perturbed(u, seed=1).values)
