"""The figure of fade depth against availability."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...errors import InputError
from ...links.single import LinkResult
from .. import link_summary, weather_summary
from ..colours import BLUE, ORANGE, VERMILION
from ..verdict_summary import verdict_text
from .canvas import GREY, add_legend, label_axes, titled_figure

_TICKS_PERCENT = (1, 0.1, 0.01, 0.001)


def draw_fades(axes: Axes, result: LinkResult, is_legend_beside: bool = True) -> None:
    """Draw the fade depth for each availability, with the link's fade margin and its target."""
    weather, allowed = result.weather, 100 - (result.used_target_availability_percent or 0)
    if weather is None:
        raise InputError(
            "Fading was not computed for this link. Set `rain_rate_mm_h` or `target_availability_percent`."
        )
    percent = np.geomspace(max(1, allowed), min(0.001, allowed), 61)
    has_rain, has_multipath = result.rain_fade_db is not None, result.multipath_fade_db is not None
    if has_rain and has_multipath:
        axes.plot(
            percent,
            weather.required_margin_db(percent),
            color="black",
            linewidth=2.4,
            label="Rain or multipath",
        )
    if has_rain:
        axes.plot(percent, weather.rain.fade_db(percent), color=BLUE, label="Rain")
    if has_multipath:
        axes.plot(percent, weather.multipath_fade_db(percent), "--", color=ORANGE, label="Multipath")
    margin_db = result.margins.weaker_db.item() if result.verdict else 0
    if result.verdict:
        axes.axhline(margin_db, color=VERMILION, label=f"Fade margin, {margin_db:.1f} dB")
    axes.axvline(allowed, color=GREY, linestyle=":", label="Target")
    axes.set_xscale("log")
    axes.set_xticks(
        _TICKS_PERCENT, [f"{100 - each:g} %\n{weather_summary.time_text(each)}" for each in _TICKS_PERCENT]
    )
    axes.set_xlim(1.2 * percent[0], percent[-1] / 1.2)
    axes.set_ylim(bottom=min(margin_db, 0) * 1.1)
    add_legend(axes, is_legend_beside)
    label_axes(
        axes,
        "Availability, and outage time per year",
        "Fade depth (dB)",
        "Fade depth and availability",
    )


def fade_figure(result: LinkResult, name: str = "") -> Figure:
    """Make a figure of the fading alone, with a heading."""
    title = verdict_text(result) or "Rain and multipath fading"
    notes = [
        weather_summary.availability(result),
        weather_summary.required_margin(result),
        *(f"Warning: {text}" for text in result.warnings),
    ]
    figure = titled_figure(
        link_summary.with_link_name(name, title), link_summary.inputs_summary(result), notes, 4.2
    )
    draw_fades(figure.subplots(), result)
    return figure
