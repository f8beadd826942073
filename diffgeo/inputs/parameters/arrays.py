"""The parameters of many links, as one array per parameter."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...arrays import BoolArray, FloatArray
from ...errors import PathError
from ..antennas.antenna import Sector
from ..tables.findings import Findings
from .end_inputs import RX, TX, EndInputs
from .link_parameters import ALTERNATIVES, QUANTITIES, LinkParameters

# For each parameter in QUANTITIES, an array with one value per link. NaN means not set.
ParameterArrays = Mapping[str, FloatArray]
# For tx and rx, the height above ground to use if a cell's height above sea level is below the ground.
# NaN makes such a cell an error.
FallbackHeights = tuple[float, float]
# A DEM is accurate to a few metres, so a lower antenna may really be the site's ground elevation.
_LOW_ANTENNA_M = 3


def parameter_arrays(params: LinkParameters, count: int) -> dict[str, FloatArray]:
    """Return arrays that repeat the parameters for `count` links."""
    values = np.array([getattr(params, name) for name in QUANTITIES], float)
    return dict(zip(QUANTITIES, values[:, None].repeat(count, axis=1), strict=True))


def without_repeats(radio: ParameterArrays) -> ParameterArrays:
    """Reduce each array that is a broadcast of one value to that single value."""
    return {name: values if values.strides[0] else values[:1] for name, values in radio.items()}


def has_antenna(radio: ParameterArrays, patterns: Any, end: EndInputs = TX) -> BoolArray:
    """Return which links have a beamwidth or a pattern at an end. `patterns` is one value or one per link."""
    return np.asarray(~np.isnan(radio[end.beamwidth]) | np.asarray(patterns, dtype=bool))


def has_power(radio: ParameterArrays) -> BoolArray:
    """Return which links have a power in either direction."""
    return np.asarray(~np.isnan(radio[TX.power]) | ~np.isnan(radio[RX.power]))


def sector_in(radio: ParameterArrays, end: EndInputs = TX) -> Sector:
    """Return each link's sector antenna at an end. It is NaN for a link that has no beamwidth."""
    return Sector.of(radio[end.beamwidth], radio[end.vertical_beamwidth], radio[end.gain])


def to_heights_above_ground(
    radio: ParameterArrays, tx_ground_m: FloatArray, rx_ground_m: FloatArray
) -> tuple[dict[str, FloatArray], Findings]:
    """Convert the antenna heights above sea level to heights above ground.

    A height that is below the ground is ignored if the link also has a height above ground. Otherwise the
    link fails.
    """
    placed, found = dict(radio), Findings()
    for end, noun, ground_m in (("tx", "transmitter", tx_ground_m), ("rx", "receiver", rx_ground_m)):
        amsl_m = radio[f"{end}_height_amsl_m"]
        agl_m = amsl_m - ground_m
        fallback_m = radio[f"{end}_height_m"]
        for row in np.flatnonzero(agl_m < 0).tolist():
            text = (
                f"The {noun} at {amsl_m[row]:g} m above sea level is below the ground, "
                f"which is at {ground_m[row]:.1f} m"
            )
            if np.isnan(fallback_m[row]):
                found.fail([row], f"{text}. Give its antenna height above ground instead (`{end}_height_m`).")
            else:
                found.note(
                    [row], f"{text}. The cell was ignored, and {fallback_m[row]:g} m above ground was used."
                )
                found.incomplete.add(row)
        for row in np.flatnonzero((agl_m >= 0) & (agl_m < _LOW_ANTENNA_M)).tolist():
            found.note(
                [row],
                f"The {noun} at {amsl_m[row]:g} m above sea level is only {agl_m[row]:.1f} m above the "
                "ground. If that is the site's ground elevation, give the antenna height above ground "
                f"instead (`{end}_height_m`).",
            )
        placed[f"{end}_height_m"] = np.where(agl_m >= 0, agl_m, fallback_m)
        placed[f"{end}_height_amsl_m"] = np.full(len(amsl_m), np.nan)
    return placed, found


def with_heights_above_ground(
    params: LinkParameters,
    tx_ground_m: float,
    rx_ground_m: float,
    spare_heights_m: FallbackHeights = (np.nan, np.nan),
) -> tuple[LinkParameters, list[str]]:
    """Return `params` with heights above sea level converted to heights above ground, and any warnings."""
    names = [base for name, base in ALTERNATIVES.items() if name.endswith("amsl_m") and params.is_given(name)]
    if not names:
        return params, []
    fallback_m = dict(zip(("tx_height_m", "rx_height_m"), spare_heights_m, strict=True))
    radio = parameter_arrays(params, 1) | {name: np.array([fallback_m[name]]) for name in names}
    placed, found = to_heights_above_ground(radio, np.array([tx_ground_m]), np.array([rx_ground_m]))
    if found.errors:
        raise PathError(found.errors[0])
    heights_m = {name: float(placed[name][0]) for name in names}
    return params.with_values(**heights_m), [*found.row_warnings.values()]
