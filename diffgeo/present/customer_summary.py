"""Sentences and tables for the customers that are served."""

from collections import Counter
from collections.abc import Iterable

from ..planning.ranking import VERDICTS
from ..planning.served import Served
from .text_table import TextTable, amount

_MOST_TOWERS = 40


def counted_noun(weight: str) -> str:
    """Return what is counted with this column of weights, such as `customers` or `people`."""
    is_people = weight.lower() in ("population", "people", "pop", "persons", "inhabitants")
    return "people" if is_people else f"'{weight}'" if weight else "customers"


def out_of(part: float, total: float, weight: str) -> str:
    """Return a text such as `412 of 500 customers (82 %)`. The percentage is rounded down."""
    noun = counted_noun(weight)
    noun = noun if noun.isalpha() else f"in {noun}"
    return f"{amount(part)} of {amount(total)} {noun} ({int(100 * part / total + 1e-9)} %)"


def served_headline(served: Served) -> str:
    return f"Served: {out_of(served.served, served.total, served.weight)}."


def _groups(served: Served, towers: Iterable[str]) -> dict[str, list[str]]:
    """Return the towers of each row of a table. Of many towers, those that serve the least share a row."""
    ordered = sorted(sorted(towers), key=lambda name: -served.by_tower[name])
    shown, rest = sorted(ordered[:_MOST_TOWERS]), ordered[_MOST_TOWERS:]
    return {name: [name] for name in shown} | ({f"{len(rest):,} more": rest} if rest else {})


def served_table(served: Served) -> TextTable:
    """Return what each tower serves."""
    groups = _groups(served, served.by_tower)
    rows = [(label, amount(sum(served.by_tower[each] for each in names))) for label, names in groups.items()]
    return TextTable("Served by best tower", ("Tower", _heading(served)), rows)


def _heading(served: Served) -> str:
    noun = counted_noun(served.weight)
    return f"{noun[0].upper()}{noun[1:]} served"


def served_sentence(served: Served) -> str:
    """Return `served_headline` and `served_table` as one line, for a log."""
    by_tower = ", ".join(f"{name} ({value})" for name, value in served_table(served).rows)
    return f"{served_headline(served)} By tower: {by_tower}."


def tower_table(best_sites: Iterable[object], verdicts: Iterable[str], served: Served) -> TextTable:
    """Count the customers of each best tower by verdict, and add the weight that it serves."""
    counts = Counter(each for each in zip(best_sites, verdicts, strict=True) if isinstance(each[0], str))
    present = {verdict for _, verdict in counts}
    shown, rows = [each for each in VERDICTS if each in present], []
    for label, names in _groups(served, {str(tower) for tower, _ in counts}).items():
        weights = [amount(sum(served.by_tower[each] for each in names))] * bool(served.weight)
        rows.append((label, *(f"{sum(counts[name, each] for name in names):,}" for each in shown), *weights))
    header = ("Tower", *map(str.capitalize, shown), *[_heading(served)] * bool(served.weight))
    return TextTable("Customers by best tower", header, rows)
