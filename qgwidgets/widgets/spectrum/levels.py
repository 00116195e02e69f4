"""The Spectrum tab's computations. They run in a worker thread, and touch no widget.

What the first picture does not need is imported on first use.
"""

from typing import NamedTuple

import numpy as np

from ...core.discretization import Discretization
from ...core.errors import collect_warnings, warn
from ...core.linear.eigensolver import count_margin, counter
from ...core.linear.spectrum import Spectrum, eigs
from ...drawing.continuity import aligned
from ...drawing.values import Floats

# How `eigs` ends its remark that the rest is continuous, which the tab shows in its own way.
_ONLY_CONTINUUM = "is not searched."


class Levels(NamedTuple):
    """A spectrum with its groups, which can take a second solve and so are found only once.

    `parities` is None until the repeated eigenvalues have been given an even and odd basis.
    """

    spectrum: Spectrum
    groups: tuple[tuple[int, ...], ...]
    parities: tuple[str | None, ...] | None = None

    def needs_basis(self, index: int) -> bool:
        """The search for symmetries waits until a repeated eigenvalue is looked at."""
        return self.parities is None and any(index in g and len(g) > 1 for g in self.groups)

    def parity(self, index: int) -> str | None:
        return self.parities[index] if self.parities else None


class Details(NamedTuple):
    """What can wait: errors, and multiplicities that count the copies past the list's end."""

    errors: Floats
    are_true: bool
    multiplicities: tuple[int, ...]


def find_levels(grid: Discretization, count: int, chosen: int, previous: Spectrum | None) -> Levels:
    """The top of the spectrum, with signs that continue those of `previous`."""
    with collect_warnings() as warnings:
        spectrum = eigs(grid, min(count, grid.interior_size))
    for warning in warnings:
        if not warning.endswith(_ONLY_CONTINUUM):
            warn(warning)
    levels = Levels(spectrum, spectrum.groups)
    return with_basis(levels, previous) if levels.needs_basis(chosen) else _after(levels, previous)


def with_basis(levels: Levels, previous: Spectrum | None) -> Levels:
    """`levels`, with even and odd functions for each repeated eigenvalue that has them."""
    from ...core.symmetry import symmetric_basis

    spectrum, parities = symmetric_basis(levels.spectrum)
    return _after(Levels(spectrum, levels.groups, parities), previous)


def _after(levels: Levels, previous: Spectrum | None) -> Levels:
    if previous is None:
        return levels
    fixed = [levels.parity(index) for index in range(len(levels.spectrum))]
    return levels._replace(spectrum=aligned(levels.spectrum, previous, levels.groups, fixed))


def find_details(spectrum: Spectrum) -> Details:
    """True errors where the exact eigenvalues exist and are quick to find, else estimates."""
    exact = _exact_eigenvalues(spectrum)
    errors = spectrum.errors if exact is None else np.abs(spectrum.eigenvalues - exact)
    return Details(errors, exact is not None, spectrum.multiplicities)


def _exact_eigenvalues(spectrum: Spectrum) -> Floats | None:
    from ...core.linear.exact import exact_cost_is_small, exact_eigs

    grid, values = spectrum.grid, spectrum.eigenvalues
    if not exact_cost_is_small(grid.graph, len(values)):
        return None
    # A spectrum from a file may be a window lower down, whose indices are not the exact ones.
    if counter(grid)(values[0] + count_margin(grid, values[0])):
        return None
    exact = exact_eigs(grid.graph, len(values)).eigenvalues
    return exact if len(exact) == len(values) else None
