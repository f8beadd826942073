import json
import subprocess
import sys

import numpy as np
import pytest

import diffgeo

from ..support import HILL, PAPERS, SAMPLE_DEM, SAMPLE_LINKS, north_up, rows, write_raster
from .running import HILL_LINK, run, run_json

AS_IN_PAPERS = ("--tx-height", "0", "--rx-height", "0", "--k-factor", "inf")


@pytest.mark.slow
def test_json_is_the_librarys_result_and_nothing_else(dem):
    command = [
        sys.executable,
        "-m",
        "diffgeo",
        "link",
        *map(str, HILL_LINK),
        "-f",
        "900",
        "-f",
        "2,4 GHz",
        "--json",
    ]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    expected = [
        diffgeo.analyze(dem.profile(*HILL), diffgeo.LinkParameters(hz, 30)).to_dict() for hz in (9e8, 2.4e9)
    ]
    assert (list(map(json.loads, done.stdout.splitlines())), done.stderr) == (expected, "")


@pytest.mark.slow
def test_importing_diffgeo_loads_only_the_core():
    code = "import sys; from diffgeo import *; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "numpy" in loaded
    assert not {"rasterio", "pandas", "geopandas", "shapely", "typer", "rich", "osgeo", "matplotlib"} & set(
        loaded
    )


@pytest.mark.slow
def test_the_answer_comes_first_and_methods_out_of_range_are_marked():
    lines = run(
        "profile", PAPERS / "wide_double_hill.csv", "-f", "1GHz", *AS_IN_PAPERS, "--method", "knife-edge"
    ).stdout.splitlines()
    assert lines[0] == "The path is obstructed. Diffraction loss: 20.1 dB (knife-edge)."
    assert "made for one obstacle" in next(line for line in lines if line.startswith("rounded-exact"))


@pytest.mark.slow
def test_several_frequencies_give_the_papers_table():
    text = run("profile", PAPERS / "wide_double_hill.csv", "-f", "1GHz", "-f", "3GHz", *AS_IN_PAPERS).stdout
    # From expected.csv: 210964.37 / 67709.45 and 59.81 / 46.90.
    assert "+211.6 %" in text
    assert "+27.5 %" in text


@pytest.mark.slow
def test_details_print_the_geometry_and_the_hops():
    assert (
        "16981.97"
        in run("profile", PAPERS / "rebuilt_hill.csv", "-f", "1200", *AS_IN_PAPERS, "--details").stdout
    )
    edges = "profile", PAPERS / "ten_knife_edges.csv", "-f", "1GHz", *AS_IN_PAPERS, "--details", "--edges"
    assert "3.454545" in run(*edges).stdout
    assert run_json(*edges)[0]["hops"][5]["height_m"] == pytest.approx(3.454545)


@pytest.mark.slow
def test_a_saved_profile_gives_the_same_numbers(tmp_path):
    saved = tmp_path / "ground.csv"
    from_dem = run_json(
        "link", *HILL_LINK, "-f", "900", "--step", "100ft", "--clutter", "5", "--save-profile", saved
    )
    assert run_json("profile", saved, "-f", "900", "--tx-height", "30") == from_dem
    assert float(rows(saved)[1]["distance_m"]) == pytest.approx(30.48, abs=0.2)


def test_a_southern_latitude_is_not_read_as_an_option(tmp_path):
    write_raster(tmp_path / "cape.tif", np.zeros((20, 20)), north_up(18.3, -33.8, 0.01))
    [result] = run_json(
        "link", "--dem", tmp_path, "--tx", "-33.9,18.4", "--rx", "-33.91,18.4", "-f", "5.8GHz"
    )
    assert (result["path_type"], result["radius_exact_m"]) == ("clear", None)


@pytest.mark.slow
@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
@pytest.mark.parametrize("frequencies", [["-f", "900"], ["-f", "900", "-f", "5800"]])
def test_plots(tmp_path, suffix, start, frequencies):
    run("link", *HILL_LINK, *frequencies, "--plot", tmp_path / f"link.{suffix}")
    assert [each.read_bytes()[: len(start)] for each in tmp_path.iterdir()] == [start]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "status", "message"),
    [
        (["--tx", "95,0"], 2, "--tx: Latitude 95"),
        (["-f", "2.4"], 2, "write 2.4GHz"),
        (["--rx-height", "-3"], 2, "--rx-height: The receiver's antenna height cannot be -3"),
        (["--k-factor", "0"], 2, "--k-factor"),
        (["--method", "magic"], 2, "deygout"),
        (["--step", "-5"], 2, "above 0"),
        (["--plot", "a.bmp"], 2, ".png"),
        (["--dem", "nowhere.tif"], 1, "'nowhere.tif' does not exist"),
        (["--clutter", "trees.tif"], 1, "'trees.tif' does not exist"),
        (["--rx", "36.6,-84.3"], 1, "leaves the DEM"),
        (["--rx", "36.386,-84.345"], 1, "same position"),
        (["--plot", "nowhere/a.png"], 1, "folder 'nowhere' does not exist"),
    ],
)
def test_bad_input_gets_one_line_and_no_output(change, status, message):
    result = run("link", *HILL_LINK, "-f", "900", "--json", *change, status=status)
    said = [line for line in result.stderr.splitlines() if "was given more than once" not in line]
    assert (result.stdout, len(said)) == ("", 1)
    assert message in said[0]


def test_the_sample_links_are_what_their_names_say(tmp_path):
    result = run("links", SAMPLE_LINKS, "--dem", SAMPLE_DEM, "-o", tmp_path / "out.csv")
    found = {row["name"]: (row["path_type"], int(row["edge_count"])) for row in rows(tmp_path / "out.csv")}
    assert (found["Clear"], found["Grazing"][0]) == (("clear", 0), "partial")
    assert (found["One rounded hill"], found["Double hill"]) == (("obstructed", 1), ("obstructed", 2))
    assert found["Many ridges"][1] > 4
    assert result.stdout.startswith("8 links written")


@pytest.mark.slow
def test_failed_links_are_reported_and_only_total_failure_is_an_error(tmp_path):
    table, out = tmp_path / "links.csv", tmp_path / "out.csv"
    table.write_text("tx_lat,tx_lon,rx_lat,rx_lon\n36.3,-84.3,37,-84.3\n")
    assert (
        "Link 1: The path leaves"
        in run("links", table, "--dem", SAMPLE_DEM, "-f", "900", "-o", out, status=1).stderr
    )
    table.write_text(table.read_text() + "36.3,-84.3,36.4,-84.3\n")
    assert "1 failed" in run("links", table, "--dem", SAMPLE_DEM, "-f", "900", "-o", out).stdout
    assert "frequency_mhz column" in run("links", table, "--dem", SAMPLE_DEM, "-o", out, status=2).stderr


def test_links_from_two_point_layers(tmp_path):
    (tmp_path / "towers.csv").write_text("name,lat,lon,height\nT,36.3,-84.3,40\n")
    (tmp_path / "homes.csv").write_text("name,Latitude,Longitude\nnear,36.31,-84.3\nfar,36.4,-84.3\n")
    pairs = tmp_path / "towers.csv", "--to", tmp_path / "homes.csv", "--within", "5km"
    run("links", *pairs, "--dem", SAMPLE_DEM, "-f", "900", "-o", tmp_path / "out.csv")
    assert [(row["rx_name"], row["used_tx_height_m"]) for row in rows(tmp_path / "out.csv")] == [
        ("near", "40.0")
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    "start",
    [
        "import runpy; runpy.run_module('diffgeo', run_name='__main__')",
        "from importlib.metadata import entry_points as e; e(group='console_scripts')['diffgeo'].load()()",
    ],
)
def test_a_quoted_glob_is_left_whole_on_windows(tmp_path, start):
    for west in (10, 10.1):
        write_raster(tmp_path / f"{west}.tif", np.zeros((100, 100), "float32"), north_up(west, 0.05, 0.001))
    # Only the parser is told that this is Windows: pathlib would not work if it were told too.
    as_windows = (
        "import os, sys, types, typer; parser = sys.modules[typer.core.TyperGroup.main.__module__]; "
        "parser.os = types.SimpleNamespace(**vars(os) | {'name': 'nt'})"
    )
    link = ["link", "--dem", tmp_path / "*.tif", "--tx", "0,10.05", "--rx", "0,10.15", "-f", "900"]
    done = subprocess.run(
        [sys.executable, "-c", f"{as_windows}; {start}", *link], capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.slow
def test_links_as_json_are_those_of_the_file_and_of_one_link(tmp_path):
    job = "links", SAMPLE_LINKS, "--dem", SAMPLE_DEM
    printed = run_json(*job)
    assert run_json(*job, "-o", tmp_path / "out.csv") == printed
    assert [each["loss_db"] for each in printed] == [
        float(each["loss_db"]) for each in rows(tmp_path / "out.csv")
    ]
    first = printed[0]
    ends = (f"--{end}={first[f'{end}_lat']},{first[f'{end}_lon']}" for end in ("tx", "rx"))
    masts = (f"--{end}-height={first[f'used_{end}_height_m']}" for end in ("tx", "rx"))
    (alone,) = run_json("link", "--dem", SAMPLE_DEM, *ends, *masts, "-f", first["used_frequency_mhz"])
    assert (first["loss_db"], first["warnings"]) == (pytest.approx(alone["loss_db"]), alone["warnings"])
    assert "--output" in run(*job, status=2).output


@pytest.mark.slow
def test_land_cover_is_reported_and_kept_in_a_saved_profile(tmp_path):
    classes = np.resize(np.repeat([42, 71, 22], 4), (400, 400)).astype("uint8")
    cover = write_raster(tmp_path / "cover.tif", classes, north_up(-84.45, 36.5, 0.001))
    job = "link", *HILL_LINK, "-f", "900", "--rx-height", "1.5", "--land-cover", cover
    assert "land cover: 'cover.tif', as nlcd" in run(*job).stdout
    (wooded,) = run_json(*job, "--save-profile", tmp_path / "hill.csv")
    assert {float(each["clutter_m"]) for each in rows(tmp_path / "hill.csv")} == {0, 10, 15}
    (again,) = run_json(
        "profile", tmp_path / "hill.csv", "-f", "900", "--tx-height", "30", "--rx-height", "1.5"
    )
    assert again["loss_db"] == pytest.approx(wooded["loss_db"])


def test_one_height_on_a_profile_starts_50_m_from_each_end(tmp_path):
    (tmp_path / "plain.csv").write_text(
        "distance_m,elevation_m\n" + "".join(f"{x},0\n" for x in range(0, 3001, 3))
    )
    radio = "-f", "900", "--tx-height", "30", "--rx-height", "1.5", "--k-factor", "inf"
    (result,) = run_json("profile", tmp_path / "plain.csv", *radio, "--clutter", "10")
    assert result["vertex_distance_m"] == pytest.approx(2950)
    assert result["vertex_height_m"] == pytest.approx(8.5 - 28.5 * 50 / 3000)
