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

# A cubic runs through four of these fractions of a path, and the other two measure how far it strays.
ANCHORS = np.array([0, 0.1, 0.3, 0.7, 0.9, 1])
_FITTED, _CHECKED = [0, 2, 3, 5], [1, 4]
_TO_CUBIC = np.linalg.inv(np.vander(ANCHORS[_FITTED], 4))


@dataclass(frozen=True)
class Routes:
    """The shortest ways between pairs of sites."""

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
        """Radials of one length."""
        lat, lon, length_m = (
            np.full(len(azimuth_deg), each, float) for each in (centre.lat, centre.lon, distance_m)
        )
        return cls(lat, lon, azimuth_deg, length_m)

    def __len__(self) -> int:
        return len(self.distance_m)

    def __getitem__(self, index: IntArray | BoolArray | slice) -> "Routes":
        return Routes(self.tx_lat[index], self.tx_lon[index], self.azimuth_deg[index], self.distance_m[index])

    def between_radials(self, place: FloatArray) -> "Routes":
        """Of a fan with rising azimuths. Place 2.5 is midway from radial 2 to 3."""
        azimuth_deg = np.interp(place, np.arange(len(self)), self.azimuth_deg)
        return replace(self[place.astype(np.intp)], azimuth_deg=azimuth_deg)

    def points(self, fraction: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Longitudes and latitudes at fractions of the way, a row per route."""
        lon, lat, _ = self._solved_at(fraction)
        return lon, lat

    def _solved_at(self, fraction: FloatArray) -> list[FloatArray]:
        """`points`, and the azimuth from each point back to its start."""
        starts = (each[:, None] for each in (self.tx_lon, self.tx_lat, self.azimuth_deg))
        return _forward(*starts, self.distance_m[:, None] * fraction)

    def bearings_deg(self) -> tuple[FloatArray, FloatArray]:
        """Toward the other end from the start and from the end, clockwise from true north, 0 up to 360."""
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
    """Longitude and latitude reached along a geodesic. The arguments broadcast."""
    reached_lon, reached_lat, _ = _forward(lon, lat, azimuth_deg, distance_m)
    return reached_lon, reached_lat


def _forward(*arguments: Floats) -> list[FloatArray]:
    """`travel`, and the azimuth back to the start."""
    return _solved(WGS84.fwd, *np.broadcast_arrays(*arguments))


def _solved(solve: Any, *arrays: FloatArray) -> list[FloatArray]:
    """One of the geodesic problems, in the shape of its arguments. PROJ frees Python's lock."""
    if (count := arrays[0].size // _SOLVED_AT_ONCE) > 1:
        parts = list(zip(*(np.array_split(each.ravel(), count) for each in arrays), strict=True))
        found = np.concatenate(list(in_threads(lambda part: solve(*part), parts)), axis=1)
    else:
        found = solve(*map(for_pyproj, arrays))
    return [np.reshape(each, arrays[0].shape) for each in found]


def for_pyproj(values: FloatArray) -> FloatArray | float:
    """pyproj tries a lone value as a scalar first, which NumPy warns of; so hand it one."""
    return float(values.item()) if values.size == 1 else values


def fit_cubics(at_anchors: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Coefficients of the cubic through each row, and how far it strays from the true values."""
    with np.errstate(invalid="ignore"):
        # Not a matrix product, whose rounding would depend on how many rows there are.
        # The routes go along the last axis, since NumPy is slow on many short rows.
        values = np.ascontiguousarray(at_anchors.T)
        cubics = (values[_FITTED, None] * _TO_CUBIC.T[:, :, None]).sum(axis=0).T
        strays = (evaluate_cubics(cubics, ANCHORS[at, None])[:, 0] - values[at] for at in _CHECKED)
        return cubics, np.maximum(*map(np.abs, strays))


def evaluate_cubics(cubics: FloatArray, fraction: FloatArray) -> FloatArray:
    """Each row's cubic at fractions of the way."""
    values = cubics[:, :1] * fraction
    for power in (1, 2):
        values += cubics[:, power, None]
        values *= fraction
    values += cubics[:, 3:]
    return values


def cubic_span(cubics: FloatArray) -> tuple[float, float]:
    """No cubic leaves this range on its way, since none leaves the hull of its Bézier points."""
    a, b, c, d = cubics.T
    points = np.array([d, d + c / 3, d + (2 * c + b) / 3, a + b + c + d])
    return float(points.min()), float(points.max())


def unit_vectors(lon: FloatArray, lat: FloatArray) -> FloatArray:
    """Directions from the earth's centre, in a last axis of three; they know no date line and no pole."""
    lon_rad, lat_rad = np.radians(lon), np.radians(lat)
    return np.stack(
        [np.cos(lat_rad) * np.cos(lon_rad), np.cos(lat_rad) * np.sin(lon_rad), np.sin(lat_rad)], -1
    )
