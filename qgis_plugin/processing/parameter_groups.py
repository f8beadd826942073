"""The titled groups in which a dialog shows the parameters that are not in front."""

from typing import Any

from diffgeo.inputs import INPUTS

from ..terrain import IN_PROCESSING

COLUMNS, _TERRAIN, _PATH, _RETURN, _OTHER = (
    "Columns",
    "Terrain",
    "Path and method",
    "Return direction",
    "Output",
)
_OF_INPUTS = {
    "link": _PATH,
    "surroundings": _PATH,
    "budget": "Link budget",
    "radios": "Link budget",
    "antenna": "Antenna patterns",
    "rx_antenna": "Antenna patterns",
    "model": "ITM and P.1812",
    "weather": "Rain and multipath",
    "ranges": "DEM error",
}
TITLES = tuple(
    dict.fromkeys((COLUMNS, _TERRAIN, _PATH, "Link budget", _RETURN, *_OF_INPUTS.values(), _OTHER))
)
_BY_ID = {
    **dict.fromkeys(("COLUMNS", "COLUMNS_CRS", "ONLY"), COLUMNS),
    **dict.fromkeys(("DEM_TILES", "DEM_FOLDER", *map(str.upper, IN_PROCESSING)), _TERRAIN),
    **{
        row.processing: _RETURN if name.startswith("return_") else _OF_INPUTS.get(row.group, _OTHER)
        for name, row in INPUTS.items()
    },
}


def group_of(parameter: Any) -> str:
    """One of `TITLES`."""
    return COLUMNS if parameter.type() == "field" else _BY_ID.get(parameter.name(), _OTHER)
