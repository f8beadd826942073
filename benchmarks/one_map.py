"""Times one map, from opening the DEM to the finished bands. As a script, it is for QGIS's own Python."""

import json
import sys
from dataclasses import replace

import numpy as np

import diffgeo

from .common import best_of, terrain

TX = diffgeo.Site(lat=44.5, lon=-71.5)
PARAMS = diffgeo.LinkParameters(1e9, tx_height_m=30, rx_height_m=10)
RADIUS_M = 28_000


def make(radius_m: float = RADIUS_M, params: diffgeo.LinkParameters = PARAMS, **options) -> diffgeo.Coverage:
    return diffgeo.coverage(diffgeo.open_dem(terrain("white_mountains")), TX, params, radius_m, **options)


def timed(radius_m: float = RADIUS_M, runs: int = 10, **options) -> tuple[int, float]:
    """Cells with a value, and seconds."""
    return int(np.isfinite(make(radius_m, **options).loss_db).sum()), best_of(
        runs, lambda: make(radius_m, **options)
    )


if __name__ == "__main__":
    # Only what stock QGIS has.
    sys.modules |= dict.fromkeys(("rasterio", "geopandas", "shapely", "pandas", "numba", "scipy"))
    params = replace(PARAMS, method=sys.argv[1])
    print(json.dumps([*timed(params=params), np.__version__]))
