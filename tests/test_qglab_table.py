"""docs/qglab.md names a real counterpart for everything in the QGLAB paper's listing."""

import ast
import inspect
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs" / "qglab.md").read_text(encoding="utf-8")
TABLES = PAGE.split("## Function by function")[1].split("## Corrections")[0]
ROWS = re.findall(r"^\| (`.*?) \| (.*) \|$", TABLES, re.M)
PAPER = ROOT.parent / "shared" / "qglab-paper.tex"

# The listing names these in its running text; the rest are its \itemtt entries.
IN_THE_TEXT = """
    quantumGraph column2graph addNodeField addPotential animatePDESolution2DColor
    quantumGraphFromTemplate bubbleTower straightEdge semicircularEdge circularEdge circularArcEdge
    delaunaySquare solidTemplate saveHighFrequencyStandingWave
    saveHighFrequencyStandingWaveGraphical LambdaVec energyVec LambdaPerturbationXXX
"""


def spans(cell):
    return re.findall(r"`(.*?)`", cell)


@pytest.fixture(scope="module")
def namespace():
    names = {}
    exec(re.search(r"```python\n(.*?)```", PAGE, re.S)[1], names)
    return names | {"i": 0}


def resolve(node, namespace):
    return eval(ast.unparse(node), namespace)


@pytest.mark.parametrize(("old", "new"), ROWS, ids=[spans(old)[0] for old, _ in ROWS])
def test_the_counterpart_exists_and_takes_these_arguments(old, new, namespace):
    nodes = [node for span in spans(new) for node in ast.walk(ast.parse(span))]
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    assert attributes
    for attribute in attributes:
        assert hasattr(resolve(attribute.value, namespace), attribute.attr)
    for call in (node for node in nodes if isinstance(node, ast.Call)):
        keywords = {keyword.arg: None for keyword in call.keywords}
        inspect.signature(resolve(call.func, namespace)).bind(*call.args, **keywords)


@pytest.mark.skipif(not PAPER.exists(), reason="the paper's source is not beside the project")
def test_the_tables_cover_the_papers_listing():
    listing = PAPER.read_text(encoding="utf-8").split(r"\section{Function Listing")[1]
    entries = re.findall(r"\\itemtt\{(.*?)\}", listing.split(r"\subsection{Other folders}")[0])
    listed = {name.strip().split(".")[0] for entry in entries for name in entry.split(",")}
    covered = {name for old, _ in ROWS for name in spans(old)}
    assert len(listed) > 80
    assert (listed | set(IN_THE_TEXT.split())) - covered == set()
