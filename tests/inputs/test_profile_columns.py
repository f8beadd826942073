"""No column of a profile is misread or silently ignored."""

import itertools
import random

import numpy as np
import pandas as pd
import pytest

from diffgeo import FileError, InputError, Profile, read_profile

from ..cli.running import run, run_json
from ..support import CASES

PROFILES = CASES / "profiles"
FOOT_M = 0.3048
GROUND_M = np.array([400, 420, 440, 410, 400])
TREES_M = np.array([0, 12, 25, 0, 0])


@pytest.fixture
def read(tmp_path):
    """Read these columns, beside the distances and the ground unless `alone`."""

    def read(table, alone=False, **options):
        base = {} if alone else {"Distance (km)": range(5), "Elevation (m)": GROUND_M}
        pd.DataFrame(base | table).to_csv(tmp_path / "a.csv", index=False)
        return read_profile(tmp_path / "a.csv", **options)

    return read


@pytest.mark.parametrize(
    ("name", "options", "loss_db"),
    [
        ("obstructions.csv", ("-f", 5800, "--tx-height", 20, "--rx-height", 20), 28.8),
        ("track.txt", ("-f", 900), 35.1),
        ("four_columns.txt", ("-f", 900), 38.6),
        ("units_row.csv", ("-f", 900), 38.6),
        ("cover_height.txt", ("-f", 900), 38.6),
    ],
)
def test_the_cases(name, options, loss_db):
    [result] = run_json("profile", PROFILES / name, *options)
    assert result["loss_db"] == pytest.approx(loss_db, abs=0.05)
    assert read_profile(PROFILES / name).warnings == ()


@pytest.mark.parametrize("fill", ["-9999", "-999", "-999.9", "-32768"])
def test_a_fill_value_is_no_ground(tmp_path, fill):
    (tmp_path / "a.csv").write_text((PROFILES / "fill_value.csv").read_text().replace("-9999", fill))
    with pytest.raises(FileError, match=f"Line 4 .*impossible elevation {fill}.*no-data"):
        read_profile(tmp_path / "a.csv")
    with pytest.raises(InputError, match=r"Sample 2 .*impossible elevation"):
        Profile([0, 500, 1000], [100, float(fill), 100])


def test_a_sea_bed_may_pass_through_a_fill_value():
    assert Profile([0, 500, 1000], [-950, -999, -1040]).elevation_m[1] == -999


def test_columns_of_pandas_and_masked_arrays():
    table = pd.DataFrame({"distance_m": [0, 500, 900], "elevation_m": [5, 9, 7]}, index=[7, 8, 9])
    assert Profile(table.distance_m, table.elevation_m).elevation_m.tolist() == [5, 9, 7]
    with pytest.raises(InputError, match=r"Sample 2 .*no elevation"):
        Profile(table.distance_m, np.ma.masked_equal([5, 9, 7], 9))


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Tree height (m)", TREES_M),
        ("BuildingHeight", TREES_M),
        ("Height of vegetation [ft]", TREES_M / FOOT_M),
        ("Land cover (m)", TREES_M),
        ("obstacle_agl_m", np.where(TREES_M, TREES_M, np.nan)),
        ("Obstruction height (m AMSL)", np.where(TREES_M, GROUND_M + TREES_M, 0)),
        ("Tree top elevation (ft)", (GROUND_M + TREES_M) / FOOT_M),
        ("DSM", GROUND_M + TREES_M),
        ("Terrain + clutter (m)", GROUND_M + TREES_M),
    ],
)
def test_clutter_in_any_wording(read, header, values):
    profile = read({header: values})
    assert profile.clutter_m == pytest.approx(TREES_M)
    assert profile.warnings == ()


def test_the_tallest_obstacle_is_used(read):
    profile = read({"Tree height (m)": TREES_M, "Building height (ft)": [0, 100, 10, 10, 0]})
    assert profile.clutter_m == pytest.approx([0, 30.48, 25, 3.048, 0])


@pytest.mark.parametrize(
    ("header", "values", "words"),
    [
        ("Obstruction height (m)", GROUND_M + TREES_M, "read as heights above sea level"),
        ("Obstacle elevation (m)", TREES_M, "read as heights above the ground"),
        ("Height (m)", TREES_M, "read as the clutter height"),
        ("Trees", TREES_M, "read as the clutter height"),
        ("Clutter", TREES_M, "read as the clutter height"),
        ("Tree height (m, estimated)", TREES_M, "'estimated' is not understood"),
        ("Canopy", ["", "12 m", "25", "", ""], "only some cells state a unit"),
        ("Canopy (masl)", [400, 432, 465, 300, 400], "underground at 1 of"),
    ],
)
def test_a_guess_at_the_clutter_gets_a_warning(read, header, values, words):
    profile = read({header: values})
    assert profile.clutter_m == pytest.approx(TREES_M)
    [warning] = profile.warnings
    assert words in warning
    assert f"'{header}'" in warning


def test_on_low_ground_the_datum_is_uncertain(read):
    profile = read({"Elevation (m)": [10] * 5, "Building height": [0, 0, 35, 0, 0]})
    assert profile.clutter_m[2] == 35
    assert '`columns` clutter_amsl="Building height"' in profile.warnings[0]
    settled = read({"Elevation (m)": [10] * 5, "B": [0, 0, 35, 0, 0]}, columns={"clutter_amsl": "B"})
    assert (settled.clutter_m[2], settled.warnings) == (25, ())


@pytest.mark.parametrize(
    "header",
    ["Bewuchs", "Max tree height", "Land cover", "Clutter code", "Class height", "Pylon (ft)", "SRTM"],
)
def test_an_ignored_numeric_column_gets_a_warning(read, header):
    profile = read({header: TREES_M})
    assert profile.clutter_m is None
    assert f"Column '{header}' was ignored" in profile.warnings[0]
    assert read({header: TREES_M}, columns={"clutter_m": ""}).warnings == ()


def test_columns_that_cannot_be_clutter_get_no_warning(read):
    harmless = ("Point ID", "Slope (%)", "Interval (m)", "Elevation gain", "Fresnel radius", "Easting", "#")
    others = {"Punkt": range(1, 6), "Remark": list("abcde"), "Spare": [0] * 5}
    profile = read(dict.fromkeys(harmless, TREES_M) | others)
    assert (profile.clutter_m, profile.warnings) == (None, ())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Etäisyys (km),Korkeus (m)\n0,5\n1,9\n", "'Etäisyys (km)' and 'Korkeus (m)' are not understood"),
        ("Distance (nm),Elevation\n0,5\n900,9\n", "'Distance (nm)', 'nm' is not understood"),
        ("Distance (mi),Elevation\n0,5\n1,9\n", '`columns` elevation_ft="Elevation"'),
        ("All heights in feet\ndistance_m,Elevation\n0,5\n900,9\n", '`columns` elevation_ft="Elevation"'),
        ("distance_m;elevation_m\n0;950\n900;1.020\n", "If it is a thousands separator, write 1020"),
        ("0,100,0\n1,100,20\n2,100,0\n", "If the first is a distance"),
        ("lat,lon,distance_m,z\n0,0,0,5\n0,0.1,11.1,9\n", "its ends are 11.1 km apart"),
        ("distance_m,Elevation (with trees)\n0,5\n900,9\n", "'with trees' is not understood"),
        ("distance_m,y,Ground\n0,5,4\n900,9,7\n", "Column 'y' was ignored"),
        ("distance_m,DSM,Tree height\n0,90,0\n900,95,9\n", "on top of 'DSM'"),
    ],
)
def test_warnings_about_a_table(tmp_path, text, words):
    (tmp_path / "a.csv").write_text(text)
    assert any(words in warning for warning in read_profile(tmp_path / "a.csv").warnings)


def test_chosen_columns_overrule_every_guess(read):
    columns = {"Elevation": TREES_M / FOOT_M, "Weg (km)": range(5), "Distance": GROUND_M * 100}
    chosen = {"distance_m": "weg (km)", "elevation_cm": "Distance", "clutter_ft": "1"}
    profile = read(columns, alone=True, columns=chosen)
    assert profile.distance_m.tolist() == [0, 1000, 2000, 3000, 4000]
    assert profile.elevation_m == pytest.approx(GROUND_M)
    assert profile.clutter_m == pytest.approx(TREES_M)
    assert profile.warnings == ()


def test_chosen_and_projected_positions(read):
    # On its central meridian, UTM's scale is 0.9996.
    columns = {"X": [500_000] * 5, "Y": 4e6 + 999.6 * np.arange(5), "Z": GROUND_M}
    assert read(columns, alone=True, crs="EPSG:32616").length_m == pytest.approx(4000, abs=0.01)
    columns = {"Länge": np.linspace(0, 0.1, 5), "Breite": [0] * 5, "Z": GROUND_M}
    profile = read(columns, alone=True, columns={"lat": "Breite", "lon": "Länge"})
    assert profile.length_m == pytest.approx(11_131.949)


@pytest.mark.parametrize(
    ("chosen", "message"),
    [({"mast_m": "A"}, "not a field of a profile"), ({"clutter_m": "A"}, "no column 'A'.* are 'Distance")],
)
def test_a_wrong_choice_is_refused(read, chosen, message):
    with pytest.raises((InputError, FileError), match=message):
        read({}, columns=chosen)


def test_the_command_says_what_it_read(tmp_path):
    (tmp_path / "a.txt").write_text("0 1300 0\n0.5 1400 30\n1 1300 0\n")
    chosen = "--column", "distance_km=1", "--column", "elevation_m=2", "--z-unit", "ft"
    lines = run("profile", tmp_path / "a.txt", "-f", 900, *chosen, "--clutter", 5).stdout.splitlines()
    assert lines[lines.index("Inputs used:") + 1 :][:3] == [
        "  distance: column 1, in km, from the transmitter",
        "  elevation: column 2, in ft (as --z-unit says)",
        "  clutter: 5 m above ground from --clutter",
    ]
    text = run("profile", PROFILES / "obstructions.csv", "-f", 900).stdout
    assert "clutter: 'Obstruction height (m)', in m above ground" in text


@pytest.mark.slow
def test_composed_headers_give_the_right_heights_or_a_warning(read):
    chance = random.Random(11)
    things = "Tree", "Building", "Obstruction", "Clutter", "Canopy", "Vegetation", "Shrub", "Mean roof", ""
    units = {"m": 1, "ft": FOOT_M, "feet": FOOT_M, "cm": 0.01, "metres": 1, "pieds": FOOT_M}
    datums = {"": 0, "AGL": 0, "above ground": 0, "AMSL": 1, "a.s.l.": 1, "NGF": 1, " ": 1}
    styles = "{} {} ({} {})", "{}_{}_{}_{}", "{1} {0} {3} [{2}]"
    layouts = list(itertools.product(things, ("height", "elevation", "top", ""), units, datums, styles))
    silent_count = 0
    for thing, measure, unit, datum, style in chance.sample(layouts, 400):
        header = style.format(thing, measure, unit, datum).strip()
        ground_m = GROUND_M - chance.choice([0, 300, 390])
        values = (TREES_M + datums[datum] * ground_m * (TREES_M > 0)) / units[unit]
        try:
            profile = read({"Elevation (m)": ground_m, header: values})
        except FileError as error:
            assert f"'{header}'" in str(error)
            continue
        if not any(f"'{header}'" in warning for warning in profile.warnings):
            assert profile.clutter_m == pytest.approx(TREES_M), header
            silent_count += 1
    assert silent_count > 100


@pytest.mark.parametrize(
    ("origin", "first_m"), [("B", 9), ("Site 2", 9), ("CPE", 9), ("A", 5), ("Ben Nevis", 5)]
)
def test_a_distance_from_the_far_end_turns_the_profile(tmp_path, origin, first_m):
    (tmp_path / "a.csv").write_text(f"Dist from {origin} (km),Ground (m)\n0,5\n1,7\n3,9\n")
    assert read_profile(tmp_path / "a.csv").elevation_m[0] == first_m


def test_a_survey_in_a_crs_of_feet_warns_about_assumed_metres(tmp_path):
    (tmp_path / "a.csv").write_text("Northing,Easting,Elevation\n719522,2490667,1415\n709522,2490667,935\n")
    assert any("elevation_ft" in each for each in read_profile(tmp_path / "a.csv", crs="EPSG:2274").warnings)
