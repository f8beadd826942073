"""The releases' models, projects and files, in the real window."""

import pytest
from qgis.core import QgsRasterLayer, QgsVectorLayer

from ...qgis_plugin.desktop.user import iface, project, rows
from ...support import SAMPLE_DEM
from ..promise import RELEASES, breaks, copy_of
from .offer import offer

# What record_project.py typed into the dock.
TYPED = {
    **{"frequency_hz": 868, "tx_height_m": 22.5, "rx_height_m": 7, "tx_power_dbm": 27, "tx_gain_dbi": 6},
    **{"rx_gain_dbi": 3, "tx_feeder_loss_db": 1.5, "rx_feeder_loss_db": 0.5, "sensitivity_dbm": -110},
    **{"sea_fraction": 10, "step_m": 40, "max_void_m": 500, "clutter_m": 2, "coverage_radius_m": 6},
    **{"clearance_f1": 0.8, "max_loss_db": 12, "dem_error_length_m": 200},
}
CHOSEN = {
    "k_factor": "2/3",
    "method": "deygout",
    "polarization": "vertical",
    "raised": "the receiver's mast",
}


@pytest.fixture(
    params=[each for each in RELEASES if (each / "project.qgz").exists()], ids=lambda folder: folder.name
)
def stored(request, tmp_path):
    return copy_of(request.param, tmp_path)


def test_processing_offers_all_that_it_did(new_user, stored):
    assert breaks((stored / "processing.txt").read_text("utf-8").splitlines(), list(offer())) == []


def assert_computed_alike(user, layer, names):
    before = rows(layer)
    user.press("compute")
    assert "Links computed" in user.messages
    for old, new in zip(before, rows(layer), strict=True):
        assert [new[name] for name in names] == pytest.approx([old[name] for name in names], abs=0.01)


def test_the_project_opens_with_its_settings_and_links(new_user, stored):
    user, widgets = new_user, new_user.dock.form.widgets
    assert iface.addProject(str(stored / "project.qgz"))
    user.wait()
    assert {name: widgets[name].value() for name in TYPED} == TYPED
    assert {name: widgets[name].currentText() for name in CHOSEN} == CHOSEN
    assert widgets["dem_layer"].currentLayer().name() == "Terrain"
    assert user.links.renderer().classAttribute() == "path_type"
    assert [each["frequency_mhz"] for each in rows(user.links)] == [433.92, 868]
    assert not project.isDirty()

    user.links.selectByIds([2])
    user.wait()
    assert f"{rows(user.links)[1]['loss_db']:.1f} dB (deygout)" in user.reads
    assert "press Compute Layer" not in user.reads
    user.links.removeSelection()
    assert_computed_alike(user, user.links, ["loss_db", "loss_delta_bullington_db", "used_k_factor"])


@pytest.mark.parametrize("name", ["links.gpkg", "links.shp"])
def test_a_link_layer_is_computed_again_from_its_own_columns(new_user, stored, name):
    project.addMapLayer(QgsRasterLayer(str(stored / SAMPLE_DEM.name), "Terrain", "gdal"))
    layer = project.addMapLayer(QgsVectorLayer(str(stored / name), "Stored", "ogr"))
    new_user.choose("link_layer", layer)
    assert_computed_alike(new_user, layer, ["id", "loss_db", "margin_db"])


@pytest.mark.parametrize(("name", "bands", "shown"), [("coverage.tif", 6, 4), ("relay.tif", 4, 1)])
def test_a_map_opens_in_its_style(new_user, stored, name, bands, shown):
    layer = project.addMapLayer(QgsRasterLayer(str(stored / name), "Stored", "gdal"))
    new_user.wait()
    assert (layer.bandCount(), layer.renderer().usesBands()) == (bands, [shown])
    assert layer.renderer().type() == "singlebandpseudocolor"
    assert not new_user.plugin.session.has_terrain
