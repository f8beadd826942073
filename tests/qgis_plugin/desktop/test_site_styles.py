"""How towers, homes and best links look on the map."""

import math

import processing
import pytest
from diffgeo_qgis.layers.customer_style import style_customers, style_uncomputed_customers
from diffgeo_qgis.layers.site_style import has_default_site_style
from diffgeo_qgis.layers.styles import style_best_links
from diffgeo_qgis.layers.tower_style import style_towers
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsExpression,
    QgsExpressionContextUtils,
    QgsFeature,
    QgsGeometry,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsPointXY,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor, QTextDocumentFragment
from qgis.PyQt.QtTest import QTest

from .test_customers import NEW, SAMPLE, legend_entries
from .user import WGS84, canvas, converted, iface, own_layer, project, rows

HILL = (36.3, -84.2)
SECTOR = ["name:string", "Bearing:string", "Beamwidth (deg):string"]


def drawn(layer, centre=HILL, width_m=40_000, crs="EPSG:32616", rotation_deg=0):
    """A map of one layer on red, 600 pixels wide and high, with 10 pixels to a millimetre."""
    settings, crs = QgsMapSettings(), QgsCoordinateReferenceSystem(crs)
    middle, width = (
        converted(QgsPointXY(*centre[::-1]), WGS84, crs),
        width_m / (1e5 if crs.isGeographic() else 1),
    )
    settings.setDestinationCrs(crs)
    settings.setOutputSize(QSize(600, 600))
    settings.setOutputDpi(254)
    settings.setExtent(QgsRectangle.fromCenterAndSize(middle, width, width))
    settings.setRotation(rotation_deg)
    settings.setBackgroundColor(QColor("red"))
    settings.setLayers([layer])
    context = project.createExpressionContext()
    context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job.renderedImage()


def labels(user, layer):
    """Return a layer's labels on the canvas."""
    while user.plugin.site_labels.is_pending:
        QTest.qWait(20)
    user.look("site_styles")
    found = canvas.labelingResults().labelsWithinRect(canvas.extent())
    return sorted(each.labelText for each in found if each.layerID == layer.id())


def headings(user, layer):
    return [each for each in labels(user, layer) if "homes" in each]


def tip(layer, fid):
    context = layer.createExpressionContext()
    context.setFeature(layer.getFeature(fid))
    html = QgsExpression.replaceExpressionText(layer.mapTipTemplate(), context)
    return QTextDocumentFragment.fromHtml(html).toPlainText().splitlines()


def legend(layer):
    model = iface.layerTreeView().layerTreeModel()
    QTest.qWait(400)
    return [each.data(0) for each in model.layerLegendNodes(project.layerTreeRoot().findLayer(layer))]


def best_towers(output="OUTPUT", **more):
    made = processing.runAndLoadResults("diffgeo:qualify", SAMPLE | {output: NEW} | more)
    return project.mapLayer(made[output])


@pytest.mark.parametrize(
    ("layer_crs", "map_crs", "rotation_deg"),
    [("EPSG:4326", "EPSG:32616", 0), ("EPSG:32616", "EPSG:3857", 70), ("EPSG:3857", "EPSG:32616", -45)],
)
def test_a_sector_has_a_wedge_and_an_omni_has_none(new_user, layer_crs, map_crs, rotation_deg):
    cells = [("120°", "60"), ("300", "omni"), ("300", "360"), (None, "90")]
    towers = own_layer(SECTOR, [([HILL], None, *each) for each in cells], kind="Point", crs=layer_crs)
    style_towers(towers)
    image = drawn(towers, crs=map_crs, rotation_deg=rotation_deg)

    def is_covered(azimuth_deg):
        # 5 mm from the tower. In the UTM zone, true north is 1.7° from the grid's.
        angle = math.radians(azimuth_deg + rotation_deg)
        return (
            image.pixelColor(round(300 + 50 * math.sin(angle)), round(300 - 50 * math.cos(angle))).green() > 0
        )

    assert list(filter(is_covered, range(0, 360, 20))) == [100, 120, 140]


def test_a_tower_has_one_label_for_all_its_sectors(user):
    names = [
        ["Gap N", "Gap SE", "Gap SW"],
        ["Old Mill-1", "Old Mill-2"],
        ["AP1", "AP2"],
        ["Farm", "Farm"],
        ["North", "Northwest"],
        ["Ridge 7"],
    ]
    sectors = [
        ([(36.3, -84.34 + 0.05 * at)], name, "0", "90") for at, some in enumerate(names) for name in some
    ]
    towers = own_layer(SECTOR, sectors, kind="Point")
    style_towers(towers)
    assert labels(user, towers) == ["AP", "Farm", "Gap", "North, Northwest", "Old Mill", "Ridge 7"]
    assert tip(towers, 2) == ["Gap SE", "Sector: 90° wide, azimuth 0°"]
    towers.startEditing()
    towers.deleteFeatures([1, 2])
    assert "Gap SW" in labels(user, towers)


def test_the_heading_and_the_legend_follow_the_rows(user):
    homes = best_towers()
    served = [each.id() for each in homes.getFeatures() if each["verdict"] == "served"]
    assert headings(user, homes) == [f"{len(served)} of 30 homes served"]
    assert f"Served [{len(served)}]" in legend(homes)

    user.edit(homes, served[0], verdict="clear")
    new = QgsFeature(homes.fields())
    new.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(*HILL[::-1])))
    homes.addFeature(new)
    user.wait()
    canvas.setRotation(45)
    try:
        assert headings(user, homes) == [f"{len(served) - 1} of 31 homes served (out of date)"]
    finally:
        canvas.setRotation(0)
    assert {f"Served [{len(served) - 1}]", "Clear path, no budget [1]", "Not computed [1]"} <= {
        *legend(homes)
    }
    assert tip(homes, new.id()) == ["Not computed (out of date)"]


def test_the_heading_follows_the_rows_in_a_reopened_project(user, tmp_path):
    file = str(tmp_path / "homes.gpkg")
    processing.runAndLoadResults("diffgeo:qualify", SAMPLE | {"OUTPUT": file})
    user.wait()
    project.write(str(tmp_path / "valley.qgz"))
    user.close_project()
    project.read(str(tmp_path / "valley.qgz"))
    user.look("site_styles")
    homes = next(each for each in project.mapLayers().values() if file in each.source())
    served = [each.id() for each in homes.getFeatures() if each["verdict"] == "served"]
    homes.startEditing()
    homes.deleteFeature(served[0])
    user.wait()
    assert headings(user, homes) == [f"{len(served) - 1} of 29 homes served (out of date)"]
    homes.rollBack()
    user.wait()
    assert headings(user, homes) == [f"{len(served)} of 30 homes served"]


def test_without_a_budget_no_home_is_served(user):
    towers = own_layer(["height_m:double"], [([(36.365, -84.1633)], 30)], kind="Point")
    homes = best_towers(INPUT=towers, FREQUENCY_MHZ=900)
    clear = sum(each["verdict"] == "clear" for each in rows(homes))
    assert headings(user, homes) == [f"No link budget: a clear path to {clear} of 30 homes"]
    assert list(legend_entries(homes)).count("Clear path, no budget") == clear > 0


def test_a_homes_tip_gives_only_a_height_that_it_could_have(user):
    homes = best_towers()
    home = next(each for each in homes.getFeatures() if each["verdict"] == "unserved")
    user.edit(homes, home.id(), name="<b>A & B</b>", min_rx_height_m=11.2, path_type="obstructed")
    assert tip(homes, home.id()) == [
        "<b>A & B</b>",
        "Unserved",
        f"Best tower: {home['best_site']}",
        f"Distance: {home['distance_m'] / 1000:.1f} km",
        f"Fade margin: {home['margin_db']:.1f} dB",
        "Limited by: sensitivity",
        "An antenna height of 12 m gives a clear path.",
    ]
    user.edit(homes, home.id(), min_rx_height_m=615)
    assert tip(homes, home.id())[-1] == "The terrain blocks the path."


def test_best_links_have_a_tip_in_place_of_labels(user):
    links = best_towers("LINKS")
    style_best_links(links)
    link = links.getFeature(1)
    assert not labels(user, links)
    assert list(legend_entries(links)) == [each["verdict"].capitalize() for each in rows(links)]
    assert tip(links, 1)[:2] == [f"{link['tx_name']} to {link['rx_name']}", link["verdict"].capitalize()]


@pytest.mark.parametrize("style", [style_towers, style_uncomputed_customers, style_customers])
def test_a_style_is_the_plugins_until_the_user_changes_it(user, tmp_path, style):
    file = tmp_path / "sites.gpkg"
    if style is style_customers:
        processing.runAndLoadResults("diffgeo:qualify", SAMPLE | {"OUTPUT": str(file)})
    else:
        own_layer(SECTOR, [([HILL], "Hill", "0", "90")], file, kind="Point")

    def sites():
        return next(each for each in project.mapLayers().values() if str(file) in each.source())

    assert has_default_site_style(sites())
    style(sites())
    project.write(str(tmp_path / "valley.qgz"))
    user.close_project()
    project.read(str(tmp_path / "valley.qgz"))
    assert has_default_site_style(sites())
    renderer = sites().renderer()
    item = renderer.legendSymbolItems()[0]
    symbol = item.symbol().clone()
    symbol.setColor(QColor("#123456"))
    renderer.setLegendSymbolItem(item.ruleKey(), symbol)
    assert not has_default_site_style(sites())
