"""The terrain parameters in Processing: the DEM's sources, and one parameter for each terrain option."""

from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterRasterLayer,
)

from diffgeo.terrain import TerrainOption, resolve_terrain

from ..compat import FOLDER, RASTER_SOURCE
from ..terrain import IN_PROCESSING, Terrain, crs_text
from .parameter_help import TERRAIN_HELP
from .run import Run

if TYPE_CHECKING:
    from .dialog import AlgorithmDialog


def _add(algorithm: "AlgorithmDialog", row: TerrainOption) -> None:
    key, text = row.name.upper(), row.description or row.label
    if row.kind == "length":
        algorithm.add_number(key, text, row.default, 0, row.high_m, advanced=True)
        return
    make = {
        "switch": lambda: QgsProcessingParameterBoolean(key, text, row.default),
        "choice": lambda: QgsProcessingParameterEnum(key, text, list(row.choices.values()), defaultValue=0),
        "crs": lambda: QgsProcessingParameterCrs(key, text, optional=True),
        "csv": lambda: QgsProcessingParameterFile(key, text, optional=True),
        "raster": lambda: QgsProcessingParameterRasterLayer(key, text, optional=True),
        "rasters": lambda: QgsProcessingParameterMultipleLayers(key, text, RASTER_SOURCE, optional=True),
    }
    algorithm.add(make[row.kind](), advanced=True)


def add_terrain(algorithm: "AlgorithmDialog") -> None:
    """Add the parameter for the DEM. Its other sources and the terrain options are advanced parameters."""
    algorithm.add(QgsProcessingParameterRasterLayer("DEM", "DEM", optional=True))
    algorithm.add(
        QgsProcessingParameterMultipleLayers("DEM_TILES", "More DEM layers", RASTER_SOURCE, optional=True),
        True,
    )
    algorithm.add(
        QgsProcessingParameterFile("DEM_FOLDER", "Folder of DEM tiles", FOLDER, optional=True), True
    )
    for row in IN_PROCESSING.values():
        _add(algorithm, row)
    for key, text in TERRAIN_HELP.items():
        algorithm.parameterDefinition(key).setHelp(text)


def _value(run: Run, row: TerrainOption) -> Any:
    key = row.name.upper()
    if row.kind == "choice":
        return run.choice(key, row.choices)
    if row.kind == "crs":
        crs = run.get("Crs", key)
        return crs_text(crs) if crs.isValid() else row.default
    if row.is_raster:
        return run.layers(key) if row.kind == "rasters" else _layer(run, key)
    return run.get({"switch": "Boolean", "length": "Double", "csv": "File"}[row.kind], key)


def _layer(run: Run, key: str) -> list[Any]:
    layer = run.get("RasterLayer", key)
    return [] if layer is None else [layer]


def read_terrain(run: Run) -> Terrain:
    """Return the terrain that a run's parameters choose. Log a warning for each option that is ignored."""
    given = {name: _value(run, row) for name, row in IN_PROCESSING.items()}
    values, warnings = resolve_terrain(given, keep_conflicts=True)
    for text in warnings:
        run.warn(text)
    return Terrain.of([*_layer(run, "DEM"), *run.layers("DEM_TILES")], run.get("File", "DEM_FOLDER"), values)
