"""Compares each result that `desktop/test_valley.py` found unmarked with the command line's."""

import json

import geopandas
import numpy as np
import pandas as pd

from diffgeo.inputs import result_columns

from ..cli.running import run
from ..support import read_raster

RADIO = ("--rx-height", 6, "--rx-gain", 23, "--sensitivity", -80, "--return-power", 20)
_MESSAGES = ["warnings", "error"]


def _assert_same(ours_file, theirs_file, key):
    ours, theirs = (
        geopandas.read_file(each).set_index(key).sort_index() for each in (ours_file, theirs_file)
    )
    names = [name for name in result_columns(list(theirs)) if name not in _MESSAGES]
    assert len(names) > 20
    pd.testing.assert_frame_equal(ours[names], theirs[names], check_dtype=False, rtol=1e-7, atol=1e-7)
    pd.testing.assert_frame_equal(ours[_MESSAGES].isna(), theirs[_MESSAGES].isna())


def assert_true_or_marked(step):
    """Gives the names of the results that were compared."""
    marked, towers, dem = (
        json.loads((step / "marked.json").read_text()),
        step / "towers.gpkg",
        step / "dem.tif",
    )
    homes = geopandas.read_file(step / "homes.gpkg")
    homes.drop(columns=list(result_columns(list(homes)).values())).to_file(step / "plain.gpkg")
    if "homes" not in marked:
        outputs = "-o", step / "served.gpkg", "--links", step / "drops.gpkg"
        run("qualify", towers, "--to", step / "plain.gpkg", "--within", "8km", "--dem", dem, *RADIO, *outputs)
        _assert_same(step / "homes.gpkg", step / "served.gpkg", "name")
        _assert_same(step / "Best links.gpkg", step / "drops.gpkg", "rx_name")
    if (step / "Links.gpkg").exists():
        run("links", step / "Links.gpkg", "--dem", dem, "-o", step / "again.gpkg")
        _assert_same(step / "Links.gpkg", step / "again.gpkg", "rx_name")
    if "Coverage" not in marked:
        own = "--column", "return_sensitivity_dbm=sensitivity_dbm"
        run(
            "coverage",
            "--sites",
            towers,
            "--radius",
            "8km",
            "--dem",
            dem,
            *RADIO,
            *own,
            "-o",
            step / "map.tif",
        )
        ours, theirs = (read_raster(step / each)[0] for each in ("coverage.tif", "map.tif"))
        assert list(ours) == list(theirs)
        for name, band in theirs.items():
            np.testing.assert_allclose(ours[name], band, atol=0.01, err_msg=name)
    return {"homes", "Best links", "Coverage"} - set(marked)
