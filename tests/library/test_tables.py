"""Results at a prompt, as HTML, as data frames and as datasets."""

import math
import sys

import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio

import diffgeo

from ..support import PAPERS, SAMPLE_DEM
from .conftest import AS_IN_PAPERS, PARAMS, TX

KINDS = ("profile", "link", "sweep", "heights", "comparison", "coverage", "relays")
EXPECTED = pd.read_csv(PAPERS / "expected.csv").query("profile == 'single_hill'")


@pytest.mark.parametrize("kind", KINDS)
def test_a_result_shows_itself_briefly(results, kind):
    result = results[kind]
    assert repr(result).startswith(f"<{type(result).__name__} ")
    assert len(repr(result)) < 200
    assert result._repr_html_().startswith("<div")
    assert ("<table>" in result._repr_html_()) == (kind != "profile")


def test_a_link_shows_its_answer(hill):
    result = diffgeo.analyze(hill, AS_IN_PAPERS.with_values(method="rounded-exact"))
    assert "method='rounded-exact', loss_db=32.81," in repr(result)
    assert "Diffraction loss: 32.8 dB (rounded-exact)" in result._repr_html_()


def test_parameters_show_what_was_given():
    params = diffgeo.LinkParameters(900e6, rx_height_m=2, eirp_dbm=40)
    assert repr(params) == "LinkParameters(frequency_hz=900000000.0, rx_height_m=2.0, eirp_dbm=40.0)"
    assert eval(repr(params), vars(diffgeo)) == params


def test_users_text_stays_text_in_html(dem):
    name = "<script>alert(1)</script>"
    site = diffgeo.Site(lat=TX.lat, lon=TX.lon, name=name)
    profile = diffgeo.Profile([0, 500, 1000], [0, 50, 0], warnings=[name])
    for result in (diffgeo.coverage(dem, site, PARAMS, 300), profile, diffgeo.analyze(profile, PARAMS)):
        assert "<script>" not in result._repr_html_()
        assert "&lt;script&gt;" in result._repr_html_()


def test_a_long_sweep_shows_only_its_first_rows(hill):
    html = diffgeo.sweep(hill, AS_IN_PAPERS, "rx-height", range(40))._repr_html_()
    assert "the first 30 of 40 rows" in html


def test_a_sweep_as_a_table_has_the_papers_radii(hill):
    table = diffgeo.sweep(hill, AS_IN_PAPERS, "frequency", EXPECTED["frequency_ghz"] * 1e9).to_dataframe()
    assert table.columns[0] == "frequency_hz"
    np.testing.assert_allclose(table["frequency_hz"], EXPECTED["frequency_ghz"] * 1e9)
    names = [name for name in EXPECTED if name.startswith(("radius", "loss"))]
    np.testing.assert_allclose(table[names], EXPECTED[names], rtol=1e-3)


def test_a_missing_number_is_nan_in_a_column_of_numbers(hill):
    table = diffgeo.sweep(hill, AS_IN_PAPERS, "heights", [200, 300]).to_dataframe()
    assert list(table.columns[:2]) == ["tx_height_m", "rx_height_m"]
    assert table["radius_exact_m"].dtype == float
    assert table["radius_exact_m"].isna().all()


def test_a_link_as_a_table_has_a_row_for_each_method(hill):
    table = diffgeo.analyze(hill, AS_IN_PAPERS).to_dataframe()
    assert table.loc["rounded-itu", ["loss_db", "radius_m"]].tolist() == pytest.approx(
        [33.46, 4660.24], rel=1e-3
    )
    assert math.isnan(table.loc["knife-edge", "radius_m"])
    assert table["applies"].all()


@pytest.mark.parametrize("clutter_m", [None, 5])
def test_a_profile_as_a_table_has_the_fresnel_radii(clutter_m):
    profile = diffgeo.Profile([0, 4000, 10_000], [0, 30, 0], clutter_m)
    assert list(profile.to_dataframe()) == ["distance_m", "elevation_m", *["clutter_m"] * bool(clutter_m)]
    table = profile.to_dataframe(diffgeo.LinkParameters(2.4e9, tx_height_m=20, rx_height_m=20))
    bulge_m = 4000 * 6000 / (2 * 4 / 3 * 6_371_000)
    assert table["clearance_m"].tolist() == pytest.approx([20, 20 - 30 - bulge_m - (clutter_m or 0), 20])
    assert table["fresnel_radius_m"].tolist() == pytest.approx([0, math.sqrt(299_792_458 / 2.4e9 * 2400), 0])


def test_a_profile_from_a_dem_has_its_positions(results):
    assert results["profile"].to_dataframe().loc[0, ["lat", "lon"]].tolist() == pytest.approx(
        [TX.lat, TX.lon]
    )


def rotated_dem(folder):
    with rasterio.open(SAMPLE_DEM) as source:
        turn = rasterio.Affine.rotation(10, (source.width / 2, source.height / 2))
        with rasterio.open(
            folder / "dem.tif",
            "w",
            **source.profile
            | {
                "transform": rasterio.Affine(
                    *(np.reshape(source.transform, (3, 3)) @ np.reshape(turn, (3, 3))).flat[:6]
                )
            },
        ) as file:
            file.write(source.read())
    return diffgeo.open_dem(folder / "dem.tif")


@pytest.mark.parametrize("grid", ["degrees", "projected", "rotated"])
def test_a_dataset_is_placed_as_gdal_places_the_geotiff(dem, grid, tmp_path):
    terrain = rotated_dem(tmp_path) if grid == "rotated" else dem
    options = {"crs": "EPSG:32616", "resolution_m": 100} if grid == "projected" else {}
    cover = diffgeo.coverage(terrain, diffgeo.Site(lat=36.3, lon=-84.25), PARAMS, 1000, **options)
    dataset = cover.to_xarray()
    cover.write(tmp_path / "map.tif")
    with rasterio.open(tmp_path / "map.tif") as file:
        assert list(dataset.data_vars) == list(file.descriptions)
        np.testing.assert_array_equal(dataset.to_array(), file.read())
        assert pyproj.CRS.from_cf(dataset["spatial_ref"].attrs) == pyproj.CRS(file.crs.to_wkt())
        assert (
            rasterio.Affine.from_gdal(*map(float, dataset["spatial_ref"].GeoTransform.split()))
            == file.transform
        )
        cell = dataset.isel(y=3, x=7)
        x, y = (cell.xc, cell.yc) if file.transform.b else (cell.x, cell.y)
        assert (float(x), float(y)) == pytest.approx(file.xy(3, 7), abs=1e-9)
    assert dataset["received_dbm"].attrs["units"] == "dBm"


def test_a_dataset_is_a_copy_of_the_bands_that_were_asked_for(results):
    dataset = results["coverage"].to_xarray("loss_db")
    assert list(dataset.data_vars) == ["loss_db"]
    dataset["loss_db"][:] = -1
    assert np.nanmin(results["coverage"].loss_db) == 0


def test_without_xarray_the_error_says_what_to_install(results, monkeypatch):
    monkeypatch.setitem(sys.modules, "xarray", None)
    with pytest.raises(diffgeo.DiffgeoError, match="pip install xarray"):
        results["coverage"].to_xarray()
