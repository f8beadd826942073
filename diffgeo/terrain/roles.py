"""Checks that each raster has only one role in a run: elevation, clutter, land cover or climate map."""

import html
import re
from collections.abc import Hashable, Iterable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from ..errors import DemError
from ..files.job import identity_of
from ..files.raster.names import file_behind, split_options

_PACKED = re.compile(r"/vsi(?:zip|gzip|tar)/(.*)")
_VRT_NAME = re.compile(r"vrt://([^?]*)(?:\?bands=(\d+)[\d,]*)?", re.IGNORECASE)
_TIFF_PAGE = re.compile(r"GTIFF_DIR:(\d+):", re.IGNORECASE)
_VRT_SOURCE = re.compile(r"<(Simple|Complex|Averaged)Source\b.*?</\1Source>", re.DOTALL)
# A virtual raster with any of these computes new values, like a surface model minus the DEM.
_VRT_COMPUTES = re.compile(r"<(PixelFunctionType|LUT|ScaleRatio|ScaleOffset)>")
_DEEPEST_VRT = 8


class _Band(NamedTuple):
    """A stored band. `dataset` names a variable or a table, and is empty if the file has only one."""

    file: Hashable
    page: int
    number: int
    dataset: str


def _bands_behind(name: str, number: int = 1, depth: int = 0) -> Iterator[_Band]:
    """Yield the stored bands whose values a raster band shows unchanged, through any name or link."""
    plain, options = split_options(name)
    if virtual := _VRT_NAME.fullmatch(plain):
        yield from _bands_behind(virtual[1], int(virtual[2] or number), depth)
        return
    file, page = file_behind(plain), _TIFF_PAGE.match(plain)
    if file.suffix.lower() == ".vrt" and file.is_file() and depth < _DEEPEST_VRT:
        for source, source_number in _sources_of_vrt(file, number):
            yield from _bands_behind(source, source_number, depth + 1)
    # What follows the file's name, as in `NETCDF:"a.nc":trees`.
    dataset = "" if page or Path(plain) == file else plain.rpartition(file.name)[2].strip('":/')
    yield _Band(_identity(file), int(page[1]) if page else 1, number, options.get("TABLE", dataset))


def _sources_of_vrt(file: Path, number: int) -> Iterator[tuple[str, int]]:
    bands = file.read_text("utf-8", "replace").split("<VRTRasterBand")
    text = "".join(bands[number : number + 1])
    for source in () if _VRT_COMPUTES.search(text) else _VRT_SOURCE.finditer(text):
        found = re.search(r"<SourceFilename([^>]*)>([^<]*)<", source[0])
        band = re.search(r"<SourceBand>(\d+)<", source[0])
        if found and band:
            name = html.unescape(found[2])
            if 'relativeToVRT="1"' in found[1]:
                own = file_behind(name)
                name = name.replace(own.as_posix(), str(file.resolve().parent / own))
            yield name, int(band[1])


def _identity(file: Path) -> Hashable:
    """Identify a file. A zip member is identified by its archive and name, and a remote file by its URL."""
    packed = _PACKED.match(file.as_posix())
    # `Path` drops the second slash of `/vsizip//data/a.zip`.
    for path in (Path("/", packed[1]), Path(packed[1])) if packed else (file.expanduser(),):
        for holder in (path, *path.parents):
            if holder.is_file():
                return identity_of(holder), path.relative_to(holder)
    return file


def is_same_raster(one: str, other: str) -> bool:
    """Return whether two names refer to the same values. Two bands or variables of one file differ."""
    return RasterRoles([Use(one, "", one)]).use_of(other) is not None


class Use(NamedTuple):
    """The use of a raster. `role` is an input id, and `given` is the file, folder or glob given for it."""

    name: str
    role: str
    given: str

    @property
    def is_found_by_search(self) -> bool:
        return not file_behind(self.given).is_file() and self.given != self.name


class RasterRoles:
    """The rasters that have a role. Their files are examined only when another raster is checked."""

    def __init__(self, uses: Iterable[Use] = ()) -> None:
        self.uses = tuple(uses)

    @cached_property
    def _index(self) -> dict[Hashable, list[tuple[str, Use]]]:
        index: dict[Hashable, list[tuple[str, Use]]] = {}
        for use in self.uses:
            for band in _bands_behind(use.name):
                index.setdefault(band[:-1], []).append((band.dataset, use))
        return index

    def use_of(self, name: str) -> Use | None:
        """Return the use that a raster already has, or None."""
        for band in _bands_behind(name) if self.uses else ():
            for dataset, use in self._index.get(band[:-1], ()):
                if dataset == band.dataset or not (dataset and band.dataset):
                    return use
        return None

    def check_unused(self, use: Use) -> None:
        """Raise an error if a raster already has a role."""
        if earlier := self.use_of(use.name):
            searched = next((each for each in (use, earlier) if each.is_found_by_search), None)
            advice = "Remove it from the input where it does not belong."
            if searched:
                advice = (
                    f"Move it out of '{searched.given}', or name the files for `{searched.role}` "
                    "individually."
                )
            labels = dict.fromkeys(f"'{Path(each.name).name}'" for each in (use, earlier))
            raise DemError(
                f"The raster {' or '.join(labels)} is given as both `{use.role}` and `{earlier.role}`, but a "
                f"raster can have only one role. {advice}"
            )

    def check_others(self, names: Mapping[str, str]) -> None:
        """Raise an error if any of these rasters, by role, already has a role or is in `names` twice."""
        others = [Use(name, role, name) for role, name in names.items()]
        for count, use in enumerate(others):
            self.check_unused(use)
            RasterRoles(others[:count]).check_unused(use)
