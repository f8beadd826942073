"""Antenna patterns in the Planet (MSI) format."""

import re
from pathlib import Path

import numpy as np

from ..errors import FileError, InputError
from ..files.atomic import PathLike
from ..files.encoding import read_text
from .antenna import Pattern
from .numbers import parse_decibels, parse_number

_CUTS = ("HORIZONTAL", "VERTICAL")


def _number(text: str) -> float:
    # Nothing here is in the thousands, so a comma is a decimal one.
    return parse_number(text.replace(",", "."))


def read_pattern(path: PathLike) -> Pattern:
    """A .msi or .pln file. A gain without a unit is in dBd, as the format has it."""
    label, gain_dbi = Path(path).name, None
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
            elif key == "GAIN" and rest:
                gain = "".join(rest).replace(",", ".")
                gain_dbi = parse_decibels(gain if gain[-1].isalpha() else f"{gain}dBd")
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
    if min(horizontal[:, 1].min(), vertical[:, 1].min()) < -0.5:
        raise FileError(f"'{label}' has negative values: give each as dB below the peak, from 0 upward.")
    return Pattern(horizontal, vertical, gain_dbi, label)
