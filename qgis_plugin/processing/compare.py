"""The algorithm "Compare with measurements"."""

from typing import Any, ClassVar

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
from diffgeo.inputs import parse_only, split_overrides
from diffgeo.planning import Comparison, compare_table
from diffgeo.present import (
    PLOT_SUFFIXES,
    comparison_advice,
    comparison_headline,
    comparison_notes,
    comparison_point_count,
    comparison_tables,
    require_matplotlib,
)

from ..compat import LINE_SOURCE, POINT_SOURCE, TABLE_SOURCE
from ..input_names import for_qgis
from ..layers.residual_style import style_residuals
from ..tasks import progress_of
from .base import Algorithm
from .column_pickers import LEVEL, LOSS, TX_GAIN, TX_HEIGHT, TX_POWER, LayerColumns
from .copies import copy_of
from .link_loss import PATH_INPUTS
from .run import Run

_NUMBERS = {
    "BIAS_DB": "Bias (dB): predicted minus measured loss",
    "SPREAD_DB": "Spread (dB)",
    "SUGGESTED_EXTRA_LOSS_DB": "Extra loss (dB) that removes the bias if no other setting is changed",
    "COUNT": "Number of points compared",
    "FAILED": "Number of rows that failed",
}


def _log_comparison(run: Run, found: Comparison) -> None:
    for line in (comparison_headline(found), comparison_advice(found), comparison_point_count(found)):
        run.feedback.pushInfo(for_qgis(line))
    for table in comparison_tables(found):
        run.feedback.pushInfo(table.title)
        # The log has a proportional font, so a table would not line up.
        for name, count, bias, of_bias, spread, of_spread, rms, extra in table.rows:
            run.feedback.pushInfo(
                f"  {name}: bias {bias} ({of_bias}), spread {spread} ({of_spread}), RMS {rms}, "
                f"extra loss {extra}, points {count}"
            )
    for note in comparison_notes(found):
        run.feedback.pushInfo(note)


class CompareAlgorithm(Algorithm):
    """Writes a copy of the measurements with their residuals, and logs the bias of each method."""

    NAME, TITLE = "compare", "Compare with measurements"
    SUMMARY = """
        Compares each method, each kind of surroundings and several clutter heights with your measurements.
        The log lists the prediction errors of each, and recommends the simplest setting that fits.

        The layer contains links, or the points of a drive test. For points, give one transmitter. For points
        from several transmitters, give a layer of sites, and name each point's site in a column.

        The layer needs a column with the measured total loss, or with a signal level such as RSSI or a field
        strength. A signal level also needs the power and the gains.
    """
    HELP: ClassVar = {
        "INPUT": "The measurements, as links or as points.",
        "TX": (
            "The position of the transmitter, for a layer of points. An example is -84.24,36.3358 "
            "[EPSG:4326]."
        ),
        "SITES": "A layer of several transmitters. Give it instead of the one transmitter.",
        "ONLY": "Compares only the rows that have these values, such as gateway_id=hill; hops=0.",
        "OUTPUT": (
            "A copy of the layer with the residual of each row. The residual is the predicted loss minus "
            "the measured loss."
        ),
        "PLOT": "A plot of the comparison.",
        "BIAS_DB": "The mean of the residuals.",
        "SPREAD_DB": "The standard deviation of the residuals.",
        "SUGGESTED_EXTRA_LOSS_DB": "A value for the parameter EXTRA_LOSS_DB.",
        "COUNT": "The number of measurements behind the bias and the spread.",
        "FAILED": "The number of rows that could not be compared because of an error.",
        "RECOMMENDED": "The advice from the log, for a model or a script.",
    }
    IN_FRONT = (*PATH_INPUTS, "TX_POWER_DBM", "TX_GAIN_DBI", "RX_GAIN_DBI", LEVEL.key, LOSS.key)
    PICKERS: ClassVar = {
        "INPUT": LayerColumns([LEVEL, LOSS]),
        "SITES": LayerColumns([TX_HEIGHT, TX_POWER, TX_GAIN], "tx", "INPUT"),
    }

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
                "ONLY", "Only these rows, such as gateway_id=hill; hops=0", optional=True
            ),
            True,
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
            only=parse_only(split_overrides(run.get("String", "ONLY"))),
            folder=features.folder,
            sites_folder=(features if sites is None else sites).folder,
            step_m=self.step_m,
            progress=progress_of(run.feedback),
        )
        run.tell_inputs(found.inputs, found.warnings)
        _log_comparison(run, found)
        copy = copy_of(run.source(), features, found.ends[:, 2:] if tx or sites is not None else found.ends)
        output = copy.write(run, "OUTPUT", found.table, style_residuals)
        if plot:
            found.plot(plot, credit=self.dem.attribution)
        numbers = found.bias_db, found.spread_db, found.extra_loss_db, found.score.count, found.failed_count
        outputs = {"OUTPUT": output, "PLOT": plot, "RECOMMENDED": for_qgis(comparison_advice(found))}
        return outputs | dict(zip(_NUMBERS, numbers, strict=True))
