"""Each method's loss or radius as a curve over a series of results."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullLocator

from ...arrays import BoolArray
from ...errors import InputError
from ...fields import loss_field
from ...links.single import LinkResult
from ...propagation.methods import RADIUS_FIELDS
from ..text_table import DOES_NOT_APPLY
from .canvas import GREY, METHOD_STYLES


def _legend_label(method: str, applies: BoolArray) -> str:
    if applies.all():
        return method
    return f"{method}: {DOES_NOT_APPLY}" + (" in the gap" if applies.any() else "")


def _draw_curves(
    axes: Axes, x: Sequence[float], results: Sequence[LinkResult], fields: Mapping[str, str], scale: float = 1
) -> None:
    """Draw each method's field and its range. A curve has gaps where its method gives no result."""
    for method, name in fields.items():
        colour, style = METHOD_STYLES[method]
        applies = np.array([not each.ruled_out(method) for each in results])
        factor = np.where(applies, scale, np.nan)
        values = factor * np.array([getattr(each, name) for each in results], dtype=float)
        look: dict[str, Any] = {"marker": "o" if len(x) < 30 else "", "markersize": 3, "color": colour}
        axes.plot(
            x,
            values,
            linestyle=style,
            linewidth=2.4 if method == results[0].method else 1.2,
            label=_legend_label(method, applies),
            **look,
        )
        # More than a few bands would hide one another.
        if results[0].params.dem_error_m and (
            len(fields) <= len(RADIUS_FIELDS) or method == results[0].method
        ):
            low, high = factor * np.array([each.range_of(name) or (np.nan, np.nan) for each in results]).T
            axes.fill_between(x, low, high, color=colour, alpha=0.12, linewidth=0)
    # The axes may already have curves, whose limits must not cut off the new ones.
    axes.autoscale(axis="y")
    axes.set_ylim(bottom=min(axes.dataLim.y0, 0))


def draw_losses(
    axes: Axes, x: Sequence[float], results: Sequence[LinkResult], methods: Sequence[str] | None
) -> None:
    """Draw the loss of each method, and the likely range of the link's own method."""
    methods = methods or list(results[0].losses_db)
    if results[0].method in methods and any(each.likely_db for each in results):
        low_db, high_db = np.array([each.likely_db or (np.nan, np.nan) for each in results]).T
        axes.fill_between(x, low_db, high_db, color=GREY, alpha=0.13, linewidth=0, label="Likely range")
    _draw_curves(axes, x, results, {method: loss_field(method) for method in methods})


def radius_fields(methods: Sequence[str] | None) -> dict[str, str]:
    """Return the field of each of these methods that has a radius."""
    return {each: RADIUS_FIELDS[each] for each in methods or RADIUS_FIELDS if each in RADIUS_FIELDS}


def draw_radii(
    axes: Axes, x: Sequence[float], results: Sequence[LinkResult], methods: Sequence[str] | None
) -> None:
    """Draw the radius of each rounded method in km, or say why there is none."""
    if not (fields := radius_fields(methods)):
        raise InputError(f"None of these methods has a radius. Choose from {', '.join(RADIUS_FIELDS)}.")
    _draw_curves(axes, x, results, fields, 1e-3)
    reasons = [each.ruled_out("rounded-exact") for each in results]
    is_clear = all(each.path_type == "clear" for each in results)
    if is_clear or all(reasons):
        text = "No obstacle" if is_clear else f"A radius {DOES_NOT_APPLY}: {reasons[0]}"
        axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", color=GREY)
        axes.set(xlim=(min(x) / 1.1, max(x) * 1.1 or 1), yticks=[])


def log_axis(axes: Axes, ticks: Sequence[float]) -> None:
    """Make the x axis logarithmic, with plain numbers."""
    axes.set_xscale("log")
    axes.set_xticks(ticks)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.3g}"))
    axes.xaxis.set_minor_locator(NullLocator())
