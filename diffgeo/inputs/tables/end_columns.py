"""The columns that describe a link's ends or a site's position, for front ends that edit them."""

from typing import Any

from ...errors import DiffgeoError, FileError, InputError
from ...terrain.frame import frame_of
from ...terrain.site import Site
from ..parameters.link_parameters import ANTENNA_GROUPS, PER_LINK
from .cells import CellReader, reader_of
from .columns import input_columns, layout_of, position_fields
from .ends import ENDS, OTHER_END
from .headers import COORDINATES, IN_DEGREES, read_header
from .positions import angle_parts, coordinates
from .site_names import name_column_at
from .user_table import UserTable
from .vocabulary import words_of


class PositionColumns:
    """The coordinate columns of a table of links or, with `site_end`, of a table of sites."""

    def __init__(self, table: UserTable, site_end: str = "") -> None:
        self._reader = reader_of(table, site_end)
        layout = self._layout = self._reader.layout
        self._columns = {
            end: [layout.fields[name] for name in position_fields(layout, end)]
            for end in ((site_end,) if site_end else ENDS)
        }
        self.ends = list(self._columns) if all(self._columns.values()) else []

    @property
    def names(self) -> set[str]:
        """The names of all coordinate columns, including those that are not read."""
        return {name for end in self.ends for name in self.names_of(end, with_unused=True)}

    def names_of(self, end: str, with_unused: bool = False) -> set[str]:
        columns = self._columns[end]
        if with_unused:
            places = (each for each in self._layout.fields.values() if each.header.quantity in COORDINATES)
            columns = [each for each in places if each.end == end]
        return {each.name for column in columns for each in (column, *angle_parts(self._reader, column))}

    def read(self, end: str) -> list[Site | str]:
        """Return each row's position at this end, or the reason why it has none."""
        reader = self._reader.with_new_findings()
        try:
            degrees = coordinates(reader, "", (end,))
        except DiffgeoError:
            return [
                "The columns are not in degrees. Move the feature on the map instead."
            ] * reader.table.count
        return [_site(reader, row, *place) for row, place in enumerate(degrees.tolist())]

    def cells(self, end: str, site: Site) -> dict[str, Any]:
        """Return the value to store in each column for this position, in decimal degrees."""
        columns, cells = self._columns[end], dict.fromkeys(self.names_of(end))
        if columns[0].header.quantity not in IN_DEGREES and not self._are_degrees(end):
            raise FileError("The columns are not in degrees.")
        crs = columns[0].header.crs or columns[-1].header.crs or "EPSG:4326"
        lon, lat = (round(float(each), 9) for each in frame_of(crs).from_wgs84(site.lon, site.lat))
        pairs = {"lat_lon": f"{lat}, {lon}", "lon_lat": f"{lon}, {lat}"}
        for column in columns:
            header = column.header
            degrees = lat if header.quantity in ("lat", "y") else lon
            signed = -degrees if header.hemisphere in ("S", "W") else degrees
            cells[column.name] = pairs.get(header.quantity, signed)
        return cells

    def _are_degrees(self, end: str) -> bool:
        return any(isinstance(each, Site) for each in self.read(end))


def _site(reader: CellReader, row: int, lat: float, lon: float) -> Site | str:
    try:
        return reader.found.errors.get(row) or Site(lat=lat, lon=lon)
    except InputError as error:
        return str(error)


def opposite_end_columns(table: UserTable, of_inputs: bool = False) -> dict[str, str]:
    """Map each column about one end to the matching column for the other end.

    With `of_inputs`, only the columns of inputs are mapped. Otherwise, only the other columns are. For a
    column that came from a paired site, the matching column may not exist yet.
    """
    layout = layout_of(table)
    # An azimuth may be an input at one end, and only a note for the installer at the other.
    inputs = {
        each.name
        for name, each in input_columns(layout).items()
        if PER_LINK[name].group not in ANTENNA_GROUPS
    }
    by_rest: dict[tuple[str, ...], dict[str, str]] = {}
    for name in table.own_names:
        if found := _end_and_rest(name):
            by_rest.setdefault(found[1], {}).setdefault(found[0], name)
    for name, column in layout.fields.items():
        if column.header.quantity in COORDINATES and name[:2] in ENDS:
            by_rest.setdefault(("place", name[3:]), {})[name[:2]] = column.name
    has_sites = any(name_column_at(table.own_names, end) for end in ENDS)
    twins = {}
    for ends in by_rest.values():
        if sum(name in inputs for name in ends.values()) != (2 if of_inputs else 0):
            continue
        for end, name in ends.items():
            if OTHER_END[end] in ends:
                twins[name] = ends[OTHER_END[end]]
            elif has_sites and name.startswith(f"{end}_"):
                twins[name] = OTHER_END[end] + name[2:]
    return twins


def _end_and_rest(name: str) -> tuple[str, tuple[str, ...]] | None:
    """Return a header's end and its other words. `Site A` names an end, but `valid_from` does not."""
    header, words = read_header(name), words_of(name)
    is_plain = not header.unknown and ("other" not in header.marks or "id" in (each.text for each in words))
    kinds = ("role", "side", "party") if is_plain else ("role",)
    for place, word in enumerate(words):
        for each in word.meanings:
            if each.kind in kinds and each.value in ENDS:
                return each.value, tuple(other.text for other in (*words[:place], *words[place + 1 :]))
    return None
