"""The list of inputs read, which describes in words where each input of a run came from."""

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from ...arrays import BoolArray
from ...propagation.likely import LOW_ANTENNA_TEXT, lacks_surroundings
from ...propagation.methods import METHODS
from ...propagation.surroundings import NO_SURROUNDINGS
from ..antennas.antenna import USUAL_VERTICAL_BEAMWIDTH_DEG
from ..parameters.arrays import has_power, sector_in
from ..parameters.climate import FALLBACK_VALUES, has_itu_maps
from ..parameters.end_inputs import END_INPUTS
from ..parameters.link_parameters import INPUTS, RASTERS, LinkParameters, base_of, inputs_in
from ..parameters.specs import FileInput, Quantity
from ..tables.user_table import listed
from .precedence import (
    DEFAULTS,
    FROM_RADIOS,
    FROM_TABLES,
    Candidate,
    Resolved,
    ValueSource,
    given_in,
    pattern_gains,
    resolve,
)

_SOURCE_WORDS = {
    ValueSource.OPTION: "{value} from `{name}`",
    ValueSource.RECORD: "{value}, as last computed",
    ValueSource.PATTERN: "{value} from the pattern",
    ValueSource.DOCK: "{value} from the dock",
    **dict.fromkeys(FROM_RADIOS, "{value} from the radio"),
}


class DefaultValue(str):
    """An entry of the list that says only that the default was used. `value` is the default, as text."""

    value = ""


def _by_default(value: str) -> DefaultValue:
    entry = DefaultValue(f"{value} by default")
    entry.value = value
    return entry


def _values_text(name: str, values: Any) -> str:
    """Return a text such as `30 m above ground`, `12 dBi to 17 dBi`, or `itm or p1812`."""
    spec, values = INPUTS[name], np.atleast_1d(values)
    if not isinstance(spec, Quantity):
        texts = {f"'{each.name}'" if isinstance(spec, FileInput) else each for each in set(values.tolist())}
        return " or ".join(sorted(texts))
    span = " to ".join(dict.fromkeys(spec.as_text(each) for each in (values.min(), values.max())))
    return f"{span} {'EIRP' if 'eirp' in name else spec.unit.partition(' ')[2]}".rstrip()


def _default_text(name: str, resolved: Resolved, rows: BoolArray) -> str:
    """Describe the default that is used in these rows. Return "" if the input is simply not set."""
    if name in RASTERS.values() and has_itu_maps():
        return "from the ITU's maps (package itur), if the path has coordinates"
    at = INPUTS[name].end
    end = END_INPUTS.get(at)
    if end and name in (end.azimuth, end.tilt):
        patterns = set(resolved.values(end.pattern)[rows])
        mounted_deg = {getattr(each, name.removeprefix("rx_")) for each in patterns if each}
        if mounted_deg := mounted_deg - {INPUTS[name].default}:
            return f"{_values_text(name, list(mounted_deg))} from the pattern"
    if end and name == end.vertical_beamwidth:
        sectors = rows & resolved.has_antennas[at] & ~resolved.values(end.pattern).astype(bool)
        by_gain, texts = sectors & (resolved.radio[end.gain] != 0), []
        if by_gain.any():
            widths_deg = np.round(sector_in(resolved.radio, end).vertical_beamwidth_deg, 2)[by_gain]
            texts.append(f"{_values_text(name, widths_deg)} from the gain and the beamwidth")
        if (sectors & ~by_gain).any():
            texts.append(f"{USUAL_VERTICAL_BEAMWIDTH_DEG:g}°, since there is no gain")
        return ", otherwise ".join(texts)
    default = FALLBACK_VALUES.get(name, INPUTS[name].default)
    return "" if default is None else _by_default(_values_text(name, default))


def _source_text(winner: Candidate, resolved: Resolved) -> str:
    if winner.source in DEFAULTS:
        return _default_text(winner.name, resolved, winner.rows)
    if winner.values is None:
        return winner.origin and f"from {winner.origin}"
    value = _values_text(winner.name, winner.values[winner.rows] if np.ndim(winner.values) else winner.values)
    return _SOURCE_WORDS[winner.source].format(value=value, name=winner.name)


def describe(name: str, resolved: Resolved, with_columns: bool = True) -> str:
    """Describe an input's sources, like "'Gain', in dBi; in 2 rows without a value, 0 dBi by default"."""
    winners = resolved.winners[name]
    columns = " or otherwise ".join(
        dict.fromkeys(each.origin for each in winners if each.source in FROM_TABLES)
    )
    others = [each for each in winners if each.source not in (*FROM_TABLES, *DEFAULTS)]
    if (by_default := resolved.rows_from(name, *DEFAULTS)).any():
        others.append(Candidate(name, ValueSource.DEFAULT, None, by_default))
    parts = [columns] if columns and with_columns else []
    for each in others:
        if text := _source_text(each, resolved):
            count = int(each.rows.sum())
            rows = f"in {count:,} {'row' if count == 1 else 'rows'}{' without a value' if columns else ''}"
            is_alone = count == resolved.count or (len(others) == 1 and not with_columns)
            parts.append(text if is_alone else f"{rows}, {text}")
    return parts[0] if len(parts) == 1 else "; ".join(parts)


def inputs_in_use(resolved: Resolved) -> dict[str, BoolArray]:
    """Return, for each input, the rows whose results depend on it."""
    methods = resolved.values("method")
    by_group = {
        "link": np.ones(resolved.count, dtype=bool),
        "surroundings": np.any(
            [resolved.values(each) != NO_SURROUNDINGS for each in inputs_in("surroundings")], axis=0
        ),
        "budget": has_power(resolved.radio),
        "radios": resolved.values("radios").astype(bool),
        "ranges": resolved.values("dem_error_m") > 0,
        "weather": resolved.has_weather,
        "antenna": resolved.has_antennas["tx"],
        "rx_antenna": resolved.has_antennas["rx"],
    }
    in_use = {name: by_group[row.group] for name, row in INPUTS.items() if row.group in by_group}
    for method in set(methods):
        for name in (each for each in METHODS[method].inputs if INPUTS[each].group == "model"):
            in_use[name] = in_use.get(name, False) | (methods == method)
    return {name: in_use[name] for name in resolved.winners if name in in_use and name not in RASTERS}


def _remarks(resolved: Resolved) -> Iterator[tuple[str, str]]:
    """Yield an input and a remark for each value that was given but is not used."""
    has_eirp, has_pattern = ~np.isnan(resolved.radio["eirp_dbm"]), resolved.values("pattern").astype(bool)
    for name in ("tx_gain_dbi", "tx_feeder_loss_db"):
        if (has_eirp & resolved.rows_from(name, ValueSource.OPTION)).any():
            yield name, ", which is not added because the EIRP already includes it"
    for name in ("beamwidth_deg", "vertical_beamwidth_deg"):
        if (has_pattern & ~np.isnan(resolved.radio[name])).any():
            yield name, "; not used where there is a pattern file"
    for each, rows in resolved.overruled(ValueSource.RADIO):
        if rows.any():
            yield each.name, "; a value in a column takes precedence over the radio's value"
    for name in resolved.replaced_records():
        yield name, ", instead of the recorded value"
    for name in resolved.unused_options():
        yield base_of(name), f"; `{name}` was not used, since the table has a value for every row"


def describe_inputs(resolved: Resolved, *also: str) -> dict[str, str]:
    """Describe the source of each input that affects the results, and of the inputs in `also`."""
    names = [name for name, rows in inputs_in_use(resolved).items() if rows.any()]
    inputs = {name: text for name in (*names, *also) if (text := describe(name, resolved))}
    for name, remark in _remarks(resolved):
        if name in inputs:
            inputs[name] += remark
    ends = END_INPUTS.values()
    if any(
        lacks_surroundings(resolved.radio[end.height], resolved.values(end.surroundings)).any()
        for end in ends
    ):
        inputs["low_antennas"] = LOW_ANTENNA_TEXT
    return inputs


def given_inputs(params: LinkParameters, *also: str) -> dict[str, str]:
    """Like `describe_inputs`, for a run without a table."""
    return dict(_given_inputs(tuple(params.given.items()), also, has_itu_maps()))


@lru_cache(maxsize=64)
def _given_inputs(given: tuple[tuple[str, Any], ...], also: tuple[str, ...], _: bool) -> dict[str, str]:
    """Describe the inputs. Cached, since it takes a fifth of a link's time and many links share options."""
    params = LinkParameters.of(dict(given))
    gains = [
        pattern_gains(np.array([getattr(params, end.pattern)], dtype=object), end)
        for end in END_INPUTS.values()
    ]
    of_radios = [
        Candidate(name, ValueSource.OPTION_RADIO, getattr(params, name)) for name in params.from_radios
    ]
    return describe_inputs(resolve([*given_in(params), *gains, *of_radios], 1), *also)


def label_of(name: str) -> str:
    """Return an input's label for the list of inputs read."""
    label = INPUTS[name].label if name in INPUTS else name.removesuffix("_m").removesuffix("_deg")
    return "DEM" if name == "dem" else label.replace("_", " ")


def labels_of(names: Iterable[str]) -> str:
    """Return the inputs' labels as one text, such as `frequency and k-factor`."""
    return listed(map(label_of, names))


def input_lines(inputs: Mapping[str, str]) -> Iterable[str]:
    """Yield a line for each input that was given, and one line for all the defaults."""
    defaults = {name: text.value for name, text in inputs.items() if isinstance(text, DefaultValue)}
    yield from (f"{label_of(name)}: {text}" for name, text in inputs.items() if name not in defaults)
    if defaults:
        yield "by default: " + "; ".join(f"{label_of(name)} {value}" for name, value in defaults.items())
