"""A link keeps all that it was computed with."""

import processing
import pytest
from qgis.core import QgsFeatureRequest, QgsVectorLayer

from ...support import SAMPLE_DEM
from .keeping import exported
from .user import ELSEWHERE, OUT, RX, TX, expected, iface, own_layer, project, rows, values

TYPED = {
    "frequency_hz": 100,
    "tx_power_dbm": 27,
    "rx_gain_dbi": 6,
    "sensitivity_dbm": -95,
    "sea_fraction": 40,
}
PARAMS = {"tx_power_dbm": 27, "rx_gain_dbi": 6, "sensitivity_dbm": -95, "sea_fraction": 0.4}
PARAMS |= {"polarization": "vertical", "dem_error_m": 3}
COMMON = {"DEM": str(SAMPLE_DEM), "OUTPUT": "TEMPORARY_OUTPUT"}


def set_defaults(user, polarization, method="delta-bullington", **typed):
    user.dock.controller.show_nothing()
    user.enter(**typed)
    user.choose("polarization", polarization)
    user.choose("method", method)


def made_by(user, way):
    set_defaults(user, "vertical", dem_error_m=3, **TYPED)
    if way == "drawing":
        user.draw()
        return user.links
    layer = own_layer(["tx_height_m:double"], [([TX, RX], 10.0)])
    if way == "compute":
        user.choose("link_layer", layer)
        user.press("compute")
        return layer
    given = {"FREQUENCY_MHZ": 100, "POLARIZATION": 1, "HEADLINE_ONLY": way == "headline"}
    given |= {name.upper(): value for name, value in PARAMS.items() if name != "polarization"}
    return project.addMapLayer(
        processing.run("diffgeo:linkloss", COMMON | given | {"INPUT": layer})["OUTPUT"]
    )


@pytest.mark.parametrize("way", ["drawing", "compute", "processing", "headline"])
def test_an_edit_changes_only_what_was_edited(user, way):
    layer = made_by(user, way)
    others = {"frequency_hz": 900, "tx_power_dbm": 10, "rx_gain_dbi": 0, "sensitivity_dbm": -70}
    set_defaults(user, "horizontal", "deygout", sea_fraction=0, dem_error_m=0, rx_height_m=50, **others)
    fid = next(layer.getFeatures()).id()
    # A link keeps its stored values while it fails.
    user.edit(layer, fid, tx_height_m=-3)
    user.edit(layer, fid, tx_height_m=35)
    link = layer.getFeature(fid)
    wanted = expected(layer, link, 100, tx_height_m=35, **PARAMS)
    for name in ("loss_db", "margin_db", "loss_p95_db", "used_polarization", "used_sea_fraction", "method"):
        assert link[name] == pytest.approx(getattr(wanted, name)), name
    layer.selectAll()
    user.wait()
    assert user.dock.controller.result.margin_db == pytest.approx(wanted.margin_db)
    assert "Press Refresh" not in user.reads
    # Another test recomputes this file on the command line, without options.
    exported(layer, OUT / f"made_by_{way}.gpkg")


def test_a_link_without_a_budget_does_not_get_the_docks(user):
    user.draw()
    set_defaults(user, "horizontal", tx_power_dbm=20, dem_error_m=4)
    user.edit(user.links, user.link.id(), rx_height_m=20)
    assert not {"received_dbm", "loss_p95_db"} & values(user.link).keys()
    user.press("compute")
    assert user.link["received_dbm"] == pytest.approx(20 - user.link["total_loss_db"])


def test_apply_makes_only_the_changed_value_the_links_own(user):
    layer = own_layer([], [([TX, RX],)])
    user.choose("link_layer", layer)
    user.press("compute")
    layer.selectAll()
    user.enter(tx_height_m=44)
    user.press("apply")
    assert [values(user.link)[name] for name in ("tx_height_m", "frequency_mhz")] == [44, None]


def test_a_column_of_whole_numbers_does_not_round_a_value(user):
    user.choose("link_layer", own_layer(["Freq (GHz):integer"], []))
    user.draw()
    assert "cannot store 2.4" in user.messages
    assert not rows(user.links)


def test_compute_layer_and_processing_keep_a_links_own_method(user):
    layer = own_layer([], [([TX, RX],), ([TX, ELSEWHERE],)])
    user.choose("link_layer", layer)
    user.press("compute")
    user.edit(layer, 1, method="knife-edge")
    user.choose("method", "deygout")
    user.draw(RX, ELSEWHERE)
    set_defaults(user, "horizontal", "bullington")
    user.press("compute")
    assert layer.commitChanges()
    assert [each["method"] for each in rows(layer)] == ["knife-edge", "bullington", "deygout"]
    again = processing.run("diffgeo:linkloss", COMMON | {"INPUT": layer, "FREQUENCY_MHZ": 2400, "METHOD": 0})
    assert [each["method"] for each in rows(again["OUTPUT"])] == ["knife-edge", "delta-bullington", "deygout"]
    for each in layer.getFeatures():
        assert each["loss_db"] == pytest.approx(expected(layer, each, method=each["method"]).loss_db)


def as_first_released(layer):
    """Return a copy that records only the frequency, the antenna heights and the k-factor."""
    old = project.addMapLayer(layer.materialize(QgsFeatureRequest()))
    kept = ("used_frequency_mhz", "used_tx_height_m", "used_rx_height_m", "used_k_factor")
    names = old.fields().names()
    gone = [name for name in names if name.startswith(("used_", "tx_power")) and name not in kept]
    old.dataProvider().deleteAttributes(list(map(names.index, [*gone, "own_method"])))
    old.updateFields()
    return old


def test_an_older_layer_keeps_its_method_and_says_what_is_missing(user):
    set_defaults(user, "horizontal", "deygout", tx_power_dbm=27)
    user.draw()
    old = as_first_released(user.links)
    set_defaults(user, "horizontal")
    for given, wanted in (({}, "deygout"), ({"METHOD": 0}, "delta-bullington")):
        output = processing.run("diffgeo:linkloss", COMMON | given | {"INPUT": old})["OUTPUT"]
        assert rows(output)[0]["method"] == wanted
    user.choose("link_layer", old)
    user.edit(old, user.link.id(), tx_height_m=20)
    assert "does not record all" in user.messages
    old.rollBack()
    user.press("compute_reset")
    user.press("compute")
    assert user.link["method"] == "deygout"


def test_the_dock_says_when_only_the_margin_differs(user):
    user.enter(tx_power_dbm=27, sensitivity_dbm=-95)
    user.draw()
    user.edit(user.links, user.link.id(), margin_db=18.0)
    assert "This link's stored fade margin is 18.0 dB" in user.reads


def stored_by_options(user):
    """Return two links whose link budget, and the second link's height, are only in the recorded columns."""
    layer = own_layer(["tx_height_m:double"], [([TX, RX], 30.0), ([TX, RX], None)])
    given = {
        "FREQUENCY_MHZ": 1200,
        "TX_HEIGHT": 60,
        "RX_HEIGHT": 25,
        "TX_POWER_DBM": 30,
        "SENSITIVITY_DBM": -90,
    }
    made = project.addMapLayer(
        processing.run("diffgeo:linkloss", COMMON | given | {"INPUT": layer})["OUTPUT"]
    )
    user.choose("link_layer", made)
    return made


def margins_db(layer):
    return [each["margin_db"] for each in rows(layer)]


def fresh_margins_db(layer, frequency_mhz=1200, **changes):
    link, params = next(layer.getFeatures()), {"rx_height_m": 25, "tx_power_dbm": 30, "sensitivity_dbm": -90}
    results = (
        expected(layer, link, frequency_mhz, tx_height_m=each, **params | changes) for each in (30, 60)
    )
    return pytest.approx([each.margin_db for each in results])


def test_a_stored_link_is_the_same_everywhere_with_no_options(user):
    layer = stored_by_options(user)
    again = processing.run("diffgeo:linkloss", COMMON | {"INPUT": layer})["OUTPUT"]
    assert margins_db(again) == fresh_margins_db(layer)
    user.press("compute")
    assert margins_db(layer) == fresh_margins_db(layer)
    assert "replaced" not in user.messages


def test_one_parameter_changes_only_its_input_even_at_the_default(user):
    layer = stored_by_options(user)
    again = processing.run("diffgeo:linkloss", COMMON | {"INPUT": layer, "RX_HEIGHT": 10})["OUTPUT"]
    assert margins_db(again) == fresh_margins_db(layer, rx_height_m=10)


def test_compute_layer_takes_only_the_boxes_that_were_set(user, tmp_path):
    user.enter(rx_height_m=12)
    user.enter(rx_height_m=10)
    # The project remembers that the box was set.
    assert project.write(str(tmp_path / "a.qgz"))
    user.close_project()
    assert iface.addProject(str(tmp_path / "a.qgz"))
    user.wait()
    layer = stored_by_options(user)
    user.press("compute")
    assert margins_db(layer) == fresh_margins_db(layer, rx_height_m=10)
    assert "replaced the recorded receiver's antenna height" in user.messages
    user.undo(layer)
    user.press("compute_reset")
    user.press("compute")
    assert margins_db(layer) == fresh_margins_db(layer)


@pytest.mark.parametrize("output", ["TEMPORARY_OUTPUT", "again.gpkg"])
def test_processing_takes_a_link_that_is_not_saved_yet(user, tmp_path, output):
    user.press("new_geopackage", tmp_path / "links.gpkg")
    user.draw()
    target = output if output.isupper() else str(tmp_path / output)
    made = processing.run("diffgeo:linkloss", COMMON | {"INPUT": user.links, "OUTPUT": target})["OUTPUT"]
    (again,) = rows(made if output.isupper() else QgsVectorLayer(made))
    assert again["loss_db"] == pytest.approx(user.link["loss_db"])


def test_a_link_keeps_its_recorded_gains_while_it_has_no_power(user):
    layer = made_by(user, "processing")
    user.choose("link_layer", layer)
    layer.selectAll()
    before_db = user.link["margin_db"]
    for power_dbm, margin_db in (("", None), (30, pytest.approx(before_db + 3))):
        user.enter(tx_power_dbm=power_dbm)
        user.press("apply")
        assert values(user.link)["margin_db"] == margin_db


def test_a_link_that_fails_in_compute_layer_has_the_docks_values_once_it_is_fixed(user):
    layer = own_layer(["tx_height_m:double"], [([TX, RX], 35.0), ([TX, RX], -3.0)])
    set_defaults(user, "vertical", **TYPED)
    user.choose("link_layer", layer)
    user.press("compute")
    set_defaults(user, "horizontal", frequency_hz=900, rx_gain_dbi=0)
    user.edit(layer, 2, tx_height_m=35)
    first, second = rows(layer)
    assert second["margin_db"] == pytest.approx(first["margin_db"])


def test_a_sites_cell_that_cannot_be_read_fails_its_pair_in_processing(user):
    towers = own_layer(["CPE height (m):double"], [([TX], 7.0)], kind="Point")
    homes = own_layer(["height_m:string"], [([RX], each) for each in ("TBD", "20", None)], kind="Point")
    pairs = processing.run("diffgeo:pairs", {"INPUT": towers, "TARGETS": homes, "OUTPUT": "TEMPORARY_OUTPUT"})
    given = COMMON | {"INPUT": pairs["OUTPUT"], "FREQUENCY_MHZ": 900}
    failed, *others = rows(processing.run("diffgeo:linkloss", given)["OUTPUT"])
    assert "TBD" in failed["error"]
    assert [each["used_rx_height_m"] for each in others] == [20, 7]


def test_a_text_column_named_fid_is_kept_in_a_geopackage(user, tmp_path):
    given = {"INPUT": own_layer(["fid:string"], [([TX, RX], "A7")]), "FREQUENCY_MHZ": 900}
    made = processing.run("diffgeo:linkloss", COMMON | given | {"OUTPUT": str(tmp_path / "out.gpkg")})
    assert rows(QgsVectorLayer(made["OUTPUT"]))[0]["fid_input"] == "A7"
