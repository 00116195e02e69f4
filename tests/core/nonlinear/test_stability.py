import numpy as np
import pytest
from scipy import linalg

import qgwidgets as qg

GRIDS = [("uniform", 8), ("chebyshev", 32)]


def dense_linearization(wave):
    """The matrix of (p, q)_t = (L₋q, −L₊p) on a basis of the vertex conditions, and that basis."""
    grid, f, u = wave.grid, wave.nls.nonlinearity, wave.values
    basis = linalg.null_space(grid.M_VC.toarray())
    plus, minus = (
        np.linalg.solve(grid.P_int @ basis, grid.L_int @ basis + grid.P_int @ (b[:, None] * basis))
        for b in (wave.frequency + f.derivative(u), wave.frequency + f.ratio(u))
    )
    return np.block([[0 * plus, minus], [-plus, 0 * plus]]), basis


@pytest.mark.parametrize(("method", "n"), GRIDS)
def test_a_constant_wave_has_the_modulational_spectrum(method, n):
    grid = qg.templates.dumbbell().discretize(method, n)
    wave = qg.NLS(grid).standing_wave(0.4, -0.3)
    levels = qg.eigs(grid, 7).eigenvalues
    exact = np.sqrt((-levels * (levels + 0.6)).astype(complex))
    found = wave.linearization(30)
    assert len(found.eigenvalues) >= 30
    for rate in (*exact[1:], *-exact[1:]):
        assert np.abs(found.eigenvalues - rate).min() < 1e-8
    assert found.growth_rate == pytest.approx(exact.real.max(), abs=1e-9)
    assert np.count_nonzero(found.eigenvalues == 0) == 2
    assert not wave.stable


@pytest.mark.parametrize(("method", "n"), GRIDS)
def test_verdicts_agree_with_the_whole_spectrum(method, n):
    nls = qg.NLS(qg.templates.dumbbell().discretize(method, n))
    diagram = qg.Diagram(nls, frequency_range=(-1.2, 1), max_angle=12)
    verdicts = set()
    for index in (0, 2, 3):
        for wave in diagram.from_eigenfunction(index)[6::5]:
            rate = np.linalg.eigvals(dense_linearization(wave)[0]).real.max()
            if not any(point.wave is wave for point in diagram.special_points):
                assert wave.stable == (rate < 1e-4)
                assert wave.linearization().growth_rate == pytest.approx(rate, abs=1e-4)
                verdicts.add((wave.stable, "not decide" in wave.stability.reason))
    assert len(verdicts) == 4  # Counting and the spectrum each gave both answers.


def test_the_mode_is_the_one_that_grows():
    wave = qg.NLS(qg.templates.dumbbell().discretize("uniform", 8)).standing_wave(0.3, -0.1)
    found, (matrix, basis) = wave.linearization(), dense_linearization(wave)
    mode = np.concatenate([basis.T @ found.mode.real.values, basis.T @ found.mode.imag.values])
    assert matrix @ mode == pytest.approx(found.growth_rate * mode, abs=1e-7)
    assert found.mode.norm() == pytest.approx(1)


@pytest.mark.parametrize(("sigma", "stable"), [(1.5, True), (2.5, False)])
def test_the_slope_of_the_mass_decides_for_a_soliton(sigma, stable):
    graph = qg.QuantumGraph([0], [1], [12], robin=[0, "dirichlet"])
    wave = qg.NLS(graph.discretize("chebyshev", 90), sigma=sigma).standing_wave("sech(x)", -1)
    assert wave.mass_slope == pytest.approx(-(1 / sigma - 0.5) * wave.mass, rel=1e-5)
    assert (wave.morse_index, wave.stable) == (1, stable)
    assert (wave.linearization().growth_rate > 0) != stable


def test_a_defocusing_ground_state_is_stable():
    wave = qg.NLS(qg.templates.lasso().discretize(), "-z^3").standing_wave(1.2, 1)
    assert (wave.morse_index, wave.stable) == (0, True)


@pytest.mark.parametrize(
    "graph",
    [
        qg.QuantumGraph([0, 2], [1, 3], [2, 2.5], robin=["dirichlet", 0, "dirichlet", 0]),
        qg.QuantumGraph([0, 0], [1, 2], [2, 2.5], robin=["dirichlet", 0, 0]),
    ],
)
def test_stable_waves_on_separate_parts_are_stable_together(graph):
    wave = qg.NLS(graph.discretize("chebyshev", 24)).standing_wave(
        ["sin(x*pi/4)", "sin(x*pi/5)"], -1
    )
    assert (wave.morse_index, wave.stable) == (2, True)


def test_distant_pulses_of_opposite_sign_are_not_called_unstable():
    """Their eigenvalue of L₋ is positive, but far too small to be counted."""
    nls = qg.NLS(qg.QuantumGraph([0], [1], [40]).discretize("uniform", 10))
    wave = nls.standing_wave("sech(x) - sech(x - 40)", -1)
    assert wave.stable
