import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from qgwidgets import templates
from qgwidgets.core.errors import AccuracyWarning, InputError
from qgwidgets.core.linear.spectrum import eigs
from qgwidgets.core.linear.sweep import sweep_spectrum


def test_a_length():
    sweep = sweep_spectrum(templates.interval(), [1, "pi", 5], edge=0, count=3)
    assert_allclose(sweep.eigenvalues, -((np.pi * np.arange(3) / sweep.values[:, None]) ** 2))
    assert sweep.label == "length of edge 0"
    assert sweep.graph_at(2).lengths[0] == 2
    assert_array_equal(pickle.loads(pickle.dumps(sweep)).eigenvalues, sweep.eigenvalues)


def test_eigenvalues_rise_with_alpha_and_interlace():
    rows = sweep_spectrum(templates.dumbbell(), np.linspace(-5, 5, 9), vertex=0).eigenvalues
    assert np.all(np.diff(rows, axis=0) >= -1e-13)
    assert np.all(rows[-1, 1:] <= rows[0, :-1] + 1e-13)


def test_a_bound_state_appears():
    sweep = sweep_spectrum(templates.infinite_star(), [-1, 0, 3], vertex=0, count=2)
    assert_allclose(sweep.eigenvalues, [[np.nan] * 2, [np.nan] * 2, [1, np.nan]])


def test_a_potential_gets_a_grid():
    graph = templates.interval().replace(potential=2)
    sweep = sweep_spectrum(graph, [np.pi, 2 * np.pi], edge=0, count=3)
    assert_allclose(sweep.eigenvalues, [[-2, -3, -6], [-2, -2.25, -3]], atol=1e-9)


@pytest.mark.parametrize("method", ["uniform", "chebyshev"])
def test_a_grid_gives_its_own_eigenvalues(method):
    sweep = sweep_spectrum(templates.lasso().discretize(method, 16), [3], edge=1, count=4)
    expected = eigs(templates.lasso(tail=3).discretize(method, 16), 4).eigenvalues
    assert_allclose(sweep.eigenvalues[0], expected, atol=1e-12)


def test_a_process_pool_gives_the_same_numbers():
    graph, values = templates.lasso(), [3, 1, 2]
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        pooled = sweep_spectrum(graph, values, edge=1, executor=pool)
    assert_array_equal(pooled.eigenvalues, sweep_spectrum(graph, values, edge=1).eigenvalues)


def test_a_workers_warning_reaches_the_caller():
    grid = templates.interval().discretize("chebyshev", 8)
    with ThreadPoolExecutor(1) as pool, pytest.warns(AccuracyWarning, match="first at 2.*coarse"):
        sweep_spectrum(grid, [2, 3], edge=0, count=8, executor=pool)


@pytest.mark.parametrize(
    ("values", "arguments", "message"),
    [
        ([1], {}, "either"),
        ([1], {"edge": 0, "vertex": 0}, "either"),
        ([1], {"edge": 7}, "no edge 7"),
        ([1], {"vertex": 7}, "no vertex 7"),
        ([1], {"vertex": 1}, "far end"),
        ([1, -1], {"edge": 0}, "positive"),
        ([1, np.nan], {"vertex": 0}, "finite"),
        ([], {"edge": 0}, "one number or more"),
        (3, {"edge": 0}, "list"),
        ([1], {"edge": 0, "count": 0}, "count"),
        ([1], {"edge": 0, "executor": 3}, "Executor"),
    ],
)
def test_refusals(values, arguments, message):
    with pytest.raises(InputError, match=message):
        sweep_spectrum(templates.tadpole(), values, **arguments)
