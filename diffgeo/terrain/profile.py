"""The ground between two antennas."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import BoolArray, FloatArray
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

_ZONES = ("sea", "coastal", "inland")


def length_problem(distance_m: float, samples: float = 2) -> PathError | LimitError | None:
    """Why a path of this length and this many samples is refused, if it is."""
    if distance_m < MIN_PATH_M:
        return PathError("Both ends of the link are in one place: move the transmitter or the receiver.")
    if distance_m > MAX_PATH_M:
        return LimitError(
            f"The path is {format_length(distance_m)} long, past the limit of {format_length(MAX_PATH_M)}: "
            "check the units, and the signs and order of the coordinates."
        )
    if samples > MAX_PATH_SAMPLES:
        return LimitError(
            f"The path would have {samples:,.0f} samples, past the limit of {MAX_PATH_SAMPLES:,}: "
            f"set `step_m` to {1.1 * distance_m / MAX_PATH_SAMPLES:.2g} m or more."
        )
    return None


def is_no_ground(heights: FloatArray, unit_m: float = 1.0) -> BoolArray:
    """Heights that the earth lacks, and fill values such as -9999 that the samples beside them belie."""
    is_fill = np.isin(heights.round(2), [*FILL_VALUES, *HIGH_FILL_VALUES])
    if is_fill.any() and not is_fill.all():
        beside = np.interp(np.arange(len(heights)), np.flatnonzero(~is_fill), heights[~is_fill])
        is_fill &= np.abs(heights - beside) > np.abs(heights) / 2
    return is_fill | (heights * unit_m < LOWEST_GROUND_M) | (heights * unit_m > HIGHEST_GROUND_M)


class Profile:
    """Ground heights at distances from the transmitter, all in metres.

    Steps may be uneven, and distances count from the first sample. `clutter_m` is the height of trees or
    buildings on the ground: one for each sample, or one number, which starts 50 m from each end.
    `tx` and `rx` are known when the profile
    came from a DEM. `inputs` says in words what was read, when it came from a file. `zone` is `sea`,
    `coastal` or `inland` for each sample, for the method `p1812` and for reflections. `water` is 1 for each
    sample that is known to be water, 0 for land, and NaN where that is not known. `roles` has the rasters
    that it was read from.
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
                f"The profile has {x_m.size} distances and {self.elevation_m.size} elevations: "
                "give one of each for at least two samples."
            )
        self.distance_m: FloatArray = x_m - x_m[0]
        backward = np.flatnonzero(np.diff(self.distance_m) < 1e-6) + 1
        if len(backward) and np.ptp(x_m) >= MIN_PATH_M:
            at = backward[0]
            raise InputError(
                f"Sample {at + 1} of the profile is at {x_m[at]:g} m, no farther than the one before it: "
                "give distances that grow from the transmitter."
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
                    "The clutter does not fit the profile: give one height, or one for each sample."
                )
            self.clutter_m = np.broadcast_to(heights_m, x_m.shape)
            _refuse(
                "clutter height", self.clutter_m, (self.clutter_m < 0) | (self.clutter_m > HIGHEST_GROUND_M)
            )
        self.zone = None if zone is None else np.asarray(zone, dtype=str)
        if self.zone is not None and (self.zone.shape != x_m.shape or not np.isin(self.zone, _ZONES).all()):
            raise InputError("The zones do not fit the profile: give each sample sea, coastal or inland.")
        if water is None and self.zone is not None:
            water = np.where(self.zone == "sea", 1, np.nan)
        self.water: FloatArray | None = None if water is None else np.asarray(water, dtype=float)
        if self.water is not None and self.water.shape != x_m.shape:
            raise InputError("The water does not fit the profile: give each sample 1, 0 or NaN.")
        self.tx, self.rx, self.warnings = tx, rx, tuple(warnings)
        self.inputs, self.roles = dict(inputs or {}), roles or RasterRoles()

    @property
    def length_m(self) -> float:
        return float(self.distance_m[-1])

    def __len__(self) -> int:
        return len(self.distance_m)

    def __repr__(self) -> str:
        return f"<Profile of {len(self)} samples over {format_length(self.length_m)}>"

    def reversed(self) -> "Profile":
        """The same ground, seen from the receiver."""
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
        """The samples that the methods see: one height of clutter for all gets a start and an end."""
        if self.clutter_m is None or not (self._is_clutter_uniform and self.clutter_m[0]):
            return self
        # Two ends alone stand for an even slope, which needs a middle to show the earth's bulge.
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

    def lon_lat(self, distance_m: ArrayLike | None = None) -> tuple[FloatArray, FloatArray]:
        """Where the samples are, or the points at other distances along the path."""
        if self.tx is None or self.rx is None:
            raise InputError("This profile has no coordinates: take it from a DEM, or give it tx= and rx=.")
        at_m = self.distance_m if distance_m is None else np.atleast_1d(np.asarray(distance_m, dtype=float))
        lon, lat = Routes.of(self.tx, self.rx).points(at_m / self.length_m)
        return lon[0], lat[0]


def _numbers(name: str, values: ArrayLike) -> FloatArray:
    try:
        numbers = np.where(np.ma.getmask(values), np.nan, np.array(values, dtype=float))
    except (TypeError, ValueError) as error:
        raise InputError(f"A {name} in the profile is not a number ({error}): give metres.") from error
    missing = np.flatnonzero(~np.isfinite(numbers))
    if len(missing):
        raise InputError(f"Sample {missing[0] + 1} of the profile has no {name}: fill it in or leave it out.")
    return numbers


def _refuse(name: str, values_m: FloatArray, is_impossible: BoolArray) -> None:
    wrong = np.flatnonzero(is_impossible)
    if len(wrong):
        raise InputError(
            f"Sample {wrong[0] + 1} of the profile has the impossible {name} {values_m[wrong[0]]:g} m: "
            "check the unit, or leave the sample out if it stands for no-data."
        )
