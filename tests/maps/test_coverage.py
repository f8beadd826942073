"""Maps against single links, closed forms and GDAL. These also run on the packages that QGIS has."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pyproj import Geod, Transformer

import diffgeo
from diffgeo.maps.hulls import Hulls
from diffgeo.propagation.methods import HORIZON_METHODS

from ..support import centres, north_up, reference, site, write_raster

TX, PARAMS = site(36.30, -84.25), diffgeo.LinkParameters(1e9, tx_height_m=30, rx_height_m=10)
ROUNDED = replace(PARAMS, method="rounded-exact")
CELL = 1 / 1200
# ITM jumps from sample to sample, and has its own limit in test_models.py.
EXACT_SWEEPS = [each for each in HORIZON_METHODS if each != "itm"]


def places(cover):
    """Longitude, latitude and distance of each cell, by pyproj alone."""
    x, y = centres(cover.transform, *cover.loss_db.shape[::-1])
    lon, lat = Transformer.from_crs(cover.crs, "EPSG:4326", always_xy=True).transform(x, y)
    tx = cover.transmitters[0].site
    return lon, lat, Geod(ellps="WGS84").inv(0 * lon + tx.lon, 0 * lat + tx.lat, lon, lat)[2]


def errors_db(cover, count, seed=1, step_m=None):
    lon, lat, _ = places(cover)
    tx, known = cover.transmitters[0], np.flatnonzero(~np.isnan(cover.loss_db))
    cells = np.random.default_rng(seed).choice(known, count, replace=False)
    links = [
        diffgeo.analyze(cover.dem.profile(tx.site, site(lat.flat[cell], lon.flat[cell]), step_m), tx.params)
        for cell in cells
    ]
    return np.abs(cover.loss_db.flat[cells] - np.array([each.loss_db for each in links], dtype=float))


def hills(lon, lat):
    return (300 + 80 * np.sin(lon * 150) * np.cos(lat * 130)).astype("float32")


@pytest.mark.slow
@pytest.mark.parametrize("method", EXACT_SWEEPS)
def test_500_random_cells_agree_with_their_links(method):
    dem = diffgeo.open_dem(reference("dem/white_mountains"))
    cover = diffgeo.coverage(dem, site(44.5, -71.5), replace(PARAMS, method=method), 28e3)
    median_db, p95_db = np.percentile(errors_db(cover, 500), [50, 95])
    assert median_db <= 0.1
    assert p95_db <= 0.75


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        *({"method": method} for method in EXACT_SWEEPS),
        {"k_factor": math.inf},
        {"frequency_hz": 50e6, "polarization": "vertical", "sea_fraction": 0.5, "rx_height_m": 2},
    ],
    ids=str,
)
def test_each_fast_method_agrees_with_its_links(dem, changes):
    found_db = errors_db(diffgeo.coverage(dem, TX, replace(PARAMS, **changes), 9000), 150)
    assert np.median(found_db) <= 0.1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("clutter", "options"), [(8, {}), (None, {"step_m": 50}), (None, {"crs": "EPSG:32616"})]
)
def test_a_rounded_map_has_the_tangent_points_of_its_links(dem, clutter, options):
    terrain = diffgeo.open_dem(dem.spec.sources, clutter=clutter)
    cover = diffgeo.coverage(terrain, TX, ROUNDED, 9000, **options)
    assert np.percentile(errors_db(cover, 200, step_m=options.get("step_m")), 95) <= 0.75


@pytest.mark.slow
def test_a_rounded_map_takes_the_finest_source_as_its_links_do(tmp_path):
    coarse, fine = north_up(-0.1, 0.1, CELL), north_up(0.01, 0.03, CELL / 2)
    write_raster(tmp_path / "coarse.tif", hills(*centres(coarse, 240, 240)), coarse)
    write_raster(tmp_path / "fine.tif", hills(*centres(fine, 90, 90)) + 15, fine)
    cover = diffgeo.coverage(diffgeo.open_dem(tmp_path), site(0, 0), ROUNDED, 8000)
    assert np.percentile(errors_db(cover, 200), 95) <= 0.75


@pytest.mark.slow
def test_clutter_counts(dem):
    wooded = diffgeo.open_dem(dem.spec.sources, clutter=8)
    cover = diffgeo.coverage(wooded, TX, PARAMS, 6000)
    assert np.median(errors_db(cover, 100)) <= 0.2
    assert np.nanmean(cover.loss_db - diffgeo.coverage(dem, TX, PARAMS, 6000).loss_db) > 1


@pytest.mark.slow
@pytest.mark.parametrize("method", ["deygout", "epstein-peterson", "rounded-itu"])
def test_other_methods_are_the_links_themselves(dem, method):
    shares = []
    cover = diffgeo.coverage(dem, TX, replace(PARAMS, method=method), 3000, progress=shares.append)
    assert errors_db(cover, 40).max() < 1e-3
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_hulls_against_brute_force():
    rng = np.random.default_rng(3)
    z_m = rng.normal(size=(6, 400)).cumsum(axis=1)
    z_m[0], z_m[1] = 0, -((np.arange(400) - 200.0) ** 2) / 100
    row, last = rng.integers(0, 6, 900), rng.integers(0, 400, 900)
    x, eye_m, slope = last + 1 + rng.uniform(0.5, 1.5, 900), rng.normal(0, 20, 900), rng.normal(0, 0.3, 900)
    steps, hulls = np.arange(1, 401), Hulls(z_m)
    counted = steps <= last[:, None] + 1
    rises = np.where(counted, (z_m[row] - eye_m[:, None]) / (x[:, None] - steps), -np.inf).max(axis=1)
    heights_m = np.where(counted, z_m[row] - slope[:, None] * steps, -np.inf).max(axis=1)
    assert hulls.steepest_from(row * 400 + last, x, eye_m)[1] == pytest.approx(rises)
    assert hulls.highest_over(row * 400 + last, slope) == pytest.approx(heights_m)


@pytest.mark.slow
def test_over_a_smooth_earth_line_of_sight_ends_at_the_radio_horizon(tmp_path):
    flat = write_raster(tmp_path / "flat.tif", np.zeros((200, 200), "float32"), north_up(9.5, 0.5, 0.005))
    cover = diffgeo.coverage(diffgeo.open_dem(flat), site(0, 10), PARAMS, 50e3)
    distance_m, horizon_m = places(cover)[2], math.sqrt(2 * 4 / 3 * 6371e3) * (30**0.5 + 10**0.5)
    assert (np.isnan(cover.loss_db) == (distance_m > 50e3))[abs(distance_m - 50e3) > 1].all()
    judged = (distance_m < 49e3) & (abs(distance_m - horizon_m) > 20)
    assert (cover.line_of_sight == (distance_m < horizon_m))[judged].all()
    free_db = 32.4478 + 20 * np.log10(np.hypot(distance_m, 30 - 10))
    assert (cover.total_loss_db - cover.loss_db)[judged] == pytest.approx(free_db[judged], abs=0.01)
    # The loss depends only on the distance, so the map has no radial streaks.
    by_distance_db = cover.loss_db[judged][np.argsort(distance_m[judged])]
    assert np.diff(by_distance_db).min() > -0.01


def test_the_grid_is_the_dems_and_has_no_hole(dem):
    cover = diffgeo.coverage(dem, TX, PARAMS, 8000)
    a, _, west, _, e, north = cover.transform
    assert (a, e) == pytest.approx((CELL, -CELL))
    for cells in ((west + 84.41375) / CELL, (36.44625 - north) / CELL):
        assert cells == pytest.approx(round(cells), abs=1e-6)
    assert np.isfinite(cover.loss_db[places(cover)[2] < 7999]).all()
    assert list(cover.bands) == ["loss_db", "total_loss_db", "line_of_sight"]


@pytest.mark.slow
def test_another_crs_and_resolution(dem):
    cover = diffgeo.coverage(dem, TX, PARAMS, 8000, resolution_m=200, crs="EPSG:32616")
    assert (cover.crs.to_epsg(), cover.transform.a, cover.transform.e) == (32616, 200, -200)
    assert np.median(errors_db(cover, 100)) <= 0.1


@pytest.mark.slow
@pytest.mark.parametrize("middle", [0, 180])
@pytest.mark.parametrize("params", [PARAMS, ROUNDED], ids=lambda each: each.method)
def test_no_seam_at_a_tile_edge_greenwich_or_the_date_line(tmp_path, middle, params):
    heights_m = hills(*centres(north_up(-0.1, 10.1, CELL), 240, 240))
    write_raster(tmp_path / "whole.tif", heights_m, north_up(19.9, 10.1, CELL))
    write_raster(tmp_path / "a.tif", heights_m[:, :120], north_up(middle - 0.1, 10.1, CELL))
    write_raster(tmp_path / "b.tif", heights_m[:, 120:], north_up(-middle, 10.1, CELL))
    whole, cut = (
        diffgeo.coverage(diffgeo.open_dem(tmp_path / files), site(10.001, lon - 0.0101), params, 8000)
        for files, lon in (("whole.tif", 20), ("[ab].tif", middle))
    )
    assert np.nanmax(whole.loss_db) > 20
    np.testing.assert_allclose(cut.loss_db, whole.loss_db, atol=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(("params", "method_notes"), [(PARAMS, 0), (ROUNDED, 2)], ids=["default", "rounded"])
def test_cells_off_the_dem_or_behind_a_long_void_are_no_data_and_counted(tmp_path, params, method_notes):
    transform = north_up(-0.1, 0.1, CELL)
    heights_m = hills(*centres(transform, 240, 240))
    heights_m[110:130, 150:160] = heights_m[118:122, 80] = np.nan
    dem = diffgeo.open_dem(write_raster(tmp_path / "void.tif", heights_m, transform))
    cover = diffgeo.coverage(dem, site(0, 0), params, 13e3)
    off, behind_long, beside, behind_short = cover.values_at(
        np.array([0, 0.06, 0.06, -0.06]), np.array([0.11, 0, 0.04, 0])
    )
    assert np.isnan([off, behind_long]).all()
    assert np.isfinite([beside, behind_short]).all()
    lon, lat, distance_m = places(cover)
    missing = np.isnan(cover.loss_db) & (distance_m <= 13e3)
    assert cover.warnings[method_notes].startswith(f"{missing.sum():,} of ")
    assert "No data" in cover.warnings[method_notes]
    assert any("bridged" in text for text in cover.warnings)
    # West of the long void, only the four cells of the short one have no value.
    assert missing[(lon < 0.02) & (np.maximum(abs(lon), abs(lat)) < 0.1)].sum() == 4


def test_a_transmitter_off_the_dem_is_an_error(dem):
    with pytest.raises(diffgeo.OutsideDemError, match="outside the DEM"):
        diffgeo.coverage(dem, site(37, -84), PARAMS, 5000)


def test_a_map_too_large_is_refused_with_a_resolution_that_fits(dem):
    with pytest.raises(diffgeo.LimitError, match=r"Set `resolution_m` to (\d+)m") as caught:
        diffgeo.coverage(dem, TX, PARAMS, 30e3, resolution_m=1)
    fitting_m = float(caught.value.args[0].split("`resolution_m` to ")[1].split("m")[0])
    assert 0.5e8 < (60e3 / fitting_m) ** 2 < 1e8


def test_cancel(dem):
    def cancel(share):
        if share > 0:
            raise diffgeo.CancelledError("Cancelled.")

    with pytest.raises(diffgeo.CancelledError):
        diffgeo.coverage(dem, TX, PARAMS, 9000, progress=cancel)


@pytest.mark.slow
def test_the_best_of_many_is_the_best_of_each(dem):
    powers = {TX: 30, site(36.33, -84.21): 20}
    transmitters = [
        diffgeo.Transmitter(place, replace(PARAMS, tx_power_dbm=dbm, sensitivity_dbm=-95), 6000)
        for place, dbm in powers.items()
    ]
    cover = diffgeo.coverage(dem, transmitters)
    lon, lat, _ = places(cover)
    each_dbm = np.array([diffgeo.coverage(dem, tx).values_at(lon, lat) for tx in transmitters])
    known = np.isfinite(each_dbm).any(axis=0)
    np.testing.assert_allclose(cover.received_dbm, np.fmax.reduce(each_dbm), atol=0.02)
    assert (cover.best_server[known] == np.nanargmax(each_dbm[:, known], axis=0) + 1).all()
    assert (cover.server_count[known] == (each_dbm[:, known] >= -95).sum(axis=0)).all()
    assert set(cover.server_count[known]) == {0, 1, 2}
