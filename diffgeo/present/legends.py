"""The classes and colours of a map's bands, shared by QGIS styles, plots and Google Earth overlays."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import FloatArray, IntArray
from ..files.markup import escape
from ..files.raster.interface import TILE
from ..maps.loss_map import LossMap
from .colours import BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION, VIRIDIS
from .text_table import amount

OPACITY = 0.7
# The colour value for transparent cells, which are those that are not served.
CLEAR = "none"
_SAMPLED_CELLS = 10_000
_DISTINCT = (BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE, "#f0e442", "#332288")
TITLES = {
    "loss_db": "Diffraction loss (dB)",
    "total_loss_db": "Total loss (dB)",
    "line_of_sight": "Line of sight",
    "received_dbm": "Received signal level (dBm)",
    "best_server": "Best server",
    "server_count": "Number of servers",
    "served_by": "Served by",
    "margin_db": "Fade margin (dB)",
    "field_dbuv_m": "Field strength (dBµV/m)",
    "sinr_db": "Signal to interference and noise ratio (dB)",
    "planning_margin_db": "Planning margin (dB)",
    "return_received_dbm": "Return signal level (dBm)",
    "return_margin_db": "Return fade margin (dB)",
    "rate_mbps": "Data rate (Mbit/s)",
    "return_rate_mbps": "Return data rate (Mbit/s)",
}
# TITLES has the bands that a user can choose for a coverage map. These are the bands of every map.
ALL_TITLES = TITLES | {"newly_served": "Newly served", "has_backhaul": "Link to an existing tower"}


class Legend(NamedTuple):
    """Classes in ascending order. Each contains the values up to its limit. The last limit is infinite."""

    title: str
    limits: Sequence[float]
    colours: Sequence[str]
    labels: Sequence[str]

    def classes(self, values: FloatArray) -> IntArray:
        """Return each value's class index. No-data gets the index after the last class."""
        return np.searchsorted(self.limits, values)


def _range_legend(title: str, limits: Sequence[float], colours: Sequence[str]) -> Legend:
    between = (f"{low:g} to {high:g}" for low, high in itertools.pairwise(limits))
    return Legend(
        title, [*limits, math.inf], colours, [f"up to {limits[0]:g}", *between, f"above {limits[-1]:g}"]
    )


def _integer_legend(title: str, first: int, colours: Sequence[str], labels: Sequence[str]) -> Legend:
    return Legend(
        title, [first + index + 0.5 for index in range(len(labels) - 1)] + [math.inf], colours, labels
    )


def _threshold_legend(title: str, threshold: float, limits: Sequence[float]) -> Legend:
    """Return a legend in which higher is better, and values below the threshold are transparent."""
    above = [each for each in limits if each > threshold]
    legend = _range_legend(title, [threshold, *above], [CLEAR, *VIRIDIS[len(above) :: -1]])
    # A cell at the threshold itself is served.
    below = float(np.nextafter(np.float32(threshold), np.float32(-np.inf)))
    return legend._replace(
        limits=[below, *legend.limits[1:]], labels=[f"below {threshold:g}", *legend.labels[1:]]
    )


def _sample(loss_map: LossMap, band: str) -> FloatArray:
    every = max(len(loss_map.tiled.tile_keys()) * TILE**2 // _SAMPLED_CELLS, 1) | 1
    some = np.concatenate([[], *(values.ravel()[::every].copy() for _, values in loss_map.tiled.tiles(band))])
    return np.asarray(some[~np.isnan(some)])


def _rate_legend(loss_map: LossMap, band: str) -> Legend:
    """Return a class for each data rate. With more rates than colours, adjacent rates share a class."""
    rates = {
        rate for _, values in loss_map.tiled.tiles(band) for rate in np.unique(values[values > 0]).tolist()
    }
    groups = np.array_split(sorted(rates), min(len(rates), len(VIRIDIS))) if rates else []
    labels = (" to ".join(dict.fromkeys(f"{each:g}" for each in group[[0, -1]])) for group in groups)
    colours = (VIRIDIS[round(index)] for index in np.linspace(0, len(VIRIDIS) - 1, len(groups))[::-1])
    limits = [0.0, *(1.0001 * float(group[-1]) for group in groups)][:-1]
    return Legend(TITLES[band], [*limits, math.inf], [CLEAR, *colours], ["None", *labels])


def _gain_legend(title: str, loss_map: LossMap, band: str) -> Legend:
    """Return classes in round steps up to the highest value. Cells that add nothing are transparent."""
    highest = (
        max((float(np.nanmax(values, initial=0)) for _, values in loss_map.tiled.tiles(band)), default=0) or 1
    )
    is_count = not loss_map.parameters["weight"]
    steps = 10.0 ** math.floor(math.log10(highest / len(VIRIDIS))) * np.array([1, 2, 5, 10])
    step = max(float(steps[steps * len(VIRIDIS) >= highest][0]), is_count)
    limits = [step * each for each in range(math.ceil(highest / step))]
    colours = [VIRIDIS[round(each)] for each in np.linspace(0, len(VIRIDIS) - 1, len(limits))[::-1]]
    spans = (dict.fromkeys(map(amount, (low + is_count, low + step))) for low in limits)
    return Legend(title, [*limits, math.inf], [CLEAR, *colours], ["None", *map(" to ".join, spans)])


def legend_for(loss_map: LossMap, band: str) -> Legend:
    """Return the legend of a band. Most bands have fixed classes, so that two maps can be compared."""
    title, levels_dbm = ALL_TITLES[band], range(-120, -50, 10)
    if band == "newly_served":
        return _gain_legend(title, loss_map, band)
    if band == "has_backhaul":
        return _integer_legend(title, 0, (CLEAR, VIRIDIS[0]), ("No", "Yes"))
    if band == "loss_db":
        return _range_legend(title, (1, 6, 12, 20, 30, 40, 50), VIRIDIS)
    if band == "received_dbm" and loss_map.sensitivity_dbm is not None:
        return _threshold_legend(title, loss_map.sensitivity_dbm, levels_dbm)
    if band.endswith("margin_db"):
        return _threshold_legend(title, 0, (3, 6, 10, 15, 20, 30, 40))
    if band.endswith("rate_mbps"):
        return _rate_legend(loss_map, band)
    rising = {
        "received_dbm": levels_dbm,
        "return_received_dbm": levels_dbm,
        "field_dbuv_m": range(20, 90, 10),
        "sinr_db": (0, 3, 6, 10, 15, 20, 30),
    }
    if band in rising:
        return _range_legend(title, rising[band], VIRIDIS[::-1])
    if band == "total_loss_db":
        some = _sample(loss_map, band)
        low = 10 * math.ceil(np.percentile(some, 2) / 10) if len(some) else 100
        return _range_legend(title, range(low, low + 70, 10), VIRIDIS)
    if band == "line_of_sight":
        return _integer_legend(title, 0, (VIRIDIS[-1], VIRIDIS[0]), ("No line of sight", "Line of sight"))
    if band == "server_count":
        return _integer_legend(
            title, 0, [VIRIDIS[index] for index in (7, 4, 2, 1, 0)], ("0", "1", "2", "3", "4 or more")
        )
    names = loss_map.server_names
    colours = [_DISTINCT[index % len(_DISTINCT)] for index in range(len(names))]
    return _integer_legend(title, 0, [CLEAR, *colours], ["Not served", *names])


def _qgis_colour(colour: str) -> str:
    return 'color="#ffffff" alpha="0"' if colour == CLEAR else f'color="{colour}" alpha="255"'


def qgis_style(legend: Legend, band_number: int) -> str:
    """Return the text of a .qml file. QGIS applies it automatically to the raster of the same name."""
    items = "\n".join(
        f'          <item value="{limit:.9g}" {_qgis_colour(colour)} label="{escape(label)}"/>'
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


def map_style(loss_map: LossMap, band: str) -> str:
    """Return the QGIS style that a map's `write` method saves next to the raster."""
    return qgis_style(legend_for(loss_map, band), list(loss_map.bands).index(loss_map.shown_band(band)) + 1)
