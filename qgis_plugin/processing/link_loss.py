"""`diffgeo:linkloss`."""

from typing import Any

import numpy as np
from qgis.core import (
    QgsField,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
)

from diffgeo import FIELDS
from diffgeo.arrays import FloatArray
from diffgeo.inputs import clashing, shapefile_inputs
from diffgeo.links import Request, analyze_batch

from ..compat import LINE_SOURCE, TABLE_SOURCE, WKB_LINE
from ..layers.features import Features
from ..layers.places import wgs84
from ..layers.schema import result_field, result_rows
from ..layers.styles import show_fields, style_links
from ..tasks import progress_of
from .base import Algorithm, Run

_ERRORS_SHOWN = 10


def links_input() -> Any:
    """The parameter for a layer of links."""
    return QgsProcessingParameterFeatureSource("INPUT", "Links", [LINE_SOURCE, TABLE_SOURCE])


def _line(ends: FloatArray) -> QgsGeometry:
    points = [QgsPointXY(lon, lat) for lat, lon in ends.reshape(2, 2).tolist()]
    return QgsGeometry.fromPolylineXY(points) if np.isfinite(ends).all() else QgsGeometry()


def _own_fields(run: Run, features: Features, short: bool) -> list[QgsField]:
    taken = [each.short if short else each.name for each in FIELDS.values()]
    renamed = clashing(features.table.own_names, taken, 10 if short else 255)
    for old, new in renamed.items():
        run.warn(f"The column '{old}' has the name of a result, so it is now '{new}'.")
    if short:
        renamed |= shapefile_inputs(features.table)
    fields = [QgsField(each) for each in run.source().fields() if each.name() in features.table.own_names]
    for field in fields:
        field.setName(renamed.get(field.name(), field.name()))
    return fields


class LinkLoss(Algorithm):
    """A copy of a layer of links, with the results as attributes."""

    NAME, TITLE = "linkloss", "Link loss"
    HELP = (
        "<p>Works out the diffraction loss of each link over the terrain, and adds it to a copy of the layer "
        "with the clearance, the obstacle's radii and the loss by every method.</p>"
        "<p>A link runs from a line's first vertex, the transmitter, to its last. A table needs the columns "
        "tx_lat, tx_lon, rx_lat and rx_lon. A link that fails has its reason in the column 'error', and the "
        "others go on. Earlier results are replaced. A DEM error, the standard deviation of the "
        "heights, adds a 5-95 % range to each radius and loss.</p>"
    )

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
        features, source, short = (
            run.features(),
            run.source(),
            run.destination("OUTPUT").lower().endswith(".shp"),
        )
        links = run.links(features, self.params)
        request = Request.for_links(
            self.params, links.radio, run.get("Boolean", "HEADLINE_ONLY"), links.methods
        )
        table = analyze_batch(
            links, self.dem, request, step_m=self.step_m, progress=progress_of(run.feedback)
        )
        failed = [row for row, reason in enumerate(table["error"]) if reason]
        for row in failed[:_ERRORS_SHOWN]:
            run.warn(f"Link {row + 1}: {table['error'][row]}")
        run.feedback.pushInfo(f"Links: {len(links):,}, of which {len(failed):,} failed.")

        results = [result_field(name, short) for name in request.names]
        own = [features.names.index(name) for name in features.table.own_names]
        shapes = (
            (each.geometry() for each in features.features) if features.places else map(_line, links.ends)
        )
        values = (
            [feature.attribute(index) for index in own] + row
            for feature, row in zip(features.features, result_rows(table, request.names, short), strict=True)
        )

        def style(layer: Any) -> None:
            show_fields(layer, results)
            style_links(layer)

        layout = (source.wkbType(), source.sourceCrs()) if features.places else (WKB_LINE, wgs84())
        fields = _own_fields(run, features, short) + results
        output = run.write("OUTPUT", fields, *layout, zip(shapes, values, strict=True), style)
        return {"OUTPUT": output, "FAILED": len(failed)}
