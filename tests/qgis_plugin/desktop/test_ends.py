"""Reversing a link, and editing its coordinates."""

import processing
import pytest
from qgis.PyQt.QtWidgets import QAction

from ...support import SAMPLE_DEM
from .keeping import places_of, reshape
from .user import ELSEWHERE, RX, TX, canvas, expected, iface, own_layer, project, rows, values


@pytest.mark.parametrize("saved", [False, True])
def test_reverse_line_leaves_each_antenna_at_its_site(user, saved):
    user.enter(tx_height_m=60, rx_height_m=5, tx_power_dbm=20, tx_gain_dbi=17, rx_feeder_loss_db=2)
    user.draw()
    layer = user.links
    if saved:
        layer.commitChanges(False)
    before, ends = rows(layer), places_of(layer, user.link)
    iface.setActiveLayer(layer)
    iface.mainWindow().findChild(QAction, "mActionReverseLine").trigger()
    canvas.snappingUtils().locatorForLayer(layer).init()
    user.click(((TX[0] + RX[0]) / 2, (TX[1] + RX[1]) / 2))
    link = user.link
    assert places_of(layer, link) == (*ends[2:], *ends[:2])
    assert [link[name] for name in ("tx_height_m", "rx_height_m", "rx_gain_dbi")] == [5, 60, 17]
    assert [link[name] for name in ("tx_gain_dbi", "tx_feeder_loss_db", "tx_power_dbm")] == [0, 2, 20]
    # A path's loss is the same both ways.
    assert link["received_dbm"] == pytest.approx(before[0]["received_dbm"], abs=0.01)
    user.undo(layer)
    assert rows(layer) == before
    user.redo(layer)
    assert user.link["tx_height_m"] == 5


def test_reversing_converts_between_the_ends_columns(user):
    fields = ["Site A:string", "Site B:string", "Mast A (ft):double", "valid_from:string", "valid_to:string"]
    layer = own_layer(fields, [([TX, RX], "Hill", "Farm", 100.0, "May", "June")])
    user.choose("link_layer", layer)
    user.enter(rx_height_m=6.096)
    user.press("compute")
    reshape(user, layer, user.link.id(), RX, TX)
    user.press("compute")
    assert user.link.attributes()[:5] == ["Farm", "Hill", pytest.approx(20), "May", "June"]
    wanted = expected(layer, user.link, tx_height_m=6.096, rx_height_m=30.48)
    assert user.link["loss_db"] == pytest.approx(wanted.loss_db)


def output_of(user, tmp_path, header, row):
    (tmp_path / "a.csv").write_text(f"{header}\n{row}\n")
    given = {"INPUT": str(tmp_path / "a.csv"), "DEM": str(SAMPLE_DEM), "FREQUENCY_MHZ": 2400}
    given |= {"OUTPUT": "TEMPORARY_OUTPUT", "COLUMNS_CRS": "EPSG:32616" if "east" in header else None}
    user.choose("link_layer", project.addMapLayer(processing.run("diffgeo:linkloss", given)["OUTPUT"]))
    return user.links


def test_coordinates_and_the_line_follow_each_other(user, tmp_path):
    layer = output_of(user, tmp_path, "tx_lat,tx_lon,rx_lat,rx_lon", ",".join(map(str, TX + RX)))
    before = rows(layer)
    user.edit(layer, 1, tx_lat="36°18'N")
    assert places_of(layer, user.link) == pytest.approx((36.3, TX[1], *RX))
    assert user.link["loss_db"] == pytest.approx(expected(layer, user.link).loss_db)
    user.undo(layer)
    assert (rows(layer), places_of(layer, user.link)) == (before, TX + RX)
    reshape(user, layer, 1, TX, ELSEWHERE)
    assert tuple(map(float, user.link.attributes()[:4])) == TX + ELSEWHERE
    reshape(user, layer, 1, ELSEWHERE, TX)
    assert tuple(map(float, user.link.attributes()[:4])) == ELSEWHERE + TX
    user.edit(layer, 1, rx_lat="96")
    assert "The feature was not moved. Latitude 96 is outside" in user.messages
    assert (float(user.link["rx_lat"]), places_of(layer, user.link)) == (TX[0], ELSEWHERE + TX)


def test_coordinates_in_other_spellings_follow_too(user, tmp_path):
    header = "tx_lat_deg,tx_lat_min,tx_lon (W),rx coordinates"
    layer = output_of(user, tmp_path, header, '36,15,84.14,"36.325, -84.217"')
    user.edit(layer, 1, tx_lat_min="18")
    assert places_of(layer, user.link) == pytest.approx((36.3, -84.14, *RX))
    reshape(user, layer, 1, (TX[0], -84.15), ELSEWHERE)
    assert list(values(user.link).values())[:4] == ["36.265", None, "84.15", "36.3, -84.3"]


def test_eastings_that_move_nothing_give_a_message(user, tmp_path):
    header = "tx_easting,tx_northing,rx_easting,rx_northing"
    layer = output_of(user, tmp_path, header, "749000,4020000,755000,4014000")
    ends = places_of(layer, user.link)
    user.edit(layer, 1, tx_easting="750000")
    assert "The feature was not moved. The columns are not in degrees" in user.messages
    assert places_of(layer, user.link) == ends
