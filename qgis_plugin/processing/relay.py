"""`diffgeo:relay`."""

from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterRasterDestination,
)

from diffgeo import InputError, find_relays
from diffgeo.limits import MAX_MAST_M, MAX_PATH_M, MAX_RELAYS
from diffgeo.present import relay_headline

from ..compat import POINT_SOURCE, WKB_POINT
from ..layers.places import wgs84
from ..layers.relay_sites import relay_fields, relay_rows, style_relays
from ..tasks import progress_of
from .base import Algorithm
from .column_pickers import OF_PATHS, LayerColumns
from .link_loss import PATH_INPUTS, links_input
from .maps import add_grid, grid_arguments, map_file, write_map
from .run import Run


class RelayAlgorithm(Algorithm):
    """A map of the worse hop, and the best sites."""

    NAME, TITLE = "relay", "Relay sites"
    IN_FRONT = (*PATH_INPUTS, "METHOD")
    PICKERS: ClassVar = {"INPUT": LayerColumns(OF_PATHS)}

    def initAlgorithm(self, _: Any = None) -> None:
        self.add(links_input())
        self.add_terrain_and_radio()
        self.add_number("RELAY_HEIGHT", "Relay's antenna height (m)", 10, 0, MAX_MAST_M)
        self.add_number("RADIUS_M", "Radius (m); 0 is 3/4 of the link's length", 0, 0, MAX_PATH_M)
        self.add_number("COUNT", "Number of sites", 5, 1, MAX_RELAYS)
        self.add_number(
            "SEPARATION_M", "Minimum distance (m) between sites; 0 is 1/20 of the link", 0, 0, 1e6, True
        )
        add_grid(self)
        self.add(QgsProcessingParameterRasterDestination("OUTPUT", "Worse hop"))
        self.add(QgsProcessingParameterFeatureSink("SITES", "Relay sites", POINT_SOURCE, optional=True))

    def compute(self, run: Run) -> dict[str, Any]:
        features, file = run.features(), map_file(run, "OUTPUT")
        if len(features) != 1:
            raise InputError(
                f"A relay is sought for one link, and the layer has {len(features)}: select one, and tick "
                "'Selected features only'."
            )
        links = run.links(features, self.params)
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
        )
        run.feedback.pushInfo(relay_headline(found))
        return {
            "OUTPUT": write_map(run, found, file),
            "SITES": run.write("SITES", relay_fields(), WKB_POINT, wgs84(), relay_rows(found), style_relays),
        }
