"""The page of result fields."""

from diffgeo.fields import ALL_FIELDS, GROUPS, RANGES, SITE_FIELDS

from .markdown import code, heading, table

_INTRODUCTION = """These are the results of a link. They have the same names in Python, in JSON and in layers.

A field is null if the link has no such result. For example, a clear path has no obstacle. In other cases,
`warnings` or `error` gives the reason. In a layer, the warnings are joined into one text by ` | `. JSON also
has `frequency_mhz`."""
_BEFORE_TABLE = {
    "customers": """
Each [customer](../how-to/planning.md#customers) has these fields.
It also has the main results, the link budget and the aiming of its best link.
""",
    "residuals": """
Each [measurement](../how-to/measurements.md) has these fields.
It also has the main results, the link budget and the inputs of its link.
""",
    "placement": """
Each [proposed tower or repeater](../how-to/new-sites.md) has these fields.
""",
    "mesh": """
Each node of a [mesh](../how-to/new-sites.md#join-a-mesh) has these fields.
""",
}
_OTHER_GROUPS = {
    "customers": "Customers",
    "residuals": "Residuals",
    "placement": "Proposed sites",
    "mesh": "Nodes of a mesh",
}
_RANGES = """
Each radius and each loss has such a pair of fields, for example `radius_exact_p05_m` and
`loss_deygout_p95_db`. In a Shapefile, these two are `r_exact_05` and `l_deyg_95`. The methods that run only
when they are chosen have no pair.
"""


def page() -> str:
    """Return the text of the page."""
    similar = {bound.name for name, pair in RANGES.items() for bound in pair if name != "loss_db"}
    text = heading("Fields", _INTRODUCTION)
    for group, title in (GROUPS | _OTHER_GROUPS).items():
        fields = (
            each
            for each in (ALL_FIELDS | SITE_FIELDS).values()
            if each.group == group and each.name not in similar
        )
        rows = ((code(each.name), each.unit, each.description, code(each.short)) for each in fields)
        text += f"\n## {title}\n{_BEFORE_TABLE.get(group, '')}"
        text += table(("Field", "Unit", "Meaning", "In a Shapefile"), rows)
        text += _RANGES if group == "ranges" else ""
    return text
