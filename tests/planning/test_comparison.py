"""Given predictions plus a known noise as measurements, the comparison recovers that noise."""

from dataclasses import replace

import numpy as np
import pytest
from pyproj import Transformer

import diffgeo
from diffgeo import DiffgeoWarning, FileError, InputError, LinkParameters, PathError
from diffgeo.present import comparison_advice

from ..support import north_up, reference, site, write_raster

# QGIS's own Python runs this folder too.
pd = pytest.importorskip("pandas")

TX = site(36.3358, -84.24)
RADIO = LinkParameters(450e6, 24, 2)
BUDGET = replace(RADIO, tx_power_dbm=40, tx_gain_dbi=9, rx_gain_dbi=3, rx_feeder_loss_db=2)
SENT_DBM = 40 + 9 + 3 - 2
COUNT = 200
NOISE_DB = np.random.default_rng(1).normal(8, 4, COUNT)


@pytest.fixture(scope="module")
def predicted(dem):
    lat, lon = np.random.default_rng(0).uniform((36.25, -84.33), (36.42, -84.13), (COUNT, 2)).T
    ends = pd.DataFrame({"tx_lat": TX.lat, "tx_lon": TX.lon, "rx_lat": lat, "rx_lon": lon})
    return diffgeo.analyze_links(ends, dem, RADIO)


@pytest.fixture
def links(predicted):
    return predicted.iloc[:, :4].assign(measured_loss_db=predicted["total_loss_db"] + NOISE_DB)


@pytest.fixture
def drive(links):
    level_dbm = SENT_DBM - links["measured_loss_db"]
    return pd.DataFrame({"lat": links["rx_lat"], "lon": links["rx_lon"], "measured_dbm": level_dbm})


@pytest.mark.slow
def test_it_finds_the_noise_in_losses_and_in_levels(dem, links, drive):
    for found in (diffgeo.compare(links, dem, RADIO), diffgeo.compare(drive, dem, BUDGET, tx=TX)):
        assert found.residuals["residual_db"].tolist() == pytest.approx(-NOISE_DB)
        assert (found.extra_loss_db, found.spread_db) == pytest.approx(
            (NOISE_DB.mean(), NOISE_DB.std(ddof=1))
        )
        low_db, high_db = found.score.bias_interval_db
        assert -10 < low_db < -8 < high_db < -6
        assert found.warnings == []
        assert sum(each.count for each in found.by_path_type.values()) == COUNT


@pytest.mark.slow
def test_the_method_behind_the_measurements_has_the_lowest_spread(dem, links, predicted):
    links["measured_loss_db"] += predicted["loss_deygout_db"] - predicted["loss_db"]
    scores = diffgeo.compare(links, dem, RADIO).scores
    assert min(scores, key=lambda name: scores[name].spread_db) == "deygout"
    assert scores["deygout"].bias_db == pytest.approx(-NOISE_DB.mean())


@pytest.mark.slow
@pytest.mark.parametrize("method", ["delta-bullington", "deygout"])
@pytest.mark.parametrize("before_db", [0, 20])
def test_the_suggested_extra_loss_removes_the_bias_from_links(dem, links, method, before_db):
    suggested_db = (
        diffgeo.compare(links, dem, replace(RADIO, extra_loss_db=before_db)).scores[method].extra_loss_db
    )
    after = diffgeo.analyze_links(links, dem, replace(RADIO, method=method, extra_loss_db=suggested_db))
    assert (after["total_loss_db"] - links["measured_loss_db"]).mean() == pytest.approx(0, abs=1e-9)


@pytest.mark.slow
def test_where_a_column_overrides_the_option_the_advice_is_for_the_column(dem, links):
    found = diffgeo.compare(links.assign(extra_loss_db=3), dem, RADIO)
    assert comparison_advice(found).startswith(f"Adding {NOISE_DB.mean() - 3:.1f} dB to each row's extra")


@pytest.mark.slow
def test_links_keep_their_own_methods(dem, links, predicted):
    is_deygout = np.arange(COUNT) % 2 == 0
    links["measured_loss_db"] += is_deygout * (predicted["loss_deygout_db"] - predicted["loss_db"])
    found = diffgeo.compare(links.assign(own_method=np.where(is_deygout, "deygout", "")), dem, RADIO)
    assert (found.method, found.bias_db) == ("each link's own", pytest.approx(-NOISE_DB.mean()))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("header", "offset_db"),
    [("RSSI", 0), ("Avg RSSI (dB)", 0), ("Rx Level [dBm]", 0), ("signal_dbw", -30), ("Measured RSL", 0)],
)
def test_headers_of_levels(dem, drive, header, offset_db):
    drive[header] = drive.pop("measured_dbm") + offset_db
    found = diffgeo.compare(drive, dem, BUDGET, tx=TX)
    assert found.extra_loss_db == pytest.approx(NOISE_DB.mean())
    assert found.inputs["measured level"].startswith(f"'{header}', in dB")


@pytest.mark.slow
@pytest.mark.parametrize("header", ["Path Loss (dB)", "Measured (dB)", "measured path loss"])
def test_headers_of_losses_with_decimal_commas(dem, links, header):
    links[header] = [f"{each:.6f}".replace(".", ",") for each in links.pop("measured_loss_db")]
    assert diffgeo.compare(links, dem, RADIO).extra_loss_db == pytest.approx(NOISE_DB.mean())


@pytest.mark.slow
@pytest.mark.parametrize("header", ["RSRP", "Signal (%)", "Signal threshold", "Predicted RSSI", "Min RSSI"])
def test_what_may_be_something_else_is_read_only_when_named(dem, drive, header):
    drive = drive.rename(columns={"measured_dbm": header})
    with pytest.raises(FileError, match=r"`columns` measured_dbm=.* Other columns"):
        diffgeo.compare(drive, dem, BUDGET, tx=TX)
    found = diffgeo.compare(drive, dem, BUDGET, tx=TX, columns={"measured_dbm": header})
    assert found.extra_loss_db == pytest.approx(NOISE_DB.mean())


def test_a_power_that_was_not_read_is_named_when_none_is_given(dem, drive):
    with pytest.raises(InputError, match=r"Set `tx_power_dbm`.*`columns` tx_power_dbm=.?power_dbm"):
        diffgeo.compare(drive.assign(power_dbm=30), dem, RADIO, tx=TX)


@pytest.mark.slow
def test_a_loggers_other_columns_cause_no_warning(dem, drive):
    logged = drive.assign(Timestamp=1.7e9, SNR=5, Hops=0, HDOP=1.2, **{"Speed (km/h)": 50})
    assert diffgeo.compare(logged, dem, RADIO.with_values(eirp_dbm=SENT_DBM), tx=TX).warnings == []


def test_a_level_at_each_end_needs_a_choice(dem, links):
    levels = links.drop(columns="measured_loss_db").assign(**{"RSSI A": -80, "RSSI B": -85})
    with pytest.raises(FileError, match="Both 'RSSI A' and 'RSSI B' could be measured_dbm"):
        diffgeo.compare(levels, dem, BUDGET)


@pytest.mark.slow
def test_rows_without_a_reading_or_a_path_are_left_out_and_counted(dem, drive):
    drive["measured_dbm"] = [0, -999, "weak", None, *drive["measured_dbm"][4:]]
    drive.loc[4, "lat"] = 38
    with pytest.warns(DiffgeoWarning, match="4 of the 200 rows failed.*Row 1: .* 0 dBm is not possible"):
        found = diffgeo.compare(drive, dem, BUDGET, tx=TX)
    assert (found.score.count, found.failed_count, found.unmeasured_count) == (195, 4, 1)
    assert found.extra_loss_db == pytest.approx(NOISE_DB[5:].mean())
    assert found.residuals["residual_db"].isna().tolist() == [True] * 5 + [False] * 195
    assert found.residuals["received_dbm"].notna()[3]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "params", "said"),
    [
        (lambda t: t[:6], BUDGET, "Too few points .*: 6 points"),
        (lambda t: t[:1], BUDGET, r"Too few points .*: 1 point\."),
        (lambda t: pd.concat([t[:4]] * 50), BUDGET, "Too few points .*: 200 points, equivalent to"),
        (lambda t: pd.concat([t, *[t[:1]] * 199]), BUDGET, "50 % of the points are at one location"),
        (lambda t: t, replace(BUDGET, tx_power_dbm=-30), "stronger than in free space"),
        (
            lambda t: t.assign(measured_dbm=[-170, *t["measured_dbm"][1:]]),
            BUDGET,
            "far from the rest.* row 1",
        ),
        (lambda t: t, BUDGET.with_values(method="rounded-exact"), "of the points: .*separate hills"),
        (lambda t: t.assign(measured_loss_db=130), BUDGET, "The measured loss was used"),
        (lambda t: t.assign(EIRP=30), BUDGET, 'for this input, set `columns` eirp_dbm="EIRP"'),
        (
            lambda t: t,
            LinkParameters(450e6, 24, eirp_dbm=50),
            "receiver's antenna height is 10 m .* Set `rx_height_m`",
        ),
    ],
)
def test_weak_evidence_gets_a_warning(dem, drive, change, params, said):
    with pytest.warns(DiffgeoWarning) as caught:
        found = diffgeo.compare(change(drive), dem, params, tx=TX)
    assert pd.Series(found.warnings).str.contains(said).any()
    assert [str(each.message) for each in caught] == found.warnings


@pytest.mark.slow
def test_it_estimates_the_bias_from_signals_that_were_not_received(dem, drive):
    assert diffgeo.compare(drive, dem, replace(BUDGET, sensitivity_dbm=-130), tx=TX).warnings == []
    many = pd.concat([drive] * 10)
    many["measured_dbm"] += np.tile(NOISE_DB, 10) - np.random.default_rng(2).normal(0, 10, len(many))
    with pytest.warns(DiffgeoWarning, match="were not received"):
        found = diffgeo.compare(
            many.query("measured_dbm > -75"), dem, replace(BUDGET, sensitivity_dbm=-75), tx=TX
        )
    # The noise has a mean of 0, so all of the bias is from the cut.
    told_db = float(found.warnings[-1].split("about ")[1].split()[0])
    assert found.bias_db / 2 < told_db <= found.bias_db


@pytest.mark.slow
def test_what_cannot_be_compared_gives_an_error_with_advice(dem, links, drive):
    for table, params, tx, error, said in (
        (drive, RADIO, TX, InputError, "Set `tx_power_dbm` or `eirp_dbm`"),
        (drive, BUDGET, None, InputError, "contains points, but no transmitter"),
        (drive, BUDGET, (36.3, -84.2), InputError, "Give a Site"),
        (links, RADIO, TX, InputError, "Leave out `tx`"),
        (links[:0], RADIO, None, FileError, "is empty"),
        (links.assign(measured_loss_db=None), RADIO, None, FileError, "column of measurements is empty"),
        (drive.assign(measured_dbm=85), BUDGET, TX, FileError, "with its sign, like -85"),
        (drive, BUDGET, site(38, -84.2), PathError, "No measurement could be compared. Row 1: "),
    ):
        with pytest.raises(error, match=said):
            diffgeo.compare(table, dem, params, tx=tx)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::diffgeo.DiffgeoWarning")
def test_it_finds_the_danish_drive_that_is_known_to_be_17_db_off(tmp_path):
    rows, ground = (
        pd.read_csv(reference("measurements", "jutland", name)).query("profile_id == 'Hadsund'")
        for name in ("links.csv", "profiles.csv")
    )
    # The route has no coordinates, so its profile is laid eastward from anywhere, at its own step of 50 m.
    crs, heights_m = "+proj=aeqd +lat_0=56 +lon_0=10 +datum=WGS84", np.pad(ground["elevation_m"], 2, "edge")
    strip = write_raster(tmp_path / "route.tif", np.tile(heights_m, (5, 1)), north_up(-125, 125, 50), crs)
    to_degrees = Transformer.from_crs(crs, 4326, always_xy=True)
    lon, lat = to_degrees.transform(rows["rx_distance_m"], np.zeros(len(rows)))
    sound, doubtful = (
        diffgeo.compare(each, diffgeo.open_dem(strip), LinkParameters(None), tx=site(56, 10)).score
        for _, each in rows.assign(lat=lat, lon=lon).groupby("doubtful")
    )
    assert sound.bias_db - doubtful.bias_db == pytest.approx(17, abs=1)
    assert (sound.is_biased, doubtful.is_biased) == (False, True)


@pytest.mark.slow
def test_a_loggers_lower_limit_gets_a_warning(dem, links):
    cut_db = links["measured_loss_db"].clip(upper=links["measured_loss_db"].median())
    assert any(
        "logger's lower limit" in each
        for each in diffgeo.compare(links.assign(measured_loss_db=cut_db), dem, RADIO).warnings
    )


@pytest.mark.slow
def test_a_bias_that_differs_by_path_type_gets_a_warning(dem, links, predicted):
    worse_db = links["measured_loss_db"] + 15 * (predicted["path_type"] == "obstructed")
    assert any(
        "does not fit both" in each
        for each in diffgeo.compare(links.assign(measured_loss_db=worse_db), dem, RADIO).warnings
    )


@pytest.mark.slow
def test_a_column_of_transmitter_heights_with_one_transmitter_gets_a_warning(dem, drive):
    found = diffgeo.compare(drive.assign(tx_height_m=2), dem, BUDGET, tx=TX)
    assert any("A column gives the antenna height at `tx`" in each for each in found.warnings)
