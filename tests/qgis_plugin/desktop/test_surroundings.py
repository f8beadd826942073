"""Low antennas in the dock, in layers and in Processing."""

import processing
import pytest

from ...support import ROOT, SAMPLE_DEM
from .keeping import reshape
from .test_customers import NEW, Log
from .test_sites import sites_of
from .user import RX, TX, expected, rows, values

HANDSET = {"tx_height_m": 150, "rx_height_m": 1.5, "tx_power_dbm": 50, "sensitivity_dbm": -120}
FIELDS = "loss_db", "terminal_loss_db", "total_loss_db", "likely_high_db", "planning_margin_db"


def assert_link(user, **params):
    wanted = expected(user.links, user.link, **params)
    assert [values(user.link)[name] for name in FIELDS] == pytest.approx(
        [getattr(wanted, name) for name in FIELDS]
    )


def test_surroundings_are_chosen_changed_reversed_and_removed(user, tmp_path):
    user.press("new_geopackage", tmp_path / "links.gpkg")
    user.enter(**HANDSET)
    user.draw()
    assert "To reduce it, set 'Rx surroundings'" in user.reads
    bare_db = user.link["total_loss_db"]
    for kind in ("urban", "rural"):
        user.choose("rx_surroundings", kind)
        user.press("apply")
        assert_link(user, **HANDSET, rx_surroundings=kind)
    assert "The surroundings add" in user.reads
    user.look("70_surroundings")
    total_db, places = user.link["total_loss_db"], user.link.geometry().asPolyline()
    reshape(user, user.links, user.link.id(), *[(each.y(), each.x()) for each in places][::-1])
    assert (user.link["used_tx_surroundings"], user.link["used_rx_surroundings"]) == ("rural", "none")
    assert user.link["total_loss_db"] == pytest.approx(total_db, abs=0.01)
    user.choose("tx_surroundings", "none")
    user.press("apply")
    assert user.link["total_loss_db"] == pytest.approx(bare_db, abs=0.01)
    assert not values(user.link)["terminal_loss_db"]


def test_a_site_s_surroundings_take_precedence_over_the_dock_s_and_a_cell_can_remove_them(user):
    sites_of(
        user, ([TX], "Hill", None), ([RX], "Meter", "urban"), fields=["name:string", "surroundin:string"]
    )
    user.enter(**HANDSET)
    user.choose("rx_surroundings", "rural")
    user.draw()
    user.press("compute")
    assert user.link["used_rx_surroundings"] == "urban"
    user.edit(user.links, user.link.id(), rx_surroundings="none")
    assert user.link["total_loss_db"] == pytest.approx(
        expected(user.links, user.link, **HANDSET).total_loss_db
    )


def test_a_reversed_sector_takes_its_aim_with_it(user):
    user.enter(**HANDSET, beamwidth_deg=65, azimuth_deg=160, electrical_tilt_deg=8)
    user.draw()
    loss_db, places = user.link["pattern_loss_db"], user.link.geometry().asPolyline()
    reshape(user, user.links, user.link.id(), *[(each.y(), each.x()) for each in places][::-1])
    now = values(user.link)
    assert (now["azimuth_deg"], now["electrical_tilt_deg"]) == (None, None)
    assert (now["rx_azimuth_deg"], now["rx_electrical_tilt_deg"]) == (160, 8)
    assert now["pattern_loss_db"] == pytest.approx(loss_db, abs=0.01)


def test_a_range_test_of_two_gateways_names_its_surroundings():
    given = {
        "INPUT": str(ROOT / "sample_dem/range_test.csv"),
        "SITES": str(ROOT / "sample_dem/gateways.csv"),
        "DEM": str(SAMPLE_DEM),
        **{"FREQUENCY_MHZ": 868, "RX_HEIGHT": 1.5, "TX_POWER_DBM": 20, "OUTPUT": NEW},
    }
    log = Log()
    # The sample was generated with suburban surroundings.
    assert "suburban" in processing.run("diffgeo:compare", given, feedback=log)["RECOMMENDED"]
    assert "clutter 10 m: bias" in log.text
    again = processing.run("diffgeo:compare", given | {"RX_SURROUNDINGS": 3, "ONLY": "gateway=Gap"})
    assert again["BIAS_DB"] == pytest.approx(0, abs=1)
    assert {row["gateway"] for row in rows(again["OUTPUT"]) if row["residual_db"] is not None} == {"Gap"}
