"""Saved work and Dask workers are told apart by the version, so no two releases may share one."""

import diffgeo

from ..support import read_raster
from .promise import each_recorded


def numbers(version):
    return tuple(map(int, version.split(".")))


@each_recorded("coverage.tif")
def test_the_version_is_higher_than_that_of_each_release(file):
    released = read_raster(file)[2]["diffgeo_version"]
    assert numbers(diffgeo.__version__) > numbers(released), "Raise the version in diffgeo/version.py."
