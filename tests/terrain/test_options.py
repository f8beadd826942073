import inspect

import numpy as np
import pytest

from diffgeo import open_dem
from diffgeo.terrain import TERRAIN_OPTIONS, dem_arguments, resolve_terrain

from ..support import north_up, write_raster


def test_each_row_leads_to_an_argument_of_open_dem():
    assert {row.keyword for row in TERRAIN_OPTIONS.values()} - {None} <= inspect.signature(
        open_dem
    ).parameters.keys()


@pytest.mark.parametrize(
    ("values", "arguments", "ignored"),
    [
        ({"clutter_m": 5, "clutter": None, "max_void_m": 0}, {"clutter": 5, "max_void_m": 0}, []),
        ({"clutter_m": 5, "clutter": "a.tif"}, {"clutter": "a.tif"}, ["clutter_m"]),
        (
            {"clutter_m": 5, "clutter": "a.tif", "land_cover": "b.tif"},
            {"land_cover": "b.tif"},
            ["clutter_m", "clutter"],
        ),
        ({"land_cover_scheme": "nlcd", "clutter_m": 0.0}, {}, ["land_cover_scheme"]),
        (
            {"land_cover": "b.tif", "land_cover_scheme": "nlcd", "class_table": "c.csv"},
            {"land_cover": "b.tif", "land_cover_scheme": "c.csv"},
            ["land_cover_scheme"],
        ),
    ],
)
def test_an_option_that_is_ignored_gets_a_warning(values, arguments, ignored):
    used, warnings = resolve_terrain(values)
    assert dem_arguments(used) == arguments
    assert [text.partition(" is ignored")[0] for text in warnings] == [f"`{name}`" for name in ignored]


def test_what_was_read_names_the_files(tmp_path):
    (tiles := tmp_path / "tiles").mkdir()
    for index, name in enumerate("abcde"):
        write_raster(
            tiles / f"{name}.tif", np.full((10, 10), 300, "float32"), north_up(10 + index / 10, 50, 0.01)
        )
    trees = write_raster(tmp_path / "trees.tif", np.full((10, 10), 12.5, "float32"), north_up(10, 50, 0.01))
    cover = write_raster(tmp_path / "cover.tif", np.full((10, 10), 10, "uint8"), north_up(10, 50, 0.01))
    assert open_dem(tiles, clutter=trees).inputs == {
        "dem": "'a.tif', 'b.tif', 'c.tif' and 2 more (searched: 'tiles')",
        "clutter_m": "'trees.tif', as heights above ground",
    }
    assert open_dem(tiles / "a.tif", land_cover=cover, land_cover_scheme="worldcover").inputs == {
        "dem": "'a.tif'",
        "land_cover": "'cover.tif', as worldcover, from `land_cover_scheme`",
    }
