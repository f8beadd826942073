"""Each row's parameters: its own where it has them, and otherwise those of the run."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ...arrays import BoolArray, FloatArray
from ...errors import InputError
from ...propagation.budget import power_for_eirp_dbm
from ..antennas.columns import doubt_antennas, gains_dbi, has_antenna, read_patterns, was_given
from ..parameters.arrays import radio_of
from ..parameters.climate import has_weather
from ..parameters.link_parameters import AIM, ALTERNATIVES, INPUTS, PER_LINK, QUANTITIES, LinkParameters
from ..parameters.specs import Choice, Quantity
from ..tables.cells import Reader, read_choice, read_quantity
from ..tables.columns import Column, input_columns
from ..tables.headers import read_header
from .defaults import doubt_unread
from .provenance import antenna_settings, form_given, note_unused_beamwidth, settings_of
from .recorded import (
    Recorded,
    doubt_cut_names,
    doubt_lost_weather,
    fully_recorded,
    left_to_the_record,
    recorded_in,
)

Settings = dict[str, NDArray[Any]]
# When the inputs that an earlier run recorded count, in a row that has none of its own: before the run's;
# only for an empty cell whose option is not given; or not at all.
Earlier = Literal["first", "for blanks", "never"]
# An EIRP and a power that differ by more than their rounding cannot both be right.
_ROUNDING_DB = 1.0


def read_parameters(
    reader: Reader, params: LinkParameters, earlier: Earlier = "for blanks"
) -> tuple[dict[str, FloatArray], Settings]:
    """An array for each of QUANTITIES, and one for each other input that the rows have their own of."""
    count, columns = reader.table.count, _columns_in_use(reader, params)
    kept = {"first": INPUTS.keys(), "for blanks": left_to_the_record(columns, params), "never": set()}
    recorded = recorded_in(reader.table, kept[earlier])
    radio, settings = _as_recorded(recorded, params, count)
    own_patterns = read_patterns(reader, columns.get("pattern"), params, "pattern" in kept[earlier])
    patterns = own_patterns[0] if own_patterns else params.pattern
    own, origins = _own_quantities(reader, columns, has_antenna(radio, patterns) | reader.is_for_map)
    doubt_cut_names(reader, columns, least_rows=2 if earlier == "first" else 1)
    has_own = {name: ~np.isnan(values) for name, values in own.items()}
    if own_patterns:
        settings["pattern"], has_own["pattern"] = own_patterns
        origins["pattern"] = [f"'{columns['pattern'].name}'"] if "pattern" in columns else []
        if "pattern" in kept[earlier] and patterns[~has_own["pattern"]].any():  # type: ignore[index]
            origins["pattern"].append("as last computed")
    of_patterns_dbi = _apply_patterns_gain(reader, params, radio, patterns, recorded, has_own)
    # A mast is surer than a height above sea level, and an EIRP than the sum of its parts.
    for name in reversed(QUANTITIES):
        if name in own and name != "eirp_dbm":
            _lay_over(radio, name, own[name])
    _apply_eirp(reader, radio, own)

    for name in own.keys() - QUANTITIES:
        settings[name] = np.where(has_own[name], own[name], settings.get(name, getattr(params, name)))
    for name, column, rows in _choice_columns(reader, columns, _rows_keeping_method(reader, params, earlier)):
        otherwise = settings.get(name, np.full(count, getattr(params, name), dtype=object))
        chosen = read_choice(reader.only(rows), PER_LINK[name], column)  # type: ignore[arg-type]
        is_own = chosen.astype(bool)
        settings[name] = np.where(is_own, chosen, otherwise)
        has_own[name] = has_own.get(name, False) | is_own
        origins[name] = [f"'{column.name}'", *origins.get(name, ())]

    if params.frequency_hz is None and "frequency_hz" not in columns.keys() | recorded.keys():
        raise InputError(
            "No frequency was given: set one, like 2.4GHz, add a frequency_mhz column, or name it with "
            '`columns` frequency_mhz="HEADER".'
        )
    reader.found.fail(
        np.flatnonzero(np.isnan(radio["frequency_hz"])),
        "The link has no frequency: fill it in, or set one for the whole layer.",
    )
    lacking = _rows_without(has_own, count)
    for name in recorded.keys() & lacking.keys():
        values, rows = recorded[name].values, recorded[name].rows
        # NaN, for what was not set, is unequal to itself.
        differs = rows & lacking[name] & (values != getattr(params, name)) & (values == values)
        if differs.any():
            origins.setdefault(name, []).append("as last computed")
        lacking[name] &= ~differs
    with_budget = bool((~np.isnan(radio["tx_power_dbm"])).any())
    told = settings_of(
        params, with_budget, set(settings.get("method", ())), bool(has_weather(radio, params).any())
    )
    with_antenna = has_antenna(radio, patterns)
    if with_antenna.any():
        told |= antenna_settings(params, radio, patterns, of_patterns_dbi if with_budget else set())
    if np.any(settings.get("dem_error_m", 0)):
        told.setdefault("dem_error_m", "")
    _tell_sources(reader, told, origins, lacking)
    note_unused_beamwidth(reader.found.inputs, radio, patterns)
    doubt_lost_weather(reader, has_weather(radio, params))
    doubt_antennas(reader, with_antenna, patterns)
    if any(of_patterns_dbi) and not params.is_given("tx_gain_dbi"):
        # A pattern's gain is no default.
        lacking["tx_gain_dbi"] &= radio["tx_gain_dbi"] == 0
    doubt_unread(reader, params, radio, lacking, with_antenna)
    if earlier != "first":
        _doubt_changes(reader, columns, own)
    return radio, settings


def own_inputs(reader: Reader, end: str) -> list[dict[str, Any]]:
    """What each row of a table of sites gives to a link that has it at this end."""
    count, every = reader.table.count, np.ones(reader.table.count, dtype=bool)
    columns = {
        name: each for name, each in input_columns(reader.layout).items() if PER_LINK[name].end in (end, "")
    }
    patterns = read_patterns(reader, columns.get("pattern"), LinkParameters(None), keeps_record=False)
    own, origins = _own_quantities(reader, columns, patterns[1] if patterns else ~every)
    values = {name: np.where(np.isnan(each), None, each) for name, each in own.items()}  # type: ignore[call-overload]
    if patterns:
        values["pattern"], origins["pattern"] = patterns[0], [f"'{columns['pattern'].name}'"]
    for name, column in columns.items():
        if isinstance(row := PER_LINK[name], Choice):
            values[name], origins[name] = read_choice(reader, row, column), [f"'{column.name}'"]
    reader.found.inputs |= {name: " or else ".join(each) for name, each in origins.items()}
    rows = [
        {name: each[row] for name, each in values.items() if each[row] is not None} for row in range(count)
    ]
    for given in rows:
        for name, base in ALTERNATIVES.items():
            # As for a link: a mast comes before a height above sea level, and an EIRP before a power.
            if name in given and base in given:
                del given[base if name == "eirp_dbm" else name]
    return rows


def _columns_in_use(reader: Reader, params: LinkParameters) -> dict[str, Column]:
    """A height that a line was drawn at yields to an option."""

    def yields(name: str, column: Column) -> bool:
        base = ALTERNATIVES.get(name, name)
        return "drawn" in column.header.marks and params.is_given(form_given(params, base).name)

    columns = input_columns(reader.layout, with_aim=params.has_antenna or reader.is_for_map)
    return {name: each for name, each in columns.items() if not yields(name, each)}


def _rows_keeping_method(reader: Reader, params: LinkParameters, earlier: Earlier) -> BoolArray:
    """The rows whose stored method comes before the run's."""
    if earlier == "first" or not params.is_given("method"):
        return np.ones(reader.table.count, dtype=bool)
    # A layer from before the record has no other place for a link's own method.
    return ~fully_recorded(reader.table) & (earlier == "never")


def _choice_columns(
    reader: Reader, columns: Mapping[str, Column], keeping_method: BoolArray
) -> list[tuple[str, Column, BoolArray]]:
    """With the rows to read. Each overrules those before it, as a link's own method does the stored one."""
    every = np.ones(reader.table.count, dtype=bool)
    found = [(name, column, every) for name, column in columns.items() if isinstance(PER_LINK[name], Choice)]
    stored = reader.table.results.get("method")
    if stored and keeping_method.any() and "method" not in reader.layout.declined:
        found.insert(0, ("method", Column(stored, "", read_header(stored)), keeping_method))
    return found


def _as_recorded(
    recorded: Mapping[str, Recorded], params: LinkParameters, count: int
) -> tuple[dict[str, FloatArray], Settings]:
    """The values of `params`, under those that were recorded."""
    radio, settings = radio_of(params, count), {}
    for name, each in recorded.items():
        if name in QUANTITIES:
            _lay_over(radio, name, each.values, each.rows)
        else:
            settings[name] = np.where(each.rows, each.values, getattr(params, name))
    return radio, settings


def _own_quantities(
    reader: Reader, columns: Mapping[str, Column], with_antenna: BoolArray
) -> tuple[dict[str, FloatArray], dict[str, list[str]]]:
    """An antenna is aimed only in the rows that have one already, or that have a beamwidth."""
    own: dict[str, FloatArray] = {}
    origins: dict[str, list[str]] = {}
    for name in sorted(columns, key=AIM.__contains__):
        if isinstance(row := PER_LINK[name], Quantity):
            column = columns[name]
            if name in AIM:
                aimed = with_antenna | ~np.isnan(own.get("beamwidth_deg", np.nan))
            read = read_quantity(reader.only(aimed) if name in AIM else reader, row, column)
            for form, values in read.by_input.items():
                own[form] = np.where(np.isnan(own[form]), values, own[form]) if form in own else values
            origin = f"'{column.name}', in {read.how}" if read.how else f"'{column.name}'"
            origins.setdefault(row.instead_of or name, []).append(origin)
    return own, origins


def _lay_over(
    radio: dict[str, FloatArray], name: str, values: FloatArray, rows: BoolArray | None = None
) -> None:
    """In these rows, or wherever there is a value, it counts, and not what was given instead of it."""
    has_value = ~np.isnan(values) if rows is None else rows
    radio[name] = np.where(has_value, values, radio[name])
    for other, base in ALTERNATIVES.items():
        if base == name:
            radio[other] = np.where(has_value, np.nan, radio[other])


def _apply_patterns_gain(
    reader: Reader,
    params: LinkParameters,
    radio: dict[str, FloatArray],
    patterns: Any,
    recorded: Mapping[str, Recorded],
    has_own: Mapping[str, BoolArray],
) -> set[float]:
    """Where no gain is given, it is the pattern's. Gives the gains that came so."""
    if patterns is None:
        return set()
    is_given = np.full(reader.table.count, params.is_given("tx_gain_dbi"))
    if gain := recorded.get("tx_gain_dbi"):
        is_given = np.where(gain.rows, was_given(reader, gain), is_given)
    is_given |= has_own.get("tx_gain_dbi", False)
    of_patterns_dbi = gains_dbi(np.atleast_1d(patterns))
    radio["tx_gain_dbi"] = np.where(is_given, radio["tx_gain_dbi"], of_patterns_dbi)
    return set(radio["tx_gain_dbi"][~is_given].tolist())


def _apply_eirp(reader: Reader, radio: dict[str, FloatArray], own: Mapping[str, FloatArray]) -> None:
    if "eirp_dbm" in own:
        _lay_over(radio, "eirp_dbm", own["eirp_dbm"])
    power_dbm = power_for_eirp_dbm(radio["eirp_dbm"], radio["tx_gain_dbi"], radio["tx_feeder_loss_db"])
    if {"tx_power_dbm", "tx_gain_dbi"} <= own.keys():
        reader.found.doubt(
            np.flatnonzero(np.abs(power_dbm - own["tx_power_dbm"]) > _ROUNDING_DB),
            "The EIRP is not the power plus the gain, less the feeder loss, and the EIRP was used. To use "
            "the power, give `columns` eirp_dbm= with no header.",
        )
    radio["tx_power_dbm"] = np.where(np.isnan(power_dbm), radio["tx_power_dbm"], power_dbm)


def _rows_without(has_own: Mapping[str, BoolArray], count: int) -> dict[str, BoolArray]:
    """For each input, the rows that have no value of their own in any form."""
    lacking = {name: np.ones(count, dtype=bool) for name in PER_LINK if name not in ALTERNATIVES}
    for name, has_value in has_own.items():
        lacking[ALTERNATIVES.get(name, name)] &= ~has_value
    return lacking


def _tell_sources(
    reader: Reader,
    settings: Mapping[str, str],
    origins: Mapping[str, list[str]],
    lacking: Mapping[str, BoolArray],
) -> None:
    for name, setting in settings.items():
        parts = [" or else ".join(origins[name])] if origins.get(name) else []
        empty = int(lacking[name].sum()) if parts else 0
        if setting and not parts:
            parts.append(setting)
        elif setting and empty:
            parts.append(f"in {empty:,} {'row' if empty == 1 else 'rows'} without, {setting}")
        if parts:
            reader.found.inputs[name] = "; ".join(parts)


def _doubt_changes(reader: Reader, columns: Mapping[str, Column], own: Mapping[str, FloatArray]) -> None:
    """An earlier run may have been told a unit that this one was not, which shows in every row."""
    for name, column in columns.items():
        row, stored = PER_LINK[name], reader.table.results.get(f"used_{PER_LINK[name].column}")
        is_plain = column.is_chosen or column.header.unit or column.name.lower() in (row.column, row.short)
        used = reader.table.plain_numbers(stored) if stored and not is_plain else None
        if used is None or not isinstance(row, Quantity):
            continue
        now = own[name] / row.per_column_unit
        both = ~np.isnan(used + now) & (now != 0)
        if not np.isclose(now[both], used[both], rtol=1e-4).any():
            reader.found.doubt(
                np.flatnonzero(both),
                f"'{column.name}' gives other values than the last run used ('{stored}'). If it is in "
                "another unit, or above sea level, say so in its header or with `columns`.",
            )
