"""The recorded inputs of a failed link, so that it keeps the run's inputs after its error is fixed."""

from contextlib import suppress

import numpy as np

from ..arrays import FloatArray
from ..errors import DemError
from ..inputs.links import Links
from ..inputs.parameters.arrays import to_heights_above_ground
from ..inputs.parameters.climate import with_climate
from ..inputs.tables.ends import ENDS
from ..terrain.dem import Dem
from ..terrain.geodesic import Routes
from .evaluate import Columns, record_columns
from .request import LinkRequest


def record_of_failed(links: Links, dem: Dem, request: LinkRequest) -> Columns:
    """Return the fields that record these links' inputs.

    Inputs that depend on the location are recorded only if the link's ends are on the DEM.
    """
    is_above_sea = any((~np.isnan(links.radio[f"{end}_height_amsl_m"])).any() for end in ENDS)
    if not (is_above_sea or request.with_weather):
        return record_columns(links.radio | links.settings, request)
    tx_ground_m, rx_ground_m = (_ground_m(dem, links.ends[:, at : at + 2]) for at in (0, 2))
    radio, _ = to_heights_above_ground(links.radio, tx_ground_m, rx_ground_m)
    # An end outside the DEM may be a typing error. Its climate must not be stored, because the stored values
    # would remain after the position is corrected.
    is_on_dem = ~np.isnan(tx_ground_m + rx_ground_m)
    if request.with_weather and is_on_dem.any():
        on_dem = {name: values[is_on_dem] for name, values in radio.items()}
        filled, _ = with_climate(on_dem, request.params, Routes.between(*links.ends[is_on_dem].T))
        for name, values in filled.items():
            radio[name] = radio[name].copy()
            radio[name][is_on_dem] = values
    return record_columns(radio | links.settings, request)


def _ground_m(dem: Dem, positions: FloatArray) -> FloatArray:
    """Return the ground height for each row of latitude and longitude, or NaN where it is unknown."""
    ground_m = np.full(len(positions), np.nan)
    is_possible = (np.abs(positions) <= (90, 360)).all(axis=1)
    with suppress(DemError):
        ground_m[is_possible] = dem.ground.heights_at(*positions[is_possible, ::-1].T)
    return ground_m
