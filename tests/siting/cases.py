"""Seeded sites, made-up terrain and independent counts, for the tests of new sites and meshes."""

import numpy as np
import pandas as pd

import diffgeo

from ..support import north_up, write_raster

PARAMS = diffgeo.LinkParameters(
    5.8e9, 30, 6, tx_power_dbm=25, tx_gain_dbi=16, rx_gain_dbi=25, sensitivity_dbm=-80
)


def scattered(count, seed, side_deg=0.12, centre=(36.31, -84.25)):
    """Random points, by default in the middle of the sample terrain."""
    offsets = np.random.default_rng(seed).uniform(-side_deg / 2, side_deg / 2, (count, 2))
    return pd.DataFrame((offsets + centre).round(5), columns=["lat", "lon"])


def served_by(layers, homes, dem, params, within_m):
    """Whether `qualify` finds each home served from any of these layers of towers."""
    tables = (diffgeo.qualify(each, homes, dem, params, within_m) for each in layers if len(each))
    return np.any([(each["verdict"] == "served").to_numpy() for each in tables], axis=0)


def ridges(folder, *at_km):
    """A gentle slope of 30 km from west to east along the equator, with a ridge of 300 m at each distance."""
    x_km = (np.arange(300) + 0.5) / 10
    ground_m = 100 + x_km + sum(300 * np.exp(-(((x_km - each) / 0.3) ** 2)) for each in at_km)
    ground_m = ground_m + np.arange(30)[:, None] / 7
    transform = north_up(0, 0.0135, 0.1 / 111.32)
    return diffgeo.open_dem(write_raster(folder / "ridges.tif", ground_m.astype(np.float32), transform))


def on_equator(*at_km):
    return pd.DataFrame({"lat": 0.0, "lon": np.array(at_km) / 111.32})
