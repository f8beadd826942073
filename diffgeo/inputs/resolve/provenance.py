"""Where each input of a run came from, in words."""

from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...propagation.methods import METHODS
from ..antennas.antenna import USUAL_VERTICAL_BEAMWIDTH_DEG
from ..parameters.arrays import Radio, radio_of, sector_in
from ..parameters.climate import LAST_RESORTS, has_itu_maps
from ..parameters.link_parameters import ALTERNATIVES, INPUTS, RASTERS, LinkParameters, inputs_in
from ..parameters.specs import Input, Quantity

_BY_DEFAULT = " by default"


def label_of(name: str) -> str:
    """What to call an input, in a list of what was read."""
    label = INPUTS[name].label if name in INPUTS else name.removesuffix("_m").removesuffix("_deg")
    return "DEM" if name == "dem" else label.replace("_", " ")


def form_given(params: LinkParameters, name: str) -> Input:
    """The input, or the one that was given instead of it."""
    others = (each for each, base in ALTERNATIVES.items() if base == name and params.is_given(each))
    return INPUTS[next(others, name)]


def _stand_in(params: LinkParameters, name: str) -> str:
    """For a value of the climate that is not given as a number."""
    rasters = [getattr(params, raster) for raster, of in RASTERS.items() if of == name]
    if any(rasters):
        return f"from '{Path(rasters[0]).name}'"
    if rasters and has_itu_maps():
        return "from the ITU's maps, by itur, for a path with a place"
    return f"{INPUTS[name].as_text(LAST_RESORTS[name])}{_BY_DEFAULT}" if name in LAST_RESORTS else ""


def setting_of(params: LinkParameters, name: str) -> str:
    """`30 m above ground from --tx-height`; `4/3 by default`; nothing for what is not set."""
    row = form_given(params, name)
    value = getattr(params, row.name)
    if value is None:
        return _stand_in(params, name)
    if name == "pattern":
        return f"'{value.name}' from {row.option}"
    datum = row.unit.partition(" ")[2] if isinstance(row, Quantity) else ""
    text = " ".join(filter(None, (row.as_text(value), datum, "EIRP" if row.name == "eirp_dbm" else "")))
    return f"{text} from {row.option}" if params.is_given(row.name) else f"{text}{_BY_DEFAULT}"


def settings_of(
    params: LinkParameters,
    with_budget: bool | None = None,
    methods: Iterable[str] = (),
    with_weather: bool = False,
) -> dict[str, str]:
    """Each input that bears on the result, with its value and whether it was given.

    `methods` are those that links have of their own.
    """
    has_power = params.tx_power_dbm is not None if with_budget is None else with_budget
    groups = {
        "link": True,
        "budget": has_power,
        "ranges": params.dem_error_m > 0,
        "weather": with_weather or params.has_weather,
    }
    of_models = {name for each in (params.method, *methods) for name in METHODS[each].inputs} - {
        "latitude_deg"
    }
    names = (
        name
        for name, row in INPUTS.items()
        if groups.get(row.group, name in of_models) and not row.instead_of and name not in RASTERS
    )
    settings = {name: setting_of(params, name) for name in names}
    for name in ("tx_gain_dbi", "tx_feeder_loss_db") if params.is_given("eirp_dbm") else ():
        if params.is_given(name):
            settings[name] += ", which the EIRP holds already and so is not added"
    return settings


def _values_of(values: Collection[float], unit: str) -> str:
    """`15 dBi`, or `12 to 17 dBi`."""
    low, high = (f"{round(each, 2):g}" for each in (min(values), max(values)))
    return f"{low}{unit}" if low == high else f"{low} to {high}{unit}"


def antenna_settings(
    params: LinkParameters, radio: Radio, patterns: Any, of_patterns_dbi: set[float]
) -> dict[str, str]:
    """`settings_of` for the antennas, with what stood in for the inputs that were not given.

    `patterns` has one for each row, or one for all; `of_patterns_dbi` the gains that were left to them.
    """
    settings = {name: setting_of(params, name) for name in inputs_in("antenna")}
    if gains_dbi := of_patterns_dbi - {0}:
        otherwise = ", or else 0 dBi" if 0 in of_patterns_dbi else ""
        settings["tx_gain_dbi"] = f"{_values_of(gains_dbi, ' dBi')} from the pattern{otherwise}"
    files = set(np.atleast_1d(patterns).tolist()) - {None}
    for name in ("azimuth_deg", "tilt_deg"):
        mounted_deg = [value for each in files if (value := getattr(each, name)) != INPUTS[name].default]
        if mounted_deg and getattr(params, name) == INPUTS[name].default:
            settings[name] = f"{_values_of(mounted_deg, '°')} from the pattern"
    is_open = np.isnan(radio["vertical_beamwidth_deg"]) & ~np.isnan(radio["beamwidth_deg"])
    is_open &= ~np.asarray(patterns, dtype=bool)
    by_gain, stand_ins = is_open & (radio["tx_gain_dbi"] != 0), []
    if by_gain.any():
        widths_deg = sector_in(radio).vertical_beamwidth_deg[by_gain].tolist()  # type: ignore[index]
        stand_ins.append(f"{_values_of(widths_deg, '°')} from the gain and the beamwidth")
    if (is_open & ~by_gain).any():
        stand_ins.append(f"{USUAL_VERTICAL_BEAMWIDTH_DEG:g}° for want of a gain")
    return settings | ({"vertical_beamwidth_deg": ", or else ".join(stand_ins)} if stand_ins else {})


def note_unused_beamwidth(inputs: dict[str, str], radio: Radio, patterns: Any) -> None:
    """Add to what was read that a file comes first."""
    for name in inputs.keys() & {"beamwidth_deg", "vertical_beamwidth_deg"}:
        if (~np.isnan(radio[name]) & np.asarray(patterns, dtype=bool)).any():
            inputs[name] += "; not used where there is a pattern file"


def given_inputs(params: LinkParameters) -> dict[str, str]:
    """What a run without a table read."""
    settings = settings_of(params)
    if not params.has_antenna:
        return {name: text for name, text in settings.items() if text}
    radio, is_left = radio_of(params, 1), "tx_gain_dbi" in settings and not params.is_given("tx_gain_dbi")
    settings |= antenna_settings(params, radio, params.pattern, {params.tx_gain_dbi} if is_left else set())
    inputs = {name: text for name, text in settings.items() if text}
    note_unused_beamwidth(inputs, radio, params.pattern)
    return inputs


def is_left_unset(inputs: Mapping[str, str], name: str) -> bool:
    """Whether, by what a run read, neither a column nor an option gave an input."""
    return name not in inputs or (inputs[name].endswith(_BY_DEFAULT) and ";" not in inputs[name])


def input_lines(inputs: Mapping[str, str]) -> Iterable[str]:
    """A line for each input that was given, and one for all the defaults."""
    defaults = {name: text for name, text in inputs.items() if is_left_unset(inputs, name)}
    yield from (f"{label_of(name)}: {text}" for name, text in inputs.items() if name not in defaults)
    if defaults:
        values = (f"{label_of(name)} {text.removesuffix(_BY_DEFAULT)}" for name, text in defaults.items())
        yield f"by default: {'; '.join(values)}"
