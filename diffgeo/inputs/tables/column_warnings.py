"""Warnings of columns that nothing read, where that may have changed the result."""

import re
from collections.abc import Iterable, Mapping

import numpy as np

from ...arrays import BoolArray, FloatArray
from ...propagation.methods import METHODS
from ...units import LENGTH_UNITS_M, is_unit
from ..parameters.link_parameters import AIM, INPUTS, QUANTITIES, LinkParameters
from ..parameters.specs import Choice, Input, Quantity
from ..resolve.provenance import form_given, setting_of
from .cells import Reader, pointer, read_quantity
from .columns import Column, field_label
from .headers import PLACES
from .measured_columns import MEASURED
from .user_table import listed, quoted

_MASTS = ("tx_height_m", "rx_height_m")
_NO_INPUTS = (*PLACES, "ground", "tilt", "radius", "name")
_ANGLES = ("azimuth", "beamwidth", "vertical_beamwidth")
_LOSSES = ("feeder_loss", "extra_loss")
_MOST_NAMED = 8
_RESULT = re.compile(r"(?i)path|total|free|margin|measured|predicted|diffract|terrain|packet|return|system")
# With or without a unit, but no call sign or date.
_NUMBER = re.compile(r"\W*\d[\d\s.,/']*(e[-+]?\d+)?(\D*|\w* ?[/;&] ?\d.*)", re.IGNORECASE)


def doubt_unread(
    reader: Reader,
    params: LinkParameters,
    radio: Mapping[str, FloatArray],
    lacking: Mapping[str, BoolArray],
    with_antenna: BoolArray,
) -> None:
    """`lacking` has, for each input, the rows with no value of their own."""
    has_power = ~np.isnan(radio["tx_power_dbm"])
    # An aim matters only to an antenna, and a beamwidth only to a level.
    matters = dict.fromkeys(AIM, with_antenna | reader.is_for_map)
    matters |= {"beamwidth_deg": has_power & ~with_antenna, "pattern": np.zeros_like(has_power)}
    lacking = {name: rows & matters.get(name, True) for name, rows in lacking.items()}
    _warn_tied_columns(reader, lacking)
    if not params.is_given("tx_gain_dbi"):
        _warn_implied_gain(reader, lacking["tx_gain_dbi"])
    named = _doubt_stand_ins(reader, params, has_power, lacking)
    for name in _MASTS:
        _doubt_other_heights(reader, name, ~lacking[name])
        _doubt_gaps(reader, name, params, lacking[name])
    _doubt_second_extra_loss(reader)
    _doubt_unread_eirp(reader, has_power, named)
    terms = (
        each
        for each in reader.layout.unread
        if _is_of_a_budget(each) and each not in named and not _is_overruled(reader, each)
    )
    if filled := _numbers_in(reader, terms, has_power):
        reader.found.doubt(
            _rows_of(filled),
            f"Nothing read {_columns(filled)}, so the budget is without: count any such term in that end's "
            "gain or feeder loss, or in extra_loss_db.",
        )


def _warn_tied_columns(reader: Reader, missing: Mapping[str, BoolArray]) -> None:
    for name, columns in reader.layout.tied.items():
        read = reader.layout.fields.get(name)
        if name in AIM and not missing[name].any():
            continue
        for column in (each for each in columns if each is not read):
            other = read or next(each for each in columns if each is not column)
            reason = f"'{other.name}' could be {field_label(name)} too: choose with {pointer(name, column)}."
            reader.ignore(column, dict.fromkeys(reader.filled(column), reason))


def _warn_implied_gain(reader: Reader, without_gain: BoolArray) -> None:
    """An EIRP beside a power implies an antenna gain, which nothing else in these rows confirms."""
    columns = {name: reader.layout.fields.get(name) for name in ("eirp_dbm", "tx_power_dbm")}
    eirp, power = columns.values()
    if not (eirp and power):
        return
    eirp_dbm, power_dbm = (
        read_quantity(reader.aside(), QUANTITIES[name], column).by_input.get(name, np.nan)
        for name, column in zip(columns, (eirp, power), strict=True)
    )
    gains_dbi = np.where(without_gain, eirp_dbm - power_dbm, np.nan)
    rows = np.flatnonzero(np.abs(gains_dbi) > 1)
    if rows.size:
        gain = " to ".join(dict.fromkeys(f"{each(gains_dbi[rows]):.0f}" for each in (np.min, np.max)))
        reader.found.doubt(
            rows,
            f"'{eirp.name}' and '{power.name}' imply an antenna gain of {gain} dBi, and the EIRP was used. "
            "To use the power, give --column eirp_dbm= with no header.",
        )


def _doubt_second_extra_loss(reader: Reader) -> None:
    """A link has one, though a tower and its customer may each bring their own."""
    read = reader.layout.fields.get("extra_loss_db")
    others = (each for each in reader.layout.unread if each.header.quantity == "extra_loss")
    everywhere = np.ones(reader.table.count, dtype=bool)
    if read and not read.is_chosen and (filled := _numbers_in(reader, others, everywhere)):
        reader.found.doubt(
            _rows_of(filled),
            f"'{read.name}' was taken as the link's whole extra loss, and nothing read {_columns(filled)}: "
            "add them up in one column.",
        )


def _doubt_unread_eirp(reader: Reader, has_power: BoolArray, named: set[Column]) -> None:
    """`Max EIRP` may be a limit that the power and the gain together pass."""
    layout = reader.layout
    if "eirp_dbm" in layout.fields or "eirp_dbm" in layout.declined:
        return
    limits = (
        each
        for each in layout.unread
        if each.header.radiated and each.header.unknown and each.end != "rx" and each not in named
    )
    if filled := _numbers_in(reader, limits, has_power):
        reader.found.doubt(
            _rows_of(filled),
            f"Nothing read {_columns(filled)}: the power and the gain count, even where they make more. To "
            'use it instead, name it with its unit, like --column eirp_dbm="HEADER" or erp_w.',
        )


def _is_overruled(reader: Reader, column: Column) -> bool:
    """Losses add up, but an antenna has one gain, and the user has said which it is."""
    read = reader.layout.fields.get(f"{column.end}_gain_dbi")
    return bool(read and read.is_chosen and column.header.is_understood and column.header.quantity == "gain")


def _is_of_a_budget(column: Column) -> bool:
    """A radome's loss or an amplifier's gain, but no result of someone else's budget."""
    header = column.header
    is_in_db = header.resembles in (*_LOSSES, "gain") or "loss" in column.name.lower()
    is_understood_elsewhere = (
        "other" in header.marks or header.is_the_way_back or header.quantity == "extra_loss"
    )
    return is_in_db and not is_understood_elsewhere and not _RESULT.search(column.name)


def _doubt_stand_ins(
    reader: Reader, params: LinkParameters, has_power: BoolArray, lacking: Mapping[str, BoolArray]
) -> set[Column]:
    """Where an option or a default stood in. Gives the columns that were named."""
    # A gain or a sensitivity shows that a budget is wanted.
    budget = (name for name in lacking if INPUTS[name].group == "budget")
    wants_power = any(params.is_given(name) or not lacking[name].all() for name in budget)
    has_eirp = params.is_given("eirp_dbm") or "eirp_dbm" in reader.layout.fields
    # By quantity, so that both ends share a warning: for each input, the columns and their rows.
    concerns: dict[str, dict[str, dict[Column, BoolArray]]] = {}
    for name, without in lacking.items():
        row = INPUTS[name]
        rows = without & has_power if row.group == "budget" and row.quantity != "power" else without
        is_idle = row.group == "model" and name not in METHODS[params.method].inputs
        if is_idle or not rows.any() or name in reader.layout.declined:
            continue
        is_essential = name in _MASTS or (row.quantity == "power" and wants_power)
        # An EIRP holds the transmitter's gain.
        is_essential |= row.quantity == "gain" and not (row.end == "tx" and has_eirp)
        # A table of transmitters is not about their receivers.
        is_essential &= reader.layout.site_end in (row.end, "")
        by_default = is_essential and not params.is_given(form_given(params, name).name)
        suspects = (
            each
            for each in reader.layout.unread
            if each not in reader.layout.tied.get(name, ())
            and (_resembles(each, row) or (by_default and _could_be(each, row)))
        )
        if filled := _numbers_in(reader, suspects, rows, row):
            concerns.setdefault(row.quantity, {})[name] = filled
    return {column for inputs in concerns.values() for column in _tell(reader, params, inputs)}


def _tell(
    reader: Reader, params: LinkParameters, inputs: Mapping[str, Mapping[Column, BoolArray]]
) -> list[Column]:
    """Warn of the columns that could be these inputs, the likeliest first; and give them."""
    columns = list(dict.fromkeys(column for filled in inputs.values() for column in filled))
    columns.sort(key=lambda column: not any(_resembles(column, INPUTS[name]) for name in inputs))
    used = listed(f"the {INPUTS[name].label} is {setting_of(params, name) or 'not set'}" for name in inputs)
    reader.found.doubt(
        sorted({row for filled in inputs.values() for row in _rows_of(filled)}),
        f"Nothing read {_columns(columns)}, while {used}. {_way_out(reader, list(inputs), columns)}",
    )
    return columns


def _doubt_other_heights(reader: Reader, name: str, rows: BoolArray) -> None:
    """A tower is often taller than its antenna is high, and a mast may stand on a roof."""
    read, row = reader.layout.fields.get(name), INPUTS[name]
    if not read or read.is_chosen or read.name.lower() in (row.column, row.short):
        return
    if read.header.is_of_antenna and read.header.datum:
        return

    def is_a_height(column: Column) -> bool:
        header = column.header
        if header.is_understood or column.end not in (row.end, "") or not _could_be(column, row):
            return False
        if "tower" in read.header.marks and not read.header.is_of_antenna:
            return True
        is_a_length = header.unit in LENGTH_UNITS_M and header.resembles != "radius"
        return header.resembles == "height" or (
            is_a_length and not read.header.is_of_antenna and bool(column.end)
        )

    if filled := _numbers_in(reader, filter(is_a_height, reader.layout.unread), rows):
        reader.found.doubt(
            _rows_of(filled),
            f"'{read.name}' was taken as the antenna's whole height above the ground, and nothing read "
            f'{_columns(filled)}. Name the right one with --column {name}="HEADER".',
        )


def _doubt_gaps(reader: Reader, name: str, params: LinkParameters, rows: BoolArray) -> None:
    """Where other rows have a mast, the default is hardly what was meant."""
    if not params.is_given(form_given(params, name).name) and not rows.all():
        row = INPUTS[name]
        reader.found.doubt(
            (each for each in np.flatnonzero(rows).tolist() if each not in reader.found.errors),
            f"Where a row has no value for the {row.label}, it is {setting_of(params, name)}: fill it in, or "
            f"set {row.option}.",
        )


def _resembles(column: Column, row: Input) -> bool:
    """Whether it may have been meant for this input. `Tx Power B` is understood, and is for the way back."""
    header = column.header
    if header.resembles != row.quantity or (row.end and column.end not in (row.end, "")):
        return False
    return not (header.is_understood and header.is_the_way_back)


def _could_be(column: Column, row: Input) -> bool:
    header = column.header
    if (header.is_understood or header.role) and column.end not in (row.end, ""):
        return False
    if header.unit and isinstance(row, Quantity) and not row.takes(header.unit):
        return False
    if header.quantity in MEASURED or (row.quantity == "gain" and header.resembles in _LOSSES):
        return False
    is_another = header.quantity in _ANGLES or (header.quantity in _NO_INPUTS and header.is_understood)
    return not (is_another or "other" in header.marks or re.search("(?i)°|deg", column.name))


def _numbers_in(
    reader: Reader, columns: Iterable[Column], rows: BoolArray, row: Input | None = None
) -> dict[Column, BoolArray]:
    """Which of these rows hold a number, or for a choice one of its options, in each column that has any."""
    says_something = row.is_meant_by if isinstance(row, Choice) else _NUMBER.fullmatch
    filled = {}
    for column in columns:
        texts = reader.table.texts(column.name)
        numbers = {text for text in set(texts) - {""} if says_something(text)}
        filled[column] = rows & np.array([text in numbers for text in texts], dtype=bool)
    return {column: holds for column, holds in filled.items() if holds.any()}


def _rows_of(filled: Mapping[Column, BoolArray]) -> list[int]:
    return list(np.flatnonzero(np.any(list(filled.values()), axis=0)).tolist())


def _columns(columns: Iterable[Column]) -> str:
    names = [each.name for each in columns]
    more = f" (and {len(names) - _MOST_NAMED} more)" if len(names) > _MOST_NAMED else ""
    return f"the {'column' if len(names) == 1 else 'columns'} {quoted(names[:_MOST_NAMED])}{more}"


def _way_out(reader: Reader, names: list[str], columns: list[Column]) -> str:
    """Users follow this to the letter, so it names a column only where its end and unit are plain."""
    # Another column would take the place of one that the other rows need.
    read = [reader.layout.fields[name].name for name in names if name in reader.layout.fields]
    if gaps := [name for name in read if reader.table.distinct_texts(name)]:
        return f"If that is wrong, fill in the blanks of {quoted(gaps)}."
    plain = {name: [each for each in columns if _is_plainly(each, INPUTS[name])] for name in names}
    if all(len(each) == 1 for each in plain.values()):
        options = " ".join(pointer(name, each[0]) for name, each in plain.items())
        return f"If that is what {'it holds' if len(names) == 1 else 'they hold'}, say so with {options}."
    name = names[0]
    end = INPUTS[name].end
    others = {
        "height": f", {end}_height_ft or {end}_height_amsl_m",
        "power": ", tx_power_w, eirp_dbm or erp_kw",
    }
    example = f'--column {field_label(name)}="HEADER"{others.get(INPUTS[name].quantity, "")}'
    return f"To read one, name it with its end and unit, like {example}."


def _is_plainly(column: Column, row: Input) -> bool:
    header = column.header
    has_other_unit = header.unknown_notes or any(map(is_unit, header.unknown))
    is_of_the_end = column.end == row.end or not row.end or (row.quantity == "power" and not header.side)
    return _resembles(column, row) and is_of_the_end and not has_other_unit and header.datum != "sea"
