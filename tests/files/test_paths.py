"""File names with special characters work, although pyogrio and rasterio would parse them as URLs."""

import shutil
import sys
import zipfile
from pathlib import Path

import pytest

from diffgeo import read_links

from ..cli.running import run
from ..support import CASES, SAMPLE_DEM, read_raster

CLEAN, CLEAN_DB = CASES / "links/clean.csv", pytest.approx(17.66, abs=0.005)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "xlsx", "kmz"])
@pytest.mark.parametrize(
    "stem", ["!Projects/a", "new!", "a;b", "a #1" if sys.platform == "win32" else "zip:a #1?"]
)
def test_a_layer_is_written_read_and_written_again(tmp_path, monkeypatch, stem, suffix):
    monkeypatch.chdir(tmp_path)
    file = Path(f"{stem}.{suffix}")
    file.parent.mkdir(exist_ok=True)
    for source in (CLEAN, CLEAN, file):
        run("links", source, "--dem", SAMPLE_DEM, "-f", "1200", "-o", file, "--headline-only")
    assert read_links(file).loss_db.tolist() == [CLEAN_DB]
    assert {each.with_suffix("") for each in Path().rglob("*") if each.is_file()} == {Path(stem)}


def test_a_shapefile_in_capitals_and_in_a_zip(tmp_path):
    run("links", CLEAN, "--dem", SAMPLE_DEM, "-f", "1200", "-o", tmp_path / "A.SHP")
    parts = sorted(tmp_path.iterdir())
    assert [each.name for each in parts] == ["A.CPG", "A.DBF", "A.PRJ", "A.SHP", "A.SHX"]
    with zipfile.ZipFile(tmp_path / "new!.zip", "w") as archive:
        for part in parts:
            archive.write(part, part.name)
    for name in ("A.SHP", "new!.zip"):
        assert read_links(tmp_path / name).loss_db.tolist() == [CLEAN_DB]


@pytest.mark.slow
def test_a_dem_and_a_map(tmp_path):
    folder = tmp_path / "!Projects;2"
    folder.mkdir()
    shutil.copy(SAMPLE_DEM, folder / "a;b!.tif")
    with zipfile.ZipFile(folder / "a;b!.zip", "w") as archive:
        archive.write(SAMPLE_DEM, "dem.tif")
    for dem in ("a;b!.tif", "a;b!.zip"):
        site = ("--tx", "36.3,-84.25", "-f", "900", "--radius", "1km")
        run("coverage", "--dem", folder / dem, *site, "-o", folder / "map;1!.tif")
        assert "loss_db" in read_raster(folder / "map;1!.tif")[0]
