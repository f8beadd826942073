"""The combination of the propagation mechanisms into one loss (ITU-R P.1812-8 §4.6 to §4.9)."""

import math
from collections.abc import Callable

import numpy as np

from ...arrays import FloatArray
from ..conditions import (
    DIFFRACTION,
    DUCTING,
    LINE_OF_SIGHT,
    TROPOSCATTER,
    Conditions,
    Prediction,
    normal_deviate,
)
from ..zones import Zones
from .ducting import anomalous_percent, ducting_db
from .limits import limits
from .line_of_sight import focusing_db, free_space_db
from .link import DUCTING_K_FACTOR, P1812Link, median_k_factor
from .troposcatter import troposcatter_db

# Takes a k-factor, and returns each path's delta-Bullington loss.
Diffraction = Callable[[float], FloatArray]


def _step_down(value: FloatArray, middle: float, steepness: float) -> FloatArray:
    """Return a factor that falls smoothly from 1 to 0 around `middle` (ITU-R P.1812-8, eq. 57 and 58)."""
    return np.asarray(0.5 - 0.5 * np.tanh(3 * steepness * (value - middle) / middle))


def _soft_max_db(one_db: FloatArray, other_db: FloatArray, width_db: float) -> FloatArray:
    """Return a smooth maximum of two losses, or with a negative width a smooth minimum.

    Source: ITU-R P.1812-8, eq. 60 and 63.
    """
    larger_db = np.maximum(one_db, other_db) if width_db > 0 else np.minimum(one_db, other_db)
    apart = np.minimum(np.abs(one_db - other_db) / abs(width_db), 50)
    return np.asarray(larger_db + width_db * np.log(1 + np.exp(-apart)))


def predict(link: P1812Link, diffraction_db: Diffraction, zones: Zones, conditions: Conditions) -> Prediction:
    """Return the basic transmission loss of each path (ITU-R P.1812-8 §4.6 to §4.9)."""
    percent = min(conditions.time_percent, 50)
    anomalous = anomalous_percent(zones, conditions.latitude_deg).astype(link.km.dtype)
    free_db = free_space_db(link)
    in_sight_db = free_db + focusing_db(link, percent)

    # Fi, the interpolation factor between median refraction and ducting (40, 41).
    bent = np.where(percent > anomalous, float(normal_deviate(percent)) / normal_deviate(anomalous), 1)
    median_db = terrain_db = diffraction_db(median_k_factor(conditions.refractivity_gradient))
    if percent < 50:
        terrain_db = median_db + bent * (diffraction_db(DUCTING_K_FACTOR) - median_db)
    diffracted_db = in_sight_db + terrain_db

    # Lminb0p, the line-of-sight loss with diffraction over land only (59).
    over_land_db = (1 - zones.sea_fraction) * terrain_db
    enhanced_db = focusing_db(link, anomalous) + over_land_db - median_db
    grazing_db = np.where(
        percent < anomalous, in_sight_db + over_land_db, free_db + median_db + bent * enhanced_db
    )

    # Lbda and Lbam. Ducting applies only to a long path beyond the horizon (60 to 62).
    duct_db = ducting_db(link, zones, anomalous, percent)
    saved_db = np.maximum(diffracted_db - _soft_max_db(duct_db, in_sight_db, 2.5), 0)
    saved_db *= 1 - _step_down(link.km, 20, 0.5)
    sight_weight = _step_down(link.angle_mrad, 0.3, 0.8)
    direct_db = (1 - sight_weight) * (diffracted_db - saved_db) + sight_weight * grazing_db

    scatter_db = troposcatter_db(link, conditions.surface_refractivity, percent)
    total_db = _soft_max_db(direct_db, scatter_db, -5 / math.log(10))
    if zones.rx_to_coast_m > 0:
        total_db -= float(normal_deviate(conditions.location_percent)) * conditions.location_spread_db
    total_db = np.maximum(total_db, in_sight_db)

    mechanism = np.where(terrain_db > 0, DIFFRACTION, LINE_OF_SIGHT)
    mechanism[(saved_db > 0) & (sight_weight < 0.5)] = DUCTING
    mechanism[scatter_db < direct_db] = TROPOSCATTER
    steps = {
        "Line of sight, Lb0p (dB)": in_sight_db,
        "With diffraction, Lbd (dB)": diffracted_db,
        "Ducting, Lba (dB)": duct_db,
        "Those three blended, Lbam (dB)": direct_db,
        "Troposcatter, Lbs (dB)": scatter_db,
        "Median diffraction, Ld50 (dB)": median_db,
        "Time with anomalous air, β0 (%)": np.broadcast_to(anomalous, link.km.shape),
        "Share over sea, ω": np.broadcast_to(zones.sea_fraction, link.km.shape),
        "Angle between the horizons, θ (mrad)": link.angle_mrad,
        "Roughness, hm (m)": link.roughness_m,
    }
    outside = limits(link, conditions)
    return Prediction(
        np.where(np.any(list(outside.values()), axis=0), np.nan, total_db), mechanism, outside, steps
    )
