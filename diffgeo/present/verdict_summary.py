"""Sentences, table cells and colours for verdicts."""

from collections import Counter
from collections.abc import Iterable

from ..links.single import LinkResult
from ..planning.ranking import VERDICTS
from ..propagation import verdict as causes
from ..propagation.verdict import OF_RETURN, SERVED, UNSERVED, Margins
from .colours import FAILED_COLOUR, PATH_COLOURS, VERDICT_COLOURS
from .text_table import NONE

_MARGIN_REASONS = {
    causes.FADE_MARGIN: "a reliable link",
    causes.AVAILABILITY: "{target:g} % availability",
    causes.LOSS_ALLOWANCE: "the loss allowance",
    causes.REFLECTION: "the reflection from water",
}
_OTHER_REASONS = {
    causes.NO_RAIN_RATE: "rain affects this path, but no rain rate was given",
    causes.IGNORED_CELL: "a value in the table could not be used",
    causes.NO_FORWARD_MARGIN: "the forward direction was not checked. It needs a power and a sensitivity",
    causes.AVAILABILITY: "the two hops together do not reach {target:g} % availability",
}


def verdict_sentence(margins: Margins, target_percent: float | None) -> str:
    """State a link's verdict and the main reason for it. Return "" if there is no fade margin."""
    verdict, margin_db, needed_db = margins.verdict.item(), margins.weaker_db.item(), margins.needed_db.item()
    if verdict is None:
        return ""
    cause = margins.limited_by.item().removesuffix(OF_RETURN)
    direction = " in the return direction" if margins.is_return_weaker.item() else ""
    if verdict == SERVED:
        finding = f"the fade margin is {margin_db:.1f} dB{direction}"
    elif verdict == UNSERVED:
        finding = f"the signal is {-margin_db:.1f} dB below the sensitivity{direction}"
    elif margin_db >= needed_db:
        finding = _OTHER_REASONS[cause].format(target=target_percent)
    elif cause == causes.LIKELY_LOSS:
        finding = (
            f"the loss may be {needed_db:.1f} dB higher than predicted, "
            f"but the fade margin is only {margin_db:.1f} dB{direction}"
        )
    else:
        reason = _MARGIN_REASONS[cause].format(target=target_percent)
        finding = (
            f"{reason} needs a fade margin of {needed_db:.1f} dB. The link has {margin_db:.1f} dB{direction}"
        )
    return f"{verdict.capitalize()}: {finding}."


def verdict_text(result: LinkResult) -> str:
    """Return `verdict_sentence` for a link result."""
    return verdict_sentence(result.margins, result.used_target_availability_percent)


def verdict_cell(verdict: str | None, limited_by: str | None) -> str:
    """Return a verdict for a table cell, such as `served` or `marginal: fade margin`."""
    return f"{verdict}: {limited_by}" if limited_by and verdict != SERVED else verdict or NONE


def verdict_counts(verdicts: Iterable[str]) -> str:
    """Count the verdicts, as in `18 served, 4 marginal, 8 unserved`."""
    counts = Counter(verdicts)
    return ", ".join(f"{counts[each]:,} {each}" for each in VERDICTS if counts[each])


def limit_counts(verdicts: Iterable[object], limits: Iterable[object]) -> str:
    """Count the links that are not served, by limiting factor. Return "" if there are none."""
    counts = Counter[str]()
    for (verdict, limit), count in Counter(zip(verdicts, limits, strict=True)).items():
        if verdict != SERVED and isinstance(limit, str):
            counts[limit] += count
    listed = ", ".join(f"{limit} ({count:,})" for limit, count in counts.most_common())
    return f"Links that are not served are limited by: {listed}." if counts else ""


def link_colour(result: LinkResult) -> str:
    """Return the colour of the link's verdict, or of its path type if it has no verdict."""
    return (VERDICT_COLOURS | PATH_COLOURS).get(result.verdict or result.path_type, FAILED_COLOUR)
