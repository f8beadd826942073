"""What Processing's dialogs start with. A script that leaves a parameter out never gets these."""

from dataclasses import asdict
from typing import Any

from diffgeo.inputs import INPUTS, Choice, Input, Quantity
from diffgeo.terrain import TerrainOption, resolve_terrain

from ..settings import Settings
from ..terrain import LAYER_SETTINGS, OFFERED

# For these, a frequency that the user did not set would replace the one that a link records.
_OF_STORED_LINKS = ("linkloss", "profiles", "relay", "compare")


def _as_parameter(row: Input, value: Any) -> Any:
    if isinstance(row, Choice):
        return row.options.index(value)
    if isinstance(row, Quantity) and not row.is_text:
        return value / row.per_column_unit
    return row.as_text(value)


def _terrain_parameter(row: TerrainOption, value: Any) -> Any:
    if row.kind == "choice":
        return list(row.choices).index(value)
    if value == "":
        return None
    return [value] if row.kind == "rasters" else value


def dock_values(settings: Settings, algorithm: str) -> dict[str, Any]:
    """The dock's terrain and defaults, by the names of the parameters; nothing if the dock was never used."""
    if settings == Settings():
        return {}
    params = settings.options
    if algorithm not in _OF_STORED_LINKS:
        params = params.with_values(frequency_hz=settings.params.frequency_hz)
    values = {
        row.processing: _as_parameter(row, getattr(params, name))
        for name, row in INPUTS.items()
        if params.is_given(name)
    }
    values |= {
        "DEM": settings.dem_layer or None,
        "DEM_TILES": settings.dem_tiles.split() or None,
        "DEM_FOLDER": settings.dem_folder or None,
        "RELAY_HEIGHT": settings.relay_height_m,
    }
    layers = {name: getattr(settings, key) for name, key in LAYER_SETTINGS.items()}
    used, _ = resolve_terrain(asdict(settings.terrain) | layers)
    values |= {name.upper(): _terrain_parameter(OFFERED[name], value) for name, value in used.items()}
    if algorithm == "coverage":
        values["RADIUS_M"] = settings.coverage_radius_m
    return values


def as_parameters(params: Any) -> dict[str, Any]:
    return {
        row.processing: _as_parameter(row, getattr(params, name))
        for name, row in INPUTS.items()
        if params.is_given(name)
    }
