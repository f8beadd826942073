"""A profile's column of radio-climatic zones."""

import re
import unicodedata
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .sheets import ProfileTable

_HEADER = re.compile(r"(radio)?(clim\w*|met\w*)?zones?(code|type)?")
# In words, by the letters of ITU-R P.1812, and by the numbers of its validation profiles.
_ZONES = {
    **dict.fromkeys(("sea", "b", "1"), "sea"),
    **dict.fromkeys(("coastal", "coastalland", "coast", "a1", "3"), "coastal"),
    **dict.fromkeys(("inland", "land", "a2", "4"), "inland"),
}


def _plain(text: str) -> str:
    return re.sub(
        r"[\W_]", "", re.sub(r"(?<=\d)[.,]0+$", "", unicodedata.normalize("NFKC", text).strip().lower())
    )


def read_zones(sheet: ProfileTable) -> NDArray[Any] | None:
    """Return each sample's zone, or None if there is no such column. Other zones, like UTM's, are ignored."""
    for name in (each for each in sheet.table.names if _HEADER.fullmatch(_plain(each))):
        texts = sheet.table.texts(name)
        zones = [_ZONES.get(_plain(text)) for text in texts]
        if all(zones):
            sheet.inputs["zone"] = f"'{name}', for the method p1812"
            return np.array(zones)
        if any(zone and len(text) > 2 for zone, text in zip(zones, texts, strict=True)):
            sheet.warnings.append(
                f"The column '{name}' was ignored, because '{texts[zones.index(None)]}' is not a "
                "radio-climatic zone. Use sea, coastal or inland for each sample."
            )
    return None
