"""The dock's planning commands, for the link that it shows."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from diffgeo import Clearance, InputError, MastHeights, Sweep, mast_heights, sweep
from diffgeo.present import (
    NO_MATPLOTLIB,
    HeightChoice,
    TextTable,
    has_matplotlib,
    heights_table,
    sweep_table,
    weather_table,
)
from diffgeo.progress import Progress

from ..message_bar import Buttons
from ..session import Session
from ..tasks import drawing
from .dialogs import PLOT_FORMATS, image_dpi, show_image, show_table
from .exporter import Exporter
from .heights_dialog import HeightsDialog
from .link_changes import LinkChanges
from .link_controller import LinkController
from .shown_link import ShownLink

# The content of a window: a table and, if Matplotlib is installed, a figure and its PNG.
Drawn = tuple[TextTable, Any, bytes]


def _drawn(table: TextTable, figure_of: Callable[[Any], Any], dpi: float, progress: Progress) -> Drawn:
    """Draw a figure for a table, if Matplotlib is installed.

    `figure_of` receives the `plots` module, which cannot be imported without Matplotlib.
    """
    with drawing(progress):
        if not has_matplotlib():
            return table, None, b""
        from diffgeo.present import plots

        figure = figure_of(plots)
        return table, figure, plots.png_bytes(figure, dpi)


def _save_figure(figure: Any, file: Path, progress: Progress) -> None:
    from diffgeo.present.plots import save_figure

    with drawing(progress):
        save_figure(figure, file)


class Planner:
    """The planning commands. Each one runs in the background, and then opens a window."""

    def __init__(
        self, session: Session, controller: LinkController, changes: LinkChanges, window: Any
    ) -> None:
        self._changes = changes
        self._session, self._controller, self._window = session, controller, window
        self._exporter = Exporter(session, window)

    def _start(self, title: str, work: Callable[[Progress], Any], then: Callable[[Any], None]) -> None:
        self._session.tasks.start(f"diffgeo: {title}", work, then, self._session.complain)

    def _height_search(self) -> tuple[ShownLink, Callable[[], MastHeights]]:
        (link, result), criteria = self._controller.shown_result(), self._session.settings
        pairs = (criteria.clearance_f1, None), (criteria.low_k_clearance_f1, 2 / 3)
        clearances = [Clearance(f1, k_factor) for f1, k_factor in pairs if f1 is not None]
        limits = {"max_loss_db": criteria.max_loss_db, "min_margin_db": criteria.min_margin_db}
        return link, lambda: mast_heights(
            result.profile, result.params, clearances, **limits, has_ignored_cell=result.has_ignored_cell
        )

    def offer_heights(self) -> None:
        (link, search), settings = self._height_search(), self._session.settings

        def apply(choice: HeightChoice) -> None:
            with self._session.reporting():
                if link != self._controller.link or settings.terrain != self._session.settings.terrain:
                    raise InputError(
                        "The link has changed since these heights were computed. "
                        "Press Minimum Antenna Heights again."
                    )
                self._change_heights(link, choice)

        def offer(heights: MastHeights) -> None:
            for earlier in self._window.findChildren(HeightsDialog):
                earlier.close()
            # Do not suggest raising a tower's antenna for one customer. The user can still choose that.
            first = "rx" if self._changes.is_of_customer(link) else settings.raised
            HeightsDialog(self._window, heights, first, apply).show()

        self._start("antenna heights", lambda _: search(), offer)

    def _change_heights(self, link: ShownLink, choice: HeightChoice) -> None:
        if link.layer_id:
            self._changes.apply(link, link.params.with_values(**choice.heights_m), "Minimum antenna heights")
        else:
            self._controller.preview_values(**choice.heights_m)

    def _saver(
        self, title: str, formats: dict[str, str], write: Callable[[Path, Progress], None]
    ) -> Callable[[], None]:
        def save() -> None:
            with self._session.reporting():
                self._exporter.save(title, formats, write)

        return save

    def _show(self, title: str, drawn: Drawn, buttons: Buttons) -> None:
        table, figure, png = drawn
        if figure is None:
            show_table(self._window, title, table, NO_MATPLOTLIB, buttons)
        else:
            save = self._saver("Save the Plot", PLOT_FORMATS, partial(_save_figure, figure))
            show_image(self._window, title, png, {"Save Plot…": save, **buttons})

    def trade_off(self) -> None:
        link, search = self._height_search()
        credit, dpi = self._session.dem().attribution, image_dpi(self._window)

        def work(progress: Progress) -> Drawn:
            heights = search()
            table = heights_table(heights)
            return _drawn(
                table, lambda plots: plots.heights_figure(heights, link.name, credit), dpi, progress
            )

        self._start("antenna heights", work, lambda drawn: self._show("Antenna Height Trade-off", drawn, {}))

    def fades(self) -> None:
        (link, result), dpi = self._controller.shown_result(), image_dpi(self._window)
        if (table := weather_table(result)) is None:
            raise InputError(
                "Rain and multipath fading were not computed for this link. "
                "Set a rain rate or an availability on the Budget tab."
            )

        def work(progress: Progress) -> Drawn:
            return _drawn(table, lambda plots: plots.fade_figure(result, link.name), dpi, progress)

        self._start("fades", work, lambda drawn: self._show("Fading and Availability", drawn, {}))

    def sweep(self, over: str) -> None:
        link, result = self._controller.shown_result()
        credit, dpi = self._session.dem().attribution, image_dpi(self._window)

        def work(progress: Progress) -> tuple[Sweep, Drawn]:
            swept = sweep(
                result.profile,
                result.params,
                over,
                progress=progress,
                has_ignored_cell=result.has_ignored_cell,
            )
            table = sweep_table(swept)
            return swept, _drawn(
                table, lambda plots: plots.sweep_figure(swept, link.name, credit), dpi, progress
            )

        def show(outcome: tuple[Sweep, Drawn]) -> None:
            swept, drawn = outcome
            save = self._saver("Save the Table", {".csv": "CSV"}, lambda file, _: swept.write(file))
            self._show("Sweep", drawn, {"Save Table…": save})

        self._start("sweep", work, show)
