"""The dock's values, with which Processing's dialogs start. Scripts, models and batch mode never get them."""

from dataclasses import asdict
from typing import Any

from qgis.core import QgsProject

from diffgeo import LinkParameters
from diffgeo.inputs import INPUTS, Choice, Input, Quantity
from diffgeo.terrain import TerrainOption, resolve_terrain

from ..settings import Settings
from ..terrain import LAYER_SETTINGS, OFFERED

# The algorithms that take layers of sites. The antennas and radios of the dock's link do not apply to them.
_SITE_ALGORITHMS = ("coverage", "qualify", "pairs", "place", "mesh")


def _as_parameter(row: Input, value: Any) -> Any:
    if isinstance(row, Choice):
        return row.options.index(value)
    if isinstance(row, Quantity) and not row.is_text:
        return value / row.per_column_unit
    return row.as_text(value)


def as_parameters(params: LinkParameters) -> dict[str, Any]:
    """Return the inputs that are given, as Processing parameters."""
    return {
        INPUTS[name].processing: _as_parameter(INPUTS[name], value) for name, value in params.given.items()
    }


def _terrain_parameter(row: TerrainOption, value: Any) -> Any:
    if row.kind == "choice":
        return list(row.choices).index(value)
    if value == "":
        return None
    return [value] if row.kind == "rasters" else value


def terrain_values(settings: Settings) -> dict[str, Any]:
    """Return the dock's terrain, as Processing parameters."""
    layers = {name: getattr(settings, key) for name, key in LAYER_SETTINGS.items()}
    used, _ = resolve_terrain(asdict(settings.terrain) | layers)
    return {
        "DEM": settings.dem_layer or None,
        "DEM_TILES": settings.dem_tiles.split() or None,
        "DEM_FOLDER": settings.dem_folder or None,
    } | {name.upper(): _terrain_parameter(OFFERED[name], value) for name, value in used.items()}


def _network_values(settings: Settings, algorithm: str) -> dict[str, Any]:
    towers, customers = map(QgsProject.instance().mapLayer, (settings.towers_layer, settings.customers_layer))
    layers = (
        {"EXISTING": towers, "CUSTOMERS": customers}
        if algorithm == "place"
        else {"INPUT": towers, "TARGETS": customers}
    )
    options = settings.mesh_options if algorithm == "mesh" else settings.network_options
    return (
        as_parameters(options) | layers | dict.fromkeys(("RADIUS_M", "WITHIN_M"), settings.coverage_radius_m)
    )


def dock_values(settings: Settings, algorithm: str) -> dict[str, Any]:
    """Return the dock's values for an algorithm, by parameter id. An unused dock gives none."""
    if settings == Settings():
        return {}
    if algorithm in _SITE_ALGORITHMS:
        values = _network_values(settings, algorithm)
    else:
        values = as_parameters(settings.options) | {"RELAY_HEIGHT": settings.relay_height_m}
    return {key: value for key, value in (values | terrain_values(settings)).items() if value is not None}
