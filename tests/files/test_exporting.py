import csv
import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st

import qgwidgets as qg
from tests.files.strategies import AWKWARD_NAMES, graphs

METHODS = ["uniform", "chebyshev"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("exports")


@pytest.fixture(scope="module")
def diagram():
    diagram = qg.Diagram(qg.NLS(qg.templates.dumbbell().discretize("chebyshev", 16)), max_mass=1)
    diagram.from_eigenfunction(0, progress=False)
    return diagram


def names_of(graph):
    return graph.vertex_table()["name"]


@given(graphs())
def test_graphml_gives_the_graph_back(folder, graph):
    qg.export(graph, folder / "graph.graphml")
    back = qg.read_graph(folder / "graph.graphml", report=None)
    assert back.replace(names=graph.names) == graph
    assert (names_of(back), back.length_formulas) == (names_of(graph), graph.length_formulas)
    assert nx.read_graphml(folder / "graph.graphml").number_of_edges() == graph.num_edges


@given(graphs())
def test_networkx_gives_the_graph_back(graph):
    network = nx.relabel_nodes(qg.to_networkx(graph), lambda vertex: vertex)
    back = qg.from_networkx(network, report=None)
    assert back.replace(names=graph.names) == graph
    assert (names_of(back), back.length_formulas) == (names_of(graph), graph.length_formulas)


@given(suffix=st.sampled_from(["csv", "tsv"]), graph=graphs())
def test_two_tables_give_the_problem_back(folder, suffix, graph):
    edges, vertices = folder / f"edges.{suffix}", folder / f"vertices.{suffix}"
    qg.export(graph, edges, vertices=vertices)
    back = qg.read_graph(edges, vertices=vertices, report=None)
    assert back.same_problem(graph)
    assert names_of(back) == names_of(graph)
    if graph.has_layout:
        assert np.array_equal(back.layout.positions, graph.layout.positions)


def test_the_edge_list_alone_keeps_the_conditions(folder):
    graph = qg.templates.star(3, robin=[-0.5, 0, "dirichlet", 2], weights=[1, 2, 3])
    qg.export(graph, folder / "star.csv")
    assert qg.read_graph(folder / "star.csv", report=None).same_problem(graph)


@pytest.mark.parametrize("names", [AWKWARD_NAMES, ["=1+1", "+a", "-b", "@x"], ["\t=a", " =b"]])
def test_no_text_begins_like_a_spreadsheet_formula(folder, names):
    count = len(names)
    graph = qg.QuantumGraph(range(count), np.roll(range(count), 1), 1, names=names, potential="-x")
    qg.export(graph, folder / "edges.csv", vertices=folder / "vertices.csv")
    for file in ("edges.csv", "vertices.csv"):
        text = (folder / file).read_text(encoding="utf-8-sig")
        for delimiter in ",;":
            cells = [
                cell for row in csv.reader(io.StringIO(text), delimiter=delimiter) for cell in row
            ]
            assert not [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))]


@pytest.mark.parametrize("method", METHODS)
def test_a_function_is_listed_from_end_to_end(folder, method):
    grid = qg.templates.lasso(loop=2, tail=1).discretize(method, 30)
    qg.export(grid.function("exp(i*x)"), folder / "function.csv")
    table = pd.read_csv(folder / "function.csv")
    assert list(table) == ["edge", "x", "value_real", "value_imag"]
    assert table.groupby("edge").x.agg(["min", "max"]).to_numpy().tolist() == [[0, 2], [0, 1]]
    assert table.value_imag.to_numpy() == pytest.approx(np.sin(table.x), abs=2e-4)


@pytest.mark.parametrize("method", METHODS)
def test_a_half_line_ends_where_its_grid_does(method):
    grid = qg.templates.tadpole().discretize(method)
    table = qg.to_dataframe(grid.function("exp(-x)"))
    assert table.x.max() == pytest.approx(grid.counts[1] * grid.scale)
    assert table.value.to_numpy() == pytest.approx(np.exp(-table.x), abs=1e-3)


def test_a_spectrum_in_every_format(folder):
    graph = qg.templates.ring(length="2*pi")
    spectrum = qg.eigs(graph.discretize("chebyshev"), 3)
    qg.export(spectrum, folder / "spectrum.tsv")
    table = np.genfromtxt(folder / "spectrum.tsv", delimiter="\t", names=True)
    assert table["eigenvalue"].tolist() == spectrum.eigenvalues.tolist()
    assert table["multiplicity"].tolist() == [1, 2, 2]
    assert qg.to_dataframe(qg.exact_eigs(graph, 2, start=3))["index"].tolist() == [3, 4]
    assert list(qg.to_dataframe(spectrum.eigenfunctions))[2:] == ["value_0", "value_1", "value_2"]
    qg.export(spectrum, folder / "spectrum.mat")
    variables = scipy.io.loadmat(folder / "spectrum.mat", simplify_cells=True)
    assert variables["eigenvalue"] == pytest.approx([0, -1, -1], abs=1e-9)
    assert variables["eigenfunctions"][:, 0] == pytest.approx((2 * np.pi) ** -0.5)
    assert np.sum(variables["graph"]["length"]) == pytest.approx(2 * np.pi)


def test_a_multiplicity_counts_copies_past_the_end_of_the_list():
    spectrum = qg.eigs(qg.templates.ring().discretize("chebyshev"), 2)
    assert qg.to_dataframe(spectrum).multiplicity.tolist() == [1, 2]


def test_a_branch_in_every_format(folder, diagram):
    branch = diagram.branches[0]
    table = qg.to_dataframe(branch)
    assert table.mass.to_numpy() == pytest.approx(-table.frequency * (2 * np.pi + 2))
    special = table[table.special_point == "pitchfork"]
    assert special.frequency.tolist() == pytest.approx([-0.02928533], abs=1e-6)
    qg.export(diagram, folder / "diagram.csv")
    assert pd.read_csv(folder / "diagram.csv").stable.tolist() == list(branch.stable)
    qg.export(branch, folder / "branch.mat")
    variables = scipy.io.loadmat(folder / "branch.mat", simplify_cells=True)
    assert 2 * variables["waves"][5] ** 2 == pytest.approx(-variables["frequency"])
    qg.export(branch[-1], folder / "wave.mat")
    assert scipy.io.loadmat(folder / "wave.mat")["mass"] == pytest.approx(1)


def test_a_run_in_every_format(folder):
    grid = qg.templates.interval(length="pi").discretize("chebyshev")
    run = qg.evolve(qg.equations.Heat(), grid.function("1+cos(x)"), 1, frames=4, progress=False)
    assert qg.to_dataframe(run).heat.to_numpy() == pytest.approx(np.pi)
    qg.export(run, folder / "run.mat")
    variables = scipy.io.loadmat(folder / "run.mat")
    exact = 1 + np.cos(variables["x"]) * np.exp(-variables["time"].T)
    assert variables["frames"] == pytest.approx(exact, abs=1e-4)


def test_what_cannot_be_exported_is_refused_and_nothing_is_written(tmp_path):
    graph = qg.templates.lasso()
    with pytest.raises(qg.InputError, match="edge 0 is the Python callable 'cos'"):
        qg.export(graph.replace(potential=np.cos), tmp_path / "graph.graphml")
    with pytest.raises(qg.InputError, match=r"\.csv, \.tsv or \.mat"):
        qg.export(graph.discretize().function(1), tmp_path / "function.xlsx")
    with pytest.raises(qg.InputError, match="not a dict"):
        qg.export({}, tmp_path / "table.csv")
    assert not list(tmp_path.iterdir())
