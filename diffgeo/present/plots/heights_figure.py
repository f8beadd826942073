"""The figure of minimum antenna heights."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...limits import MAX_ANTENNA_HEIGHT_M
from ...links.single import LinkResult, analyze
from ...planning.heights import MastHeights, rounded_up_m
from ...propagation.methods import DEFAULT_METHOD
from .. import link_summary, planning_summary
from ..colours import BLUE, GREEN, ORANGE, PURPLE, VERMILION
from ..scene import profile_scene
from .canvas import GREY, Panels, add_legend, label_axes, titled_figure
from .link_figures import draw_scene, draw_scene_alone, subtitle


def _draw_trade_off(axes: Axes, heights: MastHeights, is_legend_beside: bool) -> None:
    params, equal_m = heights.params, heights.min_equal_height_m
    answers_m = [
        (params.tx_height_m, heights.min_rx_height_m),
        (heights.min_tx_height_m, params.rx_height_m),
        (equal_m, equal_m),
    ]
    points_m = np.array([*answers_m, (params.tx_height_m, params.rx_height_m)], dtype=float)
    # A height that is many times the equal heights is not practical, and would squeeze the other points.
    points_m[(points_m > 6 * np.nanmax(points_m[2:], initial=10)).any(axis=1)] = np.nan
    right_m, top_m = 1.25 * np.nanmax(points_m, axis=0, initial=10)
    tx_m = np.unique(
        [*np.linspace(0, min(right_m, MAX_ANTENNA_HEIGHT_M), 41), *np.nan_to_num(points_m[:, 0])]
    )
    minimum_m = heights.trade_off(tx_m)
    # The curve is not cut off at the top, which would move the edge of the area to its failing side.
    axes.fill_between(
        tx_m,
        minimum_m,
        np.maximum(minimum_m, top_m),
        color=GREEN,
        alpha=0.15,
        linewidth=0,
        label="Meets the criteria",
    )
    for index, criterion in enumerate(heights.criteria):
        own_m = minimum_m if len(heights.criteria) == 1 else heights.trade_off(tx_m, [criterion])
        axes.plot(
            tx_m, own_m, color=(BLUE, ORANGE, PURPLE, GREY)[index % 4], label=criterion.describe(params)
        )
    axes.plot(*points_m[:3].T, "o", color="black", label="Minimum heights", clip_on=False)
    axes.plot(*points_m[3], "X", color=VERMILION, markersize=8, label="Given heights", clip_on=False)
    for point_m in points_m[:3][np.isfinite(points_m[:3]).all(axis=1)]:
        text = " and ".join(f"{rounded_up_m(each):g}" for each in point_m)
        axes.annotate(f"{text} m", point_m, xytext=(6, 6), textcoords="offset points", size=8)
    axes.set(xlim=(0, right_m), ylim=(0, top_m))
    add_legend(axes, is_legend_beside)
    label_axes(
        axes, "Transmitter antenna height (m)", "Receiver antenna height (m)", "Trade-off between the heights"
    )


def _with_equal_heights(heights: MastHeights) -> LinkResult:
    params = heights.params if heights.min_equal_height_m is None else heights.applied()
    return analyze(heights.profile, replace(params, method=DEFAULT_METHOD, dem_error_m=0))


def _draw_profile(axes: Axes, heights: MastHeights, result: LinkResult, is_legend_above: bool) -> None:
    (draw_scene if is_legend_above else draw_scene_alone)(axes, profile_scene(result))
    if (at_m := heights.masts["equal"].obstacle_distance_m) is not None:
        axes.axvline(at_m / 1000, color=GREY, linewidth=0.8, linestyle="--", zorder=3)
        axes.text(
            at_m / 1000,
            0.98 if is_legend_above else 0.06,
            " This point limits the equal heights ",
            transform=axes.get_xaxis_transform(),
            va="top",
            ha="left" if at_m < 0.7 * result.distance_m else "right",
            size=8,
        )


def heights_panels(heights: MastHeights) -> Panels:
    """Return the panels that can be drawn alone."""
    return {
        "trade-off": lambda axes: _draw_trade_off(axes, heights, is_legend_beside=False),
        "profile": lambda axes: _draw_profile(axes, heights, _with_equal_heights(heights), False),
    }


def heights_figure(heights: MastHeights, name: str = "", credit: str = "") -> Figure:
    """Make the figure: the profile with the minimum equal heights, and the trade-off between the heights."""
    result = _with_equal_heights(heights)
    notes = [
        planning_summary.heights_headline(heights),
        *(f"Warning: {text}" for text in heights.warnings),
        credit,
    ]
    title = f"Minimum antenna heights for {planning_summary.criteria_text(heights)}"
    figure = titled_figure(link_summary.with_link_name(name, title), subtitle(result), notes, 6.4)
    top, bottom = figure.subplots(2, 1)
    _draw_profile(top, heights, result, is_legend_above=True)
    _draw_trade_off(bottom, heights, is_legend_beside=True)
    return figure
