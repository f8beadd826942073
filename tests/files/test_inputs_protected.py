"""No command overwrites one of its inputs in a way that loses data."""

import json
import shutil
import subprocess
import zipfile
from pathlib import Path

import geopandas
import pyogrio
import pytest
import rasterio.shutil
import shapely

from diffgeo import FileError, read_links
from diffgeo.present.layers import Destination

from ..cli.running import run
from ..maps.test_outputs import sector_text
from ..support import CASES, SAMPLE_DEM, SAMPLE_LINKS, contents, rows, symlink

ENDS = "--tx 36.297,-84.228 --rx 36.23,-84.155 -f 900"
PAIRS = "--dem dem.tif -f 900 --within 20km"
MAP = "coverage -f 900 --radius 1km --threshold 10"
LINE = [[-84.228, 36.297], [-84.155, 36.23]]
# Of cases/links/clean.csv.
CLEAN_DB = pytest.approx(17.66, abs=0.005)
HILL = ("--dem", SAMPLE_DEM, "-f", "1200", "--tx-height", "30", "--rx-height", "20")

pytestmark = pytest.mark.filterwarnings("ignore::diffgeo.DiffgeoWarning")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def project():
    shutil.copy(SAMPLE_DEM, "dem.tif")
    shutil.copy(SAMPLE_DEM, "trees.tif")
    shutil.copy(SAMPLE_LINKS, "links.csv")
    rasterio.shutil.copy("dem.tif", "grid.bil", driver="EHdr")
    rasterio.shutil.copy("dem.tif", "inner.vrt", driver="VRT")
    Path("outer.vrt").write_text(Path("inner.vrt").read_text().replace("dem.tif", "inner.vrt"))
    Path("panel.msi").write_text(sector_text())
    Path("panels.csv").write_text("lat,lon,pattern\n36.3,-84.25,panel.msi\n")
    Path("ground.csv").write_text("distance_m,elevation_m\n0,0\n500,40\n1000,0\n")
    for name, lat in (("towers", 36.3), ("customers", 36.32)):
        Path(f"{name}.csv").write_text(f"name,lat,lon\n{name},{lat},-84.25\n")
        sites = geopandas.GeoDataFrame({"name": [name]}, geometry=[shapely.Point(-84.25, lat)], crs=4326)
        for file in (f"{name}.shp", f"{name}.geojson", "plan.gpkg"):
            sites.to_file(file, layer=name)
    links = {"dem.png": "dem.tif", "dem.csv": "dem.tif", "panel.kmz": "panel.msi", "alias.csv": "towers.csv"}
    links |= {"ground.html": "ground.csv", "links.kml": "links.csv", "table.csv": "towers.dbf"}
    for name, target in links.items():
        symlink(target, name, or_hard=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        f"links towers.csv --to customers.csv {PAIRS} -o customers.csv",
        f"links towers.csv --to customers.csv {PAIRS} -o towers.csv",
        f"links towers.csv --to customers.csv {PAIRS} -o alias.csv",
        f"links towers.shp --to customers.shp {PAIRS} -o customers.shp",
        f"links towers.shp --to customers.shp {PAIRS} -o table.csv",
        f"links towers.dbf --to customers.shp {PAIRS} -o towers.shp",
        f"links plan.gpkg --layer towers --to customers.csv {PAIRS} -o plan.gpkg --output-layer Towers",
        "links links.csv --dem dem.tif -o links.kml",
        f"link {ENDS} --dem dem.tif --save-profile dem.csv",
        "links links.csv --dem grid.bil -o grid.shp",
        f"{MAP} --dem dem.tif --sites towers.geojson -o map.tif --polygons towers.geojson",
        f"{MAP} --dem dem.tif --sites towers.shp -o map.tif --polygons towers.shp",
        f"{MAP} --dem dem.tif --sites towers.csv -o dem.tif",
        f"{MAP} --dem outer.vrt --sites towers.csv -o dem.tif",
        f"{MAP} --dem *.tif --sites towers.csv -o dem.tif",
        f"{MAP} --dem dem.tif --clutter trees.tif --sites towers.csv -o trees.tif",
        f"{MAP} --dem dem.tif --sites towers.csv --pattern panel.msi -o map.tif --kmz panel.kmz",
        f"{MAP} --dem dem.tif --sites panels.csv -o map.tif --kmz panel.kmz",
        f"relay {ENDS} --dem dem.tif -o dem.tif",
        f"link {ENDS} --dem dem.tif --plot dem.png",
        "profile ground.csv -f 900 --report ground.html",
    ],
)
def test_an_input_is_refused_as_an_output_and_nothing_is_written(project, folder, command):
    before = contents(folder)
    assert "would be lost" in run(*command.split(), status=1).stderr
    assert contents(folder) == before


@pytest.mark.slow
def test_a_new_layer_may_join_the_inputs_in_their_geopackage(project):
    sites = "plan.gpkg --layer towers"
    for _ in range(2):
        run(*f"links {sites} --to plan.gpkg --to-layer customers {PAIRS} -o plan.gpkg".split())
        run(*f"{MAP} --dem dem.tif --sites {sites} -o map.tif --polygons plan.gpkg".split())
    assert sorted(pyogrio.list_layers("plan.gpkg")[:, 0]) == ["customers", "plan", "served", "towers"]


KML = (
    '<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Placemark><Point><coordinates>-84.3,36.4'
    "</coordinates></Point></Placemark><Placemark><LineString><coordinates>-84.228,36.297 -84.155,36.23"
    "</coordinates></LineString></Placemark></Document></kml>"
)
GPX = (
    '<gpx creator="a"><wpt lat="36.4" lon="-84.3"/><rte><rtept lat="36.297" lon="-84.228"/>'
    '<rtept lat="36.23" lon="-84.155"/></rte></gpx>'
)
TITLED = "Surveyed in May\ntx_lat,tx_lon,rx_lat,rx_lon\n36.297,-84.228,36.23,-84.155\n"


def assert_not_written_back(name, folder):
    before = contents(folder)
    assert f"a_results{Path(name).suffix}" in run("links", name, *HILL, "-o", name, status=1).stderr
    assert contents(folder) == before
    run("links", name, *HILL, "-o", "b.csv")
    assert float(rows("b.csv")[0]["loss_db"]) == CLEAN_DB


@pytest.mark.slow
@pytest.mark.parametrize(("name", "text"), [("a.kml", KML), ("a.gpx", GPX), ("a.csv", TITLED)])
def test_a_file_that_contains_more_than_its_links_is_not_written_back(folder, name, text):
    Path(name).write_text(text)
    assert_not_written_back(name, folder)


@pytest.mark.slow
def test_a_kmz_from_diffgeo_is_not_written_back_after_an_image_is_added(folder):
    run("links", CASES / "links/clean.csv", *HILL, "-o", "a.kmz")
    with zipfile.ZipFile("a.kmz", "a") as archive:
        archive.writestr("files/mast.jpg", "picture")
    assert_not_written_back("a.kmz", folder)


@pytest.mark.slow
def test_a_shapefile_with_m_values_is_not_written_back(folder):
    Path("m.csv").write_text('id,WKT\n1,"LINESTRING M (-84.228 36.297 0,-84.155 36.23 5330)"\n')
    if not shutil.which("ogr2ogr"):
        pytest.skip("no ogr2ogr")
    subprocess.run(["ogr2ogr", "-a_srs", "EPSG:4326", "-select", "id", "a.shp", "m.csv"], check=True)
    assert_not_written_back("a.shp", folder)


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_a_plain_table_is_written_back(encoding):
    text = 'note;tx_lat;tx_lon;rx_lat;rx_lon\n"Süd\nhill";36.297;-84.228;36.23;-84.155\n;;;;\n\n'
    Path("a.csv").write_text(text, encoding, newline="")
    run("links", "a.csv", *HILL, "-o", "a.csv")
    [row] = rows("a.csv")
    assert (row["note"], float(row["loss_db"])) == ("Süd\nhill", CLEAN_DB)


@pytest.mark.slow
def test_geojson_that_is_written_back_keeps_all_that_it_had():
    own = {"owner": {"name": "Müller", "tags": [1, "a"]}, "serial": 2**60 + 1}
    feature = {"type": "Feature", "id": 17, "style": {"width": 2}, "properties": own | {"loss_db": "ask"}}
    feature["geometry"] = {"type": "LineString", "coordinates": LINE}
    document = {"type": "FeatureCollection", "licence": "CC0", "features": [feature]}
    Path("a.geojson").write_text(json.dumps(document))
    for more in ((), ("--headline-only",)):
        run("links", "a.geojson", *HILL, "-o", "a.geojson", *more)
    after = json.loads(Path("a.geojson").read_text("utf-8"))
    properties = after["features"][0]["properties"]
    assert after == document | {"features": [feature | {"properties": properties}]}
    assert properties == properties | own | {"loss_db_input": "ask", "loss_db": CLEAN_DB}
    assert "loss_knife_edge_db" not in properties


def test_a_file_that_is_saved_during_the_work_is_not_written_back():
    shutil.copy(CASES / "links/clean.csv", "a.csv")
    links = read_links("a.csv")
    destination = Destination("a.csv", None, links, source="a.csv")
    shutil.copy(SAMPLE_LINKS, "a.csv")
    with pytest.raises(FileError, match="was changed"):
        destination.write(links)
    assert Path("a.csv").read_bytes() == SAMPLE_LINKS.read_bytes()
