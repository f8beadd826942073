"""Layouts of registers and loggers. Signal levels are the EIRP minus the free-space loss of a clear path."""

import math

import pandas as pd
import pytest

import diffgeo
from diffgeo.inputs import parse_site

from ..cli.running import run
from ..support import CASES, SAMPLE_DEM
from .reading import read

TABLES = CASES / "tables"
# At 450 MHz between the tower and the customer, calculated separately.
FREE_SPACE_DB = 88.26


def qualify(folder, name, *options):
    """Run `diffgeo qualify`, and return the only customer's row and the output."""
    files = TABLES / name, "--to", TABLES / "customer.csv", "--dem", SAMPLE_DEM, "-o", folder / "out.csv"
    said = run("qualify", *files, "--within", "12km", *options).output
    return pd.read_csv(folder / "out.csv").iloc[0], said


def compare(file, *options):
    link = "--tx", "36.3358,-84.24", "--eirp", "50", "-f", "450", "--tx-height", "24", "--rx-height", "2"
    return run("compare", file, "--dem", SAMPLE_DEM, *link, *options).output


def positions(folder, text, **columns):
    (folder / "a.csv").write_text(text, encoding="utf-8")
    return [(each.y, each.x) for each in diffgeo.read_sites(folder / "a.csv", columns=columns).geometry]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "eirp_dbm"),
    [("two_unit_columns.csv", 10 * math.log10(2000)), ("register_two_places.csv", 10 + 30 + 2.15)],
)
def test_a_unit_belongs_to_the_column_that_it_names(tmp_path, name, eirp_dbm):
    customer, _ = qualify(tmp_path, name, "-f", "450")
    assert customer.received_dbm == pytest.approx(eirp_dbm - FREE_SPACE_DB, abs=0.01)


@pytest.mark.parametrize(
    ("columns", "chosen", "right"),
    [
        ({"Tx Height": 100, "Unit": "ft", "Rx Height": 7, "Unit_2": "m"}, {}, (30.48, 7)),
        ({"Tx Height": 100, "Height unit": "ft", "Rx Height": 7, "Height unit.1": "m"}, {}, (30.48, 7)),
        ({"h1": 100, "h2": 7, "h1 unit": "ft", "h2 unit": "m"}, {}, (30.48, 7)),
        ({"Tx Height": 100, "Rx Height": 7, "Rx Height unit": "m", "Units": "ft"}, {}, (30.48, 7)),
        ({"Tx Antenna Height": 30, "Tx Tower Height": 200, "Tx Tower Height unit": "ft"}, {}, (30, 10)),
        ({"Hauteur": 100, "Hauteur unit": "ft", "Rx Height": 7}, {"tx_height_m": "Hauteur"}, (30.48, 7)),
        ({"Tx Height": 100, "Einheit": "ft", "Rx Height": 7}, {"tx_height_unit": "Einheit"}, (30.48, 7)),
    ],
)
def test_each_height_has_its_own_unit(columns, chosen, right):
    radio = read(columns, **chosen).radio
    assert (radio["tx_height_m"][0], radio["rx_height_m"][0]) == pytest.approx(right)


def test_a_tower_in_the_southern_hemisphere_is_out_of_reach(tmp_path):
    assert qualify(tmp_path, "hemisphere_n_s.csv", "-f", "450")[0].verdict == "out of reach"


@pytest.mark.parametrize(
    ("header", "chosen"),
    [
        ("Lat Deg,Lat Min,Lat Sec,N/S,Long Deg,Long Min,Long Sec,E/W", {}),
        ("lat_d,lat_m,lat_s,lat_n_s,lon_d,lon_m,lon_s,lon_e_w", {}),
        ("Lat,Min,Sec,Hemisphere,Lon,Min,Sec,Hemisphere", {}),
        ("Lat,M,S,Dir,Lon,M,S,Dir", {}),
        (
            "SID_LAT_DEG,SID_LAT_MIN,SID_LAT_SEC,SID_LAT_N_S,SID_LON_DEG,SID_LON_MIN,SID_LON_SEC,SID_LON_E_W",
            {"lat": "SID_LAT_DEG", "lon": "SID_LON_DEG"},
        ),
        (
            "B,B2,B3,B4,L,L2,L3,L4",
            {"lat": "B", "lat_min": "B2", "lat_sec": "B3", "lat_dir": "B4"}
            | {"lon": "L", "lon_min": "L2", "lon_sec": "L3", "lon_dir": "L4"},
        ),
    ],
)
def test_parts_of_a_coordinate(tmp_path, header, chosen):
    (position,) = positions(tmp_path, f"{header}\n36,30,36,S,84,15,18,W\n", **chosen)
    assert position == pytest.approx((-36.51, -84.255))


def test_a_bad_part_of_a_coordinate_leaves_the_other_parts(tmp_path):
    text = "Lat Deg,Lat Min,Lat Sec,N/S,Lon\n36,30,#REF!,S,-84\n"
    assert positions(tmp_path, text) == [(-36.5, -84)]


@pytest.mark.parametrize(
    "text",
    [
        "Lat A,N/S,Lon A,E/W,Lat B,N/S,Lon B,E/W\n0.1,S,0.2,W,0.3,N,0.4,E",
        "N/S,Lat A,E/W,Lon A,N/S,Lat B,E/W,Lon B\nS,0.1,W,0.2,N,0.3,E,0.4",
    ],
)
def test_each_end_has_the_hemispheres_beside_it(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    assert list(diffgeo.read_links(tmp_path / "a.csv").geometry[0].coords) == [(-0.2, -0.1), (0.4, 0.3)]


def test_an_elevation_angle_is_named(tmp_path):
    customer, _ = qualify(tmp_path, "elevation_angle.csv", "--beamwidth", "65")
    assert "'TX_ANT_ELEV_ANGLE' was ignored" in customer.warnings


def test_a_hemisphere_letter_after_the_degrees(tmp_path):
    assert round(qualify(tmp_path, "letter_inside.csv", "-f", "450")[0].distance_m) == 1357
    for text in ("36S30'36'' 84W15'18''", "36S3036, 084W1518", "36 S 30.6; 84 W 15.3"):
        site = parse_site(text)
        assert (site.lat, site.lon) == pytest.approx((-36.51, -84.255))
    assert positions(tmp_path, "lat,lon\n41N54,12E30\n") == [pytest.approx((41.9, 12.5))]


def test_a_table_of_cells_has_its_names_and_no_guess(tmp_path):
    _, said = qualify(tmp_path, "cell_names.csv", "-f", "450")
    assert "GAP_1" in said
    assert "'mcc'" in said
    assert "Warning" not in said


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("frequency_in_hz.csv", ()),
        ("wardrive.csv", ()),
        ("no_header.csv", ("--column=lat=1", "--column=lon=2", "--column=measured_dbm=8")),
        ("noisy.csv", ()),
    ],
)
def test_a_loggers_file_gives_the_bias_of_the_clean_one(name, options):
    said = compare(TABLES / name, *options)
    assert (
        said.partition("Inputs used:")[0] == compare(TABLES / "drive_clean.csv").partition("Inputs used:")[0]
    )
    assert "6.5 dB too little loss" in said
    assert "Warning" not in said


@pytest.mark.parametrize(
    "text",
    [
        "1,2,36.5,-84.25\n3,4,36.75,-84.5\n",
        "3;4;36,5;-84,25\n1;2;36,75;-84,5\n",
        "Survey of May\n\n3 4 36.5 -84.25\n1 2 36.75 -84.5\n",
        "Nr,Typ,Breite,Länge\n3,4,36.5,-84.25\n1,2,36.75,-84.5\n",
    ],
)
def test_columns_by_number(tmp_path, text):
    assert positions(tmp_path, text, lat="3", lon="4") == [(36.5, -84.25), (36.75, -84.5)]


def test_a_frequency_with_one_possible_reading():
    links = read({"frequency_mhz": ["5,745", "38,000"]})
    assert links.radio["frequency_hz"][0] == 5745e6
    assert list(links.found.errors) == [1]
    assert read({"Freq (GHz)": "5,745"}).radio["frequency_hz"][0] == pytest.approx(5745e6)


def test_hertz_are_named():
    assert read({"frequency": 450e6}).found.inputs["frequency_hz"].startswith("'frequency', in Hz")
    assert "450000000Hz" in read({"frequency_mhz": 450e6}).found.errors[0]
