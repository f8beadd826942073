"""Rasters through `osgeo.gdal`, which QGIS ships.

QGIS and its other plugins share this GDAL, so nothing here changes a global setting, and failures are
caught whether or not someone has switched its exceptions on.
"""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from osgeo import gdal, ogr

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

_COLOURS = (gdal.GCI_RedBand, gdal.GCI_GreenBand, gdal.GCI_BlueBand, gdal.GCI_PaletteIndex)


@contextmanager
def _session() -> Iterator[None]:
    before = {key: gdal.GetThreadLocalConfigOption(key, None) for key in OPEN_OPTIONS}
    for key, value in OPEN_OPTIONS.items():
        gdal.SetThreadLocalConfigOption(key, value)
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    gdal.ErrorReset()
    try:
        yield
    except RuntimeError as error:
        raise OSError(str(error)) from error
    finally:
        gdal.PopErrorHandler()
        for key, earlier in before.items():
            gdal.SetThreadLocalConfigOption(key, earlier)


def _checked(result: Any) -> Any:
    if result is None:
        raise OSError(gdal.GetLastErrorMsg() or "GDAL does not know this format")
    return result


def _open(name: str) -> Any:
    dataset, options = split_options(name)
    listed = [f"{key}={value}" for key, value in options.items()]
    return _checked(gdal.OpenEx(dataset, gdal.OF_RASTER | gdal.OF_VERBOSE_ERROR, open_options=listed))


class GdalReader:
    """An open raster."""

    def __init__(self, name: str) -> None:
        self._name, self._cached_bytes = name, 0
        with _session():
            self._dataset = data = _open(name)
            c, a, b, f, d, e = data.GetGeoTransform()
            size = data.RasterXSize, data.RasterYSize
            self.info = RasterInfo(
                data.GetDriver().ShortName, *size, Affine(a, b, c, d, e, f), data.GetProjection()
            )
            if not data.RasterCount:
                self.info = replace(self.info, subdatasets=tuple(name for name, _ in data.GetSubDatasets()))
                return
            band = data.GetRasterBand(1)
            self.info = replace(
                self.info,
                band_count=data.RasterCount,
                dtype=gdal.GetDataTypeName(band.DataType).lower().replace("byte", "uint8"),
                is_picture=band.GetColorInterpretation() in _COLOURS,
                has_palette=band.GetColorInterpretation() == gdal.GCI_PaletteIndex,
                is_our_map=data.GetMetadataItem(FORMAT_TAG) is not None,
                nodata=band.GetNoDataValue(),
                scale=band.GetScale() or 1.0,
                offset=band.GetOffset() or 0.0,
                unit=band.GetUnitType() or "",
            )

    def read(self, window: Window) -> tuple[NDArray[Any], NDArray[Any] | None]:
        with _session():
            if self._cached_bytes > GDAL_CACHE_BYTES:
                # Reopening is the only way to drop this file's cached blocks and keep those of other files.
                self._dataset, self._cached_bytes = _open(self._name), 0
            used_bytes = gdal.GetCacheUsed()
            band, shape = self._dataset.GetRasterBand(1), (window.height, window.width)
            values = np.frombuffer(_checked(band.ReadRaster(*window, buf_type=gdal.GDT_Float64)), np.float64)
            # A VRT whose source file is missing can report a failure and still return a buffer.
            if gdal.GetLastErrorType() >= gdal.CE_Failure:
                raise OSError(gdal.GetLastErrorMsg())
            mask = None
            if band.GetMaskFlags() & gdal.GMF_PER_DATASET:
                mask = np.frombuffer(_checked(band.GetMaskBand().ReadRaster(*window)), np.uint8).reshape(
                    shape
                )
            self._cached_bytes += max(gdal.GetCacheUsed() - used_bytes, 0)
            return values.reshape(shape), mask

    def close(self) -> None:
        self._dataset = None


open_raster = GdalReader


def one_cell(header: RasterHeader) -> bytes:
    """Return a GeoTIFF of a single cell."""
    name, (a, b, c, d, e, f) = f"/vsimem/diffgeo-{uuid.uuid4().hex}.tif", header.transform
    options = [f"{key}={value}" for key, value in ONE_CELL_OPTIONS.items()]
    with _session():
        driver = gdal.GetDriverByName("GTiff")
        data = _checked(driver.Create(name, 1, 1, len(header.names), gdal.GDT_Float32, options))
        data.SetGeoTransform((c, a, b, f, d, e))
        data.SetProjection(header.crs_wkt)
        data.SetMetadata(dict(header.tags))
        for index, title in enumerate(header.names, start=1):
            data.GetRasterBand(index).SetDescription(title)
            data.GetRasterBand(index).SetNoDataValue(float("nan"))
        del data
        memory = _checked(gdal.VSIFOpenL(name, "rb"))
        try:
            return bytes(gdal.VSIFReadL(1, gdal.VSIStatL(name).size, memory))
        finally:
            gdal.VSIFCloseL(memory)
            driver.Delete(name)


def polygons(mask: BoolArray, transform: Affine) -> list[Polygon]:
    """Return the outlines of the cells that are True."""
    height, width = mask.shape
    a, b, c, d, e, f = transform
    with _session():
        cells = gdal.GetDriverByName("MEM").Create("", width, height, 1, gdal.GDT_Byte)
        cells.SetGeoTransform((c, a, b, f, d, e))
        band = cells.GetRasterBand(1)
        band.WriteRaster(0, 0, width, height, mask.tobytes())
        # GDAL 3.11 merged these two drivers.
        shapes = (ogr.GetDriverByName("MEM") or ogr.GetDriverByName("Memory")).CreateDataSource("")
        layer = shapes.CreateLayer("served")
        gdal.Polygonize(band, band, layer, -1)
        return [[ring.GetPoints() for ring in feature.GetGeometryRef()] for feature in layer]
