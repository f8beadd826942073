"""Number parsing and plausibility checks that all pattern formats share."""

import re
from collections.abc import Iterator

import numpy as np

from ....arrays import FloatArray
from ....errors import FileError, InputError
from ....units import FREQUENCY_UNITS_HZ
from ...parameters.quantities import parse_number
from ..antenna import HALF_POWER_DB, loss_in_cut_db

# Values this close may be two measurements of the same value.
ROUNDING_DB = 1.0
# Rounding may put a peak this far above the stated gain.
OVER_PEAK_DB = 0.5
# The default for a cut that a file does not have.
FLAT: FloatArray = np.zeros((1, 2))
# The field strength that is used for a null, because zero has no value in dB.
_MIN_FIELD = 1e-3
# No antenna for a terrestrial link has its beam this far from the horizon.
_STEEP_BEAM_DEG = 60.0


def number_in(text: str) -> float:
    """Parse a number. A comma is always a decimal comma, because patterns have no values in the thousands."""
    return parse_number(text.replace(",", "."))


def numbered_rows(text: str, label: str) -> Iterator[tuple[int, list[float]]]:
    """Yield the line number and the numbers of each line that is not empty."""
    for at, line in enumerate(text.replace("\x1a", "").splitlines(), start=1):
        try:
            if row := [number_in(each) for each in re.split(r'[\s;"]+|,(?=\s|$)', line) if each]:
                yield at, row
        except InputError as error:
            raise FileError(f"Line {at} of '{label}': {error}") from error


def cut_of_fields(rows: FloatArray, step_deg: float, label: str) -> FloatArray:
    """Return a cut in dB from angles and relative field strengths. The field is interpolated linearly."""
    angles_deg, fields = rows[rows[:, 0].argsort(kind="stable")].T
    if fields.min() < 0 or not 0 < fields.max() <= 10 ** (OVER_PEAK_DB / 20):
        raise FileError(
            f"'{label}' has field strengths from {fields.min():g} to {fields.max():g}. Give each as a "
            "fraction of the peak, from 0 to 1, and not in dB."
        )
    fine_deg = np.union1d(angles_deg, np.arange(angles_deg[0], angles_deg[-1], step_deg).round(6))
    fine = np.maximum(np.interp(fine_deg, angles_deg, fields), _MIN_FIELD)
    return np.column_stack([fine_deg, -20 * np.log10(fine)])


def check_angles(cut: FloatArray, name: str, label: str) -> None:
    angles_deg, values = cut[cut[:, 0].argsort()].T
    is_repeated = (np.diff(angles_deg) == 0) & (np.abs(np.diff(values)) > ROUNDING_DB)
    if is_repeated.any() or np.abs(angles_deg).max() > 360:
        raise FileError(
            f"The {name} cut of '{label}' has an angle twice, or an angle above 360°. Each line needs an "
            "angle in degrees, followed by its value."
        )


def check_whole_turn(cut: FloatArray, name: str, label: str) -> None:
    if len(cut) > 2 and np.ptp(cut[:, 0]) <= 180 and np.ptp(cut[:, 1]) > ROUNDING_DB:
        raise FileError(f"The {name} cut of '{label}' covers only 180° or less. Give values for all 360°.")


def steep_beam_warnings(vertical: FloatArray, label: str) -> tuple[str, ...]:
    """Return a warning if the beam points up or down, as it does when angles are measured from the zenith."""
    peak_deg, peak_db = vertical[vertical[:, 1].argmin()]
    horizon_db = float(loss_in_cut_db(vertical, 0) - peak_db)
    from_horizon_deg = abs((peak_deg + 90) % 180 - 90)
    if from_horizon_deg < _STEEP_BEAM_DEG or horizon_db < HALF_POWER_DB:
        return ()
    return (
        f"The beam of '{label}' points almost straight up or down, and the horizon is {horizon_db:.0f} dB "
        "below its peak. The file's vertical angles may be measured from the zenith. If so, shift the "
        "vertical cut by 90°, so that the peak is near the horizon.",
    )


def extended_to_poles(vertical: FloatArray) -> FloatArray:
    """Extend a vertical cut to straight up and straight down by repeating its end values."""
    cut = vertical[vertical[:, 0].argsort()]
    above = [[-90, cut[0, 1]]] if cut[0, 0] > -90 else []
    below = [[90, cut[-1, 1]]] if cut[-1, 0] < 90 else []
    return np.vstack([*above, cut, *below]) if np.abs(cut[:, 0]).max() <= 90 else cut


def lines_with(keywords: str, text: str) -> list[str]:
    """Return the rest of each line that starts with one of the keywords, which are separated by `|`."""
    starts = re.compile(rf"\W*(?:{keywords})\b(.*)", re.IGNORECASE)
    return [match[1] for match in map(starts.match, text.splitlines()) if match]


def band_in(text: str, keywords: str) -> tuple[float, ...]:
    """Return the frequencies in Hz on the lines with these keywords.

    A number below 100 with no unit is ignored, because it could be MHz or GHz.
    """
    found_hz = []
    for line in lines_with(keywords, text):
        unit = re.search(r"(?i)[mg]hz", line)
        numbers = [float(each.replace(",", ".")) for each in re.findall(r"\d+(?:[.,]\d+)?", line)]
        found_hz += [
            each * FREQUENCY_UNITS_HZ[unit[0].lower() if unit else "mhz"]
            for each in numbers
            if each >= 100 or (unit and each)
        ]
    return tuple(found_hz)
