"""Random links: a worse input never improves a verdict, and swapping the ends does not change it."""

import sys

import numpy as np
import pandas as pd
import pytest

import diffgeo
from diffgeo.inputs import TWINS

pytestmark = pytest.mark.slow

COUNT = 1500
GRADES = {"served": 0, "marginal": 1, "unserved": 2}
ENDS = {"tx_lat": "rx_lat", "tx_lon": "rx_lon", "rx_lat": "tx_lat", "rx_lon": "tx_lon"}
# The tests' own list, so that a wrong pair in the product's table shows.
PAIRS = [
    ("tx_height_m", "rx_height_m"),
    ("tx_power_dbm", "return_power_dbm"),
    ("sensitivity_dbm", "return_sensitivity_dbm"),
    ("tx_gain_dbi", "rx_gain_dbi"),
    ("tx_feeder_loss_db", "rx_feeder_loss_db"),
    ("azimuth_deg", "rx_azimuth_deg"),
    ("tilt_deg", "rx_tilt_deg"),
    ("beamwidth_deg", "rx_beamwidth_deg"),
    ("vertical_beamwidth_deg", "rx_vertical_beamwidth_deg"),
]
OTHER_END = dict(PAIRS) | {second: first for first, second in PAIRS}


def computed(table, dem, **options):
    return diffgeo.analyze_links(table, dem, diffgeo.LinkParameters(None, **options))


def grades(results):
    assert results.verdict.notna().all()
    return results.verdict.map(GRADES).to_numpy()


@pytest.fixture(scope="module", params=[1, 2])
def links(request, dem):
    """Two-way links of every kind, with their powers set so that most are near a change of verdict."""
    random = np.random.default_rng(request.param)

    def between(low, high, filled=1.0):
        return np.where(random.random(COUNT) < filled, random.uniform(low, high, COUNT), np.nan)

    lat, lon, target = between(36.23, 36.38), between(-84.34, -84.15), between(99.5, 99.999, 0.5)
    table = pd.DataFrame(
        {
            "tx_lat": lat,
            "tx_lon": lon,
            "rx_lat": lat + between(0.005, 0.06) * random.choice([-1, 1], COUNT),
            "rx_lon": lon + between(-0.06, 0.06),
            "frequency_mhz": 10 ** between(2.01, 4.8),
            "extra_loss_db": between(0, 5),
            "target_availability_percent": target,
            "rain_rate_mm_h": between(10, 90) + 0 * target,
            "log_geoclimatic_factor": between(-5, -3),
        }
    )
    ranges = [(5, 140), (20, 20), (-90, -80), (10, 30), (0, 3), (0, 360), (-3, 6), (60, 120), (8, 30)]
    for pair, (low, high) in zip(PAIRS, ranges, strict=True):
        for name in pair:
            table[name] = between(low, high, 0.3 if "beamwidth_deg" in pair else 1)
    wanted_db = between(-10, 45) - computed(table, dem).margin_db.to_numpy()
    table["tx_power_dbm"] = np.clip(20 + wanted_db, -80, 90)
    table["return_power_dbm"] = table.tx_power_dbm + between(-8, 8)
    return table


@pytest.fixture(scope="module")
def results(links, dem):
    found = computed(links, dem)
    assert found.verdict.value_counts().min() > COUNT / 10
    assert found.limited_by.nunique() >= 10
    return found


@pytest.mark.parametrize(
    ("name", "scale"),
    [
        ("tx_power_dbm", -1),
        ("return_power_dbm", -1),
        ("tx_gain_dbi", -1),
        ("rx_gain_dbi", -1),
        ("sensitivity_dbm", 1),
        ("return_sensitivity_dbm", 1),
        ("tx_feeder_loss_db", 1),
        ("rx_feeder_loss_db", 1),
        ("extra_loss_db", 1),
        ("rain_rate_mm_h", 6),
    ],
)
def test_no_verdict_improves_when_a_gain_falls_or_a_loss_rises(links, results, dem, name, scale):
    change = scale * np.random.default_rng(3).uniform(0, 9, COUNT)
    worse = grades(computed(links.assign(**{name: links[name] + change}), dem))
    assert (worse >= grades(results)).all()
    assert (worse > grades(results)).any()


def test_no_verdict_improves_when_the_return_direction_is_added(links, results, dem):
    one_way = grades(computed(links.drop(columns="return_power_dbm"), dem))
    assert (grades(results) >= one_way).all()
    assert (grades(results) > one_way).any()


def test_no_verdict_improves_without_its_rain_rate(links, results, dem, monkeypatch):
    monkeypatch.setitem(sys.modules, "itur", None)
    dry = grades(
        computed(
            links.drop(columns="rain_rate_mm_h"),
            dem,
        )
    )
    assert (dry >= grades(results)).all()
    assert (dry > grades(results)).any()


@pytest.mark.parametrize(("inside_mhz", "outside_mhz"), [(144.0001, 143.9999), (9189.999, 9190.001)])
def test_no_verdict_changes_at_the_edges_of_the_measured_frequencies(links, dem, inside_mhz, outside_mhz):
    inside, outside = (computed(links.assign(frequency_mhz=each), dem) for each in (inside_mhz, outside_mhz))
    assert inside.likely_high_db.notna().sum() > COUNT / 4
    assert outside.likely_high_db.isna().all()
    assert (grades(outside) == grades(inside)).all()
    assert outside.planning_margin_db.to_numpy() == pytest.approx(inside.planning_margin_db, abs=0.001)


@pytest.mark.parametrize("edge", ["low", "high"])
def test_no_verdict_improves_outside_the_frequencies_of_the_multipath_method(links, results, dem, edge):
    edge_mhz, outward = (15e6 / results.distance_m.to_numpy(), -1) if edge == "low" else (45_000, 1)
    inside, outside = (
        computed(links.assign(frequency_mhz=edge_mhz * (1 + side * 1e-7)), dem)
        for side in (-outward, outward)
    )
    assert inside.multipath_fade_db.notna().sum() > COUNT / 4
    assert outside.multipath_fade_db.isna().all()
    assert (grades(outside) >= grades(inside)).all()


def test_reversing_a_link_swaps_its_margins(links, results, dem):
    assert OTHER_END.items() <= TWINS.items()
    turned = computed(links.rename(columns=ENDS | OTHER_END), dem)
    assert results.pattern_loss_db.max() > 40
    # The two directions sample the same points of the terrain, to rounding.
    assert turned.margin_db.to_numpy() == pytest.approx(results.return_margin_db, abs=0.01)
    assert turned.return_margin_db.to_numpy() == pytest.approx(results.margin_db, abs=0.01)
    assert list(turned.verdict) == list(results.verdict)
