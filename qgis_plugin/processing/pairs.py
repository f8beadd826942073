"""`diffgeo:pairs`."""

from typing import Any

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
from ..layers.places import Places, wgs84
from .base import Algorithm
from .copies import Copy, OwnColumn, own_columns
from .run import Run

_USUAL_RANGE_M = 20_000


def add_sites(algorithm: Algorithm, first: str, second: str, needs_second: bool) -> None:
    """The two layers of points, under these labels, and the range."""
    kinds = [POINT_SOURCE, TABLE_SOURCE]
    algorithm.add(QgsProcessingParameterFeatureSource("INPUT", first, kinds))
    algorithm.add(QgsProcessingParameterFeatureSource("TARGETS", second, kinds, optional=not needs_second))
    algorithm.add_number("WITHIN_M", "Longest link (m)", _USUAL_RANGE_M, 0, MAX_PATH_M)


def input_columns(columns: Columns) -> dict[str, OwnColumn]:
    """Columns of inputs that the core has made, with null for NaN."""
    return {
        name: OwnColumn(
            make_field(name, float if values.dtype.kind == "f" else str),
            [each if each == each else None for each in values.tolist()],
        )
        for name, values in columns.items()
    }


def lines_of(run: Run, pairs: Pairs, tx: Features, rx: Features) -> Copy:
    """Pairs with their sites' columns, in the CRS of the first layer."""
    of_sites = {
        "tx": own_columns(run.source().fields(), tx),
        "rx": own_columns(run.source("INPUT" if rx is tx else "TARGETS").fields(), rx),
    }
    columns = {}
    for paired, (sites, name) in pairs.columns.items():
        field, values = of_sites[sites.end][name]
        field = QgsField(field)
        # A site's key repeats among its links, and its alias would not tell the ends apart.
        field.setConstraints(QgsFieldConstraints())
        field.setAlias("")
        columns[paired] = OwnColumn(field, [values[row] for row in pairs.rows_of(sites).tolist()])
    columns |= input_columns(pairs.merged_columns())
    crs = run.source().sourceCrs() if tx.places else wgs84()
    places = Places(crs, run.context.transformContext())
    lines = [
        QgsGeometry.fromPolylineXY([places.point(tx_lon, tx_lat), places.point(rx_lon, rx_lat)])
        for tx_lat, tx_lon, rx_lat, rx_lon in pairs.ends.tolist()
    ]
    return Copy(columns, pairs.chosen, WKB_LINE, crs, lines)


class PairSitesAlgorithm(Algorithm):
    """Lines between sites, ready to be worked out."""

    NAME, TITLE = "pairs", "Links between sites"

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
            raise FileError("No pair of sites is within range: raise 'Longest link'.")
        run.feedback.pushInfo(f"Links: {len(pairs):,}.")
        return {"OUTPUT": lines_of(run, pairs, tx, rx).write(run, "OUTPUT", {})}

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        is_twice = self.is_one_layer(parameters, context, "INPUT", "TARGETS")
        self.has_own_targets = bool(parameters.get("TARGETS")) and not is_twice
        return super().prepareAlgorithm(parameters, context, feedback)
