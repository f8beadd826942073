"""Helpers that read small tables, directly or through the command line."""

import warnings

import pandas as pd

import diffgeo
from diffgeo.inputs import links_in, table_in

from ..cli.running import run
from ..support import SAMPLE_DEM

ENDS = {"tx_lat": 36.297, "tx_lon": -84.228, "rx_lat": 36.230, "rx_lon": -84.155}
AT_1200 = diffgeo.LinkParameters(1.2e9)


def read(columns, params=AT_1200, ends=ENDS, **chosen):
    """Return the links of a table with these columns and the coordinates of the ends."""
    cells = {name: each if isinstance(each, list) else [each] for name, each in columns.items()}
    frame = pd.DataFrame(cells or {"name": ["a"]}, dtype=object).assign(**ends)
    return links_in(table_in(frame, chosen), params)


def run_links(folder, file, *options, dem=SAMPLE_DEM, output="out.gpkg"):
    """Run `diffgeo links`, and return the layer that it wrote and its output."""
    said = run("links", file, "--dem", dem, "-o", folder / output, *options)
    with warnings.catch_warnings():
        warnings.simplefilter("error", diffgeo.DiffgeoWarning)
        return diffgeo.read_links(folder / output).reset_index(drop=True), said.output
