"""Antenna patterns in the Planet (MSI) format."""

import re

import numpy as np

from ....arrays import FloatArray
from ....errors import FileError, InputError
from ...parameters.quantities import parse_decibels
from ..antenna import Pattern, loss_in_cut_db
from .cuts import OVER_PEAK_DB, band_in, check_angles, check_whole_turn, number_in

_CUTS = ("HORIZONTAL", "VERTICAL")
# `GAIN 15 dBi`, `Gain (dBi): 15`, `MAX_GAIN=15`; and `GAIN_UNIT dBi` on a line of its own.
# `GAIN_TOLERANCE 0.5` is another keyword.
_GAIN_LINE = re.compile(
    r"[\s\"']*(?:(?:max|peak|antenna)[ _]?)?gain(?:[ _]?units?)?((?:\s|[\W_]*(?:db|\d)).*)", re.IGNORECASE
)
_GAIN_UNIT = re.compile(r"db[a-z]*", re.IGNORECASE)


def msi_pattern(text: str, label: str) -> Pattern:
    """Parse a Planet (MSI) pattern. A gain without a unit is in dBd, as the format specifies."""
    gain_lines: dict[int, str] = {}
    standard_lines = set()
    cuts: dict[str, list[list[float]]] = {}
    counts: dict[str, float] = {}
    for number, line in enumerate(text.splitlines(), start=1):
        key, *rest = re.split(r"[\s;]+|,(?=\s)", line.strip().strip(";"))
        key, rest = key.upper(), list(filter(None, rest))
        try:
            if key in _CUTS and key in cuts:
                raise InputError(f"A second {key} cut starts here. Keep only one pattern in each file.")
            if key in _CUTS:
                cuts[key], counts[key] = [], number_in(rest[0]) if rest else 360
            elif (gain := _GAIN_LINE.match(line)) and re.search(r"(?i)\d|db", gain[1]):
                gain_lines[number] = gain[1]
                standard_lines |= {number} if key == "GAIN" else set()
            elif cuts and re.match(r"[-+−\d.]", key):
                if len(rest) != 1:
                    raise InputError("Write an angle and a loss, separated by a space.")
                cuts[next(reversed(cuts))].append([number_in(key), number_in(rest[0])])
        except InputError as error:
            raise FileError(f"Line {number} of '{label}': {error}") from error
    for name in _CUTS:
        if not cuts.get(name):
            raise FileError(
                f"'{label}' has no {name} cut. Give a pattern in the Planet (MSI) or the NSMA format, Radio "
                "Mobile's .ant, or SPLAT!'s .az and .el."
            )
        if len(cuts[name]) != counts[name]:
            raise FileError(
                f"'{label}' declares {counts[name]:g} {name} values but contains {len(cuts[name])}. Fix the "
                "file, or download it again."
            )
    horizontal, vertical = (np.array(cuts[name]) for name in _CUTS)
    for name, cut in zip(_CUTS, (horizontal, vertical), strict=True):
        check_angles(cut, name, label)
    check_whole_turn(horizontal, _CUTS[0], label)
    _check_losses(horizontal, vertical, label)
    if standard_lines:
        # If the standard keyword GAIN is present, numbers under other keywords like MAX_GAIN are ignored.
        gain_lines = {
            at: rest for at, rest in gain_lines.items() if at in standard_lines or not re.search(r"\d", rest)
        }
    return Pattern(horizontal, vertical, _gain_dbi(gain_lines, label), band_hz=band_in(text, "FREQUENCY"))


def _gain_dbi(lines: dict[int, str], label: str) -> float | None:
    """Return the gain. `lines` has the text after the keyword of each gain line, by line number."""
    numbers = {at: _GAIN_UNIT.sub(" ", text).strip(" \t\xa0:=;,_\"'()[]") for at, text in lines.items()}
    units = {at: "".join(_GAIN_UNIT.findall(text)) for at, text in lines.items()}
    files_unit = next((units[at] for at in lines if units[at] and not numbers[at]), "dBd")
    gains_dbi = []
    for at in filter(numbers.get, lines):
        try:
            gains_dbi.append(parse_decibels(f"{number_in(numbers[at])}{units[at] or files_unit}"))
        except InputError as error:
            raise FileError(f"Line {at} of '{label}': {error}") from error
        if abs(gains_dbi[-1] - gains_dbi[0]) > 0.1:
            raise FileError(f"Line {at} of '{label}' gives a second gain. Keep only the correct one.")
    return gains_dbi[-1] if gains_dbi else None


def _check_losses(horizontal: FloatArray, vertical: FloatArray, label: str) -> None:
    cuts, advice = (horizontal, vertical), "Give each value in dB below the peak, from 0 upward."
    if min(cut[:, 1].min() for cut in cuts) < -OVER_PEAK_DB:
        raise FileError(f"'{label}' has negative values. {advice}")
    is_relative_field = all(cut[:, 1].max() == 1 for cut in cuts)
    is_greatest_ahead = all(cut[:, 1].min() < cut[:, 1].max() == loss_in_cut_db(cut, 0) for cut in cuts)
    if is_relative_field or is_greatest_ahead:
        raise FileError(f"'{label}' seems to contain gains or field strengths, not losses. {advice}")
