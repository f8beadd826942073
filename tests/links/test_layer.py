import dataclasses
import math

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import diffgeo
from diffgeo import LinkParameters, analyze_links

from ..support import HILL, SAMPLE_LINKS, north_up, site, write_raster

PARAMS = LinkParameters(1.2e9, tx_height_m=30)
LINE = [(each.lon, each.lat) for each in HILL]


def lines(shapes, **columns):
    return geopandas.GeoDataFrame(columns, geometry=list(shapes), crs=4326)


def random_ends(count, seed=0):
    ends = np.random.default_rng(seed).uniform((36.17, -84.4) * 2, (36.43, -84.09) * 2, (count, 4))
    return pd.DataFrame(ends, columns=["tx_lat", "tx_lon", "rx_lat", "rx_lon"])


@pytest.mark.slow
@pytest.mark.parametrize("workers", [1, 2])
def test_every_field_of_a_batch_equals_that_of_the_single_link(dem, workers):
    table = analyze_links(random_ends(700), dem, PARAMS, workers=workers)
    assert set(table.path_type) == {"clear", "partial", "obstructed"}
    for row in table.iloc[::5].to_dict("records"):
        alone = diffgeo.analyze(
            dem.profile(site(row["tx_lat"], row["tx_lon"]), site(row["rx_lat"], row["rx_lon"])), PARAMS
        )
        expected = alone.to_dict() | {"warnings": " | ".join(alone.warnings) or None}
        del expected["frequency_mhz"]
        assert {name: None if pd.isna(row[name]) else row[name] for name in expected} == pytest.approx(
            expected, abs=1e-6
        )


def test_headline_only_has_the_same_headline_and_no_more(dem):
    params = dataclasses.replace(PARAMS, method="deygout")
    full, brief = (analyze_links(random_ends(30), dem, params, headline_only=each) for each in (False, True))
    assert list(brief.columns[4:]) == [
        name for name, each in diffgeo.FIELDS.items() if each.group == "headline"
    ]
    assert brief.loss_db.tolist() == full.loss_deygout_db.tolist()


def test_geometry_crs_order_index_and_columns_are_kept(dem):
    links = diffgeo.read_links(SAMPLE_LINKS).drop(columns=["tx_lat", "tx_lon", "rx_lat", "rx_lon"])
    projected = links.to_crs(32616).set_axis([5, 5, 3, 1, 0, 9, 9, 9])
    before = projected.copy()
    table = analyze_links(projected, dem, PARAMS)
    pd.testing.assert_frame_equal(table[before.columns], before)
    pd.testing.assert_frame_equal(projected, before)
    assert table.crs == before.crs
    assert table.loss_db.tolist() == pytest.approx(
        analyze_links(links, dem, PARAMS).loss_db.tolist(), abs=1e-4
    )


def test_own_columns_override_the_parameters_row_by_row(dem):
    columns = {
        "Freq (GHz)": [2.4, None, None],
        "TX Height ft": ["100", "12 m", ""],
        "k": ["inf", "2/3", None],
    }
    table = analyze_links(lines([shapely.LineString(LINE)] * 3, **columns), dem, PARAMS)
    each = [LinkParameters(2.4e9, 30.48, 10, math.inf), LinkParameters(1.2e9, 12, 10, 2 / 3), PARAMS]
    assert table.loss_db.tolist() == pytest.approx(
        [diffgeo.analyze(dem.profile(*HILL), p).loss_db for p in each]
    )


def test_a_link_that_fails_has_its_reason_and_the_others_go_on(dem):
    good, leaves = shapely.LineString(LINE), shapely.LineString([LINE[0], (-84.3, 37)])
    shapes = [leaves, good, None, shapely.Point(LINE[0]), shapely.LineString([LINE[0]] * 2), good, good, good]
    shapes += [shapely.LineString([(0, 95), (0, 0)])]
    columns = {
        "frequency_mhz": [900] * 5 + [2.4, 900, None, 900],
        "rx_height_m": ["5"] * 6 + ["tall", "5", "5"],
    }
    table = analyze_links(lines(shapes, **columns), dem, LinkParameters(None))
    causes = [
        "leaves the DEM",
        None,
        "not a line",
        "not a line",
        "same position",
        "2.4GHz",
        "'tall'",
        "no frequency",
        "Latitude 95",
    ]
    for cause, error in zip(causes, table.error, strict=True):
        assert cause in error if cause else pd.isna(error)
    assert (
        table.loss_db.notna().tolist()
        == table.edge_count.notna().tolist()
        == [cause is None for cause in causes]
    )


def test_a_damaged_tile_fails_only_the_links_that_cross_it(tmp_path):
    for name, west in (("a", 10), ("b", 11)):
        write_raster(tmp_path / f"{name}.tif", np.zeros((1000, 1000), "int16"), north_up(west, 1, 0.001))
    dem = diffgeo.open_dem(tmp_path)
    dem.close()
    (tmp_path / "b.tif").write_bytes(b"overwritten")
    shapes = [shapely.LineString([(west + 0.4, 0.01), (west + 0.5, 0.02)]) for west in (10, 11)]
    table = analyze_links(lines(shapes), dem, PARAMS)
    assert table.loss_db.notna().tolist() == [True, False]
    assert "b.tif" in table.error[1]


def test_multi_part_z_and_bent_lines(dem):
    shapes = [
        shapely.LineString(LINE),
        shapely.MultiLineString([LINE]),
        shapely.LineString([(*each, 999) for each in LINE]),
        shapely.LineString([LINE[0], (-84.2, 36.3), LINE[1]]),
    ]
    table = analyze_links(lines(shapes), dem, PARAMS)
    assert table.loss_db.nunique(dropna=False) == 1
    assert ["vertices" in str(text) for text in table.warnings] == [False, False, False, True]


def test_running_again_replaces_the_results(dem):
    first = analyze_links(random_ends(5), dem, PARAMS)
    other = LinkParameters(450e6, 50, 2)
    pd.testing.assert_frame_equal(analyze_links(first, dem, other), analyze_links(random_ends(5), dem, other))
    assert "radius_exact_m" not in analyze_links(first, dem, other, headline_only=True)


def test_a_column_of_the_users_with_a_results_name_is_kept(dem):
    with pytest.warns(diffgeo.DiffgeoWarning, match="Method_input"):
        table = analyze_links(random_ends(1).assign(Method="survey"), dem, PARAMS)
    assert (table.Method_input[0], table.method[0]) == ("survey", "delta-bullington")


@pytest.mark.parametrize(
    ("links", "message"),
    [
        (geopandas.GeoDataFrame(geometry=[shapely.LineString(LINE)]), "CRS"),
        (pd.DataFrame({"x": [1]}), "tx_lat"),
        (random_ends(1).assign(freq=900, frequency_ghz=2.4), "rename or remove"),
    ],
)
def test_layers_that_cannot_be_understood(dem, links, message):
    with pytest.raises(diffgeo.FileError, match=message):
        analyze_links(links, dem, PARAMS)


def test_an_empty_layer_gets_the_columns(dem):
    assert "loss_db" in analyze_links(lines([]), dem, PARAMS)


@pytest.mark.slow
def test_progress_reaches_the_end_and_can_stop_the_job(dem):
    shares = []
    analyze_links(random_ends(2000), dem, PARAMS, progress=shares.append)
    assert (shares == sorted(shares), shares[-1], len(shares) > 2) == (True, 1, True)

    def stop(share):
        if share > 0:
            raise diffgeo.CancelledError

    with pytest.raises(diffgeo.CancelledError):
        analyze_links(random_ends(2000), dem, PARAMS, progress=stop)


def test_pairs_within_a_range(dem):
    # A hundredth of a degree of latitude is 1110 m here.
    towers = geopandas.GeoDataFrame(
        {"id": ["007"], "height_m": [40], "frequency_mhz": [900]},
        geometry=[shapely.Point(-84.3, 36.3)],
        crs=4326,
    )
    homes = pd.DataFrame(
        {"id": list("abcd"), "lat": [36.33, 36.3, 36.28, 36.327], "lon": -84.3, "mast (ft)": 20}
    )
    table = analyze_links(diffgeo.pair_links(towers.to_crs(32616), homes, 3000), dem, PARAMS)
    assert (table.rx_id.tolist(), set(table.tx_id), table.crs) == (["c", "d"], {"007"}, 32616)
    used = table[["used_frequency_mhz", "used_tx_height_m", "used_rx_height_m"]].to_numpy()
    np.testing.assert_allclose(used, [[900, 40, 6.096]] * 2)


def test_pairs_within_one_layer_come_once(dem):
    sites = pd.DataFrame(
        {"name": list("abcd"), "lat": [36.3, 36.31, 36.32, 36.4], "lon": -84.3, "height_m": [10, 20, 30, 40]}
    )
    table = analyze_links(diffgeo.pair_links(sites, None, 3000), dem, PARAMS)
    assert (table.tx_name + table.rx_name).tolist() == ["ab", "ac", "bc"]
    assert (table.used_tx_height_m.tolist(), table.used_rx_height_m.tolist()) == ([10, 10, 20], [20, 30, 30])


def test_a_backhaul_has_an_access_point_at_both_ends(dem):
    sites = pd.DataFrame({"lat": [36.3, 36.31], "lon": -84.3, "AP height (m)": [15, 25]})
    table = analyze_links(diffgeo.pair_links(sites, None, 3000), dem, PARAMS)
    assert (table.used_tx_height_m.item(), table.used_rx_height_m.item()) == (15, 25)
