from pathlib import Path

import qgwidgets as qg
from tests import public_api


def test_the_public_names_and_signatures_are_those_recorded():
    """Additions are recorded with `python -m tests.public_api`; no released line may break."""
    assert public_api.current() == public_api.RECORD.read_text(encoding="utf-8").splitlines()


def test_every_public_name_is_in_the_manual_and_has_a_docstring():
    manual = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in qg.__all__ if f"`{name}`" not in manual] == []
    assert [n for n in qg.__all__ if callable(getattr(qg, n)) and not getattr(qg, n).__doc__] == []


def test_nothing_else_is_offered():
    assert set(dir(qg)) == {*qg.__all__, "__version__"}
