"""Sidecar files: the files beside a dataset that belong to it."""

from pathlib import Path

_SHAPEFILE = (".shx", ".dbf", ".prj", ".cpg", ".qpj", ".qix", ".sbn", ".sbx")
_WITH_HEADER, _WORLD_FILES = (".hdr", ".prj"), (".tfw", ".blw", ".wld")
_IN_PLACE_OF_SUFFIX = {".shp": _SHAPEFILE} | dict.fromkeys((".asc", ".bil", ".flt", ".grd"), _WITH_HEADER)
# Metadata that overrides the file's own, overviews, and a mask. Any raster can have them.
_OF_RASTERS = (".aux.xml", ".ovr", ".msk")
_PENDING_WRITES = ("-wal", "-shm")
_AFTER_SUFFIX = {".tif": _OF_RASTERS, ".tiff": _OF_RASTERS, ".gpkg": _PENDING_WRITES}


def sidecars(file: Path, is_raster: bool = False) -> list[Path]:
    """Return the existing sidecar files that GDAL would read as part of a file."""
    suffix = file.suffix.lower()
    in_place: tuple[str, ...] = _IN_PLACE_OF_SUFFIX.get(suffix, ())
    if is_raster:
        in_place = _WORLD_FILES if suffix in (".tif", ".tiff") else (*_WITH_HEADER, *_WORLD_FILES)
    endings = [case for each in in_place for case in (each, each.upper())]
    names = [file.stem + each for each in endings]
    names += [file.name + each for each in (_OF_RASTERS if is_raster else _AFTER_SUFFIX.get(suffix, ()))]
    return [file.with_name(name) for name in names if file.with_name(name).is_file()]
