import gc

import numpy as np
import processing
import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsVectorLayer,
)

from ...support import SAMPLE_DEM, SAMPLE_LINKS, north_up, write_raster
from .user import ELSEWHERE, OUT, RX, TX, expected, own_layer, project, rows, vertices

COMMON = {"DEM": str(SAMPLE_DEM), "FREQUENCY_MHZ": 900, "OUTPUT": "TEMPORARY_OUTPUT"}


def test_a_table_becomes_styled_lines(user):
    output = processing.runAndLoadResults("diffgeo:linkloss", COMMON | {"INPUT": str(SAMPLE_LINKS)})
    layer = project.mapLayer(output["OUTPUT"])
    assert (layer.featureCount(), output["FAILED"]) == (8, 0)
    for each in layer.getFeatures():
        masts = {name: float(each[name]) for name in ("tx_height_m", "rx_height_m")}
        assert each["loss_db"] == pytest.approx(
            expected(layer, each, float(each["frequency_mhz"]), **masts).loss_db
        )
    assert layer.renderer().classAttribute() == "path_type"
    layer.selectByIds([6])
    user.look("8_processed")
    assert "Double hill" in user.reads


def test_running_again_replaces_the_results_even_in_a_shapefile(user, tmp_path):
    layer = own_layer(["id:string", "tx_height_m:double"], [([TX, ELSEWHERE, RX], "007", 45.0)])
    first = processing.run("diffgeo:linkloss", COMMON | {"INPUT": layer, "OUTPUT": str(tmp_path / "a.shp")})
    second = processing.run("diffgeo:linkloss", COMMON | {"INPUT": first["OUTPUT"], "FREQUENCY_MHZ": 150})[
        "OUTPUT"
    ]
    (feature,) = second.getFeatures()
    assert second.crs() == layer.crs()
    assert second.fields().count() == QgsVectorLayer(first["OUTPUT"]).fields().count()
    assert feature["id"] == "007"
    assert "3 vertices" in feature["warnings"]
    assert feature["loss_db"] == pytest.approx(expected(second, feature, 150, tx_height_m=45).loss_db)


def test_profiles_and_obstacles(user):
    layer = own_layer([], [([TX, RX],), ([TX, (37, -84)],)])
    outputs = dict.fromkeys(("OBSTACLES", "SAMPLES"), "TEMPORARY_OUTPUT")
    made = processing.run("diffgeo:profiles", COMMON | outputs | {"INPUT": layer})
    wanted = expected(layer, next(layer.getFeatures()), 900)
    good, bad = made["OUTPUT"].getFeatures()
    assert [each.z() for each in vertices(good.geometry())] == pytest.approx(wanted.profile.elevation_m)
    assert "leaves the DEM" in bad["error"]
    edges = [each["loss_db"] for each in rows(made["OBSTACLES"]) if each["kind"] == "edge"]
    assert sum(edges) == pytest.approx(wanted.loss_epstein_peterson_db)
    inner = rows(made["SAMPLES"])[1:-1]
    assert min(each["clear_m"] / each["fresnel_m"] for each in inner) == pytest.approx(wanted.clearance_f1)


def test_no_frequency_is_an_error(user):
    with pytest.raises(QgsProcessingException, match="No frequency"):
        processing.run(
            "diffgeo:linkloss", COMMON | {"INPUT": own_layer([], [([TX, RX],)]), "FREQUENCY_MHZ": None}
        )


def test_in_a_model(user, tmp_path):
    layer, model = own_layer([], [([TX, RX],)]), QgsProcessingModelAlgorithm("model")
    child = QgsProcessingModelChildAlgorithm("diffgeo:linkloss")
    for name, value in (COMMON | {"INPUT": layer.id(), "OUTPUT": str(tmp_path / "out.gpkg")}).items():
        child.addParameterSources(name, [QgsProcessingModelChildParameterSource.fromStaticValue(value)])
    model.addChildAlgorithm(child)
    after = QgsProcessingModelChildAlgorithm("native:savefeatures")
    after.addParameterSources(
        "INPUT", [QgsProcessingModelChildParameterSource.fromChildOutput(child.childId(), "OUTPUT")]
    )
    after.addParameterSources(
        "OUTPUT", [QgsProcessingModelChildParameterSource.fromStaticValue(str(tmp_path / "b.gpkg"))]
    )
    model.addChildAlgorithm(after)
    processing.run(model, {})
    (row,) = rows(QgsVectorLayer(str(tmp_path / "b.gpkg")))
    assert row["loss_db"] == pytest.approx(expected(layer, next(layer.getFeatures()), 900).loss_db)


def test_in_the_background_with_progress_and_cancel(user, tmp_path):
    layer = own_layer([], [([TX, RX],)] * 5000)
    context, feedback, percents, ended = QgsProcessingContext(), QgsProcessingFeedback(), [], []
    context.setProject(project)
    algorithm = QgsApplication.processingRegistry().algorithmById("diffgeo:linkloss")
    parameters = COMMON | {"INPUT": layer.id(), "OUTPUT": str(tmp_path / "out.gpkg"), "STEP_M": 1}
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
    feedback.progressChanged.connect(lambda percent: (percents.append(percent), feedback.cancel()))
    task.executed.connect(lambda succeeded, _: ended.append(succeeded))
    QgsApplication.taskManager().addTask(task)
    user.wait()
    assert ended == [False]
    assert 0 < max(percents) < 100
    assert not (tmp_path / "out.gpkg").exists()


def test_every_dialog_opens_singly_and_as_a_batch(user):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    for algorithm in QgsApplication.processingRegistry().providerById("diffgeo").algorithms():
        assert len(algorithm.shortHelpString()) > 300
        for dialog in (
            processing.createAlgorithmDialog(algorithm.id()),
            BatchAlgorithmDialog(algorithm.create()),
        ):
            dialog.show()
            user.wait()
            assert dialog.isVisible()
            dialog.grab().save(str(OUT / f"9_{algorithm.name()}_{type(dialog).__name__}.png"))
            dialog.close()


def test_background_runs_on_a_projected_dem_share_qgis_s_threads(user, tmp_path):
    """With pyproj 3.7, the second run on one of Qt's threads is the one that can crash."""
    dem = write_raster(tmp_path / "utm.tif", np.zeros((300, 300)), north_up(740e3, 4035e3, 100), "EPSG:32616")
    layer, ended = own_layer([], [([TX, RX],)]), []
    algorithm = QgsApplication.processingRegistry().algorithmById("diffgeo:linkloss")
    for run in range(6):
        context, feedback, file = QgsProcessingContext(), QgsProcessingFeedback(), tmp_path / f"{run}.gpkg"
        context.setProject(project)
        parameters = COMMON | {"INPUT": layer.id(), "DEM": str(dem), "OUTPUT": str(file)}
        task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
        task.executed.connect(lambda succeeded, results: ended.append(succeeded and results["FAILED"] == 0))
        QgsApplication.taskManager().addTask(task)
        user.wait()
        gc.collect()
    assert ended == [True] * 6
