"""The user's own word on what the columns are: `columns`, and its like in Python and QGIS."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from ...errors import InputError
from ...files.tables import numbered_column
from ..parameters.link_parameters import PER_LINK, deciding_end
from .ends import ENDS, return_end
from .headers import PLACES, ColumnHeader, read_header
from .measured_columns import MEASURED
from .user_table import UserTable, quoted

_OF_BOTH_ENDS = {row.quantity for row in PER_LINK.values() if not row.end}


def chosen_pairs(texts: Iterable[str]) -> Iterator[tuple[str, str]]:
    """The field and the header of each text like `tx_height_m=Mast A`."""
    for text in texts:
        name, is_pair, header = text.partition("=")
        if not is_pair:
            raise InputError(f"`columns`: '{text}' names no header: write it like tx_height_m=\"Mast A\".")
        yield name.strip(), header.strip().strip('"')


def parse_chosen(texts: Iterable[str]) -> dict[str, str]:
    """Such texts as the headers by field, in the order in which each field was last given."""
    chosen: dict[str, str] = {}
    for name, header in chosen_pairs(texts):
        chosen.pop(name, None)
        chosen[name] = header
    return chosen


def split_chosen(text: str) -> list[str]:
    """Pairs that stand on lines of their own, or between semicolons."""
    return [each for each in re.split(r"\n|;(?=[^;\n]*=)", text or "") if each.strip()]


def end_of_field(field: ColumnHeader) -> str:
    """The end whose site decides a field; nothing if each end has its own, as with `height_m` or `lat`."""
    rows = (row for row in PER_LINK.values() if row.quantity == field.quantity and not row.twin_of)
    ends = {deciding_end(row.name) for row in rows}
    return return_end(field) or field.role or (ends.pop() if len(ends) == 1 else "")


def overrides_at(table: UserTable, end: str, other: UserTable | None) -> dict[str, str]:
    """Of the user's overrides for two tables of sites, those for the one at this end, with its own headers.

    A header that both tables have counts in the table whose end the field belongs to. The other table then
    gives no value for that field.
    """

    def column_in(sites: UserTable | None, at: str, wanted: str) -> str | None:
        names = sites.own_names if sites and wanted else []
        return chosen_name(wanted, at, names) or chosen_name(wanted.removeprefix(f"{at}_"), at, names)

    overrides = {}
    for field, wanted in table.chosen.items():
        header, owner = read_header(field), end_of_field(read_header(field))
        here, there = column_in(table, end, wanted), column_in(other, "rx" if end == "tx" else "tx", wanted)
        if wanted and not (here or there):
            names = dict.fromkeys([*table.own_names, *(other.own_names if other else ())])
            raise InputError(
                f"`columns`: there is no column '{wanted}', only {quoted(names) if names else 'shapes'}."
            )
        if other is None or not owner:
            if (here or not wanted) and (end == "tx" or header.quantity != "radius"):
                overrides[field] = here or ""
        elif header.quantity in (*PLACES, "name"):
            if owner == end and here:
                overrides["name" if header.quantity == "name" else field] = here
        else:
            is_read = here and (owner == end or not there)
            needs_end = owner != end and not header.role and header.quantity not in _OF_BOTH_ENDS
            overrides[f"{owner}_{field}" if needs_end else field] = (here or "") if is_read else ""
    return overrides


def chosen_name(wanted: str, end: str, names: Sequence[str]) -> str | None:
    """The column that a user means, in any letter case, and with the prefix that pairing gives it."""
    # A row of units adds its own to a header.
    by_key = {name.rpartition(" (")[0].casefold(): name for name in names if " (" in name}
    by_key |= {name.casefold(): name for name in names} | {name: name for name in names}
    # The columns of a file with no header are called by their numbers.
    own = [wanted, numbered_column(wanted)]
    spellings = [*own, *(f"{each}_{name}" for name in own for each in ([end] if end else ENDS))]
    return next((by_key[key] for text in spellings for key in (text, text.casefold()) if key in by_key), None)


def as_chosen(said: ColumnHeader, name: str) -> ColumnHeader:
    """The field's word overrules the header's, which fills in only what the field leaves open."""
    own = read_header(name, said.quantity)
    # A field under its usual name is named, not described: `tx_height_m="Mast (ft)"` is still in feet.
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
