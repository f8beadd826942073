"""Reading of headers and cells. Each expected value follows from the definition of its unit."""

import math
import pickle

import numpy as np
import openpyxl
import pandas as pd
import pytest

import diffgeo
from diffgeo import LinkParameters

from ..cli.running import HILL_LINK, run, run_json
from ..support import HILL, SAMPLE_DEM
from .reading import AT_1200, ENDS, read, run_links

HEIGHTS_AND_GAINS = {"tx_height_m": 9, "rx_height_m": 9, "tx_gain_dbi": 20, "rx_gain_dbi": 20}
DBM_OF_5_W = 10 * math.log10(5000)


@pytest.mark.parametrize(
    ("columns", "right"),
    [
        ({"Tx Ht (ft AGL)": 100}, {"tx_height_m": 30.48}),
        ({"TxHeightM": 30, "htx_id": 4}, {"tx_height_m": 30}),
        ({"h1": 30, "h2": 20}, {"tx_height_m": 30, "rx_height_m": 20}),
        ({"Tower Height": 30, "CPE Height": 5}, {"tx_height_m": 30, "rx_height_m": 5}),
        ({"tx_height_m": None, "Antenna Height A": 45}, {"tx_height_m": 45}),
        ({"Structure height A (m)": 80, "ACL A (m)": 45}, {"tx_height_m": 45}),
        ({"f [GHz]": 5.8, "Power supply": 48, "Callsign": "4X1AB"}, {"frequency_hz": 5.8e9}),
        ({"EIRP A->B (dBm)": 50, "EIRP B->A (dBm)": 40, "Gain A": 30}, {"tx_power_dbm": 20}),
        ({"AP Tx Power (dBm)": 25, "CPE Tx Power (dBm)": 18}, {"tx_power_dbm": 25}),
        ({"ERP (dBk)": 10}, {"eirp_dbm": 72.15}),
        (
            {"tx_power_dbm": 20, "Path loss (dB)": 130, "Fade margin (dB)": 9, **HEIGHTS_AND_GAINS},
            {"tx_power_dbm": 20},
        ),
        ({"Tx Tower Height": 60, "Tx Antenna Height": 45}, {"tx_height_m": 45}),
        ({"Tx Height (masl)": 500, "Tx Height (AGL)": 30}, {"tx_height_m": 30, "tx_height_amsl_m": math.nan}),
        ({"Rx Antenna Altitude (ft AMSL)": 1000}, {"rx_height_amsl_m": 304.8}),
        ({"tx_height": "461 masl"}, {"tx_height_amsl_m": 461}),
        ({"tx_height": "100'"}, {"tx_height_m": 30.48}),
        ({"tx_height": 100, "height_unit": "feet"}, {"tx_height_m": 30.48}),
        ({"tx_height": 100, "Units": "ft"}, {"tx_height_m": 30.48}),
        ({"tx_height": 461, "Tx Height Type": "AMSL"}, {"tx_height_amsl_m": 461}),
        ({"tx_height": 30, "Tx Mast Type": "lattice"}, {"tx_height_m": 30}),
        ({"Tx Power A (dBm)": 20, "Tx Power B (dBm)": 10}, {"tx_power_dbm": 20}),
        ({"Power (W)": 5, "Rx Power (dBm)": -70}, {"tx_power_dbm": DBM_OF_5_W}),
        ({"ERP (W)": 5}, {"tx_power_dbm": DBM_OF_5_W + 2.15}),
        ({"EIRP (dBW)": 20, "Gain A (dBd)": 10}, {"tx_power_dbm": 37.85, "tx_gain_dbi": 12.15}),
        ({"Tx Frequency (GHz)": 18, "Rx Frequency (GHz)": 19}, {"frequency_hz": 18e9}),
        ({"Frequency (MHz)": 900, "Bandwidth (MHz)": 40, "Power": "solar"}, {"frequency_hz": 9e8}),
        ({"freq_ghz": 5.8, "tx_h_ft": 100, "rxgain_dbi": 3, "txfeeder": 1}, {"tx_height_m": 30.48}),
        ({"frequency": "5.800", "tx_height": "30,5"}, {"frequency_hz": 5.8e9}),
    ],
)
def test_unambiguous_columns_give_no_warning(columns, right):
    links = read(columns)
    assert {name: links.radio[name][0] for name in right} == pytest.approx(right, nan_ok=True)
    assert (links.found.errors, links.found.warnings) == ({}, [])


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"Tx Height (storeys)": 9}, "'storeys' is not understood"),
        ({"Tx Height (in)": 900}, "'in' is not understood"),
        ({"Antenna Height": 30}, "'Antenna Height'"),
        ({"Hauteur": 30}, "'Hauteur'"),
        ({"tx_height_m": [30, None], "Height A (m)": [30, 45]}, "'Height A (m)'"),
        ({"Tower A (m)": 80, "Rad center A (m)": 45}, "Column 'Rad center A (m)' was ignored"),
        ({"Tx mast height": 3, "Tx building height": 27}, "Column 'Tx building height' was ignored"),
        ({"tx_power_dbm": 20, "Feeder A": 1, "Branching loss A (dB)": 3}, "To include such a gain or loss"),
        ({"tx_height_m": [30, "n/a"]}, "10 m above ground by default. Fill it in"),
        ({"tx_alt": 456, "Частота": 5800}, 'tx_height_m="HEADER", tx_height_ft or'),
        ({"Height A": 100, "Units": "imperial"}, "tx_height_ft"),
        ({"Height A": 100, "Notes": "heights are ASL"}, "tx_height_amsl_m"),
        ({"tx_height_": 100}, "tx_height_ft"),
        ({"Tx Tower Height (m)": 60, "Mounted at": "30 m"}, "Column 'Mounted at' was ignored"),
        ({"Antennas": "30m / 20m"}, "'Antennas'"),
        ({"tx_power_dbm": 10, "Tx Amp Gain (dB)": 17, **HEIGHTS_AND_GAINS}, "To include such a gain or loss"),
        ({"tx_power_dbm": 10, "Radome loss (dB)": 1, **HEIGHTS_AND_GAINS}, "To include such a gain or loss"),
        ({"Band": 18}, '`columns` frequency_mhz="Band"'),
        ({"Tx Altitude": 461}, "'Tx Altitude'"),
        ({"Frequenz (MHz)": 900}, "'Frequenz (MHz)'"),
        ({"Max Power (W)": 5}, "'Max Power (W)'"),
        ({"Tx Power": 5}, '`columns` tx_power_w="Tx Power"'),
        ({"frequency": 38}, '`columns` frequency_ghz="frequency"'),
        ({"Height A": 461}, '`columns` tx_height_amsl_m="Height A"'),
        ({"Height A": 100, "Height B (ft)": 20}, '`columns` tx_height_ft="Height A"'),
        ({"tx_height": ["100 ft", "80"]}, "The others were read as ft"),
        ({"eirp_dbm": 50, "tx_power_dbm": 20, "tx_gain_dbi": 20}, "The EIRP was used"),
        ({"tx_power_dbm": 20, "Tx Cable Loss (dB/100m)": 4}, "'Tx Cable Loss (dB/100m)'"),
        ({"Polarisation": "dual"}, "'dual' is not a polarization"),
        ({"Datum": "NAD27"}, "`layer_crs` EPSG:4267"),
        ({"tx_pattern": "lost.msi"}, "'lost.msi' does not exist"),
        ({"tx_pattern": "VHLP2-18", "eirp_dbm": 50}, "'VHLP2-18' in column 'tx_pattern' was ignored"),
        ({"rx_pattern": "dish.msi"}, "'dish.msi' does not exist"),
        ({"beamwidth": 65, "Mechanical tilt": 2, "Internal tilt": 4}, 'electrical_tilt_deg="Internal tilt"'),
        ({"beamwidth": 65, "Panel azimuth": 120}, "'Panel azimuth' was ignored. The azimuth is not set"),
        ({"eirp_dbm": 50, "Panel beamwidth": 65}, "'Panel beamwidth' was ignored. The beamwidth"),
    ],
)
def test_ambiguous_columns_give_a_warning(columns, words):
    found = read(columns).found
    assert any(words in text for text in found.warnings), found.warnings
    assert words in found.row_warnings[max(found.row_warnings)]


@pytest.mark.parametrize(
    "columns",
    [
        {
            "tx_height_m": 30,
            "rx_height_m": 20,
            "id": 7,
            "cost": 1200,
            "Budget 2027": 5,
            "Building Height A": 9,
        },
        {"id": 7, "Link ID": 3, "cost": 1200, "Ground Elevation A": 431, "Azimuth": 139},
    ],
)
def test_other_numbers_are_no_cause_for_a_warning(columns):
    assert read(columns).found.warnings == []


def test_unread_columns_are_listed_and_not_guessed_at():
    found = read({"tx_power_dbm": 25, "tx_h": 9, "rx_h": 9, "mcc": 310, "Antenna A": "30 dBi dish"}).found
    assert found.warnings == []
    assert found.inputs["ignored_columns"] == "'mcc' and 'Antenna A'"


def test_an_option_equal_to_the_default_is_still_treated_as_given():
    assert read({"Hauteur": 30}, LinkParameters(1.2e9, 10, 10)).found.warnings == []


def test_a_chosen_column_overrules_every_guess():
    columns = {"tx_height_m": 1, "Mast (ft)": 100, "P": 5, "Band": 18, "rx_height_m": 2}
    links = read(columns, tx_height_m="mast (ft)", tx_power_w="P", frequency_ghz="Band", rx_height_m="")
    names = ("tx_height_m", "tx_power_dbm", "frequency_hz", "rx_height_m")
    assert [links.radio[name][0] for name in names] == pytest.approx([30.48, DBM_OF_5_W, 18e9, 10])
    assert links.found.warnings == []


@pytest.mark.parametrize(
    ("chosen", "words"), [({"height": "P"}, "not a field"), ({"eirp_dbm": "Q"}, "no column 'Q'")]
)
def test_an_invalid_column_override_is_an_error(chosen, words):
    with pytest.raises(diffgeo.InputError, match=words):
        read({"P": 5}, **chosen)


@pytest.mark.parametrize(
    "text",
    [
        "AP Lat,AP Lon,CPE Lat,CPE Lon\n36.297,-84.228,36.23,-84.155",
        "Tower Lat,Tower Long,Customer Lat,Customer Long\n36.297,-84.228,36.23,-84.155",
        "Lat,Lon,Remote Lat,Remote Lon\n36.297,-84.228,36.23,-84.155",
        "Site A,,Site B,\nLat,Lon,Lat,Lon\n36.297,-84.228,36.23,-84.155",
        "tx_lat,tx_lon,rx_lat,rx_lon\n３６．２９７,－８４．２２８,36.23,-84.155",
        "Latitude S1,Longitude S1,Latitude S2,Longitude S2\n361749.2N,0841340.8W,36.23,-84.155",
        "Receiver,,Transmitter,\nLat,Lon,Lat,Lon\n36.23,-84.155,36.297,-84.228",
        "x1,y1,x2,y2\n-84.228,36.297,-84.155,36.23",
        'From (lat/lon),To (lat/lon)\n"36.297, -84.228","36.23, -84.155"',
        'Tx lon lat,Rx lon lat\n"-84.228 36.297","-84.155 36.23"',
        "Lat A,Lon A (°W),Lat Z,Lon Z (°W)\n36.297,84.228,36.23,84.155",
        "Lat A,Lon A,E/W A,Lat B,Lon B,E/W B\n36.297,84.228,W,36.23,84.155,west",
        "tx_lat_d,tx_lat_m,tx_lat_s,tx_lon,rx_lat,rx_lon\n36,17,49.2,-84.228,36.23,-84.155",
        "tx_lat,tx_lon_deg,tx_lon_min,rx_lat,rx_lon\n36.297,-84,13.68,36.23,-84.155",
        "tx_lat,tx_lon,rx_lat,rx_lon\ndeg,deg,deg,deg\n36.297,-84.228,36.23,-84.155",
    ],
)
def test_ways_to_give_the_positions_of_the_ends(tmp_path, text):
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    (line,) = diffgeo.read_links(tmp_path / "a.csv").geometry
    np.testing.assert_allclose(line.coords, [(-84.228, 36.297), (-84.155, 36.23)], atol=1e-9)


def test_headers_in_another_language_can_be_chosen(tmp_path):
    (tmp_path / "a.csv").write_text(
        "B1;L1;B2;L2;Höhe\n;;;;ft\n36,297;-84,228;36,23;-84,155;100\n", encoding="utf-8"
    )
    chosen = ("tx_lat=B1", "tx_lon=L1", "rx_lat=B2", "rx_lon=L2", "tx_height_m=Höhe")
    links, _ = run_links(tmp_path, tmp_path / "a.csv", "-f", "1200", *(f"--column={each}" for each in chosen))
    assert links.used_tx_height_m[0] == pytest.approx(30.48)
    assert links.geometry[0].coords[0] == pytest.approx((-84.228, 36.297))


def test_a_row_with_a_cell_too_many_fails_alone_and_loses_nothing(tmp_path):
    ends = ",".join(map(str, ENDS.values()))
    (tmp_path / "a.csv").write_text(
        f"{','.join(ENDS)},tx_height_m,rx_height_m\n{ends},30,5,21\n{ends},30,20\n"
    )
    links, _ = run_links(tmp_path, tmp_path / "a.csv", "-f", "1200")
    assert "more cells than the header" in links.error[0]
    assert links.xtra_cells[0] == "21"
    assert links.loss_db[1] == pytest.approx(17.66, abs=0.005)


def test_links_have_their_own_method_polarization_and_sea(dem):
    own = {"Method": ["Deygout", None, "knife edge", "best"], "Pol": ["V", "H", None, "V"]}
    table = pd.DataFrame(own | {"Sea fraction (%)": [100, 100, None, 0]}).assign(**ENDS)
    params = LinkParameters(5e7, 2, 2)
    with pytest.warns(diffgeo.DiffgeoWarning, match="Method_input"):
        links = diffgeo.analyze_links(table, dem, params)
    assert links.method[:3].tolist() == ["deygout", "delta-bullington", "knife-edge"]
    assert "'best' is not a method" in links.warnings[3]
    ground = dem.profile(diffgeo.Site(lat=36.297, lon=-84.228), diffgeo.Site(lat=36.23, lon=-84.155))
    alone = [
        diffgeo.analyze(ground, LinkParameters(5e7, 2, 2, polarization=each, sea_fraction=1)) for each in "vh"
    ]
    assert links.loss_delta_bullington_db[:2].tolist() == pytest.approx([each.loss_db for each in alone])
    assert abs(alone[0].loss_db - alone[1].loss_db) > 1
    assert diffgeo.analyze_links(links, dem, LinkParameters(5e7, method="cylinders")).method[0] == "deygout"


def test_a_stored_method_stays_until_another_is_given(dem):
    first = diffgeo.analyze_links(pd.DataFrame([ENDS]), dem, LinkParameters(1.2e9, method="deygout"))
    assert diffgeo.analyze_links(first, dem, AT_1200).method[0] == "deygout"
    again = diffgeo.analyze_links(first, dem, LinkParameters(1.2e9, method="delta-bullington"))
    assert again.method[0] == "delta-bullington"


def test_a_run_says_what_it_read(dem):
    table = pd.DataFrame({"Height A (ft)": [100, None]}).assign(**ENDS)
    with pytest.warns(diffgeo.DiffgeoWarning, match="Fill it in"):
        inputs = diffgeo.analyze_links(table, dem, LinkParameters(1.2e9, rx_height_m=0)).attrs["inputs"]
    assert inputs["tx_height_m"] == (
        "'Height A (ft)', in ft above ground; in 1 row without a value, 10 m above ground by default"
    )
    assert inputs["rx_height_m"] == "0 m above ground from `rx_height_m`"
    assert inputs["ends"] == "'tx_lat', 'tx_lon', 'rx_lat' and 'rx_lon', in WGS 84"


@pytest.mark.slow
@pytest.mark.parametrize(
    "command", [("link",), ("heights",), ("sweep", "--over", "k-factor"), ("relay", "--radius", "300m")]
)
def test_every_command_says_what_it_read_and_takes_a_height_above_sea_level(dem, command):
    ground_m = dem.profile(*HILL).elevation_m[-1]
    link = (*command, *HILL_LINK, "-f", "900", "--rx-height")
    said = run(*link, f"{ground_m + 25}masl").stdout
    assert "above sea level from --rx-height" in said
    assert "polarization horizontal" in said
    ours, theirs = run_json(*link, f"{ground_m + 25}masl")[0], run_json(*link, "25")[0]
    assert ours["loss_db"] == pytest.approx(theirs["loss_db"])


def test_a_map_takes_its_transmitter_above_sea_level(dem):
    ground_m = dem.profile(*HILL).elevation_m[0]
    ours = diffgeo.coverage(dem, HILL[0], LinkParameters(9e8, tx_height_amsl_m=ground_m + 25), 600)
    np.testing.assert_allclose(
        ours.loss_db, diffgeo.coverage(dem, HILL[0], LinkParameters(9e8, 25), 600).loss_db, atol=1e-3
    )
    with pytest.raises(diffgeo.InputError, match="above the ground"):
        diffgeo.coverage(dem, HILL[0], LinkParameters(9e8, rx_height_amsl_m=900), 600)


def test_an_antenna_at_or_under_the_ground(dem):
    table = pd.DataFrame({"tx_height_amsl_m": [30, 432, 461.4]}).assign(**ENDS)
    links = diffgeo.analyze_links(table, dem, AT_1200)
    assert "below the ground, which is at 431.4 m" in links.warnings[0]
    assert "only 0.6 m above the ground" in links.warnings[1]
    assert links.used_tx_height_m.tolist() == pytest.approx([AT_1200.tx_height_m, 0.6, 30], abs=0.05)
    # Unlike a cell, an option with such a height is an error.
    refused = diffgeo.analyze_links(table[list(ENDS)], dem, AT_1200.with_values(tx_height_amsl_m=30))
    assert "below the ground" in refused.error[0]


@pytest.mark.parametrize(
    ("sent", "eirp_dbm"),
    [(("--eirp", "50"), 50), (("--eirp", "100W ERP"), 52.15), (("--tx-power", "20 dBW EIRP"), 50)],
)
def test_an_eirp_includes_the_gain_and_the_feeder(sent, eirp_dbm):
    (link,) = run_json("link", *HILL_LINK, "-f", "900", *sent, "--tx-gain", "17", "--tx-feeder-loss", "2")
    assert link["received_dbm"] == pytest.approx(eirp_dbm - link["total_loss_db"])


def test_one_thing_cannot_be_given_in_two_ways():
    said = run(
        "link", "--dem", SAMPLE_DEM, *HILL_LINK[2:], "-f", "900", "--eirp", "50", "--tx-power", "9", status=2
    )
    assert "Give only one" in said.output
    params = pickle.loads(pickle.dumps(LinkParameters(9e8, eirp_dbm=50)))
    assert params.with_values(tx_gain_dbi=20).tx_power_dbm == 30
    assert params.with_values(tx_power_dbm=9).eirp_dbm is None


def table_in_feet(folder, header, row, title=""):
    ends = ",".join(map(str, ENDS.values()))
    (folder / "a.csv").write_text(f"{title}{','.join(ENDS)},freq,{header}\n{ends},1200,{row}\n")
    return folder / "a.csv"


@pytest.mark.slow
def test_a_column_of_units_survives_a_shapefile(tmp_path):
    run_links(
        tmp_path, table_in_feet(tmp_path, "Tx height,Rx height,Height unit", "100,50,ft"), output="a.shp"
    )
    again, said = run_links(tmp_path, tmp_path / "a.shp")
    assert (again.used_tx_height_m[0], again.used_rx_height_m[0]) == pytest.approx((30.48, 15.24))
    assert "Warning" not in said


@pytest.mark.slow
def test_a_second_run_that_is_not_told_the_unit_says_so(tmp_path):
    run_links(tmp_path, table_in_feet(tmp_path, "h1,h2", "100,50"), "--column", "tx_height_ft=h1")
    said = run_links(tmp_path, tmp_path / "out.gpkg", output="again.gpkg")[1]
    assert "'h1' gives other values than the last run" in said
    assert "'h2' gives" not in said


@pytest.mark.slow
@pytest.mark.parametrize(
    ("title", "words"), [("All in feet", "tx_height_ft"), ("Heights ASL", "tx_height_amsl_m")]
)
def test_a_title_that_states_the_unit_or_the_datum(tmp_path, title, words):
    assert words in run_links(tmp_path, table_in_feet(tmp_path, "h1,h2", "100,50", f"{title}\n"))[1]


def test_a_unit_in_a_cell_format_is_used(tmp_path):
    book = openpyxl.Workbook()
    for row in ([*ENDS, "Tx height"], [*ENDS.values(), 100]):
        book.active.append(row)
    book.active["E2"].number_format = '0.0 "ft"'
    book.save(tmp_path / "a.xlsx")
    assert run_links(tmp_path, tmp_path / "a.xlsx", "-f", "900")[0].used_tx_height_m[0] == pytest.approx(
        30.48
    )


def test_a_large_chosen_height_gets_a_warning_until_its_datum_is_given():
    assert '`columns` tx_height_agl="tx_alt"' in read({"tx_alt": 456}, tx_height_m="tx_alt").found.warnings[0]
    assert read({"tx_alt": 456}, tx_height_agl="tx_alt").found.warnings == []


def test_a_chosen_power_column_named_eirp_is_read_as_an_eirp():
    links = read({"Peak EIRP (dBm)": 50, "tx_gain_dbi": 30}, tx_power_dbm="Peak EIRP (dBm)")
    assert links.radio["tx_power_dbm"][0] == 20
