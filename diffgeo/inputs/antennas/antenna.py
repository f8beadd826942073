"""A transmitting antenna's direction and pattern."""

from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ...arrays import BoolArray, FloatArray, Floats
from ...errors import InputError
from ...units import format_frequency
from ..parameters.given import tracking_given

# A cut that comes this close to 0 dB was scaled to its own peak.
_AT_PEAK_DB = 0.25
# A horizontal cut that varies by no more is an omni's.
_RIPPLE_DB = 1.0
# A file's angles are often whole degrees.
_SAME_TILT_DEG = 0.5
# A file may name one frequency of a band as wide as 1710 to 2170 MHz.
_BAND_REACH = 1.3
# 3GPP TR 36.814, Table A.2.1.1-2: A_m and SLA_v.
_FRONT_TO_BACK_DB, _SIDE_LOBE_DB = 25.0, 20.0
USUAL_VERTICAL_BEAMWIDTH_DEG = 10.0
HALF_POWER_DB = 3.0


def loss_in_cut_db(cut: FloatArray, angle_deg: Floats) -> FloatArray:
    """Between a cut's rows, round the circle."""
    return np.asarray(np.interp(angle_deg, cut[:, 0], cut[:, 1], period=360))


def _off_axis_deg(turn_deg: Floats, elevation_rad: Floats, tilt_deg: Floats) -> tuple[FloatArray, FloatArray]:
    """A direction as a tilted antenna sees it: to the right of where it leans, and under its own horizon."""
    turn_rad, tilt_rad = np.radians(turn_deg), np.radians(tilt_deg)
    level, up = np.cos(elevation_rad), np.sin(elevation_rad)
    ahead, right = level * np.cos(turn_rad), level * np.sin(turn_rad)
    ahead, up = (
        ahead * np.cos(tilt_rad) - up * np.sin(tilt_rad),
        ahead * np.sin(tilt_rad) + up * np.cos(tilt_rad),
    )
    return np.degrees(np.arctan2(right, ahead)), -np.degrees(np.arcsin(np.clip(up, -1, 1)))


@dataclass(frozen=True, eq=False)
class Pattern:
    """Two cuts, each as rows of degrees and dB below the peak.

    Horizontal angles run clockwise from the boresight, and vertical ones downward from the horizon.
    """

    horizontal: FloatArray = field(repr=False)
    vertical: FloatArray = field(repr=False)
    gain_dbi: float | None = None
    name: str = ""
    _: KW_ONLY
    path: str = field(default="", repr=False)
    # How the file says that it is mounted, which counts unless the user says. The tilt's direction is from
    # the boresight.
    azimuth_deg: float | None = field(default=None, repr=False)
    tilt_deg: float = field(default=0.0, repr=False)
    tilt_toward_deg: float = field(default=0.0, repr=False)
    # Warnings for every result that it shapes.
    doubts: tuple[str, ...] = field(default=(), repr=False)
    # The frequencies that the file names.
    band_hz: tuple[float, ...] = field(default=(), repr=False)

    @cached_property
    def _key(self) -> tuple[Any, ...]:
        cuts = (np.asarray(cut, dtype=float).tobytes() for cut in (self.horizontal, self.vertical))
        return *cuts, self.gain_dbi, self.name, self.azimuth_deg, self.tilt_deg, self.tilt_toward_deg

    def __eq__(self, other: object) -> bool:
        """By value, so that a file that is read again gives the same parameters."""
        return isinstance(other, Pattern) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @property
    def shared_db(self) -> float:
        """The loss at the boresight, where the cuts cross, that both hold and that a sum would count twice.

        Cuts that each reach 0 dB were scaled apart, and share nothing.
        """
        cuts = self.horizontal, self.vertical
        if all(cut[:, 1].min() <= _AT_PEAK_DB for cut in cuts):
            return 0.0
        return max(min(float(loss_in_cut_db(cut, 0)) for cut in cuts), 0.0)

    def is_for_another_band(self, frequency_hz: Floats) -> BoolArray:
        low_hz, high_hz = min(self.band_hz, default=0.0), max(self.band_hz, default=np.inf)
        return np.asarray((frequency_hz < low_hz / _BAND_REACH) | (frequency_hz > high_hz * _BAND_REACH))

    def needs_azimuth(self, tilt_deg: Floats) -> BoolArray:
        """Whether it matters which way it faces, and the file does not say."""
        is_directional = np.not_equal(tilt_deg, 0) | (np.ptp(self.horizontal[:, 1]) > _RIPPLE_DB)
        return np.asarray(is_directional & (self.azimuth_deg is None))

    @cached_property
    def electrical_tilt_deg(self) -> float:
        """How far the middle of the main beam lies under the horizon, in the vertical cut."""
        angles_deg = np.linspace(-90, 90, 1801)
        loss_db = loss_in_cut_db(self.vertical, angles_deg)
        return float(np.median(angles_deg[loss_db <= loss_db.min() + _AT_PEAK_DB]).round(1))

    def added_tilt_deg(self, electrical_tilt_deg: Floats) -> FloatArray:
        """How far the beam has to move to have this tilt; 0 for NaN. A file usually has the tilt already."""
        added_deg = electrical_tilt_deg - self.electrical_tilt_deg
        return np.where(np.abs(added_deg) > _SAME_TILT_DEG, added_deg, 0)

    def is_for_another_tilt(self, electrical_tilt_deg: Floats) -> BoolArray:
        is_tilted = abs(self.electrical_tilt_deg) > _SAME_TILT_DEG
        return np.asarray((self.added_tilt_deg(electrical_tilt_deg) != 0) & is_tilted)

    def loss_db(
        self, turn_deg: Floats, elevation_rad: Floats, tilt_deg: Floats, electrical_tilt_deg: Floats = np.nan
    ) -> FloatArray:
        """The two cuts in a direction less what they share, between the peak and the deepest null."""
        as_mounted = np.equal(tilt_deg, 0)
        toward_deg = np.where(as_mounted, self.tilt_toward_deg, 0)
        across_deg, down_deg = _off_axis_deg(
            turn_deg - toward_deg, elevation_rad, np.where(as_mounted, self.tilt_deg, tilt_deg)
        )
        across_db = loss_in_cut_db(self.horizontal, across_deg + toward_deg)
        down_db = loss_in_cut_db(self.vertical, down_deg - self.added_tilt_deg(electrical_tilt_deg))
        deepest_db = max(cut[:, 1].max() for cut in (self.horizontal, self.vertical))
        return np.asarray(np.clip(across_db + down_db - self.shared_db, 0, deepest_db))


@dataclass(frozen=True)
class Sector:
    """The reference pattern of 3GPP TR 36.814, Table A.2.1.1-2, for one antenna or an array of them."""

    beamwidth_deg: Floats
    vertical_beamwidth_deg: Floats

    @classmethod
    def of(cls, beamwidth_deg: Floats, vertical_deg: Floats, gain_dbi: Floats) -> "Sector":
        """A vertical width that is NaN follows from the gain, by ITU-R F.1336; a gain of 0 is none."""
        at_0_dbi_deg = np.where(np.equal(beamwidth_deg, 360), 107.6, 31_000 / beamwidth_deg)
        by_gain_deg = np.minimum(at_0_dbi_deg * 10 ** (-gain_dbi / 10), 180)
        otherwise_deg = np.where(gain_dbi == 0, USUAL_VERTICAL_BEAMWIDTH_DEG, by_gain_deg)
        return cls(beamwidth_deg, np.where(np.isnan(vertical_deg), otherwise_deg, vertical_deg)[()])

    @property
    def name(self) -> str:
        return f"a beam of {self.beamwidth_deg:g}° by {self.vertical_beamwidth_deg:.3g}°"

    @property
    def horizontal(self) -> FloatArray:
        """As a pattern's cut, for a drawing."""
        angles_deg = np.arange(-180.0, 180.0)
        return np.column_stack([angles_deg, self.loss_db(angles_deg, 0.0, 0.0)])

    @property
    def vertical(self) -> FloatArray:
        angles_deg = np.linspace(-90, 90, 1801)
        return np.column_stack([angles_deg, self.loss_db(0.0, -np.radians(angles_deg), 0.0)])

    def needs_azimuth(self, tilt_deg: Floats) -> BoolArray:
        """An omni does not, whatever its tilt."""
        return np.asarray(self.beamwidth_deg < 360)

    def loss_db(
        self, turn_deg: Floats, elevation_rad: Floats, tilt_deg: Floats, electrical_tilt_deg: Floats = np.nan
    ) -> FloatArray:
        """An omni faces every way, so its tilt is downward all round."""
        turn_deg = np.where(self.needs_azimuth(tilt_deg), turn_deg, 0)
        across_deg, down_deg = _off_axis_deg(turn_deg, elevation_rad, tilt_deg)
        across_db = 12 * (across_deg / self.beamwidth_deg) ** 2
        down_db = np.minimum(
            12 * ((down_deg - np.nan_to_num(electrical_tilt_deg)) / self.vertical_beamwidth_deg) ** 2,
            _SIDE_LOBE_DB,
        )
        return np.asarray(np.minimum(across_db + down_db, _FRONT_TO_BACK_DB))


@tracking_given
@dataclass(frozen=True)
class Antenna:
    """A pattern, turned to `azimuth_deg` clockwise from true north and tilted down by `tilt_deg`.

    `electrical_tilt_deg` lowers the beam in every direction, and not only ahead. None leaves a pattern's own.
    """

    pattern: Pattern | Sector
    azimuth_deg: float = 0.0
    tilt_deg: float = 0.0
    electrical_tilt_deg: float | None = field(default=None, kw_only=True)
    # Whether it was made of a transmitter's parameters, and so follows them.
    is_derived: bool = field(default=False, kw_only=True, repr=False, compare=False)

    def __post_init__(self) -> None:
        if "azimuth_deg" not in vars(self)["_given"] and isinstance(self.pattern, Pattern):
            object.__setattr__(self, "azimuth_deg", self.pattern.azimuth_deg or 0.0)
        if not -360 <= self.azimuth_deg <= 360:
            raise InputError(f"An azimuth of {self.azimuth_deg:g} is not possible: give 0 to 360 degrees.")
        for tilt_deg in (self.tilt_deg, self.electrical_tilt_deg or 0):
            if not -90 <= tilt_deg <= 90:
                raise InputError(f"A tilt of {tilt_deg:g} is not possible: give -90 to 90 degrees, downward.")

    @property
    def _electrical_deg(self) -> float:
        return np.nan if self.electrical_tilt_deg is None else self.electrical_tilt_deg

    @property
    def has_other_tilt(self) -> bool:
        """Whether its pattern is from a file that was made for another electrical tilt."""
        return isinstance(self.pattern, Pattern) and bool(
            self.pattern.is_for_another_tilt(self._electrical_deg)
        )

    def attenuation_db(self, azimuth_rad: FloatArray, elevation_rad: FloatArray) -> FloatArray:
        """How far under the peak it sends in each direction."""
        turn_deg = np.degrees(azimuth_rad) - self.azimuth_deg
        return self.pattern.loss_db(turn_deg, elevation_rad, self.tilt_deg, self._electrical_deg)


def other_band(pattern: Pattern) -> str:
    """The warning for a pattern that is used far from its own frequencies."""
    band = " to ".join(dict.fromkeys(format_frequency(each(pattern.band_hz)) for each in (min, max)))
    return f"The pattern '{pattern.name}' is for {band}: check that it is the right file, and the frequency."


def other_tilt(pattern: Pattern, name: str = "electrical_tilt_deg") -> str:
    """The warning for a pattern that was made for another electrical tilt than the one given."""
    return (
        f"The pattern '{pattern.name}' has an electrical tilt of {pattern.electrical_tilt_deg:g}°, and its "
        f"beam was moved to `{name}`. If there is a file for that tilt, use it."
    )


def unused_gain(gain_dbi: float, name: str = "tx_gain_dbi") -> str:
    """The warning for a gain of 0, which forms send unasked."""
    return (
        f"The gain is set to 0 dBi, in place of the pattern's {gain_dbi:g} dBi: leave `{name}` unset to "
        "use the pattern's."
    )
