"""Coordinate reference systems, and conversion between WGS 84 and a raster's cells."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError

from ..arrays import FloatArray, Floats
from ..errors import DemError, InputError
from ..files.raster.interface import Affine, Window
from .geodesic import Routes, for_pyproj


class Frame:
    """A CRS with its transformation from and to WGS 84 longitude and latitude."""

    def __init__(self, crs: CRS) -> None:
        vertical = [axis for axis in crs.axis_info if axis.direction == "up"]
        self.z_unit_m = vertical[0].unit_conversion_factor if vertical and crs.is_compound else None
        self.crs = crs.sub_crs_list[0] if crs.is_compound else crs
        self.in_degrees = self.crs.is_geographic and self.crs.axis_info[0].unit_name.lower().startswith("deg")
        self.in_feet = any("foot" in axis.unit_name.lower() for axis in self.crs.axis_info[:2])
        self._is_wgs84 = self.in_degrees and self.crs.equals("EPSG:4326", ignore_axis_order=True)

    @cached_property
    def _transformer(self) -> Transformer:
        try:
            return Transformer.from_crs("EPSG:4326", self.crs, always_xy=True)
        except ProjError as error:
            raise DemError(
                f"The CRS '{self.crs.name}' cannot be transformed to WGS 84. Assign the correct CRS to the "
                "file."
            ) from error

    def _convert(self, x: Floats, y: Floats, direction: str) -> tuple[FloatArray, FloatArray]:
        xs, ys = np.broadcast_arrays(x, y)
        if self._is_wgs84 or not xs.size:
            return xs, ys
        new_x, new_y = self._transformer.transform(for_pyproj(xs), for_pyproj(ys), direction=direction)
        known = np.isfinite(new_x) & np.isfinite(new_y)
        return np.where(known, new_x, np.nan).reshape(xs.shape), np.where(known, new_y, np.nan).reshape(
            xs.shape
        )

    def from_wgs84(self, lon: Floats, lat: Floats) -> tuple[FloatArray, FloatArray]:
        """Return x and y, with NaN where the CRS is not defined."""
        return self._convert(lon, lat, "FORWARD")

    def to_wgs84(self, x: Floats, y: Floats) -> tuple[FloatArray, FloatArray]:
        """Return longitude and latitude, with NaN for points that are not on the earth."""
        return self._convert(x, y, "INVERSE")


@lru_cache(maxsize=256)
def frame_of(crs: str) -> Frame:
    """Return the frame for a WKT, an EPSG code or a PROJ string. Tiles with the same CRS share a frame."""
    try:
        return Frame(CRS.from_user_input(crs))
    except CRSError as error:
        raise InputError(f"'{crs[:60]}' is not a known CRS. Give a code like EPSG:4326.") from error


@dataclass(frozen=True)
class Lattice:
    """An unbounded grid of cells in a CRS. Cell centres have whole column and row numbers."""

    frame: Frame
    transform: Affine
    # For a CRS in degrees, longitudes are wrapped to within 180° of this value.
    centre_x: float = 0.0

    def from_xy(self, x: Floats, y: Floats) -> tuple[FloatArray, FloatArray]:
        if self.frame.in_degrees:
            x = x - 360 * np.round((x - self.centre_x) / 360)
        return self.transform.shifted(0.5, 0.5).inverse().apply(x, y)

    def to_xy(self, col: Floats, row: Floats) -> tuple[FloatArray, FloatArray]:
        return self.transform.shifted(0.5, 0.5).apply(col, row)

    def from_wgs84(self, lon: Floats, lat: Floats) -> tuple[FloatArray, FloatArray]:
        return self.from_xy(*self.frame.from_wgs84(lon, lat))

    def to_wgs84(self, col: Floats, row: Floats) -> tuple[FloatArray, FloatArray]:
        return self.frame.to_wgs84(*self.to_xy(col, row))

    def window_over(self, lon: FloatArray, lat: FloatArray, within: Window) -> Window:
        """Return the part of a window that the box around some positions covers, with a small margin."""
        at = np.array(self.from_wgs84(lon, lat))
        if not np.isfinite(at).all():
            return within
        # The edges between the positions may be curved in this CRS.
        margin = 1 + 0.01 * np.ptp(at, axis=1)
        first, past = np.array(within[:2]), np.add(within[:2], within[2:])
        low, high = (
            np.clip(each, first, past).astype(int)
            for each in (at.min(axis=1) - margin, at.max(axis=1) + margin + 1)
        )
        return Window(*low.tolist(), *(high - low).tolist())

    def cell_sides_m(self, col: float, row: float) -> FloatArray:
        """Return the width and height of one cell on the ground."""
        lon, lat = self.to_wgs84(col + np.array([-0.5, 0, 0.5, 0]), row + np.array([0, -0.5, 0, 0.5]))
        lat = np.clip(lat, -90, 90)
        return Routes.between(lat[:2], lon[:2], lat[2:], lon[2:]).distance_m


def crs_text(crs: object) -> str | None:
    """Return a CRS object of any library, or a CRS code, as text that can be pickled and compared."""
    return None if crs is None else str(getattr(crs, "to_wkt", crs.__str__)())
