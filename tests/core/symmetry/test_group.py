import itertools
import math
import pickle
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qgwidgets import templates
from qgwidgets.core.errors import AccuracyWarning, InputError
from qgwidgets.core.graph import QuantumGraph
from qgwidgets.core.symmetry import colours, multigraph, symmetries
from qgwidgets.core.symmetry.refinement import Budget

METHODS = ["uniform", "chebyshev"]


@pytest.mark.parametrize(
    ("make", "order"),
    [
        (templates.dumbbell, 8),
        (templates.lasso, 2),
        (templates.tetrahedron, 24),
        (templates.cube, 48),
        (templates.buckyball, 120),
        (templates.spiderweb, 12),
        (templates.infinite_star, 6),
        (templates.tadpole, 2),
        (lambda: templates.clover(4), 2**4 * 24),
        (lambda: templates.pumpkin(3), 12),
        (lambda: templates.star(300), math.factorial(300)),
        (lambda: templates.necklace(54, pearl="pi/2"), 2**54 * 108),
        (lambda: templates.regular_tree(2, 6), 2**63),
        (lambda: templates.ring(vertices=2000), 4000),
        (lambda: templates.rectangular_lattice(50, 50), 8),
        (lambda: templates.periodic_rectangular_lattice(20, 20), 400 * 8),
        (lambda: templates.delaunay_square(12, seed=1), 1),
        (lambda: QuantumGraph([], [], []), 1),
    ],
)
def test_orders_of_known_groups(make, order):
    group = symmetries(make())
    assert (group.order, group.complete) == (order, True)


@pytest.mark.parametrize(
    ("options", "order"),
    [
        ({}, 6),
        ({"lengths": [1, 1, 1 + 1e-9]}, 2),
        ({"lengths": [0.3, 0.1 + 0.2, 0.3]}, 6),
        ({"weights": [2, 1, 1]}, 2),
        ({"robin": [0, 1, -1, "dirichlet"]}, 1),
        ({"robin": [5, 1, 1, 0]}, 2),
        ({"potential": ["x", "x", "1-x"]}, 2),
        ({"potential": ["x", lambda x: x, "2x/2"]}, 6),
        ({"lengths": [math.inf, math.inf, 1], "robin": [0] + 3 * ["dirichlet"]}, 2),
    ],
)
def test_the_data_on_a_star_count(options, order):
    graph = QuantumGraph([0, 0, 0], [1, 2, 3], **{"lengths": 1, **options})
    assert symmetries(graph).order == order
    assert symmetries(graph.discretize("chebyshev", 12)).order == order


def test_potentials_are_compared_along_the_direction_of_the_map():
    assert symmetries(QuantumGraph([0, 2], [1, 0], 1, potential=["x", "1-x"])).order == 2
    assert symmetries(QuantumGraph([0], [0], "2pi", potential="cos(x)")).order == 2
    assert symmetries(QuantumGraph([0], [0], "2pi", potential="sin(x)")).order == 1
    assert (
        symmetries(QuantumGraph([0, 0], [0, 0], "2pi", potential=["sin(x)", "-sin(x)"])).order == 2
    )


def test_a_grid_keeps_only_the_symmetries_of_its_points():
    star = templates.star(3)
    grid = star.discretize("uniform", [10, 10, 12])
    assert symmetries(grid).order == 2
    moving = next(g for g in symmetries(star).generators if g.edges[2] != 2)
    with pytest.raises(InputError, match="does not share"):
        moving.apply(grid.function("x"))


@st.composite
def multigraphs(draw):
    count = draw(st.integers(1, 5))
    vertex = st.integers(0, count - 1)
    edges = draw(
        st.lists(st.tuples(vertex, vertex, st.sampled_from([1, 1, 2])), min_size=1, max_size=7)
    )
    robin = draw(st.lists(st.sampled_from([0, 0, 0, 1]), min_size=count, max_size=count))
    return QuantumGraph(*zip(*edges, strict=True), robin=robin, num_vertices=count)


def order_by_brute_force(graph):
    def bundles(names):
        ends = zip(graph.sources, graph.targets, graph.lengths, strict=True)
        return Counter((frozenset((names[s], names[t])), length) for s, t, length in ends)

    own = bundles(range(graph.num_vertices))
    maps = sum(
        bundles(p) == own and np.array_equal(graph.robin[list(p)], graph.robin)
        for p in itertools.permutations(range(graph.num_vertices))
    )
    flips = 2 ** int(np.sum(graph.sources == graph.targets))
    return maps * flips * math.prod(map(math.factorial, own.values()))


@settings(max_examples=120)
@given(multigraphs())
def test_the_order_matches_a_count_by_brute_force(graph):
    group = symmetries(graph)
    assert group.order == order_by_brute_force(graph)
    for g in group.generators:
        ends = np.column_stack([graph.sources, graph.targets])
        images = np.where(g.reversed[:, None], ends[g.edges, ::-1], ends[g.edges])
        assert np.array_equal(g.vertices[ends], images)


@given(multigraphs(), st.sampled_from(METHODS), st.integers(0, 99))
def test_random_images_are_recognised_and_the_solver_commutes(graph, method, seed):
    grid = graph.discretize(method, 5)
    group = symmetries(grid, sign_flip=True)
    random = np.random.default_rng(seed)
    u = image = random.standard_normal(grid.size)
    solve = grid.factor(1, -9.0).solve
    solved = solve(u)
    for index in random.integers(len(group.generators), size=12):
        image, solved = (group.act(group.generators[index], v) for v in (image, solved))
    assert solve(image) == pytest.approx(solved, abs=1e-10)
    assert np.array_equal(group.act(group.carrying(u, image), u), image)
    assert not group.mirror_images(u, image + 1e-3 * random.standard_normal(grid.size))


@given(multigraphs(), st.sampled_from(METHODS), st.integers(0, 99))
def test_the_projection_is_the_mean_over_the_group(graph, method, seed):
    grid = graph.discretize(method, 5)
    group = symmetries(grid)
    u = np.random.default_rng(seed).standard_normal(grid.size)
    fixed = group.project(u)
    assert all(np.allclose(group.act(g, fixed), fixed) for g in group.generators)
    assert all(np.allclose(group.project(group.act(g, u)), fixed) for g in group.generators)
    assert grid.quadrature @ fixed == pytest.approx(grid.quadrature @ u)
    assert group.fixing(fixed).order == group.order


@pytest.mark.parametrize("method", METHODS)
def test_the_symmetries_of_an_odd_function_change_its_sign(method):
    grid = templates.dumbbell().discretize(method, 9)
    odd = grid.function([-2, "x-2", 2])
    assert symmetries(grid).fixing(odd).order == 4
    group = symmetries(grid, sign_flip=True).fixing(odd)
    assert group.order == 8
    assert group.project(odd + grid.function(["sin(x)+1", 1, 1])) == pytest.approx(odd.values)
    assert not group.fixing(np.zeros(grid.size)).project(np.ones(grid.size)).any()


def test_a_faint_wave_on_the_necklace_breaks_its_rotations():
    grid = templates.necklace(54, pearl="pi/2").discretize("chebyshev", 8)
    group = symmetries(grid)
    bump = np.where(grid.edge_of == 2, 1.0, 0)
    wide = grid.factor(-1, 1e-3).solve(bump)
    assert group.fixing(1 + 2e-4 * wide / wide.max()).order == 2**55
    narrow = grid.factor(-1, 4.0).solve(
        np.column_stack([grid.edge_of == e for e in (0, 31, 2)]) * 1.0
    )
    assert group.mirror_images(narrow[:, 0], narrow[:, 1])
    assert not group.mirror_images(narrow[:, 0], narrow[:, 2])


def test_a_chain_of_close_numbers_is_not_one_class():
    labels = colours.classes(np.repeat(np.arange(100) * 0.5, 2) + np.tile([0, 1e-6], 100), 1)
    assert np.array_equal(labels[::2], labels[1::2])
    assert labels[0] != labels[20]


def test_a_search_out_of_budget_says_so_and_keeps_true_symmetries(monkeypatch):
    monkeypatch.setattr(multigraph, "Budget", lambda: Budget(10))
    group = symmetries(templates.necklace(4))
    with pytest.warns(AccuracyWarning, match="cut short"):
        assert (group.complete, group.order) == (False, 16)
    assert "at least" in repr(group)


def test_groups_pickle_and_refuse_bad_input():
    grid = templates.dumbbell().discretize()
    group = symmetries(grid)
    assert pickle.loads(pickle.dumps(group)).order == 8
    with pytest.raises(InputError, match="grid of"):
        group.fixing(np.ones(3))
    with pytest.raises(InputError, match="real"):
        group.fixing(1j * np.ones(grid.size))
    with pytest.raises(InputError, match="their grid"):
        symmetries(grid.graph).fixing(np.ones(grid.size))
    with pytest.raises(InputError, match="graph or a grid"):
        symmetries("dumbbell")
