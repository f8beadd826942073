"""Sentences and tables for minimum antenna heights, sweeps and relays."""

from collections.abc import Callable
from typing import NamedTuple

from ..planning.height_search import RAISED
from ..planning.heights import ANTENNA_NAMES, Mast, MastHeights, rounded_up_m
from ..planning.parameter_sweep import Sweep
from ..planning.relay import Relay, RelayMap
from ..propagation.methods import MODELS, RADIUS_FIELDS
from ..propagation.verdict import UNSERVED
from ..units import format_frequency, format_k_factor, format_length
from .text_table import NONE, RANGE, TextTable, number, span, without_empty_columns
from .verdict_summary import verdict_cell, verdict_sentence
from .weather_summary import percent_text

_END_NAMES = {"rx": "the receiver", "tx": "the transmitter", "equal": "both ends"}


def _height(mast: Mast) -> str:
    return NONE if mast.height_m is None else number(rounded_up_m(mast.height_m))


def criteria_text(heights: MastHeights) -> str:
    """Return the criteria of the height search as a phrase."""
    return " and ".join(each.describe(heights.params) for each in heights.criteria)


def heights_headline(heights: MastHeights) -> str:
    """Return a sentence with the three minimum antenna heights."""
    if heights.min_equal_height_m == 0:
        return f"An antenna height of 0 m is enough for {criteria_text(heights)}."
    options = [
        f"{_height(mast)} m at {_END_NAMES[end]}"
        for end, mast in heights.masts.items()
        if mast.height_m is not None
    ]
    if not options:
        return f"No antenna height gives {criteria_text(heights)}."
    return f"Minimum antenna height for {criteria_text(heights)}: {', or '.join(options)}."


class HeightChoice(NamedTuple):
    """One of the three minimum heights, as a change to a link's antenna heights."""

    text: str
    # The heights that this choice sets, by parameter name. Empty if no height meets the criteria.
    heights_m: dict[str, float]
    lowers: bool


def _height_choice(heights: MastHeights, raised: str) -> HeightChoice:
    if (minimum_m := heights.masts[raised].height_m) is None:
        return HeightChoice(f"No height of {ANTENNA_NAMES[raised]} meets the criteria", {}, False)
    new_m, heights_m, steps, lowers = rounded_up_m(minimum_m), {}, [], False
    for end, is_set in zip(("tx", "rx"), RAISED[raised], strict=True):
        now_m = getattr(heights.params, f"{end}_height_m")
        if is_set:
            heights_m[f"{end}_height_m"], lowers = new_m, lowers or new_m < now_m
        if is_set and new_m != now_m:
            verb = "raise" if new_m > now_m else "lower"
            steps.append(f"{verb} {ANTENNA_NAMES[end]} from {round(now_m, 2):g} to {new_m:g} m")
    text = ", and ".join(steps) or f"keep {ANTENNA_NAMES[raised]} at {new_m:g} m"
    mast = heights.masts[raised]
    verdict = f" ({verdict_cell(mast.verdict, mast.limited_by)})" if mast.verdict else ""
    return HeightChoice(text.capitalize() + verdict, heights_m, lowers)


def height_choices(heights: MastHeights) -> dict[str, HeightChoice]:
    """Return the change to the link's antenna heights for each of the three minimum heights."""
    return {raised: _height_choice(heights, raised) for raised in heights.masts}


def heights_table(heights: MastHeights) -> TextTable:
    """Return each minimum antenna height, with the obstacle that determines it."""
    labels = {
        "rx": f"Receiver, with the transmitter at {heights.params.tx_height_m:g} m",
        "tx": f"Transmitter, with the receiver at {heights.params.rx_height_m:g} m",
        "equal": "Both, at equal heights",
    }
    rows = []
    for end, mast in heights.masts.items():
        ground = ""
        if mast.obstacle_distance_m is not None:
            ground = (
                f"elevation {mast.obstacle_elevation_m:.0f} m at {format_length(mast.obstacle_distance_m)}"
            )
            if mast.obstacle_site:
                ground += f" ({mast.obstacle_site})"
        criterion = mast.criterion if len(heights.criteria) > 1 else None
        rows.append(
            [
                labels[end],
                _height(mast),
                ground,
                criterion or NONE,
                verdict_cell(mast.verdict, mast.limited_by),
            ]
        )
    header = ["Antenna", "Height (m)", "Limiting obstacle", "Criterion", "Verdict"]
    return without_empty_columns("Minimum antenna heights", header, rows, 3)


def value_text(over: str) -> Callable[[float], str]:
    """Return the function that formats the values of a sweep."""
    if over == "frequency":
        return lambda hz: format_frequency(float(f"{hz:.4g}"))
    return format_k_factor if over == "k-factor" else lambda height_m: f"{round(height_m, 2):g} m"


def _sweep_heading(sweep: Sweep) -> str:
    return sweep.over.capitalize().replace("K-", "k-").replace("-h", " h")


def sweep_table(sweep: Sweep) -> TextTable:
    """Return the chosen method's loss at each value of a sweep."""
    header = [
        _sweep_heading(sweep),
        "Path",
        "Clearance (F1)",
        "Loss (dB)",
    ]
    header += ["Likely range (dB)", RANGE, "Total loss (dB)", "Signal level (dBm)", "Fade margin (dB)"]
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


def sweep_radii_table(sweep: Sweep) -> TextTable | None:
    """Return the radii at each value of a sweep, or None if no path has a rounded obstacle."""
    rows = [
        [
            value_text(sweep.over)(value),
            *(
                NONE if each.ruled_out(method) else number(getattr(each, name), 0)
                for method, name in RADIUS_FIELDS.items()
            ),
        ]
        for value, each in zip(sweep.values, sweep.results, strict=True)
    ]
    if all(cell == NONE for row in rows for cell in row[1:]):
        return None
    return TextTable("Radius (m)", [_sweep_heading(sweep), *RADIUS_FIELDS], rows)


def relay_table(found: RelayMap) -> TextTable:
    """Return the best relay sites, each with its two hops."""
    header = ["Site", "Lat,lon", "Elevation (m)", "Hop 1", "Loss (dB)", "Hop 2", "Loss (dB)"]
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
    header += ["Total loss (dB)", "High end (dB)", "Fade margin (dB)", "Return margin (dB)"]
    header += ["Availability", "Verdict"]
    return without_empty_columns(
        "Relay sites (the total loss and the margins are for the worse hop)", header, rows, 8
    )


def _high_end(relay: Relay) -> str:
    """Return the loss by which the site is ranked, if it differs from the total loss."""
    return NONE if relay.rank_db == relay.total_loss_db else number(relay.rank_db)


def relay_headline(found: RelayMap) -> str:
    """Describe the best relay site: its position, losses, verdict and availability."""
    if not found.relays:
        return "No relay site was found."
    best = found.relays[0]
    first_db, second_db = (number(each.loss_db) for each in best.hops)
    label = "Excess loss over free space" if found.params.method in MODELS else "Diffraction loss"
    losses = f"{label}: {first_db} dB on the first hop and {second_db} dB on the second"
    if best.loss_db < 0.05:
        losses = f"Neither hop has any {label.lower()}"
    verdict = verdict_sentence(best.margins, best.hops[0].used_target_availability_percent)
    text = f"The best relay site is at {best.site}. {losses}. {verdict}"
    return text.rstrip() + ("" if best.verdict == UNSERVED else _combined_availability(best))


def _combined_availability(relay: Relay) -> str:
    if relay.availability_percent is None:
        return ""
    target = relay.hops[0].used_target_availability_percent
    short = f", which is below the target of {target:g} %" if relay.misses_target else ""
    return f" Availability of both hops together: {percent_text(relay.availability_percent)}{short}."
