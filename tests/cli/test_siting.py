"""The commands place and mesh, and the counts of qualify and coverage."""

import pandas as pd
import pytest

import diffgeo

from ..support import SAMPLE_CUSTOMERS, SAMPLE_DEM, SAMPLE_NODES, SAMPLE_TOWERS, contents, rows
from .running import run, run_json

pytestmark = pytest.mark.slow
TERRAIN = "--dem", SAMPLE_DEM
PLACE = "place", SAMPLE_CUSTOMERS, "--existing", SAMPLE_TOWERS, "--within", "12km", *TERRAIN


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_total_is_what_qualify_finds_with_all_towers():
    (found,) = run_json(*PLACE, "--count", 3, "--backhaul", "-o", "new.csv")
    pd.concat([pd.read_csv(SAMPLE_TOWERS), pd.read_csv("new.csv")]).to_csv("all.csv", index=False)
    said = run(
        "qualify", "all.csv", "--to", SAMPLE_CUSTOMERS, "--within", "12km", *TERRAIN, "-o", "q.csv"
    ).stdout
    assert (
        sum(each["verdict"] == "served" for each in rows("q.csv"))
        == found["served"]
        > found["already_served"]
    )
    assert f"Served: {found['served']} of 30 customers" in said
    assert [each["rank"] for each in found["sites"]] == [1, 2, 3]
    run("links", "new_backhaul.csv", *TERRAIN, "-o", "again.csv")
    assert [each["verdict"] for each in rows("again.csv")] == ["served"] * 3

    (more,) = run_json(*PLACE[:3], "all.csv", *PLACE[4:], "--count", 1, "-o", "next.csv")
    assert (more["already_served"], more["sites"][0]["name"]) == (found["served"], "New 4")


def test_candidates_keep_their_columns_units_and_decimal_commas(tmp_path):
    (tmp_path / "plots.csv").write_text(
        "Site;Latitude;Longitude;Height (ft);Owner;rank\n"
        "007;36,4;-84,1817;;=Smith;A\n"
        "008;36,3842;-84,1175;131,2;Lee;B\n"
    )
    (found,) = run_json(*PLACE, "--count", 2, "--candidates", "plots.csv", "-o", "new.gpkg")
    first, second = found["sites"]
    assert (first["Site"], first["Owner"], first["rank"], second["Height (ft)"]) == (
        "007",
        "=Smith",
        1,
        "131,2",
    )
    assert float(first["Height (ft)"].replace(",", ".")) == pytest.approx(30 / 0.3048)
    assert "A" in first.values()
    run(
        "qualify",
        "new.gpkg",
        "--to",
        SAMPLE_CUSTOMERS,
        "--within",
        "12km",
        *TERRAIN,
        "-o",
        "q.csv",
        "--links",
        "l.csv",
    )
    assert {round(float(each["used_tx_height_m"])) for each in rows("l.csv")} == {30, 40}


def test_coverage_and_qualify_count_the_same_people():
    pd.read_csv(SAMPLE_CUSTOMERS).assign(people=range(30)).to_csv("homes.csv", index=False)
    radio = "--rx-gain", 23, "--sensitivity", -78, "--weight", "people", *TERRAIN
    said = run(
        "qualify", SAMPLE_TOWERS, "--to", "homes.csv", "--within", "12km", *radio, "-o", "q.csv"
    ).stdout
    served = pd.read_csv("q.csv").query("verdict == 'served'")
    assert f"Served: {served['people'].sum()} of 435 people" in said
    (cover,) = run_json(
        "coverage",
        "--sites",
        SAMPLE_TOWERS,
        "--customers",
        "homes.csv",
        "--radius",
        "12km",
        *radio,
        "--resolution",
        500,
        "-o",
        "c.tif",
    )
    by_tower = {name: count for name, count in cover["customers"]["by_tower"].items() if count}
    assert by_tower == {
        name: count for name, count in served.groupby("best_site")["people"].sum().items() if count
    }


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "kml", "xlsx"])
def test_an_empty_result_replaces_an_earlier_one(tmp_path, suffix):
    outputs = (
        "--count",
        1,
        "--resolution",
        400,
        "--backhaul",
        "-o",
        f"new.{suffix}",
        "--plot",
        "p.png",
        "--map",
        "m.tif",
    )
    run(*PLACE, *outputs)
    before = contents(tmp_path)
    assert "No new site" in run(*PLACE, *outputs, "--extra-loss", 90).stdout
    assert contents(tmp_path)[f"new.{suffix}"] != before[f"new.{suffix}"]


@pytest.mark.parametrize("option", ["--candidates", "--existing"])
def test_an_input_is_not_overwritten(tmp_path, option):
    (tmp_path / "sites.csv").write_bytes(SAMPLE_TOWERS.read_bytes())
    assert "sites.csv" in run(*PLACE, option, "sites.csv", "--count", 1, "-o", "sites.csv", status=1).stderr
    assert contents(tmp_path) == {"sites.csv": SAMPLE_TOWERS.read_bytes()}


@pytest.mark.parametrize(
    ("command", "option"),
    [
        ((*PLACE, "--count", 1), "--existing"),
        ((*PLACE, "--count", 1), "--candidates"),
        (("qualify", SAMPLE_TOWERS, "--within", "5km", *TERRAIN), "--to"),
    ],
)
def test_a_second_file_with_two_layers_names_its_own_option(command, option):
    for name in ("old", "new"):
        diffgeo.read_sites(SAMPLE_TOWERS).to_file("sites.gpkg", layer=name)
    assert f"with {option}-layer." in run(*command, option, "sites.gpkg", "-o", "out.csv", status=1).stderr


def test_a_meshs_links_can_be_computed_again():
    (found,) = run_json("mesh", SAMPLE_NODES, "--within", "10km", *TERRAIN, "-o", "n.csv", "--links", "l.csv")
    assert sum(found["island_sizes"]) == len(found["nodes"]) == len(rows(SAMPLE_NODES))
    run("links", "l.csv", *TERRAIN, "-o", "again.csv")
    assert {
        (each["mesh_link"] == "two-way") == (each["verdict"] == "served") for each in rows("again.csv")
    } == {True}
