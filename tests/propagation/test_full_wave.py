"""The full-wave solver against independent solutions."""

import math
from dataclasses import replace

import numpy as np
import pytest

import diffgeo
from diffgeo import LinkParameters, Profile
from diffgeo.propagation.diffraction.spherical import Wave, first_term_db

from ..support import HILL, PAPERS, SAMPLE_DEM, rows, site

C_M_S = 299_792_458.0
GROUNDS = {"horizontal": (22, 0.003), "vertical": (22, 0.003), "sea": (80, 5)}


def solved(profile, frequency_hz, tx_m, rx_m, ground="horizontal", method="full-wave", **more):
    polarization = "horizontal" if ground == "horizontal" else "vertical"
    params = LinkParameters(
        frequency_hz,
        tx_m,
        rx_m,
        polarization=polarization,
        sea_fraction=float(ground == "sea"),
        method=method,
    )
    return diffgeo.analyze(profile, replace(params, **more))


def level(length_m, samples=2):
    return Profile(np.linspace(0, length_m, samples), np.zeros(samples))


@pytest.mark.parametrize("case", rows(PAPERS / "exact_knife_edges.csv"), ids=lambda case: case["case"])
def test_exact_knife_edges(case):
    profile = Profile(*(np.array(case[name].split(), float) for name in ("x_m", "h_m")))
    result = solved(
        profile, 1e6 * float(case["frequency_mhz"]), 0, 0, method="full-wave-edges", k_factor=math.inf
    )
    assert result.loss_db == pytest.approx(float(case["vogler_integral_db"]), abs=0.01)
    assert result.loss_full_wave_edges_db == result.loss_db


def ground_wave_db(frequency_hz, distance_m, tx_m, rx_m, ground, with_surface_wave=False):
    """The direct ray, the ray by Fresnel's reflection coefficient, and Norton's surface wave."""
    k, (permittivity, conductivity) = 2 * np.pi * frequency_hz / C_M_S, GROUNDS[ground]
    epsilon = permittivity + 60j * conductivity * C_M_S / frequency_hz
    direct_m, bounced_m = math.hypot(distance_m, tx_m - rx_m), math.hypot(distance_m, tx_m + rx_m)
    sine = (tx_m + rx_m) / bounced_m
    impedance = np.sqrt(epsilon - 1 + sine**2) / (1 if ground == "horizontal" else epsilon)
    reflection = (sine - impedance) / (sine + impedance)
    if with_surface_wave:
        root = np.sqrt(0.5j * k * bounced_m) * (sine + impedance)
        t = np.linspace(0, 60, 600_001)
        integrand = np.exp(-t * t / 4 + 1j * root * t)
        faddeeva = (integrand.sum() - integrand[0] / 2) * t[1] / np.sqrt(np.pi)
        reflection += (1 - reflection) * (1 + 1j * np.sqrt(np.pi) * root * faddeeva)
    return -20 * np.log10(
        abs(1 + reflection * direct_m / bounced_m * np.exp(1j * k * (bounced_m - direct_m)))
    )


@pytest.mark.slow
@pytest.mark.parametrize("ground", GROUNDS)
@pytest.mark.parametrize("frequency_hz", [900e6, 2.4e9, 6e9])
def test_two_rays_over_flat_ground(ground, frequency_hz):
    compared = 0
    for distance_m, rx_m in zip(np.geomspace(1500, 20e3, 12), [4, 7, 10, 16] * 3, strict=True):
        wanted_db = ground_wave_db(frequency_hz, distance_m, 30, rx_m, ground)
        if wanted_db < 6:
            result = solved(level(distance_m), frequency_hz, 30, rx_m, ground, k_factor=math.inf)
            assert result.loss_db == pytest.approx(wanted_db, abs=0.2)
            compared += 1
    assert compared >= 6


@pytest.mark.parametrize("ground", ["vertical", "sea"])
@pytest.mark.parametrize(
    ("frequency_hz", "distance_m", "tx_m", "rx_m"), [(30e6, 500, 5, 2), (1e8, 2000, 30, 0)]
)
def test_the_surface_wave_near_the_ground(ground, frequency_hz, distance_m, tx_m, rx_m):
    result = solved(level(distance_m), frequency_hz, tx_m, rx_m, ground, k_factor=math.inf)
    assert result.loss_db == pytest.approx(
        ground_wave_db(frequency_hz, distance_m, tx_m, rx_m, ground, True), abs=0.2
    )


@pytest.mark.parametrize(
    ("frequency_hz", "distance_m", "ground"),
    [
        *(
            (f, d, "horizontal")
            for f, d in ((50e6, 100e3), (100e6, 300e3), (1e9, 60e3), (3e9, 150e3), (30e9, 60e3))
        ),
        *((f, 70e3, ground) for f in (1e9, 3e9) for ground in ("vertical", "sea")),
    ],
)
def test_beyond_the_horizon_of_a_smooth_earth(frequency_hz, distance_m, ground):
    wave = Wave(frequency_hz, ground != "horizontal", float(ground == "sea"))
    wanted_db = first_term_db(distance_m, 30, 10, 6371e3 * 4 / 3, wave)
    assert wanted_db > 35
    assert solved(level(distance_m, 301), frequency_hz, 30, 10, ground).loss_db == pytest.approx(
        wanted_db, abs=1
    )


@pytest.mark.slow
@pytest.mark.parametrize("way", [{}, {"ground": "vertical"}, {"method": "full-wave-edges"}])
def test_swapping_the_ends_on_real_terrain(way):
    dem, random, compared = diffgeo.open_dem(SAMPLE_DEM), np.random.default_rng(7), 0
    for frequency_hz in (150e6, 450e6, 900e6, 1200e6) * 2:
        profile = dem.profile(*(site(*random.uniform((36.25, -84.25), (36.35, -84.12))) for _ in range(2)))
        there, back = (
            solved(profile, frequency_hz, 35, 8, **way),
            solved(profile.reversed(), frequency_hz, 8, 35, **way),
        )
        assert there.loss_db == pytest.approx(back.loss_db, abs=0.3)
        compared += there.loss_db is not None
    assert compared >= 5


def test_a_wedge_has_the_loss_of_its_closed_form():
    """Keller's coefficient for a soft wedge, deep in its shadow and far from its faces' reflections."""
    half_m, top_m, mast_m, frequency_hz = 2000, 200, 100, 3e9
    result = solved(
        Profile([0, half_m, 2 * half_m], [0, top_m, 0]), frequency_hz, mast_m, mast_m, k_factor=math.inf
    )
    face_rad, ray_rad = math.atan(top_m / half_m), math.atan((top_m - mast_m) / half_m)
    n, incoming = 1 + 2 * face_rad / math.pi, face_rad - ray_rad
    outgoing = n * math.pi - incoming
    terms = [1 / (math.cos(math.pi / n) - math.cos((outgoing + sign * incoming) / n)) for sign in (-1, 1)]
    coefficient = (
        math.sin(math.pi / n) / n * (terms[0] - terms[1]) / math.sqrt(4 * math.pi**2 * frequency_hz / C_M_S)
    )
    assert result.loss_db == pytest.approx(
        -20 * math.log10(abs(coefficient) * math.sqrt(2 / half_m)), abs=0.2
    )


@pytest.mark.parametrize(
    ("profile", "frequency_hz", "mast_m", "reason"),
    [
        (Profile([0, 500, 1000], [0, 300, 0]), 1e9, 10, "too steep"),
        (level(100), 6e9, 10, "too steep"),
        (level(5000), 1e9, 0, "zero at ground level"),
        (level(300e3), 3e9, 10, "numerical floor"),
        (Profile(np.arange(3000) * 20.0, 40 * (np.arange(3000) % 2)), 90e9, 80, "grid would be too large"),
    ],
)
def test_where_it_cannot_be_trusted_it_says_why(profile, frequency_hz, mast_m, reason):
    result = solved(profile, frequency_hz, mast_m, mast_m)
    assert result.loss_db is result.total_loss_db is None
    assert any(reason in text for text in result.warnings)
    assert result.loss_delta_bullington_db >= 0


def test_grids_that_disagree_give_no_loss(monkeypatch):
    monkeypatch.setattr("diffgeo.propagation.full_wave.solve._FINENESS", (0.1, 1.0))
    result = solved(diffgeo.open_dem(SAMPLE_DEM).profile(*HILL), 1e9, 30, 10)
    assert result.loss_db is None
    assert "did not agree" in result.warnings[-1]


def test_it_runs_only_when_chosen_and_can_be_stopped():
    profile = diffgeo.open_dem(SAMPLE_DEM).profile(*HILL)
    assert not [
        name for name in diffgeo.analyze(profile, LinkParameters(1e9)).to_dict() if "full_wave" in name
    ]

    def stop(_):
        raise diffgeo.CancelledError("Stopped.")

    with pytest.raises(diffgeo.CancelledError):
        diffgeo.analyze(profile, LinkParameters(1e9, method="full-wave"), progress=stop)


def test_a_gain_comes_with_a_warning():
    result = solved(level(5000), 1e9, 30, 10, k_factor=math.inf)
    assert result.loss_db < -5
    assert "Do not rely on it" in result.warnings[-1]


def test_the_picture_shows_a_knife_edge_s_shadow():
    from diffgeo.present.field_layer import field_of
    from diffgeo.present.scene import profile_scene

    profile = Profile([0, 5000, 10_000], [100, 180, 130])
    result = solved(profile, 300e6, 20, 20, method="full-wave-edges", k_factor=math.inf)
    field = field_of(result, profile_scene(result))
    heights_m = np.linspace(field.low_m, field.high_m, 2 * len(field.level_db) + 1)[1::2]
    # On the line from the antenna over the edge, half of the field is left.
    assert np.interp(120 + 60 * 6250 / 5000, heights_m, field.level_db[:, 400]) == pytest.approx(
        -6.02, abs=0.2
    )
    assert np.interp(150, heights_m, field.level_db[:, -1]) == pytest.approx(
        -result.loss_knife_edge_db, abs=0.3
    )


@pytest.mark.parametrize(("slope", "rx_m"), [(0.1, 8), (0.2, 8), (-0.15, 22)])
def test_two_rays_over_a_sloping_plane(slope, rx_m):
    tx, rx, normal = np.array([0, 30]), np.array([2000, 2000 * slope + rx_m]), np.array([-slope, 1])
    image = tx - 2 * normal * (tx @ normal) / (normal @ normal)
    extra_m = np.linalg.norm(rx - image) - np.linalg.norm(rx - tx)
    wanted_db = -20 * np.log10(2 * abs(np.sin(np.pi * extra_m * 2.4e9 / C_M_S)))
    x_m = np.linspace(0, 2000, 41)
    assert solved(Profile(x_m, slope * x_m), 2.4e9, 30, rx_m, k_factor=math.inf).loss_db == pytest.approx(
        wanted_db, abs=0.2
    )


@pytest.mark.parametrize("method", ["full-wave", "full-wave-edges"])
def test_clutter_is_part_of_the_surface(method):
    x_m, trees_m = np.linspace(0, 4000, 41), 25.0 * (abs(np.arange(41) - 22) < 3)
    wooded, hilly = (
        solved(each, 900e6, 10, 10, method=method)
        for each in (Profile(x_m, 0 * x_m, trees_m), Profile(x_m, trees_m))
    )
    assert wooded.loss_db == pytest.approx(hilly.loss_db)
    assert wooded.loss_db > 15
