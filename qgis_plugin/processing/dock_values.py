"""What Processing's dialogs start with. A script that leaves a parameter out never gets these."""

from typing import Any

from diffgeo.inputs import INPUTS, Choice, Input, Quantity

from ..settings import Settings
from ..terrain import HEIGHT_UNITS, LAND_COVER_SCHEMES


def _as_parameter(row: Input, value: Any) -> Any:
    if isinstance(row, Choice):
        return row.options.index(value)
    if isinstance(row, Quantity) and not row.is_text:
        return value / row.per_column_unit
    return row.as_text(value)


def dock_values(settings: Settings, algorithm: str) -> dict[str, Any]:
    """The dock's terrain and defaults, by the names of the parameters; nothing if the dock was never used."""
    if settings == Settings():
        return {}
    params, terrain = settings.params, settings.terrain
    values = {
        row.processing: _as_parameter(row, getattr(params, name))
        for name, row in INPUTS.items()
        if params.is_given(name)
    }
    values |= {
        "DEM": settings.dem_layer or None,
        "DEM_TILES": settings.dem_tiles.split() or None,
        "DEM_FOLDER": settings.dem_folder or None,
        "COPERNICUS": terrain.copernicus,
        "Z_UNIT": list(HEIGHT_UNITS).index(terrain.z_unit),
        "SEA_LEVEL": terrain.sea_level,
        "CLUTTER": settings.clutter_layer or None,
        "CLUTTER_M": terrain.clutter_m,
        "LAND_COVER_SCHEME": list(LAND_COVER_SCHEMES).index(terrain.land_cover_scheme),
        "CLASS_TABLE": terrain.class_table or None,
        "MAX_VOID_M": terrain.max_void_m,
        "STEP_M": terrain.step_m,
        "RELAY_HEIGHT": settings.relay_height_m,
    }
    if settings.land_cover_layer:
        values |= {"LAND_COVER": [settings.land_cover_layer], "CLUTTER": None, "CLUTTER_M": 0.0}
    if algorithm == "coverage":
        values["RADIUS_M"] = settings.coverage_radius_m
    return values
