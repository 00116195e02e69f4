"""The evolution examples of the QGLAB paper."""

import numpy as np
import pytest

from qgwidgets.core.evolution import equations, evolve
from qgwidgets.templates.runs import evolution_presets as presets


def chebyshev(name, n):
    return presets[name].make_grid().graph.discretize("chebyshev", n)


def self_convergence(name, dt, **options):
    """The order, from the differences between runs with dt, dt/2 and dt/4."""
    ends = [presets[name].run(dt=dt / k, frames=1, **options)[-1] for k in (1, 2, 4)]
    return np.log2((ends[0] - ends[1]).norm() / (ends[1] - ends[2]).norm())


def test_heat_on_the_dumbbell_is_conserved():
    run = presets["heat_on_dumbbell"].run()
    heat = run.invariants["heat"]
    assert heat[0] == pytest.approx(4 * np.pi + 4, rel=1e-12)
    assert np.ptp(heat) < 1e-11
    assert self_convergence("heat_on_dumbbell", 0.01, t_final=2) == pytest.approx(2, abs=0.1)


def test_heat_agrees_on_both_grids():
    uniform = presets["heat_on_dumbbell"].run()
    spectral = presets["heat_on_dumbbell"].run(grid=chebyshev("heat_on_dumbbell", 32))
    assert np.abs(spectral.drift["heat"]).max() < 1e-7
    assert (spectral[-1].on(uniform.grid) - uniform[-1]).norm(np.inf) < 1e-4


def centred_energy_drift(run):
    """QGLAB differentiates by centred differences; our energy is the one the grid conserves."""
    first, last = (u.derivative().norm() ** 2 - u.norm(4) ** 4 for u in (run[0], run[-1]))
    return last / first - 1


def test_soliton_on_the_balanced_star():
    run = presets["balanced_star"].run(frames=22)
    assert run.drift["mass"][-1] == pytest.approx(1.96e-5, abs=0.005e-5)
    assert run.drift["momentum"][-1] == pytest.approx(6.0e-5, abs=0.05e-5)
    assert centred_energy_drift(run) == pytest.approx(1.2e-4, abs=0.05e-4)
    assert abs(run.drift["energy"][-1]) < 1.3e-4


def test_the_balanced_star_converges_at_third_order():
    assert self_convergence("balanced_star", 0.01, t_final=1) == pytest.approx(3, abs=0.1)


def test_the_balanced_star_carries_the_exact_soliton_on_a_chebyshev_grid():
    grid = chebyshev("balanced_star", 100)
    run = presets["balanced_star"].run(grid=grid, frames=1)
    exact = grid.function(["exp(i*x)*sech(x+7)", *["exp(-i*x)*sech(x-7)"] * 2])
    assert (run[-1] - exact).norm(np.inf) < 5e-4


@pytest.mark.parametrize("kind", ["uniform", "chebyshev"])
def test_soliton_on_the_unbalanced_star(kind):
    grid = chebyshev("unbalanced_star", 100) if kind == "chebyshev" else None
    run = presets["unbalanced_star"].run(grid=grid, frames=30)
    assert abs(run.drift["mass"][-1]) < 1.36e-5
    assert abs(run.drift["energy"][-1]) < 1e-4
    assert run.drift["momentum"][-1] == pytest.approx(-0.36, abs=0.005)


def test_qglabs_drift_on_the_unbalanced_star():
    """The data miss the vertex conditions by sech 15, and QGLAB keeps that defect for all time."""
    preset = presets["unbalanced_star"]
    grid = preset.make_grid()
    u = grid.function(preset.recipe["initial"])
    equation = equations.Schrodinger(vertex_data=grid.M_NH.T @ grid.P_VC @ u.values)
    run = evolve(equation, u, **preset.options, frames=1)
    assert run.drift["mass"][-1] == pytest.approx(1.36e-5, abs=0.005e-5)
    assert centred_energy_drift(run) == pytest.approx(2.6e-3, abs=0.05e-3)


@pytest.mark.parametrize("kind", ["uniform", "chebyshev"])
@pytest.mark.parametrize(
    ("name", "passes"), [("reflected_kinks", False), ("transmitted_kinks", True)]
)
def test_kinks_on_the_tetrahedron(name, passes, kind):
    spectral = {"grid": chebyshev(name, 80), "dt": 0.02, "method": "ars443", "t_final": 18}
    run = presets[name].run(**(spectral if kind == "chebyshev" else {}))
    # A kink that has crossed a vertex leaves it near 0; one that turned back restores 2π.
    after_collision = run[np.searchsorted(run.times, 17.5)]
    assert after_collision.vertex_values[1:] == pytest.approx(0 if passes else 2 * np.pi, abs=1.5)
    assert np.abs(run.drift["energy"]).max() < 5e-3


def test_kinks_converge_at_second_order():
    assert self_convergence("reflected_kinks", 0.01, t_final=6) == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("kind", ["uniform", "chebyshev"])
def test_the_kpp_front_crosses_two_thirds_of_the_honeycomb(kind):
    grid = chebyshev("kpp_on_honeycomb", 16) if kind == "chebyshev" else None
    run = presets["kpp_on_honeycomb"].run(grid=grid)
    invaded = run.grid.quadrature @ (run.values[-1] > 0.5) / run.graph.total_length
    assert invaded == pytest.approx(2 / 3, abs=0.07)
    assert run.values.min() > -1e-3
    assert run.values.max() < 1
