"""Inputs that were set, and that the chosen method takes no account of."""

from collections.abc import Iterator

from ...propagation.itm.variability import unused_percents
from ...propagation.methods import METHODS, MODELS
from .link_parameters import INPUTS, LinkParameters, inputs_in


def ignored_inputs(
    params: LinkParameters, has_place: bool = True, has_zones: bool = False, with_weather: bool = False
) -> Iterator[str]:
    """A warning for each. One at its default is not told of, since forms send every value."""
    method, used = params.method, METHODS[params.method].inputs
    changed = {name for name, row in INPUTS.items() if getattr(params, name) != row.default}
    for name in inputs_in("model", "profile"):
        if name in changed and name not in used and not (name == "latitude_deg" and with_weather):
            takers = " or ".join(each for each in MODELS if name in METHODS[each].inputs)
            yield f"{method} takes no account of `{name}`, which is for the method {takers}."
    if method in MODELS and "k_factor" in changed:
        yield f"{method} finds the earth's radius from the refractivity: `k_factor` does not change its loss."
    if method == "itm" and "sea_fraction" in changed:
        yield (
            "itm takes no account of `sea_fraction`: over sea, set `ground_permittivity` to 80, "
            "`ground_conductivity` to 5 and `climate` to a maritime one."
        )
    for name in sorted(changed.intersection(unused_percents(params.mdvar))) if method == "itm" else ():
        yield f"With `mdvar` {params.mdvar}, itm takes no account of `{name}`. With 3 it does."
    for name in inputs_in("weather"):
        if name in changed and not (with_weather or params.has_weather):
            yield f"`{name}` needs the weather: add `rain_rate_mm_h` or `target_availability_percent`."
    if (method == "p1812" or with_weather) and has_place and "latitude_deg" in changed:
        yield "The path has a place, so its own latitude was used, and not `latitude_deg`."
    if method == "p1812" and has_zones and "sea_fraction" in changed:
        yield "The profile has zones, so p1812 took the sea from those, and not from `sea_fraction`."
