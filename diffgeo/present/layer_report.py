"""The HTML report of a layer of links: a summary table, followed by a page for each link."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from matplotlib.figure import Figure

from ..errors import WARNING_SEPARATOR, DiffgeoError, InputError
from ..files.markup import escape
from ..inputs.links import Links, links_in, on_terrain
from ..inputs.parameters.link_parameters import LinkParameters
from ..inputs.resolve.recorded import fully_recorded
from ..inputs.tables.data_frames import folder_of, table_in
from ..inputs.tables.site_names import LinkNames, link_names, name_column_in, names_in
from ..inputs.tables.user_table import UserTable
from ..links.single import LinkResult, analyze, plain
from ..naming import named
from ..planning.ranking import FAILED
from ..progress import Progress
from ..propagation.verdict import IGNORED_CELL
from ..terrain.dem import Dem
from ..units import format_length
from . import link_summary, weather_summary
from .budget_summary import budget_table
from .html import figure_html, page_html, table_html, warnings_html
from .plots.link_figures import draw_scene
from .report import headline_html
from .scene import profile_scene
from .text_table import NONE, TextTable, number, without_empty_columns
from .verdict_summary import limit_counts, verdict_cell, verdict_counts

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pandas import DataFrame

# Each page has a plot, so more pages would take minutes and be too large for a browser.
MAX_PAGES = 500
_NUMBERS = {
    "loss_db": "Diffraction loss (dB)",
    "margin_db": "Fade margin (dB)",
    "return_margin_db": "Return margin (dB)",
    "planning_margin_db": "Planning margin (dB)",
}
_RATES = {"rate_mbps": "Data rate (Mbit/s)", "return_rate_mbps": "Return rate (Mbit/s)"}
_SHOWN = ("distance_m", "path_type", "verdict", "limited_by", "availability_percent", "warnings", "error")

StoredRow = Mapping[str, Any]


def layer_report_html(
    frame: "GeoDataFrame",
    dem: Dem,
    title: str,
    customers: "DataFrame | None",
    params: LinkParameters | None,
    step_m: float | None,
    progress: Progress,
) -> str:
    """Return the document that `write_layer_report` writes."""
    table = table_in(frame)
    if "path_type" not in table.results:
        raise InputError("The links have no results to report. Compute them first.")
    rows, names = _stored_rows(table), link_names(table)
    parts = [
        f"<h1>{escape(title)}</h1>",
        _overview_html(rows, customers),
        table_html(_summary_table(rows, names), _omitted_pages(len(rows)), "long"),
        table_html(_unlinked_customers_table(customers), kind="long"),
    ]
    if rows:
        links = links_in(table, None if fully_recorded(table).all() else params, folder_of(frame))
    for row, stored in enumerate(rows[:MAX_PAGES]):
        progress(row / min(len(rows), MAX_PAGES))
        page = _link_page(links, row, stored, names[row], dem, step_m)
        parts.append(f'<article class="page">{"".join(page)}</article>\n')
    return page_html(title, parts, dem.attribution)


def _stored_rows(table: UserTable) -> list[StoredRow]:
    """Return the stored results that the summary shows. A missing result is None."""
    columns = {
        name: table.texts(table.results[name])
        for name in (*_SHOWN, *_NUMBERS, *_RATES)
        if name in table.results
    }
    blank = dict.fromkeys((*_SHOWN, *_NUMBERS, *_RATES))
    return [
        blank
        | {
            name: texts[row] if name == "warnings" else plain(name, texts[row] or None)
            for name, texts in columns.items()
        }
        for row in range(table.count)
    ]


def _overview_html(rows: list[StoredRow], customers: "DataFrame | None") -> str:
    verdicts = [each["verdict"] or each["path_type"] or FAILED for each in rows]
    counted = f"Links: {verdict_counts(verdicts)}."
    if customers is not None:
        counted = f"Customers: {verdict_counts(customers['verdict'])}."
    lines = [counted, limit_counts(verdicts, [each["limited_by"] for each in rows])]
    return "".join(f"<p>{escape(line)}</p>" for line in lines if line)


def _summary_table(rows: list[StoredRow], names: list[LinkNames]) -> TextTable:
    header = [
        "No.",
        "Link",
        "Length",
        "Path",
        "Verdict",
        *_NUMBERS.values(),
        "Availability",
        *_RATES.values(),
    ]
    cells = [
        [
            str(number_from_1),
            link.title or NONE,
            NONE if each["distance_m"] is None else format_length(each["distance_m"]),
            each["path_type"] or FAILED,
            verdict_cell(each["verdict"], each["limited_by"]),
            *(number(each[name]) for name in _NUMBERS),
            NONE
            if each["availability_percent"] is None
            else weather_summary.percent_text(each["availability_percent"]),
            *(NONE if each[name] is None else f"{each[name]:g}" for name in _RATES),
        ]
        for number_from_1, (each, link) in enumerate(zip(rows, names, strict=True), start=1)
    ]
    return without_empty_columns("Summary", header, cells, 1)


def _omitted_pages(count: int) -> str:
    text = f"Only the first {MAX_PAGES} links have a page. Split the layer to get the other pages."
    return text if count > MAX_PAGES else ""


def _unlinked_customers_table(customers: "DataFrame | None") -> TextTable | None:
    if customers is None:
        return None
    table = table_in(customers)
    names, reasons = names_in(table, name_column_in(table.own_names)), table.texts("error")
    rows = [
        (names[row] or f"Customer {row + 1}", verdict, named(reasons[row]))
        for row, verdict in enumerate(table.texts("verdict"))
        if not table.texts("best_site")[row]
    ]
    return TextTable("Customers with no link", ("Customer", "Verdict", "Reason"), rows) if rows else None


def _recompute(links: Links, row: int, stored: StoredRow, dem: Dem, step_m: float | None) -> LinkResult:
    tx, rx, params = links.one(row)
    params, _ = on_terrain(dem, tx, rx, params, links.spare_heights_m(row))
    # The ignored cell may have been in a table of sites.
    has_ignored_cell = stored["limited_by"] == IGNORED_CELL
    result = analyze(dem.profile(tx, rx, step_m), params, has_ignored_cell=has_ignored_cell)
    return replace(result, warnings=list(filter(None, (stored["warnings"] or "").split(WARNING_SEPARATOR))))


def _link_page(
    links: Links, row: int, stored: StoredRow, names: LinkNames, dem: Dem, step_m: float | None
) -> Iterator[str]:
    title = f"{row + 1}. {names.title or 'Link'}"
    try:
        if stored["error"]:
            raise InputError(stored["error"])
        result = _recompute(links, row, stored, dem, step_m)
    except DiffgeoError as error:
        yield f"<h1>{escape(title)}</h1><p>The link could not be computed. {escape(named(error))}</p>"
        return
    figure = Figure(figsize=(10, 2.9), layout="constrained")
    draw_scene(figure.subplots(), profile_scene(result, 1500))
    yield headline_html(title, result)
    yield warnings_html(result.warnings)
    yield figure_html("Path profile", figure, "The terrain and the direct ray")
    yield table_html(_sites_table(result, names), link_summary.AIMING_NOTE)
    tables = budget_table(result), weather_summary.weather_table(result)
    yield f'<div class="beside">{"".join(map(table_html, tables))}</div>'


def _sites_table(result: LinkResult, names: LinkNames) -> TextTable:
    """Return the aiming table, with each end's site name, position and radio."""
    aiming, profile, params = link_summary.aiming_table(result), result.profile, result.params
    ends = (
        (names.tx, profile.tx, params.tx_radio, profile.elevation_m[0], params.tx_height_m),
        (names.rx, profile.rx, params.rx_radio, profile.elevation_m[-1], params.rx_height_m),
    )
    rows = [
        [
            end,
            name or NONE,
            f"{site.lat:.6f}, {site.lon:.6f}",
            radio or NONE,
            number(ground_m),
            f"{height_m:g}",
            *aim,
        ]
        for (end, *aim), (name, site, radio, ground_m, height_m) in zip(aiming.rows, ends, strict=True)
        if site
    ]
    header = [
        "End",
        "Site",
        "Position",
        "Radio",
        "Ground elevation (m)",
        "Antenna height (m)",
        *aiming.header[1:],
    ]
    return without_empty_columns("Sites and aiming", header, rows, 1)
