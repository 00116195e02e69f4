"""The Spectrum tab's computations. They run in a worker thread, and touch no widget."""

from typing import NamedTuple

import numpy as np

from ...core.discretization import Discretization
from ...core.errors import collect_warnings, warn
from ...core.linear.eigensolver import count_margin, counter
from ...core.linear.spectrum import Spectrum, eigs
from ...core.symmetry import symmetric_basis
from ...drawing.continuity import aligned
from ...drawing.values import Floats

# How `eigs` ends its remark that the rest is continuous, which the tab shows in its own way.
_ONLY_CONTINUUM = "is not searched."


class Levels(NamedTuple):
    """A spectrum with its groups, which can take a second solve and so are found only once."""

    spectrum: Spectrum
    groups: tuple[tuple[int, ...], ...]
    parities: tuple[str | None, ...] = ()


class Details(NamedTuple):
    """What can wait: errors, and multiplicities that count the copies past the list's end."""

    errors: Floats
    are_true: bool
    multiplicities: tuple[int, ...]


def find_levels(grid: Discretization, count: int, previous: Spectrum | None) -> Levels:
    """The top of the spectrum, in a symmetric basis whose signs continue those of `previous`."""
    with collect_warnings() as warnings:
        found = eigs(grid, min(count, grid.interior_size))
    for warning in warnings:
        if not warning.endswith(_ONLY_CONTINUUM):
            warn(warning)
    spectrum, parities = symmetric_basis(found)
    if previous is not None:
        spectrum = aligned(spectrum, previous, found.groups, parities)
    return Levels(spectrum, found.groups, parities)


def find_details(spectrum: Spectrum) -> Details:
    """True errors where the exact eigenvalues exist and are quick to find, else estimates."""
    exact = _exact_eigenvalues(spectrum)
    errors = spectrum.errors if exact is None else np.abs(spectrum.eigenvalues - exact)
    return Details(errors, exact is not None, spectrum.multiplicities)


def _exact_eigenvalues(spectrum: Spectrum) -> Floats | None:
    # Imported here, to keep it out of the time to the first picture.
    from ...core.linear.exact import exact_cost_is_small, exact_eigs

    grid, values = spectrum.grid, spectrum.eigenvalues
    if not exact_cost_is_small(grid.graph, len(values)):
        return None
    # A spectrum from a file may be a window lower down, whose indices are not the exact ones.
    if counter(grid)(values[0] + count_margin(grid, values[0])):
        return None
    exact = exact_eigs(grid.graph, len(values)).eigenvalues
    return exact if len(exact) == len(values) else None
