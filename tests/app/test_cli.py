import os

import pytest

import qgwidgets as qg
from qgwidgets.app import cli, hosting


def test_version(capsys):
    with pytest.raises(SystemExit):
        cli.main(["--version"])
    assert capsys.readouterr().out == f"qgwidgets {qg.__version__}\n"


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["missing.qg"], "there is no file 'missing.qg'"),
        (["--port", "99999"], "is not a port"),
        (["--no-browsre"], "unrecognized arguments: --no-browsre"),
    ],
)
def test_a_mistake_is_named_before_any_server_starts(arguments, reason, capsys):
    with pytest.raises(SystemExit) as stop:
        cli.main(arguments)
    assert stop.value.code == 2
    assert reason in capsys.readouterr().err


def test_notebooks_are_copied_and_nothing_is_overwritten(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cli.main(["lab", "--copy-only"])
    edited, lost, *_ = (tmp_path / "qgwidgets-notebooks" / "lessons").glob("*.ipynb")
    edited.write_text("mine")
    lost.unlink()
    cli.main(["lab", "--copy-only"])
    assert edited.read_text() == "mine"
    assert lost.read_bytes() == (cli.shipped_notebooks() / "lessons" / lost.name).read_bytes()


def test_the_dashboards_limits_are_stricter_and_the_host_has_the_last_word(monkeypatch):
    monkeypatch.setattr(os, "environ", {"QGWIDGETS_MAX_EDGES": "inf"})
    defaults = type(qg.limits)()
    monkeypatch.setattr(hosting, "limits", hosted := type(qg.limits)())
    hosting.apply_dashboard_limits()
    assert hosted.edges == float("inf")
    for name in hosting.DASHBOARD_LIMITS.keys() - {"edges"}:
        assert getattr(hosted, name) < getattr(defaults, name)
