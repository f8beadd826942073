"""The dock's text page for one link, with the verdict, link budget, warnings, explanation and methods."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from diffgeo import LinkResult
from diffgeo.files import escape
from diffgeo.inputs import input_lines
from diffgeo.present import (
    DOES_NOT_APPLY,
    NONE,
    RANGE,
    VERMILION,
    aiming_table,
    availability,
    budget_exclusions,
    explanation,
    headlines,
    inputs_summary,
    link_colour,
    methods_table,
    short_budget_table,
    text_colour_on,
    with_link_name,
)

from ..input_names import for_qgis

METHODS_ANCHOR = "methods"
# Legible on both light and dark backgrounds.
_LINK_BLUE = "#1a80c8"


def _paragraph(html: str) -> str:
    return f"<p style='margin:5px 0 0 0'>{html}</p>" if html else ""


def _table(rows: Sequence[str], spacing: int = 2) -> str:
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f"<table width=100% cellspacing={spacing} style='margin-top:4px'>{body}</table>"


def _heads(titles: Sequence[str]) -> str:
    others = "".join(f"<th align=right style='white-space:nowrap'>&nbsp;{each}</th>" for each in titles[1:])
    return f"<th align=left>{titles[0]}</th>{others}"


def _cells(texts: Sequence[str], is_bold: bool = False, span: int = 1) -> str:
    style = f"style='font-weight:{'bold' if is_bold else 'normal'}; white-space:nowrap'"
    others = "".join(f"<td align=right colspan={span} {style}>&nbsp;{each}</td>" for each in texts[1:])
    return f"<td {style}>{texts[0]}</td>{others}"


def _budget(result: LinkResult, warning_count: int) -> str:
    """Return the link budget table.

    Its heading gives the number of warnings, because the table can push them out of view.
    """
    table = short_budget_table(result)
    if table is None:
        return ""
    warned = f"{warning_count} warning{'s' * (warning_count > 1)} below"
    title = f"<span style='color:{VERMILION}'>{warned}</span>" if warning_count else table.title
    rows = [
        _cells([f"{item} ({unit})", *values], is_bold=item == "Fade margin")
        for item, *values, unit in table.rows
    ]
    return _table([_heads([title, *table.header[1:-1]]), *rows], spacing=0)


def _methods(result: LinkResult) -> str:
    table = methods_table(result)
    has_ranges = len(table.header) > 4
    titles = [text.replace(" (", "<br>(") if has_ranges else text for text in table.header[:-1][:4]]
    rows = []
    for method, *values, caution in table.rows:
        is_chosen = method == result.method
        if result.ruled_out(method):
            rows.append(_cells([method, DOES_NOT_APPLY], is_chosen, span=len(titles) - 1))
        else:
            rows.append(_cells([f"{method} *" if caution else method, *values[:3]], is_chosen))
    has_caution = any(row[-1] and not result.ruled_out(row[0]) for row in table.rows)
    remarks = ["* May not be valid for this path."] if has_caution else []
    if reason := result.ruled_out("rounded-exact"):
        remarks.append(f"The rounded methods would treat {reason} as one obstacle.")
    # The dock is too narrow for a column with the ranges of the radii, so they are listed below the table.
    if spans := [f"{row[0]} {row[4]} m" for row in table.rows if has_ranges and row[4] not in ("", NONE)]:
        remarks.append(f"Radii, {RANGE}: {'; '.join(spans)}.")
    return _table([_heads(titles), *rows]) + _paragraph(" ".join(remarks))


@dataclass(frozen=True)
class ResultPage:
    """A result, with the additional information that the dock shows."""

    result: LinkResult
    name: str = ""
    notes: Sequence[str] = ()
    credit: str = ""
    status: str = ""
    # The source of each of a stored link's values.
    inputs: Mapping[str, str] = field(default_factory=dict)

    def html(self, shows_methods: bool) -> str:
        result, aiming = self.result, aiming_table(self.result)
        reasons = list(map(for_qgis, explanation(result, is_for_dock=True)))
        reasons += [] if result.received_dbm is None else [for_qgis(budget_exclusions(result))]
        arrow = "▾" if shows_methods else "▸"
        fold = f"<b style='color:{_LINK_BLUE}'>{arrow} All {len(result.losses_db)} methods</b>"
        read = "<br>".join(escape(for_qgis(line)) for line in input_lines(self.inputs))
        parts = [
            self._answer(),
            *(
                _paragraph(f"<b style='color:{VERMILION}'>Warning:</b> {escape(for_qgis(text))}")
                for text in (*self.notes, *result.warnings)
            ),
            _table([_heads(aiming.header), *map(_cells, aiming.rows)]),
            _paragraph(escape(" ".join(reasons))),
            _paragraph(f"<a name='{METHODS_ANCHOR}' href='#{METHODS_ANCHOR}'>{fold}</a>"),
            _methods(result) if shows_methods else "",
            _paragraph(read and f"<small><b>Inputs</b><br>{read}</small>"),
            _paragraph(self.credit and f"<small>{escape(self.credit)}</small>"),
        ]
        return "".join(parts)

    def _answer(self) -> str:
        result = self.result
        first, *others = filter(None, (*headlines(result), availability(result)))
        colour = link_colour(result)
        banner = (
            f"<table width=100% cellspacing=0 cellpadding=4 bgcolor={colour}><tr>"
            f"<td style='color:{text_colour_on(colour)}'>"
            f"<b>{escape(with_link_name(self.name, first))}</b></td></tr></table>"
        )
        status = [f"<i>{escape(self.status)}</i>"] if self.status else []
        budget = _budget(result, len(self.notes) + len(result.warnings))
        return (
            banner
            + budget
            + _paragraph("<br>".join([*status, *map(escape, [*others, inputs_summary(result)])]))
        )
