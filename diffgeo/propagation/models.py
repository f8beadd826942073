"""The models of the whole loss, on paths however they were analysed: by profile or by a map's sweep."""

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


def own_curvature_per_m(method: str, conditions: Conditions, height_m: float) -> float | None:
    """Of a model's median earth, for ground at about this height; None for any other method."""
    if method == "itm":
        return float(earth_curvature_per_m(surface_refractivity(conditions.surface_refractivity, height_m)))
    return (
        float(curvature_per_m(median_k_factor(conditions.refractivity_gradient)))
        if method == "p1812"
        else None
    )


def by_itm(analysis: "HorizonAnalysis") -> Prediction:
    # Both sides of each branch are worked out, and outside its range the model has no finite answer.
    with np.errstate(all="ignore"):
        return itm.predict(analysis.itm_link(), analysis.wave.conditions)


def by_p1812(analysis: "HorizonAnalysis") -> Prediction:
    wave, conditions = analysis.wave, analysis.wave.conditions
    zones = conditions.zones or Zones.of_share(wave.sea_fraction, analysis.obstacle.distance_m)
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
