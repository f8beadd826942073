"""The figure of a comparison with measurements."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...planning.comparison import Comparison
from ...planning.error_statistics import Score
from ..colours import BLUE, PATH_COLOURS
from ..comparison_summary import (
    comparison_advice,
    comparison_headline,
    comparison_notes,
    comparison_point_count,
)
from .canvas import GREY, Panels, label_axes, titled_figure

_RESIDUAL = "Predicted minus measured loss (dB)"
# Above this number, the dots are drawn small, and as pixels in a vector file.
_MANY = 1000
# A method with a larger bias than this would squeeze the others into a line.
_WIDEST_DB = 40.0


def _draw_points(axes: Axes, found: Comparison, x: np.ndarray, y: np.ndarray) -> None:
    is_many = found.score.count > _MANY
    for kind, score in found.by_path_type.items():
        rows = found.table["path_type"] == kind
        axes.scatter(
            x[rows],
            y[rows],
            s=4 if is_many else 14,
            color=PATH_COLOURS[kind],
            alpha=0.7,
            linewidths=0,
            rasterized=is_many,
            label=f"{kind} ({score.count:,})",
        )


def _draw_losses(axes: Axes, found: Comparison) -> None:
    _draw_points(axes, found, found.table["total_loss_db"], found.table["compared_loss_db"])
    limits_db = [*axes.get_xlim(), *axes.get_ylim()]
    ends_db = np.array([min(limits_db), max(limits_db)])
    axes.plot(ends_db, ends_db, color=GREY, linewidth=0.8, label="prediction")
    axes.plot(
        ends_db, ends_db - found.bias_db, "--", color="black", linewidth=0.8, label="prediction minus bias"
    )
    axes.set(xlim=ends_db, ylim=ends_db)
    axes.legend(fontsize=7, loc="best")
    label_axes(axes, "Predicted total loss (dB)", "Measured loss (dB)", "Measured and predicted loss")


def _draw_by_distance(axes: Axes, found: Comparison) -> None:
    _draw_points(axes, found, found.table["distance_m"] / 1000, found.table["residual_db"])
    axes.axhline(0, color=GREY, linewidth=0.8)
    axes.axhline(found.bias_db, linestyle="--", color="black", linewidth=0.8)
    if interval_db := found.score.bias_interval_db:
        axes.axhspan(*interval_db, color="black", alpha=0.08, linewidth=0)
    label_axes(axes, "Distance (km)", _RESIDUAL, "Residuals and bias")


def _draw_scores(axes: Axes, found: Comparison, scores: Mapping[str, Score], title: str) -> None:
    for place, (method, score) in enumerate(scores.items()):
        colour, spread_db = BLUE if method == found.method else GREY, score.spread_db or 0
        axes.hlines(place, score.bias_db - spread_db, score.bias_db + spread_db, colour, linewidth=0.8)
        if score.bias_interval_db:
            axes.hlines(place, *score.bias_interval_db, colour, linewidth=4)
        axes.plot(score.bias_db, place, "o", color="white", markeredgecolor=colour, markersize=5)
    axes.axvline(0, color=GREY, linewidth=0.8)
    reach_db = max(_WIDEST_DB, 1.5 * found.score.rms_db)
    axes.set_xlim(*np.clip(axes.get_xlim(), -reach_db, reach_db))
    labels = [
        f"{method} ({score.bias_db:+.0f})" if abs(score.bias_db) > reach_db else method
        for method, score in scores.items()
    ]
    axes.set_yticks(range(len(labels)), labels)
    axes.invert_yaxis()
    label_axes(axes, _RESIDUAL, "", f"{title}: bias, 95 % interval and spread")


def comparison_panels(found: Comparison, methods: Sequence[str] | None) -> Panels:
    """Return the panels that can be drawn alone."""
    scores = {each: found.scores[each] for each in methods or found.scores}
    return {
        "loss": lambda axes: _draw_losses(axes, found),
        "residuals": lambda axes: _draw_by_distance(axes, found),
        "methods": lambda axes: _draw_scores(axes, found, scores, "Methods"),
        "surroundings": lambda axes: _draw_scores(axes, found, found.by_ground, "Surroundings, clutter"),
    }


def comparison_figure(
    found: Comparison, name: str = "", credit: str = "", methods: Sequence[str] | None = None
) -> Figure:
    """Make the figure: measured against predicted loss, the residuals, and the bias of each setting."""
    title = ": ".join(filter(None, (name, comparison_headline(found))))
    notes = [comparison_advice(found), *found.warnings, *comparison_notes(found), *filter(None, [credit])]
    figure = titled_figure(title, comparison_point_count(found), notes, 6.8, 11)
    for axes, draw in zip(
        figure.subplots(2, 2).flat, comparison_panels(found, methods).values(), strict=True
    ):
        draw(axes)
    return figure
