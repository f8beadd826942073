"""Figures of mast heights and of sweeps."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...arrays import FloatArray
from ...errors import InputError
from ...limits import MAX_MAST_M
from ...links.single import LinkResult, analyze
from ...planning.heights import MastHeights, rounded_up_m
from ...planning.parameter_sweep import AXES, Sweep
from ...propagation.methods import DEFAULT_METHOD
from .. import link_summary, planning_summary
from ..colours import BLUE, GREEN, ORANGE, PURPLE, VERMILION
from ..scene import profile_scene
from .canvas import GREY, dress, titled_figure
from .link_figures import draw_losses, draw_scene, log_axis, subtitle


def _draw_trade_off(axes: Axes, heights: MastHeights) -> None:
    params, equal_m = heights.params, heights.min_equal_height_m
    answers_m = [
        (params.tx_height_m, heights.min_rx_height_m),
        (heights.min_tx_height_m, params.rx_height_m),
        (equal_m, equal_m),
    ]
    points_m = np.array([*answers_m, (params.tx_height_m, params.rx_height_m)], dtype=float)
    # An answer of many times the equal pair is of no use, and would squeeze the rest.
    points_m[(points_m > 6 * np.nanmax(points_m[2:], initial=10)).any(axis=1)] = np.nan
    right_m, top_m = 1.25 * np.nanmax(points_m, axis=0, initial=10)
    tx_m = np.unique([*np.linspace(0, min(right_m, MAX_MAST_M), 41), *np.nan_to_num(points_m[:, 0])])
    least_m = heights.trade_off(tx_m)
    # The curve is not cut off at the top, which would move the edge of the area to its failing side.
    axes.fill_between(
        tx_m,
        least_m,
        np.maximum(least_m, top_m),
        color=GREEN,
        alpha=0.15,
        linewidth=0,
        label="Meets the criteria",
    )
    for index, criterion in enumerate(heights.criteria):
        own_m = least_m if len(heights.criteria) == 1 else heights.trade_off(tx_m, [criterion])
        axes.plot(
            tx_m, own_m, color=(BLUE, ORANGE, PURPLE, GREY)[index % 4], label=criterion.describe(params)
        )
    axes.plot(*points_m[:3].T, "o", color="black", label="The least masts", clip_on=False)
    axes.plot(*points_m[3], "X", color=VERMILION, markersize=8, label="As given", clip_on=False)
    for point_m in points_m[:3][np.isfinite(points_m[:3]).all(axis=1)]:
        text = " and ".join(f"{rounded_up_m(each):g}" for each in point_m)
        axes.annotate(f"{text} m", point_m, xytext=(6, 6), textcoords="offset points", size=8)
    axes.set(xlim=(0, right_m), ylim=(0, top_m))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=8, frameon=False)
    dress(axes, "Transmitter's mast (m)", "Receiver's mast (m)", "The trade-off")


def heights_figure(heights: MastHeights, name: str = "", credit: str = "") -> Figure:
    """The profile with the least equal masts, and the trade-off between the two."""
    equal = heights.masts["equal"]
    params = heights.params if equal.height_m is None else heights.applied()
    result = analyze(heights.profile, replace(params, method=DEFAULT_METHOD, dem_error_m=0))
    notes = [
        planning_summary.heights_headline(heights),
        *(f"Warning: {text}" for text in heights.warnings),
        credit,
    ]
    title = link_summary.named(name, f"Least masts for {planning_summary.criteria_text(heights)}")
    figure = titled_figure(title, subtitle(result), notes, 6.4)
    top, bottom = figure.subplots(2, 1)
    draw_scene(top, profile_scene(result))
    if equal.obstacle_distance_m is not None:
        at_km = equal.obstacle_distance_m / 1000
        top.axvline(at_km, color=GREY, linewidth=0.8, linestyle="--", zorder=3)
        side = "left" if equal.obstacle_distance_m < 0.7 * result.distance_m else "right"
        top.text(
            at_km,
            0.98,
            " decides the equal pair ",
            transform=top.get_xaxis_transform(),
            va="top",
            ha=side,
            size=8,
        )
    _draw_trade_off(bottom, heights)
    return figure


def _draw_margins(axes: Axes, x: FloatArray, results: Sequence[LinkResult], x_label: str) -> None:
    """The margin of each direction, or else the clearance."""
    directions = {"margin_db": ("Forward", BLUE), "return_margin_db": ("Return", ORANGE)}
    fields = [name for name in directions if any(getattr(each, name) is not None for each in results)]
    for name in fields or ["clearance_f1"]:
        label, colour = directions.get(name, ("", BLUE))
        values = np.array([getattr(each, name) for each in results], dtype=float)
        axes.plot(x, values, ".-", color=colour, label=label)
    if "return_margin_db" in fields:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=8, frameon=False)
    axes.axhline(0 if fields else 0.6, color=VERMILION, linewidth=0.8, linestyle="--")
    dress(axes, x_label, "Margin (dB)" if fields else "Clearance (F1)")


def sweep_figure(sweep: Sweep, name: str = "", credit: str = "") -> Figure:
    """Each method's loss, and under it the margin or else the clearance."""
    axis, order = AXES[sweep.over], np.argsort(sweep.values)
    scale = 1e9 if sweep.over == "frequency" else 1
    results, x = [sweep.results[i] for i in order], np.sort(sweep.values) / scale
    shown = np.isfinite(x)
    results, x = [each for each, keep in zip(results, shown, strict=True) if keep], x[shown]
    if not results:
        raise InputError("A flat earth has no place on the plot's axis: add a k-factor that is a number.")
    notes = [f"Warning: {text}" for text in dict.fromkeys(text for each in results for text in each.warnings)]
    if not shown.all():
        notes.append("A flat earth is not drawn.")
    title = link_summary.named(name, f"Loss against {axis.label.partition(' (')[0].lower()}")
    figure = titled_figure(title, f"At the first point: {subtitle(results[0])}", [*notes, credit], 5.4)
    top, bottom = figure.subplots(2, 1, sharex=True, gridspec_kw={"height_ratios": (2.2, 1)})
    values, reflection_db = sweep.reflection_curve()
    has_reflection = not np.isnan(reflection_db).all()
    if has_reflection:
        top.plot(values / scale, reflection_db, color="black", linewidth=1.2, label="Reflection from water")
    if has_terminal := any(each.terminal_loss_db for each in results):
        terminal_db = np.array([each.terminal_loss_db for each in results], dtype=float)
        top.plot(x, terminal_db, "--", color="black", linewidth=1.2, label="Surroundings, to be added")
    draw_losses(top, x.tolist(), results)
    dress(top, "", "Loss (dB)" if has_reflection or has_terminal else "Diffraction loss (dB)")
    _draw_margins(bottom, x, results, axis.label)
    if axis.is_logarithmic:
        ticks = [
            n * 10.0**power
            for power in range(-2, 3)
            for n in (1, 1.5, 2, 3, 5, 7)
            if x[0] <= n * 10.0**power <= x[-1]
        ]
        log_axis(bottom, ticks if len(ticks) > 2 else x[[0, -1]].tolist())
    return figure
