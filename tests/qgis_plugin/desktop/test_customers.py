import shutil

import processing
import pytest
from qgis.core import (
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsRenderContext,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from ...support import SAMPLE_CUSTOMERS, SAMPLE_DEM, SAMPLE_TOWERS
from .user import canvas, expected, own_layer, project, rows, vertices

NEW = "TEMPORARY_OUTPUT"
SAMPLE = {
    "INPUT": str(SAMPLE_TOWERS),
    "TARGETS": str(SAMPLE_CUSTOMERS),
    "WITHIN_M": 12_000,
    "DEM": str(SAMPLE_DEM),
    "OUTPUT": NEW,
}
# A hundredth of a degree of latitude is 1110 m.
IN_A_ROW = [([(lat, -84.16)], name, mast_m) for lat, name, mast_m in (
    (36.30, "a", 10), (36.31, "b", 20), (36.32, "c", 30), (36.40, "d", 40)
)]  # fmt: skip


class Log(QgsProcessingFeedback):
    text = ""

    def pushInfo(self, line):
        self.text += line

    def pushWarning(self, line):
        self.text += line


def sites(header="height_m", features=IN_A_ROW, **where):
    return own_layer(["name:string", f"{header}:double"], features, kind="Point", **where)


def legend_entries(layer):
    """Yield the legend's label for each feature."""
    renderer, context = layer.renderer().clone(), QgsRenderContext()
    context.setExpressionContext(
        QgsExpressionContext(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    )
    labels = {item.ruleKey(): item.label() for item in renderer.legendSymbolItems()}
    renderer.startRender(context, layer.fields())
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        (key,) = renderer.legendKeysForFeature(feature, context)
        yield labels[key]
    renderer.stopRender(context)


def test_the_sample_shows_who_is_served_and_by_which_tower(user):
    made = processing.runAndLoadResults("diffgeo:qualify", SAMPLE | {"LINKS": NEW})
    customers, links = (project.mapLayer(made[name]) for name in ("OUTPUT", "LINKS"))
    assert [each["name"] for each in rows(customers)] == [f"C{number:02}" for number in range(1, 31)]
    assert list(legend_entries(customers)) == [each["verdict"].capitalize() for each in rows(customers)]
    by_name = {each["name"]: each for each in rows(customers)}
    names = ["tx_height_m", "rx_height_m", "tx_power_dbm", "tx_gain_dbi", "rx_gain_dbi", "sensitivity_dbm"]
    for link in links.getFeatures():
        customer = by_name[link["rx_name"]]
        alone = expected(
            links, link, float(link["frequency_mhz"]), **{each: float(link[each]) for each in names}
        )
        assert link["tx_name"] == customer["best_site"]
        assert [link["margin_db"], customer["margin_db"]] == pytest.approx([alone.margin_db] * 2)
    assert (links.featureCount(), made["FAILED"]) == (28, 0)

    customers.selectByIds([1])
    user.wait()
    assert not user.messages
    customers.removeSelection()
    links.selectByIds([1])
    user.wait()
    assert f"{by_name['C01']['margin_db']:.1f} dB" in user.reads
    links.removeSelection()
    user.dock.hide()
    user.wait()
    canvas.zoomToFullExtent()
    user.look("10_customers")


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".csv", ".geojson", "exported"])
def test_running_again_replaces_the_results(user, tmp_path, suffix):
    file = tmp_path / f"first{'.shp' if suffix == 'exported' else suffix}"
    first = processing.run(
        "diffgeo:qualify", SAMPLE | {"WITHIN_M": 3000, "OUTPUT": NEW if suffix == "exported" else str(file)}
    )
    if suffix == "exported":
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName = "ESRI Shapefile"
        QgsVectorFileWriter.writeAsVectorFormatV3(
            first["OUTPUT"], str(file), project.transformContext(), options
        )
    direct, again = (
        rows(processing.run("diffgeo:qualify", SAMPLE | more)["OUTPUT"])
        for more in ({}, {"TARGETS": str(file)})
    )
    assert len(again[0].keys() - {"fid"}) == len(direct[0])
    for name in ("best_site", "verdict", "margin_db", "min_rx_height_m"):
        assert [each[name] for each in again] == pytest.approx([each[name] for each in direct])


def test_many_customers_get_smaller_markers(user):
    def sizes(count):
        homes = sites(features=[([(36.33 + row / 1e5, -84.17)], "", 6) for row in range(count)])
        layer = project.mapLayer(
            processing.runAndLoadResults("diffgeo:qualify", SAMPLE | {"TARGETS": homes})["OUTPUT"]
        )
        return [symbol.size() for symbol in layer.renderer().symbols(QgsRenderContext())]

    assert max(sizes(600)) < min(sizes(6))


def test_own_layers_columns_and_bad_rows(user):
    towers = sites("Hauteur", IN_A_ROW[:1])
    homes = [([(36.31, -84.16)], "near", 6), ([(36.31, -84.16)], "sunk", -6), ([(37.5, -84.16)], "far", 6)]
    log, said = Log(), {"FREQUENCY_MHZ": 900, "COLUMNS": "tx_height_ft=Hauteur; height_m=Dach", "LINKS": NEW}
    customers = sites("Dach", homes, crs="EPSG:3857")
    made = processing.runAndLoadResults(
        "diffgeo:qualify", SAMPLE | said | {"INPUT": towers, "TARGETS": customers}, feedback=log
    )
    output, links = (project.mapLayer(made[name]) for name in ("OUTPUT", "LINKS"))
    assert (output.crs(), links.crs(), made["FAILED"]) == (customers.crs(), towers.crs(), 1)
    assert list(legend_entries(output))[1:] == ["Failed", "Out of reach"]
    assert "'Hauteur' of the towers, in ft" in log.text
    assert "Customer 2: " in log.text
    (link,) = links.getFeatures()
    alone = expected(links, link, 900, tx_height_m=3.048, rx_height_m=6)
    assert link["clearance_m"] == pytest.approx(alone.clearance_m)
    # The layer keeps its column overrides, and has a column for the frequency.
    again = processing.run("diffgeo:linkloss", {"INPUT": links, "DEM": str(SAMPLE_DEM), "OUTPUT": NEW})
    assert rows(again["OUTPUT"])[0]["total_loss_db"] == pytest.approx(alone.total_loss_db)


@pytest.mark.parametrize(
    ("algorithm", "output"), [("qualify", "OUTPUT"), ("qualify", "LINKS"), ("pairs", "OUTPUT")]
)
def test_an_output_cannot_be_the_customers_file(user, tmp_path, algorithm, output):
    file = shutil.copy(SAMPLE_CUSTOMERS, tmp_path)
    with pytest.raises(QgsProcessingException, match="is an input"):
        processing.run(f"diffgeo:{algorithm}", SAMPLE | {"TARGETS": file, output: file})
    assert (tmp_path / "customers.csv").read_bytes() == SAMPLE_CUSTOMERS.read_bytes()


@pytest.mark.parametrize("is_given_twice", [False, True])
def test_pairs_within_one_layer_come_once(user, tmp_path, is_given_twice):
    layer = sites(file=tmp_path / "sites.gpkg")
    parameters = {"INPUT": layer, "WITHIN_M": 3000, "OUTPUT": NEW} | (
        {"TARGETS": layer} if is_given_twice else {}
    )
    pairs = processing.run("diffgeo:pairs", parameters)["OUTPUT"]
    assert [each["tx_name"] + each["rx_name"] for each in rows(pairs)] == ["ab", "ac", "bc"]
    start = vertices(next(pairs.getFeatures()).geometry())[0]
    assert next(layer.getFeatures()).geometry().asPoint().distance(start.x(), start.y()) < 1e-6
    losses = processing.run("diffgeo:linkloss", SAMPLE | {"INPUT": pairs, "FREQUENCY_MHZ": 900})["OUTPUT"]
    masts_m = [(each["used_tx_height_m"], each["used_rx_height_m"]) for each in rows(losses)]
    assert masts_m == [(10, 20), (10, 30), (20, 30)]


def test_pairs_from_the_selected_sites_to_all(user):
    layer = sites()
    layer.selectByIds([2])
    selected = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    made = processing.run(
        "diffgeo:pairs", {"INPUT": selected, "TARGETS": layer, "WITHIN_M": 3000, "OUTPUT": NEW}
    )
    assert [each["tx_name"] + each["rx_name"] for each in rows(made["OUTPUT"])] == ["ba", "bc"]


def test_pairs_in_a_shapefile_keep_their_inputs(user, tmp_path):
    file = str(tmp_path / "pairs.shp")
    processing.run("diffgeo:pairs", SAMPLE | {"WITHIN_M": 500, "OUTPUT": file})
    (link,) = rows(processing.run("diffgeo:linkloss", SAMPLE | {"INPUT": QgsVectorLayer(file)})["OUTPUT"])
    assert (link["tx_name"], link["rx_name"]) == ("East Hill", "C16")
    assert link["margin_db"] == pytest.approx(20 + 16 + link["used_rx_gain_dbi"] + 78 - link["total_loss_db"])
    assert (link["used_frequency_mhz"], link["used_tx_height_m"]) == (5825, 36)


@pytest.mark.parametrize(
    ("more", "reason"), [({"WITHIN_M": 5}, "No pair"), ({"COLUMNS": "rx_height_m=Roof"}, "no column 'Roof'")]
)
def test_pairs_that_cannot_be_made_say_why(user, more, reason):
    with pytest.raises(QgsProcessingException, match=reason):
        processing.run("diffgeo:pairs", SAMPLE | more)


def test_a_field_that_columns_gives_twice_is_warned_of(user):
    log, said = Log(), {"FREQUENCY_MHZ": 900, "COLUMNS": "tx_height_m=Hauteur; tx_height_ft=Hauteur"}
    processing.run("diffgeo:qualify", SAMPLE | said | {"INPUT": sites("Hauteur", IN_A_ROW[:1])}, feedback=log)
    assert "'tx_height_ft=Hauteur' is used, and 'tx_height_m=Hauteur' is ignored" in log.text
    assert "'Hauteur' of the towers, in ft" in log.text
