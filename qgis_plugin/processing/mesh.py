"""The algorithm "Mesh"."""

from typing import Any, ClassVar

from qgis.core import QgsProcessingOutputNumber, QgsProcessingParameterFeatureSink

from diffgeo.limits import MAX_ANTENNA_HEIGHT_M, MAX_NEW_SITES, MAX_PATH_M
from diffgeo.links import Runner
from diffgeo.planning import SearchOptions, SiteTable, mesh_in_table
from diffgeo.present import mesh_lines

from ..compat import LINE_SOURCE, POINT_SOURCE
from ..layers.siting_styles import style_mesh_links, style_nodes
from ..tasks import progress_of
from .base import Algorithm
from .column_pickers import OF_TOWERS, LayerColumns
from .maps import add_resolution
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


class MeshAlgorithm(Algorithm):
    """Finds the links, the islands and the critical nodes of a mesh, and proposes repeaters."""

    NAME, TITLE = "mesh", "Mesh"
    SUMMARY = """
        Finds the links between the nodes of one layer, the islands that they form, and the critical nodes
        whose loss would split an island. Two nodes are joined only if their link is served in both
        directions. Marginal and one-way links are drawn differently, and do not count.

        Each node needs a power and a sensitivity. A value in this dialog applies to every node that has no
        value in its own column, at both ends of its links.

        With **Repeaters to add**, it proposes the sites that join the most nodes to the largest island.
    """
    HELP: ClassVar = {
        "INPUT": "The nodes.",
        "WITHIN_M": "The length of the longest link to compute.",
        "ADD": "The largest number of repeaters to propose. Several may form a chain.",
        "REPEATER_HEIGHT_M": (
            "A repeater's antenna height above the ground. Its other values, and by default this one, come "
            "from this dialog, or otherwise from the typical node."
        ),
        **SEARCH_HELP,
        "OUTPUT": "A copy of the nodes with island, neighbours and is_critical, followed by any repeaters.",
        "LINKS": "The links. The column mesh_link says whether each is two-way, marginal or one-way.",
        "ISLANDS": "The number of islands, with any repeaters in place.",
    }
    IN_FRONT = ("FREQUENCY_MHZ", "TX_HEIGHT", "TX_POWER_DBM", "TX_GAIN_DBI", "SENSITIVITY_DBM")
    PICKERS: ClassVar = {"INPUT": LayerColumns(OF_TOWERS, "tx")}

    def initAlgorithm(self, _: Any = None) -> None:
        add_points(self, "INPUT", "Nodes", optional=False)
        self.add_number("WITHIN_M", "Longest link (m)", 20_000, 0, MAX_PATH_M)
        self.add_terrain_and_radio()
        self.add_count("ADD", "Repeaters to add", 0, 0, MAX_NEW_SITES)
        self.add_number("REPEATER_HEIGHT_M", "Repeater's antenna height (m)", None, 0, MAX_ANTENNA_HEIGHT_M)
        add_points(self, "CANDIDATES", "Candidates")
        add_limits(self)
        add_resolution(self)
        self.add(QgsProcessingParameterFeatureSink("OUTPUT", "Mesh nodes", POINT_SOURCE))
        self.add(QgsProcessingParameterFeatureSink("LINKS", "Mesh links", LINE_SOURCE, optional=True))
        self.addOutput(QgsProcessingOutputNumber("ISLANDS", "Number of islands"))

    def compute(self, run: Run) -> dict[str, Any]:
        nodes, resolution_m = run.features(), run.number("RESOLUTION_M") or None
        found = mesh_in_table(
            SiteTable(nodes.table, nodes.folder),
            self.params,
            run.get("Double", "WITHIN_M"),
            Runner(self.dem, self.step_m),
            SearchOptions(
                run.get("Int", "ADD"), site_table(run, "CANDIDATES"), site_limits(run), resolution_m
            ),
            repeater_height_m=run.number("REPEATER_HEIGHT_M"),
            progress=progress_of(run.feedback),
        )
        run.tell_inputs(found.inputs, found.warnings)
        run.feedback.pushInfo(" ".join(mesh_lines(found)))
        return {
            "OUTPUT": write_sites(run, "OUTPUT", found.node_rows, "INPUT", style_nodes),
            "LINKS": write_links(run, "LINKS", found.link_rows, style_mesh_links),
            "ISLANDS": len(found.island_sizes),
        }
