"""Results as HTML for a notebook, with the same sentences and tables as on the command line."""

from collections.abc import Iterable
from functools import singledispatch

from ..files.markup import escape
from ..links.single import LinkResult
from ..maps.loss_map import LossMap
from ..naming import named
from ..planning.comparison import Comparison
from ..planning.heights import MastHeights
from ..planning.parameter_sweep import Sweep
from ..planning.relay import RelayMap
from ..planning.siting.mesh_job import Mesh
from ..planning.siting.placement import Placement
from ..terrain.profile import Profile
from ..units import format_length
from . import comparison_summary, link_summary, planning_summary, siting_summary
from .budget_summary import short_budget_table
from .legends import ALL_TITLES
from .text_table import TextTable

_MAX_ROWS = 30


def _table(table: TextTable) -> str:
    title = table.title
    if len(table.rows) > _MAX_ROWS:
        title += f" (the first {_MAX_ROWS} of {len(table.rows):,} rows)"
    return f"<p><b>{escape(title)}</b></p>{table._replace(rows=table.rows[:_MAX_ROWS]).as_html()}"


def _html(headline: str, text: str, tables: Iterable[TextTable | None], warnings: Iterable[str]) -> str:
    items = "".join(f"<li>Warning: {escape(named(each))}</li>" for each in dict.fromkeys(warnings))
    return (
        # The class keeps Jupyter from reading dollar signs in users' text as mathematics.
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(headline)}</b></p><p>{escape(text)}</p>'
        f"{''.join(_table(each) for each in tables if each)}{items and f'<ul>{items}</ul>'}</div>"
    )


@singledispatch
def notebook_html(result: object) -> str:
    """Return a short summary of a result, with its main tables and its warnings."""
    raise NotImplementedError(type(result))


@notebook_html.register
def _link(result: LinkResult) -> str:
    text = " ".join([f"Path: {link_summary.inputs_summary(result)}.", *link_summary.explanation(result)])
    methods = link_summary.methods_table(result) if link_summary.has_losses(result) else None
    headline = " ".join(link_summary.headlines(result))
    return _html(headline, text, [methods, short_budget_table(result)], result.warnings)


@notebook_html.register
def _profile(profile: Profile) -> str:
    ends = f" from {profile.tx} to {profile.rx}" if profile.tx and profile.rx else ""
    ground_m = profile.elevation_m
    text = (
        f"It has {len(profile):,} samples. The ground is {ground_m.min():.1f} to {ground_m.max():.1f} m "
        f"above sea level: {ground_m[0]:.1f} m at the transmitter and {ground_m[-1]:.1f} m at the receiver."
    )
    return _html(f"Profile of {format_length(profile.length_m)}{ends}", text, [], profile.warnings)


@notebook_html.register
def _sweep(swept: Sweep) -> str:
    text = f"At the first value: {link_summary.inputs_summary(swept.results[0])}."
    tables = planning_summary.sweep_table(swept), planning_summary.sweep_radii_table(swept)
    warnings = (each for result in swept.results for each in result.warnings)
    return _html(f"Sweep over {swept.over}", text, tables, warnings)


@notebook_html.register
def _heights(heights: MastHeights) -> str:
    table = planning_summary.heights_table(heights)
    return _html(planning_summary.heights_headline(heights), "", [table], heights.warnings)


@notebook_html.register
def _comparison(found: Comparison) -> str:
    headline, advice = (
        comparison_summary.comparison_headline(found),
        comparison_summary.comparison_advice(found),
    )
    return _html(headline, named(advice), comparison_summary.comparison_tables(found), found.warnings)


@notebook_html.register
def _map(loss_map: LossMap) -> str:
    title, subtitle = loss_map.heading
    rows, cols = loss_map.grid.shape
    grid = f"{subtitle}. The map has {cols:,} × {rows:,} cells in {loss_map.crs.name}."
    bands = TextTable(
        "Bands", ("Band", "Meaning"), [(each, ALL_TITLES.get(each, "")) for each in loss_map.bands], 2
    )
    relays = planning_summary.relay_table(loss_map) if isinstance(loss_map, RelayMap) else None
    return _html(title, grid, [relays, bands], loss_map.warnings)


@notebook_html.register
def _placement(found: Placement) -> str:
    table = siting_summary.placement_table(found) if found.newly_served else None
    return _html(siting_summary.placement_headline(found), "", [table], found.warnings)


@notebook_html.register
def _mesh(found: Mesh) -> str:
    first, *others = siting_summary.mesh_lines(found)
    return _html(first, " ".join(others), [siting_summary.repeater_table(found)], found.warnings)
