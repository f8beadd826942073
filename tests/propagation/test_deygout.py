"""Deygout examines only samples near the stretched string. It must agree with a search of all samples."""

import math

import numpy as np
import pytest

from diffgeo import LinkParameters, Profile, analyze


def knife_edge_db(nu):
    return 6.9 + 20 * math.log10(math.hypot(nu - 0.1, 1) + nu - 0.1) if nu > -0.78 else 0


def worst_edge(points, wavelength_m):
    """The largest ν between the first point and the last, and its index."""
    (xa, za), *inner, (xb, zb) = points
    edges = [(-math.inf, 0)]
    for place, (x, z) in enumerate(inner, start=1):
        height_m = z - (za * (xb - x) + zb * (x - xa)) / (xb - xa)
        edges.append((height_m * math.sqrt(2 * (xb - xa) / (wavelength_m * (x - xa) * (xb - x))), place))
    return max(edges)


@pytest.mark.slow
@pytest.mark.parametrize("frequency_hz", [30e6, 1e9, 40e9])
@pytest.mark.parametrize("mast_m", [2, 10, 30])
def test_no_edge_is_missed(frequency_hz, mast_m):
    random, wavelength_m = np.random.default_rng(1), 299_792_458 / frequency_hz
    params = LinkParameters(frequency_hz, tx_height_m=mast_m, rx_height_m=mast_m, k_factor=math.inf)
    for count in range(3, 43):
        x_m = np.append(0, random.uniform(50, 900, count - 1).cumsum())
        ground_m = random.normal(0, 6, count).cumsum()
        z_m = ground_m + mast_m * np.isin(range(count), (0, count - 1))
        points = list(zip(x_m, z_m, strict=True))
        nu, main = worst_edge(points, wavelength_m)
        sides = (points[: main + 1], points[main:])
        sides_db = sum(knife_edge_db(worst_edge(side, wavelength_m)[0]) for side in sides)
        main_db = knife_edge_db(nu)
        expected_db = main_db + (1 - math.exp(-main_db / 6)) * (sides_db + 10 + 0.04 * x_m[-1] / 1000)
        assert analyze(Profile(x_m, ground_m), params).loss_deygout_db == pytest.approx(expected_db, abs=1e-9)
