"""Strict columns: those in which an unreadable cell fails its row. In other columns it is ignored.

They are the columns that the first release read. Never add to them: a table that could be computed while a
column was ignored must still be computed.
"""

import re

from ...units import FREQUENCY_UNITS_HZ, LENGTH_UNITS_M
from .headers import FORWARD_END, ColumnHeader

_UNITS = "|".join((*LENGTH_UNITS_M, *FREQUENCY_UNITS_HZ, "db[mwid]?", "[mk]?w"))
_ENDS = "tx|transmitter|rx|receiver"
_ENDS_OF_PLACES = f"{_ENDS}|from|to|start|end|(site)?[ab12]|src|source|origin|dst|dest|destination|target"
_HEIGHTS = "(mast|antenna|ant|tower)?height|mast|heightagl|agl|h|ht|hgt"


def _at(ends: str, words: str) -> str:
    return f"({ends})({words})|({words})({ends})"


# Headers in lower case, without punctuation or unit.
_OF_LINKS = "frequency|freq|kfactor|k|" + _at(_ENDS_OF_PLACES, "lat|latitude|lon|long|lng|longitude")
_OF_AN_END = f"{_HEIGHTS}|power|pwr|gain|antennagain|feederloss|cableloss"
_WITH_AN_END = _at(_ENDS, f"{_OF_AN_END}|antgain|feeder|lineloss") + "|(rx|receiver)?sens(itivity)?"
_OF_SITES = f"{_OF_AN_END}|lat|latitude|lon|long|lng|longitude"
_OF_MAPS = "radius|range|azimuth|bearing|tilt|downtilt|pattern|patternfile|msi"


def is_strict_header(header: ColumnHeader, end: str, site_end: str, is_for_map: bool = False) -> bool:
    """Return whether the first release read this header, which is about `end`.

    `site_end` is the end of the link that the sites are at. It is empty for a table of links.
    """
    name = re.split(r"[(\[]", header.text.lower())[0]
    words = [each for each in re.findall(r"[^\W_]+", name) if each not in ("in", "deg", "dd", "wgs84")]
    key = "".join(words[:-1] if len(words) > 1 and re.fullmatch(_UNITS, words[-1]) else words)
    if header.datum == "sea" or (site_end not in ("", end) and not is_for_map):
        return False
    if end and end != FORWARD_END.get(header.quantity, end):
        return False
    names = [_WITH_AN_END, _OF_LINKS * (site_end != "rx"), _OF_SITES * bool(site_end), _OF_MAPS * is_for_map]
    return bool(key and re.fullmatch("|".join(names), key))
