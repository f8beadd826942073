"""From a raster layer, or the Copernicus service, to the core's DEM."""

import math
from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsBlockingNetworkRequest, QgsCoordinateReferenceSystem, QgsRasterLayer
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtNetwork import QNetworkRequest

from diffgeo import Copernicus, Dem, DemError, open_dem
from diffgeo.files import file_behind
from diffgeo.terrain import MAX_VOID_M

HEIGHT_UNITS = {
    "": "As the file states",
    "m": "Metres",
    "ft": "Feet",
    "us-ft": "US survey feet",
    "cm": "Centimetres",
    "dm": "Decimetres",
    "mm": "Millimetres",
}


@dataclass(frozen=True)
class TerrainOptions:
    """How to read the terrain. A step of 0 is half a cell."""

    copernicus: bool = False
    z_unit: str = ""
    sea_level: bool = False
    clutter_m: float = 0.0
    max_void_m: float = MAX_VOID_M
    step_m: float = 0.0


def download_with_qgis(url: str, target: Path, timeout_s: float) -> None:
    """Save a URL through QGIS's network manager, so that the user's proxy and certificates count."""
    request, blocking = QNetworkRequest(QUrl(url)), QgsBlockingNetworkRequest()
    request.setTransferTimeout(round(timeout_s * 1000))
    if blocking.get(request, forceRefresh=True) != QgsBlockingNetworkRequest.ErrorCode.NoError:
        raise OSError(blocking.errorMessage())
    target.write_bytes(bytes(blocking.reply().content()))


def crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    """A CRS as the core takes it."""
    return str(crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt())


def _file_of(layer: QgsRasterLayer) -> str:
    if not layer.isValid():
        raise DemError(f"The layer '{layer.name()}' has lost its file: repair its data source.")
    if layer.providerType() != "gdal":
        raise DemError(
            f"The layer '{layer.name()}' is a web map or a virtual layer, not a file of elevations: "
            "choose a DEM, or export this layer as a GeoTIFF if it holds heights."
        )
    return str(layer.source())


def _assigned_crs(layer: QgsRasterLayer) -> str | None:
    crs = layer.crs()
    return crs_text(crs) if crs.isValid() and crs != layer.dataProvider().crs() else None


def _user_no_data(layer: QgsRasterLayer) -> list[tuple[float, float]]:
    # QGIS leaves an open end of a range as NaN.
    return [
        (
            -math.inf if math.isnan(each.min()) else each.min(),
            math.inf if math.isnan(each.max()) else each.max(),
        )
        for each in layer.dataProvider().userNoDataValues(1)
    ]


def fingerprint(layer: QgsRasterLayer | None) -> object:
    """Changes whenever the layer would give other heights."""
    if layer is None:
        return None
    source = _file_of(layer)
    file = file_behind(source)
    return source, file.is_file() and file.stat().st_mtime_ns, _assigned_crs(layer), _user_no_data(layer)


def open_terrain(
    layer: QgsRasterLayer | None, options: TerrainOptions, clutter: QgsRasterLayer | None = None
) -> Dem:
    """The DEM, with the CRS and the no-data values that the user gave its layer."""
    shared = {
        "sea_level": options.sea_level,
        "clutter": (options.clutter_m or None) if clutter is None else _file_of(clutter),
        "max_void_m": options.max_void_m,
        "backend": "gdal",
    }
    if options.copernicus:
        return open_dem(Copernicus(download=download_with_qgis), **shared)  # type: ignore[arg-type]
    if layer is None:
        raise DemError("No terrain is chosen: choose a DEM layer, or Copernicus GLO-30.")
    file, crs, no_data = _file_of(layer), _assigned_crs(layer), _user_no_data(layer)
    try:
        return open_dem(file, crs=crs, override_crs=True, z_unit=options.z_unit, no_data=no_data, **shared)  # type: ignore[arg-type]
    except DemError as error:
        raise DemError(f"The layer '{layer.name()}' cannot be used. {error}") from error
