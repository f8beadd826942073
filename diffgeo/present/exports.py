"""Writing results to files. GeoPandas and Matplotlib are imported only when a function needs them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from ..argument_types import explains_wrong_types
from ..errors import InputError
from ..files.atomic import PathLike, check_output, whole_file
from ..progress import Progress, quiet
from .matplotlib_check import require_matplotlib

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pandas import DataFrame

    from ..inputs.parameters.link_parameters import LinkParameters
    from ..links.single import LinkResult
    from ..maps.loss_map import LossMap
    from ..planning.heights import MastHeights
    from ..terrain.dem import Dem

LAYER_SUFFIXES = (".gpkg", ".geojson", ".json", ".shp", ".csv", ".xlsx", ".kml", ".kmz", ".gpx")
PLOT_SUFFIXES = (".png", ".svg", ".pdf")
REPORT_SUFFIXES = (".html", ".htm")


@explains_wrong_types
def write_links(links: GeoDataFrame, path: PathLike, *, layer: str | None = None) -> None:
    """Write a layer of links or sites to a file.

    The file is written completely or not at all.

    Parameters
    ----------
    links : GeoDataFrame
        The layer to write, such as the result of `analyze_links` or `qualify`.
    path : str or path-like
        The output file. Its extension selects the format: `.gpkg`, `.geojson`, `.json`, `.shp`, `.csv`,
        `.xlsx`, `.kml`, `.kmz` or `.gpx`.
    layer : str, optional
        The name of the layer in a GeoPackage, or of the sheet in a workbook.

    Raises
    ------
    FileError
        If the file cannot be written, or if the format cannot store the data.
    """
    from .layers import write_layer

    write_layer(links, path, layer=layer)


def write_kmz(loss_map: LossMap, band: str, path: PathLike) -> None:
    """Implement `LossMap.write_kmz`."""
    require_matplotlib()
    from . import plots

    plots.write_kmz(loss_map, band, path)


def as_list(result: LinkResult | Sequence[LinkResult]) -> list[LinkResult]:
    """Return one result, or the results at several frequencies, as a list."""
    results = list(result) if isinstance(result, Iterable) else [result]
    if not results:
        raise InputError("The list of results is empty. Give one result of analyze(), or several.")
    return results


@explains_wrong_types
def write_report(
    result: LinkResult | Sequence[LinkResult],
    path: PathLike,
    *,
    dem: Dem | None = None,
    name: str = "",
    heights: MastHeights | None = None,
    progress: Progress = quiet,
) -> None:
    """Write the report of one link as a self-contained, printable HTML page.

    This function needs Matplotlib.

    Parameters
    ----------
    result : LinkResult or sequence of LinkResult
        The result of `analyze`, or the results for one path at several frequencies. The first result is shown
        in full, and the others in tables by frequency.
    path : str or path-like
        The output file, with the extension `.html` or `.htm`.
    dem : Dem, optional
        The terrain. If it is given, the report has a map of the path and the DEM's attribution.
    name : str, optional
        The report's title. By default the title names the two sites.
    heights : MastHeights, optional
        The minimum antenna heights to show. By default they are computed for a clearance of 0.6 F1.
    progress : callable, optional
        Called with the fraction of the work that is done, from 0 to 1. Raise an exception in it to cancel.
    """
    require_matplotlib()
    from .report import report_html

    target = check_output(path, REPORT_SUFFIXES)
    page = report_html(as_list(result), dem, name, heights, progress)
    progress(1.0)
    with whole_file(target) as draft:
        draft.write_text(page, "utf-8", "replace")


@explains_wrong_types
def write_layer_report(
    links: GeoDataFrame,
    path: PathLike,
    dem: Dem,
    *,
    name: str = "",
    customers: DataFrame | None = None,
    params: LinkParameters | None = None,
    step_m: float | None = None,
    progress: Progress = quiet,
) -> None:
    """Write the report of a layer as HTML: a summary table, followed by a printable page for each link.

    Only the first 500 links get a page. This function needs Matplotlib.

    Parameters
    ----------
    links : GeoDataFrame
        The result of `analyze_links`, or the links from `qualify_with_links`.
    path : str or path-like
        The output file, with the extension `.html` or `.htm`.
    dem : Dem
        The terrain that the links were computed with.
    name : str, optional
        The report's title. The default is "Radio links".
    customers : GeoDataFrame or DataFrame, optional
        The customers from `qualify_with_links`. The report then counts them, and lists those with no link.
    params : LinkParameters, optional
        Needed only for links that were computed with `headline_only`, which do not record their inputs.
    step_m : float, optional
        The distance between profile samples that the links were computed with, in metres. The default is half
        the DEM's cell size.
    progress : callable, optional
        Called with the fraction of the work that is done, from 0 to 1. Raise an exception in it to cancel.

    Raises
    ------
    InputError
        If the links have no results.
    """
    require_matplotlib()
    from .layer_report import layer_report_html

    target = check_output(path, REPORT_SUFFIXES)
    page = layer_report_html(links, dem, name or "Radio links", customers, params, step_m, progress)
    progress(1.0)
    with whole_file(target) as draft:
        draft.write_text(page, "utf-8", "replace")
