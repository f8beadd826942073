"""Checks that another process or run has the same terrain, so that results cannot differ unnoticed."""

import re
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..errors import DemError
from ..files.sidecars import sidecars
from .discover import files_behind
from .source import FileSource, HeightSource

FileSignatures = frozenset[tuple[str, str]]
_SAMPLE_BYTES = 16_384
# The parts of an .aux.xml file that change a raster's values or location. QGIS can also save statistics in
# that file at any time.
_VALUE_METADATA = re.compile(
    rb'<(SRS|GeoTransform|NoDataValue|Offset|Scale|UnitType|MDI key="(AREA_OR_POINT|NODATA_VALUES))[^<]*',
    re.I,
)


def signatures_of(sources: Iterable[HeightSource]) -> FileSignatures:
    """Return the name and signature of each file.

    The signature has the header, the size and a checksum of the middle of the file. A checksum of the whole
    file would take too long.
    """
    return frozenset(
        (Path(each.name).name, f"{_header(each)} {_content_signature(Path(each.name))}") for each in sources
    )


def _header(source: HeightSource) -> str:
    """Return the header as GDAL reports it, which includes the effect of world files and other sidecars."""
    if not isinstance(source, FileSource):
        return ""
    info = source.info
    # Versions of GDAL differ in the last digits, and in how they spell a CRS.
    numbers = [f"{each:.10g}" for each in (*info.transform, info.scale, info.offset, source.unit_m)]
    return f"{numbers} {info.nodata is not None and f'{info.nodata:.7g}'} {source.lattice.frame.crs.name}"


def stamps_of(given: str) -> list[tuple[str, int, int]]:
    """Return values that change when a file for the name `given`, or one of its sidecar files, changes."""
    return [
        stamp
        for file in files_behind(given)
        for stamp in ((file.name, file.stat().st_size, file.stat().st_mtime_ns), *sidecar_stamps(file))
    ]


def sidecar_stamps(raster: Path) -> Iterator[tuple[str, int, int]]:
    """Yield the raster's name, a size, and a checksum or time for each sidecar that affects its values."""
    for file in sidecars(raster, is_raster=True):
        if file.suffix in (".ovr", ".msk"):
            yield raster.name, file.stat().st_size, file.stat().st_mtime_ns
            continue
        text = file.read_bytes()
        if file.name.endswith(".aux.xml"):
            text = b"".join(found[0] for found in _VALUE_METADATA.finditer(text))
        if text:
            yield raster.name, len(text), zlib.crc32(text)


def _content_signature(file: Path) -> str:
    try:
        size = file.stat().st_size
        with file.open("rb") as stream:
            stream.seek(size // 2)
            return f"{size}:{zlib.crc32(stream.read(_SAMPLE_BYTES))}"
    except OSError:  # a GDAL dataset name, such as a member of an archive
        return ""


def check_same_files(first: FileSignatures, found: FileSignatures) -> None:
    if differing := sorted(first ^ found):
        name = differing[0][0]
        state = (
            "is new" if name not in dict(first) else "is missing" if name not in dict(found) else "differs"
        )
        raise DemError(f"The files have changed since they were first opened: '{name}' {state}.")
