"""Processing's dialogs start with the dock's values. Scripts do not get those values."""

import processing
import pytest
from qgis.core import QgsProcessingException, QgsProcessingFeedback, QgsRasterLayer

from ...support import SAMPLE_DEM
from .user import OUT, RX, TX, expected, own_layer, project, rows


def starts_with(algorithm, layer):
    dialog = processing.createAlgorithmDialog(algorithm, {"INPUT": layer})
    dialog.show()
    values = dialog.createProcessingParameters()
    dialog.grab().save(str(OUT / f"33_{algorithm.partition(':')[2]}.png"))
    dialog.close()
    return values


def test_a_dialog_run_as_it_opens_gives_what_the_dock_does(user):
    links = own_layer([], [([TX, RX],)])
    user.enter(frequency_hz="5.8GHz", tx_height_m="100ft", rx_height_m="461 masl", k_factor="2/3")
    user.enter(eirp_dbm=50, rx_gain_dbi=23, sensitivity_dbm=-80, coverage_radius_m=4, relay_height_m=25)
    user.choose("method", "deygout")
    (link,) = rows(processing.run("diffgeo:linkloss", starts_with("diffgeo:linkloss", links))["OUTPUT"])
    radio = {"tx_height_m": 30.48, "rx_height_amsl_m": 461, "k_factor": 2 / 3, "method": "deygout"}
    wanted = expected(links, next(links.getFeatures()), 5800, **radio)
    assert link["margin_db"] == pytest.approx(50 + 23 + 80 - wanted.total_loss_db)
    assert starts_with("diffgeo:coverage", own_layer([], [([TX],)], kind="Point"))["RADIUS_M"] == 4000
    relay = starts_with("diffgeo:relay", links)
    assert (relay["RADIUS_M"], relay["RELAY_HEIGHT"]) == (0, 25)


def test_a_dialog_starts_with_all_of_the_terrain(user):
    links = own_layer([], [([TX, RX],)])
    tile, gone = (project.addMapLayer(QgsRasterLayer(str(SAMPLE_DEM), name)).id() for name in ("A", "B"))
    user.plugin.session.update(dem_tiles=f"{tile} {gone}", dem_folder=str(SAMPLE_DEM.parent))
    project.removeMapLayer(gone)
    user.enter(clutter_m=8, step_m=25)
    values = starts_with("diffgeo:profiles", links)
    names = "DEM", "DEM_TILES", "DEM_FOLDER", "CLUTTER_M", "STEP_M"
    assert [values[name] for name in names] == [
        user.settings.dem_layer,
        [str(SAMPLE_DEM)],
        str(SAMPLE_DEM.parent),
        8,
        25,
    ]


def test_a_script_gets_nothing_from_the_dock(user):
    user.enter(frequency_hz=5800, tx_height_m=99, tx_power_dbm=30, clutter_m=20)
    user.choose("method", "deygout")
    links = own_layer([], [([TX, RX],)])
    given = {"INPUT": links, "FREQUENCY_MHZ": 900, "OUTPUT": "memory:"}
    feedback = QgsProcessingFeedback()
    with pytest.raises(QgsProcessingException):
        processing.run("diffgeo:linkloss", given, feedback=feedback)
    assert "No terrain is chosen" in feedback.textLog()
    (link,) = rows(processing.run("diffgeo:linkloss", given | {"DEM": str(SAMPLE_DEM)})["OUTPUT"])
    assert link["loss_db"] == pytest.approx(expected(links, next(links.getFeatures()), 900).loss_db)
    assert link.get("received_dbm") is None
