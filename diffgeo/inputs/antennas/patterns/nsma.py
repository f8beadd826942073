"""NSMA WG16.99.050 and TIA-804 (.adf). Vertical angles are positive upward."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ....arrays import FloatArray
from ....errors import FileError, InputError
from ...parameters.quantities import DIPOLE_GAIN_DBI, parse_number
from ..antenna import HALF_POWER_DB, Pattern, loss_in_cut_db
from .cuts import (
    FLAT,
    OVER_PEAK_DB,
    ROUNDING_DB,
    band_in,
    check_angles,
    check_whole_turn,
    cut_of_fields,
    extended_to_poles,
)

_PLANES = {"H": "horizontal", "AZ": "horizontal", "V": "vertical", "EL": "vertical"}
_OVER_ISOTROPIC_DB = {"DBI": 0.0, "DBD": DIPOLE_GAIN_DBI}
_KEYED = re.compile(r"([A-Z][A-Z\d]{5})\s*[:,][\s,]*(.*)")
# Differences between two cuts are ignored where both are more than this below the peak.
_MAIN_LOBE_DB = 10
_EVERY_DEG = np.arange(-180.0, 180.0)


@dataclass
class _Cut:
    plane: str
    frequency: str
    polarization: str = ""
    count: float | None = None
    rows: list[list[float]] = field(default_factory=list)

    @property
    def is_copolar(self) -> bool:
        return len(set(self.polarization.replace(" ", "").split("/"))) == 1

    @property
    def title(self) -> str:
        return " at ".join(filter(None, (self.polarization, self.frequency and f"{self.frequency} MHz")))


def nsma_pattern(text: str, label: str) -> Pattern:
    """Parse the first co-polar horizontal cut, and the vertical cut of its frequency and polarization."""
    values, cuts = _records(text, label)
    cuts = [each for each in cuts if each.plane and each.is_copolar]
    first = next((each for each in cuts if each.plane == "horizontal"), None)
    if first is None:
        raise FileError(f"'{label}' has no co-polar horizontal cut. Add one, with PATCUT:,H and POLARI:,V/V.")
    used = {each.plane: each for each in reversed(cuts) if each.title == first.title}
    gain_unit, _, unit = values.get("GUNITS", "").replace(" ", "").partition("/")
    if gain_unit not in _OVER_ISOTROPIC_DB or unit not in ("", "DBR", "LIN", *_OVER_ISOTROPIC_DB):
        raise FileError(f"'{label}' does not state its units. Add a line like GUNITS:,DBI/DBR.")
    gain_dbi, peak_db = _number(values, "MDGAIN", label), 0.0
    highest_db = max(float(_gains(each, label)[:, 1].max()) for each in used.values())
    doubts = []
    if unit in _OVER_ISOTROPIC_DB:
        # The cuts contain absolute gains, at their own frequency.
        peak_db, gain_dbi = highest_db, highest_db + _OVER_ISOTROPIC_DB[unit]
    elif gain_dbi is not None:
        gain_dbi += _OVER_ISOTROPIC_DB[gain_unit]
        if unit != "LIN" and (found := _unit_of_absolute_gains(_gains(first, label), highest_db, gain_dbi)):
            peak_db = highest_db
            doubts.append(
                f"The cuts of '{label}' peak at {highest_db:g} dB, which matches the antenna's gain. They "
                "were read as absolute gains, although GUNITS does not say so. If that is right, write "
                f"GUNITS:,{gain_unit}/{found} in the file."
            )

    def losses(cut: _Cut) -> FloatArray:
        rows = _gains(cut, label) * (-1 if cut.plane == "vertical" else 1, 1)
        if unit == "LIN":
            return cut_of_fields(rows, 0.1, label)
        return np.column_stack([rows[:, 0], peak_db - rows[:, 1]])

    horizontal = losses(first)
    vertical = extended_to_poles(losses(used["vertical"])) if "vertical" in used else FLAT
    check_whole_turn(horizontal, "horizontal", label)
    if min(horizontal[:, 1].min(), vertical[:, 1].min()) < -OVER_PEAK_DB:
        raise FileError(
            f"'{label}' has values above its peak. Give them as 0 dB or less. If they are absolute gains in "
            f"dBi, write GUNITS:,{gain_unit}/DBI in the file."
        )
    doubts += _cut_warnings(horizontal, vertical, _number(values, "ELTILT", label) or 0.0, label)
    kept = {"horizontal": horizontal, "vertical": vertical}
    if others := {each.title: None for each in cuts if _differ(losses(each), kept[each.plane], ROUNDING_DB)}:
        doubts.append(
            f"'{label}' has several different patterns. The cuts for {first.title} were used, and those for "
            f"{', '.join(others)} were ignored. To use other cuts, delete the cuts before them in the file."
        )
    band_hz = band_in(text, "LOWFRQ|HGHFRQ|PATFRE")
    return Pattern(horizontal, vertical, gain_dbi, doubts=tuple(doubts), band_hz=band_hz)


def _unit_of_absolute_gains(horizontal: FloatArray, highest_db: float, gain_dbi: float) -> str:
    """Return DBI or DBD if the cuts peak at the stated gain and not at 0 dB, or otherwise an empty string."""
    # Losses are positive too, but they are lowest at the boresight.
    peaks_ahead = loss_in_cut_db(horizontal, 0) >= horizontal[:, 1].max() - HALF_POWER_DB
    if highest_db <= OVER_PEAK_DB or not peaks_ahead:
        return ""
    errors_db = {unit: abs(highest_db + over_db - gain_dbi) for unit, over_db in _OVER_ISOTROPIC_DB.items()}
    return next((unit for unit, error_db in errors_db.items() if error_db <= ROUNDING_DB), "")


def _records(text: str, label: str) -> tuple[dict[str, str], list[_Cut]]:
    """Return the value of each keyword, and the cuts."""
    values: dict[str, str] = {}
    cuts: list[_Cut] = []
    for at, whole in enumerate(text.upper().splitlines(), start=1):
        line = re.sub(r"[;\t]", ",", whole.partition("!")[0].replace('"', "")).strip(" ,\xa0\x1a")
        try:
            if keyed := _KEYED.match(line):
                key, value = keyed.groups()
                values[key] = value
                if key == "PATCUT":
                    cuts.append(_Cut(_PLANES.get(value, ""), values.get("PATFRE", "")))
                elif key == "POLARI" and cuts:
                    cuts[-1].polarization = value
                elif key == "NUPOIN" and cuts:
                    cuts[-1].count = parse_number(value)
            elif cuts and re.match(r"[-+−\d.]", line):
                cuts[-1].rows.append(_point(line))
        except InputError as error:
            raise FileError(f"Line {at} of '{label}': {error}") from error
    return values, cuts


def _point(line: str) -> list[float]:
    """Parse an angle and a value. A third number is a phase.

    Three whole numbers are refused, because one of the commas could be a decimal comma.
    """
    numbers = re.split(r"\s*,\s*|\s+", line)
    if len(numbers) not in (2, 3) or (len(numbers) == 3 and "." not in line):
        raise InputError("Write an angle and a value, with decimal points, like -179.0,-25.4.")
    return [parse_number(each) for each in numbers[:2]]


def _number(values: dict[str, str], key: str, label: str) -> float | None:
    """Return a keyword's number, or None. A second number is a tolerance, and is ignored."""
    text = values.get(key, "")
    try:
        if re.fullmatch(r"-?\d+,\d*[1-9]\d*", text) and key == "MDGAIN":
            raise InputError(f"'{text}' can be read two ways. Write it with a decimal point.")
        return parse_number(text.partition(",")[0]) if re.search(r"\d", text) else None
    except InputError as error:
        raise FileError(f"{key} of '{label}': {error}") from error


def _gains(cut: _Cut, label: str) -> FloatArray:
    if not cut.rows or cut.count not in (None, len(cut.rows)):
        raise FileError(
            f"'{label}' declares {cut.count or 0:g} {cut.plane} values but contains {len(cut.rows)}. Fix "
            "the file, or download it again."
        )
    check_angles(np.array(cut.rows), cut.plane, label)
    return np.array(cut.rows)


def _differ(first: FloatArray, second: FloatArray, by_db: float) -> bool:
    """Return whether two cuts differ by more than `by_db` within the main lobe of either."""
    both_db = np.array([loss_in_cut_db(cut, _EVERY_DEG) for cut in (first, second)])
    return bool((np.ptp(both_db, axis=0)[both_db.min(axis=0) < both_db.min() + _MAIN_LOBE_DB] > by_db).any())


def _cut_warnings(
    horizontal: FloatArray, vertical: FloatArray, downtilt_deg: float, label: str
) -> Iterator[str]:
    """Yield warnings about the cuts. Programs disagree on the direction of this format's angles."""
    above_db, below_db = loss_in_cut_db(vertical, np.array([-1, 1]) * abs(downtilt_deg))
    if downtilt_deg > 0 and above_db < below_db - ROUNDING_DB:
        raise FileError(
            f"'{label}' states a downtilt of {downtilt_deg:g}°, but its beam is above the horizon. Make the "
            "vertical angles negative below the horizon, or correct ELTILT."
        )
    if downtilt_deg < 0 and below_db < above_db - ROUNDING_DB:
        yield (
            f"'{label}' states a downtilt of {downtilt_deg:g}°, but its beam is below the horizon. The "
            "vertical cut was used, and the stated tilt was ignored."
        )
    if vertical is FLAT:
        yield f"'{label}' has no vertical cut, so only the horizontal cut is used."
    if _differ(horizontal, horizontal * (-1, 1), 3):
        yield (
            f"The horizontal cut of '{label}' is asymmetric. Its angles were read as clockwise, seen from "
            "above. Check this against the manufacturer's plot."
        )
