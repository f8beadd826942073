"""`diffgeo:qualify`."""

from typing import Any

import numpy as np
from qgis.core import QgsProcessingOutputNumber, QgsProcessingParameterFeatureSink

from diffgeo.planning import Qualified, qualify_tables
from diffgeo.present import verdict_counts
from diffgeo.progress import Progress, part_of

from ..compat import LINE_SOURCE, POINT_SOURCE
from ..layers.customer_style import style_customers
from ..layers.styles import style_links
from ..tasks import progress_of
from .base import Algorithm
from .copies import Copy, copy_of, tell_failures
from .pairs import add_sites, input_columns, lines_of
from .run import Run


class Qualify(Algorithm):
    """A copy of the customers, each with its best tower; and those links."""

    NAME, TITLE = "qualify", "Best tower for each customer"
    HELP = (
        "<p>Tries every tower within range of each customer. A copy of the customers gains the best tower, "
        "that link's loss, margin and aiming, the least mast for a clear path, and the runner-up. The best "
        "is by margin where there is a budget, and else by total loss. Earlier results are replaced.</p>"
        "<p>A customer that is out of reach, or fails, keeps its row and has the reason in the column "
        "'error'. The best links are an ordinary layer of links, which the dock opens.</p>"
        "<p>Each layer is points, or a table with lat and lon. A site's height_m is its mast. The towers "
        "give the frequency and the power, and the customers the sensitivity.</p>"
    )

    def initAlgorithm(self, _: Any = None) -> None:
        add_sites(self, "Towers", "Customers", needs_second=True)
        self.add_terrain_and_radio()
        self.add_inputs("ranges")
        self.add(QgsProcessingParameterFeatureSink("OUTPUT", "Customers by tower", POINT_SOURCE))
        self.add(QgsProcessingParameterFeatureSink("LINKS", "Best links", LINE_SOURCE, optional=True))
        self.addOutput(QgsProcessingOutputNumber("FAILED", "Number of customers that failed"))

    def compute(self, run: Run) -> dict[str, Any]:
        towers, customers = run.features(), run.features("TARGETS")
        progress, share = progress_of(run.feedback), 0.8 if run.destination("LINKS") else 1.0
        found = qualify_tables(
            towers.table,
            customers.table,
            self.dem,
            self.params,
            run.get("Double", "WITHIN_M"),
            folder=towers.folder,
            step_m=self.step_m,
            progress=part_of(progress, 0, share),
        )
        run.tell_inputs(found.inputs, found.warnings)
        failed = np.flatnonzero(found.table["verdict"] == "failed").tolist()
        tell_failures(run, found.table, failed, "Customer")
        run.feedback.pushInfo(f"Customers: {verdict_counts(found.table['verdict'])}.")
        links = None
        if run.destination("LINKS"):
            links = self._write_links(
                run, found, lines_of(run, found.pairs, towers, customers), part_of(progress, share, 1)
            )
        sites = found.pairs.rx
        points = copy_of(run.source("TARGETS"), customers, sites.positions, sites.overrides)
        output = points.write(run, "OUTPUT", found.table, style_customers)
        return {"OUTPUT": output, "LINKS": links, "FAILED": len(failed)}

    def _write_links(self, run: Run, found: Qualified, lines: Copy, progress: Progress) -> str | None:
        inputs, results = found.link_columns(self.dem, self.params, step_m=self.step_m, progress=progress)
        lines.columns |= input_columns(inputs)
        return lines.write(run, "LINKS", results, style_links)
