"""Saving a diagram while it grows."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from ..core.errors import FileError, InputError
from ..core.formulas import parse_number
from ..core.nonlinear import Diagram
from .disk import FilePath, as_path
from .native.saving import load, save


@contextmanager
def checkpoint(diagram: Diagram, path: FilePath, *, seconds: float = 30) -> Iterator[Diagram]:
    """Within a `with` block, save the diagram every so many `seconds`, and on leaving it.

    After a kill, `diagram = qg.load(path)` and `diagram.resume()` go on from the last save. A file
    that holds work which this diagram lacks is never overwritten.
    """
    if not isinstance(diagram, Diagram):
        raise InputError(f"A checkpoint is of a Diagram, not of a {type(diagram).__name__}.")
    interval, file = parse_number(seconds), as_path(path).absolute()
    if file.exists() and not _continues(diagram, load(file)):
        raise FileError(
            f"{file.name!r} holds work that this diagram lacks. To go on with that work, start "
            "from qg.load(path) and call its resume(); to start afresh, choose another file."
        )
    save(diagram, file)  # a path that cannot be written fails now, not an hour from now
    saved_at = time.monotonic()

    def save_if_due(_: Diagram) -> None:
        nonlocal saved_at
        if time.monotonic() - saved_at >= interval:
            save(diagram, file)
            saved_at = time.monotonic()

    diagram.listeners.append(save_if_due)
    try:
        yield diagram
    finally:
        diagram.listeners.remove(save_if_due)
        save(diagram, file)


def _continues(diagram: Diagram, saved: object) -> bool:
    """Whether the diagram has been through all that the saved one has."""
    if not isinstance(saved, Diagram):
        return False
    same_problem = saved.nls.grid == diagram.nls.grid and (
        saved.nls.nonlinearity.text == diagram.nls.nonlinearity.text
    )
    return not saved.branches or (same_problem and diagram.log[: len(saved.log)] == saved.log)
