"""Free space, Fresnel zones and the single knife edge."""

import numpy as np

from ..arrays import FloatArray, Floats

SPEED_OF_LIGHT_M_S = 299_792_458.0
# An edge with this ν or a lower one causes no loss.
CLEAR_NU = -0.78


def wavelength_m(frequency_hz: Floats) -> FloatArray:
    """Return the wavelength, λ = c / f."""
    return np.asarray(SPEED_OF_LIGHT_M_S / frequency_hz)


def fresnel_radius_m(d1_m: Floats, d2_m: Floats, wavelength_m: Floats) -> FloatArray:
    """Return the radius of the first Fresnel zone at `d1_m` from one end and `d2_m` from the other.

    Source: Uko, Udoka and Nkwocha (2017), eq. 19.
    """
    return np.asarray(np.sqrt(wavelength_m * d1_m * d2_m / (d1_m + d2_m)))


def edge_nu(height_m: Floats, d1_m: Floats, d2_m: Floats, wavelength_m: Floats) -> FloatArray:
    """Return the diffraction parameter ν of a point that is `height_m` above the direct ray.

    Source: Wali, Nwaduwa and Oguichen (2017), eq. 2.
    """
    return np.asarray(2**0.5 * height_m / fresnel_radius_m(d1_m, d2_m, wavelength_m))


def knife_edge_loss_db(nu: Floats) -> FloatArray:
    """Return J(ν), the diffraction loss of one knife edge, by the approximation of ITU-R P.526.

    The formula is also in Wali, Nwaduwa and Oguichen (2017), eq. 3.
    """
    shifted = np.maximum(nu, CLEAR_NU) - 0.1
    return np.where(nu <= CLEAR_NU, 0.0, 6.9 + 20 * np.log10(np.sqrt(shifted * shifted + 1) + shifted))


def free_space_loss_db(distance_m: Floats, wavelength_m: Floats) -> FloatArray:
    """Return the free-space loss between isotropic antennas, 20·log10(4πd/λ), but at least 0."""
    return np.asarray(20 * np.log10(np.maximum(4 * np.pi * distance_m / wavelength_m, 1.0)))
