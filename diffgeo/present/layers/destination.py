"""Writing a layer's results, either to a new file or back into the input file."""

from collections.abc import Hashable
from pathlib import Path
from typing import TYPE_CHECKING

from ...arrays import FloatArray
from ...errors import FileError
from ...files.atomic import CONTAINER_SUFFIXES, PathLike
from ...files.job import is_same_file, release_input
from ...files.layers import geojson, geopackage, gpx, ogr, workbooks
from ...files.layers.frames import Changes
from ...files.layers.packed import PackedLayer
from ...files.updates import check_unchanged, version_of
from ...inputs.tables.stored_results import earlier_results, names_for_clashes, reserved_fields
from . import styled_kml
from .attributes import with_named_messages_in_layer
from .writing import check_layer_output, write_geopackage, write_layer

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


def _has_lines_outside_table(file: Path, links: "GeoDataFrame") -> bool:
    """Return whether a CSV file has extra lines, such as a title. Cells may contain line breaks."""

    def count(text: str) -> int:
        return sum(bool(line.strip('\ufeff\0\x1a \t,;|"')) for line in text.splitlines())

    data = file.read_bytes()
    text = data.decode("utf-16" if b"\0" in data[:100] else "utf-8", "replace")
    table = PackedLayer(links).unpacked().drop(columns=links.active_geometry_name)
    return count(text) > count(table.to_csv(index=False))


def _lost_by_rewriting(file: Path, links: "GeoDataFrame") -> str | None:
    """Describe what the file would lose if it were rewritten from the layer, or return None."""
    suffix = file.suffix.lower()
    if suffix == ".csv" and _has_lines_outside_table(file, links):
        return "the lines that are not rows of its table, such as a title"
    if suffix in (".kml", ".kmz") and not styled_kml.is_as_written(file):
        return "its folders, styles, heights and other placemarks"
    if suffix == ".gpx" and not gpx.is_as_written(file):
        return "its waypoints, heights and times"
    if suffix == ".shp" and ogr.has_measures(file):
        return "its M values"
    return None


def _changes(links: "GeoDataFrame", results: "GeoDataFrame", version_read: Hashable) -> Changes:
    dropped = earlier_results(list(links.columns))
    user_columns = [name for name in links.columns if name not in dropped]
    renamed = names_for_clashes(user_columns, reserved_fields(results.columns))
    added = with_named_messages_in_layer(results).drop(
        columns=[renamed.get(name, name) for name in user_columns]
    )
    return Changes(dropped, renamed, added, version_read)


class Destination:
    """An output file that is checked before the computation starts.

    `source` is the input file, if `links` is a complete layer of it.
    """

    def __init__(
        self, path: PathLike, layer: str | None, links: "GeoDataFrame", source: PathLike | None
    ) -> None:
        self._file, self._layer, self._links = Path(path).expanduser(), layer, links
        self._suffix = self._file.suffix.lower()
        self._is_source = source is not None and self._is_same(Path(source).expanduser())
        if self._is_source:
            self._layer = links.attrs.get("layer")
            release_input(self._file)
        check_layer_output(self._file, self._layer)
        if self._is_source:
            self._version_read = self._version()
            self._check_nothing_is_lost()

    def _version(self) -> Hashable:
        if self._suffix == ".gpkg":
            return geopackage.layer_version(self._file, self._layer or "")
        return version_of(self._file)

    def _is_same(self, source: Path) -> bool:
        if self._suffix != source.suffix.lower():
            return False
        source_layer = self._links.attrs.get("layer") or ""
        is_another_layer = (
            self._suffix in CONTAINER_SUFFIXES
            and (self._layer or source_layer).lower() != source_layer.lower()
        )
        return not is_another_layer and is_same_file(self._file, source)

    def _check_nothing_is_lost(self) -> None:
        file = self._file
        if self._suffix in (".geojson", ".json"):
            geojson.check_amendable(file, len(self._links))
        elif loss := _lost_by_rewriting(file, self._links):
            raise FileError(
                f"'{file.name}' is the input file, and overwriting it would lose {loss}. "
                f"Write to another file, such as '{file.stem}_results{file.suffix}'."
            )

    @property
    def takes_parts(self) -> bool:
        """Whether `write_parts` can be used. Other outputs need the complete table of results."""
        return self._suffix == ".gpkg" and not self._is_source

    def write_parts(self, results: PackedLayer) -> None:
        """Write the links with their results. Each part is written while later parts are computed."""
        write_geopackage(results, self._file, self._layer)

    def write(self, results: "GeoDataFrame", heights_m: FloatArray | None = None) -> None:
        """Write the links with their results. In the input file, change only the results if possible."""
        file, layer = self._file, self._layer or ""
        if not self._is_source:
            write_layer(results, file, layer=self._layer, heights_m=heights_m)
        elif self._suffix == ".gpkg":
            geopackage.amend(file, layer, _changes(self._links, results, self._version_read))
        elif self._suffix == ".xlsx":
            changes = _changes(self._links, results, self._version_read)
            workbooks.amend(file, layer, list(self._links.columns), changes)
        elif self._suffix in (".geojson", ".json"):
            geojson.amend(file, _changes(self._links, results, self._version_read))
        else:
            check_unchanged(file, self._version(), self._version_read)
            write_layer(results, file, layer=self._layer, heights_m=heights_m)
