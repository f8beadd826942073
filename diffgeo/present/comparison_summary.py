"""A comparison with measurements, in words and tables."""

from collections.abc import Mapping

from ..planning.comparison import OWN_METHODS, Comparison
from ..planning.error_statistics import Score
from .text_table import TextTable, number, span

_UNHEARD = (
    "Signals too weak to be heard are missing from any measurements, so the true loss may be higher than "
    "they show, and methods that give little loss look better than they are."
)
_OF_LEVELS = "The bias holds any error in the power, the gains and the receiver's meter too."
_SIGN = "predicted minus measured loss, in dB"


def _rounded(value_db: float) -> float:
    """As it is shown, and never -0.0."""
    return round(value_db, 1) + 0.0


def comparison_headline(found: Comparison) -> str:
    """The chosen method's bias and spread, in a sentence."""
    score, bias_db = found.score, _rounded(found.bias_db)
    who = "The links' own methods predict" if found.method == OWN_METHODS else f"{found.method} predicts"
    amount = f"{abs(bias_db):.1f} dB too {'much' if bias_db > 0 else 'little'}" if bias_db else "the right"
    spread = "" if score.spread_db is None else f", with a spread of {score.spread_db:.1f} dB"
    return f"{who} {amount} loss on average{spread}."


def comparison_advice(found: Comparison) -> str:
    """The options to use, and the error to expect with them."""
    best = found.recommended
    if best is None:
        return _offset_advice(found)
    error = f"The cross-validated error is {best.rms_db:.1f} dB RMS"
    if not best.changes_setting and best.options.get("extra_loss_db") != 0:
        return f"{_offset_advice(found)} No other setting is clearly better. {error}."
    options = dict(best.options)
    added_db = options.pop("extra_loss_db", None) if found.has_own_extra_loss else None
    typed = " ".join(
        f"`{name}` {each if isinstance(each, str) else f'{each:g}'}" for name, each in options.items()
    )
    added = "" if added_db is None else f", and {added_db} dB added to each row's extra loss"
    against = f", against {best.offset_rms_db:.1f} dB for an extra loss alone" if best.changes_setting else ""
    return f"Recommended: {typed}{added}. {error}{against}."


def _offset_advice(found: Comparison) -> str:
    """The extra loss that removes the bias, and how sure that is."""
    score = found.score
    # A column overrides the option, so there it is the column that has to change.
    value_db = -score.bias_db if found.has_own_extra_loss else score.extra_loss_db
    shown = f"{_rounded(value_db):.1f}"
    step = (
        f"Adding {shown} dB to each row's extra loss"
        if found.has_own_extra_loss
        else f"`extra_loss_db` {shown}"
    )
    if score.bias_interval_db is None:
        return f"{step} would remove the bias, but so few places cannot tell it from chance."
    half_db = score.bias_interval_db[1] - score.bias_db
    within = f"give or take {half_db:.1f} dB"
    if score.is_biased:
        return f"{step} removes the bias, {within}."
    return f"{step} would remove the bias, {within}: it may be only chance."


def comparison_basis(found: Comparison) -> str:
    """How many points there are, and what they are worth."""
    score = found.score
    text = f"{score.count:,} {'point' if score.count == 1 else 'points'}"
    if score.independent_count < score.count:
        text += f", worth about {score.independent_count:,} independent"
        text += " one" if score.independent_count == 1 else " ones"
    if found.unmeasured_count:
        text += f"; {found.unmeasured_count:,} more with no measurement"
    return f"{text}."


def comparison_notes(found: Comparison) -> list[str]:
    """What holds for any comparison of this kind."""
    return [_UNHEARD, *([_OF_LEVELS] if found.has_levels else [])]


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
    """Each method, each kind of ground, and the chosen method by the kind of path."""
    tables = [_table(f"By method: {_SIGN}", "Method", found.scores)]
    if len(found.by_ground) > 1:
        tables.append(_table("By surroundings and clutter", "Ground", found.by_ground))
    if len(found.by_path_type) > 1:
        tables.append(_table(f"By path: {found.method}", "Path", found.by_path_type))
    return tables
