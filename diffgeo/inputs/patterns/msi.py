"""Antenna patterns in the Planet (MSI) format."""

import re
from pathlib import Path

import numpy as np

from ...arrays import FloatArray
from ...errors import FileError, InputError
from ...files.atomic import PathLike
from ...files.encoding import read_text
from ..antenna import Pattern
from ..numbers import parse_decibels, parse_number

_CUTS = ("HORIZONTAL", "VERTICAL")
# `GAIN 15 dBi`, `Gain (dBi): 15`, `MAX_GAIN=15`; and `GAIN_UNIT dBi` on a line of its own.
_GAIN_LINE = re.compile(
    r"[\s\"']*(?:(?:max|peak|antenna)[ _]?)?gain(?:[ _]?units?)?((?:db|[^a-z]).*)", re.IGNORECASE
)
_GAIN_UNIT = re.compile(r"db[a-z]*", re.IGNORECASE)
# Values this close may be the same one, measured twice.
_ROUNDING_DB = 1.0


def _number(text: str) -> float:
    # Nothing here is in the thousands, so a comma is a decimal one.
    return parse_number(text.replace(",", "."))


def read_pattern(path: PathLike) -> Pattern:
    """A .msi or .pln file. A gain without a unit is in dBd, as the format has it."""
    label = Path(path).name
    gain_lines: dict[int, str] = {}
    cuts: dict[str, list[list[float]]] = {}
    counts: dict[str, float] = {}
    for number, line in enumerate(read_text(path, names_matter=False).splitlines(), start=1):
        key, *rest = re.split(r"[\s;]+|,(?=\s)", line.strip().strip(";"))
        key, rest = key.upper(), list(filter(None, rest))
        try:
            if key in _CUTS and key in cuts:
                raise InputError(f"it starts a second {key} cut: keep one pattern in each file.")
            if key in _CUTS:
                cuts[key], counts[key] = [], _number(rest[0]) if rest else 360
            elif (gain := _GAIN_LINE.match(line)) and re.search(r"(?i)\d|db", gain[1]):
                gain_lines[number] = gain[1]
            elif cuts and re.match(r"[-+−\d.]", key):
                if len(rest) != 1:
                    raise InputError("write an angle and a loss, with a space between.")
                cuts[next(reversed(cuts))].append([_number(key), _number(rest[0])])
        except InputError as error:
            raise FileError(f"Line {number} of '{label}': {error}") from error
    for name in _CUTS:
        if not cuts.get(name):
            raise FileError(f"'{label}' has no {name} cut: give a pattern in the Planet (MSI) format.")
        if len(cuts[name]) != counts[name]:
            raise FileError(
                f"'{label}' announces {counts[name]:g} {name} values and holds {len(cuts[name])}: "
                "mend it, or download it again."
            )
    horizontal, vertical = (np.array(cuts[name]) for name in _CUTS)
    _check_angles(horizontal, vertical, label)
    _check_losses(horizontal, vertical, label)
    return Pattern(horizontal, vertical, _gain_dbi(gain_lines, label), label)


def _gain_dbi(lines: dict[int, str], label: str) -> float | None:
    """From what follows the word in each line about the gain, by the line's number."""
    numbers = {at: _GAIN_UNIT.sub(" ", text).strip(" \t\xa0:=;,_\"'()[]") for at, text in lines.items()}
    units = {at: "".join(_GAIN_UNIT.findall(text)) for at, text in lines.items()}
    files_unit = next((units[at] for at in lines if units[at] and not numbers[at]), "dBd")
    gains_dbi = []
    for at in filter(numbers.get, lines):
        try:
            gains_dbi.append(parse_decibels(f"{_number(numbers[at])}{units[at] or files_unit}"))
        except InputError as error:
            raise FileError(f"Line {at} of '{label}': {error}") from error
        if abs(gains_dbi[-1] - gains_dbi[0]) > 0.1:
            raise FileError(f"Line {at} of '{label}' gives a second gain: keep only the right one.")
    return gains_dbi[-1] if gains_dbi else None


def _check_angles(horizontal: FloatArray, vertical: FloatArray, label: str) -> None:
    for name, cut in zip(_CUTS, (horizontal, vertical), strict=True):
        angles_deg, losses_db = cut[cut[:, 0].argsort()].T
        is_repeated = (np.diff(angles_deg) == 0) & (np.abs(np.diff(losses_db)) > _ROUNDING_DB)
        if is_repeated.any() or np.abs(angles_deg).max() > 360:
            raise FileError(
                f"The {name} cut of '{label}' has an angle twice, or one past 360: write each line as an "
                "angle in degrees, and then its loss."
            )
    if len(horizontal) > 2 and np.ptp(horizontal[:, 0]) <= 180 and np.ptp(horizontal[:, 1]) > _ROUNDING_DB:
        raise FileError(f"The HORIZONTAL cut of '{label}' covers only half a turn or less: give all of it.")


def _check_losses(horizontal: FloatArray, vertical: FloatArray, label: str) -> None:
    cuts, way_out = (horizontal, vertical), "give each as dB below the peak, from 0 upward."
    if min(cut[:, 1].min() for cut in cuts) < -0.5:
        raise FileError(f"'{label}' has negative values: {way_out}")
    is_relative_field = all(cut[:, 1].max() == 1 for cut in cuts)
    is_greatest_ahead = all(
        cut[:, 1].min() < cut[:, 1].max() == np.interp(0, cut[:, 0], cut[:, 1], period=360) for cut in cuts
    )
    if is_relative_field or is_greatest_ahead:
        raise FileError(f"'{label}' seems to hold gains or field strengths, not losses: {way_out}")
