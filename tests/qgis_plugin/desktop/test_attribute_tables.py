"""Which columns an attribute table shows, and in what order."""

import processing
from qgis.gui import QgsAttributeForm, QgsGui

from .test_customers import NEW, SAMPLE
from .user import project

MAIN = ["verdict", "margin_db", "planning_margin_db", "loss_db", "total_loss_db"]


def shown(layer):
    return [each.name for each in layer.attributeTableConfig().columns() if not each.hidden]


def test_names_verdicts_and_margins_come_first(user):
    made = processing.runAndLoadResults("diffgeo:qualify", SAMPLE | {"LINKS": NEW})
    customers, links = (project.mapLayer(made[name]) for name in ("OUTPUT", "LINKS"))
    assert shown(customers)[:7] == ["name", "best_site", *MAIN]
    assert shown(links)[:7] == ["tx_name", "rx_name", *MAIN]
    for layer in (customers, links):
        names = layer.fields().names()
        assert set(names) - set(shown(layer)) == {name for name in names if name.startswith("used_")}
    assert customers.fields().names()[:3] == ["name", "lat", "lon"]


def test_later_results_take_their_places_and_the_users_order_stays(user):
    user.draw()
    layer = user.links
    assert shown(layer)[:5] == ["name", "tx_name", "rx_name", "loss_db", "total_loss_db"]
    table = layer.attributeTableConfig()
    columns = sorted(table.columns(), key=lambda each: each.name != "clearance_m")
    for column in columns:
        column.hidden = {"used_k_factor": False, "path_type": True}.get(column.name, column.hidden)
    table.setColumns(columns)
    layer.setAttributeTableConfig(table)
    before = shown(layer)

    user.enter(tx_power_dbm=27, sensitivity_dbm=-80)
    user.press("apply")
    assert shown(layer)[:9] == ["clearance_m", "name", "tx_name", "rx_name", *MAIN]
    assert [name for name in shown(layer) if name in before] == before
    assert {"path_type", "used_tx_power_dbm"} <= set(layer.fields().names()) - set(shown(layer))


def test_a_list_of_choices_keeps_a_value_that_is_not_in_the_list(user):
    user.draw()
    layer = user.links
    user.edit(layer, user.link.id(), polarization="V", own_method=None)
    assert QgsGui.editorWidgetRegistry().findBest(layer, "polarization").type() == "ValueMap"
    form = QgsAttributeForm(layer, user.link)
    form.changeAttribute("name", "Hop")
    assert form.save()
    form.deleteLater()
    user.wait()
    assert (user.link["name"], user.link["polarization"], user.link["used_polarization"]) == (
        "Hop",
        "V",
        "vertical",
    )
    assert not user.link["own_method"]
