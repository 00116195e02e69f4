"""What needs a fresh process: growth with the graph's size, and the time to import."""

import json
import subprocess
import sys
import time

SCALING = """
import json, resource, sys, time
import numpy as np, scipy.sparse.csgraph, scipy.sparse.linalg
import qgwidgets as qg

def peak():
    if sys.platform == "linux":  # There ru_maxrss starts at the parent's peak.
        return 1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss

before, start = peak(), time.process_time()
side = int(sys.argv[1])
grid = qg.templates.rectangular_lattice(side, side).discretize("uniform", 20)
qg.solve_poisson(grid, "cos(2 pi x)")
qg.eigs(grid, 10)
print(json.dumps([time.process_time() - start, peak() - before, peak()]))
"""


def run(*arguments):
    return subprocess.check_output([sys.executable, "-c", *arguments], text=True)


def import_time(module):
    start = time.perf_counter()
    run(f"import {module}")
    return time.perf_counter() - start


def measure():
    small, large = (min(json.loads(run(SCALING, side)) for _ in range(2)) for side in ("70", "223"))
    yield "10⁴ → 10⁵ edges: time", large[0] / small[0], 15
    yield "10⁴ → 10⁵ edges: memory beyond the imports", large[1] / small[1], 12
    yield "10⁵ edges: peak memory in GB", large[2] / 1e9, 3
    times = [(import_time("qgwidgets"), import_time("scipy.sparse.linalg")) for _ in range(7)]
    ours, theirs = map(min, zip(*times, strict=True))
    yield "import qgwidgets, over scipy.sparse.linalg", ours / theirs, 1.3
