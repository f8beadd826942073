"""The table of customers by best tower."""

from collections import Counter
from collections.abc import Iterable

from ..planning.ranking import VERDICTS
from .text_table import TextTable


def tower_table(best_sites: Iterable[object], verdicts: Iterable[str]) -> TextTable:
    """Count the customers of each best tower, by verdict."""
    counts = Counter(each for each in zip(best_sites, verdicts, strict=True) if isinstance(each[0], str))
    present = {verdict for _, verdict in counts}
    shown = [each for each in VERDICTS if each in present]
    towers = sorted({str(tower) for tower, _ in counts})
    rows = [(tower, *(f"{counts[tower, each]:,}" for each in shown)) for tower in towers]
    return TextTable("Customers by best tower", ("Tower", *map(str.capitalize, shown)), rows)
