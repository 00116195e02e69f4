import importlib.util
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from the source archive, as pip would, so that this is checked too."""
    folder = tmp_path_factory.mktemp("dist")
    offline = ["--no-isolation"] if importlib.util.find_spec("hatchling") else []
    command = [sys.executable, "-m", "build", "--outdir", folder, *offline, ROOT]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as archive:
        yield archive


def files(folder, pattern):
    paths = (path.relative_to(ROOT) for path in (ROOT / folder).rglob(pattern))
    return {path.as_posix() for path in paths if ".ipynb_checkpoints" not in path.parts}


@pytest.mark.parametrize("pattern", ["*.py", "*.js", "*.css", "*.ipynb", "py.typed"])
def test_the_wheel_has_the_whole_package(wheel, pattern):
    assert files("qgwidgets", pattern)
    assert files("qgwidgets", pattern) - set(wheel.namelist()) == set()


def test_the_wheel_has_the_notebooks_and_nothing_else(wheel):
    names = {name for name in wheel.namelist() if ".dist-info/" not in name}
    notebooks = {f"qgwidgets/app/{name}" for name in files("notebooks", "*.ipynb")}
    assert names - files("qgwidgets", "*") == notebooks
    assert not [name for name in names if "__pycache__" in name]


def test_an_installed_wheel_finds_its_lessons(wheel, tmp_path):
    wheel.extractall(tmp_path)
    script = "from qgwidgets.app.cli import shipped_notebooks; print(shipped_notebooks())"
    found = Path(
        subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True).strip()
    )
    assert found.resolve().is_relative_to(tmp_path.resolve())
    assert (found / "lessons/index.ipynb").is_file()
