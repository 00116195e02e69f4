"""The Spectrum tab's numbers and sentences."""

import math

import numpy as np

from ...core.linear.spectrum import Spectrum
from ...drawing.values import number_text

_DIGITS = 9


def eigenvalue_texts(spectrum: Spectrum) -> list[str]:
    """With the same number of decimals, so that they line up and rounding noise reads as zero."""
    eigenvalues = spectrum.eigenvalues
    power = math.floor(math.log10(np.abs(eigenvalues).max(initial=spectrum.grid.eigenvalue_scale)))
    decimals = _DIGITS - 1 - power
    rounded = [round(float(value), decimals) + 0.0 for value in eigenvalues]
    if -3 <= power < 7:
        return [f"{value:.{decimals}f}" for value in rounded]
    return [f"{value:.6e}" if value else "0" for value in rounded]


def continuum_text(spectrum: Spectrum) -> str:
    edge = spectrum.grid.continuum_edge
    return f"Continuous spectrum: λ ≤ {number_text(edge, 6)}" if math.isfinite(edge) else ""


def title_of(spectrum: Spectrum, index: int, parity: str | None) -> str:
    value = float(eigenvalue_texts(spectrum)[index])
    subscript = str(index).translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))
    return f"λ{subscript} = {number_text(value, 7)}" + (f" · {parity}" if parity else "")


def why_none(spectrum: Spectrum) -> str:
    if len(spectrum.eigenvalues):
        return "Choose an eigenvalue."
    edge = number_text(spectrum.grid.continuum_edge, 6)
    return (
        f"No eigenvalue lies above the continuous spectrum, λ ≤ {edge}. "
        "A positive α at a vertex, or a negative potential, can bind a state."
    )
