"""From raster layers, a folder, or the Copernicus service, to the core's DEM."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsBlockingNetworkRequest, QgsCoordinateReferenceSystem, QgsRasterLayer
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtNetwork import QNetworkRequest

from diffgeo import Copernicus, Dem, DemError, open_dem
from diffgeo.files import file_behind
from diffgeo.terrain import MAX_VOID_M, DemPart

_QUICK_FILES = 20

HEIGHT_UNITS = {
    "": "As the file states",
    "m": "Metres",
    "ft": "Feet",
    "us-ft": "US survey feet",
    "cm": "Centimetres",
    "dm": "Decimetres",
    "mm": "Millimetres",
}
# Processing stores a choice by its place, so add only at the end.
LAND_COVER_SCHEMES = {
    "": "As the classes show",
    "worldcover": "ESA WorldCover",
    "nlcd": "NLCD",
    "corine": "CORINE",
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
    land_cover_scheme: str = ""
    # A CSV file of class and height, which comes before the scheme.
    class_table: str = ""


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


def _part(layer: QgsRasterLayer) -> DemPart:
    """With the CRS and the no-data values that the user gave the layer."""
    return DemPart(_file_of(layer), _assigned_crs(layer), tuple(_user_no_data(layer)))


def _changed_ns(name: str) -> int:
    file = file_behind(name)
    return file.stat().st_mtime_ns if file.exists() else 0


@dataclass(frozen=True)
class Terrain:
    """What was chosen. Any thread may open it, and it differs whenever the heights would."""

    parts: tuple[DemPart, ...]
    folder: str
    options: TerrainOptions
    clutter_file: str | None
    land_cover_files: tuple[str, ...]
    changed_ns: tuple[int, ...]
    title: str

    @classmethod
    def of(
        cls,
        layers: Sequence[QgsRasterLayer],
        folder: str,
        options: TerrainOptions,
        clutter: QgsRasterLayer | None = None,
        land_cover: Sequence[QgsRasterLayer] = (),
    ) -> "Terrain":
        if options.copernicus:
            layers, folder = (), ""
        elif not layers and not folder:
            raise DemError(
                "No terrain is chosen: choose a DEM layer, a folder of tiles, or Copernicus GLO-30."
            )
        parts, clutter_file = tuple(map(_part, layers)), None if clutter is None else _file_of(clutter)
        classes = tuple(map(_file_of, land_cover))
        names = filter(
            None, (*(each.name for each in parts), folder, clutter_file, *classes, options.class_table)
        )
        title = (
            f"The layer '{layers[0].name()}'"
            if len(layers) == 1 and not (folder or classes)
            else "The terrain"
        )
        return cls(parts, folder, options, clutter_file, classes, tuple(map(_changed_ns, names)), title)

    @property
    def is_slow_to_open(self) -> bool:
        return bool(self.folder) or len(self.parts) > _QUICK_FILES

    def open(self) -> Dem:
        options = self.options
        files: list[DemPart | str] = [*self.parts, *filter(None, [self.folder])]
        scheme = options.class_table or options.land_cover_scheme
        try:
            return open_dem(
                Copernicus(download=download_with_qgis) if options.copernicus else files,
                z_unit=options.z_unit,
                sea_level=options.sea_level,
                clutter=self.clutter_file or options.clutter_m or None,
                land_cover=self.land_cover_files or None,
                land_cover_scheme=scheme if self.land_cover_files and scheme else None,
                max_void_m=options.max_void_m,
                backend="gdal",
            )
        except DemError as error:
            raise DemError(f"{self.title} cannot be used. {error}") from error
