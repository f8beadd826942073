"""The report of one link, as a self-contained and printable HTML page."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from ..files.markup import escape
from ..inputs.parameters.link_parameters import ANTENNA_GROUPS, INPUTS, inputs_in
from ..links.single import LinkResult
from ..naming import named
from ..planning.criteria import Clearance
from ..planning.heights import MastHeights, heights_for
from ..progress import Progress
from ..propagation.methods import METHODS
from ..terrain.dem import Dem
from ..units import format_frequency, format_k_factor
from . import link_summary, planning_summary, weather_summary
from .budget_summary import budget_table
from .html import figure_html, page_html, table_html, warnings_html
from .plots.fade_figure import draw_fades
from .plots.link_figures import draw_link
from .plots.map_figures import place_figure
from .text_table import TextTable
from .verdict_summary import link_colour

_TERRAIN_LABELS = {"dem": "DEM", "land_cover": "Land cover", "clutter_m": "Clutter source"}


def _fades(result: LinkResult) -> str:
    if result.weather is None:
        return ""
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    draw_fades(figure.subplots(), result)
    return figure_html("Fading", figure, "Fade depth against percentage of the year")


def _inputs(result: LinkResult, dem: Dem | None) -> TextTable:
    params, profile, rows = result.params, result.profile, []
    for label, site, ground_m, height_m in (
        ("Transmitter", profile.tx, profile.elevation_m[0], params.tx_height_m),
        ("Receiver", profile.rx, profile.elevation_m[-1], params.rx_height_m),
    ):
        position = [site.name, f"{site.lat:.6f}, {site.lon:.6f} (WGS 84)"] if site else []
        heights = f"ground elevation {ground_m:.1f} m; antenna height {height_m:g} m"
        rows.append((label, "; ".join([*filter(None, position), heights])))
    rows += [
        (
            "Frequency",
            f"{format_frequency(params.required_frequency_hz())}, {params.polarization} polarization",
        ),
        ("Earth", f"k = {format_k_factor(params.k_factor)}; {100 * params.sea_fraction:g} % over sea"),
        ("Method", params.method),
        ("Profile", f"{len(profile):,} samples over {result.distance_m:,.0f} m"),
        ("Clutter", "none" if profile.clutter_m is None else f"up to {profile.clutter_m.max():.3g} m"),
    ]
    # A profile from a DEM records its files, even if `dem` is not given.
    rows += [
        (label, named(result.inputs[name]))
        for name, label in _TERRAIN_LABELS.items()
        if name in result.inputs
    ]
    if dem:
        rows.append(("Terrain", "; ".join(f"{k} = {v}" for k, v in dem.settings.items())))
    rows += [
        (INPUTS[name].alias, named(result.inputs[name]))
        for name in (*METHODS[params.method].inputs, *inputs_in("surroundings", "radios", *ANTENNA_GROUPS))
        if name in result.inputs
    ]
    if params.extra_loss_db:
        rows.append(("Extra loss", f"{params.extra_loss_db:g} dB"))
    if params.dem_error_m:
        length = f"correlated over {params.dem_error_length_m:g} m"
        rows.append(
            ("DEM error", f"{params.dem_error_m:g} m, {length}; {params.trials} trials, seed {params.seed}")
        )
    return TextTable("Inputs", ("Input", "Value"), rows, 2)


def headline_html(title: str, result: LinkResult) -> str:
    """Return a link's title, its main results and their explanation."""
    answer, reasons = " ".join(link_summary.headlines(result)), " ".join(link_summary.explanation(result))
    return (
        f'<h1>{escape(title)}</h1><p class="quiet">{escape(link_summary.inputs_summary(result))}</p>\n'
        f'<div class="verdict" style="border-color: {link_colour(result)}">'
        f"<strong>{escape(answer)}</strong><p>{escape(reasons)}</p></div>\n"
    )


def report_html(
    results: Sequence[LinkResult], dem: Dem | None, name: str, heights: MastHeights | None, progress: Progress
) -> str:
    """Return the report. The first result is shown in full, and any others in tables by frequency."""
    result = results[0]
    tx, rx = result.profile.tx, result.profile.rx
    title = name or (f"{tx.name or tx} to {rx.name or rx}" if tx and rx else "Radio link")
    heights = heights or heights_for(result.profile, result.params, [Clearance()], result.has_ignored_cell)
    warnings = dict.fromkeys([*(text for each in results for text in each.warnings), *heights.warnings])
    credit = dem.attribution if dem else ""
    profile = Figure(figsize=(10, 6.2), layout="constrained")
    draw_link(profile, result, progress)
    is_compared = len(results) > 1 and any(map(link_summary.has_losses, results))
    parts = [
        headline_html(title, result),
        warnings_html(warnings),
        figure_html("Path profile", profile, "The terrain, the direct ray and the losses"),
        table_html(budget_table(result), named(weather_summary.budget_exclusions(result))),
        table_html(weather_summary.weather_table(result)),
        _fades(result),
        table_html(link_summary.aiming_table(result), link_summary.AIMING_NOTE),
        figure_html("Map", place_figure(dem, result.profile), "The path on a hillshade")
        if dem and tx and rx
        else "",
        table_html(link_summary.methods_table(result) if link_summary.has_losses(result) else None),
        *map(table_html, link_summary.frequency_tables(results) if is_compared else ()),
        table_html(
            planning_summary.heights_table(heights), f"Criteria: {planning_summary.criteria_text(heights)}."
        ),
        table_html(_inputs(result, dem)),
    ]
    return page_html(title, parts, credit)
