"""The four papers: the correct values, and the published values with the papers' mistakes reproduced."""

import math

import numpy as np
import pytest

import diffgeo
from diffgeo.propagation.diffraction.rounded import curvature_loss_db
from diffgeo.propagation.fresnel import edge_nu, knife_edge_loss_db

from ..support import PAPERS, as_in_papers, profile_from, rows

# Wali, Nwaduwa and Oguichen, Tables 3 to 5: h in metres, ν and the loss in dB.
TEN_HOPS = [
    (0.666667, 0.066667, 6.610527), (0.8, 0.059628, 6.549428), (0.142857, 0.008909, 6.109884),
    (1, 0.054772, 6.507288), (0.363636, 0.017979, 6.188371), (3.454545, 0.170797, 7.514422),
    (1.444444, 0.079115, 6.718608), (0.714286, 0.044544, 6.418562), (1, 0.074536, 6.678846),
    (2.333333, 0.233333, 8.054711),
]  # fmt: skip
# Uko, Udoka and Nkwocha, Table 2: GHz, the ITU radius in metres, and the losses with it and with 65 607.6 m.
ROUNDED_LOSSES = [
    (1, 208913.4, 47.5, 34.1), (3, 244334.8, 64.6, 43.9), (6, 275391.7, 83.9, 52.5),
    (12, 317868.0, 111.1, 64.0), (24, 317868.0, 140.8, 81.2), (36, 324776.4, 163.2, 93.6),
]  # fmt: skip
TEN_EDGES = np.loadtxt(PAPERS / "ten_knife_edges.csv", delimiter=",", skiprows=1)


@pytest.mark.parametrize(
    "row", rows(PAPERS / "expected.csv"), ids=lambda r: f"{r['profile']}-{r['frequency_ghz']}"
)
def test_independently_computed_values(row):
    result = as_in_papers(row["profile"], float(row["frequency_ghz"]) * 1e9).to_dict()
    for name, expected in list(row.items())[2:]:
        tolerance = {"abs": 0.02} if name.endswith("_db") else {"rel": 1e-3}
        assert result[name] == pytest.approx(float(expected), **tolerance), name


def test_ten_edges_hop_by_hop():
    # The paper takes c as 3e8, so its wavelength is 0.3 m.
    chain = diffgeo.epstein_peterson(TEN_EDGES, 299_792_458 / 0.3)
    published = np.array(TEN_HOPS)
    np.testing.assert_allclose([(hop.height_m, hop.nu) for hop in chain.hops], published[:, :2], atol=5e-7)
    # Its losses come from its printed ν, whose last digit is worth 4.4e-6 dB.
    np.testing.assert_allclose([hop.loss_db for hop in chain.hops], published[:, 2], atol=5e-6)
    assert chain.loss_db == pytest.approx(67.35065, abs=1e-5)


def test_ten_edges_with_the_true_speed_of_light():
    assert diffgeo.epstein_peterson(TEN_EDGES, 1e9).loss_db == pytest.approx(67.353, abs=5e-4)
    result = as_in_papers("ten_knife_edges", 1e9)
    assert (result.edge_count, result.loss_epstein_peterson_db) == (10, pytest.approx(67.353, abs=5e-4))


def test_listed_edges_are_not_grouped_or_dropped():
    points = [(0, 0), (1000, 20), (1100, 20), (1500, 0), (2100, 0)]
    chain = diffgeo.epstein_peterson(points, 1e9)
    assert [hop.height_m for hop in chain.hops] == pytest.approx([20 / 11, 4, -12])
    profile, params = diffgeo.Profile(*zip(*points, strict=True)), diffgeo.LinkParameters(1e9, 0, 0, math.inf)
    assert diffgeo.analyze(profile, params).edge_count == 1
    assert diffgeo.analyze(profile, params, edges_as_listed=True).loss_epstein_peterson_db == pytest.approx(
        chain.loss_db
    )


def test_exact_radius_and_its_construction():
    result = as_in_papers("rebuilt_hill", 1.2e9)
    g = result.geometry
    assert result.radius_exact_m == pytest.approx(16_981.97, abs=0.005)
    # Ozuomba et al., Table 1.
    assert (g.s1_m, g.s3_m, g.d1_m, g.d2_m) == pytest.approx((2896.688, 6672.224, 2894.80, 3777.19), abs=0.01)
    assert (g.alpha1_rad, g.alpha2_rad, g.alpha_rad) == pytest.approx(
        (0.0446342, 0.0341937, 0.0788279), abs=1e-6
    )
    assert (g.vertex.height_m, g.occultation_ratio) == pytest.approx((396.4489, 0.2005), abs=1e-4)
    # Its S2, β and h contradict its own coordinates, which give these.
    assert g.s2_m == pytest.approx(math.hypot(3777.19, 396.4489 - 235.09), abs=0.02)
    assert g.beta_rad == pytest.approx(math.atan((291.80 - 235.09) / 6671.98))
    assert result.vertex_height_m == pytest.approx(129.3, abs=0.05)
    to_centre = np.subtract(g.circle_centre, g.rx_tangent)
    assert to_centre @ np.subtract(g.rx, g.rx_tangent) == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize(("ghz", "itu_radius_m", "itu_db", "occultation_db"), ROUNDED_LOSSES)
def test_published_rounded_losses_return_with_the_unit_mistake(ghz, itu_radius_m, itu_db, occultation_db):
    g = as_in_papers("wide_double_hill", ghz * 1e9).geometry
    place = 40.0, g.d1_m, g.d2_m, 0.3 / ghz
    slipped_db = knife_edge_loss_db(edge_nu(*place) / math.sqrt(1000))
    for radius_m, published_db in ((itu_radius_m, itu_db), (65_607.6, occultation_db)):
        # The paper prints tenths of a dB and not its own d1 and h, so agreement is 0.05 dB, to two decimals.
        assert abs(slipped_db + curvature_loss_db(radius_m, *place) - published_db).round(2) <= 0.05


@pytest.mark.parametrize(
    ("name", "pycraf_db"),
    [("single_hill", 34.06819), ("double_hill", 40.26111), ("wide_double_hill", 40.83708)],
)
def test_deygout_as_pycraf_2_1_gives_it_in_p452_14_mode(name, pycraf_db):
    result = diffgeo.analyze(profile_from(PAPERS / f"{name}.csv"), diffgeo.LinkParameters(1e9))
    assert result.loss_deygout_db == pytest.approx(pycraf_db, abs=0.001)
