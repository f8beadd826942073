"""What a release stored opens whole."""

import json

import geopandas
import numpy as np
import pandas as pd
import pytest
from pyproj import Geod

import diffgeo

from ..cli.running import run
from ..support import SAMPLE_DEM, centres, gdal_heights, read_raster, site
from .promise import RELEASES, copy_of


@pytest.fixture(
    params=[each for each in RELEASES if (each / "project.qgz").exists()], ids=lambda folder: folder.name
)
def release(request):
    return request.param


@pytest.fixture
def stored(release, tmp_path):
    return copy_of(release, tmp_path)


@pytest.mark.parametrize("name", ["links.gpkg", "links.shp"])
def test_a_link_layer_is_read_whole(stored, name):
    ours, by_gdal = diffgeo.read_links(stored / name), geopandas.read_file(stored / name)
    assert list(ours.columns) == list(by_gdal.columns)
    for column in by_gdal:
        assert ours[column].dropna().tolist() == by_gdal[column].dropna().tolist()
    assert ours["id"].tolist() == ["007", "008", "009"]


@pytest.mark.parametrize("name", ["links.gpkg", "links.shp"])
def test_a_link_layer_gives_its_results_again_from_its_own_columns(stored, name):
    before = geopandas.read_file(stored / name)
    finished = run("links", stored / name, "--dem", SAMPLE_DEM, "-o", stored / name)
    after = geopandas.read_file(stored / name)
    assert "not read" not in finished.output
    kept = [column for column in before if column not in ("warnings", "error")]
    pd.testing.assert_frame_equal(after[kept], before[kept], check_dtype=False, rtol=0, atol=0.01)
    assert "leaves the DEM" in after["error"][2]


def radio(tags):
    numbers = ("frequency_hz", "tx_height_m", "rx_height_m", "tx_power_dbm", "sensitivity_dbm")
    return diffgeo.LinkParameters(**{name: float(tags[name]) for name in numbers}, method=tags["method"])


def slant_excess_db(file, transmitters):
    """What free space between the antennas costs over that on the ground, to each cell's best server."""
    bands, transform, _, _ = read_raster(file)
    lon, lat = centres(transform, *bands["loss_db"].shape[::-1])
    excess_db = np.zeros(lon.shape)
    for number, tx in enumerate(transmitters, start=1):
        own = bands["best_server"] == number
        ground_m = gdal_heights(SAMPLE_DEM, [tx.site.lon, *lon[own]], [tx.site.lat, *lat[own]])
        rise_m = ground_m[1:] + tx.params.rx_height_m - ground_m[0] - tx.params.tx_height_m
        ends = np.broadcast_arrays(tx.site.lon, tx.site.lat, lon[own], lat[own])
        excess_db[own] = 10 * np.log10(1 + (rise_m / Geod(ellps="WGS84").inv(*ends)[2]) ** 2)
    return excess_db


def assert_same_map(file, made_today, tmp_path, correction_db=0):
    bands, transform, tags, _ = read_raster(file)
    bands["total_loss_db"] += correction_db
    bands["received_dbm"] -= correction_db
    made_today.write(tmp_path / "today.tif")
    new_bands, new_transform, new_tags, _ = read_raster(tmp_path / "today.tif")
    assert list(new_bands)[: len(bands)] == list(bands)
    assert new_transform == pytest.approx(transform)
    assert new_tags.keys() >= tags.keys() - {"warnings"}
    for name, values in bands.items():
        known = ~np.isnan(values)
        assert known.sum() > 300
        np.testing.assert_array_equal(~np.isnan(new_bands[name]), known)
        # The median, since a correction may move some cells and still leave a band's meaning as it was.
        assert np.median(np.abs(new_bands[name] - values)[known]) < 0.01
    with pytest.raises(diffgeo.DemError, match="map of loss"):
        diffgeo.open_dem(file)


def test_a_coverage_raster_is_what_its_tags_describe(release, stored, dem, tmp_path):
    transmitters = [
        diffgeo.Transmitter(site(each["lat"], each["lon"]), radio(each), each["radius_m"])
        for each in json.loads(read_raster(stored / "coverage.tif")[2]["transmitters"])
    ]
    # 6072d12 took free space over the length on the ground.
    correction_db = slant_excess_db(stored / "coverage.tif", transmitters) if release.name == "6072d12" else 0
    today = diffgeo.coverage(dem, transmitters, resolution_m=250)
    assert_same_map(stored / "coverage.tif", today, tmp_path, correction_db)


def test_a_relay_raster_is_what_its_tags_describe(stored, dem, tmp_path):
    tags = read_raster(stored / "relay.tif")[2]
    ends = map(diffgeo.Site.parse, (tags["tx"], tags["rx"]))
    search = {name: float(tags[name]) for name in ("relay_height_m", "radius_m")}
    found = diffgeo.find_relays(dem, *ends, radio(tags), resolution_m=250, **search)
    assert_same_map(stored / "relay.tif", found, tmp_path)
