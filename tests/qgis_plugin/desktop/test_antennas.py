"""Sectors and patterns in the dock and in Processing."""

import shutil

import processing
import pytest
from qgis.core import QgsGeometry

from ...support import CASES, SAMPLE_DEM
from .test_sites import sites_of
from .user import RX, TX, own_layer, project, values

# RX is north-west of TX, so it is behind a narrow sector with this azimuth.
AWAY_DEG = 135


def over_isotropic_db(link, power_dbm=20):
    return link["received_dbm"] + link["total_loss_db"] - power_dbm


def test_a_drawn_link_keeps_its_sector_even_when_it_is_reversed(user):
    user.enter(tx_power_dbm=20, beamwidth_deg=60, azimuth_deg=AWAY_DEG)
    user.draw()
    assert (user.link["beamwidth_deg"], over_isotropic_db(user.link)) == (60, pytest.approx(-25))
    assert "antenna pattern: 25.0 dB" in user.reads
    user.dock.controller.show_nothing()
    user.enter(beamwidth_deg=360, azimuth_deg=0)
    user.edit(user.links, user.link.id(), tx_height_m=35)
    assert over_isotropic_db(user.link) == pytest.approx(-25)
    layer, link = user.links, user.link
    layer.beginEditCommand("Reverse")
    layer.changeGeometry(link.id(), QgsGeometry.fromPolyline(list(link.geometry().vertices())[::-1]))
    layer.endEditCommand()
    user.wait()
    assert user.link["tx_height_m"] == 10
    assert over_isotropic_db(user.link) == pytest.approx(-25)
    assert (user.link["used_rx_beamwidth_deg"], values(user.link)["used_beamwidth_deg"]) == (60, None)


def test_a_link_follows_its_sites_pattern_with_that_patterns_gain(user, tmp_path):
    project.setPresetHomePath(str(tmp_path))
    shutil.copy(CASES / "patterns/omni.msi", tmp_path)
    (tmp_path / "small.msi").write_text((tmp_path / "omni.msi").read_text().replace("GAIN 15", "GAIN 6"))
    fields = ["name:string", "power_dbm:double", "pattern:string"]
    sites = sites_of(user, ([TX], "Hill", 20.0, "omni.msi"), ([RX], "Farm", 20.0, None), fields=fields)
    user.draw()
    assert (user.link["pattern"], over_isotropic_db(user.link)) == ("omni.msi", pytest.approx(15))
    user.edit(sites, 1, pattern="small.msi")
    assert over_isotropic_db(user.link) == pytest.approx(6)
    assert user.dock.controller.result.used_tx_gain_dbi == 6
    assert not user.dock.controller.link.has_unapplied_values


def test_a_pattern_given_to_processing_is_recorded_for_the_dock(user):
    given = {"INPUT": own_layer(["tx_height_m:double"], [([TX, RX], 10.0)]), "DEM": str(SAMPLE_DEM)}
    given |= {"FREQUENCY_MHZ": 900, "TX_POWER_DBM": 20, "AZIMUTH_DEG": AWAY_DEG, "OUTPUT": "TEMPORARY_OUTPUT"}
    given |= {"PATTERN": str(CASES / "patterns/sector.ant")}
    layer = project.addMapLayer(processing.run("diffgeo:linkloss", given)["OUTPUT"])
    user.choose("link_layer", layer)
    before_db = user.link["total_loss_db"]
    user.edit(layer, user.link.id(), tx_height_m=35)
    assert user.link["total_loss_db"] < before_db
    assert over_isotropic_db(user.link) == pytest.approx(-25)


def test_a_beamwidth_typed_in_the_dock_replaces_a_links_pattern_and_keeps_its_gain(user):
    fields = ["tx_power_dbm:double", "azimuth_deg:double", "pattern:string"]
    layer = own_layer(fields, [([TX, RX], 20.0, AWAY_DEG, str(CASES / "patterns/omni.msi"))])
    user.choose("link_layer", layer)
    user.press("compute")
    layer.selectAll()
    assert over_isotropic_db(user.link) == pytest.approx(15)
    user.enter(beamwidth_deg=30)
    user.press("apply")
    # Behind a sector, 3GPP TR 36.814 gives 25 dB of loss.
    assert over_isotropic_db(user.link) == pytest.approx(15 - 25)
