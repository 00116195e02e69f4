"""Random graphs that use every feature a file has to keep."""

import math

import numpy as np
from hypothesis import strategies as st

import qgwidgets as qg

AWKWARD_NAMES = ["=1+1", "+a", "-3", "@x", "'=y", "a;=b", 'q"', "a,b", "#1", "007", "7.0", "NA"]
AWKWARD_NAMES += ["Total", "<b>&amp;", "$x$", "Zürich", "東京", "source", "u", "v", "1", "2"]
awkward_names = st.sampled_from(AWKWARD_NAMES)
lengths = st.floats(0.01, 50) | st.sampled_from(["2*pi", "sqrt(2)", "3/2", 1.234])
coordinates = st.floats(-100, 100)


@st.composite
def graphs(draw, names=awkward_names):
    def each(strategy, count):
        return draw(st.lists(strategy, min_size=count, max_size=count))

    vertices, edges = draw(st.integers(1, 5)), draw(st.integers(1, 6))
    sources, targets = (each(st.integers(0, vertices - 1), edges) for _ in range(2))
    sizes = each(lengths, edges)
    if draw(st.booleans()):
        sources, targets, sizes = [*sources, 0], [*targets, vertices], [*sizes, math.inf]
        vertices, edges = vertices + 1, edges + 1
    layout = None
    if draw(st.booleans()):
        dimension = draw(st.sampled_from([2, 3]))
        layout = qg.Layout(
            np.reshape(each(coordinates, vertices * dimension), (-1, dimension)),
            bends=each(st.none() | st.floats(-3, 3), edges),
            loop_radii=each(st.none() | st.floats(0.1, 3), edges),
            paths={0: np.reshape(each(coordinates, 3 * dimension), (-1, dimension))},
        )
    return qg.QuantumGraph(
        sources,
        targets,
        sizes,
        weights=each(st.just(1) | st.floats(0.1, 9), edges),
        robin=each(st.sampled_from([0, "dirichlet"]) | st.floats(-3, 3), vertices),
        potential=each(st.sampled_from([0, -1.5, "-2*sech(x-1)^2", "exp(-x)"]), edges),
        layout=layout,
        names=each(names, vertices) if draw(st.booleans()) else None,
        num_vertices=vertices,
    )
