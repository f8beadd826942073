"""A transmitting antenna's direction and pattern."""

from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ...arrays import BoolArray, FloatArray, Floats
from ...errors import InputError
from ...units import format_frequency
from ..parameters.given import tracking_given

# A cut that comes this close to 0 dB was normalized to its own peak.
_AT_PEAK_DB = 0.25
# A horizontal cut that varies by no more than this is omnidirectional.
_RIPPLE_DB = 1.0
# Tilts this close count as equal, because a file's angles are often whole degrees.
_SAME_TILT_DEG = 0.5
# A file may name one frequency of a band as wide as 1710 to 2170 MHz.
_BAND_RATIO = 1.3
# 3GPP TR 36.814, Table A.2.1.1-2: A_m and SLA_v.
_FRONT_TO_BACK_DB, _SIDE_LOBE_DB = 25.0, 20.0
USUAL_VERTICAL_BEAMWIDTH_DEG = 10.0
HALF_POWER_DB = 3.0


def loss_in_cut_db(cut: FloatArray, angle_deg: Floats) -> FloatArray:
    """Return a cut's loss at an angle, interpolated between its rows around the full circle."""
    return np.asarray(np.interp(angle_deg, cut[:, 0], cut[:, 1], period=360))


def _off_axis_deg(turn_deg: Floats, elevation_rad: Floats, tilt_deg: Floats) -> tuple[FloatArray, FloatArray]:
    """Return a direction in a tilted antenna's frame: degrees to the right, and degrees below its horizon."""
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
    """An antenna's radiation pattern, as a horizontal and a vertical cut.

    Use `read_pattern` to read one from a file. Two patterns are equal if their cuts, gain, name, azimuth and
    tilt are equal.

    Parameters
    ----------
    horizontal : numpy.ndarray
        The horizontal cut, with shape (n, 2). Each row has an angle in degrees clockwise from the boresight,
        and the loss in dB below the peak.
    vertical : numpy.ndarray
        The vertical cut, with shape (n, 2). Each row has an angle in degrees downward from the horizon, and
        the loss in dB below the peak.
    gain_dbi : float, optional
        The peak gain in dBi. The default is None, for an unknown gain.
    name : str, default ""
        The name that messages use. `read_pattern` sets it to the file's name.
    path : str, default ""
        The absolute path of the pattern's file.
    azimuth_deg : float, optional
        The azimuth that the file states, in degrees clockwise from true north. It is used if you give no
        azimuth.
    tilt_deg : float, default 0
        The mechanical downtilt that the file states, in degrees. It is used if the antenna's tilt is 0.
    tilt_toward_deg : float, default 0
        The direction of that tilt, in degrees clockwise from the boresight.
    doubts : tuple of str, default ()
        Warnings about the file. They are added to every result that uses the pattern.
    band_hz : tuple of float, default ()
        The frequencies that the file states, in Hz.
    """

    horizontal: FloatArray = field(repr=False)
    vertical: FloatArray = field(repr=False)
    gain_dbi: float | None = None
    name: str = ""
    _: KW_ONLY
    path: str = field(default="", repr=False)
    # The mounting that the file states. The user's values take precedence.
    azimuth_deg: float | None = field(default=None, repr=False)
    tilt_deg: float = field(default=0.0, repr=False)
    tilt_toward_deg: float = field(default=0.0, repr=False)
    doubts: tuple[str, ...] = field(default=(), repr=False)
    band_hz: tuple[float, ...] = field(default=(), repr=False)

    @cached_property
    def _key(self) -> tuple[Any, ...]:
        cuts = (np.asarray(cut, dtype=float).tobytes() for cut in (self.horizontal, self.vertical))
        return *cuts, self.gain_dbi, self.name, self.azimuth_deg, self.tilt_deg, self.tilt_toward_deg

    def __eq__(self, other: object) -> bool:
        """Compare by value, so that a file that is read again gives equal parameters."""
        return isinstance(other, Pattern) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @property
    def shared_db(self) -> float:
        """The loss in dB that both cuts include at the boresight, and that their sum would count twice.

        It is 0 if both cuts reach 0 dB, because each cut was then normalized to its own peak.
        """
        cuts = self.horizontal, self.vertical
        if all(cut[:, 1].min() <= _AT_PEAK_DB for cut in cuts):
            return 0.0
        return max(min(float(loss_in_cut_db(cut, 0)) for cut in cuts), 0.0)

    def is_for_another_band(self, frequency_hz: Floats) -> BoolArray:
        """Return whether a frequency is far outside the band that the pattern's file states.

        Parameters
        ----------
        frequency_hz : float or numpy.ndarray
            The frequency in Hz.

        Returns
        -------
        numpy.ndarray of bool
            True where the frequency is outside `band_hz` by more than a factor of 1.3. Always False if
            `band_hz` is empty.
        """
        low_hz, high_hz = min(self.band_hz, default=0.0), max(self.band_hz, default=np.inf)
        return np.asarray((frequency_hz < low_hz / _BAND_RATIO) | (frequency_hz > high_hz * _BAND_RATIO))

    def needs_azimuth(self, tilt_deg: Floats) -> BoolArray:
        """Return whether the result depends on an azimuth that the pattern's file does not state.

        Parameters
        ----------
        tilt_deg : float or numpy.ndarray
            The antenna's mechanical downtilt in degrees.

        Returns
        -------
        numpy.ndarray of bool
            True where `azimuth_deg` is None, and the antenna is tilted or its horizontal cut varies by more
            than 1 dB.
        """
        is_directional = np.not_equal(tilt_deg, 0) | (np.ptp(self.horizontal[:, 1]) > _RIPPLE_DB)
        return np.asarray(is_directional & (self.azimuth_deg is None))

    @cached_property
    def electrical_tilt_deg(self) -> float:
        """The angle of the centre of the main beam below the horizon in the vertical cut, in degrees."""
        angles_deg = np.linspace(-90, 90, 1801)
        loss_db = loss_in_cut_db(self.vertical, angles_deg)
        return float(np.median(angles_deg[loss_db <= loss_db.min() + _AT_PEAK_DB]).round(1))

    def added_tilt_deg(self, electrical_tilt_deg: Floats) -> FloatArray:
        """Return the angle by which the vertical cut must be shifted to have a given electrical tilt.

        Parameters
        ----------
        electrical_tilt_deg : float or numpy.ndarray
            The wanted electrical downtilt in degrees. NaN keeps the pattern's tilt.

        Returns
        -------
        numpy.ndarray
            The downward shift in degrees. It is 0 for NaN, and for a tilt within 0.5° of the pattern's tilt.
        """
        added_deg = electrical_tilt_deg - self.electrical_tilt_deg
        return np.where(np.abs(added_deg) > _SAME_TILT_DEG, added_deg, 0)

    def is_for_another_tilt(self, electrical_tilt_deg: Floats) -> BoolArray:
        """Return whether the pattern was made for a different electrical tilt.

        Parameters
        ----------
        electrical_tilt_deg : float or numpy.ndarray
            The wanted electrical downtilt in degrees. NaN keeps the pattern's tilt.

        Returns
        -------
        numpy.ndarray of bool
            True where the pattern's electrical tilt differs by more than 0.5° both from 0 and from the wanted
            tilt.
        """
        is_tilted = abs(self.electrical_tilt_deg) > _SAME_TILT_DEG
        return np.asarray((self.added_tilt_deg(electrical_tilt_deg) != 0) & is_tilted)

    def loss_db(
        self, turn_deg: Floats, elevation_rad: Floats, tilt_deg: Floats, electrical_tilt_deg: Floats = np.nan
    ) -> FloatArray:
        """Return the loss below the peak gain in a direction.

        The loss is the sum of the two cuts minus `shared_db`. It is limited to the range from 0 to the
        deepest null of either cut.

        Parameters
        ----------
        turn_deg : float or numpy.ndarray
            The horizontal angle in degrees, clockwise from the boresight.
        elevation_rad : float or numpy.ndarray
            The elevation angle in radians, positive above the horizon.
        tilt_deg : float or numpy.ndarray
            The mechanical downtilt in degrees. With 0, the tilt that the file states is used.
        electrical_tilt_deg : float or numpy.ndarray, default NaN
            The electrical downtilt in degrees. NaN keeps the pattern's tilt.

        Returns
        -------
        numpy.ndarray
            The loss in dB.
        """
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
        """Return a sector. A vertical beamwidth of NaN is estimated from the gain, by ITU-R F.1336.

        A gain of 0 counts as unknown, and gives the default vertical beamwidth.
        """
        at_0_dbi_deg = np.where(np.equal(beamwidth_deg, 360), 107.6, 31_000 / beamwidth_deg)
        by_gain_deg = np.minimum(at_0_dbi_deg * 10 ** (-gain_dbi / 10), 180)
        otherwise_deg = np.where(gain_dbi == 0, USUAL_VERTICAL_BEAMWIDTH_DEG, by_gain_deg)
        return cls(beamwidth_deg, np.where(np.isnan(vertical_deg), otherwise_deg, vertical_deg)[()])

    @property
    def name(self) -> str:
        return f"a beam of {self.beamwidth_deg:g}° by {self.vertical_beamwidth_deg:.3g}°"

    @property
    def horizontal(self) -> FloatArray:
        """The horizontal cut, in the form that `Pattern` uses. It is meant for plots."""
        angles_deg = np.arange(-180.0, 180.0)
        return np.column_stack([angles_deg, self.loss_db(angles_deg, 0.0, 0.0)])

    @property
    def vertical(self) -> FloatArray:
        angles_deg = np.linspace(-90, 90, 1801)
        return np.column_stack([angles_deg, self.loss_db(0.0, -np.radians(angles_deg), 0.0)])

    def needs_azimuth(self, tilt_deg: Floats) -> BoolArray:
        """Return whether the azimuth matters. It never does for an omnidirectional antenna."""
        return np.asarray(self.beamwidth_deg < 360)

    def loss_db(
        self, turn_deg: Floats, elevation_rad: Floats, tilt_deg: Floats, electrical_tilt_deg: Floats = np.nan
    ) -> FloatArray:
        """Return the loss below the peak gain. An omnidirectional antenna tilts down in every direction."""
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
    """An antenna: a radiation pattern with an azimuth and a tilt.

    Parameters
    ----------
    pattern : Pattern or Sector
        The radiation pattern, usually from `read_pattern`. A `Sector` is the reference pattern that diffgeo
        builds from a beamwidth.
    azimuth_deg : float, optional
        The direction of the boresight, in degrees clockwise from true north. The default is the azimuth that
        the pattern's file states, or otherwise 0.
    tilt_deg : float, default 0
        The mechanical downtilt in degrees. With 0, the tilt that the pattern's file states is used.
    electrical_tilt_deg : float, optional
        The electrical downtilt in degrees, which lowers the beam in every direction. The default is None,
        which keeps the pattern's tilt.
    is_derived : bool, default False
        Whether diffgeo built the antenna from a transmitter's parameters, so that it changes with them. Leave
        this at its default.

    Raises
    ------
    InputError
        If the azimuth is outside -360° to 360°, or a tilt is outside -90° to 90°.

    References
    ----------
    The sector pattern is that of 3GPP TR 36.814, Table A.2.1.1-2.
    """

    pattern: Pattern | Sector
    azimuth_deg: float = 0.0
    tilt_deg: float = 0.0
    electrical_tilt_deg: float | None = field(default=None, kw_only=True)
    is_derived: bool = field(default=False, kw_only=True, repr=False, compare=False)

    def __post_init__(self) -> None:
        if "azimuth_deg" not in vars(self)["_given"] and isinstance(self.pattern, Pattern):
            object.__setattr__(self, "azimuth_deg", self.pattern.azimuth_deg or 0.0)
        if not -360 <= self.azimuth_deg <= 360:
            raise InputError(f"An azimuth of {self.azimuth_deg:g} is not possible. Give 0 to 360 degrees.")
        for tilt_deg in (self.tilt_deg, self.electrical_tilt_deg or 0):
            if not -90 <= tilt_deg <= 90:
                raise InputError(
                    f"A tilt of {tilt_deg:g} is not possible. Give -90 to 90 degrees, positive downward."
                )

    @property
    def _electrical_deg(self) -> float:
        return np.nan if self.electrical_tilt_deg is None else self.electrical_tilt_deg

    @property
    def has_other_tilt(self) -> bool:
        """Whether the pattern comes from a file that was made for a different electrical tilt."""
        return isinstance(self.pattern, Pattern) and bool(
            self.pattern.is_for_another_tilt(self._electrical_deg)
        )

    def attenuation_db(self, azimuth_rad: FloatArray, elevation_rad: FloatArray) -> FloatArray:
        """Return the antenna's loss below its peak gain in each direction.

        Parameters
        ----------
        azimuth_rad : numpy.ndarray
            The azimuth in radians, clockwise from true north.
        elevation_rad : numpy.ndarray
            The elevation angle in radians, positive above the horizon.

        Returns
        -------
        numpy.ndarray
            The loss in dB, which is 0 or more.
        """
        turn_deg = np.degrees(azimuth_rad) - self.azimuth_deg
        return self.pattern.loss_db(turn_deg, elevation_rad, self.tilt_deg, self._electrical_deg)


def other_band(pattern: Pattern) -> str:
    """Return the warning for a pattern that is used far outside its frequency band."""
    band = " to ".join(dict.fromkeys(format_frequency(each(pattern.band_hz)) for each in (min, max)))
    return f"The pattern '{pattern.name}' is for {band}. Check the frequency and the choice of file."


def other_tilt(pattern: Pattern, name: str = "electrical_tilt_deg") -> str:
    """Return the warning for a pattern that was made for a different electrical tilt."""
    return (
        f"The pattern '{pattern.name}' has an electrical tilt of {pattern.electrical_tilt_deg:g}°. Its beam "
        f"was moved to match `{name}`. If there is a file for that tilt, use it."
    )


def unused_gain(gain_dbi: float, name: str = "tx_gain_dbi") -> str:
    """Return the warning for a gain of 0, which a form may have filled in by default."""
    return (
        f"The gain is set to 0 dBi, in place of the pattern's {gain_dbi:g} dBi. Leave `{name}` unset to use "
        "the pattern's gain."
    )
