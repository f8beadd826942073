"""Part columns, which complete another column with a unit, a hemisphere, or minutes and seconds."""

import re
from dataclasses import replace

from .headers import ColumnHeader, read_header

# The suffix that diffgeo, QGIS or pandas adds to a header that occurs twice.
_REPEAT_ENDING = re.compile(r"[_.]\d$")
_SECONDS_ENDING = re.compile(r"(?i:[\W_]s)\W*$|[a-z]S$")


def with_owners(headers: list[ColumnHeader]) -> list[ColumnHeader]:
    """Return the headers with each part's `owner` set to the column that it names or is next to.

    A part with no owner, such as `Height unit` after two heights, applies to all the columns that it fits.
    """
    texts = {each.text for each in headers}
    stems = [stem if (stem := _REPEAT_ENDING.sub("", each.text)) in texts else each.text for each in headers]
    headers = [_as_part(each, headers) for each in headers]
    repeated = [stems.count(stem) > 1 for stem in stems]
    wholes = [
        at for at, each in enumerate(headers) if not each.part and not (repeated[at] and _is_bare(each))
    ]

    def owned(at: int, header: ColumnHeader) -> ColumnHeader:
        if at in wholes:
            return header
        before, after = [each for each in wholes if each < at][::-1], [each for each in wholes if each > at]
        named = [each for each in before + after if _subject(headers[each]) == _subject(header)]
        if named and (header.quantity or header.unknown) and not (repeated[at] and _is_bare(header)):
            return replace(header, owner=headers[min(named, key=lambda each: abs(each - at))].text)
        if not repeated[at]:
            return header
        for beside in (headers[each] for each in before[:1] + after[:1]):
            said = read_header("sec" if stems[at].lower() == "s" else stems[at], beside.quantity)
            part = "hemisphere" if len(said.hemisphere) == 2 else said.part
            if part and not said.unknown:
                return replace(said, text=header.text, part=part, owner=beside.text)
        return replace(header, part="", unknown=(header.text,))

    return [owned(at, each) for at, each in enumerate(headers)]


def _is_bare(header: ColumnHeader) -> bool:
    """Return whether the header names no quantity, like `Min` or `N/S`."""
    return not header.quantity or (len(header.hemisphere) == 2 and not re.search("(?i)l[aon]", header.text))


def _subject(header: ColumnHeader) -> tuple[object, ...]:
    """Return a key for the header's subject, which is equal for `Antenna ERP` and `Antenna ERP Unit`."""
    ends, marks = (header.role, header.side, header.party), header.marks - {"degrees", "dms", "filler"}
    return header.quantity, ends, header.radiated, header.datum, marks, header.unknown


def _as_part(header: ColumnHeader, headers: list[ColumnHeader]) -> ColumnHeader:
    """Return the header as a part of a coordinate, if the other headers show that it is one.

    Next to a column of latitudes, `N/S` is the hemisphere. Next to `lat_m`, `lat_s` is the seconds.
    """
    if header.quantity not in ("lat", "lon") or header.part:
        return header
    others = [each for each in headers if each is not header and each.quantity == header.quantity]
    if len(header.hemisphere) == 2:
        others = [each for each in others if _is_bare(header) or _subject(each) == _subject(header)]
        has_owner = any(len(each.hemisphere) < 2 and not each.part for each in others)
        return replace(header, part="hemisphere") if has_owner else header
    unknown = tuple(word for word in header.unknown if word != "s")
    seconds = replace(header, part="seconds", hemisphere="", unknown=unknown, unknown_notes=())
    has_minutes = any(each.part == "minutes" and _subject(each) == _subject(seconds) for each in others)
    return seconds if has_minutes and _SECONDS_ENDING.search(header.text) else header
