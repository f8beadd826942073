"""Sectors and patterns on links, for customers and on maps. The values are 3GPP's 12 (angle / width)²."""

import math
import pickle
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pyproj import Geod

import diffgeo
from diffgeo import DiffgeoWarning, InputError, LinkParameters, Site, Transmitter
from diffgeo.inputs.antennas.antenna import Sector

from ..cli.running import HILL_LINK, run, run_json
from ..inputs.reading import ENDS, read, run_links
from ..maps.test_outputs import sector_text
from ..support import CASES, HILL, SAMPLE_DEM, north_up, read_raster, write_raster

MAST = Site(lat=36.3, lon=-84.25)
# Antennas at equal heights on a flat earth, so that only the angles that a test sets are off the beam.
LEVEL = LinkParameters(9e8, 30, 30, math.inf, tx_power_dbm=30, sensitivity_dbm=-90)
OMNI_15_DBI = CASES / "patterns/omni.msi"


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    file = tmp_path_factory.mktemp("plain") / "plain.tif"
    write_raster(file, np.full((200, 200), 100, np.float32), north_up(-84.3, 36.35, 0.0005))
    with diffgeo.open_dem(file) as dem:
        yield dem


def toward(bearing_deg, distance_m=1000):
    lon, lat, _ = Geod(ellps="WGS84").fwd(MAST.lon, MAST.lat, bearing_deg, distance_m)
    return Site(lat=lat, lon=lon)


def link(dem, bearing_deg, **values):
    return diffgeo.analyze(dem.profile(MAST, toward(bearing_deg)), replace(LEVEL, **values))


def points(*bearings_deg, **columns):
    sites = list(map(toward, bearings_deg))
    return pd.DataFrame({"lat": [each.lat for each in sites], "lon": [each.lon for each in sites], **columns})


@pytest.mark.parametrize(
    ("bearing_deg", "values", "right_db"),
    [
        (150, {"beamwidth_deg": 120}, 3),
        (330, {"beamwidth_deg": 120}, 12),
        (270, {"beamwidth_deg": 60}, 25),
        (90, {"beamwidth_deg": 120, "tilt_deg": 5}, 3),
        (90, {"beamwidth_deg": 120, "tilt_deg": 30}, 20),
        (90, {"beamwidth_deg": 120, "tilt_deg": 5, "vertical_beamwidth_deg": 5, "tx_gain_dbi": 10}, 12),
        # ITU-R F.1336: 31000 / 100 / 62 is 5 degrees.
        (90, {"beamwidth_deg": 62, "tilt_deg": 5, "tx_gain_dbi": 20}, 12),
        # The receiver is 5 degrees down, and so is the beam.
        (90, {"beamwidth_deg": 120, "tilt_deg": 5, "tx_height_m": 30 + 1000 * math.tan(math.radians(5))}, 0),
        (0, {"beamwidth_deg": 360, "tilt_deg": 5}, 3),
        (180, {"beamwidth_deg": 30, "pattern": CASES / "patterns/sector.ant"}, 12),
    ],
)
def test_the_pattern_is_in_the_level_and_not_in_the_total_loss(plain, bearing_deg, values, right_db):
    result = link(plain, bearing_deg, azimuth_deg=90, **values)
    bare = diffgeo.analyze(result.profile, result.params.without_antenna())
    assert result.pattern_loss_db == pytest.approx(right_db, abs=1e-6)
    assert bare.margin_db - result.margin_db == pytest.approx(right_db, abs=1e-6)
    assert (result.total_loss_db, result.warnings) == (bare.total_loss_db, bare.warnings)
    assert not {"pattern_loss_db", "used_azimuth_deg"} & bare.to_dict().keys()


@pytest.mark.parametrize(
    ("values", "name", "words"),
    [
        ({"beamwidth_deg": 62, "tx_gain_dbi": 20}, "vertical_beamwidth_deg", "5° from the gain"),
        ({"beamwidth_deg": 62}, "vertical_beamwidth_deg", "10°, since there is no gain"),
        ({"beamwidth_deg": 62, "pattern": OMNI_15_DBI}, "beamwidth_deg", "not used where there is a pattern"),
        ({"pattern": OMNI_15_DBI}, "tx_gain_dbi", "15 dBi from the pattern"),
    ],
)
def test_a_run_says_which_defaults_were_used(plain, values, name, words):
    assert words in link(plain, 90, **values).inputs[name]
    assert words in read({"tx_power_dbm": 30, **values}).found.inputs[name]


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"beamwidth_deg": 60}, "There is no azimuth"),
        ({"pattern": CASES / "patterns/sector.ant"}, "There is no azimuth"),
        ({"azimuth_deg": 10}, "`azimuth_deg` has no effect without a beamwidth or a pattern"),
        ({"pattern": OMNI_15_DBI, "tx_gain_dbi": 0}, "in place of the pattern's 15 dBi"),
    ],
)
def test_an_azimuth_without_an_antenna_adds_no_loss_and_warns(plain, values, words):
    result = link(plain, 200, **values)
    assert result.received_dbm == pytest.approx(link(plain, 200).received_dbm)
    assert words in " ".join(result.warnings)


def test_a_dish_that_misses_and_a_profile_without_coordinates(plain):
    assert "narrow beam misses" in link(plain, 92, azimuth_deg=90, beamwidth_deg=2).warnings[-1]
    params = replace(LEVEL, azimuth_deg=180, beamwidth_deg=60, tilt_deg=5)
    result = diffgeo.analyze(diffgeo.Profile([0, 500, 1000], [0, 0, 0]), params)
    assert result.pattern_loss_db == pytest.approx(3)
    assert "no coordinates" in result.warnings[-1]


def test_the_signal_leaves_toward_the_hill_that_hides_the_receiver():
    hill = diffgeo.Profile([0, 1000, 2000], [0, 30 + 1000 * math.tan(math.radians(5)), 0])
    assert diffgeo.analyze(hill, replace(LEVEL, beamwidth_deg=360)).pattern_loss_db == pytest.approx(3)


def test_a_patterns_gain_goes_with_the_pattern(tmp_path):
    shutil.copy(OMNI_15_DBI, tmp_path)
    params = LinkParameters(9e8, eirp_dbm=50, pattern=tmp_path / "omni.msi")
    (tmp_path / "omni.msi").unlink()
    assert pickle.loads(pickle.dumps(params)) == params
    assert (params.tx_gain_dbi, params.tx_power_dbm) == (15, 35)
    assert replace(params, pattern=None).tx_power_dbm == 50
    assert replace(params, tx_gain_dbi=3).tx_power_dbm == 47


@pytest.mark.parametrize(("header", "count"), [("Fade Margin (dB)", 0), ("Peak Gain A (dBi)", 1)])
def test_a_patterns_gain_is_not_called_a_default(header, count):
    cells = dict.fromkeys(("tx_height_m", "rx_height_m", "tx_power_dbm", "rx_gain_dbi", header), 9)
    doubts = read(cells | {"pattern": str(OMNI_15_DBI)}).found.warnings
    assert [header in each and "by default" not in each for each in doubts] == [True] * count


def test_bearings_count_only_in_rows_with_an_antenna():
    notes = {"Azimuth": "139 mag", "Bearing": 999, "Tilt": "n.k.", "pattern": None, "tx_power_dbm": 20}
    found = read(notes | dict.fromkeys(("tx_height_m", "rx_height_m", "tx_gain_dbi", "rx_gain_dbi"), 9)).found
    assert (found.errors, found.warnings) == ({}, [])
    links = read({"Beamwidth (°)": [None, "65°", 65, "omni"], "Azimuth A": ["omni", "12,5", "NE", None]})
    assert links.found.errors == {}
    assert [row for row, text in links.found.row_warnings.items() if "was ignored" in text] == [2]
    assert (links.radio["azimuth_deg"][1], links.radio["beamwidth_deg"][3]) == (12.5, 360)
    assert read({"Bearing": 139}, replace(LEVEL, beamwidth_deg=60)).radio["azimuth_deg"] == [139]


@pytest.mark.slow
def test_a_tables_patterns_are_beside_it_and_outlive_a_move(tmp_path):
    (tmp_path / "in").mkdir()
    shutil.copy(OMNI_15_DBI, tmp_path / "in")
    cells = {"pattern": ["omni.msi", "omni.msi", None, "lost.msi"], "tx_gain_dbi": [None, 4, None, None]}
    pd.DataFrame(ENDS | cells).to_csv(tmp_path / "in/a.csv", index=False)
    options = ("-f", "900", "--tx-power", "30")
    first, _ = run_links(tmp_path, tmp_path / "in/a.csv", *options)
    again, _ = run_links(tmp_path, tmp_path / "out.gpkg", *options, output="again.gpkg")
    for table in (first, again):
        assert (table["received_dbm"] + table["total_loss_db"])[:3].tolist() == pytest.approx([45, 34, 30])
        assert table["pattern_loss_db"].isna().tolist() == [False, False, True, True]
        assert "lost.msi' does not exist" in table["warnings"][3]


@pytest.mark.slow
@pytest.mark.parametrize("is_recorded", [True, False])
def test_a_second_run_keeps_the_antenna_or_says_that_it_is_lost(tmp_path, is_recorded):
    options = ("--tx-power", "30", "--beamwidth", "60", "--azimuth", "0")
    first, _ = run_links(
        tmp_path, CASES / "links/clean.csv", *options, *["--headline-only"] * (not is_recorded)
    )
    again, said = run_links(tmp_path, tmp_path / "out.gpkg", *options[:2], output="again.gpkg")
    assert first["received_dbm"].equals(again["received_dbm"]) is is_recorded
    assert ("defaults were used for --beamwidth or --pattern" in " ".join(said.split())) is not is_recorded


def test_the_command_shows_it_in_the_budget():
    options = (*HILL_LINK, "-f", "900", "--tx-power", "30", "--beamwidth", "60", "--azimuth", "180°")
    assert run_json("link", *options)[0]["pattern_loss_db"] == 25
    assert "Antenna pattern loss -25.0 dB" in " ".join(run("link", *options).stdout.split())


@pytest.mark.parametrize("power_dbm", [30, None])
def test_three_sectors_on_one_mast_are_three_towers(plain, power_dbm):
    towers = pd.DataFrame({"name": ["N", "SE", "SW"], "azimuth": [0, 120, 240], "beamwidth": 60})
    towers = towers.assign(lat=MAST.lat, lon=MAST.lon)
    # A customer's azimuth is that of its own dish.
    customers = points(30, 120, 270, azimuth=[210, 300, 90])
    served = diffgeo.qualify(towers, customers, plain, replace(LEVEL, tx_power_dbm=power_dbm), 2000)
    assert served["best_site"].tolist() == ["N", "SE", "SW"]
    assert served["pattern_loss_db"].tolist() == pytest.approx([3, 0, 3], abs=1e-6)


@pytest.mark.parametrize("shape", [{"beamwidth_deg": 65}, {"pattern": CASES / "patterns/panel.msi"}])
def test_a_link_and_its_cell_agree(dem, shape):
    params = LinkParameters(9e8, 40, 5, tx_power_dbm=30, tx_gain_dbi=0.5, azimuth_deg=70, tilt_deg=4, **shape)
    cover = diffgeo.coverage(dem, MAST, replace(params, method="deygout"), 1200)
    cells = np.flatnonzero(~np.isnan(cover.received_dbm))[::7]
    lon, lat = cover.grid.lon_lat(cells)
    table = pd.DataFrame({"tx_lat": MAST.lat, "tx_lon": MAST.lon, "rx_lat": lat, "rx_lon": lon})
    links = diffgeo.analyze_links(table, dem, params)
    of_cells_db = (30.5 - cover.total_loss_db - cover.received_dbm).ravel()[cells]
    assert np.ptp(of_cells_db) > 9
    assert links["pattern_loss_db"].to_numpy() == pytest.approx(of_cells_db, abs=0.01)


@pytest.mark.slow
def test_the_case_of_a_sector_in_a_table(plain, tmp_path):
    options = (
        "--sites",
        CASES / "sites/sector.csv",
        "-f",
        "900",
        "--radius",
        "1km",
        "-o",
        tmp_path / "a.tif",
    )
    assert "needs a power" in " ".join(run("coverage", "--dem", SAMPLE_DEM, *options).output.split())
    assert read_raster(tmp_path / "a.tif")[2]["beamwidth_deg"] == "120.0"
    sites = diffgeo.read_sites(CASES / "sites/sector.csv")
    cover = diffgeo.coverage(plain, sites, replace(LEVEL, rx_height_m=20), 1000)
    cells = np.flatnonzero(~np.isnan(cover.received_dbm))
    lon, lat = cover.grid.lon_lat(cells)
    bearing_deg = Geod(ellps="WGS84").inv(np.full_like(lon, MAST.lon), np.full_like(lat, MAST.lat), lon, lat)[
        0
    ]
    right_db = np.minimum(12 * (((bearing_deg - 90 + 180) % 360 - 180) / 120) ** 2, 25)
    assert (30 - cover.total_loss_db - cover.received_dbm).ravel()[cells] == pytest.approx(right_db, abs=0.1)


def test_a_maps_sector_needs_a_width_and_an_azimuth(plain):
    with pytest.raises(InputError, match="`beamwidth_deg`"):
        diffgeo.coverage(plain, MAST, replace(LEVEL, azimuth_deg=90), 300)
    assert "faces north" in diffgeo.coverage(plain, MAST, replace(LEVEL, beamwidth_deg=90), 300).warnings[0]


def test_sectors_share_their_paths_and_follow_their_parameters():
    east = Transmitter(MAST, replace(LEVEL, beamwidth_deg=60, azimuth_deg=90), 1000)
    west = pickle.loads(
        pickle.dumps(replace(east, params=replace(east.params, azimuth_deg=270, tx_gain_dbi=9)))
    )
    assert west.antenna.attenuation_db(np.radians([90, 240]), 0.0) == pytest.approx([25, 3])
    assert np.interp(30, *west.antenna.pattern.horizontal.T) == pytest.approx(3)
    taller = replace(east, params=replace(east.params, tx_height_m=31))
    assert len({each.path_key for each in (east, west)}) == 1
    assert len({each.path_key for each in (east, taller, replace(east, radius_m=900))}) == 3


def test_an_antenna_height_for_a_margin_allows_for_the_pattern(dem):
    params = LinkParameters(
        1.2e9, 30, 10, tx_power_dbm=30, sensitivity_dbm=-112, beamwidth_deg=120, azimuth_deg=60
    )
    profile = dem.profile(*HILL)
    height_m = diffgeo.mast_heights(profile, params, min_margin_db=10).min_rx_height_m
    assert diffgeo.analyze(profile, replace(params, rx_height_m=height_m)).margin_db == pytest.approx(
        10, abs=0.01
    )


def test_a_level_that_was_measured_off_the_beam_is_no_bias(plain):
    bare = link(plain, 0)
    levels = points(30, 60, measured_dbm=[bare.received_dbm - 3, bare.received_dbm - 12])
    with pytest.warns(DiffgeoWarning):
        found = diffgeo.compare(levels, plain, replace(LEVEL, beamwidth_deg=60, azimuth_deg=0), tx=MAST)
    assert found.residuals["residual_db"].tolist() == pytest.approx([0, 0], abs=0.01)


def test_a_relay_aims_both_hops(plain):
    params = replace(LEVEL, pattern=CASES / "patterns/panel.msi", azimuth_deg=270)
    found = diffgeo.find_relays(plain, MAST, toward(90), params, count=1)
    for hop in found.relays[0].hops:
        assert hop.received_dbm + hop.total_loss_db == pytest.approx(30 + 10)
    assert "assumed to be aligned" in found.warnings[0]


def towers_at_the_mast(*azimuths_deg, **columns):
    return pd.DataFrame({"lat": MAST.lat, "lon": MAST.lon, "azimuth": azimuths_deg, **columns})


def test_sectors_with_no_width_are_not_taken_for_an_omni_in_silence(plain):
    towers = towers_at_the_mast(0, 120, 240)
    with pytest.raises(diffgeo.FileError, match="does nothing by itself"):
        diffgeo.coverage(plain, towers, LEVEL, 500)
    with pytest.warns(DiffgeoWarning, match="faces away from the receiver"):
        found = diffgeo.analyze_links(diffgeo.pair_links(towers, points(345), 2000), plain, LEVEL)
    assert found["warnings"].notna().tolist() == [False, True, True]


def test_pattern_files_under_another_header_are_named_and_can_be_chosen(plain, tmp_path):
    shutil.copy(OMNI_15_DBI, tmp_path)
    towers = towers_at_the_mast(0, Antenna=str(tmp_path / "omni.msi").replace("/", "\\"))
    assert 'pattern="Antenna"' in " ".join(diffgeo.coverage(plain, towers, LEVEL, 500).warnings)
    with pytest.warns(DiffgeoWarning, match='pattern="Antenna"'):
        without = diffgeo.qualify(towers, points(0), plain, LEVEL, 2000)
    chosen = diffgeo.qualify(towers, points(0), plain, LEVEL, 2000, columns={"pattern": "tx_Antenna"})
    assert chosen["margin_db"][0] - without["margin_db"][0] == pytest.approx(15, abs=0.01)


@pytest.mark.parametrize(
    ("line", "frequency_hz", "band"),
    [
        ("FREQUENCY 900", 5.8e9, "900 MHz"),
        ("FREQUENCY 1710-2170 MHz", 9e8, "1.71 GHz to 2.17 GHz"),
        ("FREQUENCY 5,8 GHz", 2.4e9, "5.8 GHz"),
        ("FREQUENCY 1710", 2.17e9, None),
        ("FREQUENCY 5.8", 5.8e9, None),
    ],
)
def test_a_pattern_far_from_its_own_frequency(plain, tmp_path, line, frequency_hz, band):
    (tmp_path / "a.msi").write_text(sector_text().replace("FREQUENCY 1000", line))
    values = {"pattern": diffgeo.read_pattern(tmp_path / "a.msi"), "frequency_hz": frequency_hz}
    on_map = diffgeo.coverage(plain, MAST, replace(LEVEL, **values), 500).warnings
    assert any("faces north" in each for each in on_map)
    for warnings in (link(plain, 0, **values).warnings, on_map):
        said = [
            each.split(" is for ")[1].split(". Check")[0] for each in warnings if "'a.msi' is for" in each
        ]
        assert said == [band] * bool(band)


@pytest.mark.parametrize("header", ["RET", "RET (°)", "E-Tilt", "EDT", "Electrical Downtilt", "Elec. tilt"])
def test_both_tilts_are_read_from_their_columns(plain, header):
    cover = diffgeo.coverage(plain, towers_at_the_mast(0, beamwidth=65, MDT=2, **{header: 4}), LEVEL, 500)
    antenna = cover.transmitters[0].antenna
    assert (antenna.tilt_deg, antenna.electrical_tilt_deg) == (2, 4)
    assert not any(header in each for each in cover.warnings)


@pytest.mark.parametrize("turn_deg", [0, 30, 60, 90])
def test_an_electrical_tilt_is_that_of_3gpp(turn_deg):
    antenna = diffgeo.Antenna(Sector(70, 10), electrical_tilt_deg=8)
    for down_deg in (0, 3, 8, 12):
        expected_db = min(12 * (turn_deg / 70) ** 2 + 12 * ((down_deg - 8) / 10) ** 2, 25)
        assert antenna.attenuation_db(np.radians(turn_deg), -np.radians(down_deg)) == pytest.approx(
            expected_db
        )


def test_links_and_maps_take_the_electrical_tilt_at_either_end(dem):
    tower, home = diffgeo.Site(lat=36.3358, lon=-84.24), diffgeo.Site(lat=36.345, lon=-84.23)
    shape = {"beamwidth_deg": 70, "vertical_beamwidth_deg": 10, "azimuth_deg": 100, "electrical_tilt_deg": 8}
    params = diffgeo.LinkParameters(900e6, 40, 30, tx_power_dbm=30, **shape)
    link = diffgeo.analyze(dem.profile(tower, home), params)
    expected_db = 12 * ((link.tx_bearing_deg - 100) / 70) ** 2 + 12 * ((link.tx_elevation_deg + 8) / 10) ** 2
    assert link.pattern_loss_db == pytest.approx(expected_db, abs=0.01)
    assert diffgeo.analyze(dem.profile(home, tower), params.reversed()).pattern_loss_db == pytest.approx(
        expected_db, abs=0.01
    )
    assert diffgeo.coverage(dem, tower, params, 500).transmitters[0].antenna.electrical_tilt_deg == 8


@pytest.mark.parametrize(("in_file_deg", "is_warned_of"), [(0, False), (6, False), (2, True)])
def test_a_pattern_s_own_electrical_tilt_does_not_count_twice(dem, in_file_deg, is_warned_of):
    angles_deg = np.arange(-180.0, 180)
    vertical = np.column_stack([angles_deg, np.minimum(12 * ((angles_deg - in_file_deg) / 10) ** 2, 20)])
    pattern = diffgeo.Pattern(np.zeros((1, 2)), vertical)
    params = diffgeo.LinkParameters(900e6, 30, 30, math.inf, pattern=pattern, electrical_tilt_deg=6)
    link = diffgeo.analyze(diffgeo.Profile([0, 500, 1000], [0, 0, 0]), params)
    assert link.pattern_loss_db == pytest.approx(12 * 0.6**2)
    assert any("electrical tilt of 2°" in each for each in link.warnings) == is_warned_of


def test_an_electrical_tilt_of_0_is_a_setting():
    pattern = diffgeo.Pattern(np.zeros((1, 2)), np.array([[-6.0, 10], [4, 0], [14, 10]]))
    losses_db = [
        diffgeo.Antenna(pattern, electrical_tilt_deg=each).attenuation_db(0, 0) for each in (None, 0)
    ]
    assert losses_db == pytest.approx([4, 0])


def test_an_omni_s_vertical_beamwidth_is_that_of_f_1336():
    assert Sector.of(360, math.nan, 10).vertical_beamwidth_deg == pytest.approx(10.76)
    assert Sector.of(90, math.nan, 10).vertical_beamwidth_deg == pytest.approx(3100 / 90)
