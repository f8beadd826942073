import math

import numpy as np
import pytest
from pyproj import Geod

import diffgeo
from diffgeo import LinkParameters, Profile, analyze
from diffgeo.present import aiming_table

from ..cli.running import run, run_json
from ..support import PAPERS, SAMPLE_DEM, SAMPLE_LINKS, rows, site

AIMING = ["tx_bearing_deg", "tx_elevation_deg", "rx_bearing_deg", "rx_elevation_deg"]


def level_link(tx, rx):
    length_m = Geod(ellps="WGS84").inv(tx.lon, tx.lat, rx.lon, rx.lat)[2]
    return analyze(Profile([0, length_m], [0, 0], tx=tx, rx=rx), LinkParameters(1e9))


def elevation_on_a_sphere_deg(from_m, to_m, length_m, k_factor):
    """The exact triangle of the two antennas and the effective earth's centre."""
    radius_m = k_factor * 6_371_000
    angle, far_m = length_m / radius_m, radius_m + to_m
    return math.degrees(math.atan2(far_m * math.cos(angle) - radius_m - from_m, far_m * math.sin(angle)))


@pytest.mark.parametrize(
    "ends",
    [(36.3, -84.2, 36.4, -84.3), (-17, 179.9, -16.8, -179.7), (78, 10, 78, 20), (89.9, 0, 89.9, 170)],
    ids=["north-west", "date line", "far north", "by the pole"],
)
def test_bearings_are_those_of_pyproj(ends):
    tx, rx = site(*ends[:2]), site(*ends[2:])
    forward, back, _ = Geod(ellps="WGS84").inv(tx.lon, tx.lat, rx.lon, rx.lat)
    result = level_link(tx, rx)
    assert (result.tx_bearing_deg, result.rx_bearing_deg) == pytest.approx((forward % 360, back % 360))


def test_north_is_0_and_never_360():
    result = level_link(site(10.1, 20), site(10, 20))
    assert (result.tx_bearing_deg, result.rx_bearing_deg) == (180, 0)
    assert aiming_table(level_link(site(10, 20), site(10.1, 19.99999))).rows[0][1] == "0.0°"


@pytest.mark.parametrize("k_factor", [2 / 3, 4 / 3, 10])
@pytest.mark.parametrize(("length_m", "rx_ground_m"), [(500, 300), (10_000, 900), (80_000, 100)])
def test_elevations_are_those_on_a_sphere(length_m, rx_ground_m, k_factor):
    result = analyze(Profile([0, length_m], [100, rx_ground_m]), LinkParameters(1e9, 30, 5, k_factor))
    tx_m, rx_m = 130, rx_ground_m + 5
    exact = [elevation_on_a_sphere_deg(*ends, length_m, k_factor) for ends in ((tx_m, rx_m), (rx_m, tx_m))]
    assert [result.tx_elevation_deg, result.rx_elevation_deg] == pytest.approx(exact, abs=0.002)


def test_a_flat_earth_has_no_dip():
    result = analyze(Profile([0, 100], [0, 100]), LinkParameters(1e9, k_factor=math.inf))
    assert aiming_table(result).rows == [("Transmitter", "-", "45.00° up"), ("Receiver", "-", "45.00° down")]


def test_a_profile_without_coordinates_has_null_bearings():
    (result,) = run_json("profile", PAPERS / "single_hill.csv", "-f", "900")
    assert [result[name] is None for name in AIMING] == [True, False, True, False]


def test_a_layer_with_a_failed_link_aims_the_others():
    links = diffgeo.read_links(SAMPLE_LINKS)
    links.loc[1, "tx_height_m"] = "100masl"
    dem = diffgeo.open_dem(SAMPLE_DEM)
    table = diffgeo.analyze_links(links, dem, LinkParameters(None))
    assert table.loc[1, AIMING].isna().all()
    for _, link in table.drop(index=1).iterrows():
        tx, rx = site(float(link.tx_lat), float(link.tx_lon)), site(float(link.rx_lat), float(link.rx_lon))
        forward, back, length_m = Geod(ellps="WGS84").inv(tx.lon, tx.lat, rx.lon, rx.lat)
        masts_m = np.array([link.tx_height_m, link.rx_height_m], dtype=float)
        tops_m = dem.profile(tx, rx).elevation_m[[0, -1]] + masts_m
        up_deg = [elevation_on_a_sphere_deg(*ends, length_m, 4 / 3) for ends in (tops_m, tops_m[::-1])]
        expected = [forward % 360, up_deg[0], back % 360, up_deg[1]]
        assert link[AIMING].tolist() == pytest.approx(expected, abs=0.002)


def test_an_older_result_keeps_the_users_own_bearing(tmp_path):
    older, out = tmp_path / "older.csv", tmp_path / "out.csv"
    older.write_text(
        "tx_lat,tx_lon,rx_lat,rx_lon,tx_bearing_deg,path_type,loss_db,free_space_loss_db\n"
        "36.3,-84.2,36.2,-84.2,177,clear,0,100\n"
    )
    run("links", older, "--dem", SAMPLE_DEM, "-f", "900", "-o", out)
    (link,) = rows(out)
    assert (link["tx_bearing_deg_input"], float(link["tx_bearing_deg"])) == ("177", 180)


@pytest.mark.slow
def test_the_terminal_and_the_report_say_where_to_point(tmp_path):
    report, ends = tmp_path / "link.html", ("--tx", "36.3,-84.2", "--rx", "36.2,-84.2")
    printed = run("link", *ends, "--dem", SAMPLE_DEM, "-f", "900", "--report", report).stdout
    assert "Transmitter 180.0°" in " ".join(printed.split())
    assert '<td class="">Transmitter</td><td class="number">180.0°</td>' in report.read_text("utf-8")
