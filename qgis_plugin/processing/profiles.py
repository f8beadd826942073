"""The algorithm "Profiles and obstacle points"."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from qgis.core import QgsGeometry, QgsLineString, QgsPointXY, QgsProcessingParameterFeatureSink

from diffgeo import DiffgeoError, LinkResult, analyze
from diffgeo.propagation import DEFAULT_METHOD

from ..compat import LINE_SOURCE, POINT_SOURCE, WKB_LINE_Z, WKB_POINT, make_field
from ..input_names import for_qgis
from ..layers.point_converter import wgs84
from ..tasks import progress_of
from .base import Algorithm
from .column_pickers import OF_PATHS, LayerColumns
from .link_loss import PATH_INPUTS, links_input
from .run import Run

Row = tuple[QgsGeometry, list[Any]]
# All of these field names are short enough for a Shapefile.
_LINES = {"link_id": int, "length_m": float, "warnings": str, "error": str}
_SAMPLES = {
    "link_id": int,
    "dist_m": float,
    "ground_m": float,
    "clear_m": float,
    "fresnel_m": float,
    "clutter_m": float,
}
_OBSTACLES = {"link_id": int, "kind": str, "dist_m": float, "ground_m": float, "nu": float, "loss_db": float}


def _point(lon: float, lat: float) -> QgsGeometry:
    return QgsGeometry.fromPointXY(QgsPointXY(lon, lat))


def _line(link_id: int, result: LinkResult) -> Row:
    lon, lat = result.profile.lon_lat()
    line = QgsLineString(
        np.unwrap(lon, period=360).tolist(), lat.tolist(), result.profile.elevation_m.tolist()
    )
    return QgsGeometry(line), [
        link_id,
        result.distance_m,
        for_qgis(" ".join(result.profile.warnings)) or None,
        None,
    ]


def _samples(link_id: int, result: LinkResult) -> Iterator[Row]:
    profile = result.profile
    clearance_m, r1_m = result.clearance_along()
    clutter_m = np.zeros(len(profile)) if profile.clutter_m is None else profile.clutter_m
    columns = (*profile.lon_lat(), profile.distance_m, profile.elevation_m, clearance_m, r1_m, clutter_m)
    for lon, lat, *values in np.column_stack(columns).tolist():
        yield _point(lon, lat), [link_id, *values]


def _obstacles(link_id: int, result: LinkResult) -> Iterator[Row]:
    profile, geometry = result.profile, result.geometry
    if geometry is None:
        return
    marks = [("edge", hop.edge, hop.nu, hop.loss_db) for hop in result.hops]
    for kind, place, nu, loss_db in (
        *marks,
        ("tx_tangent", geometry.tx_tangent, None, None),
        ("rx_tangent", geometry.rx_tangent, None, None),
        ("vertex", geometry.vertex, geometry.nu, result.loss_knife_edge_db),
    ):
        lon, lat = profile.lon_lat(place.distance_m)
        ground_m = float(np.interp(place.distance_m, profile.distance_m, profile.elevation_m))
        yield _point(lon[0], lat[0]), [link_id, kind, place.distance_m, ground_m, nu, loss_db]


class ProfilesAlgorithm(Algorithm):
    """Writes the terrain profile and the obstacles of each link."""

    NAME, TITLE = "profiles", "Profiles and obstacle points"
    SUMMARY = """
        Samples the terrain along each link. It makes up to three layers, in WGS 84.

        **Profiles** are lines with the ground height as Z. **Obstacle points** are the edges that diffract
        the signal. **Samples** are points with the ground height, the clearance and the radius of the first
        Fresnel zone.

        A value in a link's own column overrides the value in this dialog.
    """
    HELP: ClassVar = {
        "INPUT": (
            "Lines, or a table with both ends of each link. In each output, link_id is the id of the link's "
            "feature."
        ),
        "OUTPUT": (
            "The profile of each link, along the geodesic. A link that fails has no line, and has the "
            "reason in the column 'error'."
        ),
        "OBSTACLES": (
            "Each edge with its ν and its Epstein-Peterson loss, the two tangent points, and the vertex "
            "with its ν and its knife-edge loss. A clear link has no obstacle points."
        ),
        "SAMPLES": "A point for each sample of each profile.",
    }
    IN_FRONT = (*PATH_INPUTS, "K_FACTOR")
    PICKERS: ClassVar = {"INPUT": LayerColumns(OF_PATHS)}

    def initAlgorithm(self, _: Any = None) -> None:
        self.add(links_input())
        self.add_terrain_and_radio()
        self.add(QgsProcessingParameterFeatureSink("OUTPUT", "Profiles", LINE_SOURCE))
        self.add(
            QgsProcessingParameterFeatureSink("OBSTACLES", "Obstacle points", POINT_SOURCE, optional=True)
        )
        self.add(
            QgsProcessingParameterFeatureSink(
                "SAMPLES", "Samples", POINT_SOURCE, optional=True, createByDefault=False
            )
        )

    def compute(self, run: Run) -> dict[str, Any]:
        features, progress = run.features(), progress_of(run.feedback)
        params = self.params
        links, wants_samples = run.links(features, params), bool(run.destination("SAMPLES"))
        lines: list[Row] = []
        obstacles: list[Row] = []
        samples: list[Row] = []
        for row, feature in enumerate(features.features):
            progress(row / len(features))
            try:
                tx, rx, own = run.one_link(links, row)
                # No output depends on the method, so a slow one is not run.
                result = analyze(self.dem.profile(tx, rx, self.step_m), replace(own, method=DEFAULT_METHOD))
            except DiffgeoError as error:
                run.warn(f"Link {row + 1}: {error}")
                lines.append((QgsGeometry(), [feature.id(), None, None, for_qgis(error)]))
                continue
            lines.append(_line(feature.id(), result))
            obstacles += _obstacles(feature.id(), result)
            samples += _samples(feature.id(), result) if wants_samples else ()
        return {
            name: run.write(name, [make_field(*each) for each in fields.items()], shape, wgs84(), rows)
            for name, fields, shape, rows in (
                ("OUTPUT", _LINES, WKB_LINE_Z, lines),
                ("OBSTACLES", _OBSTACLES, WKB_POINT, obstacles),
                ("SAMPLES", _SAMPLES, WKB_POINT, samples),
            )
        }
