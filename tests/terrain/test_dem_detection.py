import numpy as np
import pytest

from diffgeo import open_dem
from diffgeo.terrain import looks_like_ground

from ..support import SAMPLE_DEM, north_up, read_raster, reference, write_raster


@pytest.mark.parametrize("name", ["white_mountains", "big_tujunga", "greenwich"])
def test_real_ground_passes(name):
    assert looks_like_ground(open_dem(reference("dem", name)))


@pytest.mark.parametrize(
    ("kind", "is_ground"), [("lowland", True), ("shade", False), ("slope", False), ("aspect", False)]
)
def test_what_is_derived_from_ground_does_not(tmp_path, kind, is_ground):
    (heights_m,) = read_raster(SAMPLE_DEM)[0].values()
    south, east = np.gradient(heights_m.astype(float), 90)
    cells = {
        "lowland": heights_m / 10,
        "shade": 255 * (0.707 + 0.5 * (east + south)) / np.sqrt(1 + east**2 + south**2),
        "slope": np.degrees(np.arctan(np.hypot(east, south))),
        "aspect": np.degrees(np.arctan2(-east, south)) % 360,
    }[kind]
    file = write_raster(tmp_path / "out.tif", cells.astype("float32"), north_up(-84.5, 36.5, 0.001))
    assert looks_like_ground(open_dem(file)) == is_ground


@pytest.mark.parametrize(
    ("title", "is_ground"), [("N36_hs", False), ("Canopy height", False), ("Tring", True)]
)
def test_a_title_can_tell(title, is_ground):
    assert looks_like_ground(open_dem(SAMPLE_DEM), title) == is_ground
