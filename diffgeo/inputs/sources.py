"""Where each input of a run came from, in words."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from ..propagation.methods import METHODS
from .climate import LAST_RESORTS, has_itu_maps
from .input_rows import Input, Quantity
from .parameters import ALTERNATIVES, INPUTS, RASTERS, LinkParameters

_BY_DEFAULT = " by default"


def label_of(name: str) -> str:
    """What to call an input, in a list of what was read."""
    label = INPUTS[name].label if name in INPUTS else name.removesuffix("_m").removesuffix("_deg")
    return label.replace("_", " ")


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


def given_inputs(params: LinkParameters) -> dict[str, str]:
    """What a run without a table read."""
    return {name: text for name, text in settings_of(params).items() if text}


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
