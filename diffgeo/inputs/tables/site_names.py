"""Which column holds the names of sites, in their own table or at one end of their links."""

import re
from collections.abc import Sequence

from .headers import read_header
from .user_table import UserTable

# Headers that are used when there is no column of names.
_LIKE_A_NAME = re.compile(
    r"(site|tower|station|ap|customer|sector)?[\W_]*(id|code)?|label|title", re.IGNORECASE
)


def name_column_in(columns: Sequence[str]) -> str | None:
    """A plain `Name` comes first, then `Site` or `ID`, and last a header such as `Cell Name`."""
    named = [each for each in map(read_header, columns) if each.quantity == "name"]
    plain = sorted(
        (each.text for each in named if each.is_understood), key=lambda name: name.lower() != "name"
    )
    return next(
        iter([*plain, *filter(_LIKE_A_NAME.fullmatch, columns), *(each.text for each in named)]), None
    )


def names_in(table: UserTable, column: str | None) -> list[str]:
    """Each row's; all empty with no column."""
    if column is None:
        return [""] * table.count
    # A data frame's whole numbers come as floats.
    return [re.sub(r"^(\d+)\.0$", r"\1", text) for text in table.texts(column)]


def name_column_at(columns: Sequence[str], end: str) -> str | None:
    """Of links, whose sites' columns have the end before them."""
    of_site = {each[3:]: each for each in columns if each.lower().startswith(f"{end}_")}
    return of_site.get(name_column_in(list(of_site)) or "")
