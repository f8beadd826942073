"""Detection of whether a raster is a DEM, if the user has not chosen it as one."""

import re
from contextlib import closing, suppress
from pathlib import Path

import numpy as np

from ..files.raster import load_backend
from ..files.raster.interface import Window
from .dem import Dem
from .source import FileSource

_DERIVED = re.compile(
    r"shade|shading|(?<![a-z])"
    r"(hs|slope|aspect|curvature|ruggedness|roughness|tri|tpi|ndvi|chm|canopy|clutter)(?![a-z])",
    re.IGNORECASE,
)
_SAMPLED_CELLS = 128
# Hillshade values go up to 255, and aspects up to 360.
_HIGHEST_SHADE = 360
# The standard deviation of the steps between cells, divided by that of the values. Ground is much smoother
# than its hillshade.
_ROUGHEST_GROUND = 0.3


def looks_like_ground(dem: Dem, title: str = "") -> bool:
    """Return False if a file name or `title` suggests other data, or the values look like a hillshade."""
    sources = [each for grid in dem.ground.grids for each in grid.sources if isinstance(each, FileSource)]
    names = [title, *(Path(each.name).name for each in sources)]
    return not any(map(_DERIVED.search, names)) and not any(map(_is_like_shading, sources))


def is_our_map(name: str) -> bool:
    """Return whether diffgeo made this raster."""
    with suppress(OSError), closing(load_backend().open_raster(name)) as reader:
        return reader.info.is_our_map
    return False


def _is_like_shading(source: FileSource) -> bool:
    if source.info.dtype == "uint8" and source.info.scale == 1:
        return True
    width, height = min(source.width, _SAMPLED_CELLS), min(source.height, _SAMPLED_CELLS)
    cells = source.read(Window((source.width - width) // 2, (source.height - height) // 2, width, height))
    steps = np.diff(cells)
    known, steps = cells[np.isfinite(cells)], steps[np.isfinite(steps)]
    if not len(steps) or known.max() > _HIGHEST_SHADE:
        return False
    return bool(steps.std() > _ROUGHEST_GROUND * known.std())
