"""Reading and writing of rasters, through one small interface with two back ends."""

import importlib
import importlib.util
import sys
from typing import cast

from ...errors import InputError
from .interface import Backend

BACKENDS = ("rasterio", "gdal")


def default_backend() -> str:
    """Return "rasterio" if it is installed, except inside QGIS, where its own copy of GDAL can crash QGIS."""
    return "gdal" if "qgis.core" in sys.modules or not importlib.util.find_spec("rasterio") else "rasterio"


def load_backend(name: str | None = None) -> Backend:
    """Return the named back end, or the default one."""
    name = name or default_backend()
    if name not in BACKENDS:
        raise InputError(f"'{name}' is not a raster back end. Choose {' or '.join(BACKENDS)}.")
    try:
        return cast(Backend, importlib.import_module(f".{name}_backend", __name__))
    except ImportError as error:
        raise InputError(f"Rasters cannot be read ({error}). Run 'pip install rasterio'.") from error
