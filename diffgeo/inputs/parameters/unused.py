"""Warnings about inputs that were set but have no effect with the chosen method."""

from collections.abc import Iterator

from ...propagation.itm.variability import unused_percents
from ...propagation.methods import METHODS, MODELS
from .link_parameters import INPUTS, LinkParameters, inputs_in


def ignored_inputs(
    params: LinkParameters, has_coordinates: bool = True, has_zones: bool = False, with_weather: bool = False
) -> Iterator[str]:
    """Yield a warning for each ignored input. Default values get none, because forms send every value."""
    method, used = params.method, METHODS[params.method].inputs
    changed = {name for name, row in INPUTS.items() if getattr(params, name) != row.default}
    for name in inputs_in("model", "profile"):
        if name in changed and name not in used and not (name == "latitude_deg" and with_weather):
            methods = " or ".join(each for each in MODELS if name in METHODS[each].inputs)
            yield f"{method} ignores `{name}`, which is for the method {methods}."
    if method in MODELS and "k_factor" in changed:
        yield (
            f"{method} computes the effective earth radius from the refractivity, "
            "so `k_factor` does not change its loss."
        )
    if method == "itm" and "sea_fraction" in changed:
        yield (
            "itm ignores `sea_fraction`. For a path over sea, set `ground_permittivity` to 80, "
            "`ground_conductivity` to 5 and `climate` to a maritime climate."
        )
    for name in sorted(changed.intersection(unused_percents(params.mdvar))) if method == "itm" else ():
        yield f"With `mdvar` {params.mdvar}, itm ignores `{name}`. Set `mdvar` to 3 to use it."
    for name in inputs_in("weather"):
        if name in changed and not (with_weather or params.has_weather):
            yield (
                f"`{name}` is ignored, because fading and gas loss are not computed. "
                "Set `rain_rate_mm_h` or `target_availability_percent` to compute them."
            )
    if (method == "p1812" or with_weather) and has_coordinates and "latitude_deg" in changed:
        yield "`latitude_deg` is ignored, because the path has coordinates that give its latitude."
    if method == "p1812" and has_zones and "sea_fraction" in changed:
        yield "p1812 ignores `sea_fraction`, because the profile has zones that show where the sea is."
