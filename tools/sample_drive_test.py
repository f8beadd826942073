"""Writes the sample's made-up measurements: our own predictions, with a loss and a random fading."""

from pathlib import Path

import numpy as np
import pandas as pd

import diffgeo

FOLDER = Path(__file__).parents[1] / "sample_dem"
TX = {"tx_lat": 36.3358, "tx_lon": -84.24}
PARAMS = diffgeo.LinkParameters(450e6, tx_height_m=24, rx_height_m=2, eirp_dbm=50)
TRACKER = diffgeo.LinkParameters(868e6, rx_height_m=1.5, tx_power_dbm=20, rx_surroundings="suburban")
NOISE_DBM, LEAST_SNR_DB = -117.0, -20.0
# Latitude and longitude of the route's corners.
ROUTE = np.array([(36.345, -84.23), (36.40, -84.20), (36.34, -84.12), (36.26, -84.16), (36.29, -84.21)])
COUNT, LOSS_DB, FADING_DB, LIKENESS_OF_NEIGHBOURS = 300, 7.0, 5.0, 0.7


def drive_test() -> pd.DataFrame:
    """Each point's place and level."""
    along = np.linspace(0, len(ROUTE) - 1, COUNT)
    lat, lon = (np.interp(along, range(len(ROUTE)), each).round(5) for each in ROUTE.T)
    links = pd.DataFrame(TX | {"rx_lat": lat, "rx_lon": lon})
    predicted = diffgeo.analyze_links(links, diffgeo.open_dem(FOLDER / "jacksboro.tif"), PARAMS)
    fading = np.random.default_rng(0).normal(size=COUNT)
    for index in range(1, COUNT):
        own = np.sqrt(1 - LIKENESS_OF_NEIGHBOURS**2) * fading[index]
        fading[index] = LIKENESS_OF_NEIGHBOURS * fading[index - 1] + own
    level_dbm = predicted["received_dbm"] - LOSS_DB - FADING_DB * fading
    return pd.DataFrame({"lat": lat, "lon": lon, "RSSI (dBm)": level_dbm.round().astype(int)})


def range_test() -> pd.DataFrame:
    """A LoRa tracker in suburbs, as the gateways of gateways.csv logged it."""
    random, gateways = np.random.default_rng(1), pd.read_csv(FOLDER / "gateways.csv")
    heard = gateways.loc[gateways.index.repeat(COUNT // 2)].reset_index(drop=True).add_prefix("tx_")
    for name in ("lat", "lon"):
        heard[f"rx_{name}"] = (heard[f"tx_{name}"] + random.uniform(-0.03, 0.03, len(heard))).round(5)
    level_dbm = diffgeo.analyze_links(heard, diffgeo.open_dem(FOLDER / "jacksboro.tif"), TRACKER)[
        "received_dbm"
    ]
    snr_db = level_dbm + random.normal(0, FADING_DB, len(heard)) - NOISE_DBM
    rssi_dbm = NOISE_DBM + 10 * np.log10(1 + 10 ** (snr_db / 10))
    columns = {"gateway": heard["tx_name"], "lat": heard["rx_lat"], "lon": heard["rx_lon"]}
    log = pd.DataFrame(
        columns | {"rssi": rssi_dbm.round().astype(int), "snr": snr_db.clip(upper=12).round(1)}
    )
    return log[snr_db > LEAST_SNR_DB]


if __name__ == "__main__":
    drive_test().to_csv(FOLDER / "drive_test.csv", index=False)
    range_test().to_csv(FOLDER / "range_test.csv", index=False)
