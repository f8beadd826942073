"""Every input through every export. `tests/qgis_plugin/desktop/test_round_trips.py` does the same in QGIS."""

import geopandas
import pandas as pd
import pytest
import shapely

import diffgeo
from diffgeo import LinkParameters
from diffgeo.inputs import ALTERNATIVES, RECORDS

from .export_cases import ALONE, KINDS, RX, TOGETHER, TX, assert_same, assert_survives, assert_warned

pytestmark = pytest.mark.filterwarnings("ignore")
# `cut` is a Shapefile with the names that GDAL gives, as in QGIS's Save As.
SHAPEFILES = ["shp", "cut"]
OTHER_FORMATS = ["gpkg", "geojson", "csv", "xlsx", "kml", "kmz", "gpx"]


def layer(cells, *places):
    points = [place[::-1] for place in places]
    shape = shapely.LineString(points) if len(points) > 1 else shapely.Point(points[0])
    return geopandas.GeoDataFrame([{"name": "A"} | cells], geometry=[shape], crs=4326)


def exported(frame, file, way):
    file = file.with_suffix(".shp" if way == "cut" else f".{way}")
    frame.to_file(file) if way == "cut" else diffgeo.write_links(frame, file)
    return (diffgeo.read_sites if frame.geom_type[0] == "Point" else diffgeo.read_links)(file)


def result(frame):
    return {name: None if pd.isna(value) else value for name, value in frame.iloc[0].items()}


def before_and_after(dem, folder, case, kind, way):
    options = LinkParameters.of(case.options(folder))
    if kind in ("columns", "computed", "options"):
        links = layer({} if kind == "options" else case.cells(folder), TX, RX)
        first = diffgeo.analyze_links(links, dem, case.params(folder) if kind == "options" else options)
    else:
        towers, homes = layer(case.cells(folder, "tx"), TX), layer(case.cells(folder, "rx"), RX)
        links = diffgeo.pair_links(towers, homes, 9000)
        customers, first = qualified(towers, homes, dem, options)
    if kind in ("sites", "customers"):
        homes = exported(homes if kind == "sites" else customers, folder / "homes", way)
        again = qualified(exported(towers, folder / "towers", way), homes, dem, options)[1]
    elif kind in ("columns", "pairs"):
        again = diffgeo.analyze_links(exported(links, folder / "links", way), dem, options)
    else:
        again = diffgeo.analyze_links(exported(first, folder / "links", way), dem)
    return result(first), result(again)


def qualified(towers, homes, dem, options):
    return diffgeo.qualify_with_links(towers, homes, dem, options, within_m=9000)


def check(dem, folder, case, kind, way):
    first, again = before_and_after(dem, folder, case, kind, way)
    assert_survives(again, first, case, kind, is_cut=way == "cut")


@pytest.mark.slow
@pytest.mark.parametrize("name", ALONE)
def test_each_case_records_its_input_and_could_be_served(dem, tmp_path, name):
    first = result(diffgeo.analyze_links(layer({}, TX, RX), dem, ALONE[name].params(tmp_path)))
    assert first[RECORDS[ALTERNATIVES.get(name, name)]] not in (None, diffgeo.inputs.INPUTS[name].default)
    assert first["verdict"] == "served"
    assert any(name in each.names for each in TOGETHER.values())


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["columns", "options", "pairs", "sites"])
@pytest.mark.parametrize("name", ALONE)
def test_each_input_under_cut_names(dem, tmp_path, name, kind):
    check(dem, tmp_path, ALONE[name], kind, "cut")


@pytest.mark.slow
@pytest.mark.parametrize("way", SHAPEFILES + OTHER_FORMATS)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", TOGETHER)
def test_all_inputs_in_each_format(dem, tmp_path, name, kind, way):
    check(dem, tmp_path, TOGETHER[name], kind, way)


@pytest.mark.slow
@pytest.mark.parametrize("name", TOGETHER)
def test_every_kind_of_layer_gives_the_same_link(dem, tmp_path, name):
    case = TOGETHER[name]
    given = result(diffgeo.analyze_links(layer({}, TX, RX), dem, case.params(tmp_path)))
    for kind in ("columns", "sites"):
        assert_same(before_and_after(dem, tmp_path, case, kind, "gpkg")[0], given)


BUDGET = LinkParameters(5.8e9, 141, 92, tx_power_dbm=53, sensitivity_dbm=-101)


@pytest.mark.slow
@pytest.mark.parametrize("is_computed", [False, True])
def test_a_height_in_feet_keeps_its_warning_until_its_unit_is_given(dem, tmp_path, is_computed):
    links = layer({"tx_height_ft": 400.0}, TX, RX)
    first = diffgeo.analyze_links(links, dem, BUDGET)
    again = exported(first if is_computed else links, tmp_path / "a", "cut")
    for _ in range(3):
        again = diffgeo.analyze_links(again, dem, BUDGET)
        assert_warned(result(again), "tx_height_")
    told = diffgeo.analyze_links(again, dem, columns={"tx_height_ft": "tx_height_"})
    assert_same(result(told), result(first))
    assert result(told)["verdict"] == "served"


@pytest.mark.slow
@pytest.mark.parametrize(
    "header",
    ["Antenna Height (ft)", "Antenna Gain (dBi)", "Horizontal Beamwidth", "Additional Loss"],
)
@pytest.mark.parametrize("is_paired", [False, True])
def test_a_users_header_that_was_cut_is_not_dropped_silently(dem, tmp_path, header, is_paired):
    towers, homes = layer({header: 60.0, "azimuth": 125}, TX), layer({}, RX)
    if is_paired:
        links = exported(diffgeo.pair_links(towers, homes, 9000), tmp_path / "a", "cut")
        again = diffgeo.analyze_links(diffgeo.analyze_links(links, dem, BUDGET), dem)
    else:
        again = qualified(exported(towers, tmp_path / "a", "cut"), homes, dem, BUDGET)[1]
    assert_warned(result(again), header[:6])


def test_a_unit_that_was_cut_from_a_users_header_shows_in_the_record(dem, tmp_path):
    first = diffgeo.analyze_links(layer({"Tx Height (ft)": 400.0}, TX, RX), dem, BUDGET)
    again = result(diffgeo.analyze_links(exported(first, tmp_path / "a", "cut"), dem))
    assert "gives other values than the last run" in again["warnings"]
    assert (result(first)["verdict"], again["verdict"]) == ("served", "marginal")


@pytest.mark.parametrize("is_computed", [False, True])
def test_a_sites_other_columns_are_neither_inputs_nor_results(dem, tmp_path, is_computed):
    own = {"location": "Hill top", "surface": "gravel", "ground_elevation_m": 682, "elevation_m": 682}
    own |= {"target_customers": 40, "electricity": "solar", "situation": "leased", "Bearing": 12}
    links = diffgeo.pair_links(layer(own, TX), layer({}, RX), 9000)
    first = diffgeo.analyze_links(links, dem, BUDGET)
    again = diffgeo.analyze_links(
        exported(first if is_computed else links, tmp_path / "a", "cut"), dem, BUDGET
    )
    assert_same(result(again), result(first))
    assert again.loc[0, ["tx_elevati", "tx_Bearing"]].tolist() == [682, 12]
    assert len(again.columns) == len(first.columns)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["usual", "itm"])
def test_pairs_of_exported_sites(dem, tmp_path, name):
    case, options = TOGETHER[name], LinkParameters.of(TOGETHER[name].options(tmp_path))
    sites = [layer(case.cells(tmp_path, end), place) for end, place in (("tx", TX), ("rx", RX))]
    links = diffgeo.pair_links(*(exported(each, tmp_path / "a", "cut") for each in sites), 9000)
    assert_same(
        result(diffgeo.analyze_links(links, dem, options)), result(qualified(*sites, dem, options)[1])
    )


def test_a_towers_columns_for_its_customers_keep_their_end(dem, tmp_path):
    own = {"CPE height (ft)": 300, "CPE gain (dBd)": 20, "CPE feeder loss": 2, "CPE power (dBW)": -3}
    own |= {"Uplink sensitivity (dBm)": -99, "Antenna height (ft AMSL)": 2700, "CPE surroundings": "urban"}
    towers, homes = layer(own, TX), layer({}, RX)
    again = qualified(exported(towers, tmp_path / "a", "shp"), homes, dem, BUDGET)[1]
    assert_same(result(again), result(qualified(towers, homes, dem, BUDGET)[1]))
    assert result(again)["used_return_power_dbm"] == 27


def test_a_return_power_that_was_recorded_after_the_return_sensitivity(dem, tmp_path):
    """This order occurs in the dock, which adds fields when they are first needed."""
    params = BUDGET.with_values(return_power_dbm=-3, return_sensitivity_dbm=-99)
    first = diffgeo.analyze_links(layer({}, TX, RX), dem, params)
    later = ["return_received_dbm", "return_margin_db", "used_return_power_dbm"]
    moved = first[[*first.columns.drop(later), *later]]
    assert_same(result(diffgeo.analyze_links(exported(moved, tmp_path / "a", "cut"), dem)), result(first))


@pytest.mark.slow
@pytest.mark.parametrize("way", SHAPEFILES + OTHER_FORMATS)
def test_a_flat_earth(dem, tmp_path, way):
    first = diffgeo.analyze_links(layer({"k_factor": float("inf")}, TX, RX), dem, BUDGET)
    assert_same(result(diffgeo.analyze_links(exported(first, tmp_path / "a", way), dem)), result(first))
