"""The ground between two antennas."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..argument_types import explains_wrong_types, explains_wrong_types_in_init
from ..arrays import BoolArray, FloatArray
from ..display import ShownAsHtml
from ..errors import InputError, LimitError, PathError
from ..limits import (
    FILL_VALUES,
    HIGH_FILL_VALUES,
    HIGHEST_GROUND_M,
    LOWEST_GROUND_M,
    MAX_PATH_M,
    MAX_PATH_SAMPLES,
    MIN_PATH_M,
)
from ..units import format_length
from .geodesic import Routes
from .open_ends import cleared, with_edges
from .roles import RasterRoles
from .site import Site

if TYPE_CHECKING:
    from pandas import DataFrame

    from ..inputs.parameters.link_parameters import LinkParameters

_ZONES = ("sea", "coastal", "inland")


def length_problem(distance_m: float, samples: float = 2) -> PathError | LimitError | None:
    """Return the error for a path that is too short, too long or has too many samples; otherwise None."""
    if distance_m < MIN_PATH_M:
        return PathError(
            "Both ends of the link are at the same position. Move the transmitter or the receiver."
        )
    if distance_m > MAX_PATH_M:
        return LimitError(
            f"The path is {format_length(distance_m)} long, and the limit is {format_length(MAX_PATH_M)}. "
            "Check the units, and the signs and order of the coordinates."
        )
    if samples > MAX_PATH_SAMPLES:
        return LimitError(
            f"The path would have {samples:,.0f} samples, and the limit is {MAX_PATH_SAMPLES:,}. "
            f"Set `step_m` to {1.1 * distance_m / MAX_PATH_SAMPLES:.2g} m or more."
        )
    return None


def is_no_ground(heights: FloatArray, unit_m: float = 1.0) -> BoolArray:
    """Mark impossible heights, and fill values such as -9999 that differ greatly from their neighbours."""
    is_fill = np.isin(heights.round(2), [*FILL_VALUES, *HIGH_FILL_VALUES])
    if is_fill.any() and not is_fill.all():
        beside = np.interp(np.arange(len(heights)), np.flatnonzero(~is_fill), heights[~is_fill])
        is_fill &= np.abs(heights - beside) > np.abs(heights) / 2
    return is_fill | (heights * unit_m < LOWEST_GROUND_M) | (heights * unit_m > HIGHEST_GROUND_M)


@explains_wrong_types_in_init
class Profile(ShownAsHtml):
    """The terrain between two antennas: ground heights at distances from the transmitter.

    `Dem.profile` and `read_profile` make one. You can also make one from your own arrays. Each parameter is
    also an attribute.

    Parameters
    ----------
    distance_m : array_like
        The distance of each sample in metres, in rising order. The steps may be uneven. The first distance
        is subtracted from all.
    elevation_m : array_like
        The ground height of each sample above sea level, in metres, without the earth bulge.
    clutter_m : float or array_like, optional
        The height of trees or buildings above the ground, in metres. Give one value for each sample, or one
        number for the whole path. One number starts 50 m from each end.
    tx, rx : Site, optional
        The positions of the two ends. Bearings and coordinates need them.
    warnings : list of str, optional
        Warnings about the terrain, which are passed on to the link's result.
    inputs : dict of str, optional
        A description of what was read, for reports.
    zone : array_like of str, optional
        `sea`, `coastal` or `inland` for each sample, for the method `p1812` and for reflections.
    water : array_like, optional
        For each sample, 1 for water, 0 for land, or NaN if that is not known.
    roles : optional
        The rasters that the profile was read from. `Dem.profile` sets this.

    Raises
    ------
    InputError
        If a value is missing or impossible, or if the distances do not rise.
    PathError, LimitError
        If the path is too short or too long.
    """

    def __init__(
        self,
        distance_m: ArrayLike,
        elevation_m: ArrayLike,
        clutter_m: ArrayLike | None = None,
        *,
        tx: Site | None = None,
        rx: Site | None = None,
        warnings: Sequence[str] = (),
        inputs: Mapping[str, str] | None = None,
        zone: ArrayLike | None = None,
        water: ArrayLike | None = None,
        roles: RasterRoles | None = None,
    ) -> None:
        x_m, self.elevation_m = _numbers("distance", distance_m), _numbers("elevation", elevation_m)
        if x_m.ndim != 1 or x_m.shape != self.elevation_m.shape or len(x_m) < 2:
            raise InputError(
                f"The profile has {x_m.size} distances and {self.elevation_m.size} elevations. "
                "Give the same number of each, and at least two."
            )
        self.distance_m: FloatArray = x_m - x_m[0]
        backward = np.flatnonzero(np.diff(self.distance_m) < 1e-6) + 1
        if len(backward) and np.ptp(x_m) >= MIN_PATH_M:
            at = backward[0]
            raise InputError(
                f"Sample {at + 1} of the profile is at {x_m[at]:g} m, not after the previous sample. "
                "The distances must increase from the transmitter."
            )
        if problem := length_problem(self.length_m, len(x_m)):
            raise problem
        _refuse("elevation", self.elevation_m, is_no_ground(self.elevation_m))
        self.clutter_m: FloatArray | None = None
        self._is_clutter_uniform = clutter_m is not None and np.ndim(clutter_m) == 0
        if clutter_m is not None:
            heights_m = _numbers("clutter height", clutter_m)
            if heights_m.ndim and heights_m.shape != x_m.shape:
                raise InputError(
                    "The clutter does not fit the profile. Give one height, or one for each sample."
                )
            self.clutter_m = np.broadcast_to(heights_m, x_m.shape)
            _refuse(
                "clutter height", self.clutter_m, (self.clutter_m < 0) | (self.clutter_m > HIGHEST_GROUND_M)
            )
        self.zone = None if zone is None else np.asarray(zone, dtype=str)
        if self.zone is not None and (self.zone.shape != x_m.shape or not np.isin(self.zone, _ZONES).all()):
            raise InputError("The zones do not fit the profile. Give sea, coastal or inland for each sample.")
        if water is None and self.zone is not None:
            water = np.where(self.zone == "sea", 1, np.nan)
        self.water: FloatArray | None = None if water is None else np.asarray(water, dtype=float)
        if self.water is not None and self.water.shape != x_m.shape:
            raise InputError("The water values do not fit the profile. Give 1, 0 or NaN for each sample.")
        self.tx, self.rx, self.warnings = tx, rx, tuple(warnings)
        self.inputs, self.roles = dict(inputs or {}), roles or RasterRoles()

    @property
    def length_m(self) -> float:
        """The length of the path, in metres."""
        return float(self.distance_m[-1])

    def __len__(self) -> int:
        return len(self.distance_m)

    def __repr__(self) -> str:
        return f"<Profile of {len(self)} samples over {format_length(self.length_m)}>"

    def reversed(self) -> "Profile":
        """Return the profile with its ends swapped.

        Returns
        -------
        Profile
            The same terrain, from the receiver to the transmitter.
        """
        clutter_m = (
            None
            if self.clutter_m is None
            else self.clutter_m[0 if self._is_clutter_uniform else slice(None, None, -1)]
        )
        distance_m = self.length_m - self.distance_m[::-1]
        return Profile(
            distance_m,
            self.elevation_m[::-1],
            clutter_m,
            tx=self.rx,
            rx=self.tx,
            warnings=self.warnings,
            inputs=self.inputs,
            roles=self.roles,
            zone=None if self.zone is None else self.zone[::-1],
            water=None if self.water is None else self.water[::-1],
        )

    def with_open_ends(self) -> "Profile":
        """Return the samples that the methods use.

        Returns
        -------
        Profile
            If the clutter is one number, a profile in which it starts 50 m from each end, as in
            ITU-R P.452-18. Otherwise this profile.
        """
        if self.clutter_m is None or not (self._is_clutter_uniform and self.clutter_m[0]):
            return self
        # Two samples mean an even slope, which needs a middle sample to include the earth bulge.
        given_m = self.distance_m if len(self) > 2 else np.linspace(0, self.length_m, 3)
        x_m = with_edges(given_m[None], np.array([len(given_m) - 2]))[0][0]
        nearest = np.rint(np.interp(x_m, self.distance_m, np.arange(len(self)))).astype(int)
        return Profile(
            x_m,
            np.interp(x_m, self.distance_m, self.elevation_m),
            cleared(self.clutter_m[0], x_m, self.length_m),
            tx=self.tx,
            rx=self.rx,
            warnings=self.warnings,
            inputs=self.inputs,
            zone=None if self.zone is None else self.zone[nearest],
            water=None if self.water is None else self.water[nearest],
        )

    @explains_wrong_types
    def lon_lat(self, distance_m: ArrayLike | None = None) -> tuple[FloatArray, FloatArray]:
        """Return positions along the path, which follows the WGS 84 geodesic.

        Parameters
        ----------
        distance_m : array_like, optional
            Distances from the transmitter, in metres. By default, those of the samples.

        Returns
        -------
        lon, lat : numpy.ndarray
            The longitudes and latitudes, in WGS 84 degrees.

        Raises
        ------
        InputError
            If the profile has no `tx` and `rx`.
        """
        if self.tx is None or self.rx is None:
            raise InputError("This profile has no coordinates. Take it from a DEM, or give it tx= and rx=.")
        at_m = self.distance_m if distance_m is None else np.atleast_1d(np.asarray(distance_m, dtype=float))
        lon, lat = Routes.of(self.tx, self.rx).points(at_m / self.length_m)
        return lon[0], lat[0]

    @explains_wrong_types
    def to_dataframe(self, params: "LinkParameters | None" = None) -> "DataFrame":
        """Return the samples as a table. For the radii of curvature, see `LinkResult.to_dataframe`.

        Parameters
        ----------
        params : LinkParameters, optional
            Adds the columns `clearance_m` and `fresnel_radius_m` for this frequency and these antennas.

        Returns
        -------
        pandas.DataFrame
            A row for each sample, with `distance_m` and `elevation_m`. It also has `clutter_m`, `zone`,
            `water`, `lon` and `lat` if the profile has them.
        """
        from ..present import profile_frame

        return profile_frame(self, params)


def _numbers(name: str, values: ArrayLike) -> FloatArray:
    try:
        numbers = np.where(np.ma.getmask(values), np.nan, np.array(values, dtype=float))
    except (TypeError, ValueError) as error:
        raise InputError(
            f"A {name} in the profile is not a number ({error}). Give numbers in metres."
        ) from error
    missing = np.flatnonzero(~np.isfinite(numbers))
    if len(missing):
        raise InputError(
            f"Sample {missing[0] + 1} of the profile has no {name}. Fill it in, or remove the sample."
        )
    return numbers


def _refuse(name: str, values_m: FloatArray, is_impossible: BoolArray) -> None:
    wrong = np.flatnonzero(is_impossible)
    if len(wrong):
        raise InputError(
            f"Sample {wrong[0] + 1} of the profile has the impossible {name} {values_m[wrong[0]]:g} m. "
            "Check the unit, or remove the sample if that value means no-data."
        )
