"""Opens raster layers, a folder of tiles or the Copernicus service as the core's DEM."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, make_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsBlockingNetworkRequest, QgsCoordinateReferenceSystem, QgsRasterLayer
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtNetwork import QNetworkRequest

from diffgeo import Copernicus, Dem, DemError, open_dem
from diffgeo.files import file_behind
from diffgeo.terrain import TERRAIN_OPTIONS, DemPart, dem_arguments

_QUICK_FILES = 20

IN_PROCESSING = {name: row for name, row in TERRAIN_OPTIONS.items() if row.label}
# The options that the dock also offers.
OFFERED = {name: row for name, row in IN_PROCESSING.items() if row.tab}
# For each raster option, the name of the setting that stores its layer's id.
LAYER_SETTINGS = {name: f"{name}_layer" for name, row in OFFERED.items() if row.is_raster}

if TYPE_CHECKING:
    TerrainOptions = Any
else:
    # The values of the options that are not rasters.
    TerrainOptions = make_dataclass(
        "TerrainOptions",
        [(name, Any, row.default) for name, row in OFFERED.items() if not row.is_raster],
        frozen=True,
    )


def download_with_qgis(url: str, target: Path, timeout_s: float) -> None:
    """Download a URL through QGIS's network manager, so that the user's proxy and certificates are used."""
    request, blocking = QNetworkRequest(QUrl(url)), QgsBlockingNetworkRequest()
    request.setTransferTimeout(round(timeout_s * 1000))
    if blocking.get(request, forceRefresh=True) != QgsBlockingNetworkRequest.ErrorCode.NoError:
        raise OSError(blocking.errorMessage())
    target.write_bytes(bytes(blocking.reply().content()))


def crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    """Return a CRS as text that the core accepts."""
    return str(crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt())


def _file_of(layer: QgsRasterLayer) -> str:
    if not layer.isValid():
        raise DemError(f"The file of the layer '{layer.name()}' is missing. Repair its data source.")
    if layer.providerType() != "gdal":
        raise DemError(
            f"The layer '{layer.name()}' is a web map or a virtual layer, not an elevation file. "
            "Choose a DEM, or export this layer as a GeoTIFF if it contains elevations."
        )
    return str(layer.source())


def _assigned_crs(layer: QgsRasterLayer) -> str | None:
    crs = layer.crs()
    return crs_text(crs) if crs.isValid() and crs != layer.dataProvider().crs() else None


def _user_no_data(layer: QgsRasterLayer) -> list[tuple[float, float]]:
    # QGIS uses NaN for the open end of a range.
    return [
        (
            -math.inf if math.isnan(each.min()) else each.min(),
            math.inf if math.isnan(each.max()) else each.max(),
        )
        for each in layer.dataProvider().userNoDataValues(1)
    ]


def _part(layer: QgsRasterLayer) -> DemPart:
    """Return a layer's file, with the CRS and the no-data values that the user assigned to the layer."""
    return DemPart(_file_of(layer), _assigned_crs(layer), tuple(_user_no_data(layer)))


def _changed_ns(name: str) -> int:
    file = file_behind(name)
    return file.stat().st_mtime_ns if file.exists() else 0


@dataclass(frozen=True)
class Terrain:
    """The chosen terrain.

    Any thread may open it. Two of these compare as different whenever their elevations could differ.
    """

    parts: tuple[DemPart, ...]
    folder: str
    # The value of each option, by id. The value of a raster option is its files.
    options: tuple[tuple[str, Any], ...]
    changed_ns: tuple[int, ...]
    title: str

    @classmethod
    def of(cls, layers: Sequence[QgsRasterLayer], folder: str, values: Mapping[str, Any]) -> "Terrain":
        """Return the terrain for these layers, this folder and these options.

        `values` has the options that are in effect, by id. A raster option has a list of layers.
        """
        if values.get("copernicus"):
            layers, folder = (), ""
        elif not layers and not folder:
            raise DemError(
                "No terrain is chosen. Choose a DEM layer, a folder of tiles, or Copernicus GLO-30."
            )
        parts = tuple(map(_part, layers))
        rasters = {name: tuple(map(_part, values.get(name, ()))) or None for name in LAYER_SETTINGS}
        files = [*(each.name for each in parts), folder]
        files += [part.name for each in rasters.values() for part in each or ()]
        files += [value for name, value in values.items() if IN_PROCESSING[name].kind == "csv"]
        # With more than one raster, the core's error names the file, so the title names no layer.
        is_one_layer = len(layers) == 1 and not (folder or any(rasters.values()))
        title = f"The layer '{layers[0].name()}'" if is_one_layer else "The terrain"
        changed_ns = tuple(map(_changed_ns, filter(None, files)))
        return cls(parts, folder, tuple({**values, **rasters}.items()), changed_ns, title)

    @property
    def is_slow_to_open(self) -> bool:
        return bool(self.folder) or len(self.parts) > _QUICK_FILES

    def open(self) -> Dem:
        options = dict(self.options)
        files: list[DemPart | str] = [*self.parts, *filter(None, [self.folder])]
        source = Copernicus(download=download_with_qgis) if options.get("copernicus") else files
        try:
            return open_dem(source, **dem_arguments(options), backend="gdal")
        except DemError as error:
            raise DemError(f"{self.title} cannot be used. {error}") from error
