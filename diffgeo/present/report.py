"""One link as one page of HTML that needs nothing else, and prints well."""

import base64
from collections.abc import Iterable, Sequence

from matplotlib.figure import Figure

from ..files.markup import escape
from ..inputs.parameters.link_parameters import INPUTS, inputs_in
from ..links.single import LinkResult
from ..naming import named
from ..planning.criteria import Clearance
from ..planning.heights import MastHeights, mast_heights
from ..progress import Progress
from ..propagation.methods import METHODS
from ..terrain.dem import Dem
from ..units import format_frequency, format_k_factor
from ..version import __version__
from . import link_summary, planning_summary, weather_summary
from .colours import VERMILION
from .plots.canvas import png_bytes
from .plots.fade_figure import draw_fades
from .plots.link_figures import draw_link
from .plots.map_figures import place_figure
from .text_table import TextTable
from .verdict_colours import link_colour

_TERRAIN = {"dem": "DEM", "land_cover": "Land cover", "clutter_m": "Clutter source"}
_STYLE = f"""
body {{ font: 10.5pt/1.4 system-ui, sans-serif; color: #222; background: #fff; max-width: 52em;
  margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere; }}
h1 {{ font-size: 1.6em; margin: 0; }}
h2 {{ font-size: 1.1em; margin: 1.3em 0 0.3em; }}
p, ul {{ margin: 0.3em 0; }}
img {{ width: 100%; display: block; }}
table {{ border-collapse: collapse; }}
th, td {{ padding: 0.1em 1.2em 0.1em 0; text-align: left; border-bottom: 1px solid #ddd;
  vertical-align: top; }}
th {{ overflow-wrap: normal; }}
.number {{ text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap; }}
.verdict {{ border-left: 6px solid; padding: 0.2em 0.9em; margin: 1em 0; }}
.verdict strong {{ font-size: 1.15em; }}
.warnings h2 {{ color: {VERMILION}; }}
.quiet {{ color: #555; font-size: 0.9em; }}
section {{ break-inside: avoid; }}
footer {{ margin-top: 1.5em; }}
@page {{ margin: 14mm; }}
@media print {{ body {{ margin: 0; padding: 0; max-width: none; font-size: 9pt; }} }}
"""


def _section(title: str, body: str, kind: str = "") -> str:
    return f'<section class="{kind}"><h2>{escape(title)}</h2>{body}</section>\n'


def _table(table: TextTable | None, note: str = "") -> str:
    if table is None:
        return ""

    def row(cells: Sequence[str], tag: str) -> str:
        kinds = ("number" if table.is_numeric(column) else "" for column in range(len(cells)))
        inner = "".join(
            f'<{tag} class="{kind}">{escape(cell)}</{tag}>' for kind, cell in zip(kinds, cells, strict=True)
        )
        return f"<tr>{inner}</tr>\n"

    rows = row(table.header, "th") + "".join(row(each, "td") for each in table.rows)
    footnote = f'<p class="quiet">{escape(note)}</p>' if note else ""
    return _section(table.title, f"<table>{rows}</table>{footnote}")


def _warnings(texts: Iterable[str]) -> str:
    items = "".join(f"<li>{escape(named(each))}</li>" for each in texts)
    return _section("Warnings", f"<ul>{items}</ul>", "warnings") if items else ""


def _picture(title: str, figure: Figure, description: str) -> str:
    data = base64.b64encode(png_bytes(figure)).decode()
    return _section(title, f'<img alt="{escape(description)}" src="data:image/png;base64,{data}">')


def _fades(result: LinkResult) -> str:
    if result.weather is None:
        return ""
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    draw_fades(figure.subplots(), result)
    return _picture("The fades", figure, "The depth of fades against the share of a year")


def _inputs(result: LinkResult, dem: Dem | None) -> TextTable:
    params, profile, rows = result.params, result.profile, []
    for label, site, ground_m, mast_m in (
        ("Transmitter", profile.tx, profile.elevation_m[0], params.tx_height_m),
        ("Receiver", profile.rx, profile.elevation_m[-1], params.rx_height_m),
    ):
        place = [site.name, f"{site.lat:.6f}, {site.lon:.6f} (WGS 84)"] if site else []
        rows.append((label, "; ".join([*filter(None, place), f"ground {ground_m:.1f} m; mast {mast_m:g} m"])))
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
    # A profile from a DEM knows its files, even if the DEM is not given.
    rows += [(label, named(result.inputs[name])) for name, label in _TERRAIN.items() if name in result.inputs]
    if dem:
        rows.append(("Terrain", "; ".join(f"{k} = {v}" for k, v in dem.settings.items())))
    rows += [
        (INPUTS[name].alias, named(result.inputs[name]))
        for name in (*METHODS[params.method].inputs, *inputs_in("antenna"))
        if name in result.inputs
    ]
    if params.extra_loss_db:
        rows.append(("Extra loss", f"{params.extra_loss_db:g} dB"))
    if params.dem_error_m:
        length = f"correlated over {params.dem_error_length_m:g} m"
        rows.append(
            ("DEM error", f"{params.dem_error_m:g} m, {length}; {params.trials} trials, seed {params.seed}")
        )
    return TextTable("Inputs", ("What", "Value"), rows, 2)


def report_html(
    results: Sequence[LinkResult], dem: Dem | None, name: str, heights: MastHeights | None, progress: Progress
) -> str:
    """The first result in full, and any others beside it by frequency."""
    result = results[0]
    tx, rx = result.profile.tx, result.profile.rx
    title = name or (f"{tx.name or tx} to {rx.name or rx}" if tx and rx else "Radio link")
    heights = heights or mast_heights(result.profile, result.params, Clearance())
    warnings = dict.fromkeys([*(text for each in results for text in each.warnings), *heights.warnings])
    credit = dem.attribution if dem else ""
    profile = Figure(figsize=(10, 6.2), layout="constrained")
    draw_link(profile, result, progress)
    answer = " ".join(
        filter(
            None,
            (
                link_summary.closing(result),
                weather_summary.availability(result),
                link_summary.headline(result),
            ),
        )
    )
    parts = [
        f'<h1>{escape(title)}</h1><p class="quiet">{escape(link_summary.setting(result))}</p>\n',
        f'<div class="verdict" style="border-color: {link_colour(result)}">'
        f"<strong>{escape(answer)}</strong>"
        f"<p>{escape(' '.join(link_summary.explanation(result, with_availability=False)))}</p></div>\n",
        _warnings(warnings),
        _picture("The profile", profile, "The ground, the ray and the losses"),
        _table(link_summary.budget_table(result), named(weather_summary.budget_leaves_out(result))),
        _table(weather_summary.weather_table(result)),
        _fades(result),
        _table(link_summary.aiming_table(result), link_summary.AIMING_NOTE),
        _picture("The place", place_figure(dem, result.profile), "The path on a hillshade")
        if dem and tx and rx
        else "",
        _table(link_summary.methods_table(result)),
        *map(_table, link_summary.frequency_tables(results) if len(results) > 1 else ()),
        _table(planning_summary.heights_table(heights), f"For {planning_summary.criteria_text(heights)}."),
        _table(_inputs(result, dem)),
        f'<footer class="quiet">Computed by diffgeo {__version__}. {escape(credit)}</footer>',
    ]
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n"
        f"<title>{escape(title)}</title><style>{_STYLE}</style></head>\n<body>{''.join(parts)}</body></html>\n"
    )
