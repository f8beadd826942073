import math

import pytest

from diffgeo import InputError, LinkParameters, Profile, Site
from diffgeo.inputs.parameters import coordinates, quantities


@pytest.mark.parametrize(
    ("parse", "text", "expected"),
    [
        (quantities.parse_frequency_hz, "900", 9e8),
        (quantities.parse_frequency_hz, "900MHz", 9e8),
        (quantities.parse_frequency_hz, " 2,4 ghz", 2.4e9),
        (quantities.parse_frequency_hz, "5 800 MHz", 5.8e9),
        (quantities.parse_frequency_hz, "1.2e9Hz", 1.2e9),
        (quantities.parse_length_m, "100ft", 30.48),
        (quantities.parse_length_m, "100'", 30.48),
        (quantities.parse_length_m, "2,5 km", 2500),
        (quantities.parse_length_m, "1,234.5", 1234.5),
        (quantities.parse_length_m, "1.234,5", 1234.5),
        (quantities.parse_length_m, "−3", -3),
        (quantities.parse_k_factor, "4/3", 4 / 3),
        (quantities.parse_k_factor, "1,333", 1.333),
        (quantities.parse_k_factor, "inf", math.inf),
        (quantities.parse_power_dbm, "1W", 30),
        (quantities.parse_power_dbm, "100 mW", 20),
        (quantities.parse_power_dbm, "-3dBW", 27),
        (quantities.parse_decibels, "3dBd", 5.15),
    ],
)
def test_quantities(parse, text, expected):
    assert parse(text) == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        "-33.9,18.4",
        "-33,9; 18,4",
        "-33,9, 18,4",
        "33.9S 18.4E",
        "S33 54 E18 24",
        "33°54'S, 18°24'00\"E",
        "-33:54,18d24m0s",
    ],
)
def test_positions(text):
    site = Site.parse(text)
    assert (site.lat, site.lon) == pytest.approx((-33.9, 18.4))


def test_a_minus_sign_covers_the_minutes_too():
    assert coordinates.parse_degrees("-0° 30'", "EW") == -0.5


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: quantities.parse_frequency_hz("2.4"), "write 2.4GHz"),
        (lambda: quantities.parse_frequency_hz("nan"), "not a number"),
        (lambda: quantities.parse_length_m("1,200"), "two ways"),
        (lambda: quantities.parse_length_m("3 furlongs"), "unknown unit"),
        (lambda: quantities.parse_k_factor("4/0"), "not a k-factor"),
        (lambda: coordinates.parse_degrees("84.3W", "NS"), "swapped"),
        (lambda: coordinates.parse_degrees("36 75", "NS"), "not a latitude"),
        (lambda: Site.parse("36.3"), "LAT,LON"),
        (lambda: Site(lat=95, lon=0), "Latitude 95"),
        (lambda: Site(lat=0, lon=math.nan), "Longitude"),
        (lambda: LinkParameters(900), "in Hz"),
        (lambda: LinkParameters(1e9, tx_height_m=-5), "antenna height cannot be -5"),
        (lambda: LinkParameters(1e9, k_factor=math.nan), "k-factor"),
        (lambda: LinkParameters(1e9, sea_fraction=50), "fraction of the path over sea"),
        (lambda: LinkParameters(1e9, method="guess"), "delta-bullington"),
        (lambda: LinkParameters(1e9, polarization="round"), "vertical"),
        (lambda: Profile([0, 9, 5], [1, 2, 3]), "Sample 3"),
        (lambda: Profile([0, 5, 9], [1, math.nan, 3]), "Sample 2"),
        (lambda: Profile([0, 5, 9], [1, -32768, 3]), "impossible elevation"),
        (lambda: Profile([0], [1]), "at least two"),
    ],
)
def test_bad_values_name_the_cause(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


def test_a_site_takes_keywords_only():
    with pytest.raises(TypeError):
        Site(36.3, -84.2)


def test_a_trailing_minus_is_not_dropped():
    with pytest.raises(InputError, match="not a longitude"):
        coordinates.parse_degrees("84.25-", "EW")
