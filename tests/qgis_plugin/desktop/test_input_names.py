"""The names that messages use for inputs, and the warnings for terrain options that are ignored."""

import numpy as np
import processing
import pytest
from qgis.core import QgsApplication, QgsProcessingException, QgsRasterLayer
from qgis.PyQt.QtCore import QTimer

from ...messages import NOT_IN_QGIS, ids_in_messages
from ...support import SAMPLE_DEM, north_up, write_raster
from .test_customers import Log
from .user import RX, TX, answer_file_dialog, own_layer, project, rows


@pytest.fixture
def trees(tmp_path):
    return str(
        write_raster(tmp_path / "trees.tif", np.full((50, 50), 12.5, "float32"), north_up(-84.5, 36.5, 0.01))
    )


def profiles(log=None, **more):
    job = {"INPUT": own_layer([], [([TX, RX],)]), "DEM": str(SAMPLE_DEM), "FREQUENCY_MHZ": 900}
    job |= {"OUTPUT": "TEMPORARY_OUTPUT", "SAMPLES": "TEMPORARY_OUTPUT"}
    return processing.run("diffgeo:profiles", job | more, feedback=log)


def test_every_id_has_a_name(user):
    from diffgeo_qgis.input_names import algorithm_names

    algorithms = QgsApplication.processingRegistry().providerById("diffgeo").algorithms()
    names = [
        algorithm_names({each.name(): each.description() for each in algorithm.parameterDefinitions()})
        for algorithm in algorithms
    ]
    ids = ids_in_messages() - NOT_IN_QGIS
    assert "resolution_m" in ids
    assert [each for each in ids if not any(name(each) for name in names)] == []


@pytest.mark.parametrize(("command", "file"), [("export_report", "a.html"), ("export_plot", "a.svg")])
def test_exports_use_the_docks_labels(user, tmp_path, command, file):
    user.enter(frequency_hz="18GHz", tx_power_dbm=20, sensitivity_dbm=-70)
    user.draw()
    assert "'Rain rate'" in user.link["warnings"]
    assert "DEM: 'jacksboro.tif'" in user.reads
    QTimer.singleShot(200, lambda: answer_file_dialog(tmp_path / file))
    user.press(command)
    text = (tmp_path / file).read_text("utf-8")
    assert "Rain rate" in text
    assert "`" not in text
    assert "rain-rate" not in text


def test_the_dock_warns_of_clutter_that_is_now_ignored(user, trees):
    user.enter(clutter_m=3)
    user.choose("clutter_layer", project.addMapLayer(QgsRasterLayer(trees, "Trees")))
    assert "'Clutter' is ignored, because 'Clutter raster' is also set" in user.messages


def test_processing_warns_of_clutter_that_is_ignored_and_lists_the_files(user, trees):
    log = Log()
    samples = profiles(log, CLUTTER=trees, CLUTTER_M=3)["SAMPLES"]
    assert max(each["clutter_m"] for each in rows(samples)) == pytest.approx(12.5)
    assert "'Clutter' is ignored, because 'Clutter raster' is also set" in log.text
    assert "DEM: 'jacksboro.tif'" in log.text
    assert "'trees.tif', as heights" in log.text
    with pytest.raises(QgsProcessingException, match="Give only one"):
        profiles(CLUTTER_M=3, LAND_COVER=[trees])
