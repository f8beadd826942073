"""The layers that a release stored open whole, and give their results again."""

import geopandas
import pytest

import diffgeo

from ..cli.running import run
from ..support import SAMPLE_DEM
from .comparing import assert_same_rows, assert_values_kept
from .corrections import undo_corrections
from .promise import each_recorded
from .record_files import LINK_OPTIONS

FORMATS = [f"links.{suffix}" for suffix in ("gpkg", "shp", "geojson", "kml", "kmz", "gpx", "csv", "xlsx")]


def rows_of(frame):
    return frame.to_dict("records")


def by_gdal(file):
    return geopandas.read_file(file, layer=0)


@pytest.mark.slow
@each_recorded(*FORMATS)
def test_a_link_layer_is_read_whole(stored):
    """All formats hold the same links, though a Shapefile has names of its own."""
    ours = diffgeo.read_links(stored)
    theirs = by_gdal(stored if stored.suffix == ".shp" else stored.with_suffix(".gpkg"))
    assert_same_rows(rows_of(ours), rows_of(theirs), ignored=())
    assert ours["id"].tolist()[:3] == ["007", "008", "009"]


@pytest.mark.slow
@each_recorded(*FORMATS, "links_*.csv")
def test_a_link_layer_gives_its_results_again_from_its_own_columns(stored, monkeypatch):
    undo_corrections(stored.parent, monkeypatch)
    before = diffgeo.read_links(stored)
    finished = run("links", stored, "--dem", SAMPLE_DEM, "-o", stored)
    assert "ignored" not in finished.output
    assert_same_rows(rows_of(diffgeo.read_links(stored)), rows_of(before))


@pytest.mark.slow
@each_recorded(*FORMATS)
def test_a_link_layer_gives_its_results_again_with_the_options_that_made_it(stored, monkeypatch):
    undo_corrections(stored.parent, monkeypatch)
    before = diffgeo.read_links(stored)
    options = LINK_OPTIONS.split() if stored.with_name("commands.txt").exists() else []
    run("links", stored, "--dem", SAMPLE_DEM, *options, "-o", stored)
    assert_same_rows(rows_of(diffgeo.read_links(stored)), rows_of(before))


@pytest.mark.slow
@each_recorded("network_links.gpkg")
def test_links_between_sites_in_qgis_give_their_results_on_the_command_line(stored):
    before = diffgeo.read_links(stored)
    run("links", stored, "--dem", SAMPLE_DEM, "-o", stored)
    assert_values_kept(rows_of(diffgeo.read_links(stored)), rows_of(before))


@each_recorded("customers.gpkg", "customers.shp", "network_[tcs]*.gpkg")
def test_a_layer_of_sites_is_read_whole(stored):
    assert_same_rows(rows_of(diffgeo.read_sites(stored)), rows_of(by_gdal(stored)), ignored=())


@pytest.mark.slow
@each_recorded("customers.gpkg", "customers.shp", "customers.csv")
def test_customers_are_qualified_again_from_the_stored_sites(stored, file, monkeypatch):
    """The towers are those that QGIS stored. A layer of customers does not record the run's options."""
    undo_corrections(file.parent, monkeypatch)
    before = diffgeo.read_sites(stored)
    options = "--within", "9km", "--rain-rate", 42, "--log-geoclimatic-factor", -4.2, "--dem", SAMPLE_DEM
    run("qualify", stored.with_name("network_towers.gpkg"), "--to", stored, *options, "-o", stored)
    after = diffgeo.read_sites(stored)
    assert_same_rows(rows_of(after), rows_of(before))
    assert list(after)[: len(before.columns) - 1] == list(before)[:-1]


@pytest.mark.parametrize(
    "change", [{"loss_db": 12.001}, {"loss_db": None}, {"path_type": "clear"}, {"error": "No terrain."}]
)
def test_one_changed_cell_of_a_table_is_noticed(change):
    row = {"loss_db": 12.0, "path_type": "obstructed", "error": None, "warnings": "Old words."}
    assert_same_rows([row, row | {"loss_db": "12", "warnings": "New words.", "added": 1}], [row, row])
    with pytest.raises(AssertionError):
        assert_same_rows([row, row | change], [row, row])
