"""Users' columns: which is which under the usual spellings, and what their cells say."""

import itertools
import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import FloatArray
from ..errors import FileError, InputError
from ..fields import WARNING_SEPARATOR
from ..units import FREQUENCY_UNITS_HZ, LENGTH_UNITS_M
from .angles import parse_degrees
from .headers import LATITUDE, LONGITUDE, split_header
from .numbers import decimal_mark
from .parameters import QUANTITIES, LinkParameters
from .radio import radio_of

END_COLUMNS = ("tx_lat", "tx_lon", "rx_lat", "rx_lon")
_TX, _RX = ("tx", "transmitter"), ("rx", "receiver")
_FIRST = (*_TX, "from", "start", "a", "sitea", "site1", "src", "source", "origin", "1")
_SECOND = (*_RX, "to", "end", "b", "siteb", "site2", "dst", "dest", "destination", "target", "2")
MAST_WORDS = (
    "height",
    "mast",
    "mastheight",
    "antennaheight",
    "antheight",
    "heightagl",
    "agl",
    "h",
    "ht",
    "hgt",
    "towerheight",
)
_GAIN, _FEEDER = ("gain", "antennagain", "antgain"), ("feederloss", "feeder", "cableloss", "lineloss")


def _joined(ends: Iterable[str], words: Iterable[str]) -> set[str]:
    return {name for end in ends for word in words for name in (end + word, word + end)}


SPELLINGS = {
    "tx_lat": _joined(_FIRST, LATITUDE),
    "tx_lon": _joined(_FIRST, LONGITUDE),
    "rx_lat": _joined(_SECOND, LATITUDE),
    "rx_lon": _joined(_SECOND, LONGITUDE),
    "frequency_hz": {"frequency", "freq"},
    "tx_height_m": _joined(_TX, MAST_WORDS),
    "rx_height_m": _joined(_RX, MAST_WORDS),
    "k_factor": {"kfactor", "k"},
    "tx_power_dbm": _joined(_TX, ("power", "pwr")),
    "tx_gain_dbi": _joined(_TX, _GAIN),
    "rx_gain_dbi": _joined(_RX, _GAIN),
    "tx_feeder_loss_db": _joined(_TX, _FEEDER),
    "rx_feeder_loss_db": _joined(_RX, _FEEDER),
    "sensitivity_dbm": {"sensitivity", "sens"} | _joined(_RX, ("sensitivity", "sens")),
}
# A user may well expect these to count for a link, and they do not.
UNREAD = {
    "polarization": {"polarization", "polarisation", "pol"}
    | _joined(_TX, ("polarization", "polarisation", "pol")),
    "sea_fraction": {"seafraction"},
    "pattern": {"pattern", "msi"} | _joined(_TX, ("pattern", "patternfile", "msi")),
}
NOT_A_LINE = "The feature is not a line: draw it from transmitter to receiver."
_BLANKS = ("", "-", "n/a", "na", "#n/a", "nan", "null", "none")


@dataclass(frozen=True)
class Column:
    """A user's column, and the unit that its name gives."""

    name: str
    unit: str


def match_columns(names: Iterable[Any], spellings: dict[str, set[str]]) -> dict[str, Column]:
    """The user's column for each of the things in `spellings` that has one."""
    headers = {name: split_header(name) for name in names if isinstance(name, str)}
    matched = {}
    for wanted, known in spellings.items():
        proper = QUANTITIES[wanted].column if wanted in QUANTITIES else wanted
        found = [name for name, (key, _) in headers.items() if key in known]
        found = [name for name in found if name.lower() == proper] or found
        if len(found) > 1:
            raise FileError(f"Both '{found[0]}' and '{found[1]}' could be {proper}: rename or remove one.")
        if found:
            matched[wanted] = Column(found[0], headers[found[0]][1])
    return matched


def is_blank(cell: Any) -> bool:
    """Whether a cell says nothing."""
    if isinstance(cell, str):
        return cell.strip().lower() in _BLANKS
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def plain_numbers(cells: Any) -> FloatArray | None:
    """A column as numbers if it holds nothing else, which spares parsing each cell."""
    try:
        return np.array(cells, dtype=float)
    except (TypeError, ValueError):
        return None


def parse_cells(
    cells: Any, name: str, parse: Callable[[str, str | None], float], errors: dict[int, str]
) -> FloatArray:
    """A column as numbers, with NaN for blanks. A cell that cannot be read puts its reason in `errors`."""
    texts = ["" if is_blank(cell) else cell if isinstance(cell, str) else str(cell) for cell in cells]
    distinct = set(texts) - {""}
    mark = decimal_mark(distinct)
    values, reasons = {"": math.nan}, {}
    for text in distinct:
        try:
            values[text] = parse(text, mark)
        except InputError as error:
            values[text], reasons[text] = math.nan, f"Column '{name}': {error}"
    if reasons:
        for row, text in enumerate(texts):
            if text in reasons:
                errors.setdefault(row, reasons[text])
    return np.array([values[text] for text in texts], dtype=float)


def parse_coordinates(cells: Any, name: str, is_latitude: bool, errors: dict[int, str]) -> FloatArray:
    """A column of latitudes or longitudes, in decimal degrees or degrees-minutes-seconds."""
    values = plain_numbers(cells)
    if values is None:
        values = parse_cells(
            cells, name, lambda text, _: parse_degrees(text, "NS" if is_latitude else "EW"), errors
        )
    for row in np.flatnonzero(np.isnan(values)).tolist():
        errors.setdefault(row, f"Column '{name}' is empty: fill in the coordinate.")
    return values


def _parser(quantity: str, unit: str) -> Callable[[str, str | None], float]:
    def parse(text: str, mark: str | None) -> float:
        has_unit = re.search(r"[^\d\s.,]\s*$", text)
        return QUANTITIES[quantity].parse(text if has_unit else f"{text}{unit}", mark=mark)

    return parse


def plain_scale(quantity: str, unit: str) -> float | None:
    """What turns a bare number in this column into the parameter's own unit, if a factor does."""
    if not unit:
        return QUANTITIES[quantity].per_column_unit
    if quantity == "frequency_hz":
        return FREQUENCY_UNITS_HZ.get(unit)
    if quantity.endswith("_m"):
        return LENGTH_UNITS_M.get(unit)
    return 1.0 if quantity.endswith(f"_{unit}") else None


def read_radio(
    columns: dict[str, Column],
    cells_of: Callable[[str], Any],
    count: int,
    params: LinkParameters,
    errors: dict[int, str],
    earlier: Mapping[str, FloatArray] | None = None,
) -> dict[str, FloatArray]:
    """Each link's parameters: its own where it has them, else those of `earlier`, else those of `params`."""
    if params.frequency_hz is None and "frequency_hz" not in columns:
        raise InputError("No frequency was given: set one, like 2.4GHz, or add a frequency_mhz column.")
    radio = radio_of(params, count)
    for name, values in (earlier or {}).items():
        radio[name] = np.where(np.isnan(values), radio[name], values)
    for name, quantity in QUANTITIES.items():
        if name not in columns:
            continue
        column, scale = columns[name], plain_scale(name, columns[name].unit)
        cells = cells_of(column.name)
        own = plain_numbers(cells)
        if own is not None and scale:
            own *= scale
        else:
            own = parse_cells(cells, column.name, _parser(name, column.unit), errors)
        radio[name] = np.where(np.isnan(own), radio[name], own)
        for row in np.flatnonzero(~np.isnan(own) & ~quantity.allows(own)).tolist():
            try:
                quantity.check(own[row])
            except InputError as error:
                errors.setdefault(row, f"Column '{column.name}': {error}")
    for row in np.flatnonzero(np.isnan(radio["frequency_hz"])).tolist():
        errors.setdefault(row, "The link has no frequency: fill it in, or set one for the whole layer.")
    return radio


def shapefile_inputs(names: Iterable[Any]) -> dict[str, str]:
    """Short names, which keep their units, for the columns of parameters that a Shapefile cannot hold."""
    renamed = {}
    for quantity, column in radio_columns(names).items():
        short = f"{QUANTITIES[quantity].short}_{column.unit}"
        if len(column.name) > 10:
            renamed[column.name] = short.rstrip("_") if len(short) <= 10 else QUANTITIES[quantity].short
    return renamed


def bent_line_warning(vertex_count: int) -> str:
    """What to say of a line with more than two vertices."""
    return f"The line has {vertex_count} vertices; the link is the straight path between its two ends."


def end_columns(names: Iterable[Any]) -> dict[str, Column] | None:
    """The four columns that give a table's ends, if it has them all."""
    found = match_columns(names, {name: SPELLINGS[name] for name in END_COLUMNS})
    return found if len(found) == len(END_COLUMNS) else None


def radio_columns(names: Iterable[Any]) -> dict[str, Column]:
    """The columns that hold links' own parameters."""
    return match_columns(names, {name: SPELLINGS[name] for name in QUANTITIES})


def position_columns(names: Iterable[Any]) -> dict[str, Column] | None:
    """The latitude and longitude columns of a table of sites, if it has both."""
    listed = list(names)
    for lat, lon in ((set(LATITUDE), set(LONGITUDE)), (SPELLINGS["tx_lat"], SPELLINGS["tx_lon"])):
        found = match_columns(listed, {"lat": lat, "lon": lon})
        if len(found) == 2:
            return found
    return None


def note_unread(
    names: Iterable[Any], cells_of: Callable[[str], Any], params: LinkParameters, notes: dict[int, str]
) -> None:
    """Add a warning for each link with a polarization, sea fraction or pattern that it was not given."""
    instead = {
        "polarization": f"the link was taken as {params.polarization}. Set --polarization for the whole run",
        "sea_fraction": f"{params.sea_fraction:g} was used. Set --sea-fraction for the whole run",
        "pattern": "a link takes each antenna's full gain. Only coverage maps apply a pattern",
    }
    agreeing = {
        "polarization": (params.polarization, params.polarization[0]),
        "sea_fraction": (f"{params.sea_fraction:g}", str(float(params.sea_fraction))),
    }
    for name, (wanted, known) in itertools.product(names, UNREAD.items()):
        if isinstance(name, str) and split_header(name)[0] in known:
            text = f"The column '{name}' is not read: {instead[wanted]}."
            for row, cell in enumerate(cells_of(name)):
                if not is_blank(cell) and str(cell).strip().lower() not in agreeing.get(wanted, ()):
                    notes[row] = WARNING_SEPARATOR.join(filter(None, (notes.get(row), text)))
