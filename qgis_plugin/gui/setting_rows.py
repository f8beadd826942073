"""The dock's numeric settings that are not link inputs, by the name of the setting."""

from dataclasses import replace
from functools import partial
from typing import cast

from diffgeo.inputs import INPUTS, Quantity, parse_decibels, parse_fraction, parse_length_m, parse_number
from diffgeo.limits import MAX_ANTENNA_HEIGHT_M, MAX_NEW_SITES

from ..settings import CUSTOMER_INPUTS, NEW_SITE_INPUTS
from ..terrain import OFFERED


def _parse_fresnel_radii(text: str) -> float:
    return parse_fraction(text.upper().replace("F1", "").strip())


def _of_input(setting: str, title: str, tip: str) -> Quantity:
    row = INPUTS[(CUSTOMER_INPUTS | NEW_SITE_INPUTS)[setting]]
    return replace(cast(Quantity, row), name=setting, in_dock=title, help=tip)


_length = partial(Quantity, group="", unit="m", low=0, parse=parse_length_m)
_decibels = partial(Quantity, group="", unit="dB", low=0, high=200, parse=parse_decibels)
_clearance = partial(Quantity, group="", unit="F1", low=0, high=10, step=0.1, parse=_parse_fresnel_radii)
# With a whole number as its default, a quantity rounds its values.
_count = partial(Quantity, group="", unit="", default=1, high=MAX_NEW_SITES, parse=parse_number)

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
    _of_input("customer_height_m", "Height", "The height of the customer's antenna above ground."),
    _of_input("customer_gain_dbi", "Gain", "The gain of the customer's antenna."),
    _of_input("customer_sensitivity_dbm", "Sensitivity", "The sensitivity of the customer's radio."),
    _of_input("customer_power_dbm", "Power", "The customer's transmit power, for the return direction."),
    _count(
        name="new_site_count", label="number of sites", in_dock="Number of sites", low=1,
        help="The largest number of new sites."),
    _of_input("new_site_height_m", "Antenna height", "The height of a new site's antenna above ground."),
    _of_input("new_site_frequency_hz", "Frequency", "The frequency of a new site."),
    _of_input("new_site_power_dbm", "Power", "The transmit power of a new site."),
    _of_input("new_site_gain_dbi", "Gain", "The gain of a new site's antenna, in every direction."),
    _of_input(
        "new_site_sensitivity_dbm", "Sensitivity",
        "The sensitivity of a new site's radio, for the return direction and for the backhaul."),
    _count(
        name="repeater_count", label="number of repeaters", in_dock="Repeaters to add", low=0,
        help="The largest number of repeaters to propose."),
    _length(
        name="repeater_height_m", label="repeater's antenna height", in_dock="Repeater height", usual=10,
        high=MAX_ANTENNA_HEIGHT_M, help="The height of a repeater's antenna above ground."),
    _length(
        name="summit_radius_m", label="distance to a summit", in_dock="Snap to summit", high=5000, step=50,
        help="Move each end to the highest ground within this distance."),
    *(_length(
        name=name, label=row.label.lower(), in_dock=row.label, high=row.high_m, step=row.increment_m,
        help=row.tooltip or row.help) for name, row in OFFERED.items() if row.kind == "length"),
)}
# fmt: on
