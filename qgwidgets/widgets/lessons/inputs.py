"""A lesson's controls. Any other widget with a `value` serves too."""

from collections.abc import Mapping

import ipywidgets as widgets


class Playback(widgets.IntSlider):
    """A slider over frames, to which a lesson adds a Play button."""


def slider(
    label: str, value: float, span: tuple[float, float, float], tooltip: str
) -> widgets.IntSlider | widgets.FloatSlider:
    """`span` is (least, most, step). With a whole step, the values are integers."""
    least, most, step = span
    whole = isinstance(step, int)
    decimals = len(f"{step:g}".partition(".")[2])
    return (widgets.IntSlider if whole else widgets.FloatSlider)(
        value=value,
        min=least,
        max=most,
        step=step,
        description=label,
        tooltip=tooltip,
        readout_format=f".{decimals}f",
    )


def choice(label: str, options: Mapping[str, str]) -> widgets.ToggleButtons:
    """One of a few names, each given with its tooltip."""
    return widgets.ToggleButtons(
        options=list(options),
        tooltips=list(options.values()),
        description=label,
        _dom_classes=("qg-segmented",),
    )


def playback(frames: int) -> Playback:
    """Counts from 0 to `frames`."""
    return Playback(max=frames, description="Time", tooltip="Move through the run", readout=False)
