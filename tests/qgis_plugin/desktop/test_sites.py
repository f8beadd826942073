"""Sites, and the links that follow them."""

import processing
import pytest
from qgis.core import QgsFeature, QgsProcessingException, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QMessageBox

from ...support import SAMPLE_DEM
from .keeping import exported, make_permanent, places_of, reshape
from .user import (
    ELSEWHERE,
    OUT,
    RX,
    TX,
    answer_file_dialog,
    canvas,
    expected,
    iface,
    own_layer,
    project,
    rows,
    values,
)

FIELDS = ["name:string", "Height (ft):double", "Freq (GHz):double", "power_dbm:double", "gain_dbi:double"]
HILL, FARM = ([TX], "Hill", 100.0, 0.9, 27.0, 12.0), ([RX], "Farm", 20.0, 5.8, 15.0, 6.0)
RADIO = {"tx_height_m": 30.48, "rx_height_m": 6.096, "tx_power_dbm": 27, "tx_gain_dbi": 12, "rx_gain_dbi": 6}
MOVED = (36.25, -84.18)


def use(user, layer, file=None):
    iface.setActiveLayer(layer)
    user.press("sites_use", file)
    return iface.activeLayer()


def sites_of(user, *features, fields=FIELDS, file=None):
    return use(user, own_layer(fields, features, file, kind="Point"))


def fid_of(layer, name):
    return next(each.id() for each in layer.getFeatures() if each["name"] == name)


def update_links(user, answer):
    """Run Update Links, press the button that contains `answer`, and return the question."""
    user.press("sites_update")
    (box,) = [each for each in user.dock.findChildren(QMessageBox) if each.isVisible()]
    text = box.text()
    box.grab().save(str(OUT / "update_links.png"))
    user.push(next(each for each in box.buttons() if answer in each.text()))
    return text


def assert_link(layer, link, ends, frequency_mhz=900, **params):
    assert places_of(layer, link) == pytest.approx(ends, abs=1e-7)
    wanted = expected(layer, link, frequency_mhz, **RADIO | params)
    assert (link["loss_db"], link["received_dbm"]) == pytest.approx((wanted.loss_db, wanted.received_dbm))


@pytest.fixture
def sites(user):
    """A site layer, with a link from Hill to Farm."""
    layer = sites_of(user, HILL, FARM)
    user.draw()
    return layer


def test_a_link_takes_the_sites_that_it_is_drawn_from(user):
    sites_of(user, HILL, FARM)
    assert "'Height (ft)', in ft above ground" in user.messages
    user.press("draw")
    user.click((TX[0] + 0.001, TX[1]))
    user.move(RX)
    assert user.dock.controller.result.used_tx_height_m == pytest.approx(30.48)
    user.click(RX)
    assert_link(user.links, user.link, TX + RX)
    assert (user.link["tx_name"], user.link["rx_name"]) == ("Hill", "Farm")
    assert "Hill to Farm" in user.reads
    assert user.settings.params.tx_height_m == 10


def test_moving_a_site_moves_its_links_and_one_undo_takes_it_back(user, sites):
    user.draw(ELSEWHERE, TX)
    layer = user.links
    layer.commitChanges()
    before = rows(layer)
    iface.setActiveLayer(sites)
    sites.startEditing()
    iface.actionVertexToolActiveLayer().trigger()
    canvas.snappingUtils().locatorForLayer(sites).init()
    user.move(TX)
    user.click(TX)
    user.click(MOVED)
    place = places_of(sites, sites.getFeature(1))
    assert place == pytest.approx(MOVED, abs=1e-3)
    outward, inward = sorted(layer.getFeatures(), key=lambda each: each["tx_name"] != "Hill")
    assert_link(layer, outward, place + RX)
    assert places_of(layer, inward)[2:] == pytest.approx(place, abs=1e-7)
    assert "2 links of 'Links' followed 'Hill'. To revert this, undo in 'Mine'" in user.messages
    user.look("sites_moved")
    after = rows(layer)
    user.undo(sites)
    assert rows(layer) == before
    assert not layer.isModified()
    user.redo(sites)
    assert rows(layer) == after
    sites.rollBack()
    user.wait()
    assert rows(layer) == before


def test_editing_a_site_changes_only_that_of_its_links(user, sites):
    layer = user.links
    user.edit(sites, 1, **{"Height (ft)": 200.0, "name": "Top", "Freq (GHz)": 0.45})
    assert_link(layer, user.link, TX + RX, 450, tx_height_m=60.96)
    assert user.link["tx_name"] == "Top"
    # The transmitter decides the frequency and the power.
    user.edit(sites, 2, **{"Freq (GHz)": 0.45})
    user.edit(sites, 2, **{"Freq (GHz)": 2.0, "power_dbm": 0.0, "gain_dbi": 9.0})
    assert_link(layer, user.link, TX + RX, 450, tx_height_m=60.96, rx_gain_dbi=9)
    user.edit(layer, user.link.id(), rx_height_m=25)
    user.edit(sites, 2, **{"Height (ft)": 30.0})
    assert user.link["rx_height_m"] == 25
    assert "1 kept a value of its own" in user.messages


def test_undo_brings_back_what_a_link_had_where_its_site_had_nothing(user):
    sites = sites_of(user, ([TX], "Hill", None), fields=FIELDS[:2])
    user.draw()
    before = rows(user.links)
    user.edit(sites, 1, **{"Height (ft)": 100.0})
    assert user.link["used_tx_height_m"] == pytest.approx(30.48)
    user.undo(sites)
    assert rows(user.links) == before


def test_undoing_only_the_links_is_told_and_can_be_finished(user, sites):
    before = rows(user.links)
    reshape(user, sites, 1, MOVED)
    user.undo(user.links)
    assert "Undo in the site layer too" in user.messages
    user.undo(sites)
    assert rows(user.links) == before


@pytest.mark.parametrize("names", [("Hill", "Hill"), (None, None)])
def test_sites_with_one_name_or_none_keep_their_own_links(user, names):
    sites = sites_of(user, ([TX], names[0], *HILL[2:]), ([ELSEWHERE], names[1], *HILL[2:]), FARM)
    user.draw()
    user.draw(ELSEWHERE, RX)
    reshape(user, sites, 2, MOVED)
    starts = sorted(places_of(user.links, each)[:2] for each in user.links.getFeatures())
    assert starts == [pytest.approx(MOVED), pytest.approx(TX)]


@pytest.mark.parametrize("name", ["Hill", "Hill, east"])
def test_two_radios_on_one_tower_keep_their_own_links(user, name):
    sites = sites_of(user, HILL, ([TX], name, 50.0, 2.4, 20.0, 3.0), FARM)
    user.draw()
    sites.selectByIds([2])
    user.draw()
    user.edit(sites, 2, power_dbm=11.0)
    assert {(each["frequency_mhz"], each["tx_power_dbm"]) for each in rows(user.links)} == {
        (900, 27),
        (2400, 11),
    }


def test_a_copy_of_a_site_takes_no_link_away(user, sites):
    sites.startEditing()
    copy = QgsFeature(sites.getFeature(1))
    sites.addFeature(copy)
    user.wait()
    reshape(user, sites, copy.id(), MOVED)
    assert_link(user.links, user.link, TX + RX)


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_the_tie_survives_new_files_new_ids_and_a_reopened_project(user, tmp_path, suffix):
    sites = sites_of(
        user,
        ([ELSEWHERE], "Gone", *HILL[2:]),
        HILL,
        FARM,
        fields=["name:string", "Mast (ft):double", *FIELDS[2:]],
    )
    user.draw()
    sites.startEditing()
    sites.deleteFeature(1)
    make_permanent(user, sites, tmp_path / f"sites{suffix}")
    make_permanent(user, user.links, tmp_path / f"links{suffix}")
    assert sites.featureCount() == 2
    assert project.write(str(tmp_path / "plan.qgz"))
    sites_id = sites.id()
    user.close_project()
    assert iface.addProject(str(tmp_path / "plan.qgz"))
    user.wait()
    assert "ends are not at their sites" not in user.messages
    sites = project.mapLayer(sites_id)
    reshape(user, sites, fid_of(sites, "Hill"), MOVED)
    user.edit(sites, fid_of(sites, "Farm"), gain_dbi=8.0)
    assert places_of(user.links, user.link) == pytest.approx(MOVED + RX, abs=1e-7)
    wanted = expected(user.links, user.link, 900, **RADIO | {"rx_gain_dbi": 8})
    assert user.link["received_dbm"[: 10 if suffix == ".shp" else None]] == pytest.approx(wanted.received_dbm)


def test_links_that_were_not_saved_with_their_site_are_found_again(user, tmp_path):
    sites = sites_of(user, HILL, FARM, file=tmp_path / "sites.gpkg")
    user.press("new_geopackage", tmp_path / "links.gpkg")
    user.draw()
    user.links.commitChanges()
    reshape(user, sites, 1, MOVED)
    user.edit(sites, 1, power_dbm=30.0)
    sites.commitChanges()
    assert project.write(str(tmp_path / "plan.qgz"))
    user.close_project()
    assert iface.addProject(str(tmp_path / "plan.qgz"))
    user.wait()
    assert "ends are not at their sites: 1" in user.messages
    update_links(user, "Use")
    assert_link(user.links, user.link, MOVED + RX, tx_power_dbm=30)


def test_an_end_that_is_moved_leaves_its_site_and_takes_another(user):
    sites = sites_of(user, HILL, FARM, ([ELSEWHERE], "Barn", 50.0, None, None, 2.0))
    user.draw()
    layer = user.links
    reshape(user, layer, user.link.id(), TX, MOVED)
    assert values(user.link)["rx_name"] is None
    assert "no longer ends at 'Farm'" in user.messages
    reshape(user, sites, 2, (36.2, -84.2))
    assert_link(layer, user.link, TX + MOVED)
    reshape(user, layer, user.link.id(), TX, ELSEWHERE)
    assert user.link["rx_name"] == "Barn"
    assert_link(layer, user.link, TX + ELSEWHERE, rx_height_m=15.24, rx_gain_dbi=2)


def test_a_reversed_link_has_the_other_sites_power_and_still_follows(user, sites):
    reshape(user, user.links, user.link.id(), RX, TX)
    reshape(user, sites, 1, MOVED)
    assert (user.link["tx_name"], user.link["rx_name"]) == ("Farm", "Hill")
    turned = {"tx_height_m": 6.096, "rx_height_m": 30.48, "tx_gain_dbi": 6, "rx_gain_dbi": 12}
    assert_link(user.links, user.link, RX + MOVED, tx_power_dbm=15, **turned)


@pytest.mark.parametrize("is_released", [False, True])
def test_other_points_are_no_sites(user, is_released):
    points = own_layer(["height_m:double"], [([TX], 10.0)], kind="Point")
    if is_released:
        use(user, points)
        user.press("sites_release")
    user.draw()
    reshape(user, user.links, user.link.id(), TX, RX)
    before = rows(user.links)
    user.edit(points, 1, height_m=80.0)
    reshape(user, points, 1, MOVED)
    assert rows(user.links) == before


def test_a_site_that_cannot_be_read_is_named(user):
    sites = sites_of(
        user, ([TX], "Hill", "tall"), ([RX], "Farm", "20 ft"), fields=["name:string", "height:string"]
    )
    user.draw()
    assert "Correct the values of 'Hill' first" in user.messages
    assert user.links is None
    user.edit(sites, 1, height="461 masl")
    user.draw()
    assert user.link["tx_height_amsl_m"] == 461
    user.edit(sites, 1, height="25 m")
    assert (user.link["used_tx_height_m"], values(user.link)["tx_height_amsl_m"]) == (25, None)


def paste(user, *texts):
    """Enter each text in the Add Sites dialog, and return the dialog's label each time."""
    said = []

    def answer():
        dialog = QApplication.activeModalWidget()
        said.append(dialog.labelText())
        dialog.setTextValue(texts[len(said) - 1])
        dialog.grab().save(str(OUT / f"sites_dialog_{len(said)}.png"))
        if len(said) < len(texts):
            QTimer.singleShot(300, answer)
        dialog.accept()

    QTimer.singleShot(200, answer)
    user.press("sites_type")
    return said


def test_sites_are_typed_or_pasted(user):
    said = paste(user, "36.265, -84.14, 30", "Hill, 36°15'54\"N 84°08'24\"W\n36,325; -84,217")
    assert "Line 1" in said[1]
    sites = iface.activeLayer()
    paste(user, "Name\tLat\tLon\theight_m\nBarn\t36.3\t-84.3\t22.5")
    placed = {values(each)["name"]: places_of(sites, each) for each in sites.getFeatures()}
    assert placed == {"Hill": pytest.approx(TX), None: pytest.approx(RX), "Barn": ELSEWHERE}
    user.draw(ELSEWHERE, TX)
    assert user.link["tx_height_m"] == 22.5
    # Feet do not go into a column of metres.
    paste(user, "name,lat,lon,height_ft\nMill,36.2,-84.2,100")
    assert iface.activeLayer() is not sites
    user.draw((36.2, -84.2), TX)
    assert sorted(each["tx_height_m"] for each in rows(user.links)) == pytest.approx([22.5, 30.48])


def loaded_csv(name):
    uri = f"{(SAMPLE_DEM.parent / name).as_uri()}?xField=lon&yField=lat&crs=EPSG:4326"
    return project.addMapLayer(QgsVectorLayer(uri, name[:-4], "delimitedtext"))


def test_a_csv_becomes_sites_whose_coordinates_can_be_edited(user, tmp_path):
    def answer_both():
        QTimer.singleShot(500, lambda: answer_file_dialog(tmp_path / "plan.gpkg"))
        answer_file_dialog(SAMPLE_DEM.parent / "towers.csv")

    QTimer.singleShot(200, answer_both)
    user.press("sites_file")
    towers = iface.activeLayer()
    gap = fid_of(towers, "Gap")
    user.draw((36.3358, -84.24), RX)
    user.edit(towers, gap, lat=36.34, height_m=22.5)
    assert (
        places_of(towers, towers.getFeature(gap)) == places_of(user.links, user.link)[:2] == (36.34, -84.24)
    )
    assert user.link["used_tx_height_m"] == 22.5
    reshape(user, towers, gap, MOVED)
    assert (towers.getFeature(gap)["lat"], towers.getFeature(gap)["lon"]) == MOVED


def margins_of_the_others(links):
    return [each["margin_db"] for each in links.getFeatures() if each["tx_name"] != "Gap"]


@pytest.mark.parametrize("algorithm", ["qualify", "pairs"])
def test_from_two_csv_files_to_a_saved_project_with_a_moved_tower(user, tmp_path, algorithm):
    towers, customers = (
        use(user, loaded_csv(each), tmp_path / f"{each}.gpkg") for each in ("towers.csv", "customers.csv")
    )
    given = {"INPUT": towers, "TARGETS": customers, "WITHIN_M": 20_000, "DEM": str(SAMPLE_DEM)}
    output = {"qualify": "LINKS", "pairs": "OUTPUT"}[algorithm]
    given |= {"OUTPUT": str(tmp_path / "best.gpkg"), output: str(tmp_path / "links.gpkg")}
    processing.runAndLoadResults(f"diffgeo:{algorithm}", given)
    (links,) = [each for each in project.mapLayers().values() if "links.gpkg" in each.source()]
    user.choose("link_layer", links)
    if algorithm == "pairs":
        user.press("compute")
    others = margins_of_the_others(links)
    assert 0 < len(others) < links.featureCount()
    reshape(user, towers, fid_of(towers, "Gap"), (36.33, -84.25))
    user.edit(towers, fid_of(towers, "Gap"), height_m=41.5)
    assert margins_of_the_others(links) == others
    user.look(f"sites_{algorithm}")
    assert towers.commitChanges()
    assert links.commitChanges(), links.commitErrors()
    assert project.write(str(tmp_path / "plan.qgz"))
    user.close_project()
    assert iface.addProject(str(tmp_path / "plan.qgz"))
    user.wait()
    for link in (each for each in user.links.getFeatures() if each["tx_name"] == "Gap"):
        assert places_of(user.links, link)[:2] == (link["tx_lat"], link["tx_lon"]) == (36.33, -84.25)
        radio = {name: link[name] for name in ("rx_height_m", "rx_gain_dbi", "sensitivity_dbm")}
        wanted = expected(user.links, link, 5785, tx_height_m=41.5, tx_power_dbm=19, tx_gain_dbi=17, **radio)
        assert link["margin_db"] == pytest.approx(wanted.margin_db)
    exported(user.links, OUT / f"made_by_{algorithm}.gpkg")


def test_paired_links_follow_points_that_were_never_marked(user):
    fields = ["id:integer", "height:string"]
    points = own_layer(fields, [([TX], 1, "100 ft"), ([RX], 2, "20 ft")], kind="Point")
    made = processing.run("diffgeo:pairs", {"INPUT": points, "OUTPUT": "TEMPORARY_OUTPUT"})["OUTPUT"]
    user.choose("link_layer", project.addMapLayer(made))
    reshape(user, points, 2, MOVED)
    user.press("compute")
    user.edit(points, 1, height="50 ft")
    assert places_of(made, user.link) == pytest.approx(TX + MOVED)
    assert (user.link["tx_height"], user.link["used_tx_height_m"]) == ("50 ft", pytest.approx(15.24))


def test_a_typed_power_stays_at_its_end_in_a_reversal(user, sites):
    user.edit(user.links, user.link.id(), tx_power_dbm=10.0)
    for ends, powers_dbm in (((RX, TX), (15, 10)), ((TX, RX), (10, 15))):
        reshape(user, user.links, user.link.id(), *ends)
        assert (user.link["used_tx_power_dbm"], user.link["used_return_power_dbm"]) == powers_dbm
    assert_link(user.links, user.link, TX + RX, tx_power_dbm=10)


def test_a_reversed_pair_stays_with_sites_whose_names_are_under_other_headers(user):
    towers = sites_of(user, HILL, fields=["Site Name:string", *FIELDS[1:]])
    homes = sites_of(user, ([RX], "Farm", 6.0), fields=["Customer:string", "height_m:double"])
    given = {"INPUT": towers, "TARGETS": homes, "WITHIN_M": 20_000, "DEM": str(SAMPLE_DEM)}
    made = processing.runAndLoadResults(
        "diffgeo:qualify", given | dict.fromkeys(("OUTPUT", "LINKS"), "TEMPORARY_OUTPUT")
    )
    user.choose("link_layer", project.mapLayer(made["LINKS"]))
    reshape(user, user.links, user.link.id(), RX, TX)
    user.edit(towers, 1, **{"Height (ft)": 200.0})
    assert (user.link["used_tx_height_m"], user.link["used_rx_height_m"]) == pytest.approx((6, 60.96))
    user.links.selectAll()
    user.wait()
    assert "Farm to Hill" in user.reads


@pytest.mark.parametrize("is_saved", [False, True])
def test_links_without_their_sites_new_values_are_reported_on_opening(user, tmp_path, is_saved):
    sites = sites_of(user, HILL, FARM, file=tmp_path / "sites.gpkg")
    user.press("new_geopackage", tmp_path / "links.gpkg")
    user.draw()
    user.links.commitChanges()
    user.edit(sites, 1, power_dbm=10.0)
    sites.commitChanges()
    user.links.commitChanges() if is_saved else user.links.rollBack()
    assert project.write(str(tmp_path / "plan.qgz"))
    user.close_project()
    assert iface.addProject(str(tmp_path / "plan.qgz"))
    user.wait()
    assert ("whose values differ from their sites: 1" in user.messages) != is_saved


@pytest.mark.parametrize("edited", ["links", "served", "towers"])
def test_running_again_protects_what_the_user_saved_in_an_output(user, tmp_path, edited):
    towers, homes = sites_of(user, HILL), sites_of(user, FARM)
    files = {"OUTPUT": str(tmp_path / "served.gpkg"), "LINKS": str(tmp_path / "links.gpkg")}
    given = {"INPUT": towers, "TARGETS": homes, "WITHIN_M": 20_000, "DEM": str(SAMPLE_DEM)} | files
    processing.runAndLoadResults("diffgeo:qualify", dict(given))
    served, links = (
        next(each for each in project.mapLayers().values() if file in each.source())
        for file in files.values()
    )
    column = "rx_Height (ft)" if edited == "links" else "Height (ft)"
    user.edit({"links": links, "served": served, "towers": towers}[edited], 1, **{column: 200.0})
    for layer in (towers, served, links):
        layer.commitChanges()
    if edited == "towers":
        processing.run("diffgeo:qualify", given)
    else:
        with pytest.raises(QgsProcessingException, match="your saved edits in that layer would be lost"):
            processing.run("diffgeo:qualify", given)
    if edited == "served":
        assert rows(served)[0][column] == 200
    else:
        assert 60.96 in [round(rows(links)[0][f"used_{end}_height_m"], 2) for end in ("tx", "rx")]


def test_a_map_names_its_receivers(user, sites):
    user.press("coverage")
    assert "receivers at 6.096 m with 6 dBi" in user.messages
    assert any("to receivers at 6.096 m with 6 dBi" in each.name() for each in project.mapLayers().values())


def test_a_typed_power_survives_a_reversal_to_a_site_without_a_power(user):
    sites_of(user, HILL, (*FARM[:4], None, 6.0))
    user.draw()
    user.edit(user.links, user.link.id(), tx_power_dbm=10.0)
    for ends in ((RX, TX), (TX, RX)):
        reshape(user, user.links, user.link.id(), *ends)
    assert user.link["used_tx_power_dbm"] == 10


def test_a_link_follows_cells_that_are_emptied(user, tmp_path):
    file = tmp_path / "sector.msi"
    cuts = (
        f"{cut} 360\n" + "".join(f"{deg} 0\n" for deg in range(360)) for cut in ("HORIZONTAL", "VERTICAL")
    )
    file.write_text("GAIN 18 dBi\n" + "".join(cuts))
    fields = ["name:string", "power_dbm:double", "pattern:string", "CPE height:double"]
    towers = sites_of(user, ([TX], "Hill", 27.0, str(file), 6.0), fields=fields)
    assert "'CPE height'" in user.messages
    homes = sites_of(user, ([RX], "Farm", 20.0), fields=["name:string", "height_m:double"])
    user.draw()
    assert (user.link["used_tx_gain_dbi"], user.link["used_rx_height_m"]) == (18, 20)
    user.edit(towers, 1, **{"CPE height": 7.0})
    assert user.link["used_rx_height_m"] == 20
    user.edit(towers, 1, pattern=None)
    user.edit(homes, 1, height_m=None)
    wanted = expected(user.links, user.link, tx_power_dbm=27, rx_height_m=7)
    assert user.link["received_dbm"] == pytest.approx(wanted.received_dbm)


def test_a_customers_cell_that_could_not_be_read_and_is_emptied_gives_way_to_the_towers(user):
    towers = sites_of(user, ([TX], "Hill", 7.0), fields=["name:string", "CPE height:double"])
    homes = sites_of(user, ([RX], "Farm", "TBD"), fields=["name:string", "height_m:string"])
    pairs = processing.run("diffgeo:pairs", {"INPUT": towers, "TARGETS": homes, "OUTPUT": "TEMPORARY_OUTPUT"})
    user.choose("link_layer", project.addMapLayer(pairs["OUTPUT"]))
    user.press("compute")
    assert "TBD" in user.link["error"]
    for text, height_m in ((None, 7), ("6", 6), ("TBD", None), (None, 7)):
        user.edit(homes, 1, height_m=text)
        assert height_m is None or user.link["used_rx_height_m"] == height_m
