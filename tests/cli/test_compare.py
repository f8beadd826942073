import shutil

import pandas as pd
import pytest

import diffgeo

from ..support import ROOT, SAMPLE_DEM, SAMPLE_LINKS, contents, rows, symlink
from .running import run, run_json

DRIVE = ROOT / "sample_dem/drive_test.csv"
RADIO = ("--dem", SAMPLE_DEM, "-f", "450", "--tx-height", "24", "--eirp", "50")
FROM_TX = (*RADIO, "--tx", "36.3358,-84.24")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = pd.read_csv(DRIVE).rename(columns={"RSSI (dBm)": "Signal strength (dBm)"})
    table.assign(**{"Antenna height (m)": 2}).to_csv("drive.csv", index=False)
    return tmp_path


@pytest.mark.slow
def test_it_finds_what_the_sample_was_made_with():
    (found,) = run_json("compare", "drive.csv", *FROM_TX)
    assert found["bias_interval_db"][0] < -7 < found["bias_interval_db"][1]
    assert found["spread_interval_db"][0] < 5 < found["spread_interval_db"][1]
    # Neighbours with a correlation of 0.7 are each worth 0.3 / 1.7 of a point.
    assert found["independent_count"] == pytest.approx(300 * 0.3 / 1.7, rel=0.3)
    assert found["warnings"] == []
    assert "too weak to receive" in run("compare", "drive.csv", *FROM_TX).stdout


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["csv", "gpkg", "shp", "geojson", "xlsx", "kml"])
def test_residuals_can_be_compared_again_in_their_own_file(suffix):
    (first,) = run_json("compare", "drive.csv", *FROM_TX, "-o", f"out.{suffix}")
    names = list(diffgeo.read_sites(f"out.{suffix}").columns)
    again = ("--extra-loss", first["extra_loss_db"], "-o", f"out.{suffix}")
    (second,) = run_json("compare", f"out.{suffix}", *FROM_TX, *again)
    assert second["bias_db"] == pytest.approx(0, abs=1e-6)
    after = diffgeo.read_sites(f"out.{suffix}")
    assert sorted(after.columns) == sorted(names)
    residuals_db = after["resid_db" if suffix == "shp" else "residual_db"].astype(float)
    assert residuals_db.mean() == pytest.approx(0, abs=1e-6)


@pytest.mark.slow
def test_links_keep_a_column_that_has_a_residuals_name_and_drop_stale_residuals():
    pd.read_csv(SAMPLE_LINKS).assign(measured_loss_db=140, residual_db="mine").to_csv("a.csv", index=False)
    run("links", "a.csv", "--dem", SAMPLE_DEM, "-o", "b.csv")
    assert rows("b.csv")[0]["residual_db"] == "mine"
    assert "Too few points" in run("compare", "b.csv", "--dem", SAMPLE_DEM, "-o", "c.csv").stderr
    first = rows("c.csv")[0]
    assert float(first["residual_db"]) == pytest.approx(float(rows("b.csv")[0]["total_loss_db"]) - 140)
    assert first["residual_db_input"] == "mine"
    run("links", "c.csv", "--dem", SAMPLE_DEM, "-o", "d.csv")
    assert [name for name in rows("d.csv")[0] if "residual" in name] == ["residual_db_input"]


@pytest.mark.slow
def test_a_table_of_the_other_type_gets_advice():
    assert "with --tx" in run("compare", "drive.csv", *RADIO, status=2).stderr
    assert "Leave out --tx" in run("compare", SAMPLE_LINKS, *FROM_TX, status=2).stderr


@pytest.mark.slow
def test_one_point_can_be_drawn(folder):
    pd.read_csv("drive.csv")[:1].to_csv("one.csv", index=False)
    assert "too few locations to show" in run("compare", "one.csv", *FROM_TX, "--plot", "a.svg").stdout
    assert "Too few points" in (folder / "a.svg").read_text("utf-8")


def test_no_output_replaces_an_input(folder):
    shutil.copy(SAMPLE_DEM, "dem.tif")
    symlink("drive.csv", "drive.png", or_hard=True)
    symlink("dem.tif", "dem.csv", or_hard=True)
    before = contents(folder)
    for outputs in (("--plot", "drive.png"), ("--plot", "drive.png", "-o", "drive.csv"), ("-o", "dem.csv")):
        assert (
            "would overwrite"
            in run("compare", "drive.csv", "--dem", "dem.tif", *FROM_TX[2:], *outputs, status=1).stderr
        )
        assert contents(folder) == before
