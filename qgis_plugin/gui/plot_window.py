"""The part of a profile that the plot shows."""

from typing import NamedTuple

from diffgeo.present import Scene

_MAX_ZOOM = 200


class PlotWindow(NamedTuple):
    """A range of distance and a range of height. Zooming and panning keep them within `whole`."""

    left_m: float
    width_m: float
    low_m: float
    height_m: float

    @classmethod
    def of(cls, scene: Scene) -> "PlotWindow":
        return cls(0.0, scene.length_m, scene.low_m, scene.high_m - scene.low_m)

    def zoomed(self, factor: float, across: float, up: float, whole: "PlotWindow") -> "PlotWindow":
        """Return the window zoomed around a point, given as fractions of the width and the height."""
        fraction = min(max(self.width_m / whole.width_m / factor, 1 / _MAX_ZOOM), 1)
        width_m, height_m = fraction * whole.width_m, fraction * whole.height_m
        left_m = self.left_m + across * (self.width_m - width_m)
        low_m = self.low_m + up * (self.height_m - height_m)
        return PlotWindow(left_m, width_m, low_m, height_m).moved(0, 0, whole)

    def moved(self, across: float, up: float, whole: "PlotWindow") -> "PlotWindow":
        """Return the window moved by these fractions of its width and its height."""
        left_m = min(self.left_m + across * self.width_m, whole.width_m - self.width_m)
        low_m = min(self.low_m + up * self.height_m, whole.low_m + whole.height_m - self.height_m)
        return self._replace(left_m=max(left_m, 0), low_m=max(low_m, whole.low_m))
