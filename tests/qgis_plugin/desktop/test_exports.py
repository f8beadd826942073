"""The dock's save dialogs."""

import shutil

import pytest
from qgis.core import QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QFileDialog

from ...support import SAMPLE_DEM
from .user import answer_file_dialog, project


def save_over(user, command, file):
    """Export to an existing file, as if the user had agreed to replace it."""

    def answer():
        QApplication.activeModalWidget().setOption(QFileDialog.Option.DontConfirmOverwrite)
        answer_file_dialog(file)

    QTimer.singleShot(200, answer)
    user.press(command)


@pytest.mark.parametrize("command", ["export_plot", "export_report", "export_profile", "new_geopackage"])
@pytest.mark.parametrize("is_linked", [False, True])
def test_the_dem_is_not_overwritten(user, tmp_path, command, is_linked):
    file = named = shutil.copy(SAMPLE_DEM, tmp_path / "dem.tif")
    user.choose("dem_layer", project.addMapLayer(QgsRasterLayer(str(file), "Heights")))
    user.draw()
    if is_linked:
        ending = {"export_plot": "png", "export_report": "html", "export_profile": "csv"}.get(command, "gpkg")
        (named := tmp_path / f"other.{ending}").symlink_to(file)
    save_over(user, command, named)
    assert file.read_bytes() == SAMPLE_DEM.read_bytes()
    assert named.name in user.messages
    assert "Wrote" not in user.messages


@pytest.mark.parametrize("provider", ["ogr", "delimitedtext"])
def test_a_layer_in_use_is_not_overwritten_and_another_file_is(user, tmp_path, provider):
    towers, old = tmp_path / "my towers.csv", tmp_path / "old.csv"
    for file in (towers, old):
        file.write_text("lat,lon\n36.3,-84.3\n")
    source = str(towers) if provider == "ogr" else f"{towers.as_uri()}?xField=lon&yField=lat"
    assert project.addMapLayer(QgsVectorLayer(source, "Towers", provider)).featureCount() == 1
    user.draw()
    save_over(user, "export_profile", towers)
    assert "is the layer 'Towers', and its contents would be lost" in user.messages
    assert towers.read_text() == "lat,lon\n36.3,-84.3\n"
    save_over(user, "export_profile", old)
    assert old.read_text().startswith("distance_m")


@pytest.mark.parametrize(("command", "name"), [("export_report", "link.html"), ("export_plot", "link.png")])
def test_a_full_wave_export_leaves_the_window_free_and_can_be_cancelled(user, tmp_path, command, name):
    user.enter(frequency_hz=450)
    user.choose("method", "full-wave")
    user.draw()
    QTimer.singleShot(200, lambda: answer_file_dialog(tmp_path / name))
    user.dock.commands[command].trigger()
    (task,) = user.plugin.session.tasks.running
    task.cancel()
    user.wait()
    assert list(tmp_path.iterdir()) == []
    user.press(command, tmp_path / name)
    assert (tmp_path / name).stat().st_size > 50_000
