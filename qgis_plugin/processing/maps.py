"""Parameters and outputs that the algorithms with a raster output share."""

from typing import Any

from qgis.core import QgsProcessingParameterCrs

from diffgeo.files import check_output
from diffgeo.maps import MAP_SUFFIXES, LossMap

from ..terrain import crs_text
from .base import Algorithm
from .run import Run

GRID_HELP = {
    "RESOLUTION_M": "The cell size of the map. 0 keeps the grid of the DEM.",
    "CRS": "The CRS of the map. By default it is the CRS of the DEM.",
}


def add_resolution(algorithm: Algorithm, advanced: bool = True) -> None:
    algorithm.add_number("RESOLUTION_M", "Resolution (m); 0 means the DEM's grid", 0, 0, 1e5, advanced)


def add_grid(algorithm: Algorithm, advanced: bool = False) -> None:
    """Add the parameters that give a map another grid than the DEM's."""
    add_resolution(algorithm, advanced)
    algorithm.add(QgsProcessingParameterCrs("CRS", "Map CRS; by default, the DEM's", optional=True), True)


def grid_arguments(run: Run) -> dict[str, Any]:
    """Return the parameters of `add_grid` as keyword arguments for the core."""
    crs = run.get("Crs", "CRS")
    return {
        "resolution_m": run.number("RESOLUTION_M") or None,
        "crs": crs_text(crs) if crs.isValid() else None,
    }


def map_file(run: Run, name: str) -> str:
    """Return the path of a map's file. It is checked before the computation starts."""
    target = str(run.get("OutputLayer", name))
    check_output(target, MAP_SUFFIXES)
    return target


def write_map(run: Run, loss_map: LossMap, target: str, band: str | None = None) -> str:
    """Write a map and its style, and log its warnings."""
    loss_map.write(target, band)
    for text in loss_map.warnings_with(band):
        run.warn(text)
    # Processing, unlike the rest of QGIS, ignores the style file beside a raster.
    run.style(target, lambda layer: layer.loadDefaultStyle())
    return target
