"""Run the total-loss models (ITM and ITU-R P.1812) on paths from a profile or from a map's sweep."""

from typing import TYPE_CHECKING

import numpy as np

from ..arrays import FloatArray
from .conditions import Conditions, Prediction
from .itm import model as itm
from .itm.link import earth_curvature_per_m, surface_refractivity
from .p1812 import model as p1812
from .p1812.link import link_over, median_k_factor
from .paths import curvature_per_m
from .zones import Zones

if TYPE_CHECKING:
    from .methods import HorizonAnalysis


def model_curvature_per_m(method: str, conditions: Conditions, height_m: float) -> float | None:
    """Return the median earth curvature that ITM or P.1812 uses, or None for any other method.

    `height_m` is the approximate height of the ground above sea level.
    """
    if method == "itm":
        return float(earth_curvature_per_m(surface_refractivity(conditions.surface_refractivity, height_m)))
    return (
        float(curvature_per_m(median_k_factor(conditions.refractivity_gradient)))
        if method == "p1812"
        else None
    )


def by_itm(analysis: "HorizonAnalysis") -> Prediction:
    """Return the prediction of the Irregular Terrain Model for each path."""
    # Both sides of each branch are computed, and the model has no finite result outside its range.
    with np.errstate(all="ignore"):
        return itm.predict(analysis.itm_link(), analysis.wave.conditions)


def by_p1812(analysis: "HorizonAnalysis") -> Prediction:
    """Return the prediction of ITU-R P.1812-8 for each path."""
    wave, conditions = analysis.wave, analysis.wave.conditions
    zones = conditions.zones or Zones.from_sea_fraction(wave.sea_fraction, analysis.obstacle.distance_m)
    median_k = median_k_factor(conditions.refractivity_gradient)
    median = analysis.on_earth(median_k, zones.sea_fraction)
    bare = median.without_clutter()

    def diffraction_db(k_factor: float) -> FloatArray:
        bent = median if k_factor == median_k else median.on_earth(k_factor, zones.sea_fraction)
        return bent.loss_db("delta-bullington")

    with np.errstate(all="ignore"):
        curvature = float(curvature_per_m(median_k))
        link = link_over(
            bare.obstacle, median.bare_ground, bare.highest_over_m, curvature, wave.frequency_hz, bare.datum_m
        )
        return p1812.predict(link, diffraction_db, zones, conditions)
