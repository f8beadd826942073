"""The field measurements, and what each method predicts for them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import diffgeo
from diffgeo.inputs.parameters.arrays import parameter_arrays
from diffgeo.links.single import profile_analysis
from diffgeo.propagation.methods import MODELS, QUICK_METHODS
from diffgeo.terrain.geodesic import Routes

from .common import reference

# A loss in Colorado is the median over these receiver's masts.
COLORADO_MASTS_M = tuple(range(3, 14))
# Points of a drive that are closer together say much the same.
DRIVE_START_M, DRIVE_STEP_M = 1000, 250
NEAR_GROUND = {"somerset": "Somerset", "puebla": "Puebla", "contest": "Contest city"}
# The points around one transmitter are resampled in sectors of this width.
_SECTOR_DEG = 30


class Measurement(NamedTuple):
    id: str
    area: str
    # What is resampled as a whole: a path in Colorado, a route in Jutland, or a group of points.
    path: str
    profile: diffgeo.Profile
    params: diffgeo.LinkParameters
    rx_heights_m: tuple[float, ...]
    total_loss_db: float


def _campaign(name: str) -> tuple[pd.DataFrame, dict[Any, pd.DataFrame]]:
    folder = reference("measurements", name)
    profiles = pd.read_csv(folder / "profiles.csv").groupby("profile_id")
    return pd.read_csv(folder / "links.csv"), dict(iter(profiles))


def _parameters(row: Any) -> diffgeo.LinkParameters:
    return diffgeo.LinkParameters(
        row.frequency_mhz * 1e6, row.tx_height_m, row.rx_height_m, polarization=row.polarization
    )


def _measurement(row: Any, area: str, ground: pd.DataFrame, masts_m: tuple[float, ...]) -> Measurement:
    profile = diffgeo.Profile(ground["distance_m"].to_numpy(), ground["elevation_m"].to_numpy())
    # A site and its alternate, a few metres apart, are one path.
    path = row.profile_id.split("_")[0]
    return Measurement(row.id, area, path, profile, _parameters(row), masts_m, row.measured_loss_db)


def measurements() -> Iterator[Measurement]:
    """All but the sites that were chosen behind trees or buildings, and one drive that is 17 dB off."""
    links, profiles = _campaign("colorado")
    for row in links[links["siting"] != "concealed"].itertuples():
        yield _measurement(row, f"Colorado {row.area}", profiles[row.profile_id], COLORADO_MASTS_M)
    links, profiles = _campaign("jutland")
    along_m = links["rx_distance_m"]
    is_kept = (links["doubtful"] == 0) & (along_m >= DRIVE_START_M) & (along_m % DRIVE_STEP_M == 0)
    for row in links[is_kept].itertuples():
        route = profiles[row.profile_id]
        yield _measurement(
            row, "Jutland", route[route["distance_m"] <= row.rx_distance_m], (row.rx_height_m,)
        )


def near_ground() -> Iterator[Measurement]:
    """The three drive tests with a receiver at 1 to 1.5 m."""
    folder = reference("measurements", "near-ground")
    for area, links in pd.read_csv(folder / "links.csv").groupby("area"):
        dem, has_one_site = diffgeo.open_dem(folder / f"{area}.tif"), links["site"].nunique() == 1
        for row in links.itertuples():
            tx, rx = (
                diffgeo.Site(lat=row.tx_lat, lon=row.tx_lon),
                diffgeo.Site(lat=row.rx_lat, lon=row.rx_lon),
            )
            sector = Routes.of(tx, rx).azimuth_deg.item() // _SECTOR_DEG
            path = f"{area} {sector if has_one_site else row.site}"
            yield Measurement(
                f"{area} {row.Index}",
                NEAR_GROUND[str(area)],
                path,
                dem.profile(tx, rx),
                _parameters(row),
                (row.rx_height_m,),
                row.measured_loss_db,
            )


def predictions(measured: Measurement) -> dict[str, Any]:
    """The measured loss over free space, each method's but the solver's, and the middle mast's path."""
    params, masts_m = measured.params, np.array(measured.rx_heights_m, dtype=float)
    radio = parameter_arrays(params, len(masts_m)) | {"rx_height_m": masts_m}
    analysis = profile_analysis(measured.profile, radio, params)
    result = diffgeo.analyze(measured.profile, params)
    row = {"id": measured.id, "area": measured.area, "path": measured.path, **result.to_dict()}
    row["measured_db"] = measured.total_loss_db - result.free_space_loss_db
    row["bend_rad"] = result.analysis.obstacle.bend_rad.item()
    row |= {method: np.median(analysis.loss_db(method)) for method in (*QUICK_METHODS, *MODELS)}
    return row


def solved_db(measured: Measurement) -> float | None:
    """The solver's loss at the middle mast alone, since each mast takes seconds."""
    return diffgeo.analyze(measured.profile, replace(measured.params, method="full-wave")).loss_db
