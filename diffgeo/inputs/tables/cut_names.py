"""Recovery of headers that an export to a Shapefile has truncated to ten characters."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

from ...errors import DiffgeoError
from ...files.shapefile import SHAPEFILE_LETTERS, names_as_cut
from ..parameters.link_parameters import PER_LINK
from ..parameters.specs import Choice, Input, Quantity
from .ends import ENDS
from .headers import ColumnHeader, read_header
from .user_table import UserTable
from .vocabulary import VOCABULARY

# The truncated names of a link's input columns. These are read whatever their cells contain.
_OF_LINKS = {
    cut: whole for whole, cut in names_as_cut(row.column for row in PER_LINK.values()).items() if cut != whole
}
_QUANTITIES = {row.quantity for row in PER_LINK.values()}
_WORDS = [
    word
    for word, meanings in VOCABULARY.items()
    if any(kind == "quantity" and value in _QUANTITIES for kind, value in meanings)
]
_NUMBERED = re.compile(r"(.{8})(_\d|\d\d)")


def _cut_names_of_sites() -> dict[str, tuple[str, Input]]:
    """Return the truncated names of a site's columns, with and without the `tx_` or `rx_` of a pair.

    Names that match more than one input are omitted.
    """
    found: dict[str, dict[str, Input]] = defaultdict(dict)
    for row in PER_LINK.values():
        bare = row.short if row.name == "method" else row.column.removeprefix(f"{row.end}_")
        for prefix in ("", *(f"{end}_" for end in ENDS)):
            # The sites may have been exported before they were paired, or after.
            for cut in ((prefix + bare)[:SHAPEFILE_LETTERS], prefix + bare[:SHAPEFILE_LETTERS]):
                found[cut][prefix + bare] = row
    return {cut: wholes.popitem() for cut, wholes in found.items() if len(wholes) == 1 and cut not in wholes}


_OF_SITES = _cut_names_of_sites()


def could_be(text: str, row: Input) -> bool:
    """Return whether a cell is a possible value of an input. Any height is, since it may be in feet."""
    if isinstance(row, Choice):
        return row.is_meant_by(text)
    with suppress(DiffgeoError, ValueError):
        if isinstance(row, Quantity):
            value = row.parse(text)
            return row.quantity == "height" or row.low <= value <= row.high
    return False


def full_name(name: str, table: UserTable) -> str:
    """Return diffgeo's column name that an export would truncate to `name`, or "" unless exactly one fits."""
    if name.lower() in _OF_LINKS or name.lower() not in _OF_SITES:
        return _OF_LINKS.get(name.lower(), "")
    # `tx_surface` could also be a column that the user added to the sites, with values such as "gravel".
    (whole, row), texts = _OF_SITES[name.lower()], table.distinct_texts(name)
    return whole if not texts or any(could_be(text, row) for text in texts) else ""


def possible_headers(name: str, table: UserTable) -> list[ColumnHeader]:
    """Return the input headers that start with `name`, if the table may have been a Shapefile."""
    if any(len(each) > SHAPEFILE_LETTERS for each in table.own_names):
        return []
    if numbered := _NUMBERED.fullmatch(name):
        # GDAL numbers a column whose first ten characters are the same as those of another column.
        namesakes = (each for each in table.own_names if each != name and each.startswith(numbered[1]))
        name = next(namesakes, name)
    return _completed(name) if len(name) == SHAPEFILE_LETTERS else []


@lru_cache(maxsize=1024)
def _completed(name: str) -> list[ColumnHeader]:
    def texts() -> Iterator[str]:
        header = read_header(name)
        if header.marks & {"antenna", "return"} and not (header.quantity or header.unknown):
            yield from (f"{name} {word}" for word in _WORDS)
        for token in re.finditer(r"[A-Z]?[a-z]+|[A-Z]+", name):
            start = re.sub(r"[\W_]", "", name[token.start() :]).lower()
            longer = (word for word in _WORDS if word.startswith(start) and len(word) > len(start) > 1)
            yield from (f"{name[: token.start()]} {word}" for word in longer)

    return [header for header in map(read_header, texts()) if header.is_understood]
