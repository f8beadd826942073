"""A layer records the inputs of its links, and can still be read after an export truncates its names."""

import math
import warnings

import geopandas
import pandas as pd
import pytest

import diffgeo
from diffgeo import DiffgeoWarning, LinkParameters
from diffgeo.inputs import INPUTS, RECORDS, cell_for, layout_of, links_in, result_columns, table_in

from ..support import SAMPLE_DEM

ENDS = {"tx_lat": [36.297, 36.265], "tx_lon": [-84.228, -84.14], "rx_lat": 36.23, "rx_lon": -84.155}
EVERYTHING = {
    **{"frequency_hz": 450e6, "tx_height_m": 31, "rx_height_m": 7, "k_factor": math.inf},
    **{"polarization": "vertical", "sea_fraction": 0.25, "method": "deygout", "tx_power_dbm": 27},
    **{"tx_gain_dbi": 9, "rx_gain_dbi": 4, "tx_feeder_loss_db": 2, "rx_feeder_loss_db": 1},
    **{"sensitivity_dbm": -95, "dem_error_m": 3, "dem_error_length_m": 200, "trials": 40, "seed": 2**32},
    "extra_loss_db": -4.5,
}
OTHERS = LinkParameters(5.8e9, 50, 50, eirp_dbm=10, sensitivity_dbm=-60, dem_error_m=9, extra_loss_db=8)


def computed(params, links=None, **columns):
    links = pd.DataFrame(ENDS | columns) if links is None else links
    return diffgeo.analyze_links(links, diffgeo.open_dem(SAMPLE_DEM), params)


def exported(frame, file):
    """Truncate the names as GDAL does in an export from QGIS."""
    lines = geopandas.GeoSeries.from_wkt(
        [f"LINESTRING({row.tx_lon} {row.tx_lat}, {row.rx_lon} {row.rx_lat})" for row in frame.itertuples()]
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        geopandas.GeoDataFrame(frame, geometry=lines, crs="EPSG:4326").to_file(file)
    return diffgeo.read_links(file)


def test_every_input_has_a_record():
    # These are recorded as the values that they resolved to. A layer's links also have coordinates.
    unrecorded = {
        "tx_height_amsl_m",
        "rx_height_amsl_m",
        "rain_rate_raster",
        "geoclimatic_raster",
        "latitude_deg",
        "return_eirp_dbm",
    }
    assert INPUTS.keys() - RECORDS.keys() == unrecorded


@pytest.mark.parametrize(
    "params",
    [LinkParameters(**EVERYTHING), LinkParameters(1e9, eirp_dbm=40, tx_gain_dbi=12), LinkParameters(1e9)],
)
@pytest.mark.parametrize("is_exported", [False, True])
def test_the_record_gives_the_parameters_back(params, is_exported, tmp_path):
    layer = exported(computed(params), tmp_path / "a.shp") if is_exported else computed(params)
    found = links_in(table_in(layer), None, dock=OTHERS).one(1)[2]
    names = [name for name in INPUTS if params.tx_power_dbm or name != "sensitivity_dbm"]
    # A Shapefile holds 15 decimals.
    wanted = pytest.approx([getattr(params, name) for name in names], abs=1e-15)
    assert [getattr(found, name) for name in names] == wanted


def test_an_empty_cell_stays_as_it_was_unless_its_option_is_given():
    first = computed(LinkParameters(1e9, 30, 20, tx_power_dbm=27), tx_height_m=None, tx_power_dbm=[None, -3])
    again = computed(LinkParameters(1e9), first)
    assert again["used_tx_height_m"].tolist() == [30, 30]
    assert again["used_tx_power_dbm"].tolist() == [27, -3]
    assert "as last computed" in again.attrs["inputs"]["tx_height_m"]
    # The layer has no column for it.
    assert again["used_rx_height_m"].tolist() == [20, 20]
    given = computed(LinkParameters(1e9, 10.0, eirp_dbm=5), first)
    assert given["used_tx_height_m"].tolist() == [10, 10]
    assert given["used_tx_power_dbm"].tolist() == [5, -3]


def test_a_links_own_method_comes_before_the_stored_one():
    first = computed(LinkParameters(1e9, method="deygout"), own_method=["knife-edge", None])
    assert computed(LinkParameters(1e9), first)["method"].tolist() == ["knife-edge", "deygout"]
    chosen = computed(LinkParameters(1e9, method="bullington"), first)
    assert chosen["method"].tolist() == ["knife-edge", "bullington"]


def test_a_link_may_have_its_own_dem_error():
    own = computed(LinkParameters(1e9, trials=40), dem_error_m=[None, 4])
    assert math.isnan(own["loss_p95_db"][0])
    for_all = computed(LinkParameters(1e9, trials=40, dem_error_m=4))
    assert own["loss_p95_db"][1] == pytest.approx(for_all["loss_p95_db"][1])


@pytest.mark.slow
def test_inputs_and_results_are_read_under_their_cut_names(tmp_path):
    own = {INPUTS[name].column: EVERYTHING[name] for name in EVERYTHING if INPUTS[name].short}
    own |= {"frequency_mhz": 450, "k_factor": 1.0, "own_method": own.pop("method")}
    own |= {"rx_height_m": [7, None], "rx_height_amsl_m": [None, 900]}
    first = computed(LinkParameters(None, trials=40), **own)
    layer = exported(first, tmp_path / "a.shp")
    assert {"tx_power_d", "sensitivit", "rx_heigh_1", "loss_rou_2"} <= set(layer.columns)
    for name, column in result_columns(list(layer.columns)).items():
        if first[name].dtype == float and first[name].notna().all():
            assert layer[column].tolist() == pytest.approx(first[name].tolist()), name
    again = computed(LinkParameters(5.8e9, tx_power_dbm=50, sensitivity_dbm=-60, trials=40), layer)
    assert len(again.columns) == len(layer.columns)
    for name in ("margin_db", "loss_db", "loss_p95_db"):
        assert again[name].tolist() == pytest.approx(first[name].tolist())


def test_a_cut_name_that_has_lost_its_unit_gives_a_warning(tmp_path):
    layer = exported(computed(LinkParameters(1e9), tx_height_ft=100), tmp_path / "a.shp")
    with pytest.warns(DiffgeoWarning, match="'tx_height_' has a truncated name"):
        computed(LinkParameters(1e9), layer)
    with pytest.warns(DiffgeoWarning, match="If it is in dBW"):
        assert computed(LinkParameters(1e9), tx_power_d=-3)["used_tx_power_dbm"].tolist() == [-3, -3]


def test_results_are_still_known_when_one_is_deleted():
    first = computed(LinkParameters(1e9))
    again = computed(LinkParameters(1e9), first.drop(columns=["free_space_loss_db", "loss_db"]))
    assert list(again.columns) == list(first.columns)


def test_a_value_among_cells_with_units_states_its_own():
    table = table_in(pd.DataFrame(ENDS | {"Tx Height": ["65 ft", "80 ft"]}))
    cell = cell_for("tx_height_m", 30.0, layout_of(table).fields["tx_height_m"], table)
    masts_m = computed(LinkParameters(1e9), **{"Tx Height": ["65 ft", cell]})["used_tx_height_m"]
    assert masts_m.tolist() == pytest.approx([19.812, 30])
