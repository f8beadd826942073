"""Data and helpers for the tests, through rasterio, or `osgeo.gdal` where that is all there is."""

import contextlib
import csv
import math
import os
from pathlib import Path

import numpy as np
import pytest
from pyproj import CRS

import diffgeo
from diffgeo.files.raster import default_backend

ROOT = Path(__file__).parents[1]
PAPERS = ROOT / "tests/data/papers"
CASES = ROOT / "tests/data/cases"
SAMPLE_DEM = ROOT / "sample_dem/jacksboro.tif"
SAMPLE_LINKS = ROOT / "sample_dem/links.csv"
SAMPLE_TOWERS = ROOT / "sample_dem/towers.csv"
SAMPLE_CUSTOMERS = ROOT / "sample_dem/customers.csv"
SAMPLE_NODES = ROOT / "sample_dem/nodes.csv"
HILL = diffgeo.Site(lat=36.386, lon=-84.345), diffgeo.Site(lat=36.434, lon=-84.347)
HAS_RASTERIO = default_backend() == "rasterio"
_PRIVILEGE_NOT_HELD = 1314


def reference(*parts):
    """A path in the reference data, which is not part of the repository."""
    path = Path(os.environ.get("DIFFGEO_REFERENCE_DATA", ROOT.parent / "shared"), *parts)
    if not path.exists():
        reason = f"no reference data ({'/'.join(parts)}): set DIFFGEO_REFERENCE_DATA"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    return path


def rows(path):
    with Path(path).open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def contents(folder):
    """The bytes of all that is in a folder, hidden or not, by name; None for a folder."""
    return {each.name: each.read_bytes() if each.is_file() else None for each in folder.iterdir()}


def symlink(target, link, or_hard=False):
    """Windows lets few users make one. The test is then skipped, or with `or_hard` gets a hard link."""
    try:
        os.symlink(target, link)  # noqa: PTH211
    except OSError as error:
        if getattr(error, "winerror", None) != _PRIVILEGE_NOT_HELD:
            raise
        if not or_hard:
            pytest.skip("symbolic links on Windows need Developer Mode or an administrator")
        os.link(target, link)


@contextlib.contextmanager
def room_for(size_bytes):
    """No file can grow past this size, as under `ulimit -f`."""
    resource = pytest.importorskip("resource", reason="Windows cannot limit the size of a process's files")
    earlier = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size_bytes, earlier[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, earlier)


def profile_from(path):
    return diffgeo.Profile(*np.loadtxt(path, delimiter=",", skiprows=1).T)


def as_in_papers(name, frequency_hz):
    params = diffgeo.LinkParameters(frequency_hz, tx_height_m=0, rx_height_m=0, k_factor=math.inf)
    return diffgeo.analyze(profile_from(PAPERS / f"{name}.csv"), params)


def site(lat, lon):
    return diffgeo.Site(lat=lat, lon=lon)


def north_up(west, north, cell, cell_y=None):
    return (cell, 0, west, 0, -(cell_y or cell), north)


def centres(transform, width, height):
    """x and y of each cell's centre."""
    a, b, c, d, e, f = transform
    col, row = np.meshgrid(np.arange(width) + 0.5, np.arange(height) + 0.5)
    return a * col + b * row + c, d * col + e * row + f


def write_raster(
    path, values, transform, crs="EPSG:4326", nodata=None, unit=None, scale=1.0, offset=0.0, point=False
):
    """A GeoTIFF of one band, or of several if `values` has three dimensions."""
    bands = np.asarray(values).reshape(-1, *np.shape(values)[-2:])
    count, height, width = bands.shape
    wkt = CRS.from_user_input(crs).to_wkt() if crs else None
    tags = {"AREA_OR_POINT": "Point"} if point else {}
    if HAS_RASTERIO:
        import rasterio

        layout = {"width": width, "height": height, "count": count, "dtype": bands.dtype, "nodata": nodata}
        with rasterio.open(
            path, "w", "GTiff", crs=wkt, transform=rasterio.Affine(*transform), **layout
        ) as data:
            data.update_tags(**tags)
            data.write(bands)
            data.scales, data.offsets = [scale] * count, [offset] * count
            if unit:
                data.units = [unit] * count
        return path
    from osgeo import gdal

    kind = gdal.GetDataTypeByName(bands.dtype.name.replace("uint8", "byte"))
    data = gdal.GetDriverByName("GTiff").Create(str(path), width, height, count, kind)
    data.SetMetadata(tags)
    data.SetGeoTransform([transform[index] for index in (2, 0, 1, 5, 3, 4)])
    data.SetProjection(wkt or "")
    for index, cells in enumerate(bands, start=1):
        band = data.GetRasterBand(index)
        band.WriteRaster(0, 0, width, height, cells.tobytes())
        band.SetScale(scale), band.SetOffset(offset)
        if unit:
            band.SetUnitType(unit)
        if nodata is not None:
            band.SetNoDataValue(nodata)
    data.FlushCache()
    return path


def read_raster(path):
    """Bands by name, the transform, the tags, and the overview count, read by GDAL itself."""
    if HAS_RASTERIO:
        import rasterio

        with rasterio.open(path) as data:
            return (
                dict(zip(data.descriptions, data.read(), strict=True)),
                data.transform[:6],
                data.tags(),
                len(data.overviews(1)),
            )
    from osgeo import gdal

    data = gdal.Open(str(path))
    bands = [data.GetRasterBand(index + 1) for index in range(data.RasterCount)]
    transform = tuple(data.GetGeoTransform()[index] for index in (1, 2, 0, 4, 5, 3))
    return (
        {b.GetDescription(): b.ReadAsArray() for b in bands},
        transform,
        data.GetMetadata(),
        bands[0].GetOverviewCount(),
    )


def gdal_heights(name, lon, lat, crs=None):
    """Raw values by GDAL's own bilinear warp to one tiny cell at each point; NaN off the raster."""
    found, half = [], 1e-7
    for x, y in zip(lon, lat, strict=True):
        if HAS_RASTERIO:
            import rasterio
            from rasterio.warp import Resampling, reproject

            cell = np.full((1, 1), np.nan)
            with rasterio.open(name) as data:
                # The warper takes a band's CRS from its file, so one without has to go as an array.
                source = {"source": rasterio.band(data, 1)}
                if crs:
                    source = {
                        "source": data.read(1),
                        "src_crs": crs,
                        "src_transform": data.transform,
                        "src_nodata": data.nodata,
                    }
                place = rasterio.Affine(2 * half, 0, x - half, 0, -2 * half, y + half)
                reproject(
                    **source,
                    destination=cell,
                    dst_transform=place,
                    dst_crs="EPSG:4326",
                    dst_nodata=np.nan,
                    resampling=Resampling.bilinear,
                )
        else:
            from osgeo import gdal

            cell = gdal.Warp(
                "",
                str(name),
                format="MEM",
                srcSRS=crs,
                dstSRS="EPSG:4326",
                width=1,
                height=1,
                resampleAlg="bilinear",
                outputBounds=(x - half, y - half, x + half, y + half),
                outputType=gdal.GDT_Float64,
                workingType=gdal.GDT_Float64,
                dstNodata=np.nan,
                errorThreshold=0,
            ).ReadAsArray()
        found.append(cell.item())
    return np.array(found)


def layer_of(*links):
    """A table of links from pairs of sites. QGIS's Python may have no GeoPandas."""
    shapely, geopandas = pytest.importorskip("shapely"), pytest.importorskip("geopandas")
    lines = [shapely.LineString([(each.lon, each.lat) for each in ends]) for ends in links]
    return geopandas.GeoDataFrame(geometry=lines, crs=4326)
