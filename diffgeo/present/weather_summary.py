"""Sentences and tables for rain fading, multipath fading and availability."""

import math

import numpy as np

from ..links.single import LinkResult
from ..propagation.methods import MODELS
from ..propagation.verdict import AVAILABILITY, MARGINAL, UNSERVED
from .text_table import TextTable, number

MINUTES_A_YEAR = 365.25 * 24 * 60
# The rain method is not valid for a higher availability.
_BEST_PERCENT = 99.999


def percent_text(percent: float) -> str:
    """Format an availability, with two significant digits of the outage. It is never rounded up."""
    if percent > _BEST_PERCENT:
        return f"above {_BEST_PERCENT} %"
    decimals = max(1 - math.floor(math.log10(max(100 - percent, 1e-4))), 0)
    return f"{math.floor(round(percent * 10**decimals, 6)) / 10**decimals:.10g} %"


def time_text(percent: float) -> str:
    """Format a percentage of a year as minutes, hours or days."""
    minutes = percent / 100 * MINUTES_A_YEAR
    unit, size = ("minutes", 1) if minutes < 90 else ("hours", 60) if minutes < 48 * 60 else ("days", 24 * 60)
    return f"{minutes / size:.{1 if minutes < 10 * size else 0}f} {unit}"


def availability(result: LinkResult) -> str:
    """Describe the availability and outage. Return "" if there is none, or if the link is unserved."""
    percent, multipath = result.availability_percent, result.multipath_outage_percent or 0
    if percent is None or result.verdict == UNSERVED:
        return ""
    left_out = {
        "rain": result.rain_outage_percent is None,
        "the reflection": result.reflection_loss_db is not None,
    }
    excluded = " and ".join(name for name, is_left_out in left_out.items() if is_left_out)
    label = f"Availability, excluding {excluded}" if excluded else "Availability"
    if percent > _BEST_PERCENT:
        outage = time_text(100 - _BEST_PERCENT)
        return f"{label}: {percent_text(percent)}. Outage: at most {outage} a year."
    cause = "rain" if (result.rain_outage_percent or 0) > multipath else "multipath"
    outage = time_text(100 - percent)
    return f"{label}: {percent_text(percent)}. Outage: {outage} a year, mostly from {cause}."


def required_margin(result: LinkResult) -> str:
    """State the fade margin that the target availability needs, unless the verdict already does."""
    if result.required_margin_db is None or (
        result.verdict == MARGINAL and AVAILABILITY in str(result.limited_by)
    ):
        return ""
    if not np.any(result.margins.has_availability):
        return (
            "The availability cannot be computed for this link. "
            f"The required fade margin is {result.required_margin_db:.1f} dB."
        )
    target = result.used_target_availability_percent
    return f"{target:g} % availability needs a fade margin of {result.required_margin_db:.1f} dB."


def budget_exclusions(result: LinkResult) -> str:
    """State what the link budget omits and how to include it. Return "" if it omits nothing."""
    sentences = []
    if result.gas_loss_db is None:
        sentences.append(
            "The budget excludes rain, gases and multipath fading. To include them, set `rain_rate_mm_h`."
        )
    if result.method not in MODELS and result.path_type == "obstructed":
        sentences.append("Troposcatter is included only with the methods p1812 and itm.")
    return " ".join(sentences)


def weather_table(result: LinkResult) -> TextTable | None:
    """Return the table of fades and outages, or None if fading was not computed."""
    if result.gas_loss_db is None:
        return None
    at = f"at {result.used_target_availability_percent:g} %"
    rows = [
        ("Rain rate exceeded 0.01 % of the year", number(result.used_rain_rate_mm_h), "mm/h"),
        ("Geoclimatic factor, log K", number(result.used_log_geoclimatic_factor, 2), ""),
        (f"Rain fade {at}", number(result.rain_fade_db), "dB"),
        (f"Multipath fade {at}", number(result.multipath_fade_db), "dB"),
        ("Required fade margin", number(result.required_margin_db), "dB"),
    ]
    for cause, percent in (
        ("rain", result.rain_outage_percent),
        ("multipath", result.multipath_outage_percent),
    ):
        if percent is not None:
            rows.append((f"Outage from {cause}", number(percent / 100 * MINUTES_A_YEAR), "minutes a year"))
    return TextTable("Rain and multipath fading", ("Item", "Value", "Unit"), rows)
