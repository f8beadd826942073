import shutil

import processing
import pytest
from osgeo import gdal
from qgis.core import (
    Qgis,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsVectorLayer,
)

from ...support import SAMPLE_DEM, SAMPLE_LINKS, contents, room_for
from .user import RX, TX, own_layer, project, rows

COMMON = {"DEM": str(SAMPLE_DEM), "FREQUENCY_MHZ": 900}


def assert_refused(folder, algorithm, parameters, cause="would be lost"):
    before = contents(folder)
    with pytest.raises(QgsProcessingException, match=cause):
        processing.run(f"diffgeo:{algorithm}", COMMON | parameters)
    # SQLite creates and deletes its side files while QGIS reads, and changes the header when it does.
    assert {name: data[100:] for name, data in contents(folder).items() if ".gpkg-" not in name} == {
        name: data[100:] for name, data in before.items() if ".gpkg-" not in name
    }


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_the_input_layer_cannot_be_an_output(user, tmp_path, suffix):
    file, alias = tmp_path / f"a.{suffix}", tmp_path / f"alias.{suffix}"
    layer = own_layer(["id:string"], [([TX, RX], "1"), ([RX, TX], "2")], file)
    layer.selectByIds([1])
    alias.symlink_to(file)
    for source in (layer, layer.id(), str(file), QgsProcessingFeatureSourceDefinition(layer.id(), True)):
        assert_refused(tmp_path, "linkloss", {"INPUT": source, "OUTPUT": str(file)})
    assert_refused(tmp_path, "profiles", {"INPUT": layer, "OUTPUT": "memory:", "SAMPLES": str(alias)})


def test_a_delimited_text_layer_or_the_dem_cannot_be_an_output(user, tmp_path):
    table, dem = tmp_path / "my sites.csv", shutil.copy(SAMPLE_DEM, tmp_path / "dem.tif")
    table.write_text("lat,lon\n36.3,-84.25\n")
    sites = QgsVectorLayer(f"{table.as_uri()}?xField=lon&yField=lat&crs=EPSG:4326", "Sites", "delimitedtext")
    given = {"INPUT": sites, "DEM": str(dem), "RADIUS_M": 500, "THRESHOLDS": "10"}
    assert_refused(
        tmp_path, "coverage", given | {"OUTPUT": str(tmp_path / "map.tif"), "POLYGONS": str(table)}
    )
    assert_refused(tmp_path, "coverage", given | {"OUTPUT": str(dem)}, "part of the terrain")


def as_layer(file, name):
    return f"ogr:dbname='{file}' table=\"{name}\" (geom)"


def test_the_input_cannot_be_an_output_by_its_table_or_without_its_extension(user, tmp_path):
    layer = own_layer([], [([TX, RX],)], tmp_path / "a.gpkg")
    for output in (as_layer(tmp_path / "a.gpkg", "a"), str(tmp_path / "a")):
        assert_refused(tmp_path, "linkloss", {"INPUT": layer, "OUTPUT": output})


@pytest.mark.skipif(
    Qgis.QGIS_VERSION_INT < 32300, reason="QGIS 3.22 cannot add to a GeoPackage that it has open"
)
def test_a_new_layer_may_join_the_input_in_its_geopackage(user, tmp_path):
    file = tmp_path / "a.gpkg"
    layer = own_layer([], [([TX, RX],)], file)
    processing.run("diffgeo:linkloss", COMMON | {"INPUT": layer, "OUTPUT": as_layer(file, "losses")})
    assert [len(rows(QgsVectorLayer(f"{file}|layername={name}"))) for name in ("a", "losses")] == [1, 1]


def test_qgis_keeps_a_log_beside_a_geopackage_once_it_is_edited(user, tmp_path):
    """The command line refuses a GeoPackage that has this log, and the manual says when there is one."""
    layer, log = own_layer([], [([TX, RX],)], tmp_path / "a.gpkg"), tmp_path / "a.gpkg-wal"
    user.wait()
    assert not log.exists()
    layer.startEditing()
    assert log.exists()
    layer.rollBack()


def test_two_outputs_need_two_files(user, tmp_path):
    outputs = dict.fromkeys(("OUTPUT", "OBSTACLES"), str(tmp_path / "a.gpkg"))
    assert_refused(tmp_path, "profiles", {"INPUT": str(SAMPLE_LINKS)} | outputs, "Two outputs")


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "csv", "kml"])
def test_a_full_disk_leaves_the_old_output_whole(user, tmp_path, suffix):
    given = {"INPUT": str(SAMPLE_LINKS), "OUTPUT": str(tmp_path / f"a.{suffix}")}
    assert processing.run("diffgeo:linkloss", COMMON | given)["OUTPUT"] == given["OUTPUT"]
    before = contents(tmp_path)
    for fraction in (0.1, 0.6, 0.99):
        limit_bytes = int(fraction * max(map(len, before.values())))
        with pytest.raises(QgsProcessingException, match="no space"), room_for(limit_bytes):
            processing.run("diffgeo:linkloss", COMMON | given)
        assert contents(tmp_path) == before


def test_a_large_geopackage_whose_features_were_rolled_back(user, tmp_path):
    """The failed transaction frees its disk space again, so the disk no longer looks full."""
    given = {"INPUT": own_layer([], [([TX, RX],)]), "STEP_M": 0.4, "OUTPUT": "memory:"}
    with pytest.raises(QgsProcessingException, match="no space"), room_for(1_500_000):
        processing.run("diffgeo:profiles", COMMON | given | {"SAMPLES": str(tmp_path / "a.gpkg")})
    assert not contents(tmp_path)


def test_a_file_is_loaded_with_its_style_and_can_be_written_again(user, tmp_path):
    given = {"INPUT": str(SAMPLE_LINKS), "OUTPUT": str(tmp_path / "a.gpkg")}
    processing.runAndLoadResults("diffgeo:linkloss", COMMON | given)
    (layer,) = (each for each in project.mapLayers().values() if each.source().startswith(given["OUTPUT"]))
    assert layer.renderer().classAttribute() == "path_type"
    assert len(rows(layer)) == 8
    user.wait()
    processing.run("diffgeo:linkloss", COMMON | given | {"INPUT": own_layer([], [([TX, RX],)])})
    assert len(rows(layer)) == 1


def layers_of(file):
    return [each for each in project.mapLayers().values() if each.source().startswith(str(file))]


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_a_loaded_layer_shows_what_has_replaced_its_file(user, tmp_path, suffix):
    file = tmp_path / f"a.{suffix}"
    given = COMMON | {"INPUT": str(SAMPLE_LINKS), "OUTPUT": str(file)}
    processing.runAndLoadResults("diffgeo:linkloss", dict(given))
    (first,) = layers_of(file)
    assert len(rows(first)) == 8
    user.look("loaded")
    processing.runAndLoadResults("diffgeo:linkloss", given | {"INPUT": own_layer([], [([TX, RX],)])})
    user.wait()
    wanted = rows(QgsVectorLayer(str(shutil.copytree(tmp_path, tmp_path / "copy") / file.name)))
    assert len(wanted) == 1
    assert {rows(each) == wanted for each in layers_of(file)} == {True}
    assert first.renderer().classAttribute() == "path_type"

    first.startEditing()
    first.deleteFeatures(first.allFeatureIds())
    assert first.commitChanges()
    user.close_project()
    assert rows(QgsVectorLayer(str(file))) == []


def test_a_layer_with_unsaved_edits_is_not_replaced(user, tmp_path):
    layer = own_layer([], [([TX, RX],)], tmp_path / "a.gpkg")
    layer.startEditing()
    layer.deleteFeature(1)
    given = {"INPUT": str(SAMPLE_LINKS), "OUTPUT": str(tmp_path / "a.gpkg")}
    assert_refused(tmp_path, "linkloss", given, "'Mine', which has unsaved edits")

    assert layer.commitChanges(stopEditing=False)
    processing.run("diffgeo:linkloss", COMMON | given)
    assert [each["loss_db"] is not None for each in rows(layer)] == [True] * 8


def test_a_loaded_map_shows_what_has_replaced_its_file(user, tmp_path):
    file = tmp_path / "map.tif"
    given = COMMON | {"INPUT": own_layer([], [([TX],)], kind="Point"), "OUTPUT": str(file)}
    processing.runAndLoadResults("diffgeo:coverage", given | {"RADIUS_M": 1000})
    (layer,) = layers_of(file)
    user.look("loaded")
    processing.run("diffgeo:coverage", given | {"RADIUS_M": 3000})
    assert layer.width() == layer.dataProvider().xSize() == gdal.Open(str(file)).RasterXSize
    assert layer.renderer().type() == "singlebandpseudocolor"
