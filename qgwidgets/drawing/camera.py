"""Orthographic projection from space to the page."""

from dataclasses import dataclass, replace

import numpy as np

from .values import Floats

_DEGREES_PER_PIXEL = 0.45
_MOST_ZOOM = 200.0


@dataclass(frozen=True)
class Camera:
    """Where a scene is seen from.

    Angles are in degrees. At azimuth 0 the x axis points right; at elevation 90 the view is from
    straight above. `zoom` and `shift` (in pixels) act after the scene has been fitted to the page.
    """

    azimuth: float = -18.0
    elevation: float = 30.0
    zoom: float = 1.0
    shift: tuple[float, float] = (0.0, 0.0)

    @property
    def axes(self) -> Floats:
        """Rows: the directions in space of the page's right, its up, and towards the viewer."""
        turn, tilt = np.radians([self.azimuth, self.elevation])
        right = np.array([np.cos(turn), -np.sin(turn), 0.0])
        away = np.array([np.sin(turn), np.cos(turn), 0.0])
        up = np.sin(tilt) * away + np.cos(tilt) * np.array([0.0, 0.0, 1.0])
        return np.array([right, up, np.cross(right, up)])

    def project(self, points: Floats) -> Floats:
        """Right, up and nearness of each point; points in the plane have z = 0."""
        return points @ self.axes.T[: points.shape[-1]]

    def turned(self, right: float, up: float, *, lowest: float = -90.0) -> "Camera":
        """The view after the near side of the scene is dragged by so many pixels."""
        azimuth = (self.azimuth + _DEGREES_PER_PIXEL * right + 180) % 360 - 180
        elevation = float(np.clip(self.elevation - _DEGREES_PER_PIXEL * up, lowest, 90))
        return replace(self, azimuth=azimuth, elevation=elevation)

    def shifted(self, right: float, up: float) -> "Camera":
        """The view after the whole page is dragged by so many pixels."""
        return replace(self, shift=(self.shift[0] + right, self.shift[1] + up))

    def zoomed(self, factor: float, about: tuple[float, float] = (0.0, 0.0)) -> "Camera":
        """The view magnified about a pixel, which is counted from the scene's centre."""
        zoom = float(np.clip(self.zoom * factor, 1.0, _MOST_ZOOM))
        if zoom == 1:
            return replace(self, zoom=1.0, shift=(0.0, 0.0))
        x, y = np.add(about, np.subtract(self.shift, about) * zoom / self.zoom)
        return replace(self, zoom=zoom, shift=(float(x), float(y)))
