"""What the browser says about waves, points and branches."""

from collections.abc import Sequence

from ...core.nonlinear import Branch, SpecialPoint, StandingWave
from ...drawing.values import number_text
from ..controls import escape
from .targets import Eigenvalue, Place, Target

EQUATION = "A standing wave of frequency Λ solves Λψ + Δψ + f(ψ) = 0. Its mass is N = ∫ψ²."
START = "Click an eigenvalue below to grow its branch of standing waves."
START_ELSEWHERE = "No eigenvalue is in view. Start from pulses or a ground state, above."
GO_ON = "Click a curve to see its wave, or a circle, square or diamond to grow more."
INCOMPLETE = "At a multiple point the list of branches may be incomplete."
STALE = "This diagram belongs to the graph and grid as they were before your edit."
WAITING = "Eigenfunction {} will grow in a new diagram."
GROUND_STATE = "The cross marks the ground state. Click it to grow its branch."
PUT_ASIDE = "The earlier diagram has been put aside."

_ENDINGS = {
    "closed loop": "where it began: it is a closed loop",
    "mirror image": "where it meets its own mirror image",
    "unresolved": "where the wave is too narrow for the grid",
    "no convergence": "where Newton's method no longer converges",
    "unfinished": "unfinished",
}
_TIMES = {2: "double", 3: "triple"}


def outcome(reason: str, grown: Sequence[Branch], log: Sequence[str], multiple: bool) -> str:
    """How a continuation ended; `log` has the lines that it added to the diagram's."""
    if reason == "stopped":
        return "Stopped. The points so far are kept, and Extend goes on from there."
    if not grown:
        text = log[-1] if log else "" if reason == "failed" else "There is no new branch to follow."
    elif len(grown) == 1:
        text = f"Branch {grown[0].id} ends {_ending(grown[0].stop_reason)}."
    else:
        text = f"Followed {len(grown)} branches."
    if "incomplete" in text:
        return text
    incomplete = multiple or any("incomplete" in line for line in log)
    return f"{text} {INCOMPLETE if incomplete else GO_ON if grown else ''}".strip()


def point_name(point: SpecialPoint) -> str:
    if point.kind == "fold":
        return "Fold"
    if point.multiplicity > 1:
        return f"{_times(point.multiplicity).capitalize()} branch point"
    return f"{point.bifurcation.capitalize()} branch point"


def coordinates(wave: StandingWave) -> str:
    return f"Λ = {number_text(wave.frequency)}, N = {number_text(wave.mass)}"


def heading(place: Place) -> str:
    if place.branch is None:
        return "Ground state"
    if place.point is not None:
        return point_name(place.point)
    return f"Point {place.index + 1} of {len(place.branch)}"


def readout(target: Target, overlapping: int, is_open: bool) -> str:
    """What the pointer is over, and what a click will do."""
    if isinstance(target, Eigenvalue):
        times = f"{_times(target.multiplicity)} " * (target.multiplicity > 1)
        name = f"{times}eigenvalue {target.number}".capitalize()
        where = f"Λ = {number_text(target.frequency)}"
    else:
        is_plain = target.branch is not None and target.point is None
        name = f"Branch {target.branch.id}" if target.branch and is_plain else heading(target)
        where = coordinates(target.wave)
    several = f"{overlapping} overlap: click again for the next" * (overlapping > 1)
    return "\n".join(filter(None, [name, where, "Click to grow" if is_open else several]))


def card(place: Place) -> str:
    """The numbers and the stability of a wave, as HTML."""
    wave = place.wave
    verdict = "stable" if wave.stable else "unstable"
    numbers = [
        ("Λ", "Frequency", number_text(wave.frequency, 8)),
        ("N", "Mass", number_text(wave.mass, 8)),
        ("E", "Energy", number_text(wave.energy, 8)),
        ("Morse index", "Positive eigenvalues of L₊", wave.morse_index),
    ]
    cells = "".join(
        f'<div title="{meaning}"><span>{symbol}</span> <span>{text}</span></div>'
        for symbol, meaning, text in numbers
    )
    reason = escape(wave.stability.reason)
    return (
        f'<div class="qg-wave-heading"><b>{escape(heading(place))}</b>'
        f'<span class="qg-verdict qg-{verdict}">{verdict}</span></div>'
        f'<div class="qg-wave-numbers">{cells}</div>'
        f'<div class="qg-wave-reason">{reason}</div>'
    )


def branch_name(branch: Branch) -> str:
    return branch.label.removeprefix("Branch ")


def _ending(reason: str) -> str:
    return _ENDINGS.get(reason, f"at the {reason}")


def _times(multiplicity: int) -> str:
    return _TIMES.get(multiplicity, f"{multiplicity}-fold")
