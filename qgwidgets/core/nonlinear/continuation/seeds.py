"""The first regular point of a new branch."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...errors import ConvergenceError, InputError, SingularProblemError, collect_warnings
from ...linear.spectrum import Spectrum, eigs
from ...symmetry import SymmetryGroup
from ...values import Array
from ..jacobian import Scales, scales_of
from .curve import Curve, Node
from .detection import is_nearly_singular
from .geometry import Metric
from .reduced import branching_lines, reduced_at_branch_point
from .singular import SingularPoint

if TYPE_CHECKING:
    from ..nls import NLS

FIRST_STEP = 3e-3  # natural length


class Seed(NamedTuple):
    curve: Curve
    node: Node
    step: float = 0.05  # the natural length to try next


def faint(scales: Scales) -> float:
    """The strength below which a wave is, to all purposes, an eigenfunction."""
    return max(1e-4 * scales.spacing, 1e3 * scales.rounding)


def linear_spectrum(nls: "NLS", count: int) -> Spectrum:
    """Up to `count` eigenpairs; the waves that grow from them give their own warnings."""
    if math.isnan(nls.nonlinearity.slope_at_zero):
        raise InputError(
            f"f = {nls.nonlinearity} has no derivative at 0, so no branch starts from an "
            "eigenfunction. Start from a wave instead."
        )
    with collect_warnings():
        return eigs(nls.grid, min(count, nls.grid.interior_size))


def from_eigenvalue(
    nls: "NLS", group: SymmetryGroup, index: int, max_mass: float
) -> Iterator[tuple[Seed | None, int]]:
    """A seed for each family of branches at an eigenvalue (None if it fails), and its multiplicity.

    The family closest to eigenfunction `index` comes first.
    """
    frequency, kernel, gap, own = _eigenspace(nls, index)
    f, weights = nls.nonlinearity, nls.grid.quadrature

    def force(u: Array) -> Array:
        return f(u) - f.slope_at_zero * u

    def reduced() -> tuple:
        size = _faint_amplitude(nls, own, frequency, math.inf, math.inf)
        return lambda c: (weights * force(size * kernel @ c)) @ kernel, np.eye(kernel.shape[1])

    lines = branching_lines(group, kernel, reduced)
    lines.sort(key=lambda line: -round(abs(weights @ (line * own)), 6))
    for line in lines:
        for sign in (1,) if group.mirror_images(line, -line) else (1, -1):
            u = sign * line * _faint_amplitude(nls, line, frequency, gap, max_mass)
            guess = np.append(u, frequency - weights @ (u * force(u)) / nls.mass(u))
            curve = Curve(nls, group.fixing(u))
            try:
                seed = Seed(curve, curve.first_node(guess, np.append(weights * u, 0)), 0.3)
            except (ConvergenceError, SingularProblemError):
                seed = None
            yield seed, kernel.shape[1]


def _eigenspace(nls: "NLS", index: int) -> tuple[float, Array, float, Array]:
    """The frequency, the eigenspace, the gap around it, and the eigenfunction asked for."""
    count = index + 4
    while True:
        spectrum = linear_spectrum(nls, count)
        if index >= len(spectrum):
            kind = "" if nls.graph.is_compact else " outside its continuous spectrum"
            raise InputError(
                f"There is no eigenfunction {index}: the grid has {len(spectrum)}{kind}."
            )
        own = spectrum.eigenfunctions[index].values
        frequency = -spectrum.eigenvalues[index] - nls.nonlinearity.slope_at_zero + 0.0
        gaps = np.abs(spectrum.eigenvalues - spectrum.eigenvalues[index])
        same = gaps < 1e3 * scales_of(nls, 1e-20 * own, frequency).rounding
        if not same[-1] or len(spectrum) < count:
            break
        count *= 2
    kernel = np.column_stack([spectrum.eigenfunctions[i].values for i in np.flatnonzero(same)])
    return float(frequency), kernel, float(gaps[~same].min(initial=math.inf)), own


def _faint_amplitude(
    nls: "NLS", mode: Array, frequency: float, gap: float, max_mass: float
) -> float:
    """An amplitude at which the nonlinearity is well above rounding, and well below the gap."""
    amplitude = math.sqrt(min(max_mass / 100, 1e6))
    for _ in range(400):
        with np.errstate(all="ignore"):
            scales = scales_of(nls, amplitude * mode, frequency)
        if scales.strength <= max(min(faint(scales), gap / 30), 300 * scales.rounding):
            with np.errstate(all="ignore"):
                weaker = scales_of(nls, amplitude / 30 * mode, frequency).strength
            if weaker <= scales.strength:
                break
        if amplitude < 1e-30:  # A power barely above 1 fades too slowly.
            break
        amplitude *= 0.7 if scales.strength < 1e3 * faint(scales) else 0.2
    return amplitude


def linear_limit(curve: Curve, state: Array) -> Array | None:
    """A far fainter wave of the same branch, to draw a high power's curve down to the axis."""
    nls, u = curve.nls, state[:-1]
    weights, f = nls.grid.quadrature, nls.nonlinearity
    shift = weights @ (u * (f(u) - f.slope_at_zero * u)) / nls.mass(u)
    try:
        return curve.state_near(np.append(u / 300, state[-1] + shift), np.append(weights * u, 0))
    except (ConvergenceError, SingularProblemError):
        return None


def from_state(nls: "NLS", group: SymmetryGroup, state: Array) -> Seed:
    """The seed at a wave, heading for higher frequency; just beside it, if the wave is special."""
    curve = Curve(nls, group.fixing(state[:-1]))
    row = np.zeros_like(state)
    row[-1] = 1
    node = curve.first_node(state, row)
    if node.slides:  # Rounding may have moved the wave a little from a symmetric place.
        curve = Curve(nls, group.fixing(state[:-1], tolerance=1e-3))
        node = curve.first_node(state, row)
    if is_nearly_singular(node, 1e-3):
        aside = state - FIRST_STEP * node.tangent
        node = curve.first_node(aside, node.metric.weights * node.tangent)
    return Seed(curve, node)


def directions(point: SingularPoint, symmetry: SymmetryGroup, tangent: Array) -> list[Array]:
    """The unit directions in which other branches leave a branch point, one per line."""
    tangent = point.metric.unit(tangent)
    turns = abs(tangent[-1]) < 1e-3 * point.scales.frequency
    along = point.across if turns else tangent
    lines = branching_lines(symmetry, point.kernel, lambda: reduced_at_branch_point(point, along))
    found = []
    for line in lines:
        alone = (
            point.multiplicity == 1 or symmetry.fixing(line).fixed_part(point.kernel).shape[1] == 1
        )
        found += point.tangents(line, point.across if alone else along)
    found = [_oriented(line, point.scales) for line in found]
    if point.multiplicity == 1:
        return [min(found, key=lambda line: abs(point.metric.dot(line, tangent)))]
    return [line for line in found if abs(point.metric.dot(line, tangent)) < 1 - 1e-6]


def _oriented(line: Array, scales: Scales) -> Array:
    """The side of lower frequency or, failing that, of a rising first peak: the same every run."""
    if abs(line[-1]) > 1e-6 * scales.frequency:
        return -np.sign(line[-1]) * line
    sizes = np.abs(line[:-1])
    return np.sign(line[np.argmax(sizes > 0.999 * sizes.max())]) * line


def leave(
    nls: "NLS", symmetry: SymmetryGroup, state: Array, direction: Array, parent: Array | None
) -> Seed:
    """The seed a short way from a singular state, off the branch whose tangent is `parent`."""
    curve = Curve(nls, symmetry.fixing(direction[:-1]))
    metric = Metric.natural(nls.grid, scales_of(nls, state[:-1], state[-1]))
    normal = direction = metric.unit(direction)
    if parent is not None:
        normal = direction - parent * metric.dot(direction, parent) / metric.dot(parent, parent)
    found = []
    for step in FIRST_STEP * np.array([1, 0.2, 0.04, 0.008, 0.0016, 5]):
        try:
            node = curve.first_node(state + step * direction, metric.weights * normal)
        except (ConvergenceError, SingularProblemError):
            continue
        chord = node.state - state
        if metric.norm(chord) < 100 * step:
            # Where f has a kink, the branch leaves along a ray that `direction` misses.
            askew = min(metric.angle(chord, direction) / 4, 15)
            misfit = max(metric.angle(chord, node.tangent), askew)
            found.append((misfit, Seed(curve, node, 2 * metric.norm(chord))))
            if misfit < 2:
                break
    if found and (best := min(found, key=lambda pair: pair[0]))[0] < 22:
        return best[1]
    raise ConvergenceError(f"No branch was found to leave frequency {state[-1]:.8g} that way.")
