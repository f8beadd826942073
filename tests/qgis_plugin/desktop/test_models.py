"""`itm`, `p1812` and rain and multipath fading, in the dock and in Processing."""

import processing
import pytest
from osgeo import gdal, osr
from qgis.PyQt.QtWidgets import QAbstractSpinBox, QDialog

from ...support import SAMPLE_DEM
from .test_customers import legend_entries
from .user import OUT, RX, TX, expected, own_layer, project, rows

CLEAR = (36.246, -84.210), (36.362, -84.123)
BUDGET = {"tx_height_m": 30, "tx_power_dbm": 20, "tx_gain_dbi": 38, "rx_gain_dbi": 38, "sensitivity_dbm": -70}


@pytest.mark.parametrize("model", ["itm", "p1812"])
def test_a_drawn_link_keeps_its_models_inputs(user, model):
    user.choose("method", model)
    user.enter(time_percent="10 %", surface_refractivity=330)
    user.draw()
    user.look(f"50_{model}")
    assert "Excess loss over free space: " in user.reads and f"dB ({model})" in user.reads
    user.push(user.dock.scope.show_defaults)
    user.enter(time_percent=50, location_percent=90)
    user.edit(user.links, user.link.id(), rx_height_m=25.0)
    user.press("compute")
    wanted = expected(
        user.links, user.link, method=model, time_percent=10, surface_refractivity=330, rx_height_m=25
    )
    assert user.link["loss_db"] == pytest.approx(wanted.loss_db)


def test_the_dock_leads_with_the_availability_and_plots_the_fades(user):
    user.enter(frequency_hz="18 GHz", rain_rate_mm_h=45, **BUDGET)
    user.draw(*CLEAR)
    user.dock.form.setCurrentIndex(1)
    user.look("51_weather")
    wanted = expected(user.links, user.link, 18_000, rain_rate_mm_h=45, **BUDGET)
    assert user.link["availability_percent"] == pytest.approx(wanted.availability_percent, abs=1e-9)
    assert user.reads.strip().startswith("Marginal: 99.99 % availability needs")
    assert "%. Outage: 2." in user.reads
    # Its fade margin is above 20 dB, but too small for the target availability.
    assert list(legend_entries(user.links)) == ["Marginal"]
    user.press("fades")
    (window,) = (each for each in user.dock.findChildren(QDialog) if each.isVisible())
    window.grab().save(str(OUT / "52_fades.png"))
    window.close()

    user.enter(target_availability_percent=99.9, water_vapour_g_m3=20)
    user.press("apply")
    user.press("compute")
    assert user.link["used_water_vapour_g_m3"] == 20
    assert list(legend_entries(user.links)) == ["Served"]
    user.enter(rain_rate_mm_h="", target_availability_percent="")
    user.press("apply")
    assert rows(user.links)[0]["availability_percent"] is None


def test_no_box_takes_what_it_shows_for_something_typed(user):
    assert {box.take_typed() for box in user.dock.findChildren(QAbstractSpinBox) if hasattr(box, "row")} == {
        None
    }


def test_an_edit_does_not_bring_the_docks_fading_inputs_to_a_link(user):
    user.enter(**BUDGET)
    user.draw(*CLEAR)
    user.push(user.dock.scope.show_defaults)
    user.enter(rain_rate_mm_h=45, time_percent=90)
    user.edit(user.links, user.link.id(), rx_height_m=25.0)
    (link,) = rows(user.links)
    assert link.get("gas_loss_db") is None
    assert "--time-percent" not in (link["warnings"] or "")


def test_processing_takes_a_model_and_a_raster_of_rain(user, tmp_path):
    raster = gdal.GetDriverByName("GTiff").Create(str(tmp_path / "rain.tif"), 1, 1, 1, gdal.GDT_Float32)
    raster.SetGeoTransform((-85, 1, 0, 37, 0, -1))
    raster.SetProjection(osr.SRS_WKT_WGS84_LAT_LONG)
    raster.GetRasterBand(1).Fill(45)
    del raster
    given = {"INPUT": own_layer([], [([TX, RX],)]), "DEM": str(SAMPLE_DEM), "FREQUENCY_MHZ": 11_000}
    given |= {"METHOD": 12, "CLIMATE": 3, "MDVAR": 12, "RAIN_RATE_RASTER": str(tmp_path / "rain.tif")}
    made = processing.runAndLoadResults("diffgeo:linkloss", given | {"OUTPUT": "TEMPORARY_OUTPUT"})
    layer = project.mapLayer(made["OUTPUT"])
    (link,) = layer.getFeatures()
    wanted = expected(layer, link, 11_000, method="itm", climate="desert", mdvar=12, rain_rate_mm_h=45)
    assert (link["loss_db"], link["rain_fade_db"]) == pytest.approx((wanted.loss_db, wanted.rain_fade_db))
