"""What the algorithms that make a map share."""

from typing import Any

from qgis.core import QgsProcessingParameterCrs

from diffgeo.files import check_output
from diffgeo.maps import MAP_SUFFIXES, LossMap

from ..terrain import crs_text
from .base import Algorithm
from .run import Run


def add_grid(algorithm: Algorithm) -> None:
    """The parameters that take a map off the DEM's own grid."""
    algorithm.add_number("RESOLUTION_M", "Resolution (m); 0 is the DEM's grid", 0, 0, 1e5)
    algorithm.add(QgsProcessingParameterCrs("CRS", "Map CRS; by default, the DEM's", optional=True), True)


def grid_arguments(run: Run) -> dict[str, Any]:
    """Those parameters as the core takes them."""
    crs = run.get("Crs", "CRS")
    return {
        "resolution_m": run.number("RESOLUTION_M") or None,
        "crs": crs_text(crs) if crs.isValid() else None,
    }


def map_file(run: Run, name: str) -> str:
    """Where a map is to go, checked before the work is done."""
    target = str(run.get("OutputLayer", name))
    check_output(target, MAP_SUFFIXES)
    return target


def write_map(run: Run, loss_map: LossMap, target: str, band: str | None = None) -> str:
    """The map and its style; its warnings go to the log."""
    loss_map.write(target, band)
    for text in loss_map.warnings_with(band):
        run.warn(text)
    # Processing, unlike the rest of QGIS, passes over the style beside a file.
    run.style(target, lambda layer: layer.loadDefaultStyle())
    return target
