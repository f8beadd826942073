"""A map as an xarray Dataset, with its CRS in the CF form that rioxarray and GDAL read."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import DiffgeoError
from ..maps.loss_map import LossMap
from .legends import ALL_TITLES

if TYPE_CHECKING:
    from xarray import Dataset

_CRS_VARIABLE = "spatial_ref"


def _coordinates(loss_map: LossMap) -> dict[str, Any]:
    """Return the centres of the cells, and the CRS."""
    a, b, c, d, e, f = loss_map.transform[:6]
    rows, cols = (np.arange(size) + 0.5 for size in loss_map.grid.shape)
    about = {each.get("axis"): each for each in loss_map.crs.cs_to_cf()}
    x_about, y_about = about.get("X", {}), about.get("Y", {})
    centres: dict[str, Any]
    if b or d:
        # On a rotated grid, each cell has coordinates of its own.
        centres = {
            "xc": (("y", "x"), a * cols + b * rows[:, None] + c, x_about),
            "yc": (("y", "x"), d * cols + e * rows[:, None] + f, y_about),
        }
    else:
        centres = {"x": (("x",), a * cols + c, x_about), "y": (("y",), e * rows + f, y_about)}
    geotransform = " ".join(str(float(each)) for each in (c, a, b, f, d, e))
    return {**centres, _CRS_VARIABLE: ((), 0, loss_map.crs.to_cf() | {"GeoTransform": geotransform})}


def _band_attributes(band: str) -> dict[str, str]:
    title, _, unit = ALL_TITLES.get(band, band).removesuffix(")").partition(" (")
    return {"long_name": title, "grid_mapping": _CRS_VARIABLE} | ({"units": unit} if unit else {})


def map_dataset(loss_map: LossMap, bands: str | Iterable[str] | None) -> "Dataset":
    """Return the Dataset of `LossMap.to_xarray`."""
    try:
        import xarray
    except ImportError as error:
        raise DiffgeoError("A Dataset needs xarray. Install it with 'pip install xarray'.") from error
    wanted = loss_map.bands if bands is None else [bands] if isinstance(bands, str) else bands
    # Copies, so that a change to the Dataset does not change what the map writes.
    variables = {
        name: (("y", "x"), loss_map.bands[name].copy(), _band_attributes(name))
        for name in map(loss_map.band_name, wanted)
    }
    return xarray.Dataset(
        variables, _coordinates(loss_map), loss_map.tags | {"crs": loss_map.crs.to_string()}
    )
