"""Finding the rasters in the files, folders, glob patterns and zip archives that the user names."""

import glob
import html
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from ..errors import DemError
from ..files.archives import read_member, zip_members
from ..files.job import note_input
from ..files.raster.names import file_behind, is_gdal_name

RASTER_SUFFIXES = (
    *(".tif", ".tiff", ".hgt", ".dt0", ".dt1", ".dt2", ".asc", ".nc", ".nc4", ".grd"),
    *(".dem", ".vrt", ".img", ".bil", ".flt"),
)
# Files of raw cells, which are rasters only if they have an .hdr file (ESRI BIL or ENVI).
_RAW_SUFFIXES = (".int", ".dat", ".bin", ".raw", ".bsq", ".bip", "")
_MOST_LISTED = 3
_HGT_NAME = re.compile(r"[NS]\d\d[EW]\d{3}", re.IGNORECASE)
# Masks and quality layers that come with Copernicus, ASTER and ALOS tiles. They do not contain heights.
_COMPANION = re.compile(r"_(edm|flm|hem|wbm|acm|ql|num|msk|stk)\.tiff?$", re.IGNORECASE)
_VRT_SOURCE = re.compile(r"<Source(?:Filename|Dataset)[^>]*>([^<]*)<")


def _rasters_among(names: Sequence[str]) -> list[str]:
    return [name for name in names if name.lower().endswith(RASTER_SUFFIXES) and not _COMPANION.search(name)]


def _raw_rasters_among(names: Sequence[str]) -> list[str]:
    headers = {name.lower().removesuffix(".hdr") for name in names if name.lower().endswith(".hdr")}
    return [
        name
        for name in names
        if (suffix := Path(name).suffix.lower()) in _RAW_SUFFIXES
        and {name.lower(), name.lower().removesuffix(suffix)} & headers
    ]


def find_rasters(
    given: str, scratch: Path, is_our_map: Callable[[str], bool], is_ground: bool = True
) -> Iterator[str]:
    """Yield raster names that GDAL can open. Tiles that must be unpacked are written to `scratch`.

    A map that diffgeo made is ignored, unless the user names that file directly.
    """
    path = Path(given).expanduser().absolute()
    if is_gdal_name(given):
        names: Iterable[str] = [given]
    elif path.is_file():
        names = _opened(path, scratch)
    else:
        files = _matching(given, path, is_ground)
        # In a folder of DEM tiles, a zip of raw cells is more likely to be land cover than another tile.
        takes_raw = not is_ground or all(file.suffix.lower() == ".zip" for file in files)
        names = (name for file in files for name in _opened(file, scratch, takes_raw) if not is_our_map(name))
    name = None
    # Yield one name at a time, so that each file is still open when the caller reads it.
    for name in names:
        for file in files_read_for(name):
            note_input(file, role="part of the terrain")
        yield name
    if name is None:
        raise DemError(
            f"'{given}' contains no {'elevation file' if is_ground else 'raster'}. diffgeo looks for "
            f"{', '.join(RASTER_SUFFIXES)}, and for raw data with an .hdr file. For another format, name "
            "the raster file itself."
        )


def _matching(given: str, path: Path, is_ground: bool = True) -> list[Path]:
    """Return the rasters and zip archives that are in a folder or match a glob pattern."""
    matches = [str(path)] if given and path.is_dir() else glob.glob(str(path), recursive=True)  # noqa: PTH207
    if not given or not matches:
        raise DemError(f"The {'DEM' if is_ground else 'raster'} '{given}' does not exist. Check the path.")
    files = sorted({file for match in matches for file in _files(Path(match))})
    names = list(map(str, files))
    rasters = set(_rasters_among(names) or _raw_rasters_among(names))
    return [file for file in files if str(file) in rasters or file.suffix.lower() == ".zip"]


def files_behind(given: str) -> list[Path]:
    """Return all files that are read for a name that the user gave, except sidecar files."""
    path = Path(given).expanduser().absolute()
    names = [given] if is_gdal_name(given) else [path] if path.is_file() else _matching(given, path)
    return [file for name in names for file in files_read_for(str(name))]


def listed_files(given: Sequence[str], found: Iterable[str]) -> str:
    """Return a text that lists the first few rasters, and the folders, patterns or archives searched."""
    names = [Path(each).name for each in found]
    text = ", ".join(f"'{each}'" for each in names[:_MOST_LISTED])
    if len(names) > _MOST_LISTED:
        text += f" and {len(names) - _MOST_LISTED:,} more"
    places = [f"'{name}'" for name in dict.fromkeys(Path(each).name for each in given) if name not in names]
    more = " and others" if len(places) > _MOST_LISTED else ""
    return f"{text} (searched: {', '.join(places[:_MOST_LISTED])}{more})" if places else text


def files_read_for(name: str) -> Iterator[Path]:
    """Yield the file that a raster name refers to, and recursively all files that a VRT lists."""
    waiting, seen = [file_behind(name)], set()
    while waiting:
        file = waiting.pop()
        if file.is_file() and file.resolve() not in seen:
            seen.add(file.resolve())
            yield file
            if file.suffix.lower() == ".vrt":
                listed = _VRT_SOURCE.findall(file.read_text("utf-8", "replace"))
                waiting += (file.parent / file_behind(html.unescape(each)) for each in listed)


def _files(path: Path) -> Iterator[Path]:
    if not path.is_dir():
        yield path
    for folder, subfolders, names in os.walk(path):
        subfolders[:] = [name for name in subfolders if not name.startswith((".", "__MACOSX"))]
        yield from (Path(folder, name) for name in names if not name.startswith("."))


def _opened(file: Path, scratch: Path, takes_raw: bool = True) -> Iterator[str]:
    if file.suffix.lower() != ".zip":
        yield str(file)
        return
    members = zip_members(file)
    for member in _rasters_among(members) or (_raw_rasters_among(members) if takes_raw else ()):
        tile = _HGT_NAME.search(Path(member).name) or _HGT_NAME.search(file.name)
        if member.lower().endswith(".hgt") and tile and not _HGT_NAME.match(Path(member).name):
            # An .hgt file has no header, so GDAL takes its location from its name.
            unpacked = scratch / f"{abs(hash((file, member))):x}" / f"{tile[0].upper()}.hgt"
            unpacked.parent.mkdir(parents=True, exist_ok=True)
            unpacked.write_bytes(read_member(file, member))
            yield str(unpacked)
        else:
            yield f"/vsizip/{file.as_posix()}/{member}"
