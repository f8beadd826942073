"""Mast heights, sweeps and relays in plain words and rows."""

from collections.abc import Callable
from typing import NamedTuple

from ..planning.height_search import RAISED
from ..planning.heights import MAST_NAMES, Mast, MastHeights, rounded_up_m
from ..planning.parameter_sweep import Sweep
from ..planning.relay import Relay, RelayMap
from ..propagation.verdict import UNSERVED
from ..units import format_frequency, format_k_factor, format_length
from .text_table import NONE, RANGE, TextTable, number, span, without_empty_columns
from .verdict_summary import verdict_cell, verdict_sentence
from .weather_summary import percent_text


def _height(mast: Mast) -> str:
    return NONE if mast.height_m is None else number(rounded_up_m(mast.height_m))


def criteria_text(heights: MastHeights) -> str:
    """What was asked for."""
    return " and ".join(each.describe(heights.params) for each in heights.criteria)


def heights_headline(heights: MastHeights) -> str:
    """The three answers in one sentence."""
    if heights.min_equal_height_m == 0:
        return f"No mast is needed for {criteria_text(heights)}."
    ways = [
        f"{MAST_NAMES[end]} at {_height(mast)} m"
        for end, mast in heights.masts.items()
        if mast.height_m is not None
    ]
    if not ways:
        return f"No mast gives {criteria_text(heights)}."
    return f"For {criteria_text(heights)}: {', or '.join(ways)}."


class HeightChoice(NamedTuple):
    """One of the three answers, as a change to a link."""

    text: str
    # Only the masts that it sets, by their parameters' names; none if no height will do.
    masts_m: dict[str, float]
    lowers: bool


def _mast_choice(heights: MastHeights, raised: str) -> HeightChoice:
    if (least_m := heights.masts[raised].height_m) is None:
        return HeightChoice(f"No height of {MAST_NAMES[raised]} will do", {}, False)
    new_m, masts_m, steps, lowers = rounded_up_m(least_m), {}, [], False
    for end, is_set in zip(("tx", "rx"), RAISED[raised], strict=True):
        now_m = getattr(heights.params, f"{end}_height_m")
        if is_set:
            masts_m[f"{end}_height_m"], lowers = new_m, lowers or new_m < now_m
        if is_set and new_m != now_m:
            verb = "raise" if new_m > now_m else "lower"
            steps.append(f"{verb} {MAST_NAMES[end]} from {round(now_m, 2):g} to {new_m:g} m")
    text = ", and ".join(steps) or f"keep {MAST_NAMES[raised]} at {new_m:g} m"
    mast = heights.masts[raised]
    verdict = f" ({verdict_cell(mast.verdict, mast.limited_by)})" if mast.verdict else ""
    return HeightChoice(text.capitalize() + verdict, masts_m, lowers)


def mast_choices(heights: MastHeights) -> dict[str, HeightChoice]:
    """What each answer would do to the link's masts."""
    return {raised: _mast_choice(heights, raised) for raised in heights.masts}


def heights_table(heights: MastHeights) -> TextTable:
    """Each answer, with the ground that decides it."""
    kept = {
        "rx": f"Receiver's, with the transmitter's at {heights.params.tx_height_m:g} m",
        "tx": f"Transmitter's, with the receiver's at {heights.params.rx_height_m:g} m",
        "equal": "Both alike",
    }
    rows = []
    for end, mast in heights.masts.items():
        ground = ""
        if mast.obstacle_distance_m is not None:
            ground = (
                f"ground of {mast.obstacle_elevation_m:.0f} m at {format_length(mast.obstacle_distance_m)}"
            )
            if mast.obstacle_site:
                ground += f" ({mast.obstacle_site})"
        criterion = mast.criterion if len(heights.criteria) > 1 else None
        rows.append(
            [kept[end], _height(mast), ground, criterion or NONE, verdict_cell(mast.verdict, mast.limited_by)]
        )
    header = ["Mast", "At least (m)", "Decided by", "Criterion", "Verdict"]
    return without_empty_columns("Least masts", header, rows, 3)


def value_text(over: str) -> Callable[[float], str]:
    """How to write the values of a sweep."""
    if over == "frequency":
        return lambda hz: format_frequency(float(f"{hz:.4g}"))
    return format_k_factor if over == "k-factor" else lambda height_m: f"{round(height_m, 2):g} m"


def sweep_table(sweep: Sweep) -> TextTable:
    """The chosen method's loss at each value."""
    header = [
        sweep.over.capitalize().replace("K-", "k-").replace("-h", " h"),
        "Path",
        "Clearance (F1)",
        "Loss (dB)",
    ]
    header += ["Likely (dB)", RANGE, "Total (dB)", "Received (dBm)", "Margin (dB)"]
    header += ["Return margin (dB)", "Reflection (dB)", "Verdict"]
    rows = [
        [
            *(
                value_text(sweep.over)(value),
                each.path_type,
                number(each.clearance_f1, 2),
                number(each.loss_db),
            ),
            span(each.likely_db, 0),
            span(each.range_of("loss_db")),
            *map(number, (each.total_loss_db, each.received_dbm, each.margin_db)),
            *map(number, (each.return_margin_db, each.reflection_loss_db)),
            verdict_cell(each.verdict, each.limited_by),
        ]
        for value, each in zip(sweep.values, sweep.results, strict=True)
    ]
    return without_empty_columns(f"Loss by {sweep.results[0].method}", header, rows, 4)


def relay_table(found: RelayMap) -> TextTable:
    """The best sites, each with its two hops."""
    header = ["Site", "Lat,lon", "Ground (m)", "Hop 1", "Loss (dB)", "Hop 2", "Loss (dB)"]
    rows = [
        [
            str(rank),
            f"{each.site.lat:.6f},{each.site.lon:.6f}",
            number(each.hops[1].profile.elevation_m[0], 0),
        ]
        + [text for hop in each.hops for text in (format_length(hop.distance_m), number(hop.loss_db))]
        + [number(each.total_loss_db), _high_end(each), number(each.margin_db), number(each.return_margin_db)]
        + [NONE if each.availability_percent is None else percent_text(each.availability_percent)]
        + [verdict_cell(each.verdict, each.limited_by)]
        for rank, each in enumerate(found.relays, start=1)
    ]
    header += ["Worse total (dB)", "High end (dB)", "Margin (dB)", "Return (dB)", "Availability", "Verdict"]
    return without_empty_columns("Relay sites", header, rows, 8)


def _high_end(relay: Relay) -> str:
    """What explains the order, where that is not the total itself."""
    return NONE if relay.rank_db == relay.total_loss_db else number(relay.rank_db)


def relay_headline(found: RelayMap) -> str:
    """The best site in one sentence."""
    if not found.relays:
        return "No relay site was found."
    best = found.relays[0]
    first_db, second_db = (number(each.loss_db) for each in best.hops)
    cost = f"{first_db} dB on the first hop and {second_db} dB on the second"
    if best.loss_db < 0.05:
        cost = "nothing on either hop"
    verdict = verdict_sentence(best.margins, best.hops[0].used_target_availability_percent)
    text = f"The best relay site is at {best.site}: the terrain costs {cost}. {verdict}"
    return text.rstrip() + ("" if best.verdict == UNSERVED else _of_the_year(best))


def _of_the_year(relay: Relay) -> str:
    if relay.availability_percent is None:
        return ""
    short = f", short of {relay.hops[0].used_target_availability_percent:g} %" if relay.misses_target else ""
    return f" Together they work {percent_text(relay.availability_percent)} of the year{short}."
