"""The algorithm "Best tower for each customer"."""

from typing import Any, ClassVar

import numpy as np
from qgis.core import QgsProcessingOutputNumber, QgsProcessingParameterFeatureSink

from diffgeo.planning import Qualification, qualify_tables
from diffgeo.present import VERDICT_COLOURS, served_sentence, verdict_counts
from diffgeo.progress import Progress, part_of

from ..compat import LINE_SOURCE, POINT_SOURCE
from ..layers.customer_style import style_customers
from ..layers.styles import style_best_links
from ..tasks import progress_of
from .base import Algorithm
from .column_pickers import OF_CUSTOMERS, OF_TOWERS, LayerColumns
from .copies import Copy, copy_of, log_failures
from .demand import WEIGHT_HELP, add_weight
from .link_loss import BUDGET_INPUTS, PATH_INPUTS
from .pairs import add_sites, input_columns, lines_of
from .run import Run


class QualifyAlgorithm(Algorithm):
    """Writes a copy of the customers with the best tower of each, and the links to those towers."""

    NAME, TITLE = "qualify", "Best tower for each customer"
    SUMMARY = """
        Computes the link from every tower within range to each customer, and chooses the best tower. Towers
        are ranked by the verdict, and then by the fade margin of the weaker direction. Without a link budget,
        the best tower has the lowest total loss.

        Towers and customers are two different layers. Each has points, or the columns `lat` and `lon`.

        The towers give the frequency and the power. The customers are the receivers. **Set their antenna
        height, gain and sensitivity**, or name their radio from a catalogue. A value in a site's own column
        overrides the value in this dialog.
    """
    HELP: ClassVar = {
        "INPUT": "The towers, which transmit.",
        "TARGETS": (
            "The customers, which receive. The dialog refuses the layer of the towers here. A script with "
            "the same layer for both runs, with a warning."
        ),
        "WITHIN_M": "The length of the longest link to compute.",
        **WEIGHT_HELP,
        "SERVED": "The number of customers that are served, or the sum of their weights.",
        "OUTPUT": (
            "A copy of the customers. Each has its best tower, the loss, fade margin and antenna aiming of "
            "that link, the minimum antenna height for a clear path, and the second-best tower. Earlier "
            "results are replaced."
        ),
        "LINKS": "The link from each customer's best tower. Select one to see it in the dock.",
        "FAILED": (
            "A customer that fails or is out of reach keeps its row, and has the reason in the column "
            "'error'."
        ),
    }
    IN_FRONT = (*PATH_INPUTS, *BUDGET_INPUTS, "RX_RADIO")
    PICKERS: ClassVar = {
        "INPUT": LayerColumns(OF_TOWERS, "tx", "TARGETS"),
        "TARGETS": LayerColumns(OF_CUSTOMERS, "rx", "INPUT"),
    }
    DIFFERENT_LAYERS = ("INPUT", "TARGETS")

    def initAlgorithm(self, _: Any = None) -> None:
        add_sites(self, "Towers", "Customers", needs_second=True)
        self.add_terrain_and_radio()
        self.add_inputs("ranges")
        add_weight(self, "TARGETS", advanced=True)
        self.add(QgsProcessingParameterFeatureSink("OUTPUT", "Customers by tower", POINT_SOURCE))
        self.add(QgsProcessingParameterFeatureSink("LINKS", "Best links", LINE_SOURCE, optional=True))
        self.addOutput(QgsProcessingOutputNumber("FAILED", "Number of customers that failed"))
        self.addOutput(QgsProcessingOutputNumber("SERVED", "Served"))

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        if mistake := self.same_layer_message(parameters, context):
            feedback.pushWarning(f"{mistake} Each site is used as a tower and as a customer.")
        return super().prepareAlgorithm(parameters, context, feedback)

    def compute(self, run: Run) -> dict[str, Any]:
        towers, customers = run.features(), run.features("TARGETS")
        progress, fraction = progress_of(run.feedback), 0.8 if run.destination("LINKS") else 1.0
        found = qualify_tables(
            towers.table,
            customers.table,
            self.dem,
            self.params,
            run.get("Double", "WITHIN_M"),
            weight=run.get("String", "WEIGHT"),
            folder=towers.folder,
            step_m=self.step_m,
            progress=part_of(progress, 0, fraction),
        )
        run.tell_inputs(found.inputs, found.warnings)
        failed = np.flatnonzero(found.table["verdict"] == "failed").tolist()
        log_failures(run, found.table, failed, "Customer")
        run.feedback.pushInfo(f"Customers: {verdict_counts(found.table['verdict'])}.")
        if any(each in VERDICT_COLOURS for each in found.table["verdict"]):
            run.feedback.pushInfo(served_sentence(found.served))
        links = None
        if run.destination("LINKS"):
            links = self._write_links(
                run, found, lines_of(run, found.pairs, towers, customers), part_of(progress, fraction, 1)
            )
        sites = found.pairs.rx
        points = copy_of(run.source("TARGETS"), customers, sites.positions, sites.overrides)
        output = points.write(run, "OUTPUT", found.table, style_customers)
        return {"OUTPUT": output, "LINKS": links, "FAILED": len(failed), "SERVED": found.served.served}

    def _write_links(self, run: Run, found: Qualification, lines: Copy, progress: Progress) -> str | None:
        inputs, results = found.link_columns(self.dem, self.params, step_m=self.step_m, progress=progress)
        lines.columns |= input_columns(inputs)
        return lines.write(run, "LINKS", results, style_best_links)
