"""Results as files. GeoPandas and Matplotlib load only when a function needs them."""

from collections.abc import Sequence
from typing import Any

from ..files.atomic import PathLike, check_output, whole_file
from ..links.single import LinkResult
from ..planning.heights import MastHeights
from ..terrain.dem import Dem

LAYER_SUFFIXES = (".gpkg", ".geojson", ".json", ".shp", ".csv", ".xlsx", ".kml", ".kmz", ".gpx")
REPORT_SUFFIXES = (".html", ".htm")


def write_links(links: Any, path: PathLike, *, layer: str | None = None) -> None:
    """Write a GeoDataFrame in the format that the name's ending gives, whole or not at all."""
    from .layers import write_layer

    write_layer(links, path, layer=layer)


def plot(
    result: LinkResult | Sequence[LinkResult], path: PathLike, *, name: str = "", credit: str = ""
) -> None:
    """Draw one link, or one path at several frequencies, as PNG, SVG or PDF."""
    from .plots.canvas import save_figure
    from .plots.link_figures import frequencies_figure, link_figure

    results = [result] if isinstance(result, LinkResult) else result
    save_figure(
        link_figure(results[0], name, credit)
        if len(results) == 1
        else frequencies_figure(results, name, credit),
        path,
    )


def write_report(
    result: LinkResult | Sequence[LinkResult],
    path: PathLike,
    *,
    dem: Dem | None = None,
    name: str = "",
    heights: MastHeights | None = None,
) -> None:
    """A page of HTML. With `dem` it shows the place; `heights` replaces the masts for 0.6 F1."""
    from .report import report_html

    target = check_output(path, REPORT_SUFFIXES)
    page = report_html([result] if isinstance(result, LinkResult) else result, dem, name, heights)
    with whole_file(target) as draft:
        draft.write_text(page, "utf-8", "replace")
