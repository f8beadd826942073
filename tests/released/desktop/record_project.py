"""Run by `record.py`, inside QGIS."""

import shutil

from qgis.core import QgsRasterLayer

from ...qgis_plugin.desktop.user import ELSEWHERE, OUT, RX, project
from ...support import SAMPLE_DEM
from .offer import offer


def test_record(new_user):
    user, folder = new_user, OUT / "recorded"
    folder.mkdir()
    (folder / "processing.txt").write_text("\n".join(offer()) + "\n")
    project.addMapLayer(QgsRasterLayer(str(shutil.copy(SAMPLE_DEM, folder)), "Terrain", "gdal"))
    user.wait()
    user.press("new_geopackage", folder / "drawn.gpkg")
    user.enter(frequency_hz=433.92, tx_height_m=22.5, rx_height_m=7, k_factor="2/3", tx_power_dbm=27)
    user.enter(tx_gain_dbi=6, rx_gain_dbi=3, tx_feeder_loss_db=1.5, rx_feeder_loss_db=0.5)
    user.enter(sensitivity_dbm=-110, sea_fraction=10, step_m=40, max_void_m=500, clutter_m=2)
    user.enter(coverage_radius_m=6, clearance_f1=0.8, max_loss_db=12, dem_error_length_m=200)
    user.choose("method", "deygout")
    user.choose("polarization", "vertical")
    user.choose("raised", "the receiver's mast")
    user.draw()
    user.enter(frequency_hz=868)
    user.draw(ELSEWHERE, RX)
    assert user.links.commitChanges()
    assert project.write(str(folder / "project.qgz"))
    (folder / SAMPLE_DEM.name).unlink()
