"""The rasters that a release stored are what their tags describe, in every cell."""

import dataclasses
import json

import numpy as np
import pytest
from pyproj import Geod

import diffgeo

from ..support import SAMPLE_DEM, centres, gdal_heights, read_raster
from .comparing import assert_same_bands, assert_same_map, needs_recorded_rounding
from .corrections import undo_corrections
from .promise import RECORDS, each_recorded

RESOLUTION_M = 250
_INPUTS = {each.name for each in dataclasses.fields(diffgeo.LinkParameters)}


def parameters_in(tags, folder):
    inputs = {name: tags[name] for name in _INPUTS & tags.keys()}
    numbers = {name: json.loads(text) for name, text in inputs.items() if _is_number_as_text(text)}
    pattern = {"pattern": folder / inputs["pattern"]} if "pattern" in inputs else {}
    return diffgeo.LinkParameters(**inputs | numbers | pattern)


def _is_number_as_text(value):
    return isinstance(value, str) and value.lstrip("-")[:1].isdigit()


def transmitters_of(file):
    tags = read_raster(file)[2]
    return [
        diffgeo.Transmitter(
            diffgeo.Site(lat=float(each["lat"]), lon=float(each["lon"])),
            parameters_in(each, file.parent),
            float(each["radius_m"]),
        )
        for each in (json.loads(tags["transmitters"]) if "transmitters" in tags else [tags])
    ]


def numbers_in(tags, *names):
    return {name: float(tags[name]) for name in names if name in tags}


def made_again(file, dem):
    tags = read_raster(file)[2]
    if "relay_height_m" in tags:
        ends = map(diffgeo.Site.parse, (tags["tx"], tags["rx"]))
        search, params = numbers_in(tags, "relay_height_m", "radius_m"), parameters_in(tags, file.parent)
        return diffgeo.find_relays(dem, *ends, params, resolution_m=RESOLUTION_M, workers=1, **search)
    receiver = numbers_in(tags, "bandwidth_hz", "noise_figure_db")
    return diffgeo.coverage(dem, transmitters_of(file), resolution_m=RESOLUTION_M, workers=1, **receiver)


@pytest.mark.slow
@each_recorded("*.tif")
@needs_recorded_rounding
def test_a_raster_is_what_its_tags_describe(file, dem, tmp_path, monkeypatch):
    undo_corrections(file.parent, monkeypatch)
    made_again(file, dem).write(tmp_path / "today.tif")
    assert_same_map(tmp_path / "today.tif", file)


@each_recorded("*.tif")
def test_a_raster_is_not_taken_for_terrain(file):
    with pytest.raises(diffgeo.DemError, match="is a loss map"):
        diffgeo.open_dem(file)


@each_recorded("coverage.tif", "relay.tif")
@pytest.mark.parametrize(
    ("fraction", "error_db"), [(0.4, 50), (0, 0.001), (0, np.nan)], ids=["40 %", "one cell", "one void"]
)
def test_wrong_cells_in_any_band_are_noticed(file, fraction, error_db):
    bands = read_raster(file)[0]
    assert_same_bands(bands, bands)
    for name, values in bands.items():
        known, spoiled = np.flatnonzero(np.isfinite(values)), values.copy()
        spoiled.flat[known[: max(int(fraction * len(known)), 1)]] += error_db
        with pytest.raises(AssertionError, match=name):
            assert_same_bands(bands | {name: spoiled}, bands)


@pytest.mark.slow
def test_the_correction_of_free_space_is_that_of_the_slant_distance(dem):
    """10 log10(1 + slope²), with GDAL's heights. A map reads a cell's height on the nearest radial."""
    file = RECORDS / "6072d12/coverage.tif"
    bands, transform, _, _ = read_raster(file)
    lon, lat = centres(transform, *bands["loss_db"].shape[::-1])
    excess_db = np.full(lon.shape, np.nan)
    for number, tx in enumerate(transmitters_of(file), start=1):
        own = bands["best_server"] == number
        ground_m = gdal_heights(SAMPLE_DEM, [tx.site.lon, *lon[own]], [tx.site.lat, *lat[own]])
        rise_m = ground_m[1:] + tx.params.rx_height_m - ground_m[0] - tx.params.tx_height_m
        ends = np.broadcast_arrays(tx.site.lon, tx.site.lat, lon[own], lat[own])
        excess_db[own] = 10 * np.log10(1 + (rise_m / Geod(ellps="WGS84").inv(*ends)[2]) ** 2)
    assert np.nanmax(excess_db) > 0.5
    added_db = made_again(file, dem).total_loss_db - bands["total_loss_db"]
    np.testing.assert_allclose(added_db, excess_db, rtol=0, atol=0.01)
