"""The columns that contain names of sites, in a table of sites or in a table of links."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from .ends import ENDS, ends_of_links
from .headers import read_header
from .user_table import UserTable

# Headers that are used when there is no column of names.
_LIKE_A_NAME = re.compile(
    r"(site|tower|station|ap|customer|sector)?[\W_]*(id|code)?|label|title", re.IGNORECASE
)
_LINK_NAME = re.compile(r"(link|hop|path)[\W_]*(name|id|no)?", re.IGNORECASE)


class LinkNames(NamedTuple):
    """The names of a link and of its two sites. Each is empty if the table does not give it."""

    link: str
    tx: str
    rx: str

    @property
    def title(self) -> str:
        """A title such as `Hop 1`, `Hill to Farm` or `Hop 1 (Hill to Farm)`."""
        sites = f"{self.tx or 'a point'} to {self.rx or 'a point'}" if self.tx or self.rx else ""
        return f"{self.link} ({sites})" if self.link and sites else self.link or sites


def name_column_in(columns: Sequence[str]) -> str | None:
    """Return the column of names: `Name` if possible, then `Site` or `ID`, then one like `Cell Name`."""
    named = [each for each in map(read_header, columns) if each.quantity == "name"]
    plain = sorted(
        (each.text for each in named if each.is_understood), key=lambda name: name.lower() != "name"
    )
    return next(
        iter([*plain, *filter(_LIKE_A_NAME.fullmatch, columns), *(each.text for each in named)]), None
    )


def names_in(table: UserTable, column: str | None) -> list[str]:
    """Return each row's name. All names are empty if `column` is None."""
    if column is None:
        return [""] * table.count
    # A data frame gives whole numbers as floats.
    return [re.sub(r"^(\d+)\.0$", r"\1", text) for text in table.texts(column)]


def name_column_at(columns: Sequence[str], end: str) -> str | None:
    """Return the column of site names at one end of a table of links, which has the prefix `tx_` or `rx_`."""
    of_site = {each[3:]: each for each in columns if each.lower().startswith(f"{end}_")}
    return of_site.get(name_column_in(list(of_site)) or "")


def link_names(table: UserTable) -> list[LinkNames]:
    """Return each row's names, from columns such as `name`, `tx_name`, `Hop`, `Site A` and `To`."""
    filled = [name for name in table.own_names if any(table.texts(name))]
    headers = list(map(read_header, filled))
    plain = [
        (each.text, end or "")
        for each, end in zip(headers, ends_of_links(headers)[0], strict=True)
        if each.quantity in ("", "name")
        and not (each.unknown or each.unit or each.marks - {"filler", "tower"})
    ]
    of_sites = [
        name_column_at(filled, at) or next((name for name, end in plain if end == at), None) for at in ENDS
    ]
    others = [name for name in filled if name not in of_sites]
    own = next((name for name in others if name.lower() == "name" or _LINK_NAME.fullmatch(name)), None)
    return list(map(LinkNames, *(names_in(table, column) for column in (own, *of_sites))))
