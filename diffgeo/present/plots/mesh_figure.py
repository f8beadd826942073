"""The figure of a mesh: its nodes by island and its links, over a hillshade."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from ...planning.siting.mesh_job import KIND_COLUMN, Mesh
from ..colours import ISLAND_COLOURS, MESH_LINK_STYLES
from ..siting_summary import mesh_lines
from .canvas import Panels, literal, titled_figure
from .map_figures import MapExtent, draw_hillshade

_MOST_LABELLED = 40
_MARGIN, _LEAST_MARGIN_DEG = 0.08, 0.002


def _view(found: Mesh) -> MapExtent:
    is_used = np.array(found.node_rows.values("island"), float) > 0
    tight = MapExtent.around(*found.node_rows.positions[is_used, ::-1].T)
    width, height = (tight.east - tight.west) * tight.narrowing, tight.north - tight.south
    # A mesh along one line still gets a map with some depth.
    half_x, half_y = (
        max(side, width / 3, height / 3) * (0.5 + _MARGIN) + _LEAST_MARGIN_DEG for side in (width, height)
    )
    x, y, half_x = (tight.west + tight.east) / 2, (tight.south + tight.north) / 2, half_x / tight.narrowing
    return MapExtent(x - half_x, x + half_x, max(y - half_y, -90), min(y + half_y, 90))


def _draw_links(axes: Axes, found: Mesh, view: MapExtent) -> None:
    lines = found.link_rows.ends.reshape(-1, 2, 2)[..., ::-1].copy()
    lines[..., 0] = np.reshape(list(map(view.x_of, lines[..., 0].ravel().tolist())), (-1, 2))
    kinds = np.array(found.link_rows.labels[KIND_COLUMN], object)
    for order, (kind, (colour, line)) in enumerate(MESH_LINK_STYLES.items()):
        style = {"solid": "-", "dash": "--", "dot": ":"}[line]
        own = LineCollection(
            list(lines[kinds == kind]),
            colors=colour,
            linestyles=style,
            linewidths=1 if order else 1.4,
            zorder=3 - 0.1 * order,
            label=f"{kind.capitalize()} link",
        )
        axes.add_collection(own, autolim=False)


def _draw_mesh(axes: Axes, found: Mesh) -> None:
    view, rows = _view(found), found.node_rows
    draw_hillshade(axes, found.dem, view)
    axes.images[-1].set_alpha(0.55)
    axes.set_autoscale_on(False)
    _draw_links(axes, found, view)
    island, is_new = np.array(rows.values("island"), float), rows.source_rows < 0
    y, x = rows.positions[:, 0], np.array([view.x_of(each) for each in np.nan_to_num(rows.positions[:, 1])])
    look: dict[str, Any] = {"edgecolors": "black", "linewidths": 0.6, "zorder": 5}
    for number, (label, colour) in enumerate(ISLAND_COLOURS.items(), start=1):
        own = (np.minimum(island, len(ISLAND_COLOURS)) == number) & ~is_new
        if own.any():
            axes.scatter(x[own], y[own], 34, colour, label=label, **look)
    if is_new.any():
        axes.scatter(x[is_new], y[is_new], 150, "white", marker="*", label="Proposed repeater", **look)
    if (is_critical := np.array(rows.values("is_critical"))).any():
        axes.scatter(
            x[is_critical], y[is_critical], 190, "none", edgecolors="black", zorder=4, label="Critical node"
        )
    for row in np.flatnonzero((island > 0) & (is_new | (len(rows) <= _MOST_LABELLED))).tolist():
        halo = [withStroke(linewidth=2.5, foreground="white")]
        axes.annotate(
            literal(found.names[row][:40]),
            (x[row], y[row]),
            (7, 6),
            textcoords="offset points",
            size=7,
            path_effects=halo,
            zorder=6,
        )
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=8, labelspacing=0.9)


def mesh_panels(found: Mesh) -> Panels:
    """Return the map as a panel that can be drawn alone."""
    return {"map": lambda axes: _draw_mesh(axes, found)}


def mesh_figure(found: Mesh) -> Figure:
    """Make the figure of a mesh, with its summary and its warnings."""
    (*titles, links, critical), (width_m, height_m) = mesh_lines(found), _view(found).size_m
    notes = [critical, *(f"Warning: {text}" for text in found.warnings), found.dem.attribution]
    figure = titled_figure(titles[-1], links, notes, float(np.clip(6.5 * height_m / width_m, 3, 7)) + 0.5, 9)
    _draw_mesh(figure.add_subplot(), found)
    return figure
