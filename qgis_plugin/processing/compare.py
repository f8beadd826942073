"""`diffgeo:compare`."""

from typing import Any

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterPoint,
    QgsProcessingParameterString,
)

from diffgeo.files import check_output
from diffgeo.inputs import parse_only, split_chosen
from diffgeo.planning import Comparison, compare_table
from diffgeo.present import (
    PLOT_SUFFIXES,
    comparison_advice,
    comparison_basis,
    comparison_headline,
    comparison_notes,
    comparison_tables,
    require_matplotlib,
)

from ..compat import LINE_SOURCE, POINT_SOURCE, TABLE_SOURCE
from ..input_names import for_qgis
from ..layers.residual_style import style_residuals
from ..tasks import progress_of
from .base import Algorithm
from .copies import copy_of
from .run import Run

_NUMBERS = {
    "BIAS_DB": "Bias (dB): predicted minus measured loss",
    "SPREAD_DB": "Spread (dB)",
    "SUGGESTED_EXTRA_LOSS_DB": "Extra loss (dB) that removes the bias if no other setting is changed",
    "COUNT": "Number of points compared",
    "FAILED": "Number of rows that failed",
}


def _tell(run: Run, found: Comparison) -> None:
    for line in (comparison_headline(found), comparison_advice(found), comparison_basis(found)):
        run.feedback.pushInfo(for_qgis(line))
    for table in comparison_tables(found):
        run.feedback.pushInfo(table.title)
        # The log's font has no columns.
        for name, count, bias, of_bias, spread, of_spread, rms, extra in table.rows:
            run.feedback.pushInfo(
                f"  {name}: bias {bias} ({of_bias}), spread {spread} ({of_spread}), RMS {rms}, "
                f"extra loss {extra}, points {count}"
            )
    for note in comparison_notes(found):
        run.feedback.pushInfo(note)


class Compare(Algorithm):
    """A copy of some measurements with their residuals, and each method's bias in the log."""

    NAME, TITLE = "compare", "Compare with measurements"
    HELP = (
        "<p>Scores each method, each kind of surroundings and several clutter heights against your "
        "measurements, and recommends the simplest setting that fits. The figures are in the log. A copy of "
        "the layer gains each row's residual: the predicted minus the measured loss.</p>"
        "<p>The layer holds links, or the points of a drive test or of heard nodes. For points, give one "
        "transmitter, or a layer of sites that a column of the points names. It needs a column "
        "measured_loss_db, the total loss; or a level such as RSSI or a field strength in dBµV/m, which need "
        "the power and the gains too.</p>"
    )

    def initAlgorithm(self, _: Any = None) -> None:
        kinds = [POINT_SOURCE, LINE_SOURCE, TABLE_SOURCE]
        self.add(QgsProcessingParameterFeatureSource("INPUT", "Measurements", kinds))
        self.add(QgsProcessingParameterPoint("TX", "Transmitter, for a layer of points", optional=True))
        self.add(
            QgsProcessingParameterFeatureSource(
                "SITES",
                "Sites, for points from several transmitters",
                [POINT_SOURCE, TABLE_SOURCE],
                optional=True,
            )
        )
        self.add(
            QgsProcessingParameterString(
                "ONLY", "Only these rows, like gateway_id=hill; hops=0", optional=True
            )
        )
        self.add_terrain_and_radio()
        self.add(QgsProcessingParameterFeatureSink("OUTPUT", "Residuals", optional=True))
        self.add(
            QgsProcessingParameterFileDestination(
                "PLOT", "Plot", "PNG (*.png);;SVG (*.svg);;PDF (*.pdf)", optional=True, createByDefault=False
            )
        )
        for name, label in _NUMBERS.items():
            self.addOutput(QgsProcessingOutputNumber(name, label))
        self.addOutput(QgsProcessingOutputString("RECOMMENDED", "Recommended settings"))

    def compute(self, run: Run) -> dict[str, Any]:
        features, tx = run.features(), run.site("TX")
        plot = run.get("FileOutput", "PLOT") if run.destination("PLOT") else None
        if plot:
            require_matplotlib()
            check_output(plot, PLOT_SUFFIXES)
        sites = run.features("SITES") if run.get("Source", "SITES") is not None else None
        found = compare_table(
            features.table,
            self.dem,
            self.params,
            tx,
            sites=None if sites is None else sites.table,
            only=parse_only(split_chosen(run.get("String", "ONLY"))),
            folder=features.folder,
            sites_folder=(features if sites is None else sites).folder,
            step_m=self.step_m,
            progress=progress_of(run.feedback),
        )
        run.tell_inputs(found.inputs, found.warnings)
        _tell(run, found)
        copy = copy_of(run.source(), features, found.ends[:, 2:] if tx or sites is not None else found.ends)
        output = copy.write(run, "OUTPUT", found.table, style_residuals)
        if plot:
            found.plot(plot, credit=self.dem.attribution)
        numbers = found.bias_db, found.spread_db, found.extra_loss_db, found.score.count, found.failed_count
        outputs = {"OUTPUT": output, "PLOT": plot, "RECOMMENDED": for_qgis(comparison_advice(found))}
        return outputs | dict(zip(_NUMBERS, numbers, strict=True))
