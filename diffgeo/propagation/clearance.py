"""How far masts have to rise for a path to clear the ground."""

from ..arrays import FloatArray
from .fresnel import fresnel_radius_m
from .paths import Paths

USUAL_CLEARANCE_F1 = 0.6


def rise_to_clear_m(
    paths: Paths, wavelength_m: FloatArray, f1: float, raised: tuple[bool, bool]
) -> FloatArray:
    """What the `raised` masts must gain for the ray to pass `f1` Fresnel radii over each inner sample.

    The ray over a sample rises in proportion to the masts. The value is negative where they could be lower.
    """
    d1_m, d2_m = paths.d1_m, paths.d2_m
    lack_m = paths.over_ray_m + f1 * fresnel_radius_m(d1_m, d2_m, wavelength_m[:, None])
    return lack_m * (d1_m + d2_m) / (raised[0] * d2_m + raised[1] * d1_m)
