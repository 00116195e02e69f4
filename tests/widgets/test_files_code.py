"""Show code: the script is run, and must give what the panel shows."""

import io
import zipfile
from itertools import islice

import matplotlib.pyplot as plt
import numpy as np
import pytest

import qgwidgets as qg
from qgwidgets.files.scripts import script_of
from qgwidgets.widgets.files import FileTools, open_in
from qgwidgets.widgets.state import State
from tests.files import examples

QUIET = {"progress": False}


@pytest.fixture(scope="module")
def example():
    return examples.examples()


@pytest.fixture
def reproduce(tmp_path, monkeypatch):
    """Runs the state's script where Download would put it, and gives its variables."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))

    def reproduce(state, files=(), most_lines=30):
        tools = FileTools(state)
        tools.code.click()
        script = script_of(qg.Workspace.of(state))
        assert state.errors == []
        assert tools.card("code").view.code == script.text
        tools.close()
        assert list(script.files) == list(files)
        assert script.text.count("\n") <= most_lines
        zipfile.ZipFile(io.BytesIO(script.zipped("script.py"))).extractall(tmp_path)
        variables = {"script": script.text}
        exec((tmp_path / "script.py").read_text(encoding="utf-8"), variables)
        return variables

    return reproduce


def assert_same(a, b):
    assert a.grid == b.grid
    assert a.values == pytest.approx(b.values, abs=1e-7)


@pytest.mark.parametrize("method", ["uniform", "chebyshev"])
def test_an_eigenfunction_with_its_sign_and_basis(reproduce, method):
    state = State(qg.templates.dumbbell().discretize(method))
    view = qg.SpectrumView(state=state)
    assert "qg.templates.dumbbell()" in reproduce(state)["script"]
    for length in (3.5, 3, "pi/2"):
        state.edit(state.graph.with_edge(1, length=length))
    for view.index in (1, 4):
        found = reproduce(state)
        assert found["spectrum"].eigenvalues == pytest.approx(view.spectrum.eigenvalues, abs=1e-10)
        assert_same(found["eigenfunction"], view.eigenfunction)


def test_any_mixture_of_a_repeated_eigenvalue(reproduce):
    grid = qg.templates.ring().discretize("chebyshev")
    spectrum = qg.eigs(grid, 2, near=qg.eigs(grid, 5).eigenvalues[4])
    a, b = spectrum.eigenfunctions
    state = State()
    open_in(state, qg.Spectrum(grid, spectrum.eigenvalues, [0.6 * a - 0.8 * b, 0.8 * a + 0.6 * b]))
    assert_same(reproduce(state)["eigenfunction"], state.eigenfunction)


def test_every_feature_of_a_graph_and_hostile_names(reproduce):
    names = ['"); raise SystemExit("', "a'\nraise SystemExit", "\\", "\u2028é"]
    graph = examples.graph().replace(names=names)
    found = reproduce(State(graph.discretize("uniform", [9, 8, 7, 40], half_line_scale=2)), (), 40)
    assert found["graph"].same_problem(graph)
    assert (found["graph"].names, found["grid"].counts.tolist()) == (tuple(names), [9, 8, 7, 40])
    assert reproduce(State())["graph"].num_edges == 0


def test_a_large_graph_is_a_template_or_a_file(reproduce):
    state = State(qg.templates.necklace(30))
    assert reproduce(state, ["graph.qg"])["graph"] == state.graph
    state.remember("template", name="necklace", arguments={"pearls": 30})
    assert "qg.templates.necklace(pearls=30)" in reproduce(state)["script"]


def test_the_determinant_and_the_sweep(reproduce):
    state = State(qg.templates.interval(length=2))
    view = qg.SpectrumView(state=state)
    view.pages.value = "determinant"
    determinant = reproduce(state)["determinant"]
    assert float(determinant.subs(determinant.free_symbols.pop(), np.pi / 2)) == pytest.approx(0)
    view.pages.value = "sweep"
    sweep, shown = reproduce(state)["sweep"], state.settings["sweep"]["shown"]
    assert sweep.values[[0, -1]].tolist() == [shown["low"], shown["high"]]
    assert sweep.eigenvalues[:, 1] == pytest.approx(-((np.pi / sweep.values) ** 2))


def test_a_poisson_solution(reproduce):
    state = State(qg.templates.star(3, robin={1: "dirichlet"}))
    state.tab = "poisson"
    state.remember("poisson", f=["sin(x)", "0", "exp(i*x)"], vertex_data=[0, 2, 0, -1])
    view = qg.PoissonView(state=state)
    assert_same(reproduce(state)["solution"], view.solution)


def test_a_diagram_with_switches_stops_and_removals(reproduce, example):
    diagram = example["diagram"].copy()  # has a comment, and a switch that was stopped
    diagram.set_options(frequency_range=(-0.3, 1))
    side, other = diagram.switch(diagram.branch(1).special_points[1], **QUIET)
    diagram.remove(min(side, other, key=lambda branch: len(branch.special_points)))
    list(islice(diagram.iter_extend(1), 2))
    diagram.comment("'\nraise SystemExit # ")
    state = State()
    open_in(state, diagram)
    browser = qg.BifurcationBrowser(state=state)
    found = reproduce(state)
    assert found["script"].count("switch(") == 2
    assert found["diagram"].log == diagram.log
    for ours, theirs in zip(diagram.branches, found["diagram"].branches, strict=True):
        assert (theirs.id, theirs.stop_reasons) == (ours.id, ours.stop_reasons)
        assert theirs.masses == pytest.approx(ours.masses, abs=1e-10)
    assert_same(found["wave"], browser.wave)

    state.edit(state.graph.with_edge(1, length=1))
    assert reproduce(state)["graph"].lengths[1] == 4


def test_an_opened_wave_travels_in_a_file(reproduce, example):
    state = State()
    open_in(state, example["wave"])
    browser = qg.BifurcationBrowser(state=state)
    assert_same(browser.wave, example["wave"])
    assert_same(reproduce(state, ["wave.qg"])["wave"], example["wave"])


@pytest.mark.parametrize(
    "form",
    [
        {"start": "pulses"},
        {"start": "pulses", "equation": "SineGordon"},
        {"start": "formula", "equation": "Wave", "formula": ["1", "0.5"]},
        {"start": "per_edge", "equation": "Heat", "per_edge": [["1", "cos(pi*x)", "1"], []]},
        {"start": "position", "equation": "FisherKPP"},
        {"start": "eigenfunction", "amplitude": "0.3"},
        {"start": "wave"},
    ],
    ids=lambda form: "-".join([form["start"], form.get("equation", "NLS")]),
)
def test_a_run_and_its_continuation(reproduce, example, form):
    state = State()
    open_in(state, example["diagram"].copy())
    state.wave, state.eigen_index, state.tab = state.diagram.branch(2)[-1], 4, "evolution"
    if form["start"] == "position":
        state.edit(state.graph.with_vertex(0, position=(0.123456789, 1)))
    state.remember("evolution", **form, t_final="0.02", dt="0.01")
    view = qg.EvolutionView(state=state)
    view.run()
    view.resume()
    run = reproduce(state)["run"]
    assert run.times.tolist() == view.trajectory.times.tolist()
    assert run.times[-1] == 0.04
    assert run.values == pytest.approx(view.trajectory.values, abs=1e-7)


def test_a_run_made_in_python_brings_its_initial_data(reproduce, example):
    state = State()
    open_in(state, example["trajectory"])
    assert_same(reproduce(state, ["initial.qg"])["run"][-1], example["trajectory"][-1])
