"""What the browser says about waves, points and branches."""

from collections.abc import Sequence

from ...core.nonlinear import Branch, SpecialPoint, StandingWave
from ...drawing.values import number_text
from ..controls import escape
from .targets import Eigenvalue, Place, Target

EQUATION = "A standing wave of frequency Λ solves Λψ + Δψ + f(ψ) = 0. Its mass is N = ∫ψ²."
START = "Click an eigenvalue ● below, and its branch of standing waves grows."
START_ELSEWHERE = "No eigenvalue is in view. Choose pulses or a ground state under “Start from”."
GO_ON = (
    "Click a curve to see its wave, or a square or diamond to grow the branches that meet there."
)
INCOMPLETE = "At a multiple point the list of branches may be incomplete."
STALE = "This diagram belongs to the graph and grid as they were before your edit."

GROUND_STATE = "The cross marks the ground state. Click it to grow its branch."
PUT_ASIDE = "The earlier diagram has been put aside."

_TIMES = {2: "double", 3: "triple"}


def outcome(reason: str, grown: Sequence[Branch], log: Sequence[str], multiple: bool) -> str:
    """How a continuation ended; `log` has the lines that it added to the diagram's."""
    if reason == "stopped":
        return "Stopped. The points so far are kept, and Extend goes on from there."
    if not grown:
        text = log[-1] if log else "" if reason == "failed" else "There is no new branch to follow."
    elif len(grown) == 1:
        text = f"Branch {grown[0].id} ends at: {grown[0].stop_reason}."
    else:
        text = f"Followed {len(grown)} branches."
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


def readout(target: Target, overlapping: int, can_grow: bool) -> str:
    """One line about what the pointer is over, and what a click will do."""
    if isinstance(target, Eigenvalue):
        name = (
            "Eigenvalue"
            if target.multiplicity == 1
            else f"{_times(target.multiplicity)} eigenvalue"
        )
        parts = [
            name.capitalize(),
            f"Λ = {number_text(target.frequency)}",
            "Click to grow" * can_grow,
        ]
    else:
        wave, branch = target.wave, target.branch
        grows = can_grow and (branch is None or target.can_switch)
        parts = [
            heading(target) if branch is None or target.point else f"Branch {branch.id}",
            coordinates(wave),
            "Click to grow" * grows
            or f"{overlapping} here: click again for the next" * (overlapping > 1),
        ]
    return "\n".join(filter(None, parts))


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


def _times(multiplicity: int) -> str:
    return _TIMES.get(multiplicity, f"{multiplicity}-fold")
