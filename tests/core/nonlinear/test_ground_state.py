import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qgwidgets import templates
from qgwidgets.core.errors import AccuracyWarning, InputError
from qgwidgets.core.graph import QuantumGraph
from qgwidgets.core.nonlinear import NLS
from qgwidgets.core.nonlinear.ground_flow import flow
from qgwidgets.core.nonlinear.ground_limits import line_soliton
from qgwidgets.core.nonlinear.ground_state import NoGroundStateError

THRESHOLD = 0.24257581
LENGTH = 4 * math.pi + 4
both = pytest.mark.parametrize(("method", "n"), [("uniform", None), ("chebyshev", 48)])


def half_lines(count, **options):
    return QuantumGraph([0] * count, range(1, count + 1), math.inf, **options)


def reason(nls, mass):
    with pytest.raises(NoGroundStateError) as caught:
        nls.ground_state(mass=mass)
    assert caught.value.reason in str(caught.value)
    return pickle.loads(pickle.dumps(caught.value)).reason


@both
def test_the_dumbbell_is_constant_below_the_threshold_only(method, n):
    nls = NLS(templates.dumbbell().discretize(method, n))
    for mass in (0.01, THRESHOLD - 1e-4):
        assert nls.ground_state(mass=mass).values == pytest.approx(math.sqrt(mass / LENGTH))
    for mass in (THRESHOLD + 1e-4, 0.3, 2):
        wave = nls.ground_state(mass=mass)
        assert wave.mass == pytest.approx(mass, rel=1e-9)
        assert wave.energy < -(mass**2) / LENGTH * (1 + 1e-8)
        assert (wave.morse_index, wave.stable) == (1, True)
        assert wave.values.min() > 0


@pytest.mark.parametrize(("method", "n", "error"), [("uniform", 20, 2e-2), ("chebyshev", 24, 1e-6)])
def test_the_necklace_holds_a_pulse_on_one_edge_of_a_pearl(method, n, error):
    grid = templates.necklace(54, pearl="pi/2").discretize(method, n)
    wave = NLS(grid).ground_state(mass=4.0358438)
    assert wave.frequency == pytest.approx(-4, abs=error)
    edge = grid.edge_of[wave.values.argmax()]
    assert edge % 3 != 2
    assert np.abs(wave.values[grid.edge_of != edge]).max() < 0.4 * wave.values.max()


@pytest.mark.parametrize(
    ("method", "n", "error"), [("uniform", None, 5e-3), ("chebyshev", 80, 1e-8)]
)
@pytest.mark.parametrize("mass", [1, 2, 3])
def test_the_line_holds_the_soliton(method, n, error, mass):
    wave = NLS(half_lines(2).discretize(method, n)).ground_state(mass=mass)
    assert (wave.frequency, wave.energy) == pytest.approx((-(mass**2) / 4, -(mass**3) / 12), error)
    assert wave.function.vertex_values[0] == pytest.approx(mass / 2, error)


@both
@pytest.mark.parametrize(
    "graph",
    [half_lines(3), half_lines(2, robin={0: -0.02}), half_lines(1, robin={0: "dirichlet"})],
    ids=["three half-lines", "a faint barrier", "a wall"],
)
def test_the_mass_escapes(method, n, graph):
    assert reason(NLS(graph.discretize(method, n)), 2) == "escapes"


@both
def test_an_attractive_hub_holds_only_a_small_mass(method, n):
    nls = NLS(half_lines(3, robin={0: 2}).discretize(method, n))
    assert nls.ground_state(mass=1).frequency == pytest.approx(-1, rel=5e-3)  # N = 3√−Λ − α
    # Its energy (α³ − (N + α)³)/27 passes the soliton's between N = 6 and 7.
    assert nls.ground_state(mass=6).energy == pytest.approx(-504 / 27, rel=2e-2)
    assert reason(nls, 7) == "escapes"


@both
def test_a_defocusing_wave_sheds_what_the_hub_cannot_hold(method, n):
    nls = NLS(half_lines(2, robin={0: 2}).discretize(method, n), "-2*z^3")
    assert nls.ground_state(mass=0.5).frequency == pytest.approx(-(0.75**2), rel=5e-3)
    assert reason(nls, 3) == "escapes"


@both
def test_the_tadpole_and_a_well_on_a_half_line_beat_the_soliton(method, n):
    assert NLS(templates.tadpole().discretize(method, n)).ground_state(mass=1).energy < -1 / 12
    well = half_lines(3, potential={1: "-2sech(x-4)^2"})
    wave = NLS(well.discretize(method, n and 100)).ground_state(mass=1)
    assert wave.function(1, 4.0) == pytest.approx(wave.values.max(), rel=1e-2)
    assert wave.energy < -1


@both
def test_collapse_above_the_critical_power_or_mass(method, n):
    ring, interval = (g.discretize(method, n) for g in (templates.ring(), templates.interval()))
    assert reason(NLS(ring, sigma=2.2), 0.01) == "collapses"
    critical = math.pi / 2  # of the soliton of 3ψ⁵ on the line; a leaf halves it
    assert reason(NLS(ring, sigma=2), 1.01 * critical) == "collapses"
    assert reason(NLS(interval, sigma=2), 0.51 * critical) == "collapses"
    assert NLS(ring, sigma=2).ground_state(mass=0.7 * critical).energy < 0


@pytest.mark.parametrize("mass", [1e-3, 1, 50])
def test_the_gridless_soliton_matches_the_closed_form(mass):
    nls = NLS(half_lines(2).discretize())
    assert line_soliton(nls, mass) == pytest.approx((-(mass**3) / 12, mass / 2), rel=1e-10)


@settings(max_examples=8)
@given(st.lists(st.floats(0.5, 4), min_size=4, max_size=4), st.floats(-1, 1), st.floats(0.2, 3))
def test_no_flow_from_a_random_start_ends_lower(lengths, alpha, mass):
    graph = QuantumGraph([0, 0, 1, 1], [0, 1, 2, 2], lengths, robin=[0, alpha, 0])
    nls = NLS(graph.discretize("uniform", 12))
    noise = np.random.default_rng(0).random(nls.grid.size) ** 30
    states = list(flow(nls, nls.grid.factor(-1, 9.0).solve(noise), mass))
    assert np.diff([state.energy for state in states]).max() < 1e-6
    assert nls.ground_state(mass=mass).energy <= states[-1].energy + 1e-9


def test_a_state_that_exploits_a_coarse_grid_comes_with_a_warning():
    with pytest.warns(AccuracyWarning, match="too narrow"):
        NLS(templates.tadpole().discretize("chebyshev", 40)).ground_state(mass=8)


def test_bad_masses_and_guesses_are_refused():
    nls = NLS(templates.dumbbell().discretize())
    for mass in (0, -1, math.nan, math.inf, "heavy"):
        with pytest.raises(InputError):
            nls.ground_state(mass=mass)
    with pytest.raises(InputError, match="zero everywhere"):
        nls.ground_state(mass=1, guesses=[0])
