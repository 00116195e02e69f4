"""Random graphs for property tests."""

from hypothesis import strategies as st

import qgwidgets as qg

METHODS = ["uniform", "chebyshev"]


@st.composite
def multigraphs(draw, lengths=None, potentials=False):
    """Small graphs with loops, parallel edges, weights and every kind of vertex."""
    lengths = st.sampled_from([0.5, 1.0, 1.5, 2.0, 0.77]) if lengths is None else lengths
    vertices = draw(st.integers(1, 5))
    ends = st.integers(0, vertices - 1)
    edges = draw(st.lists(st.tuples(ends, ends, lengths), min_size=1, max_size=7))

    def each(count, choices):
        return draw(st.lists(st.sampled_from(choices), min_size=count, max_size=count))

    return qg.QuantumGraph(
        *zip(*edges, strict=True),
        weights=each(len(edges), [1, 1, 2, 0.5]),
        robin=each(vertices, [0, 0, "dirichlet", 1.5, -2]),
        potential=each(len(edges), [0, 3, "2cos(2x)", "-x"]) if potentials else None,
        num_vertices=vertices,
    )
