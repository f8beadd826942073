import processing
import pytest
from qgis.core import QgsProcessingFeedback, QgsRasterLayer
from qgis.PyQt.QtWidgets import QDialog, QTextBrowser

from ...support import SAMPLE_DEM
from ..desktop.user import OUT, TX, expected, own_layer

WAY_OUT = "python3-matplotlib"


def test_the_dock_works_and_its_exports_say_what_to_install(user):
    with pytest.raises(ImportError):
        import matplotlib  # noqa: F401
    user.enter(frequency_hz=100)
    user.choose("method", "full-wave")
    user.draw()
    assert user.link["loss_db"] == pytest.approx(
        expected(user.links, user.link, 100, method="full-wave").loss_db
    )
    assert user.dock.panel.plot.field is not None
    for command in ("export_plot", "export_report"):
        user.plugin.session.iface.messageBar().clearWidgets()
        user.press(command)
        assert WAY_OUT in user.messages
    user.look("bare_dock")


def test_a_sweep_and_the_trade_off_come_as_tables(user):
    user.draw()
    for command in ("trade_off", "sweep_rx-height"):
        user.press(command)
        (window,) = [each for each in user.dock.findChildren(QDialog) if each.isVisible()]
        window.grab().save(str(OUT / f"bare_{command}.png"))
        text = window.findChild(QTextBrowser).toPlainText()
        window.close()
        assert WAY_OUT in text
    assert f"{expected(user.links, user.link, rx_height_m=100).loss_db:.1f}" in text


def test_a_failed_kmz_does_not_lose_the_raster(user, tmp_path):
    feedback = QgsProcessingFeedback()
    given = {"INPUT": own_layer([], [([TX],)], kind="Point"), "DEM": str(SAMPLE_DEM), "RADIUS_M": 1000}
    given |= {"FREQUENCY_MHZ": 900, "OUTPUT": str(tmp_path / "map.tif"), "KMZ": str(tmp_path / "map.kmz")}
    made = processing.run("diffgeo:coverage", given, feedback=feedback)
    assert QgsRasterLayer(made["OUTPUT"]).isValid()
    assert made["KMZ"] is None
    assert WAY_OUT in feedback.textLog()
