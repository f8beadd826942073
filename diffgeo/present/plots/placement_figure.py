"""The figure of what new sites serve."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ...planning.siting.placement import Placement
from ..colours import BLUE, ORANGE
from ..customer_summary import counted_noun
from ..siting_summary import placement_headline
from ..text_table import amount
from .canvas import GREY, Panels, label_axes, literal, titled_figure
from .map_figures import MapExtent, map_panels

_MOST_LABELLED = 12


def _draw_served(axes: Axes, found: Placement) -> None:
    served = found.already_served + np.cumsum([0, *found.newly_served])
    axes.plot(served, "o-", color=BLUE, markersize=4, clip_on=False)
    axes.axhline(found.total, color=GREY, linestyle=":")
    axes.annotate(
        f"All: {amount(found.total)}",
        (0, found.total),
        (4, 3),
        textcoords="offset points",
        size=8,
        color=GREY,
    )
    for rank, added in enumerate(found.newly_served if len(served) <= _MOST_LABELLED + 1 else (), start=1):
        axes.annotate(
            f"+{amount(added)}",
            (rank, served[rank]),
            (0, -13),
            textcoords="offset points",
            size=8,
            ha="center",
        )
    axes.set(xlim=(0, max(len(served) - 1, 1) + 0.4), ylim=(0, 1.08 * found.total))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: amount(value)))
    label_axes(axes, "Number of new towers", literal(f"Served ({counted_noun(found.weight)})"))


def placement_panels(found: Placement) -> Panels:
    """Return the curve as a panel that can be drawn alone."""
    return {"served": lambda axes: _draw_served(axes, found)}


def placement_figure(found: Placement) -> Figure:
    """Make the figure of what is served against the number of towers, beside the map if there is one."""
    notes = [*(f"Warning: {text}" for text in found.warnings), found.map.dem.attribution if found.map else ""]
    subtitle = "The sites are chosen together, and added in order of rank."
    if found.map is None:
        figure = titled_figure(placement_headline(found), subtitle, notes, 4, 8)
        _draw_served(figure.add_subplot(), found)
        return figure
    subtitle += " On the map, they are the stars."
    figure = titled_figure(placement_headline(found), subtitle, notes, 4.6, 11)
    curve, on_map = figure.subplots(1, 2, width_ratios=(2, 3))
    _draw_served(curve, found)
    map_panels(found.map, found.map.band_name())["map"](on_map)
    view = MapExtent.of(found.map.grid)
    for lat, lon in found.site_rows.positions.tolist():
        look = {"color": ORANGE, "markeredgecolor": "black", "markersize": 17, "zorder": 2.5}
        on_map.plot(view.x_of(lon), lat, "*", scalex=False, scaley=False, **look)
    on_map.set_title(found.map.heading[0], loc="left", size=10)
    return figure
