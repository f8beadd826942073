"""Decides which link is on show, works it out, and puts it in the dock and on the map."""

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

# A profile with more would hold up the window.
_QUICK_SAMPLES = 50_000
_NO_DEM = (
    "diffgeo needs terrain.\n\nAdd a raster of elevations to the project and choose it as the DEM, "
    "press + beside it for a folder of tiles, or tick Copernicus GLO-30 on the Terrain tab."
)
_NO_LINK = (
    "Press Draw Link, then click the transmitter and the receiver on the map.\n\nOr select a link in its "
    "layer."
)


class LinkController(QObject):
    """One link at a time."""

    shown = pyqtSignal()
    # With a stored link that is put away while it has values on trial, and whether a new link is being drawn.
    trial_left = pyqtSignal(object, bool)

    def __init__(self, session: Session, form: SettingsForm, panel: ResultPanel) -> None:
        super().__init__(panel)
        self._session, self._form, self._panel = session, form, panel
        self.marks = MapMarks(session.iface.mapCanvas())
        self.finder = DemFinder(session)
        self._left_out: list[str] = []
        self._opening: tuple[Terrain, BackgroundTask] | None = None
        self.link: ShownLink | None = None
        self.result: LinkResult | None = None
        # Not while a quick result stands in for a slow one.
        self.is_final = False
        self.prompt = ""
        self._feature: tuple[str, int] | None = None
        self._task: BackgroundTask | None = None
        self._is_live, self._link_layer = False, session.settings.link_layer
        self._show_again: Callable[[], None] | None = None
        # Later, since a layer is in no state to be read while it signals a change.
        self._reload_timer = QTimer(self, singleShot=True, interval=0, timeout=self._reload)
        form.parameter_edited.connect(self._parameter_edited)
        panel.tiles_button.clicked.connect(self._add_left_out)
        panel.plot.hovered.connect(self._mark)

    def show_ends(self, tx: Site, rx: Site, params: LinkParameters, is_live: bool = False) -> None:
        """A link that is in no layer. While it `is_live`, nothing slow is started for it."""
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
        if link and link.is_trial:
            self.trial_left.emit(link, is_drawing)

    def show_nothing(self, is_drawing: bool = False) -> None:
        self._leave(is_drawing)
        self.refresh()

    def on_show(self) -> tuple[ShownLink, LinkResult]:
        if self.link is None or self.result is None or not self.is_final:
            raise PathError("No link is on show: draw one, or select one.")
        return self.link, self.result

    def results_changed(self) -> None:
        """Show anew what says whether results are out of date. The link need not be computed again."""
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
            # Saving gives a new feature another id.
            now = self._find_again(layer, before)
        if now and before and before.is_trial and now.stored == before.stored:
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
        """With a stored link on show it is only tried on that link, and otherwise it is a default."""
        if self.link:
            params = self.link.params
            if name == "beamwidth_deg" and value and params.pattern:
                # The dock has no box for the pattern, which would otherwise come first.
                params = params.with_values(pattern=None, tx_gain_dbi=params.tx_gain_dbi)
            self.link = replace(self.link, params=params.with_values(**{name: value}))
        before = self._session.settings
        if not self.shows_stored_link:
            set_inputs = " ".join(sorted({*before.set_inputs.split(), name}))
            self._session.update(params=before.params.with_values(**{name: value}), set_inputs=set_inputs)
        if self._session.settings == before:
            self.refresh()

    def try_values(self, **values: Any) -> None:
        """On the link on show, and on nothing else."""
        if self.link:
            self.link = replace(self.link, params=self.link.params.with_values(**values))
            self.refresh()

    def refresh(self) -> None:
        """Work out the link with the present settings."""
        session = self._session
        if self._link_layer != session.settings.link_layer:
            self._link_layer = session.settings.link_layer
            # Or Compute Layer would go on meaning the layer of the link on show.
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
        """A tile that the path lacks may be in the project already."""
        link, layers = self.link, []
        if link and isinstance(error, OutsideDemError):
            layers = self.finder.tiles_left_out(self._session.dem(), link.tx, link.rx)
        self._left_out = [each.id() for each in layers]
        if layers:
            names = " and ".join(f"'{each.name()}'" for each in layers)
            text = f"The path runs onto {names}, which the project has but the terrain does not."
            self._show_message(text, offer_tiles=True)
        else:
            self._show_message(str(error))

    def _add_left_out(self) -> None:
        self._session.update(dem_tiles=" ".join([*self._session.settings.dem_tiles.split(), *self._left_out]))
        self._session.say("The terrain has grown: press Refresh for the links that failed without it.")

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
            # A stray sweep of the cursor must not download a continent.
            self._show_message(
                "Click to download the terrain here." if self._is_live else "Fetching Copernicus terrain…"
            )
        elif dem.step_counts(routes, step_m)[0] > _QUICK_SAMPLES:
            self._show_message("Click to work out this path." if self._is_live else "Working out the path…")
        elif params.is_slow:
            method = DEFAULT_METHOD if params.method in SLOW_METHODS else params.method
            quick = analyzed(replace(params, method=method, dem_error_m=0))
            awaited = "The ranges follow" if method == params.method else f"{params.method} follows"
            self._show_result(
                dem, quick, pending=f"{awaited} {'after the click' if self._is_live else 'in a moment'}."
            )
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
        status = pending or ("A trial: press Apply to keep it." if link.is_trial else "")
        notes = [*link.notes, *self._staleness(link, None if status else result)]
        self.result, self.is_final = result, not pending
        self._show_again = partial(self._show_result, dem, result, field, pending)
        self._panel.show_result(
            ResultPage(result, link.name, notes, dem.attribution, status, link.inputs | dem.inputs), field
        )
        self.draw_path()
        self.shown.emit()

    def _staleness(self, link: ShownLink, result: LinkResult | None) -> list[str]:
        """A warning if the link's layer is out of date, or does not hold this result."""
        results, layer = self._session.results, self._session.project.mapLayer(link.layer_id)
        difference, record = link.difference(result) if result else "", results.records.get(link.layer_id)
        if difference:
            results.note_wrong(link.layer_id)
        if link.layer_id not in results.out_of_date and not difference:
            return []
        if link.layer_id not in results.out_of_date and record and record.job:
            return [f"'{layer.name()}' was not made with the dock's terrain and settings. {difference}"]
        return [f"'{layer.name()}' is out of date: press Refresh. {difference}".strip()]

    def draw_path(self) -> None:
        ends = (self.link.tx, self.link.rx) if self.link and self._panel.isVisible() else None
        self.marks.show_path(ends, self.result)

    def _mark(self, distance_m: float | None) -> None:
        if self.link is None or distance_m is None:
            self.marks.mark(None)
        else:
            self.marks.mark(Routes.of(self.link.tx, self.link.rx).site_at(0, distance_m))
