"""One raster file, and GDAL names for it that are not paths."""

import numpy as np

from ..support import write_raster

# Each name, and the height that it gives.
NAMED_PARTS = [
    ("GTIFF_DIR:1:{}", 100),
    ("vrt://{}?bands=2", 200),
    ("vrt://GTIFF_DIR:1:{}?bands=2", 200),
    ("{}|option:NUM_THREADS=1", 100),
    ("{}|option:NUM_THREADS=1|option:GEOREF_SOURCES=WORLDFILE,INTERNAL", 100),
]


def two_bands_and_a_world_file(folder, transform):
    """Level at 100 m and at 200 m. The world file, used only if asked for, is a degree to the east."""
    a, _, west, _, e, north = transform
    (folder / "two bands.tfw").write_text(f"{a}\n0\n0\n{e}\n{west + 1 + a / 2}\n{north + e / 2}\n")
    bands = np.array([np.full((100, 100), height_m, "float32") for height_m in (100, 200)])
    return write_raster(folder / "two bands.tif", bands, transform)
