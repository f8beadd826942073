"""The geometry of one link's obstacle and edges, as plain Python values."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..argument_types import explains_wrong_types
from ..errors import InputError
from ..inputs.parameters.quantities import check_frequency_hz
from ..propagation.diffraction.multi_edge import Hops, hops_over
from ..propagation.diffraction.obstacle import Obstacle, PathPoints
from ..propagation.diffraction.radii import circle_centre_m
from ..propagation.fresnel import fresnel_radius_m, wavelength_m
from ..propagation.methods import Analysis
from ..terrain.profile import Profile


class Point(NamedTuple):
    """A point in the vertical plane of a path.

    Attributes
    ----------
    distance_m : float
        Horizontal distance from the transmitter, in metres.
    height_m : float
        Height above sea level plus the earth bulge, in metres. In the result of `epstein_peterson`, it is
        the height that was given.
    """

    distance_m: float
    height_m: float


@dataclass(frozen=True)
class Geometry:
    """The rounded-obstacle geometry of a path that is not clear, as given by `LinkResult.geometry`.

    A tangent ray goes from each antenna to its horizon, and the two rays meet at the vertex. On a partially
    obstructed path, both tangent points and the vertex are the sample with the largest ν.

    Attributes
    ----------
    tx : Point
        Position of the transmitting antenna.
    rx : Point
        Position of the receiving antenna.
    tx_tangent : Point
        Point where the transmitter's tangent ray touches the terrain.
    rx_tangent : Point
        Point where the receiver's tangent ray touches the terrain.
    vertex : Point
        Point where the two tangent rays meet.
    circle_centre : Point or None
        Centre of the circle with the exact radius. None for a knife edge, whose radius is 0.
    top : Point
        Highest sample from one tangent point to the other. The ITU radius is measured from it.
    alpha1_rad : float
        Angle α1 between the direct ray and the transmitter's tangent ray, in radians.
    alpha2_rad : float
        Angle α2 between the direct ray and the receiver's tangent ray, in radians.
    alpha_rad : float
        Angle α = α1 + α2 between the two tangent rays, in radians. All three angles are negative if the
        vertex is below the direct ray.
    beta_rad : float
        Angle β between the direct ray and the horizontal, in radians. It is positive if the transmitter is
        the higher end.
    s1_m : float
        Straight distance from the transmitter to the vertex, in metres.
    s2_m : float
        Straight distance from the vertex to the receiver, in metres.
    s3_m : float
        Straight distance from the transmitter to the receiver, in metres.
    d1_m : float
        Horizontal distance from the transmitter to the vertex, in metres.
    d2_m : float
        Horizontal distance from the vertex to the receiver, in metres.
    occultation_ratio : float
        Occultation distance (between the two tangent points) divided by the path length.
    wavelength_m : float
        Wavelength, in metres.
    fresnel_radius_m : float
        Radius of the first Fresnel zone at the vertex, in metres.
    nu : float
        Diffraction parameter ν at the vertex. It has no unit.

    References
    ----------
    Ozuomba, Ezuruike and Bankole, "Development of Mathematical Models and Algorithms for Exact Radius of
    Curvature Used in Rounded Edge Diffraction Loss Computation", section II.
    """

    tx: Point
    rx: Point
    tx_tangent: Point
    rx_tangent: Point
    vertex: Point
    circle_centre: Point | None
    top: Point
    alpha1_rad: float
    alpha2_rad: float
    alpha_rad: float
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
    """One knife edge of the Epstein-Peterson method, computed between its two neighbours.

    A neighbour is the adjacent edge, or the antenna if there is no other edge on that side.

    Attributes
    ----------
    edge : Point
        Position of the top of the edge.
    d1_m : float
        Horizontal distance to the neighbour on the transmitter's side, in metres.
    d2_m : float
        Horizontal distance to the neighbour on the receiver's side, in metres.
    height_m : float
        Height of the edge above the line between its neighbours, in metres. It is negative if the edge is
        below that line.
    nu : float
        Diffraction parameter ν of the edge. It has no unit.
    loss_db : float
        Knife-edge loss J(ν) of the edge, in dB.

    References
    ----------
    Wali, Nwaduwa and Oguichen, "Algorithm for Computing N Knife Edge Diffraction Loss Using Epstein-Peterson
    Method", 2017, doi:10.11648/j.ajsea.20170602.15, equations 1, 2 and 4.
    """

    edge: Point
    d1_m: float
    d2_m: float
    height_m: float
    nu: float
    loss_db: float


@dataclass(frozen=True)
class EdgeChain:
    """The result of `epstein_peterson`: the total diffraction loss, and the loss of each edge.

    Attributes
    ----------
    loss_db : float
        Diffraction loss in dB, which is the sum of the losses of the hops.
    hops : tuple of Hop
        One hop for each edge, in order from the transmitter to the receiver.
    """

    loss_db: float
    hops: tuple[Hop, ...]


def _points(obstacle: Obstacle, samples: PathPoints) -> list[Point]:
    return list(map(Point, samples.x_m.tolist(), obstacle.altitude_m(samples).tolist()))


def geometry_of(analysis: Analysis) -> Geometry | None:
    """Return the geometry of an analysis that has one path, or None if the path is clear."""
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
    """Return the Epstein-Peterson hops of an analysis that has one path."""
    return _listed(analysis.hops, _points(analysis.obstacle, analysis.hops.edge))


@explains_wrong_types
def epstein_peterson(points: Iterable[tuple[float, float]], frequency_hz: float) -> EdgeChain:
    """Compute the Epstein-Peterson diffraction loss over a list of knife edges.

    Every point between the first and the last is an edge. No edges are grouped or left out, and no earth
    bulge is added.

    Parameters
    ----------
    points : iterable of (float, float)
        Distance and height, in metres, of the transmitting antenna, each edge and the receiving antenna, in
        that order. The distances must increase. All heights must be measured from the same level.
    frequency_hz : float
        Frequency, in Hz.

    Returns
    -------
    EdgeChain
        The total loss in dB, and the geometry and loss of each edge.

    Raises
    ------
    InputError
        If the points are not pairs of numbers that form a valid profile, or the frequency is out of range.

    References
    ----------
    Wali, Nwaduwa and Oguichen, "Algorithm for Computing N Knife Edge Diffraction Loss Using Epstein-Peterson
    Method", 2017, doi:10.11648/j.ajsea.20170602.15, equations 1 to 6. The loss of each edge is the
    approximation J(ν) of Recommendation ITU-R P.526.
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
