"""Rasters through rasterio."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import rasterio
from numpy.typing import NDArray
from rasterio._err import CPLE_BaseError
from rasterio.enums import MaskFlags
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from ...arrays import BoolArray
from .interface import (
    FORMAT_TAG,
    GDAL_CACHE_BYTES,
    ONE_CELL_OPTIONS,
    OPEN_OPTIONS,
    Affine,
    Polygon,
    RasterHeader,
    RasterInfo,
    Window,
)
from .names import split_options


@contextmanager
def _session() -> Iterator[None]:
    try:
        with rasterio.Env(GDAL_CACHEMAX=GDAL_CACHE_BYTES, **OPEN_OPTIONS):
            yield
    except (RasterioError, CPLE_BaseError) as error:
        raise OSError(str(error.__cause__ or error)) from error


class RasterioReader:
    """An open raster."""

    def __init__(self, name: str) -> None:
        with _session(), warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            dataset, options = split_options(name)
            self._dataset = data = rasterio.open(dataset, **options)
            crs_wkt = data.crs.to_wkt() if data.crs else ""
            self.info = RasterInfo(data.driver, data.width, data.height, Affine(*data.transform[:6]), crs_wkt)
            if not data.count:
                names = [text for key, text in data.tags(ns="SUBDATASETS").items() if key.endswith("_NAME")]
                self.info = replace(self.info, subdatasets=tuple(names))
                return
            self._has_mask = MaskFlags.per_dataset in data.mask_flag_enums[0]
            self.info = replace(
                self.info,
                band_count=data.count,
                dtype=data.dtypes[0],
                is_picture=data.colorinterp[0].name in ("red", "green", "blue", "palette"),
                has_palette=data.colorinterp[0].name == "palette",
                is_our_map=FORMAT_TAG in data.tags(),
                nodata=data.nodata,
                scale=data.scales[0],
                offset=data.offsets[0],
                unit=data.units[0] or "",
            )

    def read(self, window: Window) -> tuple[NDArray[Any], NDArray[Any] | None]:
        area = rasterio.windows.Window(*window)
        with _session():
            mask = self._dataset.read_masks(1, window=area) if self._has_mask else None
            return self._dataset.read(1, window=area), mask

    def close(self) -> None:
        self._dataset.close()


open_raster = RasterioReader


def one_cell(header: RasterHeader) -> bytes:
    """Return a GeoTIFF of a single cell."""
    layout = {"width": 1, "height": 1, "count": len(header.names), "dtype": "float32", "nodata": np.nan}
    georeferencing = {"crs": header.crs_wkt, "transform": rasterio.Affine(*header.transform)}
    with _session(), rasterio.MemoryFile() as memory:
        with memory.open(driver="GTiff", **layout, **georeferencing, **ONE_CELL_OPTIONS) as data:
            data.descriptions = tuple(header.names)
            data.update_tags(**header.tags)
        return bytes(memory.getbuffer())


def polygons(mask: BoolArray, transform: Affine) -> list[Polygon]:
    """Return the outlines of the cells that are True."""
    from rasterio.features import shapes

    with _session():
        return [
            shape["coordinates"]
            for shape, _ in shapes(mask.view(np.uint8), mask, transform=rasterio.Affine(*transform))
        ]
