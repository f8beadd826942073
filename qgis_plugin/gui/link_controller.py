"""Chooses the link to show, computes it, and shows it in the dock and on the map."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from diffgeo import Dem, DiffgeoError, LinkParameters, LinkResult, OutsideDemError, PathError, Site, analyze
from diffgeo.inputs import on_terrain
from diffgeo.present import field_of, profile_scene
from diffgeo.progress import Progress, part_of, quiet
from diffgeo.propagation import DEFAULT_METHOD, SLOW_METHODS, FieldPicture
from diffgeo.terrain import Routes, length_problem

from ..session import Session
from ..tasks import BackgroundTask
from ..terrain import Terrain
from .dem_finder import DemFinder
from .form import SettingsForm
from .map_marks import MapMarks
from .network_summary import network_summary
from .result_page import ResultPage
from .result_panel import ResultPanel
from .shown_link import ShownLink, stored_link

# A profile with more samples would freeze the window, so it is computed in the background.
_QUICK_SAMPLES = 50_000
_NO_DEM = (
    "diffgeo needs terrain.\n\nAdd an elevation raster to the project and choose it as the DEM. "
    "For a folder of tiles, press + next to 'DEM'. Or tick Copernicus GLO-30 on the Terrain tab."
)
_NO_LINK = (
    "Press Draw Link, then click the transmitter and the receiver on the map.\n\nOr select a link in its "
    "layer."
)


class LinkController(QObject):
    """Computes and shows one link at a time."""

    shown = pyqtSignal()
    # Emitted when a stored link leaves the dock with values that are not yet applied. The arguments are the
    # link, and whether a new link is being drawn.
    left_unapplied = pyqtSignal(object, bool)

    def __init__(self, session: Session, form: SettingsForm, panel: ResultPanel) -> None:
        super().__init__(panel)
        self._session, self._form, self._panel = session, form, panel
        self.marks = MapMarks(session.iface.mapCanvas())
        self.finder = DemFinder(session)
        self._left_out: list[str] = []
        self._opening: tuple[Terrain, BackgroundTask] | None = None
        self.link: ShownLink | None = None
        self.result: LinkResult | None = None
        # False while a quick result is shown until a slow one is ready.
        self.is_final = False
        self.prompt = ""
        self._feature: tuple[str, int] | None = None
        self._task: BackgroundTask | None = None
        self._is_live, self._link_layer = False, session.settings.link_layer
        self._show_again: Callable[[], None] | None = None
        # Reload later, because a layer cannot be read safely while it signals a change.
        self._reload_timer = QTimer(self, singleShot=True, interval=0, timeout=self._reload)
        form.parameter_edited.connect(self._parameter_edited)
        panel.tiles_button.clicked.connect(self._add_left_out)
        panel.plot.hovered.connect(self._mark)

    def show_ends(self, tx: Site, rx: Site, params: LinkParameters, is_live: bool = False) -> None:
        """Show a link that is not in a layer. With `is_live`, no slow computation is started."""
        self._leave()
        self._feature, self._is_live = None, is_live
        self.link = ShownLink(tx, rx, params)
        self.refresh()

    def show_feature(self, layer: Any, fid: int) -> None:
        self._leave()
        self._feature, self._is_live, self.link = (layer.id(), fid), False, None
        self._reload()

    def _leave(self, is_drawing: bool = False) -> None:
        link, self._feature, self.link = self.link, None, None
        if link and link.has_unapplied_values:
            self.left_unapplied.emit(link, is_drawing)

    def show_nothing(self, is_drawing: bool = False) -> None:
        self._leave(is_drawing)
        self.refresh()

    def shown_result(self) -> tuple[ShownLink, LinkResult]:
        if self.link is None or self.result is None or not self.is_final:
            raise PathError("No link is shown in the dock. Draw a link, or select one.")
        return self.link, self.result

    def results_changed(self) -> None:
        """Update the notes about results that are out of date, without computing the link again."""
        if self._show_again:
            self._show_again()

    def layer_edited(self, layer_id: str) -> None:
        if self._feature and self._feature[0] == layer_id:
            self._reload_timer.start()

    def _reload(self) -> None:
        if self._feature is None:
            return
        layer, before = self._session.project.mapLayer(self._feature[0]), self.link
        try:
            now = (
                None if layer is None else stored_link(layer, self._feature[1], self._session.settings.params)
            )
        except DiffgeoError as error:
            self.link = None
            self._form.fill(self._session.settings.params)
            self._show_message(str(error))
            return
        if now is None and before is not None and layer is not None and not layer.isModified():
            # A new feature gets another id when it is saved.
            now = self._find_again(layer, before)
        if now and before and before.has_unapplied_values and now.stored == before.stored:
            now = replace(now, params=before.params)
        self.link = now
        self.refresh()

    def _find_again(self, layer: Any, before: ShownLink) -> ShownLink | None:
        for fid in sorted(layer.allFeatureIds(), reverse=True)[:20] if before.fid < 0 else ():
            try:
                found = stored_link(layer, fid, self._session.settings.params)
            except DiffgeoError:
                continue
            if found and (found.tx, found.rx) == (before.tx, before.rx):
                self._feature = layer.id(), fid
                return found
        return None

    @property
    def shows_stored_link(self) -> bool:
        return self.link is not None and bool(self.link.layer_id)

    def _parameter_edited(self, name: str, value: Any) -> None:
        """Preview an edited value on the stored link that is shown, or otherwise make it a default."""
        if self.link:
            params = self.link.params
            if name == "beamwidth_deg" and value and params.pattern:
                # The pattern would take precedence over the beamwidth, and the dock has no box to clear it.
                params = params.with_values(pattern=None, tx_gain_dbi=params.tx_gain_dbi)
            self.link = replace(self.link, params=params.with_values(**{name: value}))
        before = self._session.settings
        if not self.shows_stored_link:
            set_inputs = " ".join(sorted({*before.set_inputs.split(), name}))
            self._session.update(params=before.params.with_values(**{name: value}), set_inputs=set_inputs)
        if self._session.settings == before:
            self.refresh()

    def preview_values(self, **values: Any) -> None:
        """Change values of the link that is shown, without changing its layer or the defaults."""
        if self.link:
            self.link = replace(self.link, params=self.link.params.with_values(**values))
            self.refresh()

    def refresh(self) -> None:
        """Compute the link with the current settings."""
        session = self._session
        if self._link_layer != session.settings.link_layer:
            self._link_layer = session.settings.link_layer
            # Otherwise Compute Layer would still apply to the layer of the link that is shown.
            if self.link and self._link_layer and self.link.layer_id not in ("", self._link_layer):
                self._leave()
        if self.link and self.link.layer_id and session.project.mapLayer(self.link.layer_id) is None:
            self._feature = self.link = None
        link = self.link
        self._form.fill(link.params if link else session.settings.params)
        session.tasks.drop(self._task)
        if not session.has_terrain:
            self._show_message(_NO_DEM, offer_sample=True)
            return
        try:
            terrain = session.terrain()
            if terrain.is_slow_to_open and not session.has_open(terrain):
                self._open_in_background(terrain)
                return
            dem = session.dem()
            if link is None and self._form.shows_network and not self.prompt:
                self._show_summary()
            elif link is None:
                self._show_message(self.prompt or _NO_LINK)
            else:
                self._compute(dem, link)
        except DiffgeoError as error:
            self._show_error(error)

    def _open_in_background(self, terrain: Terrain) -> None:
        session = self._session
        self._show_message("Opening the terrain…")
        if self._opening and self._opening[0] == terrain and self._opening[1] in session.tasks.running:
            return

        def opened(dem: Dem) -> None:
            session.keep_open(terrain, dem)
            self.refresh()

        session.tasks.drop(self._opening[1] if self._opening else None)
        task = session.tasks.start("diffgeo: terrain", lambda _: terrain.open(), opened, self._show_error)
        self._opening = terrain, task

    def _show_error(self, error: DiffgeoError) -> None:
        """Show an error. If the path needs a tile that is in the project, offer to add it."""
        link, layers = self.link, []
        if link and isinstance(error, OutsideDemError):
            layers = self.finder.tiles_left_out(self._session.dem(), link.tx, link.rx)
        self._left_out = [each.id() for each in layers]
        if layers:
            names = " and ".join(f"'{each.name()}'" for each in layers)
            text = f"The path crosses {names}, which the project has but the terrain does not include."
            self._show_message(text, offer_tiles=True)
        else:
            self._show_message(str(error))

    def _add_left_out(self) -> None:
        self._session.update(dem_tiles=" ".join([*self._session.settings.dem_tiles.split(), *self._left_out]))
        self._session.say("The terrain was extended. To recompute the links that failed, press Refresh.")

    def _compute(self, dem: Dem, link: ShownLink) -> None:
        routes, step_m = Routes.of(link.tx, link.rx), self._session.step_m
        if problem := length_problem(routes.distance_m[0]):
            raise dem.explained(problem, routes)
        params = link.params

        def analyzed(given: LinkParameters, progress: Progress = quiet) -> LinkResult:
            profile = dem.profile(link.tx, link.rx, step_m)
            placed, warnings = on_terrain(dem, link.tx, link.rx, given, link.spare_heights_m)
            result = analyze(profile, placed, progress=progress, has_ignored_cell=link.has_ignored_cell)
            return replace(result, warnings=[*warnings, *result.warnings])

        def work(progress: Progress) -> tuple[LinkResult, FieldPicture | None]:
            result = analyzed(params, part_of(progress, 0, 0.7))
            if params.method not in SLOW_METHODS:
                return result, None
            return result, field_of(result, profile_scene(result), part_of(progress, 0.7, 1))

        if dem.must_fetch(routes):
            # Moving the cursor across the map must not start large downloads.
            self._show_message(
                "Click to download the terrain here." if self._is_live else "Downloading Copernicus terrain…"
            )
        elif dem.step_counts(routes, step_m)[0] > _QUICK_SAMPLES:
            self._show_message("Click to compute this path." if self._is_live else "Computing the path…")
        elif params.is_slow:
            method = DEFAULT_METHOD if params.method in SLOW_METHODS else params.method
            quick = analyzed(replace(params, method=method, dem_error_m=0))
            awaited = "The ranges for the DEM error" if method == params.method else params.method
            when = "after you click" if self._is_live else "in a moment"
            self._show_result(dem, quick, pending=f"{awaited} will be computed {when}.")
        else:
            self._show_result(dem, *work(quiet))
            return
        if not self._is_live:
            self._task = self._session.tasks.start(
                "diffgeo: link",
                work,
                lambda outcome: self._show_result(dem, *outcome),
                self._show_error,
            )

    def _show_message(self, text: str, **offers: bool) -> None:
        self.result, self.is_final, self._show_again = None, False, None
        self._panel.show_message(text, **offers)
        self.draw_path()
        self.shown.emit()

    def _show_summary(self) -> None:
        self.result, self.is_final, self._show_again = None, False, self._show_summary
        self._panel.show_html(network_summary(self._session))
        self.draw_path()
        self.shown.emit()

    def _show_result(
        self, dem: Dem, result: LinkResult, field: FieldPicture | None = None, pending: str = ""
    ) -> None:
        link = self.link
        if link is None:
            return
        status = pending or (
            "Preview only. Press Apply to keep these values." if link.has_unapplied_values else ""
        )
        notes = [*link.notes, *self._staleness(link, None if status else result)]
        self.result, self.is_final = result, not pending
        self._show_again = partial(self._show_result, dem, result, field, pending)
        self._panel.show_result(
            ResultPage(result, link.name, notes, dem.attribution, status, link.inputs | dem.inputs), field
        )
        self.draw_path()
        self.shown.emit()

    def _staleness(self, link: ShownLink, result: LinkResult | None) -> list[str]:
        """Return a warning if the link's layer is out of date, or if it stores a different result."""
        results, layer = self._session.results, self._session.project.mapLayer(link.layer_id)
        difference, record = link.difference(result) if result else "", results.records.get(link.layer_id)
        if difference:
            results.note_wrong(link.layer_id)
        if link.layer_id not in results.out_of_date and not difference:
            return []
        if link.layer_id not in results.out_of_date and record and record.job:
            return [f"'{layer.name()}' was not computed with the dock's terrain and settings. {difference}"]
        return [f"'{layer.name()}' is out of date. Press Refresh. {difference}".strip()]

    def draw_path(self) -> None:
        ends = (self.link.tx, self.link.rx) if self.link and self._panel.isVisible() else None
        self.marks.show_path(ends, self.result)

    def _mark(self, distance_m: float | None) -> None:
        if self.link is None or distance_m is None:
            self.marks.mark(None)
        else:
            self.marks.mark(Routes.of(self.link.tx, self.link.rx).site_at(0, distance_m))
