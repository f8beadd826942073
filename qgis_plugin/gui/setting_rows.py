"""The dock's numeric settings that are not link inputs, by the name of the setting."""

from dataclasses import replace
from functools import partial
from typing import cast

from diffgeo.inputs import INPUTS, Quantity, parse_decibels, parse_fraction, parse_length_m
from diffgeo.limits import MAX_ANTENNA_HEIGHT_M

from ..settings import CUSTOMER_INPUTS
from ..terrain import OFFERED


def _parse_fresnel_radii(text: str) -> float:
    return parse_fraction(text.upper().replace("F1", "").strip())


def _customers(setting: str, title: str, tip: str) -> Quantity:
    return replace(cast(Quantity, INPUTS[CUSTOMER_INPUTS[setting]]), name=setting, in_dock=title, help=tip)


_length = partial(Quantity, group="", unit="m", low=0, parse=parse_length_m)
_decibels = partial(Quantity, group="", unit="dB", low=0, high=200, parse=parse_decibels)
_clearance = partial(Quantity, group="", unit="F1", low=0, high=10, step=0.1, parse=_parse_fresnel_radii)

# fmt: off
SETTING_ROWS = {row.name: row for row in (
    _clearance(
        name="clearance_f1", label="clearance", in_dock="Clearance", usual=0.6,
        help="For Minimum Antenna Heights. The required clearance, in first Fresnel zone radii, at the "
        "link's k-factor."),
    _clearance(
        name="low_k_clearance_f1", label="clearance at k = 2/3", in_dock="At k = 2/3", usual=0.3,
        help="For Minimum Antenna Heights. The required clearance, in first Fresnel zone radii, under "
        "sub-refraction."),
    _decibels(
        name="max_loss_db", label="maximum loss", in_dock="Max. loss", usual=6,
        help="For Minimum Antenna Heights. The highest acceptable diffraction loss."),
    _decibels(
        name="min_margin_db", label="minimum fade margin", in_dock="Min. margin", usual=10,
        help="For Minimum Antenna Heights. How far the signal level must be above the sensitivity."),
    _length(
        name="relay_height_m", label="relay's antenna height", in_dock="Relay height",
        high=MAX_ANTENNA_HEIGHT_M,
        help="For Relay. The antenna height above ground, such as 10 or 30ft."),
    _length(
        name="coverage_radius_m", label="range", in_dock="Range", low=100, high=2e6,
        column_unit="km", per_column_unit=1000,
        help="The maximum distance from a tower to a customer, and the radius of a coverage map."),
    _customers("customer_height_m", "Height", "The height of the customer's antenna above ground."),
    _customers("customer_gain_dbi", "Gain", "The gain of the customer's antenna."),
    _customers("customer_sensitivity_dbm", "Sensitivity", "The sensitivity of the customer's radio."),
    _customers("customer_power_dbm", "Power", "The customer's transmit power, for the return direction."),
    _length(
        name="summit_radius_m", label="distance to a summit", in_dock="Snap to summit", high=5000, step=50,
        help="Move each end to the highest ground within this distance."),
    *(_length(
        name=name, label=row.label.lower(), in_dock=row.label, high=row.high_m, step=row.increment_m,
        help=row.tooltip or row.help) for name, row in OFFERED.items() if row.kind == "length"),
)}
# fmt: on
