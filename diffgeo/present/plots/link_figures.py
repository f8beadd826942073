"""Figures of one link."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import FuncFormatter, NullLocator

from ...arrays import BoolArray
from ...fields import loss_field
from ...links.single import LinkResult
from ...progress import Progress, quiet
from ...propagation.methods import RADIUS_FIELDS, SLOW_METHODS
from ...units import format_frequency, format_length
from .. import link_summary
from ..colours import BLUE, SKY
from ..field_layer import field_of, over_field
from ..scene import Scene, profile_scene
from ..text_table import DOES_NOT_APPLY, RANGE, number, span
from .canvas import GREY, METHOD_STYLES, dress, titled_figure
from .fade_figure import draw_fades
from .field_figure import draw_field

_LINE_STYLES = {"line": "-", "dashes": "--", "dots": ":"}
_MARKERS = {"circles": "o", "triangles": "v", "diamonds": "D"}


def draw_scene(axes: Axes, scene: Scene, legend: bool = True) -> None:
    """Paint a scene, with distances in km."""
    for order, (kind, x_m, z_m, colour, label, weight) in enumerate(scene.shapes):
        style: dict[str, Any] = {"color": colour, "label": label, "zorder": 2 + order / 100}
        if kind == "area":
            axes.fill(x_m / 1000, z_m, alpha=weight, linewidth=0, **style)
        elif kind == "words":
            axes.plot([], [], linestyle="none", **style)
        elif kind in _MARKERS:
            axes.plot(x_m / 1000, z_m, _MARKERS[kind], markersize=weight, **style)
        else:
            axes.plot(x_m / 1000, z_m, _LINE_STYLES[kind], linewidth=weight, solid_capstyle="butt", **style)
    axes.set_xlim(-0.012e-3 * scene.length_m, 1.012e-3 * scene.length_m)
    axes.set_ylim(scene.low_m, scene.high_m)
    dress(axes, "Distance from the transmitter (km)", "Height, with earth bulge (m)")
    if legend:
        _legend(axes, axes)


def _legend(over: Axes, of: Axes) -> None:
    place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0.2}
    over.legend(
        *of.get_legend_handles_labels(), ncol=7, fontsize=8, frameon=False, columnspacing=1.2, **place
    )


def _draw_close_up(axes: Axes, result: LinkResult, scene: Scene) -> None:
    draw_scene(axes, scene, legend=False)
    geometry, worst = result.geometry, result.analysis.actual.worst
    left_m = right_m = worst.x_m.item()
    marks_m = [result.analysis.actual.obstacle.altitude_m(worst).item()]
    if geometry:
        left_m, right_m = geometry.tx_tangent.distance_m, geometry.rx_tangent.distance_m
        marks_m += [geometry.vertex.height_m, geometry.tx_tangent.height_m, geometry.rx_tangent.height_m]
    if result.path_type != "obstructed":
        marks_m.append(marks_m[0] + result.clearance_m)
    margin_m = max(0.4 * (right_m - left_m), 0.04 * scene.length_m)
    depth_m = max(np.ptp(marks_m), 0.06 * (scene.high_m - scene.low_m))
    axes.set_xlim(
        max(left_m - margin_m, -0.01 * scene.length_m) / 1000,
        min(right_m + margin_m, 1.01 * scene.length_m) / 1000,
    )
    axes.set_ylim(max(min(marks_m) - 1.3 * depth_m, scene.low_m), max(marks_m) + 0.35 * depth_m)
    title = (
        f"The obstacle, with D = {format_length(result.occultation_m or 0)}"
        if geometry
        else "The least clearance"
    )
    dress(axes, "Distance (km)", "Height (m)", title)


def _draw_bars(axes: Axes, result: LinkResult) -> None:
    methods, radii_m = list(result.losses_db), link_summary.radii_m(result)
    losses_db = {method: each for method, each in result.losses_db.items() if not result.ruled_out(method)}
    doubted = {method for caution in result.cautions for method in caution.methods} & losses_db.keys()
    ranges_db = {method: result.range_of(loss_field(method)) or () for method in losses_db}
    reach_db = {method: max(0, loss_db or 0, *ranges_db[method]) for method, loss_db in losses_db.items()}
    likely_db = result.likely_db or ()
    if likely_db:
        reach_db[result.method] = max(reach_db[result.method], likely_db[1])
    longest_db = max(1.0, *reach_db.values())
    for row, method in enumerate(methods):
        if reason := result.ruled_out(method):
            axes.text(0.02 * longest_db, row, f"{DOES_NOT_APPLY}: {reason}", va="center", size=8, color=GREY)
            continue
        loss_db = losses_db[method]
        hatch = "////" if method in doubted else None
        colour = BLUE if method == result.method else "#b0b7bd"
        axes.barh(row, loss_db or 0, color=colour, hatch=hatch, edgecolor="white", linewidth=0, height=0.7)
        if likely_db and method == result.method:
            axes.barh(row, np.ptp(likely_db), left=likely_db[0], height=0.3, color=SKY, zorder=1.5)
        if ends_db := ranges_db[method]:
            axes.plot(ends_db, [row, row], "|-", color="black", linewidth=1, markersize=5)
        radius_m = radii_m.get(method)
        text = "no answer" if loss_db is None else number(loss_db)
        if likely_db and method == result.method:
            text += f", likely {span(result.likely_db, 0)}"
        text += "" if radius_m is None else f"   R = {format_length(radius_m)}"
        axes.text(reach_db[method] + 0.02 * longest_db, row, text, va="center", size=8)
    axes.set_yticks(range(len(methods)), methods)
    axes.set_ylim(len(methods) - 0.4, -0.6)
    axes.set_xlim(1.1 * min(0, *likely_db, *(each or 0 for each in losses_db.values())), 1.6 * longest_db)
    label = "Diffraction loss (dB)"
    if any(ranges_db.values()):
        label += f", with {RANGE} ranges"
    dress(axes, label, "", "Methods" + (" (hatched: in doubt here)" if doubted else ""))
    axes.grid(False, axis="y")


def subtitle(result: LinkResult, with_frequency: bool = True) -> str:
    tx, rx = result.profile.tx, result.profile.rx
    return link_summary.setting(result, with_frequency) + (
        f"   |   {tx.name or tx} to {rx.name or rx}" if tx and rx else ""
    )


def _wide_over_two(figure: Figure | SubFigure, height_ratio: float, count: int = 2) -> list[Axes]:
    """One wide panel, and `count` panels side by side under it."""
    rows = figure.add_gridspec(2, 1, height_ratios=(height_ratio, 1))
    parts = rows[1].subgridspec(1, count)
    return [figure.add_subplot(cell) for cell in (rows[0], *(parts[place] for place in range(count)))]


def link_figure(result: LinkResult, name: str = "", credit: str = "", progress: Progress = quiet) -> Figure:
    """The profile, with the field if a full-wave method was chosen; a close-up; the losses; and any fades."""
    title, *of_path = link_summary.headlines(result)
    notes = [
        " ".join([*of_path, *link_summary.explanation(result)]),
        *(f"Warning: {text}" for text in result.warnings),
        credit,
    ]
    figure = titled_figure(
        link_summary.named(name, title),
        subtitle(result),
        notes,
        9.2 if result.weather else 6.4,
    )
    if result.weather:
        rows = figure.add_gridspec(2, 1, height_ratios=(6.4, 2.8))
        upper, lower = map(figure.add_subfigure, (rows[0], rows[1]))
        draw_link(upper, result, progress)
        draw_fades(lower.subplots(), result)
    else:
        draw_link(figure, result, progress)
    return figure


def draw_link(figure: Figure | SubFigure, result: LinkResult, progress: Progress) -> None:
    """The panels of `link_figure`. The methods are compared only if any of them gives a loss."""
    top, left, *right = _wide_over_two(figure, 3 / 2.3, 2 if link_summary.has_losses(result) else 1)
    scene = profile_scene(result)
    if result.method in SLOW_METHODS and (field := field_of(result, scene, progress)):
        draw_field(top, field, scene)
        draw_scene(top, over_field(scene), legend=False)
    else:
        draw_scene(top, scene, legend=False)
    _draw_close_up(left, result, scene)
    # The close-up has every shape, also those that the field leaves out.
    _legend(top, left)
    for axes in right:
        _draw_bars(axes, result)


def _legend_label(method: str, applies: BoolArray) -> str:
    if applies.all():
        return method
    return f"{method}: {DOES_NOT_APPLY}" + (" in the gap" if applies.any() else "")


def draw_methods(
    axes: Axes, x: Sequence[float], results: Sequence[LinkResult], fields: Mapping[str, str], scale: float = 1
) -> None:
    """A line for each method's field, with gaps where it has no answer or does not apply, and its range."""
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
        if results[0].params.dem_error_m and (fields is RADIUS_FIELDS or method == results[0].method):
            low, high = factor * np.array([each.range_of(name) or (np.nan, np.nan) for each in results]).T
            axes.fill_between(x, low, high, color=colour, alpha=0.12, linewidth=0)
    axes.set_ylim(bottom=min(axes.dataLim.y0, 0))


def draw_losses(axes: Axes, x: Sequence[float], results: Sequence[LinkResult]) -> None:
    """Every method's loss and the chosen one's likely range, with a legend."""
    if any(each.likely_db for each in results):
        low_db, high_db = np.array([each.likely_db or (np.nan, np.nan) for each in results]).T
        axes.fill_between(x, low_db, high_db, color=GREY, alpha=0.13, linewidth=0, label="Likely range")
    draw_methods(axes, x, results, {method: loss_field(method) for method in results[0].losses_db})
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=8, frameon=False)


def log_axis(axes: Axes, ticks: Sequence[float]) -> None:
    """A logarithmic axis with plain numbers."""
    axes.set_xscale("log")
    axes.set_xticks(ticks)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.3g}"))
    axes.xaxis.set_minor_locator(NullLocator())


def frequencies_figure(results: Sequence[LinkResult], name: str = "", credit: str = "") -> Figure:
    """The profile at the lowest frequency, and radius and loss against frequency."""
    ordered = sorted(results, key=lambda each: each.used_frequency_mhz)
    ghz, first = [each.used_frequency_mhz / 1000 for each in ordered], ordered[0]
    notes = [f"Warning: {text}" for text in dict.fromkeys(text for each in ordered for text in each.warnings)]
    title = f"Diffraction loss from {format_frequency(ghz[0] * 1e9)} to {format_frequency(ghz[-1] * 1e9)}"
    drawn = f"The profile is drawn for {format_frequency(ghz[0] * 1e9)}."
    figure = titled_figure(
        link_summary.named(name, title), subtitle(first, False), [drawn, *notes, credit], 6.4
    )
    top, radius_axes, loss_axes = _wide_over_two(figure, 1)
    draw_scene(top, profile_scene(first))

    draw_methods(radius_axes, ghz, ordered, RADIUS_FIELDS, 1e-3)
    middle: dict[str, Any] = {"transform": radius_axes.transAxes, "ha": "center", "color": GREY}
    if all(each.path_type == "clear" for each in ordered):
        radius_axes.text(0.5, 0.5, "No obstacle", **middle)
    elif reason := first.ruled_out("rounded-exact"):
        radius_axes.text(0.5, 0.5, f"A radius {DOES_NOT_APPLY}: {reason}", **middle)
        radius_axes.set(xlim=(ghz[0] / 1.1, ghz[-1] * 1.1), yticks=[])
    draw_losses(loss_axes, ghz, ordered)
    for axes, label, heading in (
        (radius_axes, "Radius (km)", "Radius"),
        (loss_axes, "Diffraction loss (dB)", "Loss"),
    ):
        log_axis(axes, ghz[:: len(ghz) // 9 + 1])
        dress(axes, "Frequency (GHz)", label, heading)
    return figure
