"""Headers composed at random from words of known meaning. A wrong number must always have a warning."""

import math
import random
import re

import pytest

import diffgeo

from .reading import read

pytestmark = pytest.mark.slow

RIGHT = 30, 20, 5.8e9, 27
ENDS = [
    ("Tx", "Rx"), ("A", "B"), ("Site 1", "Site 2"), ("From", "To"), ("Transmitter", "Receiver"),
    ("AP", "CPE"),
    ("Local", "Remote"), ("Site A", "Site Z"), ("Left", "Right"), ("Sender", "Empfänger"), ("0", "1"),
]  # fmt: skip
HEIGHTS = [
    "Height",
    "Antenna Height",
    "Mast",
    "Ht",
    "Ant Hgt",
    "Centreline",
    "Hieght",
    "Hauteur",
    "Max Height",
]
LENGTHS_M = {"m": 1, "metres": 1, "ft": 0.3048, "Feet": 0.3048, "yd": 0.9144, "cm": 0.01, "in": 0.0254}
LENGTHS_M |= {"pieds": 0.3048, "storeys": 3, "x10 m": 10}
# The height of each datum above the ground.
DATUMS_M = {"": 0, "AGL": 0, "above ground": 0, "AMSL": -400, "a.s.l.": -400, "above sea level": -400}
DATUMS_M |= {"NAVD88": -400, "ü. NN": -400, "above roof": 12, "HAAT": -35, "WGS84": -370}
FREQUENCIES = ["Frequency", "Freq", "Tx Freq", "Centre Frequency", "Frequenz", "Carrier", "Band"]
HERTZ = {"MHz": 1e6, "GHz": 1e9, "kHz": 1e3, "Hz": 1, "gigahertz": 1e9, "Gc/s": 1e9, "THz": 1e12}
# The excess of each over the transmitter's power, with an antenna of 17 dBi.
POWERS_DB = {"Power": 0, "Tx Pwr": 0, "Output Power": 0, "EIRP": 17, "Power EIRP": 17, "ERP": 14.85}
POWERS_DB |= {"e.i.r.p.": 17, "Radiated Power": 17, "PIRE": 17, "Leistung": 0}
FROM_DBM = {
    "dBm": lambda dbm: dbm,
    "dBW": lambda dbm: dbm - 30,
    "dBk": lambda dbm: dbm - 60,
    "mW": lambda dbm: 10 ** (dbm / 10),
    "W": lambda dbm: 10 ** (dbm / 10 - 3),
    "Watts": lambda dbm: 10 ** (dbm / 10 - 3),
    "kW": lambda dbm: 10 ** (dbm / 10 - 6),
    "µW": lambda dbm: 10 ** (dbm / 10 + 3),
}
# The words above that the manual does not promise to support.
UNSUPPORTED = {
    ("Left", "Right"),
    ("Sender", "Empfänger"),
    "Hieght",
    "Hauteur",
    "Max Height",
    "in",
    "pieds",
    "storeys",
}
UNSUPPORTED |= {"x10 m", "ü. NN", "above roof", "HAAT", "WGS84", "Frequenz", "Carrier", "Band", "Gc/s", "THz"}
UNSUPPORTED |= {"Radiated Power", "PIRE", "Leistung", "dBk", "µW"}


class Dice(random.Random):
    """A random generator that never chooses the words in `never`."""

    never = frozenset()

    def choice(self, options):
        return super().choice([each for each in options if isinstance(each, list) or each not in self.never])


def in_camel_case(text):
    """Return the text in camel case. Two single letters keep a separator, or they would be ambiguous."""
    return re.sub(r"(?<=\b[A-Z]) (?=[A-Z]\b)|(?<=\.) ", "_", text.title()).replace(" ", "")


def run_together(text):
    return text.lower().replace(" ", "")


def header(dice, end, name, *notes):
    words = dice.choice([[end, name], [name, end]])
    note = " ".join(filter(None, notes))
    text = " ".join(filter(None, [*words, dice.choice(["{}", "({})", "[{}]", "in {}"]).format(note)]))
    styles = [str, str.lower, str.upper, lambda t: t.replace(" ", "_"), in_camel_case]
    return dice.choice([*styles, run_together])(text)


def composed(dice):
    """Return a link's columns: antenna heights of 30 m and 20 m on ground at 400 m, 5.8 GHz and 27 dBm."""
    columns, ends, name = {"tx_gain_dbi": 17}, dice.choice(ENDS), dice.choice(HEIGHTS)
    for end, height_m in zip(ends, (30, 20), strict=True):
        unit, datum = dice.choice([*LENGTHS_M]), dice.choice([*DATUMS_M])
        columns[header(dice, end, name, unit, datum)] = (height_m - DATUMS_M[datum]) / LENGTHS_M[unit]
    unit = dice.choice([*HERTZ])
    columns[header(dice, "", dice.choice(FREQUENCIES), unit)] = 5.8e9 / HERTZ[unit]
    name, unit = dice.choice([*POWERS_DB]), dice.choice([*FROM_DBM])
    columns[header(dice, dice.choice(["", ends[0]]), name, unit)] = FROM_DBM[unit](27 + POWERS_DB[name])
    return columns


def height_m(radio, end):
    amsl_m = radio[f"{end}_height_amsl_m"][0]
    return radio[f"{end}_height_m"][0] if math.isnan(amsl_m) else amsl_m - 400


def values_of(links):
    radio = links.radio
    return height_m(radio, "tx"), height_m(radio, "rx"), radio["frequency_hz"][0], radio["tx_power_dbm"][0]


@pytest.mark.parametrize("seed", range(4))
def test_a_number_is_right_or_its_header_is_quoted(seed):
    dice = Dice(seed)
    for _ in range(500):
        columns = composed(dice)
        try:
            links = read(columns, diffgeo.LinkParameters(None))
        except diffgeo.DiffgeoError as error:
            assert "`columns`" in str(error)
            continue
        found = links.found
        said = " ".join([*found.warnings, *found.errors.values(), found.inputs.get("ignored_columns", "")])
        for name, value, right in zip([*columns][1:], values_of(links), RIGHT, strict=True):
            assert value == pytest.approx(right) or f"'{name}'" in said, (columns, name, value)


def test_known_words_give_the_right_number_and_no_warning():
    """Without this test, code that warns about everything would pass."""
    dice = Dice(0)
    dice.never = UNSUPPORTED | {run_together}
    for _ in range(1000):
        columns = composed(dice)
        links = read(columns, diffgeo.LinkParameters(None))
        assert values_of(links) == pytest.approx(RIGHT), columns
        assert (links.found.warnings, links.found.errors) == ([], {}), columns
