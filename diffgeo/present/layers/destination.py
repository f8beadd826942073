"""Where a layer's results go: to a file of their own, or back into the one that the links came from."""

from collections.abc import Hashable
from pathlib import Path
from typing import Any

from ...arrays import FloatArray
from ...errors import FileError
from ...files.atomic import CONTAINER_SUFFIXES, PathLike
from ...files.job import is_same_file, release_input
from ...files.layers import geojson, geopackage, gpx, ogr, workbooks
from ...files.layers.frames import Changes
from ...files.layers.packed import PackedLayer
from ...files.updates import check_unchanged, version_of
from ...inputs.tables.stored_results import clashing, earlier_results, reserved_fields
from . import styled_kml
from .attributes import with_named_columns
from .writing import check_layer_output, write_geopackage, write_layer


def _has_lines_outside_table(file: Path, links: Any) -> bool:
    """Such as a title. A cell may hold line breaks of its own."""

    def count(text: str) -> int:
        return sum(bool(line.strip('\ufeff\0\x1a \t,;|"')) for line in text.splitlines())

    data = file.read_bytes()
    text = data.decode("utf-16" if b"\0" in data[:100] else "utf-8", "replace")
    table = PackedLayer(links).unpacked().drop(columns=links.active_geometry_name)
    return count(text) > count(table.to_csv(index=False))


def _loss_by_rewriting(file: Path, links: Any) -> str | None:
    """What a file of a format that is written anew holds, and a layer does not."""
    suffix = file.suffix.lower()
    if suffix == ".csv" and _has_lines_outside_table(file, links):
        return "the lines that are no rows of its table, such as a title"
    if suffix in (".kml", ".kmz") and not styled_kml.is_as_written(file):
        return "its folders, styles, heights and other placemarks"
    if suffix == ".gpx" and not gpx.is_as_written(file):
        return "its waypoints, heights and times"
    if suffix == ".shp" and ogr.has_measures(file):
        return "its M values"
    return None


def _changes(links: Any, results: Any, read_as: Hashable) -> Changes:
    dropped = earlier_results(list(links.columns))
    own = [name for name in links.columns if name not in dropped]
    renamed = clashing(own, reserved_fields(results.columns))
    added = with_named_columns(results).drop(columns=[renamed.get(name, name) for name in own])
    return Changes(dropped, renamed, added, read_as)


class Destination:
    """An output, checked before the work is done. `source` is the file that `links` were read from, whole."""

    def __init__(self, path: PathLike, layer: str | None, links: Any, source: PathLike | None) -> None:
        self._file, self._layer, self._links = Path(path).expanduser(), layer, links
        self._suffix = self._file.suffix.lower()
        self._is_source = source is not None and self._is_same(Path(source).expanduser())
        if self._is_source:
            self._layer = links.attrs.get("layer")
            release_input(self._file)
        check_layer_output(self._file, self._layer)
        if self._is_source:
            self._read_as = self._version()
            self._check_nothing_is_lost()

    def _version(self) -> Hashable:
        if self._suffix == ".gpkg":
            return geopackage.layer_version(self._file, self._layer or "")
        return version_of(self._file)

    def _is_same(self, source: Path) -> bool:
        if self._suffix != source.suffix.lower():
            return False
        own = self._links.attrs.get("layer") or ""
        is_another_layer = self._suffix in CONTAINER_SUFFIXES and (self._layer or own).lower() != own.lower()
        return not is_another_layer and is_same_file(self._file, source)

    def _check_nothing_is_lost(self) -> None:
        file = self._file
        if self._suffix in (".geojson", ".json"):
            geojson.check_amendable(file, len(self._links))
        elif loss := _loss_by_rewriting(file, self._links):
            raise FileError(
                f"'{file.name}' is the input, and writing over it would lose {loss}: "
                f"write to another file, such as '{file.stem}_results{file.suffix}'."
            )

    @property
    def takes_parts(self) -> bool:
        """Whether `write_parts` can be used. Other outputs are made from the whole table of results."""
        return self._suffix == ".gpkg" and not self._is_source

    def write_parts(self, results: PackedLayer) -> None:
        """The links with their results, which are written while later ones are computed."""
        write_geopackage(results, self._file, self._layer)

    def write(self, results: Any, masts_m: FloatArray | None = None) -> None:
        """The links with their results. In their own file, only the results change if the format allows."""
        file, layer = self._file, self._layer or ""
        if not self._is_source:
            write_layer(results, file, layer=self._layer, masts_m=masts_m)
        elif self._suffix == ".gpkg":
            geopackage.amend(file, layer, _changes(self._links, results, self._read_as))
        elif self._suffix == ".xlsx":
            changes = _changes(self._links, results, self._read_as)
            workbooks.amend(file, layer, list(self._links.columns), changes)
        elif self._suffix in (".geojson", ".json"):
            geojson.amend(file, _changes(self._links, results, self._read_as))
        else:
            check_unchanged(file, self._version(), self._read_as)
            write_layer(results, file, layer=self._layer, masts_m=masts_m)
