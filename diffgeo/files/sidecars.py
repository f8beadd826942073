"""The files that belong to a file, and lie beside it."""

from pathlib import Path

_SHAPEFILE = (".shx", ".dbf", ".prj", ".cpg", ".qpj", ".qix", ".sbn", ".sbx")
_WITH_HEADER = (".hdr", ".prj")
_IN_PLACE_OF_SUFFIX = {".shp": _SHAPEFILE} | dict.fromkeys((".asc", ".bil", ".flt", ".grd"), _WITH_HEADER)
_STATISTICS_AND_OVERVIEWS = (".aux.xml", ".ovr")
_PENDING_WRITES = ("-wal", "-shm")
_AFTER_SUFFIX = {
    ".tif": _STATISTICS_AND_OVERVIEWS,
    ".tiff": _STATISTICS_AND_OVERVIEWS,
    ".gpkg": _PENDING_WRITES,
}


def sidecars(file: Path) -> list[Path]:
    """Those that are there, and that GDAL would read as part of the file."""
    suffix = file.suffix.lower()
    endings = [case for each in _IN_PLACE_OF_SUFFIX.get(suffix, ()) for case in (each, each.upper())]
    names = [file.stem + each for each in endings]
    names += [file.name + each for each in _AFTER_SUFFIX.get(suffix, ())]
    return [file.with_name(name) for name in names if file.with_name(name).is_file()]
