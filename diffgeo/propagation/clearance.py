"""How much antennas must be raised for a path to clear the ground."""

from ..arrays import FloatArray
from .fresnel import fresnel_radius_m
from .paths import Paths

USUAL_CLEARANCE_F1 = 0.6


def rise_to_clear_m(
    paths: Paths, wavelength_m: FloatArray, f1: float, raised: tuple[bool, bool]
) -> FloatArray:
    """Return the height increase that gives a clearance of `f1` Fresnel radii at each inner sample.

    `raised` says whether the transmitter's and the receiver's antenna are raised. The direct ray rises in
    proportion to the antennas. The value is negative where the antennas could be lower.
    """
    d1_m, d2_m = paths.d1_m, paths.d2_m
    shortfall_m = paths.over_ray_m + f1 * fresnel_radius_m(d1_m, d2_m, wavelength_m[:, None])
    return shortfall_m * (d1_m + d2_m) / (raised[0] * d2_m + raised[1] * d1_m)
