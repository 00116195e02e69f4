import ast
import re
from pathlib import Path

import nbformat
import pytest

import qgwidgets as qg

ROOT = Path(__file__).parents[2]
PATHS = sorted(p for p in (ROOT / "notebooks").rglob("*.ipynb") if "checkpoint" not in p.name)
each_notebook = pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)


def sources(path, kind):
    return "\n".join(cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == kind)


def links(path):
    return [
        path.parent / name for name in re.findall(r"\]\((\S+\.ipynb)\)", sources(path, "markdown"))
    ]


@each_notebook
def test_it_is_valid_and_stored_without_outputs(path):
    notebook = nbformat.read(path, 4)
    nbformat.validate(notebook)
    assert notebook.metadata.kernelspec.name == "python3"
    assert "widgets" not in notebook.metadata
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)


@each_notebook
def test_it_is_run_by_a_test_and_listed_in_the_manual(path):
    name = path.relative_to(ROOT / "notebooks").with_suffix("").as_posix()
    assert f'"{name}"' in Path(__file__).with_name("test_results.py").read_text(encoding="utf-8")
    assert f"{name}.ipynb" in (ROOT / "docs/notebooks.md").read_text(encoding="utf-8")
    assert all(link.is_file() for link in links(path))


@each_notebook
def test_its_mathematics_uses_public_names_only(path):
    code = sources(path, "code")
    assert set(re.findall(r"\bqg\.(\w+)", code)) <= set(qg.__all__)
    attributes = [n.attr for n in ast.walk(ast.parse(code)) if isinstance(n, ast.Attribute)]
    assert [name for name in attributes if name.startswith("_")] == []
    inner = set(re.findall(r"(?:from|import) (qgwidgets\.\S+)", code))
    assert inner <= ({"qgwidgets.widgets.lessons"} if path.parent.name == "lessons" else set())


def test_the_index_leads_to_every_lesson():
    index = ROOT / "notebooks/lessons/index.ipynb"
    assert {index, *links(index)} == set(index.parent.glob("*.ipynb"))
