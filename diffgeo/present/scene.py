"""The profile plot as plain shapes, which both Matplotlib and the QGIS dock draw."""

from collections.abc import Collection, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from ..arrays import FloatArray, IntArray
from ..links.details import Geometry, Point
from ..links.single import LinkResult
from ..propagation.fresnel import fresnel_radius_m
from ..propagation.paths import earth_bulge_m
from ..propagation.water import Stretches, water_along
from .colours import BLUE, BULGE, GREEN, GROUND, ORANGE, OUTLINE, PURPLE, SKY, VERMILION

INK = "#222222"
RADIUS_COLOURS = {
    "rounded-exact": GREEN,
    "rounded-occultation": ORANGE,
    "rounded-itu": PURPLE,
    "rounded-crest": INK,
}
_SIGMAS_TO_95 = 1.645


class Shape(NamedTuple):
    """A filled area, a line or some marks, in metres. Shapes with a label go in the legend.

    The kind `words` draws nothing, and only adds its label to the legend.
    """

    kind: Literal["area", "line", "dashes", "dots", "circles", "triangles", "diamonds", "words"]
    x_m: FloatArray
    z_m: FloatArray
    colour: str
    label: str = ""
    # Width of a line or a mark, in points; opacity of an area.
    weight: float = 1.0


class Scene(NamedTuple):
    """Shapes from back to front, and the span of heights that shows them."""

    shapes: list[Shape]
    length_m: float
    low_m: float
    high_m: float


def _through(points: Sequence[Point]) -> tuple[FloatArray, FloatArray]:
    x_m, z_m = np.array(points, dtype=float).reshape(-1, 2).T
    return x_m, z_m


def between(x_m: FloatArray, top_m: FloatArray, bottom_m: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the outline of the area between two curves."""
    return np.concatenate([x_m, x_m[::-1]]), np.concatenate([top_m, bottom_m[::-1]])


def _thinned(x_m: FloatArray, z_m: FloatArray, max_count: int) -> IntArray | slice:
    """Choose the samples to draw: the highest of each small group, so that no peak is lost."""
    group = len(x_m) // max_count + 1
    if group == 1:
        return slice(None)
    tops = np.pad(z_m, (0, -len(z_m) % group), constant_values=-np.inf).reshape(-1, group).argmax(axis=1)
    return np.unique([0, *(tops + group * np.arange(len(tops))), len(x_m) - 1])


def profile_scene(
    result: LinkResult, max_samples: int = 5000, with_arcs: bool = True, methods: Sequence[str] | None = None
) -> Scene:
    """Return the shapes of the ground, the antennas, the rays, the Fresnel zone, the arcs and the edges.

    Without the arcs, the tangent points and the vertex are left out too. With `methods`, only the arcs of
    those methods are drawn.
    """
    paths, raised, length_m = result.analysis.actual.paths, result.analysis.paths, result.distance_m
    shown = _thinned(paths.x_m[0], paths.ground_m[0], max_samples)
    x_m = paths.x_m[0][shown]
    bulge_m = earth_bulge_m(x_m, length_m - x_m, paths.curvature_per_m[0])
    ground_m = paths.ground_m[0][shown] + bulge_m
    cover_m = ground_m if paths.clutter_m is None else ground_m + paths.clutter_m[0][shown]
    tx, rx = Point(0, paths.tx_altitude_m[0]), Point(length_m, paths.rx_altitude_m[0])

    # Closer together near the ends, where the zone opens quickly.
    along_m = length_m * (1 - np.cos(np.linspace(0, np.pi, 121))) / 2
    ray_m = np.interp(along_m, *_through([tx, rx]))
    r1_m = fresnel_radius_m(along_m, length_m - along_m, result.analysis.wavelength_m[0])
    geometry = result.geometry
    low_m = min(ground_m.min(), (ray_m - r1_m).min())
    tops = Point(0, raised.tx_altitude_m[0]), Point(length_m, raised.rx_altitude_m[0])
    highest = (*tops, geometry.vertex) if geometry else tops
    high_m = max(cover_m.max(), (ray_m + r1_m).max(), *(each.height_m for each in highest))
    span_m = max(high_m - low_m, 1.0)
    low_m, high_m = low_m - 0.12 * span_m, high_m + 0.1 * span_m

    floor_m = np.full(len(x_m), low_m)
    shapes = [Shape("area", *between(x_m, ground_m, floor_m), GROUND, "Ground")]
    if bulge_m.max() > 0.01 * span_m:
        shapes.append(Shape("area", *between(x_m, floor_m + bulge_m, floor_m), BULGE, "Earth bulge"))
    shapes += _water_shapes(result, 0.05 * span_m)
    if paths.clutter_m is not None:
        shapes.append(Shape("area", *between(x_m, cover_m, ground_m), GREEN, "Clutter", 0.35))
    if error_m := _SIGMAS_TO_95 * result.params.dem_error_m:
        shapes.append(
            Shape("area", *between(x_m, cover_m + error_m, cover_m - error_m), OUTLINE, "DEM, 5-95 %", 0.3)
        )
    shapes += [
        Shape("line", x_m, ground_m, OUTLINE, weight=0.9),
        Shape("area", *between(along_m, ray_m + r1_m, ray_m - r1_m), SKY, "First Fresnel zone", 0.3),
        Shape("dots", along_m, ray_m - 0.6 * r1_m, BLUE, "0.6 F1", 1.1),
        Shape("line", *_through([tx, rx]), BLUE, "Direct ray", 1.3),
    ]
    if result.terminal_loss_db:
        shapes.append(Shape("dashes", *_through([tx, *tops, rx]), GREEN, "Ray above surroundings", 1.3))
    if (at_m := result.reflection_distance_m) is not None:
        point = Point(at_m, float(np.interp(at_m, x_m, ground_m)))
        shapes.append(Shape("dashes", *_through([tx, point, rx]), PURPLE, "Reflected ray", 1.3))
    if geometry:
        shapes += _obstacle_shapes(result, geometry, 0.18 * span_m, with_arcs, methods or RADIUS_COLOURS)
    for antenna, foot_m in ((tx, ground_m[0]), (rx, ground_m[-1])):
        shapes.append(Shape("line", *_through([Point(antenna.distance_m, foot_m), antenna]), INK, weight=2.5))
    shapes.append(Shape("circles", *_through([tx, rx]), INK, weight=5))
    return Scene(shapes, length_m, float(low_m), float(high_m))


def _water_shapes(result: LinkResult, depth_m: float) -> Iterator[Shape]:
    """Yield a band under the surface of each stretch of water."""
    paths, has_coordinates = result.analysis.paths, bool(result.profile.tx and result.profile.rx)
    stretches = Stretches.of(water_along(paths, result.params.sea_fraction, has_coordinates))
    for number, (first, last) in enumerate(zip(stretches.first, stretches.last, strict=True)):
        shown = np.unique(np.linspace(first, last, 60).astype(int))
        x_m = paths.x_m[0, shown]
        top_m = paths.ground_m[0, shown] + earth_bulge_m(
            x_m, result.distance_m - x_m, paths.curvature_per_m[0]
        )
        yield Shape("area", *between(x_m, top_m, top_m - depth_m), BLUE, "" if number else "Water", 0.75)


def _obstacle_shapes(
    result: LinkResult, geometry: Geometry, drop_m: float, with_arcs: bool, methods: Collection[str]
) -> Iterator[Shape]:
    yield Shape(
        "dashes", *_through([geometry.tx, geometry.vertex, geometry.rx]), VERMILION, "Tangent rays", 1.1
    )
    edges = Shape("triangles", *_through([hop.edge for hop in result.hops]), INK, "Edges", 6)
    if not with_arcs:
        yield edges
        return
    for method, name, radius_m, centre in _circles(result, geometry):
        if method not in methods or result.ruled_out(method):
            continue
        # Past both tangent points, and at least far enough down to show the curve.
        reach_rad = min(np.arccos(max(1 - drop_m / radius_m, 0)), np.pi / 2)
        first_rad = (
            min(-reach_rad, geometry.beta_rad - geometry.alpha1_rad)
            if method != "rounded-itu"
            else -reach_rad
        )
        last_rad = (
            max(reach_rad, geometry.beta_rad + geometry.alpha2_rad) if method != "rounded-itu" else reach_rad
        )
        angle_rad = np.linspace(first_rad, last_rad, 101)
        x_m, z_m = (
            centre.distance_m + radius_m * np.sin(angle_rad),
            centre.height_m + radius_m * np.cos(angle_rad),
        )
        on_path = (x_m >= 0) & (x_m <= result.distance_m)
        yield Shape("line", x_m[on_path], z_m[on_path], RADIUS_COLOURS[method], f"Arc, {name}", 1.5)
    if reason := result.ruled_out("rounded-exact"):
        yield Shape("words", *_through([]), INK, f"No arc: {reason}")
    yield edges
    yield Shape(
        "circles", *_through([geometry.tx_tangent, geometry.rx_tangent]), VERMILION, "Tangent points", 4
    )
    yield Shape("diamonds", *_through([geometry.vertex]), VERMILION, "Vertex", 5)


def _circles(result: LinkResult, geometry: Geometry) -> Iterator[tuple[str, str, float, Point]]:
    if result.radius_itu_m:
        centre = Point(geometry.top.distance_m, geometry.top.height_m - result.radius_itu_m)
        yield "rounded-itu", "ITU", result.radius_itu_m, centre
    if result.radius_occultation_m:
        centre = _touching_both_rays(geometry, result.radius_occultation_m)
        yield "rounded-occultation", "occultation", result.radius_occultation_m, centre
    if result.radius_exact_m and geometry.circle_centre:
        yield "rounded-exact", "exact", result.radius_exact_m, geometry.circle_centre
    if result.radius_crest_m:
        centre = _touching_both_rays(geometry, result.radius_crest_m)
        yield "rounded-crest", "crest", result.radius_crest_m, centre


def _touching_both_rays(geometry: Geometry, radius_m: float) -> Point:
    """Return the centre of a circle that touches both rays. With line of sight, it touches the vertex."""
    below_m = radius_m / np.cos(max(geometry.alpha_rad, 0) / 2)
    lean_rad = (geometry.alpha1_rad - geometry.alpha2_rad) / 2 - geometry.beta_rad
    x_m, z_m = geometry.vertex
    return Point(x_m + below_m * np.sin(lean_rad), z_m - below_m * np.cos(lean_rad))
