"""The complete ITM prediction (Hufford, eq. 4.1)."""

import numpy as np

from ..conditions import DIFFRACTION, LINE_OF_SIGHT, TROPOSCATTER, Conditions, Prediction
from .diffraction import diffraction_line
from .limits import ItmLimit, limits, warning_flags
from .line_of_sight import line_of_sight_db
from .link import ItmLink
from .scatter import beyond_horizon_db
from .variability import attenuation_db


def predict(link: ItmLink, conditions: Conditions) -> Prediction:
    """Return ITM's basic transmission loss for each path (Hufford, eq. 4.1 and §5)."""
    diffraction, is_near = diffraction_line(link), link.distance_m < link.smooth_sight_m
    near, far = np.flatnonzero(is_near), np.flatnonzero(~is_near)
    reference_db, mechanism = np.empty_like(link.distance_m), np.full(len(is_near), DIFFRACTION)
    reference_db[near] = line_of_sight_db(link.some(near), diffraction.some(near))
    reference_db[far], is_scatter = beyond_horizon_db(link.some(far), diffraction.some(far))
    mechanism[near], mechanism[far[is_scatter]] = LINE_OF_SIGHT, TROPOSCATTER
    reference_db = np.maximum(reference_db, 0)

    # This uses ITM's rounded constant, and the distance along the ground.
    free_space_db = 32.45 + 20 * np.log10(link.frequency_mhz * link.distance_m / 1000)
    total_db = free_space_db + attenuation_db(link, reference_db, conditions)
    outside = limits(link)
    has_reason = np.any(list(outside.values()), axis=0)
    outside[ItmLimit.GROUND] |= ~np.isfinite(total_db) & ~has_reason
    has_answer = ~has_reason & np.isfinite(total_db)
    steps = {
        "Free space, as the model has it (dB)": free_space_db,
        "Reference attenuation (dB)": reference_db,
        "Terrain irregularity Δh (m)": link.irregularity_m,
        "Refractivity at the path's height (N)": link.refractivity,
    }
    for row, end in enumerate(("Transmitter", "Receiver")):
        steps[f"{end}'s effective height (m)"] = link.effective_m[row]
        steps[f"{end}'s horizon distance (m)"] = link.horizon_m[row]
        steps[f"{end}'s horizon angle (mrad)"] = 1000 * link.horizon_rad[row]
    flags = outside | {
        warning: holds & has_answer for warning, holds in warning_flags(link, conditions).items()
    }
    return Prediction(np.where(has_answer, total_db, np.nan), mechanism, flags, steps)
