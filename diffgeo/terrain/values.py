"""Point values of a raster that does not contain heights, such as a climate map."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

import numpy as np

from ..arrays import FloatArray
from ..errors import FileError
from ..files.encoding import existing_file
from ..files.raster import load_backend
from ..files.raster.interface import RasterReader, Window
from .frame import frame_of

_BLOCK = 512


@contextmanager
def opened_values(path: str, advice: str) -> Iterator[RasterReader]:
    """Open a raster of values. `advice` ends the message of any error in reading it."""
    file = existing_file(path)
    try:
        with closing(load_backend().open_raster(str(file))) as reader:
            if not reader.info.crs_wkt or not reader.info.band_count or reader.info.is_picture:
                raise OSError("it is an image, has no band or has no CRS")
            yield reader
    except OSError as error:
        raise FileError(f"'{path}' cannot be read ({error}). {advice}.") from error


def read_values(reader: RasterReader, window: Window) -> FloatArray:
    """Return the first band's values in a window, with NaN for no-data."""
    info, (raw, mask) = reader.info, reader.read(window)
    is_void = (raw == info.nodata) | (False if mask is None else mask == 0)
    return np.where(is_void, np.nan, raw * info.scale + info.offset)


def values_at(path: str, lon: FloatArray, lat: FloatArray) -> FloatArray:
    """Return the first band's value in the cell of each point, or NaN where there is none."""
    with opened_values(path, "Give a GeoTIFF of values, or a number") as reader:
        return _read(reader, lon, lat)


def _read(reader: RasterReader, lon: FloatArray, lat: FloatArray) -> FloatArray:
    info, values = reader.info, np.full(len(lon), np.nan)
    frame = frame_of(info.crs_wkt)
    x, y = frame.from_wgs84(lon, lat)
    if frame.in_degrees:
        # The ITU's maps run from 0 to 360 degrees.
        west = min(info.transform.c, float(info.transform.apply(info.width, info.height)[0]))
        x = west + (x - west) % 360
    col, row = np.floor(info.transform.inverse().apply(x, y))
    inside = np.flatnonzero((col >= 0) & (col < info.width) & (row >= 0) & (row < info.height))
    cells = np.column_stack([col[inside], row[inside]]).astype(int)
    for left, top in (np.unique(cells // _BLOCK, axis=0) * _BLOCK).tolist():
        block = read_values(
            reader, Window(left, top, min(_BLOCK, info.width - left), min(_BLOCK, info.height - top))
        )
        own = (cells // _BLOCK * _BLOCK == (left, top)).all(axis=1)
        values[inside[own]] = block[cells[own, 1] - top, cells[own, 0] - left]
    return values
