"""Binder without the container: `binder/start` runs a Jupyter server under a base URL.

With QGWIDGETS_TEST_INSTALL=1 the server comes from a new venv, built by Binder's install step.
"""

import os
import re
import secrets
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.specifiers import SpecifierSet
from playwright.sync_api import expect

from tests.browser.harness import free_port, running

ROOT = Path(__file__).parents[2]
BASE_URL = "/user/visitor/"
URL_PATHS = re.findall(r"^\|.*\| `(\S+)` \|$", (ROOT / "docs/binder.md").read_text("utf-8"), re.M)
EXEC = "import os, sys; os.execv(sys.argv[1], sys.argv[1:])"


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("binder") / "repository"
    shutil.copytree(
        ROOT, folder, ignore=shutil.ignore_patterns(".*", "__pycache__", "build", "dist")
    )
    return folder


@pytest.fixture(scope="module")
def python(clone):
    if not os.environ.get("QGWIDGETS_TEST_INSTALL"):
        return sys.executable
    subprocess.run([sys.executable, "-m", "venv", clone.parent / "venv"], check=True)
    install = [clone.parent / "venv/bin/pip", "install", "-r", "binder/requirements.txt"]
    subprocess.run(install, cwd=clone, check=True)
    return clone.parent / "venv/bin/python"


@pytest.fixture(scope="module")
def link(clone, python):
    port, token = free_port(), secrets.token_hex(16)
    command = [
        *("-c", EXEC, clone / "binder/start", python, "-m", "jupyterlab"),
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}"),
        *(f"--ServerApp.base_url={BASE_URL}", f"--IdentityProvider.token={token}"),
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.news_url=None",
    ]
    path = f"{Path(python).parent}{os.pathsep}{os.environ['PATH']}"
    with running(command, port, clone, {"PATH": path}) as url:
        yield lambda url_path: f"{url}{BASE_URL}{url_path}?token={token}"


@pytest.fixture
def launch(harness, link):
    """Opens the one `urlpath` of docs/binder.md that holds the given word."""

    def open_link(word):
        (url_path,) = [path for path in URL_PATHS if word in path]
        page = harness.new_page()
        page.goto(link(url_path))
        return page

    yield open_link
    harness.close_pages()


def test_the_runtime_is_a_supported_python():
    version = re.fullmatch(r"python-(3\.\d+)\n", (ROOT / "binder/runtime.txt").read_text())[1]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert version in SpecifierSet(project["requires-python"])


def test_the_dashboard_link(launch):
    page = launch("dashboard")
    spectrum = page.locator(".qg-tab-spectrum")
    expect(spectrum).to_contain_text("−0.0585", timeout=90_000)
    expect(page.locator(".qg-editor canvas").first).to_be_visible()
    page.locator(".qg-tabs").get_by_role("button", name="Poisson").click()
    expect(page.locator(".qg-tab-poisson .bqplot").first).to_be_visible()
    assert page.errors == []


def test_the_lessons_link(launch):
    page = launch("lessons")
    page.get_by_role("link", name="Finite differences against Chebyshev").click()
    page.get_by_role("button", name="Corner at a vertex").click()
    expect(page.locator(".qg-lesson .qg-note")).to_contain_text("The exact λ is −25.2365")
    assert BASE_URL in page.url and page.errors == []


def test_the_jupyterlab_link(launch):
    launch("lab/").get_by_role("heading", name="A ten-minute tour of qgwidgets").first.wait_for()
