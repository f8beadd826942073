"""The page of inputs: the name of each one in every front end."""

from diffgeo.inputs import INPUTS, Input

from .markdown import code, heading, table

_INTRODUCTION = """These are the inputs of a link.
The first name is the argument of `LinkParameters` in Python.
It is also the column's name in a table, unless another is given. [Columns](columns.md) explains which other
headers are recognized, and which value is used if there are several. The [terrain](terrain.md) has its own
options."""
_GROUPS = {
    "link": "The link",
    "surroundings": "Surroundings",
    "budget": "Link budget",
    "radios": "Radios",
    "antenna": "The transmitter's antenna",
    "rx_antenna": "The receiver's antenna",
    "model": "Longley-Rice and P.1812",
    "weather": "Fading and gas loss",
    "ranges": "DEM error",
    "profile": "A profile without coordinates",
}


def _names(row: Input) -> str:
    column = "No column" if not row.short else f"Column `{row.column}`" if row.column != row.name else ""
    return ". ".join(filter(None, [code(row.name), column]))


def page() -> str:
    """Return the text of the page."""
    by_group: dict[str, list[tuple[str, ...]]] = {group: [] for group in _GROUPS}
    for row in INPUTS.values():
        default = "" if row.default in (None, "") else row.as_text(row.default)
        by_group[row.group].append((_names(row), code(row.option), row.help, default, code(row.short)))
    header = ("Input", "Option", "Meaning", "Default", "In a Shapefile")
    sections = (f"\n## {_GROUPS[group]}\n{table(header, rows)}" for group, rows in by_group.items())
    return heading("Inputs", _INTRODUCTION) + "".join(sections)
