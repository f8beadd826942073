"""A full workflow in Zion's valley. `valley_check.py` compares each step with the command line."""

import json
import shutil

import pytest
from osgeo import gdal
from qgis.core import QgsVectorFileWriter

from ...support import reference
from ..valley import write_valley
from .keeping import reshape
from .network import (
    add_raster,
    add_site,
    assert_marked,
    by_name,
    id_of,
    in_one_step,
    marked,
    named,
    plan,
    reopen,
    save_edits,
    set_all,
)
from .test_planning import offer, pick
from .user import OUT, canvas, iface, project, rows, values

RESULTS = ("homes", "Best links", "Coverage")
OF_CUSTOMERS = RESULTS[:2]


def leave_for_the_command_line(user, step):
    """Export the current inputs, and each result that is not marked as out of date."""
    folder = OUT / "valley" / step
    folder.mkdir(parents=True)
    for name in {"towers", "homes"} | ({"Best links", "Links"} - marked()):
        for layer in project.mapLayersByName(name):
            options = QgsVectorFileWriter.SaveVectorOptions()
            options.driverName = "GPKG"
            options.attributes = [
                each for each in layer.attributeList() if each not in layer.primaryKeyAttributes()
            ]
            file = str(folder / f"{name}.gpkg")
            QgsVectorFileWriter.writeAsVectorFormatV3(layer, file, project.transformContext(), options)
    shutil.copy(named("Coverage").source(), folder / "coverage.tif")
    shutil.copy(user.plugin.session.layer("dem_layer").source(), folder / "dem.tif")
    (folder / "marked.json").write_text(json.dumps(sorted(marked())))


def check(user, step, *stale):
    """Assert that these results are marked, and that one Refresh recomputes them in the same layers."""
    assert_marked(user, *stale)
    leave_for_the_command_line(user, f"{step} before")
    layers = set(project.mapLayers())
    user.press("refresh")
    assert_marked(user)
    assert set(project.mapLayers()) == layers
    leave_for_the_command_line(user, f"{step} after")


def test_every_result_is_correct_or_marked(new_user, tmp_path):
    user, srtm = new_user, reference("land-cover/zion_srtm.tif")
    iface.mainWindow().setGeometry(0, 0, 1366, 768)
    add_raster(srtm, "SRTM")
    user.wait()
    # A backhaul's values, which the network must not get.
    user.enter(frequency_hz="11 GHz", tx_power_dbm=20, tx_gain_dbi=35, rx_gain_dbi=35, sensitivity_dbm=-70)
    boxes = {"customer_gain_dbi": 23, "customer_sensitivity_dbm": -80, "customer_power_dbm": 20}
    towers, homes = plan(user, *write_valley(tmp_path), tmp_path, coverage_radius_m=8, **boxes)
    canvas.setExtent(homes.extent().scaled(1.15))
    canvas.refresh()
    user.look("30_valley")
    served = sum(each["verdict"] == "served" for each in rows(homes))
    assert 15 < served < 55
    assert f"{served} served" in user.reads
    assert [each.name() for each in project.layerTreeRoot().layerOrder()][2:] == [
        "Best links",
        "Coverage",
        "SRTM",
    ]
    check(user, "planned")

    set_all(user, towers, "frequency_mhz", 3650.0)
    user.look("31_out_of_date")
    check(user, "frequency", *RESULTS)

    assert "Mesa NE" in by_name(named("Best links"), "tx_name")
    in_one_step(user, towers, lambda: towers.deleteFeature(id_of(towers, "Mesa NE")))
    check(user, "sector", *RESULTS)
    assert "Mesa NE" not in by_name(named("Best links"), "tx_name")

    add_site(user, homes, (37.165, -113.03), name="New", height_m=5.0)
    check(user, "home", *OF_CUSTOMERS)
    assert "New" in by_name(named("Best links"), "rx_name")

    blocked = [
        each for each in rows(homes) if each["verdict"] == "unserved" and each["path_type"] == "obstructed"
    ]
    home = min(blocked, key=lambda each: each["min_rx_height_m"])
    named("Best links").selectByIds([id_of(named("Best links"), home["name"], "rx_name")])
    user.wait()
    pick(user, offer(user), "rx")
    raised = by_name(homes)[home["name"]]
    assert raised["height_m"] >= home["min_rx_height_m"] > home["height_m"]
    assert (raised["path_type"], raised["verdict"]) == ("clear", "served")
    check(user, "height")

    user.press("new_geopackage", tmp_path / "Links.gpkg")
    user.draw((37.18, -113.09), (37.147, -113.033))
    backhaul = values(user.link)
    assert [backhaul[f"used_{name}"] for name in ("frequency_mhz", "tx_gain_dbi", "rx_gain_dbi")] == [
        11_000,
        35,
        35,
    ]
    user.press("sites_update")
    assert values(user.link) == backhaul
    reshape(user, towers, id_of(towers, "Grafton E"), (37.181, -113.091))
    assert by_name(towers)["Grafton W"]["lat"] == pytest.approx(37.181)
    assert (user.link["used_frequency_mhz"], user.link["distance_m"] > backhaul["distance_m"]) == (
        11_000,
        True,
    )
    check(user, "backhaul", *RESULTS)

    gdal.Warp(str(tmp_path / "coarse.tif"), str(srtm), width=300, height=300, resampleAlg="average")
    user.choose("dem_layer", add_raster(tmp_path / "coarse.tif", "Coarse"))
    assert_marked(user, *RESULTS, "Links")
    save_edits(user)
    reopen(user, tmp_path / "valley.qgz")
    check(user, "terrain", *RESULTS, "Links")

    save_edits(user)
    reopen(user, tmp_path / "valley.qgz")
    assert (user.settings.customer_gain_dbi, user.dock.form.widgets["towers_layer"].currentText()) == (
        23,
        "towers",
    )
    check(user, "reopened")
