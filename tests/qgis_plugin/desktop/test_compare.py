import math

import processing
import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer

from ...support import ROOT, SAMPLE_DEM
from .test_customers import NEW, Log, legend_entries
from .user import canvas, own_layer, project, rows

MERCATOR_X = 6_378_137 * math.radians(-84.24)
MERCATOR_Y = 6_378_137 * math.asinh(math.tan(math.radians(36.3358)))
DRIVE = {
    "INPUT": str(ROOT / "sample_dem/drive_test.csv"),
    "TX": "-84.24,36.3358 [EPSG:4326]",
    "DEM": str(SAMPLE_DEM),
    **{"FREQUENCY_MHZ": 450, "TX_HEIGHT": 24, "RX_HEIGHT": 2, "EIRP_DBM": 50},
    "OUTPUT": NEW,
}


def test_a_drive_test_gives_its_loss_back_and_a_styled_layer(user, tmp_path):
    log = Log()
    found = processing.runAndLoadResults(
        "diffgeo:compare", DRIVE | {"PLOT": str(tmp_path / "a.png")}, feedback=log
    )
    # These are the values that the sample was generated with.
    assert (found["SUGGESTED_EXTRA_LOSS_DB"], found["SPREAD_DB"]) == pytest.approx((7, 5), abs=1)
    assert (found["COUNT"], found["FAILED"]) == (300, 0)
    assert "too weak to receive" in log.text and "deygout: bias" in log.text and "--" not in log.text
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    layer = project.mapLayer(found["OUTPUT"])
    for row, entry in zip(rows(layer), legend_entries(layer), strict=True):
        assert ("weaker" in entry) == (row["residual_db"] < -3)
    # A point is not a link. The dock does not show it, and an edit does not change its results.
    before = rows(layer)[0]["residual_db"]
    layer.selectByIds([1])
    layer.startEditing()
    user.edit(layer, 1, lat="36.345")
    assert rows(layer)[0]["residual_db"] == before
    assert not user.messages
    layer.rollBack()
    layer.removeSelection()
    canvas.zoomToFullExtent()
    user.look("residuals")


def test_an_edited_link_keeps_no_stale_residual(user):
    links = own_layer(
        ["Path loss:double", "tx_height_m:double"], [([(36.297, -84.228), (36.23, -84.155)], 150, 24)]
    )
    found = processing.runAndLoadResults("diffgeo:compare", DRIVE | {"INPUT": links, "TX": None})
    layer = project.mapLayer(found["OUTPUT"])
    layer.startEditing()
    user.edit(layer, 1, tx_height_m=60)
    (row,) = rows(layer)
    assert (row["used_tx_height_m"], row["residual_db"]) == (60, None)


def test_the_suggestion_removes_the_bias_through_a_shapefile_and_a_projected_transmitter(tmp_path):
    file = str(tmp_path / "a.shp")
    first = processing.run("diffgeo:compare", DRIVE | {"OUTPUT": file})
    # The same position, from the closed form of the spherical Mercator projection.
    again = {
        "TX": f"{MERCATOR_X},{MERCATOR_Y} [EPSG:3857]",
        "EXTRA_LOSS_DB": first["SUGGESTED_EXTRA_LOSS_DB"],
    }
    second = processing.run("diffgeo:compare", DRIVE | again | {"INPUT": file, "OUTPUT": None})
    assert second["BIAS_DB"] == pytest.approx(0, abs=1e-4)
    assert "resid_db" in QgsVectorLayer(file).fields().names()


def test_links_need_no_transmitter_and_points_do():
    links = own_layer(["Path loss:double"], [([(36.297, -84.228), (36.23, -84.155)], 150)])
    log = Log()
    found = processing.run("diffgeo:compare", DRIVE | {"INPUT": links, "TX": None}, feedback=log)
    (row,) = rows(found["OUTPUT"])
    assert found["BIAS_DB"] == pytest.approx(row["total_loss_db"] - 150)
    assert "Too few points" in log.text
    with pytest.raises(QgsProcessingException, match="with 'Transmitter'"):
        processing.run("diffgeo:compare", DRIVE | {"TX": None})
