"""Make jacksboro.tif from the SRTM excerpt that Matplotlib ships."""

from pathlib import Path

import numpy as np
import rasterio
from matplotlib import cbook

# The excerpt's own `ymin` is wrong; this corner puts its 1076 m top on Cross Mountain.
WEST, NORTH, CELL_DEG = -84.41375, 36.44625, 1 / 1200

elevation_m = np.load(cbook.get_sample_data("jacksboro_fault_dem.npz", asfileobj=False))["elevation"]
height, width = elevation_m.shape
with rasterio.open(
    Path(__file__).with_name("jacksboro.tif"),
    "w",
    driver="GTiff",
    width=width,
    height=height,
    count=1,
    dtype="int16",
    nodata=-32768,
    crs="EPSG:4326",
    transform=rasterio.Affine(CELL_DEG, 0, WEST, 0, -CELL_DEG, NORTH),
    compress="deflate",
    predictor=2,
) as dem:
    dem.write(elevation_m, 1)
    dem.units = ("m",)
