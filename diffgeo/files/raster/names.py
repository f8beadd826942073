"""Raster names that are not plain paths: GDAL's dataset names, and QGIS's syntax for open options."""

import re
from pathlib import Path

_OPTION = "|option:"
# A driver's prefix has two letters or more, which distinguishes it from a Windows drive.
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
    """Return whether the name is a GDAL dataset name, and not a file, folder or glob."""
    return bool(_PREFIXED.match(name)) or _OPTION in name


def split_options(name: str) -> tuple[str, dict[str, str]]:
    """Split a name like `dem.tif|option:OVERVIEW_LEVEL=0` into the dataset and its open options."""
    dataset, *options = name.split(_OPTION)
    return dataset, {key: value for key, _, value in (each.partition("=") for each in options)}


def file_behind(name: str) -> Path:
    """Return the file that a raster is read from. For a remote raster, that path does not exist."""
    dataset = split_options(name)[0]
    within = next(filter(None, (each.match(dataset) for each in _FILE_WITHIN)), None)
    return file_behind(within[1]) if within else Path(dataset)
