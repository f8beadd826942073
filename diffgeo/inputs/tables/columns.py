"""Matching of a user's columns to inputs."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice

from ...errors import FileError, InputError
from ..parameters.end_inputs import END_INPUTS
from ..parameters.link_parameters import AIM, PER_LINK, base_of
from ..parameters.specs import Choice
from .column_overrides import find_column, overridden_header
from .column_parts import with_owners
from .cut_names import full_name
from .ends import ENDS, end_at_site, ends_of_links, ends_of_sites, is_named_end, return_end
from .headers import COORDINATES, FORWARD_END, ColumnHeader, read_header
from .measured_columns import MEASURED
from .strict_columns import is_strict_header
from .user_table import UserTable, quoted, text_of

# The fields that only a transmitter of a map has, by quantity.
SITE_FIELDS = {"radius": "radius_m", "name": "name"}
_RECORDED_BEAMS = {f"used_{end.beamwidth}" for end in END_INPUTS.values()}
_STARTS_WITH_A_NUMBER = re.compile(r"[\W_]*([NSEW]\s*)?\d|\+?inf|∞|flat$", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    """A column of a user's table, with its end of the link (if any) and its parsed header."""

    name: str
    end: str
    header: ColumnHeader
    is_chosen: bool = False

    @property
    def is_cut(self) -> bool:
        """Whether the header was read as the truncated name of one of diffgeo's fields."""
        return self.header.is_cut and not self.is_chosen


@dataclass
class Layout:
    """A table's columns, sorted by their meaning."""

    # The key is an input, a measurement, a value of SITE_FIELDS, or an end and a coordinate, like `tx_lat`.
    fields: dict[str, Column] = field(default_factory=dict)
    # Columns that complete another column: minutes, seconds, hemispheres, units and datums.
    parts: list[Column] = field(default_factory=list)
    unread: list[Column] = field(default_factory=list)
    # For each field that several columns match equally well, their names. Using the field is an error.
    rivals: dict[str, list[str]] = field(default_factory=dict)
    # Like `rivals`, but not an error. The field is read from its only strict column, or from none.
    tied: dict[str, list[Column]] = field(default_factory=dict)
    # The fields for which the user has said that no column is to be read.
    declined: set[str] = field(default_factory=set)
    # The declined fields that no column has a value for. For these, the user has declined the recorded value.
    declined_records: set[str] = field(default_factory=set)
    # Whether only the order of the columns tells the ends apart.
    is_by_order: bool = False
    # For a table of sites, the end of the link that the sites are at.
    site_end: str = ""
    # Whether the table gives or records a beamwidth or a pattern. Without one, a column of azimuths is often
    # only a note for the installer.
    has_antennas: bool = False

    def column(self, name: str) -> Column | None:
        """Return the column of a field, or None. Raise FileError if several columns match it."""
        if name in self.rivals:
            first, second, *_ = self.rivals[name]
            raise FileError(
                f"Both '{first}' and '{second}' could be {field_label(name)}. Choose one with `columns` "
                f'{field_label(name)}="{first}", or rename or remove one.'
            )
        return self.fields.get(name)

    def parts_of(self, column: Column, *parts: str) -> list[Column]:
        """Return the columns of these kinds that complete `column`. Later ones take precedence."""

        def belongs(part: Column) -> bool:
            header = part.header
            if header.owner:
                return header.owner == column.name
            is_same = header.quantity in (column.header.quantity, "") and part.end in (column.end, "")
            return is_same and header.radiated in (column.header.radiated, "")

        found = (each for each in self.parts if each.header.part in parts and belongs(each))
        return sorted(found, key=lambda each: (each.is_chosen, each.header.owner, each.header.quantity))


def field_label(name: str) -> str:
    """Return a field's name as it is written in `columns`."""
    return PER_LINK[name].column if name in PER_LINK else name


def layout_of(table: UserTable, site_end: str = "", is_paired: bool = False) -> Layout:
    """Return the layout of a table of links or, with `site_end`, of a table of sites at that end.

    `is_paired` means that another table has the sites at the other end.
    """
    headers = with_owners([_header_of(name, table) for name in table.own_names])
    ends, bare_end = ends_of_sites(headers, site_end, is_paired) if site_end else ends_of_links(headers)
    layout = Layout(is_by_order=not site_end and bool(bare_end) and not any(map(is_named_end, headers)))
    layout.site_end = site_end
    _apply_overrides(layout, table, site_end)
    taken = {column.name for column in (*layout.fields.values(), *layout.parts)}
    candidates: dict[str, list[Column]] = {}
    for header, end in zip(headers, ends, strict=True):
        if header.text in taken:
            continue
        column = Column(header.text, end or (header.role if header.unknown else ""), header)
        if header.owner or (header.part and not header.unknown and end is not None):
            layout.parts.append(column)
        elif end is not None and (name := field_of(column)) and _cells_match_header(table, column, name):
            candidates.setdefault(name, []).append(column)
        else:
            layout.unread.append(column)
    for name, columns in candidates.items():
        if not _is_overridden(layout, name):
            # The dock adds empty columns under the fields' standard names.
            filled = [each for each in columns if len(columns) > 1 and table.distinct_texts(each.name)]
            has_standard_name = any(each.name.lower() == field_label(name) for each in columns)
            _take_best(layout, name, filled or columns, has_standard_name)
        layout.unread += [each for each in columns if each is not layout.fields.get(name)]
    layout.declined_records = {
        name
        for name in layout.declined
        if not any(table.distinct_texts(each.name) for each in candidates.get(name, ()))
    }
    shapes = (name for end in END_INPUTS.values() for name in (end.beamwidth, end.pattern))
    beams = (layout.fields[name] for name in shapes if name in layout.fields)
    layout.has_antennas = bool(_RECORDED_BEAMS & table.results.keys()) or any(
        not table.count or table.distinct_texts(each.name) for each in beams
    )
    return layout


def _header_of(name: str, table: UserTable) -> ColumnHeader:
    """Parse a header, and restore a field's name that an export has truncated.

    In a table without results, a truncated name that is understood keeps no unit, because it may have had
    any.
    """
    header, whole = read_header(name), full_name(name, table)
    if whole and (table.results or not header.is_understood):
        header = replace(read_header(whole), text=name)
    return replace(header, is_cut=True) if whole else header


def field_of(column: Column) -> str:
    """Return the field that matches a column's header and end, or "" if there is none."""
    header = column.header
    if not header.is_understood or header.is_received_power:
        return ""
    if header.quantity in COORDINATES:
        return f"{column.end}_{header.quantity}" if column.end else ""
    if header.quantity in MEASURED:
        return header.quantity
    if header.quantity in SITE_FIELDS:
        return SITE_FIELDS[header.quantity] if column.end != "rx" else ""
    is_alternative = header.datum == "sea" or bool(header.radiated)
    rows = [
        row
        for row in PER_LINK.values()
        if row.quantity == header.quantity
        and bool(row.instead_of) == is_alternative
        and (column.end or not row.twin_of)
    ]
    if not column.end and len(rows) > 1:
        return ""
    return next((row.name for row in rows if not column.end or row.end in (column.end, "")), "")


def _cells_match_header(table: UserTable, column: Column, name: str) -> bool:
    """Return whether the cells agree with the header. `Power` may contain "solar", and `Method` "survey"."""
    row = PER_LINK.get(name)
    is_own = _has_standard_name(column, name) and column.name.lower() != "method"
    if is_own or column.header.quantity in ("name", "pattern", "polarization", "radio"):
        return True
    if column.header.unit or column.header.radiated or column.header.quantity == "azimuth":
        return True
    if column.header.quantity.endswith("_loss"):
        # A column of losses is recognized even if it contains only "TBD".
        return True
    cells = table.cells(column.name)
    if getattr(cells, "dtype", object) == float and name != "method":  # noqa: E721
        return True
    texts = table.distinct_texts(column.name)
    if isinstance(row, Choice):
        return not texts or any(map(row.is_meant_by, texts))
    return not texts or any(map(looks_like_a_number, texts))


def has_only_words(table: UserTable, column: Column) -> bool:
    """Return whether this is a column of losses with no numbers in it.

    Earlier releases treated such a column as notes, so it must not fail any row.
    """
    header = column.header
    if not header.quantity.endswith("_loss") or header.unit or table.plain_numbers(column.name) is not None:
        return False
    is_ours = any(
        _has_standard_name(column, name) for name, row in PER_LINK.items() if row.quantity == header.quantity
    )
    return not is_ours and not any(map(looks_like_a_number, table.distinct_texts(column.name)))


def looks_like_a_number(text: str) -> bool:
    return bool(_STARTS_WITH_A_NUMBER.match(text))


def has_numbers(table: UserTable, name: str) -> bool:
    """Return whether any of the column's first 1,000 filled cells starts with a number."""
    return any(map(looks_like_a_number, islice(filter(None, map(text_of, table.cells(name))), 1000)))


def _has_standard_name(column: Column, name: str) -> bool:
    """Return whether the column has the name that diffgeo gives to the field `name`."""
    own_names = (PER_LINK[name].column, PER_LINK[name].short) if name in PER_LINK else (name, name[3:])
    return column.name.lower() in own_names or column.is_cut


def _take_best(layout: Layout, name: str, columns: list[Column], has_standard_name: bool) -> None:
    def rank(column: Column) -> tuple[bool, ...]:
        header = column.header
        if name in MEASURED:
            # Between `RSSI A` and `RSSI B`, only the user can choose.
            return (column.name.lower() == name,)
        return (
            "drawn" not in header.marks,
            column.name.lower() == field_label(name),
            not header.unknown_notes,
            # Prefer `lat` to `tx_lat` in a table of sites, and the link's frequency to that of one end.
            not (header.role or header.side or header.party),
            column.end != "rx" and header.role != "rx" and header.side not in ("rx", "2"),
            header.is_of_antenna,
            "dms" not in header.marks,
        )

    best = [each for each in columns if rank(each) == max(map(rank, columns))]
    strict = [each for each in columns if is_strict_header(each.header, each.end, layout.site_end)]
    is_needed = name in MEASURED or (best[0].header.quantity in COORDINATES and len(strict) != 1)
    if len(best) == 1 or name == "name":
        layout.fields[name] = best[0]
    elif is_needed or (len(strict) > 1 and not has_standard_name):
        layout.fields[name], layout.rivals[name] = best[0], [each.name for each in best]
    else:
        layout.tied[name] = best
        if len(strict) == 1:
            layout.fields[name] = strict[0]


def _is_overridden(layout: Layout, name: str) -> bool:
    """Return whether the user has chosen or declined a column for the field, or chosen its other form."""
    said = {each for each, column in layout.fields.items() if column.is_chosen}
    return name in layout.declined or base_of(name) in {base_of(each) for each in said}


def _apply_overrides(layout: Layout, table: UserTable, site_end: str) -> None:
    for text, wanted in table.chosen.items():
        said = read_header(text)
        usual_end = FORWARD_END.get(said.quantity) or end_at_site(said, site_end)
        end = return_end(said) or said.role or (said.side if said.side in ENDS else usual_end)
        if site_end and said.quantity in COORDINATES:
            end = site_end
        name = field_of(Column(text, end, said))
        if said.quantity in COORDINATES and not end:
            # This override was meant for a table of sites, before the sites were paired.
            continue
        if not name or said.unknown_notes:
            raise InputError(
                f"`columns`: '{text}' is not a field. Use one such as tx_lat, tx_lat_dir, frequency_ghz, "
                "tx_height_ft, rx_height_amsl_m, tx_power_w, eirp_dbm or measured_dbm."
            )
        if not wanted:
            layout.declined |= set() if said.part else {name}
            continue
        found = find_column(wanted, end, table.own_names)
        if found is None:
            raise InputError(
                f"`columns`: there is no column '{wanted}'. The table has only {quoted(table.own_names)}."
            )
        column = Column(found, end, overridden_header(said, found), is_chosen=True)
        if said.part:
            layout.parts.append(column)
        else:
            layout.fields[name] = column


def has_ends(layout: Layout, ends: Iterable[str]) -> bool:
    """Return whether the columns give a position for each of these ends."""
    return all(position_fields(layout, end) for end in ends)


def position_fields(layout: Layout, end: str, prefer_projected: bool = False) -> list[str]:
    """Return the fields that give an end's position: two, one with both coordinates, or none."""
    ways = [
        [f"{end}_{each}" for each in way] for way in (("lat", "lon"), ("lat_lon",), ("lon_lat",), ("y", "x"))
    ]
    complete = [way for way in ways if all(name in layout.fields for name in way)]

    def rank(way: list[str]) -> tuple[bool, bool]:
        is_chosen = any(layout.fields[name].is_chosen for name in way)
        return is_chosen, prefer_projected and way == ways[-1]

    return max(complete, key=rank, default=[])


def input_columns(layout: Layout, with_aim: bool = False) -> Mapping[str, Column]:
    """Return the column of each input that can differ between links.

    Azimuths and tilts are included only if the table describes antennas, or if `with_aim` is set.
    """
    idle = () if with_aim or layout.has_antennas else AIM
    return {name: column for name in PER_LINK if name not in idle and (column := layout.column(name))}
