"""Files as users have them. The expected values come from clean columns, or were calculated separately."""

import numpy as np
import pytest

import diffgeo

from ..cli.running import run
from ..support import CASES, SAMPLE_DEM, read_raster, reference
from .reading import run_links

LINKS, SITES = CASES / "links", CASES / "sites"
MAP = ("--dem", SAMPLE_DEM, "-f", "1200", "--radius", "1km")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options", "field", "right"),
    [
        ("clean.csv", (), "loss_db", "17.66"),
        ("ends_a_b.csv", (), "loss_db", "17.66"),
        ("height_a.csv", (), "loss_db", "17.66"),
        ("long_headers.csv", (), "loss_db", "17.66"),
        ("tx_frequency.csv", ("-f", "450"), "loss_db", "17.66"),
        ("watts.csv", (), "received_dbm", "-94.6"),
        ("eirp_note.csv", (), "received_dbm", "-81.6"),
        ("eirp_column.csv", (), "received_dbm", "-81.6"),
        ("thousands_point.csv", (), "loss_db", "29.65"),
        ("site_0_site_1.csv", (), "loss_db", "30.87"),
        ("masts_as_lines.kml", ("-f", "1200"), "loss_db", "0.00"),
        (
            "misspelt.csv",
            ("--column", "tx_height_m=tx_hieght", "--column", "rx_height_m=rx_hieght"),
            "loss_db",
            "17.66",
        ),
    ],
)
def test_links_are_read_without_a_warning(tmp_path, name, options, field, right):
    links, said = run_links(tmp_path, LINKS / name, *options)
    assert [f"{each:.{len(right.partition('.')[2])}f}" for each in links[field]] == [right]
    assert "Warning" not in said


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options"), [("above_sea_level.csv", ()), ("utm.csv", ("--layer-crs", "EPSG:32616"))]
)
def test_links_whose_numbers_are_rounded_to_a_decimetre_or_a_metre(tmp_path, name, options):
    links, said = run_links(tmp_path, LINKS / name, *options)
    assert links.loss_db[0] == pytest.approx(17.7, abs=0.1)
    assert (links.used_tx_height_m[0], links.used_rx_height_m[0]) == pytest.approx((30, 20), abs=0.1)
    assert "Warning" not in said


@pytest.mark.slow
@pytest.mark.parametrize("output", ["out.gpkg", "out.csv", "out.shp", "out.kml", "out.xlsx", "out.geojson"])
@pytest.mark.parametrize(
    "name", ["ends_a_b.csv", "above_sea_level.csv", "watts.csv", "eirp_note.csv", "thousands_point.csv"]
)
def test_an_output_gives_the_same_result_as_its_input(tmp_path, name, output):
    first, _ = run_links(tmp_path, LINKS / name, output="first.gpkg")
    run_links(tmp_path, LINKS / name, output=output)
    again, _ = run_links(tmp_path, tmp_path / output, output="again.gpkg")
    field = "received_dbm" if "received_dbm" in first else "loss_db"
    field_again = field if field in again else diffgeo.FIELDS[field].short
    assert again[field_again][0] == pytest.approx(first[field][0], abs=1e-6)


def test_misspelt_height_columns_are_named_with_the_heights_that_were_used(tmp_path):
    links, said = run_links(tmp_path, LINKS / "misspelt.csv")
    for text in (said, links.warnings[0]):
        assert "'tx_hieght' and 'rx_hieght'" in text
        assert "transmitter's antenna height is 10 m" in text
        assert '--column tx_height_m="tx_hieght"' in text


@pytest.mark.slow
def test_gigahertz_without_a_unit_are_refused_as_a_whole(tmp_path):
    said = run(
        "links", LINKS / "ghz_without_unit.csv", "--dem", SAMPLE_DEM, "-o", tmp_path / "a.csv", status=1
    )
    assert '--column frequency_ghz="frequency"' in said.output
    assert not (tmp_path / "a.csv").exists()
    links, _ = run_links(tmp_path, LINKS / "ghz_without_unit.csv", "--column", "frequency_ghz=frequency")
    assert links.used_frequency_mhz.tolist() == [18_000, 38_000, 80_000]


def test_eastings_ask_for_their_crs(tmp_path):
    said = run("links", LINKS / "utm.csv", "--dem", SAMPLE_DEM, "-o", tmp_path / "a.csv", status=1)
    assert "--layer-crs" in said.output


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "place", "options", "right_db"),
    [
        ("osgb36.csv", "ben_nevis", ("--layer-crs", "EPSG:4277"), 53.1),
        ("west_in_header.csv", "greenwich", (), 40.4),
    ],
)
def test_datums_and_hemispheres(tmp_path, name, place, options, right_db):
    links, _ = run_links(tmp_path, LINKS / name, "-f", "900", *options, dem=reference("dem", place))
    assert links.loss_db[0] == pytest.approx(right_db, abs=0.05)


@pytest.mark.slow
def test_a_kml_line_gives_the_antenna_heights_unless_options_give_them(tmp_path):
    links, _ = run_links(tmp_path, LINKS / "masts_as_lines.kml", "-f", "1200")
    assert (links.used_tx_height_m[0], links.used_rx_height_m[0]) == pytest.approx((60, 60), abs=0.5)
    assert links.path_type.tolist() == ["clear"]
    options = ("-f", "1200", "--tx-height", "30", "--rx-height", "20")
    assert run_links(tmp_path, LINKS / "masts_as_lines.kml", *options)[0].loss_db[0] == pytest.approx(
        17.66, abs=0.005
    )


def pairs(folder, first, second, *options, **more):
    return run_links(folder, SITES / first, "--to", SITES / second, "--within", "200km", *options, **more)


@pytest.mark.slow
def test_degrees_minutes_and_seconds_in_separate_columns(tmp_path):
    links, _ = pairs(
        tmp_path, "split_dms_a.csv", "split_dms_b.csv", "-f", "900", dem=reference("dem", "pyrenees")
    )
    assert (round(links.distance_m[0]), round(links.loss_db[0], 1)) == (11_107, 39.3)


@pytest.mark.slow
def test_an_ambiguous_height_column_is_named(tmp_path):
    _, said = pairs(tmp_path, "maximum_height.csv", "maximum_height.csv", "-f", "1200")
    assert "Maximum Height'" in said
    links, said = pairs(
        tmp_path,
        "maximum_height.csv",
        "maximum_height.csv",
        "-f",
        "1200",
        "--column",
        "height_m=Maximum Height",
    )
    assert {*links.used_tx_height_m, *links.used_rx_height_m} == {60}
    assert "Warning" not in said


@pytest.mark.slow
def test_a_site_without_a_position_is_named_and_the_others_are_linked(tmp_path):
    links, said = pairs(tmp_path, "no_position.csv", "no_position.csv", "-f", "1200")
    assert sorted(zip(links.tx_name, links.rx_name, strict=True)) == [("A", "B"), ("B", "A")]
    assert "3 (C) is left out" in said


def cover(folder, *options):
    said = run("coverage", *MAP, "-o", folder / "map.tif", *options).output
    return read_raster(folder / "map.tif")[0], said


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "good", "words"),
    [
        ("no_position.csv", ("--tx", "36.30,-84.25", "--tx", "36.32,-84.22"), "3 (C) is left out"),
        ("null_island.csv", ("--tx", "36.30,-84.25", "--tx", "36.32,-84.22"), "3 (C) is left out"),
        ("lost_minus.csv", ("--tx", "36.30,-84.25"), "84.2300 W"),
        ("one_column.csv", ("--tx", "36.30,-84.25", "--tx-height", "30"), "'coordinates'"),
        ("x_y.csv", ("--tx", "36.30,-84.25", "--tx-height", "30"), "'Y' and 'X'"),
        ("polarization_code.csv", ("--tx", "36.30,-84.25", "--tx-height", "20"), "'0' is not a polarization"),
    ],
)
def test_a_map_from_a_table_equals_the_map_of_its_valid_sites(tmp_path, name, good, words):
    bands, said = cover(tmp_path, "--sites", SITES / name)
    np.testing.assert_array_equal(bands["loss_db"], cover(tmp_path, *good)[0]["loss_db"])
    assert words in said


@pytest.mark.slow
def test_a_gain_of_zero_overrides_the_gain_of_the_pattern(tmp_path):
    link = ("--tx", "36.30,-84.25", "--tx-power", "30", "--pattern", CASES / "patterns/omni.msi")
    (own, said), (zero, _) = cover(tmp_path, *link), cover(tmp_path, *link, "--tx-gain", "0")
    assert np.nanmean(own["received_dbm"] - zero["received_dbm"]) == pytest.approx(15, abs=1e-3)
    assert "15 dBi from the pattern" in said


def test_a_row_that_is_left_out_keeps_the_numbers_of_the_others(dem, tmp_path):
    file = tmp_path / "sites.csv"
    file.write_text("name,lat,lon,height\nA,36.30,-84.25,tall\nB,36.32,-84.22,20\nC,36.33,-84.22,20\n")
    made = diffgeo.coverage(dem, diffgeo.read_sites(file), diffgeo.LinkParameters(9e8), 500)
    assert set(np.unique(made.best_server[~np.isnan(made.best_server)])) == {2, 3}
    assert made.server_names[1:] == ["B", "C"]
    assert "1 (A) is left out" in made.warnings[0]
