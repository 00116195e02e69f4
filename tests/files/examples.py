"""One small object of each kind that can be saved.

`python -m tests.files.examples FOLDER` writes them. The files in version_1/ were written so, and
must never be written again: they stand for the files that users have.
"""

import math
import sys
from itertools import islice
from pathlib import Path

import qgwidgets as qg


def graph():
    layout = qg.Layout(
        [[0, 0], [2, 0], [4, 0], [0, 3]],
        bends=[None, 1.0, None, None],
        loop_angles=[math.pi, None, None, None],
        loop_radii=[0.5, None, None, None],
        paths={2: [[0, 0], [1, -1], [2, 0]]},
    )
    return qg.QuantumGraph(
        [0, 0, 0, 1],
        [0, 1, 1, 2],
        ["2*pi", 0.1 + 0.2, "3/2", math.inf],
        weights=[1, 2, 1, 0.5],
        robin=[1.5, 0, "dirichlet", "dirichlet"],
        potential=[0, -1.25, 0, "-2*sech(x)^2"],
        layout=layout,
        names=["hub", "Zürich", "∞", "=lone"],
        num_vertices=4,
    )


def diagram():
    """The dumbbell's constant branch, with a switch at A that was stopped after three steps."""
    grid = qg.templates.dumbbell().discretize("chebyshev", 12)
    made = qg.Diagram(qg.NLS(grid), frequency_range=(-0.25, math.inf), max_angle=15, max_step=0.3)
    branch = made.from_eigenfunction(0, progress=False)
    made.comment("The constant branch")
    list(islice(made.iter_switch(branch.special_points[0]), 3))
    return made


def trajectory(grid):
    equation = qg.equations.KleinGordon(mass=2, vertex_data=["t^3", 0])
    options = {"velocity": "0", "dt": 0.01, "save_every": 10, "progress": False}
    return qg.evolve(equation, grid.function(1), 0.2, **options)


def examples():
    ring = qg.templates.ring(length="2*pi")
    bifurcations = diagram()
    grid, wave = bifurcations.nls.grid, bifurcations.branch(1)[-1]
    run = trajectory(grid)
    return {
        "graph": graph(),
        "grid": graph().discretize("uniform", 2, half_line_scale=3),
        "function": graph().discretize("chebyshev", 16).function("exp((i-1)*x)"),
        "spectrum": qg.eigs(ring.discretize("uniform", 10), 3),
        "exact_spectrum": qg.exact_eigs(ring, 4, start=3),
        "exact_function": qg.exact_eigs(qg.templates.interval(length="pi"), 2).eigenfunctions[1],
        "wave": wave,
        "diagram": bifurcations,
        "trajectory": run,
        "workspace": qg.Workspace(
            graph=grid.graph,
            grid=grid,
            spectrum=qg.eigs(grid, 2),
            eigen_index=1,
            solution=qg.solve_poisson(grid, "0", vertex_data=[1, -1]),
            diagram=bifurcations,
            wave=wave,
            trajectory=run,
            tab="bifurcations",
            selected_edges=(1,),
            settings={"spectrum": {"count": 2}, "poisson": {"f": "0", "vertex_data": [1, -1]}},
        ),
    }


if __name__ == "__main__":
    for kind, example in examples().items():
        qg.save(example, Path(sys.argv[1]) / f"{kind}.qg")
