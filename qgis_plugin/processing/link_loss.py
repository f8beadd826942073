"""The algorithm "Link loss"."""

from dataclasses import replace
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
)

from diffgeo.inputs import input_lines
from diffgeo.links import LinkRequest, analyze_batch, verdict_notes
from diffgeo.present import limit_counts, verdict_counts

from ..compat import LINE_SOURCE, TABLE_SOURCE
from ..input_names import for_qgis
from ..layers.styles import style_links
from ..tasks import progress_of
from .base import Algorithm
from .column_pickers import OF_LINKS, LayerColumns
from .copies import copy_of, log_failures
from .run import Run

PATH_INPUTS = ("FREQUENCY_MHZ", "TX_HEIGHT", "RX_HEIGHT")
BUDGET_INPUTS = ("TX_POWER_DBM", "TX_GAIN_DBI", "RX_GAIN_DBI", "SENSITIVITY_DBM")


def links_input() -> Any:
    """Return the parameter for a layer of links."""
    return QgsProcessingParameterFeatureSource("INPUT", "Links", [LINE_SOURCE, TABLE_SOURCE])


class LinkLossAlgorithm(Algorithm):
    """Writes a copy of a layer of links, with the results as attributes."""

    NAME, TITLE = "linkloss", "Link loss"
    SUMMARY = """
        Computes the path loss of each link over the terrain. The output is a copy of the layer, with the
        losses and the clearance.

        With a power and a sensitivity, each link also gets a fade margin and a verdict.

        A link runs from the first vertex of a line, which is the transmitter, to the last vertex. A table
        needs the columns `tx_lat`, `tx_lon`, `rx_lat` and `rx_lon`.

        A value in a link's own column overrides the value in this dialog. If neither is set, the link keeps
        the value that it was last computed with. Otherwise the default is used.
    """
    HELP: ClassVar = {
        "INPUT": "Lines, or a table with both ends of each link.",
        "HEADLINE_ONLY": (
            "Computes only the chosen method, which is faster. Otherwise the output has the loss by every "
            "method."
        ),
        "OUTPUT": "The links with their results. Earlier results are replaced.",
        "FAILED": (
            "A link that fails has the reason in the column 'error'. The other links are still computed."
        ),
    }
    IN_FRONT = (*PATH_INPUTS, "METHOD", *BUDGET_INPUTS)
    PICKERS: ClassVar = {"INPUT": LayerColumns(OF_LINKS)}

    def initAlgorithm(self, _: Any = None) -> None:
        self.add(links_input())
        self.add_terrain_and_radio()
        self.add(
            QgsProcessingParameterBoolean("HEADLINE_ONLY", "Only the chosen method, which is faster", False),
            True,
        )
        self.add_inputs("ranges")
        self.add(QgsProcessingParameterFeatureSink("OUTPUT", "Links with losses", LINE_SOURCE))
        self.addOutput(QgsProcessingOutputNumber("FAILED", "Number of links that failed"))

    def compute(self, run: Run) -> dict[str, Any]:
        features, source = run.features(), run.source()
        links = run.links(features, self.params)
        request = LinkRequest.for_links(
            self.params, links.radio, links.settings, run.get("Boolean", "HEADLINE_ONLY")
        )
        # The dock needs the recorded inputs to edit a link.
        request = replace(request, with_record=True)
        table = analyze_batch(
            links, self.dem, request, step_m=self.step_m, progress=progress_of(run.feedback)
        )
        failed = [row for row, reason in enumerate(table["error"]) if reason]
        log_failures(run, table, failed, "Link")
        run.feedback.pushInfo(f"Links: {len(links):,}, of which {len(failed):,} failed.")
        if verdicts := verdict_counts(table.get("verdict", ())):
            run.feedback.pushInfo(
                f"Verdicts: {verdicts}. {limit_counts(table['verdict'], table['limited_by'])}"
            )
            for line in input_lines(verdict_notes(table)):
                run.feedback.pushInfo(for_qgis(line))

        copy = copy_of(source, features, links.ends)
        return {"OUTPUT": copy.write(run, "OUTPUT", table, style_links), "FAILED": len(failed)}
