import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qgwidgets as qg
from qgwidgets.drawing.camera import Camera
from qgwidgets.drawing.curves import MOST_LIVE_EDGES
from qgwidgets.drawing.director import Director, simplification
from qgwidgets.drawing.scenes import LAYERS, VIEWS
from tests.strategies import multigraphs

SIZE = (600.0, 400.0)


def picture(function, view, director=None, **options):
    options = {"size": SIZE, "camera": Camera(), **options}
    return (director or Director()).picture(function.graph, function, view=view, **options)


def points_of(layer):
    points = np.concatenate(layer.rows)
    return points[~np.isnan(points).any(axis=1)]


@given(multigraphs(), st.sampled_from(VIEWS), st.floats(-180, 180), st.floats(0, 90))
def test_any_function_fits_on_the_page(graph, view, azimuth, elevation):
    function = graph.discretize().function("cos(3*x) + 0.3")
    drawn = picture(function, view, camera=Camera(azimuth, elevation))
    points = points_of(drawn["data"])
    assert (points >= 0).all() and (points <= SIZE).all()
    for layer in (drawn[name] for name in LAYERS if name in drawn):
        assert len(layer.colours) == len(layer.rows)


@pytest.mark.parametrize("method", ["uniform", "chebyshev"])
@pytest.mark.parametrize("view", ["height", "edges"])
def test_heights_agree_with_the_axis(view, method):
    director = Director()
    function = qg.templates.dumbbell().discretize(method).function([0, 1.5, 0])
    drawn = picture(function, view, director, value_range=(0, 2))
    levels = dict(zip(drawn["ticks"].words, drawn["ticks"].points[:, 1], strict=True))
    curve = drawn["data"].rows[2][:-1]
    base = director.scene.base[director.scene.curves.edges == 1]
    assert curve[:, 1] - base[:, 1] == pytest.approx(1.5 * (levels["1"] - levels["0"]))


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("template", ["dumbbell", "tetrahedron"])
def test_a_point_of_the_skeleton_is_located(view, template):
    director = Director()
    picture(getattr(qg.templates, template)().discretize().function(0), view, director)
    scene, index = director.scene, len(director.scene.base) // 2 + 9
    edge, fraction = scene.locate(scene.base[index], director.values)
    assert (edge, fraction) == (
        scene.curves.edges[index],
        pytest.approx(scene.curves.fractions[index]),
    )
    assert scene.locate(np.array([-80.0, -80.0])) is None


def test_a_frame_reuses_the_backdrop():
    grid, director = qg.templates.dumbbell().discretize(), Director()
    first, second = (
        picture(grid.function(text), "height", director, value_range=(-1, 1))
        for text in ("sin(x)", "cos(x)/2")
    )
    assert [name for name in first if first[name] is not second[name]] == ["data"]


def test_a_solid_keeps_its_size_as_it_turns():
    function = qg.templates.cube().discretize().function(1)
    director, radii = Director(), []
    for azimuth in (0, 30, 77):
        picture(function, "height", director, camera=Camera(azimuth, 0))
        radii.append(np.ptp(director.scene.base[:, 1]))
    assert director.scene.turns and radii == pytest.approx([radii[0]] * 3)


@pytest.mark.parametrize("view", VIEWS)
def test_large_graphs_are_simplified_and_say_so(view):
    small, large, huge = (qg.templates.rectangular_lattice(n, n) for n in (5, 33, 75))
    assert simplification(small) == ""
    assert "2,244 edges" in simplification(large) and "sample" in simplification(huge)
    director = Director()
    drawn = picture(huge.discretize("uniform", 3).function("x - 0.5"), view, director)
    assert np.count_nonzero(director.scene.curves.counts) == MOST_LIVE_EDGES
    assert len(points_of(drawn["data"])) <= 4 * MOST_LIVE_EDGES
    assert not drawn.get("dots", ((),))[0]


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("size", [0.0, 1e-200, 1e200])
def test_extreme_values_are_drawn(view, size):
    function = size * qg.templates.lasso().discretize().function("sin(x)")
    points = points_of(picture(function, view)["data"])
    assert len(points) > 50 and (points >= 0).all() and (points <= SIZE).all()


@pytest.mark.parametrize("view", VIEWS)
def test_a_lone_vertex_is_a_picture(view):
    graph = qg.QuantumGraph([], [], []).add_vertex()
    director = Director()
    drawn = director.picture(graph, view=view, size=SIZE, camera=Camera())
    assert view == "edges" or len(points_of(drawn["dots"])) > 3
    assert director.scene.locate(np.array(SIZE) / 2) is None


def test_a_half_line_ends_in_infinity():
    function = qg.templates.tadpole().discretize().function("exp(-x)")
    for view in VIEWS:
        assert any("∞" in word for word in picture(function, view)["captions"].words)
