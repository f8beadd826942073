"""A transmitting antenna's direction and pattern."""

import math
from dataclasses import dataclass, field

import numpy as np

from ..arrays import FloatArray
from ..errors import InputError

# A cut that comes this close to 0 dB was scaled to its own peak.
_AT_PEAK_DB = 0.25


@dataclass(frozen=True, eq=False)
class Pattern:
    """Two cuts, each as rows of degrees and dB below the peak.

    Horizontal angles run clockwise from the boresight, and vertical ones downward from the horizon.
    """

    horizontal: FloatArray = field(repr=False)
    vertical: FloatArray = field(repr=False)
    gain_dbi: float | None = None
    name: str = ""

    @property
    def shared_db(self) -> float:
        """The loss at the boresight, where the cuts cross, that both hold and that a sum would count twice.

        Cuts that each reach 0 dB were scaled apart, and share nothing.
        """
        cuts = self.horizontal, self.vertical
        if all(cut[:, 1].min() <= _AT_PEAK_DB for cut in cuts):
            return 0.0
        return max(min(float(np.interp(0, cut[:, 0], cut[:, 1], period=360)) for cut in cuts), 0.0)


@dataclass(frozen=True)
class Antenna:
    """A pattern, turned to `azimuth_deg` clockwise from true north and tilted down by `tilt_deg`."""

    pattern: Pattern
    azimuth_deg: float = 0.0
    tilt_deg: float = 0.0

    def __post_init__(self) -> None:
        if not -360 <= self.azimuth_deg <= 360:
            raise InputError(f"An azimuth of {self.azimuth_deg:g} is not possible: give 0 to 360 degrees.")
        if not -90 <= self.tilt_deg <= 90:
            raise InputError(
                f"A tilt of {self.tilt_deg:g} is not possible: give -90 to 90 degrees, downward."
            )

    def attenuation_db(self, azimuth_rad: FloatArray, elevation_rad: FloatArray) -> FloatArray:
        """The two cuts in a direction less what they share, between the peak and the deepest null."""
        turn_rad, tilt_rad = azimuth_rad - math.radians(self.azimuth_deg), math.radians(self.tilt_deg)
        level, up = np.cos(elevation_rad), np.sin(elevation_rad)
        ahead, right = level * np.cos(turn_rad), level * np.sin(turn_rad)
        ahead, up = (
            ahead * math.cos(tilt_rad) - up * math.sin(tilt_rad),
            ahead * math.sin(tilt_rad) + up * math.cos(tilt_rad),
        )
        cuts = self.pattern.horizontal, self.pattern.vertical
        across_db, down_db = (
            np.interp(np.degrees(angle_rad), cut[:, 0], cut[:, 1], period=360)
            for angle_rad, cut in zip(
                (np.arctan2(right, ahead), -np.arcsin(np.clip(up, -1, 1))), cuts, strict=True
            )
        )
        deepest_db = max(cut[:, 1].max() for cut in cuts)
        return np.asarray(np.clip(across_db + down_db - self.pattern.shared_db, 0, deepest_db))


def antenna_of(pattern: Pattern | None, azimuth_deg: float | None, tilt_deg: float | None) -> Antenna | None:
    """None for an antenna that sends alike in all directions."""
    if pattern is None and (azimuth_deg or tilt_deg):
        raise InputError(
            "An azimuth or a tilt does nothing without a pattern: give an MSI file with --pattern."
        )
    return Antenna(pattern, azimuth_deg or 0.0, tilt_deg or 0.0) if pattern else None
