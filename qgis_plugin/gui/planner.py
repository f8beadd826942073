"""The dock's planning commands, for the link on show."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from diffgeo import Clearance, MastHeights, Sweep, mast_heights, sweep
from diffgeo.planning import MAST_NAMES
from diffgeo.present import (
    NO_MATPLOTLIB,
    TextTable,
    has_matplotlib,
    heights_headline,
    heights_table,
    sweep_table,
)

from ..layers.link_layer import LinkLayer
from ..session import Session
from .dialogs import PLOT_FORMATS, Buttons, ask_file, show_figure, show_table
from .link_controller import LinkController
from .shown_link import ShownLink


class Planner:
    """Each command works in the background, and then acts on the link or opens a window."""

    def __init__(self, session: Session, controller: LinkController, window: Any) -> None:
        self._session, self._controller, self._window = session, controller, window

    def _with_heights(self, then: Callable[[ShownLink, MastHeights], None]) -> None:
        (link, result), aims = self._controller.on_show(), self._session.settings
        pairs = (aims.clearance_f1, None), (aims.low_k_clearance_f1, 2 / 3)
        clearances = [Clearance(f1, k_factor) for f1, k_factor in pairs if f1 is not None]
        limits = {"max_loss_db": aims.max_loss_db, "min_margin_db": aims.min_margin_db}
        self._session.tasks.start(
            "diffgeo: masts",
            lambda _: mast_heights(result.profile, link.params, clearances, **limits),
            partial(then, link),
            self._session.complain,
        )

    def apply_masts(self) -> None:
        self._with_heights(self._apply)

    def _apply(self, link: ShownLink, heights: MastHeights) -> None:
        session, raised = self._session, self._session.settings.raised
        if link != self._controller.link:
            session.complain("The link changed while its masts were sought: press Least Masts again.")
            return
        params = heights.applied(raised)
        if link.layer_id:
            LinkLayer(session.project.mapLayer(link.layer_id)).set_parameters(link.fid, params, "Least masts")
        else:
            self._controller.try_values(tx_height_m=params.tx_height_m, rx_height_m=params.rx_height_m)
        applied = f"Changed {MAST_NAMES[raised]}."
        session.say(" ".join([applied, heights_headline(heights), *heights.warnings]), replaces=True)

    def _saver(
        self, title: str, formats: dict[str, str], write: Callable[[Path], None]
    ) -> Callable[[], None]:
        def save() -> None:
            with self._session.reporting():
                if file := ask_file(self._window, title, formats):
                    write(file)
                    self._session.say(f"Wrote {file}.")

        return save

    def _show(self, title: str, draw: Callable[[Any], Any], table: TextTable, buttons: Buttons) -> None:
        """The figure that `draw` makes with the plots; without Matplotlib, the table."""
        if not has_matplotlib():
            show_table(self._window, title, table, NO_MATPLOTLIB, buttons)
            return
        from diffgeo.present import plots

        figure = draw(plots)
        save = self._saver("Save the Plot", PLOT_FORMATS, partial(plots.save_figure, figure))
        show_figure(self._window, title, figure, {"Save Plot…": save, **buttons})

    def trade_off(self) -> None:
        credit = self._session.dem().attribution

        def show(link: ShownLink, heights: MastHeights) -> None:
            table = heights_table(heights)
            self._show(
                "Least Masts", lambda plots: plots.heights_figure(heights, link.name, credit), table, {}
            )

        self._with_heights(show)

    def sweep(self, over: str) -> None:
        (link, result), credit = self._controller.on_show(), self._session.dem().attribution

        def show(swept: Sweep) -> None:
            save = {"Save Table…": self._saver("Save the Table", {".csv": "CSV"}, swept.write)}
            self._show(
                "Sweep", lambda plots: plots.sweep_figure(swept, link.name, credit), sweep_table(swept), save
            )

        self._session.tasks.start(
            "diffgeo: sweep",
            lambda progress: sweep(result.profile, link.params, over, progress=progress),
            show,
            self._session.complain,
        )
