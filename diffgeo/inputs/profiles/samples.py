"""Conversion of a profile's table, or of positions and heights, to a `Profile`."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import FloatArray
from ...errors import FileError, InputError
from ...terrain.geodesic import Routes
from ...terrain.profile import Profile, is_no_ground
from ...terrain.site import Site
from ...units import format_length
from ..tables.cells import reader_of
from ..tables.columns import has_ends
from ..tables.headers import COORDINATES
from ..tables.positions import coordinates
from ..tables.user_table import UserTable
from .headings import Heading
from .lengths import read_lengths
from .obstacles import read_clutter, warn_ignored_columns
from .roles import single_heading
from .sheets import ProfileTable, is_unnamed
from .zones import read_zones

# A path shorter than this, with no unit, is more likely in kilometres or miles.
_SHORT_PATH_M = 500


@dataclass
class ProfileSamples:
    """The heights in a file, in the file's order, with their positions if those are known."""

    elevation_m: FloatArray
    clutter_m: FloatArray | None = None
    # Latitude and longitude.
    positions: FloatArray | None = None
    inputs: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    zone: NDArray[Any] | None = None

    def profile(self, distance_m: FloatArray | None = None) -> Profile:
        """Return the profile at these distances, or otherwise at distances computed from the positions."""
        if len(self.elevation_m) < 2:
            raise InputError("The profile has fewer than two points. Give at least its two ends.")
        tx = rx = None
        if self.positions is not None:
            tx, *_, rx = (Site(lat=lat, lon=lon) for lat, lon in self.positions.tolist())
            distance_m = self._along_positions(self.positions, distance_m)
        distance_m = np.asarray(distance_m, dtype=float)
        # Exports repeat the sample where two legs meet.
        is_new = (np.diff(distance_m, prepend=np.nan) != 0) | (np.diff(self.elevation_m, prepend=np.nan) != 0)
        kept = np.flatnonzero(is_new | (is_new.sum() < 2))
        clutter_m = None if self.clutter_m is None else np.maximum.reduceat(self.clutter_m, kept)
        return Profile(
            distance_m[kept],
            self.elevation_m[kept],
            clutter_m,
            tx=tx,
            rx=rx,
            warnings=self.warnings,
            inputs=self.inputs,
            zone=None if self.zone is None else self.zone[kept],
        )

    def _along_positions(self, positions: FloatArray, stated_m: FloatArray | None) -> FloatArray:
        lat, lon = positions.T
        routes = Routes.between(lat[0], lon[0], lat, lon)
        length_m, turn_rad = routes.distance_m[-1], np.radians(routes.azimuth_deg - routes.azimuth_deg[-1])
        off_m = float(np.abs(routes.distance_m * np.sin(turn_rad)).max())
        if off_m > max(30, 0.005 * length_m):
            self.warnings.append(
                f"The points are up to {format_length(off_m)} away from the straight path between the ends, "
                "so the profile differs from the ground that the signal crosses."
            )
        if stated_m is None:
            self.inputs = {"distance_m": "from the positions"} | self.inputs
            return routes.distance_m
        span_m = float(np.ptp(stated_m))
        if abs(span_m - length_m) > max(30, 0.02 * length_m):
            self.warnings.append(
                f"The file's distances give a path of {format_length(span_m)}, but its ends are "
                f"{format_length(length_m)} apart. The distances were used. Check their unit, or use the "
                "positions with `columns` distance_m=."
            )
        return stated_m


def profile_of(sheet: ProfileTable, distance_unit: str | None, z_unit: str | None) -> Profile:
    elevation_m = _ground_m(sheet, z_unit)
    clutter_m = read_clutter(sheet, elevation_m, z_unit)
    positions = _positions(sheet) if sheet.roles.has_positions else None
    warn_ignored_columns(sheet)
    samples = ProfileSamples(
        elevation_m, clutter_m, positions, sheet.inputs, sheet.warnings, read_zones(sheet)
    )
    if not sheet.roles.distance:
        if positions is None:
            raise FileError(
                f"'{sheet.label}' has no distances and no numeric positions. Fill in one or the other."
            )
        return samples.profile()
    heading = single_heading("distance", sheet.roles.distance, sheet.label)
    if positions is not None and not (heading.unit or distance_unit or heading.is_chosen):
        return samples.profile()
    return _at_distances(sheet, samples, heading, distance_unit)


def _ground_m(sheet: ProfileTable, z_unit: str | None) -> FloatArray:
    heading = single_heading("elevation", sheet.roles.elevation, sheet.label)
    lengths = read_lengths(sheet, "elevation", heading, z_unit)
    for row in np.flatnonzero(is_no_ground(lengths.values_m / lengths.unit_m, lengths.unit_m)).tolist():
        raise sheet.error_at(
            row,
            f"'{heading.text}' has the impossible elevation {sheet.table.texts(heading.text)[row]}. Check "
            "the unit. If this is a no-data value, remove the sample.",
        )
    sheet.inputs["elevation_m"] = lengths.how
    return lengths.values_m


def _positions(sheet: ProfileTable) -> FloatArray | None:
    """Return each sample's latitude and longitude, read in the same way as those of sites."""
    whole = sheet.table
    chosen = {each.field: each.wanted for key, each in sheet.chosen.items() if key in COORDINATES}
    reader = reader_of(
        UserTable(list(sheet.roles.coordinates), whole.count, whole.cells, chosen=chosen, crs=whole.crs), "tx"
    )
    if not has_ends(reader.layout, ["tx"]):
        return None
    positions = coordinates(reader, "positions", ("tx",))
    for row, reason in sorted(reader.found.errors.items()):
        raise sheet.error_at(row, reason)
    sheet.inputs |= reader.found.inputs
    if all(map(is_unnamed, sheet.roles.coordinates)):
        sheet.inputs["positions"] += ", as latitude and longitude"
    sheet.warnings += reader.found.warnings
    return positions


def _at_distances(
    sheet: ProfileTable, samples: ProfileSamples, heading: Heading, unit: str | None
) -> Profile:
    lengths = read_lengths(sheet, "distance", heading, unit)
    distance_m, from_rx = lengths.values_m, heading.end == "rx"
    samples.inputs = {
        "distance_m": f"{lengths.how}, from the {'receiver' if from_rx else 'transmitter'}"
    } | samples.inputs
    is_falling = from_rx and len(distance_m) > 1 and distance_m[0] > distance_m[-1]
    profile = samples.profile(-distance_m if is_falling else distance_m)
    if not lengths.is_unit_known and profile.length_m < _SHORT_PATH_M:
        if profile.length_m < np.abs(np.diff(profile.elevation_m)).sum():
            raise FileError(
                f"'{sheet.label}' gives no unit for its distances, and a path of {profile.length_m:g} m is "
                "too short for its changes in elevation. Set `distance_unit` to km, mi or m."
            )
        profile.warnings += (
            "The file gives no unit for its distances. They were read as metres, so the path is "
            f"{format_length(profile.length_m)} long. If they are km or miles, set `distance_unit`.",
        )
    return profile.reversed() if from_rx and not is_falling else profile
