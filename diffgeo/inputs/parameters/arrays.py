"""The parameters of many links, as a column for each."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...arrays import BoolArray, FloatArray
from ...errors import PathError
from ..antennas.antenna import Sector
from ..tables.findings import Findings
from .end_inputs import RX, TX, EndInputs
from .link_parameters import ALTERNATIVES, QUANTITIES, LinkParameters

# A value for each link of every parameter in QUANTITIES; NaN where one is not set.
Radio = Mapping[str, FloatArray]
# For tx and rx, the height above ground that counts if a cell's height above sea level is under the ground.
# NaN where that is an error.
SpareHeights = tuple[float, float]
# A DEM's heights are good to a few metres, so a lower mast may be none at all.
_LOW_MAST_M = 3


def radio_of(params: LinkParameters, count: int) -> dict[str, FloatArray]:
    """The same parameters for each of `count` links."""
    values = np.array([getattr(params, name) for name in QUANTITIES], float)
    return dict(zip(QUANTITIES, values[:, None].repeat(count, axis=1), strict=True))


def without_repeats(radio: Radio) -> Radio:
    """With a single value for each parameter that is held only once for all links."""
    return {name: own if own.strides[0] else own[:1] for name, own in radio.items()}


def has_antenna(radio: Radio, patterns: Any, end: EndInputs = TX) -> BoolArray:
    """The links that have a beamwidth or a pattern at an end. There is one pattern, or one for each link."""
    return np.asarray(~np.isnan(radio[end.beamwidth]) | np.asarray(patterns, dtype=bool))


def has_power(radio: Radio) -> BoolArray:
    """The links that have a power in either direction."""
    return np.asarray(~np.isnan(radio[TX.power]) | ~np.isnan(radio[RX.power]))


def sector_in(radio: Radio, end: EndInputs = TX) -> Sector:
    """Each link's sector at an end; NaN for one with no beamwidth."""
    return Sector.of(radio[end.beamwidth], radio[end.vertical_beamwidth], radio[end.gain])


def masts_over(
    radio: Radio, tx_ground_m: FloatArray, rx_ground_m: FloatArray
) -> tuple[dict[str, FloatArray], Findings]:
    """With a mast for each height above sea level.

    One that is under the ground is ignored if the link has a mast too, and is otherwise that link's error.
    """
    placed, found = dict(radio), Findings()
    for end, noun, ground_m in (("tx", "transmitter", tx_ground_m), ("rx", "receiver", rx_ground_m)):
        amsl_m = radio[f"{end}_height_amsl_m"]
        mast_m = amsl_m - ground_m
        spare_m = radio[f"{end}_height_m"]
        for row in np.flatnonzero(mast_m < 0).tolist():
            text = (
                f"The {noun} at {amsl_m[row]:g} m above sea level is under the ground, which the terrain has "
                f"at {ground_m[row]:.1f} m"
            )
            if np.isnan(spare_m[row]):
                found.fail([row], f"{text}: give its mast above the ground instead (`{end}_height_m`).")
            else:
                found.note(
                    [row], f"{text}. The cell was ignored, and {spare_m[row]:g} m above ground was used."
                )
                found.incomplete.add(row)
        for row in np.flatnonzero((mast_m >= 0) & (mast_m < _LOW_MAST_M)).tolist():
            found.note(
                [row],
                f"The {noun} at {amsl_m[row]:g} m above sea level is only {mast_m[row]:.1f} m over the "
                f"ground: if that is the height of the site, give its mast instead (`{end}_height_m`).",
            )
        placed[f"{end}_height_m"] = np.where(mast_m >= 0, mast_m, spare_m)
        placed[f"{end}_height_amsl_m"] = np.full(len(amsl_m), np.nan)
    return placed, found


def on_ground(
    params: LinkParameters,
    tx_ground_m: float,
    rx_ground_m: float,
    spare_heights_m: SpareHeights = (np.nan, np.nan),
) -> tuple[LinkParameters, list[str]]:
    """`params` with a height above ground for each height above sea level, and any warnings about those."""
    names = [base for name, base in ALTERNATIVES.items() if name.endswith("amsl_m") and params.is_given(name)]
    if not names:
        return params, []
    spare_m = dict(zip(("tx_height_m", "rx_height_m"), spare_heights_m, strict=True))
    radio = radio_of(params, 1) | {name: np.array([spare_m[name]]) for name in names}
    placed, found = masts_over(radio, np.array([tx_ground_m]), np.array([rx_ground_m]))
    if found.errors:
        raise PathError(found.errors[0])
    masts_m = {name: float(placed[name][0]) for name in names}
    return params.with_values(**masts_m), [*found.row_warnings.values()]
