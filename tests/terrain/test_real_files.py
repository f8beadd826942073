"""Real elevation files of each kind, against GDAL's own warper."""

import numpy as np
import pytest

import diffgeo

from ..support import gdal_heights, reference, site

DEGREES = {"crs": "EPSG:4326"}
# The ends of a path, the options that the folder needs, and metres per raw value.
CASES = {
    "aleutians": ((51.95, 179.55), (51.6, -179.05), {}, 1),
    "ben_nevis": ((56.74, -5.03), (56.83, -4.99), {}, 1),
    "big_tujunga": ((34.26, -118.3), (34.38, -118.0), {}, 1),
    "chile": ((-28.6, -71.4), (-28.8, -71.1), {}, 1),
    "fairbanks": ((64.76, -147.74), (64.84, -147.66), {}, 1),
    "greenwich": ((51.3, -0.1), (51.35, 0.1), {}, 1),
    "heights_in_feet": ((33.55, -90.5), (33.7, -90.25), {"z_unit": "ft"}, 0.3048),
    "lidar": ((46.5055, -93.9215), (46.5075, -93.918), {}, 1),
    "los_angeles": ((33.96, -118.04), (34.04, -117.96), {}, 1),
    "no_crs": ((40.1, -105.54), (40.2, -105.36), DEGREES, 1),
    "olympic": ((48.05, -124.5), (48.15, -124.3), {}, 1),
    "open_pit": ((50.88, 6.45), (50.94, 6.58), {}, 1),
    "pyrenees": ((41.9, 1.5), (42.1, 1.6), {}, 1),
    "sao_tome": ((0.3, 6.68), (0.38, 6.62), {}, 1),
    "scaled_netcdf": ((19.5, -155.5), (21.4, -157.9), DEGREES, 1),
    "st_helens": ((46.15, -122.23), (46.23, -122.15), {}, 1),
    "undeclared_nodata": ((45.1, 13.8), (45.35, 14.2), {}, 1),
    "white_mountains": ((44.2708, -71.3033), (44.5, -71.6), {}, 1),
}


def folder_dem(name):
    return diffgeo.open_dem(reference("dem", name), **CASES[name][2])


def test_every_folder_has_a_case():
    assert {each.name for each in reference("dem").iterdir() if each.is_dir()} == set(CASES)


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_heights_agree_with_gdal(name):
    tx, rx, options, unit_m = CASES[name]
    profile = folder_dem(name).profile(site(*tx), site(*rx))
    some = np.linspace(0, len(profile) - 1, 12).astype(int)
    lon, lat = (each[some] for each in profile.lon_lat())
    # GDAL does not bring a longitude into a file's own range.
    lon = {"aleutians": lon % 360 - 360, "scaled_netcdf": lon % 360}.get(name, lon)
    files = [each for each in reference("dem", name).iterdir() if each.suffix != ".prj"]
    expected_m = np.fmax.reduce([gdal_heights(each, lon, lat, options.get("crs")) for each in files]) * unit_m
    np.testing.assert_allclose(profile.elevation_m[some], expected_m, atol=0.02)


@pytest.mark.parametrize("name", ["no_crs", "scaled_netcdf"])
def test_a_missing_crs_names_the_option(name):
    with pytest.raises(diffgeo.DemError, match="`dem_crs`"):
        diffgeo.open_dem(reference("dem", name))


@pytest.mark.parametrize(
    ("name", "rx"),
    [
        ("olympic", (48.8, -124.4)),
        ("undeclared_nodata", (45.39110, 13.51229)),
        ("st_helens", (46.22398, -122.12581)),
    ],
)
def test_real_voids_are_errors(name, rx):
    with pytest.raises(diffgeo.VoidError):
        folder_dem(name).profile(site(*CASES[name][0]), site(*rx))


def test_the_open_pit_is_ground_and_the_ocean_floor_warns():
    pit, ocean = (
        folder_dem(n).profile(site(*CASES[n][0]), site(*CASES[n][1])) for n in ("open_pit", "scaled_netcdf")
    )
    assert pit.elevation_m.min() < -150
    assert not any("sea" in text for text in pit.warnings)
    assert "`sea_level`" in ocean.warnings[0]
