"""New towers: the count is real, the choice is close to the optimum, and impossible jobs are refused."""

import numpy as np
import pandas as pd
import pytest

import diffgeo
from diffgeo import place_sites

from ..support import ROOT, SAMPLE_DEM, north_up, read_raster, reference, write_raster
from .cases import PARAMS, on_equator, ridges, scattered, served_by
from .optimum import most_served, served_matrix

pytestmark = pytest.mark.slow
HOMES, TOWERS, WITHIN_M = scattered(60, 1), scattered(2, 2), 5000
RADIOS = diffgeo.read_radios(ROOT / "sample_dem/radios.csv")


@pytest.fixture(scope="module")
def mountains():
    dem = diffgeo.open_dem(reference("dem", "white_mountains"))
    candidates, homes = (scattered(count, count, 0.3, (44.4, -71.5)) for count in (250, 500))
    return dem, candidates, homes, served_matrix(candidates, homes, dem, PARAMS, 10_000)


@pytest.mark.parametrize("count", [5, 12, 20])
def test_a_list_reaches_99_percent_of_the_optimum(mountains, count):
    dem, candidates, homes, matrix = mountains
    found, most = (
        place_sites(homes, dem, PARAMS, count, 10_000, candidates=candidates),
        most_served(matrix, count),
    )
    assert 0.99 * most <= found.served <= most
    assert served_by([found.sites], homes, dem, PARAMS, 10_000).sum() == found.served


def test_the_whole_terrain_serves_more_than_the_optimum_of_a_list(mountains):
    dem, _, homes, matrix = mountains
    found = place_sites(homes, dem, PARAMS, 12, 10_000)
    assert (
        served_by([found.sites], homes, dem, PARAMS, 10_000).sum() == found.served > most_served(matrix, 12)
    )


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"return_power_dbm": 5, "return_sensitivity_dbm": -80},
        {"method": "deygout", "extra_loss_db": 12},
        {"rx_height_m": 2, "rx_surroundings": "urban", "frequency_hz": 450e6},
        {"beamwidth_deg": 60, "azimuth_deg": 90},
    ],
    ids=["forward", "return", "no radials", "handsets", "sector"],
)
def test_each_site_adds_what_qualify_finds(dem, more):
    params, homes = PARAMS.with_values(**more), HOMES.assign(rent=np.arange(60) / 4)
    found = place_sites(homes, dem, params, 3, WITHIN_M, existing=TOWERS, weight="rent", resolution_m=200)
    totals = [
        homes["rent"][served_by([TOWERS, found.sites[:count]], HOMES, dem, params, WITHIN_M)].sum()
        for count in range(4)
    ]
    assert [found.already_served, *found.sites["total_served"]] == totals
    assert found.newly_served == np.diff(totals).tolist() == sorted(found.newly_served, reverse=True)
    assert min(found.newly_served) > 0


def test_a_customer_that_cannot_answer_is_not_served(dem):
    homes = HOMES.assign(power_dbm=[20, -60] * 30)
    params = PARAMS.with_values(return_sensitivity_dbm=-80)
    found = place_sites(homes, dem, params, 30, WITHIN_M, resolution_m=300)
    assert found.served == 30


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".csv", ".xlsx", ".kml", ".gpx"])
def test_a_file_of_sites_has_their_radios(dem, tmp_path, suffix):
    of_towers = {"tx_feeder_loss_db": 3, "return_sensitivity_dbm": -75}
    of_homes = diffgeo.LinkParameters(
        None, rx_height_m=6, rx_gain_dbi=25, sensitivity_dbm=-80, return_power_dbm=18
    )
    params = PARAMS.with_values(**of_towers, return_power_dbm=18)
    found = place_sites(HOMES, dem, params, 2, WITHIN_M, resolution_m=300)
    diffgeo.write_links(found.sites, tmp_path / f"new{suffix}")
    stored = diffgeo.read_sites(tmp_path / f"new{suffix}")
    wanted = diffgeo.qualify(found.sites[["geometry"]], HOMES, dem, params, WITHIN_M)
    read = diffgeo.qualify(stored, HOMES, dem, of_homes, WITHIN_M)
    assert (read["verdict"] == "served").sum() == found.served
    for name in ("margin_db", "return_margin_db"):
        assert read[name].to_numpy() == pytest.approx(wanted[name].to_numpy(), abs=1e-3, nan_ok=True)


@pytest.mark.parametrize(
    "columns",
    [
        {
            "Site": ["A", "B"],
            "Antenna Height (ft)": [100, 100],
            "Freq (GHz)": [5.8, 5.8],
            "Power (W)": [0.3, 0.3],
        },
        {
            "id": [1, 2],
            "Height": ["100 ft", "100 ft"],
            "Frequency": ["5.8 GHz", "5.8 GHz"],
            "ERP (W)": [8, 8],
        },
        {"name": ["A", "B"], "Mast": ["30,5", "30,5"], "Frequency": [5800, 5800], "EIRP": ["40,5", "40,5"]},
    ],
)
def test_new_sites_can_be_appended_to_the_towers_own_columns(dem, columns):
    towers = TOWERS.assign(**columns)
    params = diffgeo.LinkParameters(None, rx_height_m=6, rx_gain_dbi=35, sensitivity_dbm=-80)
    found = place_sites(HOMES, dem, params, 2, WITHIN_M, existing=towers, resolution_m=300)
    together = pd.concat([towers, found.sites[list(towers)]], ignore_index=True)
    assert served_by([together], HOMES, dem, params, WITHIN_M).sum() == found.served > found.already_served
    table, links = diffgeo.qualify_with_links(together, HOMES, dem, params, WITHIN_M)
    assert table["best_site"].nunique() > 2
    for name in ("used_tx_height_m", "used_frequency_mhz"):
        assert links[name].tolist() == pytest.approx([links[name][0]] * len(links))


def test_an_option_that_fills_a_gap_in_the_towers_gets_a_warning(dem):
    def warnings(heights_m):
        towers = TOWERS.assign(height_m=heights_m)
        return " ".join(
            place_sites(HOMES, dem, PARAMS, 1, WITHIN_M, existing=towers, candidates=TOWERS).warnings
        )

    assert "Tower 2 has no transmitter's antenna height, so the count uses `tx_height_m`" in warnings(
        [20, None]
    )
    assert "so the count uses" not in warnings([20, 25])


def test_the_map_agrees_with_links_from_its_cells(dem, tmp_path):
    found = place_sites(HOMES, dem, PARAMS, 1, WITHIN_M, existing=TOWERS)
    found.map.write(tmp_path / "gain.tif")
    assert np.nanmax(read_raster(tmp_path / "gain.tif")[0]["newly_served"]) == found.newly_served[0]
    cells = np.random.default_rng(0).choice(np.flatnonzero(found.map.bands["newly_served"] > 0), 100)
    lon, lat = found.map.grid.lon_lat(cells)
    left = HOMES[~served_by([TOWERS], HOMES, dem, PARAMS, WITHIN_M)]
    by_links = served_matrix(pd.DataFrame({"lat": lat, "lon": lon}), left, dem, PARAMS, WITHIN_M).sum(axis=1)
    assert np.percentile(abs(found.map.bands["newly_served"].take(cells) - by_links), 90) <= 1


def test_a_population_raster_counts_its_people(dem, tmp_path):
    people = np.random.default_rng(3).poisson(0.5, (12, 12)).astype(np.int16) * 10
    people[0, 0] = -99
    file = write_raster(tmp_path / "people.tif", people, north_up(745_000, 4_027_000, 700), "EPSG:32616", -99)
    found = place_sites(file, dem, PARAMS, 2, WITHIN_M, resolution_m=300)
    cells = diffgeo.qualify(found.sites, file, dem, PARAMS, WITHIN_M)
    assert found.total == people[people > 0].sum()
    assert 0 < found.served == cells["population"][cells["verdict"] == "served"].sum() < found.total
    east_m = cells.to_crs(32616).geometry.x.to_numpy()
    assert east_m == pytest.approx(745_350 + 700 * np.nonzero(people > 0)[1], abs=0.1)
    with pytest.raises(diffgeo.FileError, match="is the DEM"):
        place_sites(SAMPLE_DEM, dem, PARAMS, 2, WITHIN_M)


def test_the_sites_do_not_depend_on_the_run(dem):
    first, second = (place_sites(HOMES, dem, PARAMS, 4, WITHIN_M, workers=each).sites for each in (1, 2))
    pd.testing.assert_frame_equal(first, second)


def test_progress_only_rises_and_can_cancel(dem):
    told = []
    place_sites(HOMES, dem, PARAMS, 2, WITHIN_M, existing=TOWERS, resolution_m=300, progress=told.append)
    assert np.diff(told).min() >= -1e-9
    assert (np.diff([0, *told]).max() < 0.3, told[-1]) == (True, 1)

    def cancel(fraction):
        if fraction > 0.3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        place_sites(HOMES, dem, PARAMS, 2, WITHIN_M, progress=cancel)


def test_a_backhaul_crosses_two_ridges_with_a_site_that_serves_nobody(tmp_path):
    dem, existing, homes = ridges(tmp_path, 10, 20), on_equator(3), on_equator(25, 26)
    given = {"existing": existing, "backhaul": True, "backhaul_within_m": 12_000}
    params = PARAMS.with_values(tx_gain_dbi=25)
    assert place_sites(homes, dem, params, 1, 7000, existing=existing).served == 2
    alone = place_sites(homes, dem, params, 1, 7000, **given)
    assert (alone.sites.empty, "none has a served backhaul" in alone.warnings[0]) == (True, True)
    found = place_sites(homes, dem, params, 4, 7000, **given)
    assert found.newly_served == [0, 2]
    assert found.sites["backhaul_site"].tolist() == ["Tower 1", "New 1"]
    assert (found.sites.geometry.x * 111.32).tolist() == pytest.approx([10, 20], abs=0.5)
    again = diffgeo.analyze_links(found.links, dem)
    assert again["verdict"].tolist() == found.links["verdict"].tolist() == ["served", "served"]
    assert again["return_margin_db"].tolist() == pytest.approx(found.links["return_margin_db"].tolist())


def test_a_backhaul_radio_replaces_the_towers_own(tmp_path):
    dem, params = ridges(tmp_path, 10), PARAMS.with_values(radios=RADIOS, tx_power_dbm=5, tx_gain_dbi=10)
    given = {"existing": on_equator(1), "backhaul": True, "backhaul_within_m": 12_000}
    assert place_sites(on_equator(11), dem, params, 1, 2000, **given).served == 0
    found = place_sites(on_equator(11), dem, params, 1, 2000, backhaul_radio="Example backhaul", **given)
    (link,) = found.links.to_dict("records")
    assert link["margin_db"] == pytest.approx(26 + 35 + 35 + 82 - link["total_loss_db"])
    assert found.sites["power_dbm"].tolist() == [5]


def test_no_site_is_proposed_if_none_helps(dem):
    deaf = place_sites(HOMES, dem, PARAMS.with_values(sensitivity_dbm=0), 3, WITHIN_M, resolution_m=300)
    assert (len(deaf.sites), deaf.served) == (0, 0)
    assert "No allowed site has a served link" in deaf.warnings[0]
    done = place_sites(HOMES[:1], dem, PARAMS, 3, WITHIN_M, existing=HOMES[:1] + 0.0005)
    assert (len(done.sites), done.served) == (0, 1)


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"count": 0}, diffgeo.InputError, "from 1 to 200"),
        ({"resolution_m": 2}, diffgeo.LimitError, "`resolution_m`"),
        (
            {"customers": scattered(20_000, 0), "resolution_m": 12},
            diffgeo.LimitError,
            "Set `resolution_m` to",
        ),
        ({"customers": scattered(100_001, 0)}, diffgeo.LimitError, "Merge neighbours"),
        ({"params": diffgeo.LinkParameters(9e8)}, diffgeo.InputError, "sensitivity"),
        ({"backhaul": True}, diffgeo.InputError, "`existing`"),
        ({"weight": "rent"}, diffgeo.InputError, "no column 'rent'"),
        ({"customers": HOMES.assign(rent=-1), "weight": "rent"}, diffgeo.FileError, "0 or more"),
    ],
)
def test_an_impossible_job_is_refused_before_it_starts(dem, changes, error, message):
    told = []
    given = {"customers": HOMES, "dem": dem, "params": PARAMS, "count": 2, "within_m": WITHIN_M}
    with pytest.raises(error, match=message):
        place_sites(**given | changes, progress=told.append)
    assert not told
