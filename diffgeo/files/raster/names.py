"""Names of rasters that are more than a path: GDAL's own, and QGIS's way to add open options."""

import re
from pathlib import Path

_OPTION = "|option:"
# A driver's prefix has two letters or more, which tells it from a Windows drive.
_PREFIXED = re.compile(r"(?i:/vsi|vrt://|(netcdf|hdf5|gpkg):)|[A-Z][A-Z0-9_]+:")
_FILE_WITHIN = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"vrt://([^?]*)",
        r"GTIFF_DIR:(?:off:)?\d+:(.*)",
        r'\w\w+:.*?"(.*)"',
        r"\w\w+:(.*):",
        r"\w\w+:(.*)",
    )
]


def is_gdal_name(name: str) -> bool:
    """Whether GDAL is to make sense of the name, since it is no file, folder or glob."""
    return bool(_PREFIXED.match(name)) or _OPTION in name


def split_options(name: str) -> tuple[str, dict[str, str]]:
    """`dem.tif|option:OVERVIEW_LEVEL=0` as what GDAL opens, and the options that it opens it with."""
    dataset, *options = name.split(_OPTION)
    return dataset, {key: value for key, _, value in (each.partition("=") for each in options)}


def file_behind(name: str) -> Path:
    """The file that a raster is read from. For a remote one, a path that does not exist."""
    dataset = split_options(name)[0]
    within = next(filter(None, (each.match(dataset) for each in _FILE_WITHIN)), None)
    return file_behind(within[1]) if within else Path(dataset)
