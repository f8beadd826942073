"""The algorithm "Links between sites"."""

from typing import Any, ClassVar

from qgis.core import (
    QgsField,
    QgsFieldConstraints,
    QgsGeometry,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
)

from diffgeo import FileError
from diffgeo.limits import MAX_PATH_M
from diffgeo.links import Columns, Pairs, pairs_in

from ..compat import LINE_SOURCE, POINT_SOURCE, TABLE_SOURCE, WKB_LINE, make_field
from ..layers.features import Features
from ..layers.point_converter import PointConverter, wgs84
from .base import Algorithm
from .copies import Copy, UserColumn, own_columns
from .run import Run

_USUAL_RANGE_M = 20_000


def add_sites(algorithm: Algorithm, first: str, second: str, needs_second: bool) -> None:
    """Add the parameters for two layers of sites, with these labels, and for the longest link."""
    kinds = [POINT_SOURCE, TABLE_SOURCE]
    algorithm.add(QgsProcessingParameterFeatureSource("INPUT", first, kinds))
    algorithm.add(QgsProcessingParameterFeatureSource("TARGETS", second, kinds, optional=not needs_second))
    algorithm.add_number("WITHIN_M", "Longest link (m)", _USUAL_RANGE_M, 0, MAX_PATH_M)


def input_columns(columns: Columns) -> dict[str, UserColumn]:
    """Return the input columns that the core has made, with NULL in place of NaN."""
    return {
        name: UserColumn(
            make_field(name, float if values.dtype.kind == "f" else str),
            [each if each == each else None for each in values.tolist()],
        )
        for name, values in columns.items()
    }


def lines_of(run: Run, pairs: Pairs, tx: Features, rx: Features) -> Copy:
    """Return the pairs as lines with their sites' columns, in the CRS of the first layer."""
    of_sites = {
        "tx": own_columns(run.source().fields(), tx),
        "rx": own_columns(run.source("INPUT" if rx is tx else "TARGETS").fields(), rx),
    }
    columns = {}
    for paired, (sites, name) in pairs.columns.items():
        field, values = of_sites[sites.end][name]
        field = QgsField(field)
        # A site's key is not unique among its links. Its alias would be the same for both ends.
        field.setConstraints(QgsFieldConstraints())
        field.setAlias("")
        columns[paired] = UserColumn(field, [values[row] for row in pairs.rows_of(sites).tolist()])
    columns |= input_columns(pairs.merged_columns())
    crs = run.source().sourceCrs() if tx.places else wgs84()
    places = PointConverter(crs, run.context.transformContext())
    lines = [
        QgsGeometry.fromPolylineXY([places.point(tx_lon, tx_lat), places.point(rx_lon, rx_lat)])
        for tx_lat, tx_lon, rx_lat, rx_lon in pairs.ends.tolist()
    ]
    return Copy(columns, pairs.chosen, WKB_LINE, crs, lines)


class PairSitesAlgorithm(Algorithm):
    """Makes lines between sites, which other algorithms can then compute as links."""

    NAME, TITLE = "pairs", "Links between sites"
    SUMMARY = """
        Makes a link from each site to each of the other sites within range. With only one layer, it links the
        sites of that layer to each other, each pair once.

        Each layer has points, or the columns `lat` and `lon`. A site with no position is left out, with a
        warning.

        The links are not computed yet. Compute them with Link loss, or with Compute Layer in the dock.
    """
    HELP: ClassVar = {
        "INPUT": "The sites at the transmitting end.",
        "TARGETS": (
            "The sites at the receiving end. Leave it empty to link the sites of the first layer to each "
            "other."
        ),
        "WITHIN_M": "The length of the longest link to make.",
        "OUTPUT": (
            "The links. The sites' columns get the prefixes tx_ and rx_, so a site's height_m becomes the "
            "antenna height at its end. A link has the frequency of its first site."
        ),
    }

    def initAlgorithm(self, _: Any = None) -> None:
        add_sites(self, "Sites", "Other sites, at the receiving end", needs_second=False)
        self.add_columns()
        self.add(QgsProcessingParameterFeatureSink("OUTPUT", "Links", LINE_SOURCE))

    def compute(self, run: Run) -> dict[str, Any]:
        tx = run.features()
        rx = run.features("TARGETS") if self.has_own_targets else tx
        pairs = pairs_in(tx.table, None if rx is tx else rx.table, run.get("Double", "WITHIN_M"), tx.folder)
        run.tell_inputs(pairs.inputs, pairs.warnings)
        if not len(pairs):
            raise FileError("No pair of sites is within range. Increase 'Longest link'.")
        run.feedback.pushInfo(f"Links: {len(pairs):,}.")
        return {"OUTPUT": lines_of(run, pairs, tx, rx).write(run, "OUTPUT", {})}

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        is_same_layer = self.is_one_layer(parameters, context, "INPUT", "TARGETS")
        self.has_own_targets = bool(parameters.get("TARGETS")) and not is_same_layer
        return super().prepareAlgorithm(parameters, context, feedback)
