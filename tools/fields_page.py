"""Writes docs/reference/fields.md from the table of fields."""

from pathlib import Path

from diffgeo.fields import ALL_FIELDS, GROUPS, RANGES

PAGE = Path(__file__).parents[1] / "docs/reference/fields.md"

_INTRODUCTION = """# Fields

The names are the same in Python, JSON and layers. A value is null where there is no answer: a clear path has
no obstacle, and otherwise `warnings` or `error` says why. In a layer, `warnings` is one text, joined by
` | `. JSON has `frequency_mhz` too. `python -m tools.fields_page` writes this page.
"""
_CUSTOMERS = """
A [customer](../how-to/planning.md#customers) has these.
It also has the headline, budget and aiming fields of its best link.
"""
_RESIDUALS = """
A [measurement](../how-to/measurements.md) has these, and its link's headline, budget and inputs.
"""
_RANGES = """
Each radius and each loss but those that run only when chosen has such a pair, like `radius_exact_p05_m` and
`loss_deygout_p95_db`. In a Shapefile these are `r_exact_05` and `l_deyg_95`.
"""


def page() -> str:
    """The text of the page."""
    alike = {bound.name for name, pair in RANGES.items() for bound in pair if name != "loss_db"}
    text = _INTRODUCTION
    for group, title in (GROUPS | {"customers": "Customers", "residuals": "Residuals"}).items():
        text += f"\n## {title}\n"
        text += {"customers": _CUSTOMERS, "residuals": _RESIDUALS}.get(group, "")
        text += "\n| Field | Unit | Meaning | In a Shapefile |\n|---|---|---|---|\n"
        for each in ALL_FIELDS.values():
            if each.group == group and each.name not in alike:
                text += f"| `{each.name}` | {each.unit} | {each.description} | `{each.short}` |\n"
        if group == "ranges":
            text += _RANGES
    return text


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
