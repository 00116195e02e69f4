"""Triangle meshes: a random one and a fractal one."""

import numpy as np

from ..core.graph import QuantumGraph
from ..core.limits import limits
from .geometry import assemble, pairs
from .parameters import Parameter, Robin, Weights
from .registry import PLANAR, template


@template(
    "Delaunay square",
    PLANAR,
    Parameter("divisions", "Divisions", "integer", "Edges along each side of the square"),
    Parameter("seed", "Seed", "integer", "The same seed gives the same mesh", minimum=0),
)
def delaunay_square(
    divisions: int = 4, *, seed: int = 0, robin: Robin = 0, weights: Weights = 1
) -> QuantumGraph:
    """The Delaunay mesh of random points in the unit square.

    Vertices: the 4 corners, n−1 points on each side, and (n−1)² inside, each placed at random
    near its own node of a square grid, so that no two nearly coincide. Edges have their true
    lengths, and run from the lower index to the higher.
    """
    from scipy.spatial import Delaunay  # slow to import, and needed here alone

    limits.check("edges", 3 * divisions**2 + 2 * divisions)
    random = np.random.default_rng(seed)
    corners = np.array([(0.0, 0), (1, 0), (1, 1), (0, 1)])
    steps = np.roll(corners, -1, axis=0) - corners
    marks = np.arange(1, divisions) / divisions
    reach = 0.4 / divisions
    fractions = marks[:, None] + random.uniform(-reach, reach, (4, divisions - 1, 1))
    on_sides = (corners[:, None] + fractions * steps[:, None]).reshape(-1, 2)
    inside = np.stack(np.meshgrid(marks, marks), axis=-1).reshape(-1, 2)
    points = np.vstack([corners, on_sides, inside + random.uniform(-reach, reach, inside.shape)])
    triangles = Delaunay(points).simplices.astype(np.intp)
    low, high = np.sort(pairs(triangles, np.roll(triangles, 1, axis=1)), axis=1).T
    sources, targets = np.divmod(np.unique(low * len(points) + high), len(points))
    lengths = np.hypot(*(points[targets] - points[sources]).T)
    return assemble(pairs(sources, targets), lengths, points, robin, weights)


@template("Sierpiński gasket", PLANAR, Parameter("level", "Level", "integer", minimum=0))
def sierpinski_gasket(level: int = 1, *, robin: Robin = 0, weights: Weights = 1) -> QuantumGraph:
    """A unit triangle with the middle of every triangle removed, `level` times over.

    The corners are vertices 0, 1 and 2, each level's midpoints follow, and edges have length
    2^−level.
    """
    limits.check("edges", 3 ** (min(level, 64) + 1))
    points = np.array([(0, 0), (1, 0), (0.5, np.sqrt(3) / 2)])
    triangles = np.array([(0, 1, 2)])
    backwards = np.zeros((1, 3), dtype=bool)  # side j joins corners j and j+1
    for _ in range(level):
        middles = len(points) + np.arange(triangles.size).reshape(-1, 3)
        halfway = (points[triangles] + points[np.roll(triangles, -1, axis=1)]) / 2
        points = np.vstack([points, halfway.reshape(-1, 2)])
        # The children at corners 0, 1 and 2 each keep two half sides and gain an inner one.
        triangles = np.hstack([triangles, middles])[:, [0, 3, 5, 3, 1, 4, 5, 4, 2]].reshape(-1, 3)
        backwards = np.pad(backwards, ((0, 0), (0, 1)), constant_values=True)
        backwards = backwards[:, [0, 3, 2, 0, 1, 3, 3, 1, 2]].reshape(-1, 3)
    edges = pairs(triangles, np.roll(triangles, -1, axis=1))
    edges = np.where(backwards.reshape(-1, 1), edges[:, ::-1], edges)
    return assemble(edges[np.lexsort(edges.T[::-1])], 0.5**level, points, robin, weights)
