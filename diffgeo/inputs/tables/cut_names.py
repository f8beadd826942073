"""What a header may have been before an export to a Shapefile cut it to ten letters."""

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

# The cut names of a link's own columns. They are read whatever their cells hold.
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
    """A site's columns, and the same behind the `tx_` or `rx_` of a pair, where only one input fits."""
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
    """Whether a cell is a possible value of an input. A height may be too high only because it is in feet."""
    if isinstance(row, Choice):
        return row.is_meant_by(text)
    with suppress(DiffgeoError, ValueError):
        if isinstance(row, Quantity):
            value = row.parse(text)
            return row.quantity == "height" or row.low <= value <= row.high
    return False


def whole_name(name: str, table: UserTable) -> str:
    """The name of diffgeo's that an export would cut to this one; empty if there is none, or several."""
    if name.lower() in _OF_LINKS or name.lower() not in _OF_SITES:
        return _OF_LINKS.get(name.lower(), "")
    # `tx_surface` may as well be a site's own column, which says "gravel".
    (whole, row), texts = _OF_SITES[name.lower()], table.distinct_texts(name)
    return whole if not texts or any(could_be(text, row) for text in texts) else ""


def possible_headers(name: str, table: UserTable) -> list[ColumnHeader]:
    """The headers of inputs that begin as this one does, if the table may have been a Shapefile."""
    if any(len(each) > SHAPEFILE_LETTERS for each in table.own_names):
        return []
    if numbered := _NUMBERED.fullmatch(name):
        # GDAL numbers a column whose first ten letters are another's.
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
