"""The classes and colours of a map's band, the same in QGIS, in plots and in Google Earth."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import FloatArray, IntArray
from ..files.markup import escape
from .colours import BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION, VIRIDIS

OPACITY = 0.7
_DISTINCT = (BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE, "#f0e442", "#332288")
TITLES = {
    "loss_db": "Diffraction loss (dB)",
    "total_loss_db": "Total loss (dB)",
    "line_of_sight": "Line of sight",
    "received_dbm": "Received level (dBm)",
    "best_server": "Best server",
    "server_count": "Servers",
}


class Legend(NamedTuple):
    """Classes in rising order. Each holds the values up to its limit, and the last limit is infinite."""

    title: str
    limits: Sequence[float]
    colours: Sequence[str]
    labels: Sequence[str]

    def classes(self, values: FloatArray) -> IntArray:
        """The class of each value; one past the last for no-data."""
        return np.searchsorted(self.limits, values)


def _ranges(title: str, limits: Sequence[float], colours: Sequence[str]) -> Legend:
    between = (f"{low:g} to {high:g}" for low, high in itertools.pairwise(limits))
    return Legend(
        title, [*limits, math.inf], colours, [f"up to {limits[0]:g}", *between, f"over {limits[-1]:g}"]
    )


def _counted(title: str, first: int, colours: Sequence[str], labels: Sequence[str]) -> Legend:
    return Legend(
        title, [first + index + 0.5 for index in range(len(labels) - 1)] + [math.inf], colours, labels
    )


def legend_for(band: str, values: FloatArray, server_names: Sequence[str] = ()) -> Legend:
    """Loss and level have fixed classes, so that two maps can be compared."""
    title = TITLES[band]
    if band == "loss_db":
        return _ranges(title, (1, 6, 12, 20, 30, 40, 50), VIRIDIS)
    if band == "received_dbm":
        return _ranges(title, range(-120, -50, 10), VIRIDIS[::-1])
    if band == "total_loss_db":
        some = values.ravel()[:: values.size // 10_000 + 1]
        some = some[~np.isnan(some)]
        low = 10 * math.ceil(np.percentile(some, 2) / 10) if len(some) else 100
        return _ranges(title, range(low, low + 70, 10), VIRIDIS)
    if band == "line_of_sight":
        return _counted(title, 0, (VIRIDIS[-1], VIRIDIS[0]), ("Hidden", "In sight"))
    if band == "server_count":
        return _counted(
            title, 0, [VIRIDIS[index] for index in (7, 4, 2, 1, 0)], ("0", "1", "2", "3", "4 or more")
        )
    return _counted(
        title, 1, [_DISTINCT[index % len(_DISTINCT)] for index in range(len(server_names))], server_names
    )


def qgis_style(legend: Legend, band_number: int) -> str:
    """A .qml file, which QGIS applies by itself to the raster of the same name."""
    items = "\n".join(
        f'          <item value="{limit:g}" color="{colour}" alpha="255" label="{escape(label)}"/>'
        for limit, colour, label in zip(legend.limits, legend.colours, legend.labels, strict=True)
    )
    return f"""<!DOCTYPE qgis>
<qgis version="3.22" styleCategories="Symbology">
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" band="{band_number}" opacity="{OPACITY}" alphaBand="-1">
      <rastershader>
        <colorrampshader colorRampType="DISCRETE" classificationMode="1" clip="0">
{items}
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
"""
