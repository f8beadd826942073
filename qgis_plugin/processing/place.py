"""The algorithm "New tower sites"."""

from typing import Any, ClassVar

import numpy as np
from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterString,
)

from diffgeo import InputError
from diffgeo.files import check_output
from diffgeo.limits import MAX_NEW_SITES, MAX_PATH_M
from diffgeo.links import Runner
from diffgeo.planning import Backhaul, LinkRows, SearchOptions, place_in_tables
from diffgeo.present import PLOT_SUFFIXES, placement_headline, placement_table, require_matplotlib

from ..compat import LINE_SOURCE, POINT_SOURCE
from ..layers.siting_styles import style_backhaul, style_new_sites
from ..tasks import drawing, progress_of
from .base import Algorithm
from .column_pickers import OF_CUSTOMERS, OF_TOWERS, LayerColumns
from .demand import DEMAND_HELP, add_population, add_weight, demand_of
from .link_loss import BUDGET_INPUTS, PATH_INPUTS
from .maps import GRID_HELP, add_grid, grid_arguments, map_file, write_map
from .run import Run
from .site_search import (
    SEARCH_HELP,
    add_limits,
    add_points,
    site_limits,
    site_table,
    write_links,
    write_sites,
)

_NO_LINKS = LinkRows(np.empty((0, 4)), {"tx_name": [], "rx_name": []}, {})


class PlaceAlgorithm(Algorithm):
    """Chooses the new sites that serve the most customers."""

    NAME, TITLE = "place", "New tower sites"
    SUMMARY = """
        Chooses new sites that serve the most customers, beyond those that the existing towers serve. A
        customer counts only if its link is served. A site is never in water.

        The frequency and the transmitter's values in this dialog describe a new site. A value that you leave
        empty is copied from the typical existing tower. **Set the customers' antenna height, gain and
        sensitivity**, unless they have these columns.

        The groups **Search for sites** and **Customers to count** have the candidates, the limits, the
        backhaul and the weights. The output is a layer of towers for Best tower and for Coverage.
    """
    HELP: ClassVar = {
        "CUSTOMERS": "The customers, which receive. Leave it empty if you give a raster of population.",
        **DEMAND_HELP,
        "EXISTING": "The existing towers. The customers that they serve do not count.",
        "COUNT": "The largest number of new sites. A site that adds nothing is not proposed.",
        "WITHIN_M": "The maximum distance from a customer to a tower.",
        **GRID_HELP,
        **SEARCH_HELP,
        "BACKHAUL": "Each new site needs a chain of served links to an existing tower.",
        "BACKHAUL_WITHIN_M": "The length of the longest backhaul link. By default it is 'Longest link'.",
        "BACKHAUL_RADIO": (
            "The name of a radio in the catalogue, for both ends of each backhaul link. By default, each "
            "tower uses its own radio and antenna."
        ),
        "FILL_EXISTING": (
            "Use the frequency and the transmitter's values also for existing towers that have no value of "
            "their own, as Best tower does with the same values."
        ),
        "OUTPUT": "The new sites in order of rank, with their radios and what each adds.",
        "LINKS": "The backhaul link of each new site. It is written only with a backhaul.",
        "MAP": "What one new tower in each cell would add to the existing towers.",
        "PLOT": "A plot of what is served against the number of towers.",
        "SERVED": "The customers, or their weight, that the existing and the new towers serve together.",
        "NEWLY_SERVED": "The part of that total that the new sites add.",
    }
    IN_FRONT = (*PATH_INPUTS, *BUDGET_INPUTS)
    PICKERS: ClassVar = {
        "CUSTOMERS": LayerColumns(OF_CUSTOMERS, "rx", "EXISTING"),
        "EXISTING": LayerColumns(OF_TOWERS, "tx", "CUSTOMERS"),
    }
    DIFFERENT_LAYERS = ("CUSTOMERS", "EXISTING")

    def initAlgorithm(self, _: Any = None) -> None:
        add_points(self, "CUSTOMERS", "Customers")
        add_weight(self, "CUSTOMERS", advanced=True)
        add_population(self, advanced=True)
        add_points(self, "EXISTING", "Existing towers")
        self.add_count("COUNT", "Number of sites", 3, 1, MAX_NEW_SITES)
        self.add_number("WITHIN_M", "Longest link (m)", 10_000, 0, MAX_PATH_M)
        add_points(self, "CANDIDATES", "Candidates", advanced=True)
        add_limits(self, advanced=True)
        self.add(QgsProcessingParameterBoolean("BACKHAUL", "Backhaul", False), True)
        self.add_terrain_and_radio()
        self.add_number("BACKHAUL_WITHIN_M", "Longest backhaul link (m)", None, 0, MAX_PATH_M, True)
        self.add(QgsProcessingParameterString("BACKHAUL_RADIO", "Backhaul radio", optional=True), True)
        self.add(QgsProcessingParameterBoolean("FILL_EXISTING", "Fill in the existing towers", True), True)
        add_grid(self, advanced=True)
        for parameter in (
            QgsProcessingParameterFeatureSink("OUTPUT", "New sites", POINT_SOURCE),
            QgsProcessingParameterFeatureSink("LINKS", "Backhaul links", LINE_SOURCE, optional=True),
            QgsProcessingParameterRasterDestination(
                "MAP", "Newly served by a tower in each cell", optional=True
            ),
            QgsProcessingParameterFileDestination(
                "PLOT", "Plot", "PNG (*.png);;SVG (*.svg);;PDF (*.pdf)", None, True, False
            ),
        ):
            self.add(parameter)
        self.addOutput(QgsProcessingOutputNumber("SERVED", "Served in total"))
        self.addOutput(QgsProcessingOutputNumber("NEWLY_SERVED", "Newly served"))

    def compute(self, run: Run) -> dict[str, Any]:
        file = map_file(run, "MAP") if run.destination("MAP") else None
        if plot := run.get("FileOutput", "PLOT") if run.destination("PLOT") else None:
            require_matplotlib()
            check_output(plot, PLOT_SUFFIXES)
        if (demand := demand_of(run, "CUSTOMERS")) is None:
            raise InputError(
                "There are no customers. Choose a layer in 'Customers', or a raster in 'Population'."
            )
        backhaul, progress = (
            Backhaul(run.number("BACKHAUL_WITHIN_M"), run.get("String", "BACKHAUL_RADIO")),
            progress_of(run.feedback),
        )
        found = place_in_tables(
            demand,
            site_table(run, "EXISTING"),
            self.params,
            run.get("Double", "WITHIN_M"),
            SearchOptions(
                run.get("Int", "COUNT"),
                site_table(run, "CANDIDATES"),
                site_limits(run),
                **grid_arguments(run),
            ),
            Runner(self.dem, self.step_m),
            backhaul=backhaul if run.get("Boolean", "BACKHAUL") else None,
            with_map=bool(file),
            fills_existing=run.get("Boolean", "FILL_EXISTING"),
            progress=progress,
        )
        run.tell_inputs(found.inputs, found.warnings)
        if adds := "; ".join(f"{row[1]} adds {row[3]}" for row in placement_table(found).rows):
            run.feedback.pushInfo(f"{adds}.")
        run.feedback.pushInfo(placement_headline(found))
        # A layer of links from an earlier run is emptied, and none is made without a backhaul.
        links = found.link_rows or (_NO_LINKS if run.is_recorded_job else None)
        if plot:
            with drawing(progress):
                found.plot(plot)
        return {
            "OUTPUT": write_sites(run, "OUTPUT", found.site_rows, "CANDIDATES", style_new_sites),
            "LINKS": links and write_links(run, "LINKS", links, style_backhaul),
            "MAP": write_map(run, found.map, file) if file and found.map else None,
            "PLOT": plot,
            "SERVED": found.served,
            "NEWLY_SERVED": sum(found.newly_served),
        }
