"""Column names as people write them."""

import re

from ..units import FREQUENCY_UNITS_HZ, LENGTH_UNITS_M

LATITUDE = ("lat", "latitude")
LONGITUDE = ("lon", "long", "lng", "longitude")
_UNITS = {*LENGTH_UNITS_M, *FREQUENCY_UNITS_HZ, "dbm", "dbw", "w", "mw", "kw", "db", "dbi", "dbd"}
_FILLER = {"in", "deg", "degrees", "dd", "dms", "wgs84", "asl", "amsl", "msl"}


def split_header(header: str) -> tuple[str, str]:
    """`Tx Height (ft)` as ("txheight", "ft"): the name without case or punctuation, and its unit if any."""
    spaced = re.sub(r"(?i)(?<=[a-z])([kmg]hz|dbm)$", r" \1", header.strip())
    spaced = re.sub(r"(?<=[a-z])(M|Km|Ft|Mi|Feet|Miles|Meters|Metres)$", r" \1", spaced)
    # A note in brackets is no part of the name, but it may hold the unit.
    name, *note = re.split(r"[(\[]", spaced.lower(), maxsplit=1)
    words, noted = (
        [word for word in re.findall(r"[^\W_]+", text) if word not in _FILLER]
        for text in (name, "".join(note))
    )
    unit = next((word for word in noted if word in _UNITS), "")
    if not unit and len(words) > 1 and words[-1] in _UNITS:
        unit = words.pop()
    elif not unit and len(words) > 2 and words[-1] == "agl" and words[-2] in _UNITS:
        unit = words.pop(-2)
    # A mast height above sea level is not a mast height.
    sea_level = "asl" if re.search(r"(?<![a-z])(a?msl|asl|sea)(?![a-z])", header.lower()) else ""
    return "".join(words) + sea_level, unit
