"""The groups in which a dialog shows its advanced parameters, and the manual its shared parameters."""

from typing import Any

from diffgeo.inputs import INPUTS

from ..terrain import IN_PROCESSING

COLUMNS, _TERRAIN, _PATH, _RETURN, OTHER = (
    "Columns",
    "Terrain",
    "Path and method",
    "Return direction",
    "Output",
)
_BY_INPUT_GROUP = {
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
_SEARCH, _COUNTING = "Search for sites", "Customers to count"
TITLES = tuple(
    dict.fromkeys(
        (
            COLUMNS,
            _SEARCH,
            _COUNTING,
            _TERRAIN,
            _PATH,
            "Link budget",
            _RETURN,
            *_BY_INPUT_GROUP.values(),
            OTHER,
        )
    )
)
_BY_ID = {
    **dict.fromkeys(("COLUMNS", "COLUMNS_CRS", "ONLY"), COLUMNS),
    **dict.fromkeys(("CANDIDATES", "AREA", "AVOID", "FILL_EXISTING"), _SEARCH),
    **dict.fromkeys(("BACKHAUL", "BACKHAUL_WITHIN_M", "BACKHAUL_RADIO"), _SEARCH),
    **dict.fromkeys(("CUSTOMERS", "POPULATION", "WEIGHT"), _COUNTING),
    **dict.fromkeys(("DEM", "DEM_TILES", "DEM_FOLDER", *map(str.upper, IN_PROCESSING)), _TERRAIN),
    **{
        row.processing: _RETURN if name.startswith("return_") else _BY_INPUT_GROUP.get(row.group, OTHER)
        for name, row in INPUTS.items()
    },
}


def group_of(parameter: Any) -> str:
    """Return the title of a parameter's group, which is one of `TITLES`."""
    return _BY_ID.get(parameter.name(), COLUMNS if parameter.type() == "field" else OTHER)
