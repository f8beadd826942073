"""The geometry behind one link's numbers, as plain values."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..inputs.parameters.quantities import check_frequency_hz
from ..propagation.diffraction.multi_edge import Hops, hops_over
from ..propagation.diffraction.obstacle import Obstacle, PathPoints
from ..propagation.diffraction.radii import circle_centre_m
from ..propagation.fresnel import fresnel_radius_m, wavelength_m
from ..propagation.methods import Analysis
from ..terrain.profile import Profile


class Point(NamedTuple):
    """Distance from the transmitter, and height above sea level plus the earth bulge."""

    distance_m: float
    height_m: float


@dataclass(frozen=True)
class Geometry:
    """The papers' construction. The angles α1 and α2 lie between the direct ray and the tangent rays."""

    tx: Point
    rx: Point
    tx_tangent: Point
    rx_tangent: Point
    vertex: Point
    # Of the exact circle; None for a knife edge.
    circle_centre: Point | None
    # The sample that the ITU radius is measured from.
    top: Point
    alpha1_rad: float
    alpha2_rad: float
    alpha_rad: float
    # Between the direct ray and the horizontal; positive when the transmitter is the higher end.
    beta_rad: float
    s1_m: float
    s2_m: float
    s3_m: float
    d1_m: float
    d2_m: float
    occultation_ratio: float
    wavelength_m: float
    fresnel_radius_m: float
    nu: float


@dataclass(frozen=True)
class Hop:
    """An edge, `d1_m` and `d2_m` from its neighbours and `height_m` over the line between them."""

    edge: Point
    d1_m: float
    d2_m: float
    height_m: float
    nu: float
    loss_db: float


@dataclass(frozen=True)
class EdgeChain:
    """The Epstein-Peterson loss, and the hops that add up to it."""

    loss_db: float
    hops: tuple[Hop, ...]


def _points(obstacle: Obstacle, samples: PathPoints) -> list[Point]:
    return list(map(Point, samples.x_m.tolist(), obstacle.altitude_m(samples).tolist()))


def geometry_of(analysis: Analysis) -> Geometry | None:
    """The construction on the analysis' one path; None if that is clear."""
    if analysis.clear[0]:
        return None
    obstacle = analysis.obstacle
    tx, rx = (
        Point(0.0, obstacle.tx_altitude_m.item()),
        Point(obstacle.distance_m.item(), obstacle.rx_altitude_m.item()),
    )
    is_top = analysis.paths.d1_m == analysis.itu_fit[1]
    top = PathPoints(analysis.paths.d1_m[is_top], analysis.paths.over_ray_m[is_top])
    tx_tangent, rx_tangent, vertex, summit = (
        _points(obstacle, each)[0]
        for each in (obstacle.tx_tangent, obstacle.rx_tangent, obstacle.vertex, top)
    )
    centre = Point(*(each.item() for each in circle_centre_m(obstacle, analysis.exact_radius_m)))
    beta_rad = -math.atan(obstacle.direct_slope.item())
    d1_m, d2_m = obstacle.tx_distance_m.item(), obstacle.rx_distance_m.item()
    return Geometry(
        tx,
        rx,
        tx_tangent,
        rx_tangent,
        vertex,
        circle_centre=centre if analysis.exact_radius_m.item() else None,
        top=summit,
        alpha1_rad=obstacle.tx_ray_rad.item() + beta_rad,
        alpha2_rad=-obstacle.rx_ray_rad.item() - beta_rad,
        alpha_rad=obstacle.bend_rad.item(),
        beta_rad=beta_rad,
        s1_m=math.dist(tx, vertex),
        s2_m=math.dist(vertex, rx),
        s3_m=math.dist(tx, rx),
        d1_m=d1_m,
        d2_m=d2_m,
        occultation_ratio=obstacle.occultation_m.item() / rx.distance_m,
        wavelength_m=analysis.wavelength_m.item(),
        fresnel_radius_m=fresnel_radius_m(d1_m, d2_m, analysis.wavelength_m).item(),
        nu=analysis.nu.item(),
    )


def _listed(hops: Hops, edges: Iterable[Point]) -> tuple[Hop, ...]:
    values = (each.tolist() for each in (hops.d1_m, hops.d2_m, hops.height_m, hops.nu, hops.loss_db))
    return tuple(map(Hop, edges, *values))


def hops_of(analysis: Analysis) -> tuple[Hop, ...]:
    """The Epstein-Peterson hops of the analysis' one path."""
    return _listed(analysis.hops, _points(analysis.obstacle, analysis.hops.edge))


def epstein_peterson(points: Iterable[tuple[float, float]], frequency_hz: float) -> EdgeChain:
    """Loss over a plain list of (distance, height) in metres: the transmitter, each edge, the receiver.

    Nothing is grouped or left out, and no earth bulge is added.
    """
    try:
        listed = [Point(float(x_m), float(z_m)) for x_m, z_m in points]
    except (TypeError, ValueError) as error:
        raise InputError(
            "The edges must be pairs of distance and height, like [(0, 10), (500, 40), …]."
        ) from error
    profile = Profile([each.distance_m for each in listed], [each.height_m for each in listed])
    x_m, z_m = profile.distance_m, profile.elevation_m
    over_ray_m = z_m - np.interp(x_m, x_m[[0, -1]], z_m[[0, -1]])
    edges = PathPoints(x_m[1:-1], over_ray_m[1:-1])
    wave_m = np.atleast_1d(wavelength_m(check_frequency_hz(frequency_hz)))
    hops = hops_over(np.zeros(len(edges.x_m), dtype=int), edges, x_m[-1:], wave_m)
    return EdgeChain(float(hops.loss_db.sum()), _listed(hops, listed[1:-1]))
