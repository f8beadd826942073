"""Sentences and tables for a link budget, in one direction or both."""

from collections.abc import Callable

from ..links.single import LinkResult
from ..propagation.likely import MEASURED_HZ, RANGED_METHOD
from ..propagation.methods import MODELS
from ..units import format_frequency, format_length
from .text_table import TextTable, number

# Values by item and unit.
_Rows = dict[tuple[str, str], float | None]
_NO_RATE = "none has the required margin"


def _direction_line(
    name: str, level_dbm: float | None, margin_db: float | None, rate_mbps: float | None
) -> str:
    if level_dbm is None:
        return ""
    margin = "" if margin_db is None else f" Fade margin: {margin_db:.1f} dB."
    rate = "" if rate_mbps is None else f" Data rate: {f'{rate_mbps:g} Mbit/s' if rate_mbps else _NO_RATE}."
    return f"{name}: {level_dbm:.1f} dBm.{margin}{rate}"


def budget_lines(result: LinkResult, with_figures: bool = True) -> list[str]:
    """Return each direction's signal level, fade margin and data rate, and the planning margin.

    If `with_figures` is false, return only the remarks that the budget table does not show.
    """
    directions = (
        ("Received signal level", result.received_dbm, result.margin_db, result.rate_mbps),
        ("Return direction", result.return_received_dbm, result.return_margin_db, result.return_rate_mbps),
    )
    lines = [_direction_line(*each) for each in directions if with_figures]
    if result.verdict and None in (result.margin_db, result.return_margin_db):
        lines.append(f"Only the {'return' if result.margin_db is None else 'forward'} direction was checked.")
    if result.verdict and result.likely_db:
        lines.append(
            f"Planning margin (at the high end of the likely range): {result.planning_margin_db:.1f} dB."
            if with_figures
            else "The planning margin is the fade margin at the high end of the likely range."
        )
        if result.used_extra_loss_db > 0:
            lines.append(
                "The likely range already includes the method's typical bias. "
                "With the extra loss, that bias may be counted twice."
            )
    elif result.allowance_db > 0 and not result.likely_db:
        low, high = map(format_frequency, MEASURED_HZ)
        lines.append(f"A likely range is available only for {RANGED_METHOD}, from {low} to {high}.")
        if result.verdict:
            lines.append(
                f"A loss allowance of {result.allowance_db:.1f} dB is used instead, which "
                f"leaves a planning margin of {result.planning_margin_db:.1f} dB."
            )
    return list(filter(None, lines))


def reflection_line(result: LinkResult) -> str:
    """Describe the effect of a reflection from water. Return an empty string if there is none."""
    if result.reflection_distance_m is None or result.reflection_loss_db is None:
        return ""
    effect = (
        f"{'loss' if result.reflection_loss_db > 0 else 'gain'} of {abs(result.reflection_loss_db):.1f} dB"
    )
    return (
        f"Water reflects the signal {format_length(result.reflection_distance_m)} from the transmitter. "
        f"The reflection causes a {effect} at this k-factor, and a loss of "
        f"{result.reflection_worst_db:.1f} dB at the worst k-factor. The total loss does not include it. "
        f"The best position for a diversity antenna is {result.diversity_spacing_m:.1f} m above or below "
        "the receiver's antenna."
    )


def _negated(loss_db: float | None) -> float | None:
    return None if loss_db is None else 0 - loss_db


def _direction_rows(result: LinkResult, is_return: bool) -> _Rows:
    """Return one direction's rows, from the transmitted power to the fade margin."""
    params = result.params.reversed() if is_return else result.params
    is_radiated = params.eirp_dbm is not None
    level_dbm = result.return_received_dbm if is_return else result.received_dbm
    margin_db = result.return_margin_db if is_return else result.margin_db
    loss_label = f"{'Excess' if result.method in MODELS else 'Diffraction'} loss ({result.method})"
    planning_db = None if margin_db is None else margin_db - result.allowance_db
    has_allowance = margin_db is not None and result.allowance_db > 0
    return {
        ("Transmitter's power", "dBm"): None if is_radiated else params.tx_power_dbm,
        ("Transmitter's feeder loss", "dB"): None if is_radiated else 0 - params.tx_feeder_loss_db,
        ("Transmitter's antenna gain", "dBi"): None if is_radiated else params.tx_gain_dbi,
        ("EIRP", "dBm"): params.eirp_dbm,
        ("Antenna pattern loss", "dB"): _negated(result.pattern_loss_db),
        ("Free-space loss", "dB"): 0 - result.free_space_loss_db,
        (loss_label, "dB"): _negated(result.loss_db),
        ("Surroundings", "dB"): _negated(result.terminal_loss_db),
        ("Extra loss", "dB"): _negated(params.extra_loss_db or None),
        ("Atmospheric gases", "dB"): _negated(result.gas_loss_db),
        ("Receiver's antenna gain", "dBi"): params.rx_gain_dbi,
        ("Receiver's feeder loss", "dB"): 0 - params.rx_feeder_loss_db,
        ("Received signal level", "dBm"): level_dbm,
        ("Sensitivity", "dBm"): params.sensitivity_dbm,
        ("Fade margin", "dB"): margin_db,
        ("Planning margin", "dB"): planning_db if has_allowance else None,
        ("Data rate", "Mbit/s"): result.return_rate_mbps if is_return else result.rate_mbps,
    }


def _summed_rows(result: LinkResult, is_return: bool) -> _Rows:
    """Return one direction's rows, with all gains summed in one row and all losses in another."""
    rows = _direction_rows(result, is_return)
    level = ("Received signal level", "dBm")
    terms = list(rows)[: list(rows).index(level)]
    gains_dbi, losses_db = (sum(rows[key] or 0 for key in terms if key[1] == unit) for unit in ("dBi", "dB"))
    return {
        ("Power", "dBm"): rows["Transmitter's power", "dBm"],
        ("EIRP", "dBm"): rows["EIRP", "dBm"],
        ("Antenna gains", "dBi"): gains_dbi,
        ("Losses", "dB"): None if result.loss_db is None else losses_db,
        ("Received signal level", "dBm"): rows[level],
        ("Sensitivity", "dBm"): rows["Sensitivity", "dBm"],
        ("Fade margin", "dB"): rows["Fade margin", "dB"],
        ("Planning margin", "dB"): rows["Planning margin", "dB"],
        ("Data rate", "Mbit/s"): rows["Data rate", "Mbit/s"],
    }


def budget_table(result: LinkResult) -> TextTable | None:
    """Return the link budget, with a column for each direction that has a power."""
    return _table(result, _direction_rows)


def short_budget_table(result: LinkResult) -> TextTable | None:
    """Return the link budget in at most nine rows, for a small window."""
    return _table(result, _summed_rows)


def _table(result: LinkResult, rows_of: Callable[[LinkResult, bool], _Rows]) -> TextTable | None:
    powers_dbm = {"Forward": result.params.tx_power_dbm, "Return": result.params.return_power_dbm}
    columns = {
        title: rows_of(result, title == "Return") for title, each in powers_dbm.items() if each is not None
    }
    if not columns:
        return None
    rows = []
    for item, unit in next(iter(columns.values())):
        values = [each[item, unit] for each in columns.values()]
        if any(each is not None for each in values):
            texts = (
                f"{each:g}" if unit == "Mbit/s" and each is not None else number(each) for each in values
            )
            rows.append((item, *texts, unit))
    return TextTable("Link budget", ("Item", *(columns if "Return" in columns else ["Value"]), "Unit"), rows)
