"""A made-up network in Zion's valley: 5 towers with 9 radios, and 60 homes along the Virgin River."""

import numpy as np

# Name, latitude, longitude, height (m), frequency (MHz), azimuth and beamwidth.
_RADIOS = (
    ("Rockville E", 37.1745, -113.0480, 30, 5745, 100, 90),
    ("Rockville SW", 37.1745, -113.0480, 30, 5785, 230, 90),
    ("Mesa NE", 37.1470, -113.0330, 24, 5825, 30, 120),
    ("Mesa NW", 37.1470, -113.0330, 24, 5765, 300, 90),
    ("Springdale N", 37.1830, -113.0120, 36, 5805, 50, 90),
    ("Springdale S", 37.1830, -113.0120, 36, 5745, 180, 90),
    ("Grafton E", 37.1800, -113.0900, 30, 5785, 120, 90),
    ("Grafton W", 37.1800, -113.0900, 30, 5825, 260, 90),
    ("Virgin", 37.2080, -113.1650, 40, 5765, 0, 360),
)
_RIVER = (
    *((37.2020, -113.1900), (37.1900, -113.1450), (37.1680, -113.1000)),
    *((37.1610, -113.0400), (37.1680, -113.0130), (37.2000, -112.9880)),
)


def write_valley(folder):
    """Gives the two CSV files. The towers have a sensitivity of their own, and the homes no radio."""
    towers, homes = folder / "towers.csv", folder / "homes.csv"
    header = (
        "name,lat,lon,height_m,frequency_mhz,azimuth_deg,beamwidth_deg,power_dbm,gain_dbi,sensitivity_dbm"
    )
    towers.write_text(
        "\n".join([header, *(",".join(map(str, (*each, 22, 17, -88))) for each in _RADIOS), ""])
    )
    along = np.linspace(0, len(_RIVER) - 1, 60)
    places = np.column_stack(
        [np.interp(along, range(len(_RIVER)), each) for each in zip(*_RIVER, strict=True)]
    )
    places += np.random.default_rng(1).normal(0, 0.005, places.shape)
    lines = (f"H{row + 1:02},{lat:.5f},{lon:.5f},{4 + row % 5}" for row, (lat, lon) in enumerate(places))
    homes.write_text("\n".join(["name,lat,lon,height_m", *lines, ""]))
    return towers, homes
