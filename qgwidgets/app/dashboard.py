"""What the dashboard notebook shows."""

import os

from ..widgets.explorer import Explorer
from .hosting import FILE_VARIABLE, apply_dashboard_limits


def dashboard() -> Explorer:
    """The explorer, filling the window, under the limits of a shared server."""
    apply_dashboard_limits()
    explorer = Explorer()
    explorer.add_class("qg-page")
    if path := os.environ.get(FILE_VARIABLE):
        explorer.open_file(path)
    return explorer
