"""The plots of the library. Matplotlib loads only when one is drawn."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

from ..argument_types import explains_wrong_types
from ..errors import InputError
from ..files.atomic import PathLike, check_output
from ..progress import Progress, quiet
from .exports import PLOT_SUFFIXES, as_list
from .matplotlib_check import require_matplotlib

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ..links.single import LinkResult
    from ..maps.loss_map import LossMap
    from ..planning.comparison import Comparison
    from ..planning.heights import MastHeights
    from ..planning.parameter_sweep import Sweep
    from ..planning.siting.mesh_job import Mesh
    from ..planning.siting.placement import Placement
    from .plots.canvas import Panels


class Plotter:
    """Draws a result as a whole figure or as one panel, and saves it if there is a path."""

    def __init__(
        self, path: PathLike | None, ax: Axes | None, panel: str | None, name: str, credit: str
    ) -> None:
        require_matplotlib()
        from . import plots

        if path is not None:
            check_output(path, PLOT_SUFFIXES)
        self._plots, self._path, self._ax, self._panel = plots, path, ax, panel
        self._name, self._credit = name, credit

    def links(
        self, results: Sequence[LinkResult], methods: str | Iterable[str] | None, progress: Progress
    ) -> Figure:
        plots, name, credit, first = self._plots, self._name, self._credit, results[0]
        shown = _chosen(methods, first.losses_db)
        if len(results) > 1:
            panels = plots.frequency_panels(results, shown)
            return self._draw(
                lambda: plots.frequencies_figure(results, name, credit, shown), panels, progress
            )
        panels = plots.link_panels(first, progress, shown)
        return self._draw(lambda: plots.link_figure(first, name, credit, progress, shown), panels, progress)

    def sweep(self, swept: Sweep, methods: str | Iterable[str] | None) -> Figure:
        plots, shown = self._plots, _chosen(methods, swept.results[0].losses_db)
        panels = plots.sweep_panels(swept, shown)
        return self._draw(lambda: plots.sweep_figure(swept, self._name, self._credit, shown), panels)

    def heights(self, heights: MastHeights) -> Figure:
        panels = self._plots.heights_panels(heights)
        return self._draw(lambda: self._plots.heights_figure(heights, self._name, self._credit), panels)

    def comparison(self, found: Comparison, methods: str | Iterable[str] | None) -> Figure:
        plots, shown = self._plots, _chosen(methods, found.scores)
        panels = plots.comparison_panels(found, shown)
        return self._draw(lambda: plots.comparison_figure(found, self._name, self._credit, shown), panels)

    def map(self, loss_map: LossMap, band: str) -> Figure:
        panels = self._plots.map_panels(loss_map, band)
        return self._draw(lambda: self._plots.map_figure(loss_map, band), panels)

    def placement(self, found: Placement) -> Figure:
        return self._draw(lambda: self._plots.placement_figure(found), self._plots.placement_panels(found))

    def mesh(self, found: Mesh) -> Figure:
        return self._draw(lambda: self._plots.mesh_figure(found), self._plots.mesh_panels(found))

    def _draw(self, whole: Callable[[], Figure], panels: Panels, progress: Progress = quiet) -> Figure:
        if self._ax is None and self._panel is None:
            figure = whole()
        else:
            panel = next(iter(panels)) if self._panel is None else self._panel
            if panel not in panels:
                raise InputError(f"This plot has no panel '{panel}'. Choose one of {', '.join(panels)}.")
            figure = self._plots.panel_figure(panels[panel], self._ax, self._name, self._credit)
        progress(1.0)
        if self._path is not None:
            self._plots.save_figure(figure, self._path)
        return figure


def _chosen(methods: str | Iterable[str] | None, computed: Iterable[str]) -> list[str] | None:
    """Return the methods that the user chose, after checking that the result has them."""
    if methods is None:
        return None
    chosen, known = [methods] if isinstance(methods, str) else list(dict.fromkeys(methods)), list(computed)
    missing = [each for each in chosen if each not in known]
    if missing or not chosen:
        problem = f"This result has no method {missing[0]!r}." if missing else "The list of methods is empty."
        raise InputError(
            f"{problem} Choose from {', '.join(known)}. "
            "Other methods are computed only when they are the link's `method`."
        )
    return chosen


@explains_wrong_types
def plot(
    result: LinkResult | Sequence[LinkResult],
    path: PathLike | None = None,
    *,
    ax: Axes | None = None,
    panel: str | None = None,
    methods: str | Iterable[str] | None = None,
    name: str = "",
    credit: str = "",
    progress: Progress = quiet,
) -> Figure:
    """Plot one link, or one path at several frequencies.

    By default the figure has several panels, a heading and the warnings. With `ax` or `panel` it has one
    panel and no heading or warnings, for use in print.

    Parameters
    ----------
    result : LinkResult or list of LinkResult
        A result of `analyze`, or the results for one path at several frequencies.
    path : str or Path, optional
        Also save the figure in this `.png`, `.svg` or `.pdf` file.
    ax : matplotlib.axes.Axes, optional
        Draw one panel on these axes, and not on a new figure.
    panel : str, optional
        The panel to draw. One link has `profile` (the default with `ax`), `obstacle` (a close-up), `loss`
        (a bar for each method) and `fades`. Several frequencies have `loss` (the default with `ax`),
        `radius` and `profile`.
    methods : str or list of str, optional
        The methods whose losses, radii and arcs are drawn. By default, all that the result has.
    name : str, optional
        The link's name, for the title.
    credit : str, optional
        The source of the terrain data, such as `dem.attribution`. It is printed in small type.
    progress : callable, optional
        Called with the fraction of the work that is done, from 0 to 1. It may raise an error to cancel.

    Returns
    -------
    matplotlib.figure.Figure
        The new figure, or the figure of `ax`. A notebook shows it. To open a window from a script, give
        axes from `matplotlib.pyplot`.

    Raises
    ------
    InputError
        If the result does not have a method or the panel.
    FileError
        If the file cannot be written.
    """
    return Plotter(path, ax, panel, name, credit).links(as_list(result), methods, progress)
