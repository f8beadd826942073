"""The bands of a network, against closed forms in free space. These also run on QGIS's packages."""

import math
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from pyproj import Geod

import diffgeo
from diffgeo import LinkParameters, Transmitter
from diffgeo.inputs import UserTable, transmitters_in
from diffgeo.maps import pieces

from ..support import north_up, site, write_raster
from .test_coverage import TX, places

# The antennas are so high that there is no diffraction loss.
FREE = LinkParameters(1e9, 500, 500, tx_power_dbm=30, tx_gain_dbi=10, rx_gain_dbi=6, rx_feeder_loss_db=1)
WEST, EAST, NORTH = site(0, 9.98), site(0, 10.02), site(0.02, 10)


@pytest.fixture
def plain(tmp_path):
    flat = write_raster(tmp_path / "flat.tif", np.zeros((250, 250), "float32"), north_up(9.75, 0.25, 0.002))
    return diffgeo.open_dem(flat)


def distances_m(cover, place):
    lon, lat, _ = places(cover)
    return Geod(ellps="WGS84").inv(0 * lon + place.lon, 0 * lat + place.lat, lon, lat)[2]


def free_mw(cover, place, frequency_hz=1e9):
    """Return the signal level from the Friis equation, with the gains of FREE."""
    return 10**4.5 * (299_792_458 / frequency_hz / (4 * math.pi * distances_m(cover, place))) ** 2


def classes(cover, band, folder):
    """The band that the style shows, and each of its classes as a limit and an opacity."""
    cover.write(folder / "map.tif", band)
    style = ElementTree.parse(folder / "map.qml")
    shown = list(cover.bands)[int(style.find(".//rasterrenderer").get("band")) - 1]
    return shown, [(float(each.get("value")), int(each.get("alpha"))) for each in style.iterfind(".//item")]


def test_the_field_is_that_of_the_radiated_power_whatever_receives_it(plain):
    cover = diffgeo.coverage(plain, WEST, replace(FREE, sensitivity_dbm=-70), 9000)
    distance_m, known = distances_m(cover, WEST), np.isfinite(cover.loss_db)
    # E = √(30 P) / d, for an EIRP of 10 W.
    field_v_m = math.sqrt(30 * 10) / distance_m[known]
    assert cover.field_dbuv_m[known] == pytest.approx(20 * np.log10(field_v_m * 1e6), abs=0.01)
    assert cover.margin_db[known] == pytest.approx(10 * np.log10(free_mw(cover, WEST)[known]) + 70, abs=0.01)
    assert cover.sinr_db is None


@pytest.mark.slow
def test_only_transmitters_on_one_frequency_interfere(plain):
    radios = {WEST: FREE, EAST: FREE, NORTH: replace(FREE, frequency_hz=1.1e9)}
    sites = [Transmitter(*each, 20e3) for each in radios.items()]
    cover = diffgeo.coverage(plain, sites, bandwidth_hz=20e6, noise_figure_db=30)
    inside = distances_m(cover, site(0, 10)) < 15e3
    west, east, north = (free_mw(cover, place, own.frequency_hz)[inside] for place, own in radios.items())
    noise_mw = 10 ** ((-173.975 + 10 * math.log10(20e6) + 30) / 10)
    on_one = np.maximum(west, east) / (np.minimum(west, east) + noise_mw)
    expected = np.where(north > np.maximum(west, east), north / noise_mw, on_one)
    is_sure = np.abs(north / np.maximum(west, east) - 1) > 0.001
    assert cover.sinr_db[inside][is_sure] == pytest.approx(10 * np.log10(expected[is_sure]), abs=0.01)
    assert not any("sinr_db" in text for text in cover.warnings)


def test_alone_a_transmitter_has_only_the_noise_against_it(plain):
    cover = diffgeo.coverage(plain, WEST, FREE, 5000, bandwidth_hz=1e6)
    np.testing.assert_allclose(cover.sinr_db, cover.received_dbm + 113.975 - 7, atol=0.001)
    assert cover.inputs["noise_figure"] == "7 dB by default"


def test_interference_that_is_left_out_is_warned_of(plain):
    sites = [Transmitter(WEST, FREE, 3000), Transmitter(EAST, FREE, 3000)]
    sites.append(Transmitter(NORTH, replace(FREE, frequency_hz=1.01e9), 3000))
    warnings = " ".join(diffgeo.coverage(plain, sites, bandwidth_hz=20e6).warnings)
    assert "2 of 3 transmitters are still above the noise" in warnings
    assert "1 GHz and 1.01 GHz overlap" in warnings


@pytest.mark.parametrize(
    ("params", "options", "cause"),
    [
        (FREE, {"noise_figure_db": 5}, "Add `bandwidth_hz`"),
        (FREE, {"bandwidth_hz": 20e9}, "Check its unit"),
        (FREE, {"bandwidth_hz": 1e6, "noise_figure_db": -3}, "0 to 50"),
        (LinkParameters(1e9), {"bandwidth_hz": 1e6}, "needs a transmit power"),
    ],
)
def test_an_impossible_receiver_is_refused(plain, params, options, cause):
    with pytest.raises(diffgeo.InputError, match=cause):
        diffgeo.coverage(plain, WEST, params, 3000, **options)


@pytest.mark.slow
def test_ground_that_nobody_serves_is_clear_and_in_no_polygon(plain, tmp_path):
    # Each site reaches 2 km, so that the two discs stay apart.
    at_2_km_dbm = 45 - 32.4478 - 20 * math.log10(2000)
    cover = diffgeo.coverage(
        plain, [WEST, EAST], replace(FREE, sensitivity_dbm=at_2_km_dbm), 6000, resolution_m=40
    )
    assert (cover.best_server > 0).sum() > 5 * (cover.served_by > 0).sum()
    assert [each.area_km2 for each in cover.server_areas()] == pytest.approx([4 * math.pi] * 2, rel=0.005)
    assert cover.areas(2, "best_server")[0].area_km2 == pytest.approx(8 * math.pi, rel=0.005)
    assert cover.areas(0, "margin_db")[0].area_km2 == pytest.approx(8 * math.pi, rel=0.005)
    assert cover.summary()["cells_served"] * 0.04**2 == pytest.approx(8 * math.pi, rel=0.005)
    assert classes(cover, "best_server", tmp_path) == ("served_by", [(0.5, 0), (1.5, 255), (math.inf, 255)])
    for band, threshold in (("received_dbm", at_2_km_dbm), ("margin_db", 0)):
        shown, (first, *rest) = classes(cover, band, tmp_path)
        assert (shown, first[1], {alpha for _, alpha in rest}) == (band, 0, {255})
        assert first[0] == pytest.approx(threshold, abs=1e-4)


@pytest.mark.slow
def test_sectors_share_their_terrain_and_are_the_best_of_their_own_maps(dem, monkeypatch):
    radio = LinkParameters(1e9, 30, tx_power_dbm=30, beamwidth_deg=90)
    sectors = [Transmitter(TX, replace(radio, azimuth_deg=each), 5000) for each in (0, 120, 240)]
    each_dbm = np.array([diffgeo.coverage(dem, each).received_dbm for each in sectors])
    sampled, sample_radials = [], dem.sample_radials
    monkeypatch.setattr(dem, "sample_radials", lambda *a: sampled.append(len(a[0])) or sample_radials(*a))
    diffgeo.coverage(dem, sectors[0], workers=1)
    for_one, sampled[:] = sum(sampled), []
    cover = diffgeo.coverage(dem, sectors, bandwidth_hz=1e6, workers=1)
    assert sum(sampled) == for_one
    np.testing.assert_array_equal(cover.received_dbm, each_dbm.max(axis=0))
    mw = np.sort(10 ** (each_dbm.astype(float) / 10), axis=0)
    np.testing.assert_allclose(
        cover.sinr_db, 10 * np.log10(mw[2] / (mw[0] + mw[1] + 10**-10.6975)), atol=0.01
    )


@pytest.mark.slow
@pytest.mark.parametrize("method", ["delta-bullington", "itm", "p1812", "rounded-exact", "deygout"])
def test_sectors_on_channels_of_their_own_share_their_terrain_alone(dem, monkeypatch, method):
    radio = LinkParameters(None, 30, tx_power_dbm=30, beamwidth_deg=90, method=method)
    sectors = [
        Transmitter(TX, replace(radio, azimuth_deg=azimuth_deg, frequency_hz=hz, rx_height_m=rx_m), 2000)
        for azimuth_deg, hz, rx_m in ((0, 450e6, 10), (120, 900e6, 2), (240, 450e6, 10))
    ]
    sampled, sample_radials = [], dem.sample_radials
    monkeypatch.setattr(dem, "sample_radials", lambda *a: sampled.append(len(a[0])) or sample_radials(*a))
    each_dbm = np.array([diffgeo.coverage(dem, each, workers=1).received_dbm for each in sectors])
    for_three, sampled[:] = sum(sampled), []
    cover = diffgeo.coverage(dem, sectors, workers=1)
    assert 3 * sum(sampled) == for_three
    np.testing.assert_array_equal(cover.received_dbm, np.fmax.reduce(each_dbm))


def test_a_tie_goes_to_the_first_in_the_list_whichever_is_worked_out_first(dem):
    cover = diffgeo.coverage(
        dem, [Transmitter(TX, FREE, 1000), Transmitter(TX, FREE, 3000)], crs="EPSG:32616"
    )
    near = distances_m(cover, TX) < 200
    assert set(cover.best_server[near]) == {1}


@pytest.mark.slow
@pytest.mark.parametrize("method", ["delta-bullington", "deygout"])
def test_however_the_work_is_cut_each_cell_is_worked_out_once(dem, monkeypatch, method):
    arguments = (
        dem,
        [TX, site(36.31, -84.24)],
        replace(FREE, tx_height_m=30, rx_height_m=5, method=method),
        3000,
    )
    whole = diffgeo.coverage(*arguments, workers=1)
    monkeypatch.setattr(pieces, "_PIECE_S", 0.002)
    cut = diffgeo.coverage(*arguments)
    np.testing.assert_equal(dict(cut.bands), dict(whole.bands))
    assert cut.warnings == whole.warnings


def test_with_different_sensitivities_the_best_margin_serves(plain):
    deaf, keen = (
        Transmitter(place, replace(FREE, sensitivity_dbm=dbm), 9000)
        for place, dbm in ((WEST, -50), (EAST, -58))
    )
    cover = diffgeo.coverage(plain, [deaf, keen])
    both = (distances_m(cover, WEST) < 8900) & (distances_m(cover, EAST) < 8900)
    margins_db = 10 * np.log10([free_mw(cover, WEST)[both] * 10**5, free_mw(cover, EAST)[both] * 10**5.8])
    np.testing.assert_allclose(cover.margin_db[both], margins_db.max(axis=0), atol=0.02)
    sure = (abs(margins_db.max(axis=0)) > 0.05) & (abs(margins_db[0] - margins_db[1]) > 0.05)
    right = (margins_db.argmax(axis=0) + 1) * (margins_db.max(axis=0) >= 0)
    np.testing.assert_array_equal(cover.bands["served_by"][both][sure], right[sure])
    assert set(right[cover.best_server[both] == 1]) == {0, 1, 2}
    assert "Where served_by differs from best_server" in cover.warnings[-1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("header", "cells", "said"),
    [
        ("Channel Width (MHz)", ["40", "20"], "20 MHz (`bandwidth_hz`)"),
        ("bandwidth_mhz", ["20/40", ""], "20 MHz (`bandwidth_hz`)"),
        ("BW (kHz)", ["20", "20"], "20 MHz (`bandwidth_hz`)"),
        ("BW (kHz)", ["20000", ""], None),
        ("ChannelBW", ["10 MHz", "20"], "20 MHz (`bandwidth_hz`)"),
        ("Noise Figure (dB)", ["5", "5"], "7 dB (`noise_figure_db`)"),
        ("Rx NF", ["4,5", "7"], "7 dB (`noise_figure_db`)"),
        ("noise_figure_db", ["7", "7"], None),
    ],
)
def test_ignored_receiver_columns_get_a_warning(plain, header, cells, said):
    columns = {"lat": [0, 0], "lon": [WEST.lon, EAST.lon], header: cells}
    sites = transmitters_in(UserTable(list(columns), 2, columns.get), FREE, 1000)
    assert len(sites.usable) == 2
    warnings = diffgeo.coverage(plain, sites, bandwidth_hz=20e6).warnings
    assert [said in each for each in warnings if header in each] == [True] * bool(said)


@pytest.mark.slow
def test_one_receiver_hears_both_the_signal_and_the_interference(plain):
    """The receiver gain cancels where the noise is low. The western site's receivers have 12 dB more."""
    dish, panel = (
        Transmitter(place, replace(FREE, rx_gain_dbi=dbi), 9000) for place, dbi in ((WEST, 18), (EAST, 6))
    )
    cover = diffgeo.coverage(plain, [dish, panel], bandwidth_hz=100)
    west_m, east_m = distances_m(cover, WEST), distances_m(cover, EAST)
    both = (np.maximum(west_m, east_m) < 8900) & (np.minimum(west_m, east_m) > 500)
    right_db = 20 * np.log10(east_m / west_m) * np.where(cover.best_server == 1, 1, -1)
    np.testing.assert_allclose(cover.sinr_db[both], right_db[both], atol=0.02)
    assert set(cover.best_server[both]) == {1, 2}
    lower = replace(panel, params=replace(panel.params, rx_height_m=400))
    for tx, count in ((panel, 0), (lower, 1)):
        warnings = diffgeo.coverage(plain, [dish, tx], bandwidth_hz=100).warnings
        assert sum("at different heights" in each for each in warnings) == count


@pytest.mark.parametrize(
    ("header", "value", "field"),
    [
        ("Max Range (mi)", 1, "radius_m"),
        ("Min RSSI (dBm)", -65, "sensitivity_dbm"),
        ("Threshold", -65, "sensitivity_dbm"),
        ("Max EIRP (dBm)", 30, "eirp_dbm"),
    ],
)
def test_a_sites_unread_column_gets_one_warning_with_its_field(header, value, field):
    columns = {"lat": [0.01], "lon": [10.01], "height_m": [24], "power_dbm": [30], header: [value]}
    params = replace(FREE, sensitivity_dbm=-80)
    (warning,) = transmitters_in(UserTable(list(columns), 1, columns.get), params, 1000).warnings
    assert header in warning
    assert f"`columns` {field}=" in warning


def test_a_radius_in_km_with_no_unit(plain):
    assert "less than a cell" in diffgeo.coverage(plain, WEST, FREE, 6).warnings[0]
