"""Runs notebooks in a real kernel. One kernel serves them all, so that imports are paid once."""

import json
import os
from pathlib import Path

import nbformat
import pytest
from jupyter_client.manager import KernelManager
from nbclient import NotebookClient

from qgwidgets.app.server import OwnKernel

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
FORGET = "%reset -f\n__import__('ipywidgets').Widget.close_all()"


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kernel")
    manager = KernelManager(kernel_spec_manager=OwnKernel())
    environment = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    manager.start_kernel(cwd=folder, env=environment | {"IPYTHONDIR": str(folder)})
    yield manager
    manager.shutdown_kernel(now=True)


@pytest.fixture
def run(kernel):
    """`run(name, expression)` executes a notebook, and gives the expression's value at its end."""

    def execute(name, expression):
        notebook = nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4)
        report = f"print(__import__('json').dumps(({expression}), default=lambda a: a.tolist()))"
        first, last = map(nbformat.v4.new_code_cell, [FORGET, report])
        notebook.cells = [first, *notebook.cells, last]
        client = NotebookClient(notebook, km=kernel, timeout=600, store_widget_state=False)
        try:
            client.execute()
        finally:
            client.kc.stop_channels()
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        assert [output.text for output in outputs if output.get("name") == "stderr"] == []
        return json.loads(last.outputs[-1].text)

    return execute
