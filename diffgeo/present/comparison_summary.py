"""Sentences and tables for a comparison with measurements."""

from collections.abc import Mapping

from ..planning.comparison import MIXED_METHODS, Comparison
from ..planning.error_statistics import Score
from .text_table import TextTable, number, span

_WEAK_SIGNALS_NOTE = (
    "Measurements omit signals that were too weak to receive. The true loss may therefore be higher than "
    "measured, and methods that predict little loss may look better than they are."
)
_CALIBRATION_NOTE = "The bias also includes any error in the power, the gains and the receiver's calibration."
_SIGN = "predicted minus measured loss, in dB"


def _rounded(value_db: float) -> float:
    """Round to the one decimal that is shown, and avoid -0.0."""
    return round(value_db, 1) + 0.0


def comparison_headline(found: Comparison) -> str:
    """Return a sentence with the chosen method's bias and spread."""
    score, bias_db = found.score, _rounded(found.bias_db)
    subject = (
        "The methods of the individual links predict"
        if found.method == MIXED_METHODS
        else f"{found.method} predicts"
    )
    amount = f"{abs(bias_db):.1f} dB too {'much' if bias_db > 0 else 'little'}" if bias_db else "the correct"
    spread = "" if score.spread_db is None else f", with a spread of {score.spread_db:.1f} dB"
    return f"{subject} {amount} loss on average{spread}."


def comparison_advice(found: Comparison) -> str:
    """Return the recommended options and the error to expect with them."""
    best = found.recommended
    if best is None:
        return _extra_loss_advice(found)
    error = f"The cross-validated error is {best.rms_db:.1f} dB RMS"
    if not best.changes_setting and best.options.get("extra_loss_db") != 0:
        return f"{_extra_loss_advice(found)} No other setting is clearly better. {error}."
    options = dict(best.options)
    added_db = options.pop("extra_loss_db", None) if found.has_own_extra_loss else None
    typed = " ".join(
        f"`{name}` {each if isinstance(each, str) else f'{each:g}'}" for name, each in options.items()
    )
    added = "" if added_db is None else f", and {added_db} dB added to each row's extra loss"
    against = (
        f", compared with {best.offset_rms_db:.1f} dB for an extra loss alone" if best.changes_setting else ""
    )
    return f"Recommended: {typed}{added}. {error}{against}."


def _extra_loss_advice(found: Comparison) -> str:
    """Return the extra loss that removes the bias, with its uncertainty."""
    score = found.score
    # A column overrides the option, so the advice must be to change the column.
    value_db = -score.bias_db if found.has_own_extra_loss else score.extra_loss_db
    shown = f"{_rounded(value_db):.1f}"
    step = (
        f"Adding {shown} dB to each row's extra loss"
        if found.has_own_extra_loss
        else f"`extra_loss_db` {shown}"
    )
    if score.bias_interval_db is None:
        return f"{step} would remove the bias, but there are too few locations to show that it is real."
    half_db = score.bias_interval_db[1] - score.bias_db
    uncertainty = f"with an uncertainty of {half_db:.1f} dB"
    if score.is_biased:
        return f"{step} removes the bias, {uncertainty}."
    return f"{step} would remove the bias, {uncertainty}. The bias may be due to chance."


def comparison_point_count(found: Comparison) -> str:
    """Return the number of points, and the equivalent number of independent points."""
    score = found.score
    text = f"{score.count:,} {'point' if score.count == 1 else 'points'}"
    if score.independent_count < score.count:
        text += f", equivalent to about {score.independent_count:,} independent"
        text += " point" if score.independent_count == 1 else " points"
    if found.unmeasured_count:
        text += f". Rows with no measurement: {found.unmeasured_count:,}"
    return f"{text}."


def comparison_notes(found: Comparison) -> list[str]:
    """Return the caveats that apply to every comparison of this kind."""
    return [_WEAK_SIGNALS_NOTE, *([_CALIBRATION_NOTE] if found.has_levels else [])]


def _table(title: str, first: str, scores: Mapping[str, Score]) -> TextTable:
    rows = [
        (
            name,
            number(each.count, 0),
            number(_rounded(each.bias_db)),
            span(each.bias_interval_db),
            number(each.spread_db),
            span(each.spread_interval_db),
            number(each.rms_db),
            number(_rounded(each.extra_loss_db)),
        )
        for name, each in scores.items()
    ]
    return TextTable(title, (first, "Points", "Bias", "95 %", "Spread", "95 %", "RMS", "Extra loss"), rows)


def comparison_tables(found: Comparison) -> list[TextTable]:
    """Return the scores by method, by surroundings and clutter, and by path type."""
    tables = [_table(f"By method: {_SIGN}", "Method", found.scores)]
    if len(found.by_ground) > 1:
        tables.append(_table("By surroundings and clutter", "Ground", found.by_ground))
    if len(found.by_path_type) > 1:
        tables.append(_table(f"By path type: {found.method}", "Path", found.by_path_type))
    return tables
