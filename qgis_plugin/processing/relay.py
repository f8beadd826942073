"""The algorithm "Relay sites"."""

from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterRasterDestination,
)

from diffgeo import InputError, find_relays
from diffgeo.limits import MAX_ANTENNA_HEIGHT_M, MAX_PATH_M, MAX_RELAYS
from diffgeo.present import relay_headline

from ..compat import POINT_SOURCE, WKB_POINT
from ..layers.point_converter import wgs84
from ..layers.relay_sites import relay_fields, relay_rows, style_relays
from ..tasks import progress_of
from .base import Algorithm
from .column_pickers import OF_PATHS, LayerColumns
from .link_loss import PATH_INPUTS, links_input
from .maps import GRID_HELP, add_grid, grid_arguments, map_file, write_map
from .run import Run
from .site_search import LIMITS_HELP, add_limits, site_limits


class RelayAlgorithm(Algorithm):
    """Maps the loss of the worse of a relay's two hops, and finds the best sites for the relay."""

    NAME, TITLE = "relay", "Relay sites"
    SUMMARY = """
        Finds the best sites for a relay on one blocked link. For a relay in each cell, it maps the loss of
        the worse of the two hops.

        Each of the best sites is checked by computing its two hops. The sites are ranked by their verdict,
        and then by the loss of the worse hop at the high end of its likely range. Both hops have the
        frequency and the link budget of the link.

        If the layer has several links, select one and tick "Selected features only".
    """
    HELP: ClassVar = {
        "INPUT": "One link: a line, or a table row with both ends.",
        "RELAY_HEIGHT": "The height of the relay's antenna above the ground.",
        "RADIUS_M": "How far to search around the middle of the link. 0 means 3/4 of the link's length.",
        "COUNT": "The number of sites to find.",
        "SEPARATION_M": "The minimum distance between the sites. 0 means 1/20 of the link's length.",
        **LIMITS_HELP,
        **GRID_HELP,
        "OUTPUT": "The map of the loss of the worse hop.",
        "SITES": "The best sites, as points.",
    }
    IN_FRONT = (*PATH_INPUTS, "METHOD")
    PICKERS: ClassVar = {"INPUT": LayerColumns(OF_PATHS)}

    def initAlgorithm(self, _: Any = None) -> None:
        self.add(links_input())
        self.add_terrain_and_radio()
        self.add_number("RELAY_HEIGHT", "Relay's antenna height (m)", 10, 0, MAX_ANTENNA_HEIGHT_M)
        self.add_number("RADIUS_M", "Radius (m); 0 means 3/4 of the link's length", 0, 0, MAX_PATH_M)
        self.add_number("COUNT", "Number of sites", 5, 1, MAX_RELAYS)
        self.add_number(
            "SEPARATION_M", "Minimum distance (m) between sites; 0 means 1/20 of the link", 0, 0, 1e6, True
        )
        add_limits(self, advanced=True)
        add_grid(self)
        self.add(QgsProcessingParameterRasterDestination("OUTPUT", "Worse hop"))
        self.add(QgsProcessingParameterFeatureSink("SITES", "Relay sites", POINT_SOURCE, optional=True))

    def compute(self, run: Run) -> dict[str, Any]:
        features, file = run.features(), map_file(run, "OUTPUT")
        if len(features) != 1:
            raise InputError(
                f"The relay search needs exactly one link, but the layer has {len(features)}. Select one "
                "link, and tick 'Selected features only'."
            )
        links, limits = run.links(features, self.params), site_limits(run)
        found = find_relays(
            self.dem,
            *run.one_link(links, 0),
            has_ignored_cell=bool(links.has_ignored_cell[0]),
            relay_height_m=run.get("Double", "RELAY_HEIGHT"),
            radius_m=run.number("RADIUS_M") or None,
            count=run.get("Int", "COUNT"),
            separation_m=run.number("SEPARATION_M") or None,
            step_m=self.step_m,
            progress=progress_of(run.feedback),
            **grid_arguments(run),
            area=limits.area,
            avoid=limits.avoid,
        )
        run.feedback.pushInfo(relay_headline(found))
        return {
            "OUTPUT": write_map(run, found, file),
            "SITES": run.write("SITES", relay_fields(), WKB_POINT, wgs84(), relay_rows(found), style_relays),
        }
