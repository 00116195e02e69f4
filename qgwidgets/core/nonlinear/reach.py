"""How far a diagram reaches when the user has not said."""

from typing import Any

import numpy as np

from ..discretization.resolution import natural_unit
from ..errors import InputError
from .branch import Branch
from .continuation.options import ContinuationOptions
from .continuation.seeds import linear_spectrum
from .nls import NLS

_FIRST_EIGENFUNCTIONS = 3


def default_limits(nls: NLS) -> dict[str, Any]:
    """Limits on the graph's own scale, for a diagram that was given none."""
    unit, lowest = natural_unit(nls.graph), min(0.0, nls.frequency_ceiling)
    if not np.isnan(slope := nls.nonlinearity.slope_at_zero):
        lowest = min([lowest, *(-linear_spectrum(nls, 1).eigenvalues - slope)])
    return {
        "frequency_range": (float(f"{lowest - 4 / unit**2:.3g}"), np.inf),
        "max_mass": float(f"{20 * nls.graph.weights.mean() / unit:.3g}"),
    }


def eigenfunctions_within(nls: NLS, options: ContinuationOptions) -> list[int]:
    frequencies = -linear_spectrum(nls, _FIRST_EIGENFUNCTIONS).eigenvalues
    frequencies -= nls.nonlinearity.slope_at_zero
    within = np.flatnonzero(frequencies <= options.frequency_range[1] + 1e-9).tolist()
    if not within:
        raise InputError("There is no branch to explore from; start one from a wave or pulses.")
    return within


def pushed(branch: Branch, diagram: ContinuationOptions) -> ContinuationOptions:
    """The diagram's limits where they are wider; otherwise half as far again."""
    old = branch.options
    wider = old.covering(diagram)
    (low, high), mass, points = wider.frequency_range, wider.max_mass, wider.max_points
    reach = max(np.ptp(branch.frequencies), 0.2 * np.abs(branch.frequencies).max()) / 2
    for reason, wave in zip(branch.stop_reasons, (branch[0], branch[-1]), strict=True):
        if reason == "frequency limit" and wave.frequency == wider.frequency_range[0]:
            low = wave.frequency - reach
        elif reason == "frequency limit" and wave.frequency == wider.frequency_range[1]:
            high = wave.frequency + reach
        elif reason == "mass limit" and wider.max_mass == old.max_mass:
            mass = 1.5 * old.max_mass
        elif reason == "point limit" and wider.max_points == old.max_points:
            points = old.max_points + max(old.max_points // 2, 2)
    return wider.changed(frequency_range=(low, high), max_mass=mass, max_points=points)
