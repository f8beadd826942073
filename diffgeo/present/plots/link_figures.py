"""Figures of one link."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from ...fields import loss_field
from ...links.single import LinkResult
from ...progress import Progress, quiet
from ...propagation.methods import SLOW_METHODS
from ...units import format_length
from .. import link_summary
from ..colours import BLUE, SKY
from ..field_layer import field_of, over_field
from ..scene import Scene, profile_scene
from ..text_table import DOES_NOT_APPLY, RANGE, number, span
from .canvas import GREY, Panels, add_legend_at_top, label_axes, titled_figure
from .fade_figure import draw_fades
from .field_figure import draw_field

_LINE_STYLES = {"line": "-", "dashes": "--", "dots": ":"}
_MARKERS = {"circles": "o", "triangles": "v", "diamonds": "D"}


def draw_scene(axes: Axes, scene: Scene, legend: bool = True) -> None:
    """Draw a scene, with distances in km."""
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
    label_axes(axes, "Distance from the transmitter (km)", "Height, with earth bulge (m)")
    if legend:
        _legend(axes, axes)


def _legend(over: Axes, of: Axes) -> None:
    place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0.2}
    over.legend(
        *of.get_legend_handles_labels(), ncol=7, fontsize=8, frameon=False, columnspacing=1.2, **place
    )


def _add_scene_legend(axes: Axes, scene: Scene) -> None:
    """Add a legend inside the axes, without the ground and the shapes that are below the view."""
    (left_km, right_km), bottom_m = axes.get_xlim(), axes.get_ylim()[0]
    labels = set()
    for shape in scene.shapes:
        x_m, z_m = shape.x_m, shape.z_m
        if shape.kind not in (*_MARKERS, "words") and len(x_m):
            # A straight line has only its two ends, which may both be out of view.
            along = np.linspace(0, len(x_m) - 1, 1000)
            x_m, z_m = (np.interp(along, np.arange(len(each)), each) for each in (x_m, z_m))
        if shape.kind == "words" or np.any(
            (x_m >= 1000 * left_km) & (x_m <= 1000 * right_km) & (z_m > bottom_m)
        ):
            labels.add(shape.label)
    add_legend_at_top(axes, labels - {"Ground"} or labels)


def draw_scene_alone(axes: Axes, scene: Scene) -> None:
    """Draw a scene with its legend inside the axes."""
    draw_scene(axes, scene, legend=False)
    _add_scene_legend(axes, scene)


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
        else "The minimum clearance"
    )
    label_axes(axes, "Distance (km)", "Height (m)", title)


def _draw_bars(axes: Axes, result: LinkResult, methods: Sequence[str] | None) -> None:
    methods, radii_m = methods or list(result.losses_db), link_summary.radii_m(result)
    losses_db = {method: result.losses_db[method] for method in methods if not result.ruled_out(method)}
    with_warning = {method for caution in result.cautions for method in caution.methods} & losses_db.keys()
    ranges_db = {method: result.range_of(loss_field(method)) or () for method in losses_db}
    reach_db = {method: max(0, loss_db or 0, *ranges_db[method]) for method, loss_db in losses_db.items()}
    likely_db = (result.likely_db or ()) if result.method in losses_db else ()
    if likely_db:
        reach_db[result.method] = max(reach_db[result.method], likely_db[1])
    longest_db = max([1.0, *reach_db.values()])
    for row, method in enumerate(methods):
        if reason := result.ruled_out(method):
            axes.text(0.02 * longest_db, row, f"{DOES_NOT_APPLY}: {reason}", va="center", size=8, color=GREY)
            continue
        loss_db = losses_db[method]
        hatch = "////" if method in with_warning else None
        colour = BLUE if method == result.method else "#b0b7bd"
        axes.barh(row, loss_db or 0, color=colour, hatch=hatch, edgecolor="white", linewidth=0, height=0.7)
        if likely_db and method == result.method:
            axes.barh(row, np.ptp(likely_db), left=likely_db[0], height=0.3, color=SKY, zorder=1.5)
        if ends_db := ranges_db[method]:
            axes.plot(ends_db, [row, row], "|-", color="black", linewidth=1, markersize=5)
        radius_m = radii_m.get(method)
        text = "no result" if loss_db is None else number(loss_db)
        if likely_db and method == result.method:
            text += f", likely {span(result.likely_db, 0)}"
        text += "" if radius_m is None else f"   R = {format_length(radius_m)}"
        axes.text(reach_db[method] + 0.02 * longest_db, row, text, va="center", size=8)
    axes.set_yticks(range(len(methods)), methods)
    axes.set_ylim(len(methods) - 0.4, -0.6)
    axes.set_xlim(1.1 * min([0, *likely_db, *(each or 0 for each in losses_db.values())]), 1.6 * longest_db)
    label = "Diffraction loss (dB)"
    if any(ranges_db.values()):
        label += f", with {RANGE} ranges"
    label_axes(
        axes,
        label + ("\nHatched: the method has a warning for this link" if with_warning else ""),
        "",
        "Methods",
    )
    axes.grid(False, axis="y")


def subtitle(result: LinkResult, with_frequency: bool = True) -> str:
    tx, rx = result.profile.tx, result.profile.rx
    return link_summary.inputs_summary(result, with_frequency) + (
        f"   |   {tx.name or tx} to {rx.name or rx}" if tx and rx else ""
    )


def wide_over_two(figure: Figure | SubFigure, height_ratio: float, count: int = 2) -> list[Axes]:
    """One wide panel, and `count` panels side by side under it."""
    rows = figure.add_gridspec(2, 1, height_ratios=(height_ratio, 1))
    parts = rows[1].subgridspec(1, count)
    return [figure.add_subplot(cell) for cell in (rows[0], *(parts[place] for place in range(count)))]


def link_figure(
    result: LinkResult,
    name: str = "",
    credit: str = "",
    progress: Progress = quiet,
    methods: Sequence[str] | None = None,
) -> Figure:
    """Make the figure of a link: the profile, a close-up of the obstacle, the losses, and any fading."""
    title, *of_path = link_summary.headlines(result)
    notes = [
        " ".join([*of_path, *link_summary.explanation(result)]),
        *(f"Warning: {text}" for text in result.warnings),
        credit,
    ]
    figure = titled_figure(
        link_summary.with_link_name(name, title),
        subtitle(result),
        notes,
        9.2 if result.weather else 6.4,
    )
    if result.weather:
        rows = figure.add_gridspec(2, 1, height_ratios=(6.4, 2.8))
        upper, lower = map(figure.add_subfigure, (rows[0], rows[1]))
        draw_link(upper, result, progress, methods)
        draw_fades(lower.subplots(), result)
    else:
        draw_link(figure, result, progress, methods)
    return figure


def _draw_profile(axes: Axes, result: LinkResult, scene: Scene, progress: Progress) -> None:
    """Draw the profile, over the field if a full-wave method was chosen."""
    if result.method in SLOW_METHODS and (field := field_of(result, scene, progress)):
        draw_field(axes, field, scene)
        scene = over_field(scene)
    draw_scene(axes, scene, legend=False)


def draw_link(
    figure: Figure | SubFigure, result: LinkResult, progress: Progress, methods: Sequence[str] | None = None
) -> None:
    """Draw the panels of `link_figure`. The methods are compared only if one of them gives a loss."""
    top, left, *right = wide_over_two(figure, 3 / 2.3, 2 if link_summary.has_losses(result) else 1)
    scene = profile_scene(result, methods=methods)
    _draw_profile(top, result, scene, progress)
    _draw_close_up(left, result, scene)
    # The close-up has every shape, including those that are left out over the field.
    _legend(top, left)
    for axes in right:
        _draw_bars(axes, result, methods)


def link_panels(result: LinkResult, progress: Progress, methods: Sequence[str] | None) -> Panels:
    """Return the panels of a link that can be drawn alone."""

    def profile(axes: Axes) -> None:
        scene = profile_scene(result, methods=methods)
        _draw_profile(axes, result, scene, progress)
        _add_scene_legend(axes, scene)

    def obstacle(axes: Axes) -> None:
        scene = profile_scene(result, methods=methods)
        _draw_close_up(axes, result, scene)
        _add_scene_legend(axes, scene)

    return {
        "profile": profile,
        "obstacle": obstacle,
        "loss": partial(_draw_bars, result=result, methods=methods),
        "fades": partial(draw_fades, result=result, is_legend_beside=False),
    }
