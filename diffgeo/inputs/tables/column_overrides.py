"""Column overrides: the headers that the user assigns to fields with `columns`."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from ...errors import InputError
from ...files.tables import numbered_column
from ..parameters.link_parameters import PER_LINK, deciding_end
from .ends import ENDS, return_end
from .headers import COORDINATES, ColumnHeader, read_header
from .measured_columns import MEASURED
from .user_table import UserTable, quoted

_LINK_QUANTITIES = {row.quantity for row in PER_LINK.values() if not row.end}


def override_pairs(texts: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Yield the field and the header of each text such as `tx_height_m=Mast A`."""
    for text in texts:
        name, is_pair, header = text.partition("=")
        if not is_pair:
            raise InputError(f"`columns`: '{text}' names no header. Write it like tx_height_m=\"Mast A\".")
        yield name.strip(), header.strip().strip('"')


def parse_overrides(texts: Iterable[str]) -> dict[str, str]:
    """Return the header for each field, in the order in which each field was last given."""
    chosen: dict[str, str] = {}
    for name, header in override_pairs(texts):
        chosen.pop(name, None)
        chosen[name] = header
    return chosen


def split_overrides(text: str) -> list[str]:
    """Split a text into `field=header` pairs, which are separated by line breaks or semicolons."""
    return [each for each in re.split(r"\n|;(?=[^;\n]*=)", text or "") if each.strip()]


def end_of_field(field: ColumnHeader) -> str:
    """Return the end whose site gives a field, or "" if both ends have it, as with `height_m` or `lat`."""
    rows = (row for row in PER_LINK.values() if row.quantity == field.quantity and not row.twin_of)
    ends = {deciding_end(row.name) for row in rows}
    return return_end(field) or field.role or (ends.pop() if len(ends) == 1 else "")


def overrides_at(table: UserTable, end: str, other: UserTable | None) -> dict[str, str]:
    """Return the overrides that apply to the table of sites at `end`, with that table's headers.

    The user gives one set of overrides for both tables. If both tables have a header, it is read from the
    table at the end that the field belongs to. The other table then gives no value for that field.
    """

    def column_in(sites: UserTable | None, at: str, wanted: str) -> str | None:
        names = sites.own_names if sites and wanted else []
        return find_column(wanted, at, names) or find_column(wanted.removeprefix(f"{at}_"), at, names)

    overrides = {}
    for field, wanted in table.chosen.items():
        header, owner = read_header(field), end_of_field(read_header(field))
        here, there = column_in(table, end, wanted), column_in(other, "rx" if end == "tx" else "tx", wanted)
        if wanted and not (here or there):
            names = dict.fromkeys([*table.own_names, *(other.own_names if other else ())])
            raise InputError(
                f"`columns`: there is no column '{wanted}'. "
                f"The table has only {quoted(names) if names else 'geometries'}."
            )
        if other is None or not owner:
            if (here or not wanted) and (end == "tx" or header.quantity != "radius"):
                overrides[field] = here or ""
        elif header.quantity in (*COORDINATES, "name"):
            if owner == end and here:
                overrides["name" if header.quantity == "name" else field] = here
        else:
            is_read = here and (owner == end or not there)
            needs_end = owner != end and not header.role and header.quantity not in _LINK_QUANTITIES
            overrides[f"{owner}_{field}" if needs_end else field] = (here or "") if is_read else ""
    return overrides


def with_own_overrides(table: UserTable, *others: UserTable | None) -> UserTable:
    """Return a table without the column overrides whose header is only in one of the other tables."""

    def has(own: UserTable | None, header: str) -> bool:
        return bool(own and find_column(header, "", own.own_names))

    chosen = {
        field: header
        for field, header in table.chosen.items()
        if has(table, header) or not any(has(each, header) for each in others)
    }
    return replace(table, chosen=chosen)


def find_column(wanted: str, end: str, names: Sequence[str]) -> str | None:
    """Return the column that `wanted` refers to, in any letter case, with or without `tx_` or `rx_`."""
    # A row of units below the header has added "(unit)" to the name.
    by_key = {name.rpartition(" (")[0].casefold(): name for name in names if " (" in name}
    by_key |= {name.casefold(): name for name in names} | {name: name for name in names}
    # In a file with no header, the columns are named by their numbers.
    own = [wanted, numbered_column(wanted)]
    spellings = [*own, *(f"{each}_{name}" for name in own for each in ([end] if end else ENDS))]
    return next((by_key[key] for text in spellings for key in (text, text.casefold()) if key in by_key), None)


def overridden_header(said: ColumnHeader, name: str) -> ColumnHeader:
    """Combine a field with the header assigned to it. The header supplies only what the field leaves open."""
    own = read_header(name, said.quantity)
    # A field's standard name does not fix the unit, so `tx_height_m="Mast (ft)"` is still in feet.
    is_usual = any(said.text.lower() == row.column for row in (PER_LINK | MEASURED).values())
    return replace(
        said,
        text=name,
        unit=(own.unit or said.unit) if is_usual else (said.unit or own.unit),
        datum=said.datum or (own.datum if own.datum == "ground" else ""),
        hemisphere=said.hemisphere or own.hemisphere,
        crs=said.crs or own.crs,
        radiated=(own.radiated or said.radiated) if is_usual or said.radiated else "",
    )
