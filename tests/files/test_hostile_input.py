"""Whatever a file holds, a reader gives a result or the library's own error."""

import re
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qgwidgets.core.errors import LimitError, QGError
from qgwidgets.core.limits import limits
from qgwidgets.files import read_graph
from qgwidgets.files.importing.options import ImportOptions
from qgwidgets.files.importing.read import Import

SAMPLES = sorted((Path(__file__).parent / "samples").iterdir())
WORDS = [
    *[
        "[",
        "]",
        "{",
        "}",
        '"',
        ",",
        ";",
        "#",
        "<",
        ">",
        "0",
        "-1",
        "1e999",
        "nan",
        "inf",
        "null",
        "true",
        "[]",
        "{}",
        '""',
        "[[1]]",
        "9^9^9",
        "\\ud800",
    ],
    *[
        "source",
        "target",
        "length",
        "weight",
        "potential",
        "geometry",
        "pos",
        "x",
        "lon",
        "crs",
        "condition",
        "id",
    ],
    *["", "\n", "\t", "\x00", "9" * 5000, "²"],
]
edits = st.lists(st.tuples(st.integers(0, 10**6), st.sampled_from(WORDS)), min_size=1, max_size=4)
choices = st.fixed_dictionaries(
    {},
    optional={
        "contract_zero": st.just(True),
        "largest_component": st.just(True),
        "merge_two_way": st.booleans(),
        "length": st.sampled_from(["geometry", 1]),
        "coordinates": st.sampled_from(["lonlat", "planar"]),
        "header": st.booleans(),
    },
)


def result_or_own_error(content, name, options, vertices=None):
    with suppress(QGError):
        graph = Import(ImportOptions(**options)).from_content(content, name, vertices)
        assert graph.num_edges > 0
        assert (graph.lengths > 0).all()


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
@settings(max_examples=40)
@given(edits=edits, options=choices)
def test_a_sample_with_some_words_replaced(sample, edits, options):
    words = re.findall(r"[\w.]+|\s+|.", sample.read_text(encoding="utf-8"))
    for place, word in edits:
        words[place % len(words)] = word
    content = "".join(words).encode()
    if "vertices" in sample.name:
        result_or_own_error(sample.with_name("towns.csv").read_bytes(), "a.csv", options, content)
    else:
        result_or_own_error(content, sample.name, options)


@settings(max_examples=100)
@given(
    content=st.binary() | st.lists(st.sampled_from(WORDS)).map(lambda w: ",".join(w).encode()),
    name=st.sampled_from(["a.csv", "a.gml", "a.graphml", "a.json"]),
    options=choices,
)
def test_any_bytes(content, name, options):
    result_or_own_error(content, name, options)


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("upload_bytes", "a,b,1\n" * 500),
        ("edges", "a,b,1\n" * 101),
        # What follows the last edge is malformed: the refusal comes before parsing.
        ("edges", "a,b,1\n" * 500 + '"'),
        ("edges", "<graphml><" + '<edge source="a" target="b"/>' * 101),
        ("edges", "graph [ ] ]" + "edge [ source 0 target 1 ]" * 101),
        ("edges", '{"edges": [,' + '{"source": 0, "target": 1},' * 101),
        ("edges", '{"features": [,' + '{"type": "LineString"},' * 101),
        ("nesting", '{"edges": ' + "[" * 100_000),
        ("nesting", "graph [" + " a [" * 100_000),
        ("nesting", "<graphml>" + "<a>" * 100_000),
    ],
    ids=lambda value: value[:12],
)
def test_input_past_a_limit_is_refused(tmp_path, monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 100)
    (tmp_path / "large").write_text(content)
    with pytest.raises(LimitError, match=f"limits.{limit}"):
        read_graph(tmp_path / "large")


def test_limits_can_be_lifted(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "edges", 100)
    (tmp_path / "large").write_text("a,b,1\n" * 500)
    with limits.lifted():
        assert read_graph(tmp_path / "large", report=None).num_edges == 500
