"""Geodesics on WGS 84, many at a time."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from pyproj import Geod

from ..arrays import BoolArray, FloatArray, Floats, IntArray
from ..parallel.threads import in_threads
from .site import Site

WGS84: Any = Geod(ellps="WGS84")
_SOLVED_AT_ONCE = 10_000

# A cubic is fitted at four of these fractions of a path. The other two are used to measure its error.
ANCHORS = np.array([0, 0.1, 0.3, 0.7, 0.9, 1])
_FITTED, _CHECKED = [0, 2, 3, 5], [1, 4]
_TO_CUBIC = np.linalg.inv(np.vander(ANCHORS[_FITTED], 4))


@dataclass(frozen=True)
class Routes:
    """Geodesics between pairs of sites."""

    tx_lat: FloatArray
    tx_lon: FloatArray
    azimuth_deg: FloatArray
    distance_m: FloatArray

    @classmethod
    def between(cls, tx_lat: Floats, tx_lon: Floats, rx_lat: Floats, rx_lon: Floats) -> "Routes":
        lat1, lon1, lat2, lon2 = np.broadcast_arrays(*np.atleast_1d(tx_lat, tx_lon, rx_lat, rx_lon))
        azimuth_deg, _, distance_m = _solved(WGS84.inv, lon1, lat1, lon2, lat2)
        return cls(lat1.astype(float), lon1.astype(float), azimuth_deg, distance_m)

    @classmethod
    def of(cls, tx: Site, rx: Site) -> "Routes":
        return cls.between(tx.lat, tx.lon, rx.lat, rx.lon)

    @classmethod
    def around(cls, centre: Site, azimuth_deg: FloatArray, distance_m: float) -> "Routes":
        """Return radials of equal length."""
        lat, lon, length_m = (
            np.full(len(azimuth_deg), each, float) for each in (centre.lat, centre.lon, distance_m)
        )
        return cls(lat, lon, azimuth_deg, length_m)

    def __len__(self) -> int:
        return len(self.distance_m)

    def __getitem__(self, index: IntArray | BoolArray | slice) -> "Routes":
        return Routes(self.tx_lat[index], self.tx_lon[index], self.azimuth_deg[index], self.distance_m[index])

    def between_radials(self, place: FloatArray) -> "Routes":
        """Return routes between the radials of a fan whose azimuths are in ascending order.

        `place` is a fractional index: 2.5 is midway between radials 2 and 3.
        """
        azimuth_deg = np.interp(place, np.arange(len(self)), self.azimuth_deg)
        return replace(self[place.astype(np.intp)], azimuth_deg=azimuth_deg)

    def points(self, fraction: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return longitudes and latitudes at fractions of the length, with one row per route."""
        lon, lat, _ = self._solved_at(fraction)
        return lon, lat

    def _solved_at(self, fraction: FloatArray) -> list[FloatArray]:
        """Return the `points`, and the azimuth from each point back to the start of its route."""
        starts = (each[:, None] for each in (self.tx_lon, self.tx_lat, self.azimuth_deg))
        return _forward(*starts, self.distance_m[:, None] * fraction)

    def bearings_deg(self) -> tuple[FloatArray, FloatArray]:
        """Return the bearing from each end to the other, clockwise from true north, from 0 to below 360."""
        back_deg = self._at_anchors[2][:, -1]
        # The remainder of a tiny negative angle would round to 360 itself.
        return (self.azimuth_deg + 360) % 360, (back_deg + 360) % 360

    @cached_property
    def _at_anchors(self) -> list[FloatArray]:
        return self._solved_at(ANCHORS)

    @property
    def anchors(self) -> tuple[FloatArray, FloatArray]:
        """The `points` at ANCHORS."""
        return self._at_anchors[0], self._at_anchors[1]

    @cached_property
    def middle_lat(self) -> FloatArray:
        return self.points(np.array([0.5]))[1][:, 0]

    def site_at(self, route: int, distance_m: float) -> Site:
        lon, lat = travel(self.tx_lon[route], self.tx_lat[route], self.azimuth_deg[route], distance_m)
        return Site(lat=float(lat), lon=float(lon))


def travel(
    lon: Floats, lat: Floats, azimuth_deg: Floats, distance_m: Floats
) -> tuple[FloatArray, FloatArray]:
    """Return the longitude and latitude reached along a geodesic. The arguments broadcast."""
    reached_lon, reached_lat, _ = _forward(lon, lat, azimuth_deg, distance_m)
    return reached_lon, reached_lat


def _forward(*arguments: Floats) -> list[FloatArray]:
    """Return the result of `travel`, and the azimuth back to the start."""
    return _solved(WGS84.fwd, *np.broadcast_arrays(*arguments))


def _solved(solve: Any, *arrays: FloatArray) -> list[FloatArray]:
    """Solve the direct or inverse geodesic problem for arrays, in threads since PROJ releases the GIL."""
    if (count := arrays[0].size // _SOLVED_AT_ONCE) > 1:
        parts = list(zip(*(np.array_split(each.ravel(), count) for each in arrays), strict=True))
        found = np.concatenate(list(in_threads(lambda part: solve(*part), parts)), axis=1)
    else:
        found = solve(*map(for_pyproj, arrays))
    return [np.reshape(each, arrays[0].shape) for each in found]


def for_pyproj(values: FloatArray) -> FloatArray | float:
    """Return a single value as a float. pyproj would convert it itself, which causes a NumPy warning."""
    return float(values.item()) if values.size == 1 else values


def fit_cubics(at_anchors: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the coefficients of the cubic through each row, and its error at the check points."""
    with np.errstate(invalid="ignore"):
        # Not a matrix product, whose rounding would depend on how many rows there are.
        # The routes go along the last axis, since NumPy is slow on many short rows.
        values = np.ascontiguousarray(at_anchors.T)
        cubics = (values[_FITTED, None] * _TO_CUBIC.T[:, :, None]).sum(axis=0).T
        errors = (evaluate_cubics(cubics, ANCHORS[at, None])[:, 0] - values[at] for at in _CHECKED)
        return cubics, np.maximum(*map(np.abs, errors))


def evaluate_cubics(cubics: FloatArray, fraction: FloatArray) -> FloatArray:
    """Return the value of each row's cubic at fractions of the path length."""
    values = cubics[:, :1] * fraction
    for power in (1, 2):
        values += cubics[:, power, None]
        values *= fraction
    values += cubics[:, 3:]
    return values


def cubic_span(cubics: FloatArray) -> tuple[float, float]:
    """Return bounds for all cubics on their paths. A cubic stays in the hull of its Bézier points."""
    a, b, c, d = cubics.T
    points = np.array([d, d + c / 3, d + (2 * c + b) / 3, a + b + c + d])
    return float(points.min()), float(points.max())


def unit_vectors(lon: FloatArray, lat: FloatArray) -> FloatArray:
    """Return unit vectors from the earth's centre, with x, y and z in the last axis.

    Unlike longitudes, they are continuous at the date line and the poles.
    """
    lon_rad, lat_rad = np.radians(lon), np.radians(lat)
    return np.stack(
        [np.cos(lat_rad) * np.cos(lon_rad), np.cos(lat_rad) * np.sin(lon_rad), np.sin(lat_rad)], -1
    )
