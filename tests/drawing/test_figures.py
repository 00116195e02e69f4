import io

import matplotlib.pyplot as plt
import numpy as np
import pytest
from PIL import Image

import qgwidgets as qg
from qgwidgets.drawing import figures

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def grid():
    return qg.templates.dumbbell().discretize("chebyshev", 20)


@pytest.fixture(scope="module")
def diagram(grid):
    made = qg.Diagram(qg.NLS(grid), frequency_range=(-0.6, 1), max_mass=9)
    made.from_eigenfunction(0, progress=False)
    return made


@pytest.fixture(scope="module")
def run(grid):
    initial = 1 + 3 * qg.eigs(grid, 3).eigenfunctions[2]
    return qg.evolve(qg.equations.Heat(), initial, t_final=2, dt=0.1, progress=False)


def lines(ax, label):
    return [line.get_xydata() for line in ax.lines if line.get_label() == label]


def test_every_result_draws_on_the_given_axes(grid, diagram, run):
    spectrum, exact = qg.eigs(grid, 3), qg.exact_eigs(grid.graph, 3)
    sweep = qg.sweep_spectrum(grid.graph, [3, 4], edge=1, count=3)
    branch = diagram.branches[0]
    results = (
        grid.graph,
        spectrum,
        exact,
        exact.eigenfunctions[1],
        sweep,
        diagram,
        branch,
        branch[3],
        run,
        run[0],
    )
    _, axes = plt.subplots(len(results))
    for result, ax in zip(results, axes, strict=True):
        assert result.plot(ax=ax) is ax and ax.has_data()
    assert len(plt.get_fignums()) == 1


def test_a_cell_shows_a_picture_and_leaves_no_figure(grid):
    for result in (grid.graph, grid.function("sin(x)")):
        pixels = np.asarray(Image.open(io.BytesIO(result._repr_png_())).convert("RGB"), dtype=int)
        assert (np.ptp(pixels, axis=2) > 60).sum() > 500
    assert plt.get_fignums() == []
    assert qg.QuantumGraph([], [], [])._repr_png_() is None


def test_a_layout_labels_what_is_there():
    graph = qg.templates.star(3, length=["2*pi", 1, "inf"], robin=[1.5, "dirichlet", 0, 0])
    texts = {text.get_text() for text in figures.layout(graph, lengths=True).texts}
    assert {"0", "1", "2", "∞", "α = 1.5", "e0: 2π", "e1: 1", "e2: ∞"} <= texts
    assert not figures.layout(qg.templates.buckyball()).texts


def test_a_name_is_never_read_as_a_formula():
    graph = qg.QuantumGraph([0], [1], [1], names=[r"$\nonsense{$", "b"])
    ax = graph.plot()
    ax.figure.canvas.draw()
    assert r"$\nonsense{$" in [text.get_text() for text in ax.texts]


def test_false_colour_has_the_values_and_their_zeros():
    graph = qg.templates.interval(1)
    ax = graph.discretize("chebyshev", 30).function("cos(2*pi*x)").plot(view="colour")
    (zeros,) = lines(ax, "_zeros")
    assert zeros == pytest.approx(graph.points_along(0, [0.25, 0.75]), abs=1e-4)
    colours = ax.collections[-1].get_array()
    assert (colours.min(), colours.max()) == pytest.approx((-1, 1), abs=1e-3)


def test_a_complex_function_shows_its_modulus(grid):
    ax = grid.function("2*exp(i*x)").plot(view="edges")
    assert ax.get_ylabel() == "|u|"
    assert np.nanmedian(ax.lines[-1].get_ydata()) == pytest.approx(2)


@pytest.mark.parametrize("template", ["lasso", "cube"])
def test_three_dimensional_axes_are_used_as_such(template):
    function = getattr(qg.templates, template)().discretize().function("x")
    ax = plt.figure().add_subplot(projection="3d")
    assert function.plot(ax=ax) is ax
    ax.figure.canvas.draw()
    assert ax.collections[-1].get_array().max() == pytest.approx(function.norm(np.inf), rel=0.02)


def test_sparsity_marks_every_entry():
    grid = qg.templates.lasso().discretize("uniform", [6, 4])
    ax = figures.sparsity(grid, "L_VC")
    corners = np.concatenate([marks.get_paths()[0].vertices for marks in ax.collections[:2]])
    marked = {
        (row, column) for column, row in corners.reshape(-1, 5, 2)[:, :4].mean(axis=1).round()
    }
    assert marked == set(zip(*grid.L_VC.nonzero(), strict=True))
    assert len(figures.sparsity(grid)) == 3


def test_the_determinant_is_marked_at_its_zeros():
    ax = figures.secular_determinant(qg.templates.tetrahedron(), k_max=4)
    assert ax.lines[-1].get_xdata() == pytest.approx([0, np.arccos(-1 / 3), np.pi], abs=1e-6)
    assert [text.get_text() for text in ax.texts] == ["×3", "×2"]


def test_a_determinant_of_many_magnitudes_is_rescaled():
    ax = figures.secular_determinant(qg.templates.buckyball(), k_max=1.5)
    heights = ax.lines[1].get_ydata()
    assert "scaled" in ax.get_ylabel() and (heights.min(), heights.max()) == pytest.approx((-1, 1))


def test_a_ladder_shows_the_continuum():
    graph = qg.templates.infinite_star(3, robin=[3, 0, 0, 0])
    texts = [text.get_text() for text in qg.exact_eigs(graph, 1).plot().texts]
    assert texts == ["continuous\nspectrum", "1"]


def test_eigenfunctions_take_one_axes_each(grid):
    axes = figures.eigenfunctions(qg.eigs(grid, 6), [0, 4], view="edges")
    assert [ax.get_title() for ax in axes] == ["λ = 0", "λ = −1"]


def test_a_diagram_shows_stability_and_special_points(diagram):
    ax = diagram.plot()
    stable, unstable = lines(ax, "_branch 1")
    assert np.nanmin(stable[:, 0]) == pytest.approx(-0.02928533) == np.nanmax(unstable[:, 0])
    assert lines(ax, "_branch point")[0][:, 0] == pytest.approx(
        [-0.02928533, -0.2148497, -0.44853231]
    )
    assert lines(ax, "_multiple point")[0][0] == pytest.approx([-0.5, np.pi + 1])
    legend = [text.get_text() for text in ax.get_legend().get_texts()]
    assert legend == ["stable", "unstable", "branch point", "multiple point"]
    assert figures.diagram(diagram, x="mass", y="energy").get_ylabel() == "energy E"


def test_invariants_are_the_runs_own(run):
    assert lines(figures.invariants(run), "heat")[0][:, 1] == pytest.approx(run.drift["heat"])
    values = lines(figures.invariants(run, "heat", drift=False), "heat")[0][:, 1]
    assert values == pytest.approx(4 * np.pi + 4)


def test_a_run_becomes_a_gif_with_fixed_axes(run, tmp_path):
    film = figures.animation(run, tmp_path / "heat.gif", frames=4, dpi=50)
    with Image.open(tmp_path / "heat.gif") as gif:
        assert gif.n_frames == 4
        first = np.asarray(gif.convert("L"), dtype=int)
        gif.seek(3)
        moved = np.abs(np.asarray(gif.convert("L"), dtype=int) - first) > 60
    axis = slice(0, int((first < 200).any(axis=0).argmax()) + 8)
    assert moved.any() and not moved[30:, axis].any()
    assert film.axes.get_title("left") == "t = 2" and plt.get_fignums() == []


def test_a_branch_is_animated_on_axes_that_hold_its_last_wave(diagram, tmp_path):
    film = figures.animation(
        diagram.branches[0], tmp_path / "a.gif", frames=2, dpi=40, view="edges"
    )
    assert film.axes.get_ylim()[1] >= np.sqrt(0.3)
    assert film.axes.get_title("left").startswith("Λ = −0.6,")


def test_mistakes_are_named_and_open_no_figure(grid, diagram, run):
    function = grid.function(1)
    mistakes = {
        "view must be": lambda: function.plot(view="surface"),
        "part must be": lambda: function.plot(part="modulus"),
        "value range": lambda: function.plot(value_range=(1, 0)),
        "not Discretization": lambda: figures.layout(grid),
        "matrices L_int": lambda: figures.sparsity(grid, "graph"),
        "two of frequency": lambda: diagram.plot(x="mass"),
        "invariants are heat": lambda: figures.invariants(run, "mass"),
        "end in .gif": lambda: figures.animation(run, "film.mp4"),
        "k_max must be": lambda: figures.secular_determinant(grid.graph, k_max=-1),
        "no figure for a str": lambda: figures.plot("text"),
    }
    for message, mistake in mistakes.items():
        with pytest.raises(qg.InputError, match=message):
            mistake()
    assert plt.get_fignums() == []
