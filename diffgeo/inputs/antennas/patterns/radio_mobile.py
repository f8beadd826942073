"""Radio Mobile's .ant, as radiomobile.pe1mew.nl and g3tvu.co.uk describe its three versions."""

import numpy as np

from ....errors import FileError
from ..antenna import Pattern
from .cuts import FLAT, OVER_PEAK_DB, extended_to_poles, numbered_rows

_COUNTS = (360, 540, 541, 720)


def radio_mobile_pattern(text: str, label: str) -> Pattern:
    """Parse gains relative to the peak, 1° apart: clockwise from the boresight, then down from the zenith."""
    gains_db = []
    for at, row in numbered_rows(text, label):
        if len(row) > 1 or row[0] > OVER_PEAK_DB:
            raise FileError(
                f"Line {at} of '{label}' must have one number, which is 0 or less. In Radio Mobile's "
                "format, that number is the gain in dB relative to the peak."
            )
        gains_db += row
    if len(gains_db) not in _COUNTS:
        raise FileError(
            f"'{label}' contains {len(gains_db)} values, but a Radio Mobile pattern has 360, 540, 541 or "
            "720. Fix the file, or download it again."
        )
    across_db, down_db = np.split(0 - np.array(gains_db), [360])
    horizontal = np.column_stack([np.arange(360), across_db])
    if not len(down_db):
        return Pattern(horizontal, FLAT)
    # Lines 1 and 451 are both the horizon ahead.
    if down_db[0] < 3 and down_db[90] > across_db[0] + 10:
        raise FileError(
            f"The vertical cut of '{label}' seems to start at the horizon. Start it at the zenith, so that "
            "line 451 is the horizon, as line 1 is."
        )
    return Pattern(horizontal, extended_to_poles(np.column_stack([np.arange(len(down_db)) - 90, down_db])))
