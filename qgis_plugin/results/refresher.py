"""Runs jobs in the background, to create new layers and to refresh layers that are out of date."""

from collections.abc import Collection, Mapping
from typing import Any

from qgis.core import QgsRasterLayer
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from diffgeo import CancelledError, DiffgeoError, LinkParameters

from ..layers.link_layer import LinkLayer
from ..layers.recompute import recompute_all
from ..layers.site_matching import apply_site_updates
from ..layers.slices import in_slices
from ..session import Session
from ..tasks import BackgroundTask
from .job_task import Done, JobTask, Targets
from .layer_update import TITLE
from .network_jobs import network_job, network_targets
from .record import NETWORK, Record, RecordedJob

_POLL_MS = 50


class Refresher(QObject):
    """Runs jobs. `refresh` recomputes every result that is out of date, one job after another."""

    # Emitted when a refresh starts or stops.
    changed = pyqtSignal()
    # Emitted with the layers of a refreshed job, by output, and their record.
    refreshed = pyqtSignal(object, object)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._results = session, session.results
        self._tasks: dict[str, BackgroundTask] = {}
        # The layers whose jobs this refresh has started, and those that it has compared with their sites.
        self._tried: set[str] = set()
        self._followed: set[str] = set()
        self._only: Record | None = None
        self._warnings: list[str] = []
        self._timer = QTimer(self, interval=_POLL_MS, timeout=self._start_next_job)

    @property
    def is_refreshing(self) -> bool:
        return bool(self._timer.isActive())

    def stop(self) -> None:
        self._timer.stop()
        self.changed.emit()

    def start(
        self, job: RecordedJob, targets: Targets, done: Done, key: str, files: Mapping[str, str] | None = None
    ) -> None:
        """Run a job, and cancel a running job with the same `key`. `done` gets the layers by output.

        `files` has the path of each further output that is not a layer, such as a plot.
        """
        session = self._session
        run = JobTask(session, job, targets, done, files or {})

        def failed(error: DiffgeoError) -> None:
            if isinstance(error, CancelledError):
                self.stop()
            session.complain(error)

        session.tasks.drop(self._tasks.get(key))
        self._tasks[key] = session.tasks.start(
            f"diffgeo: {job.algorithm}",
            run.work,
            lambda outcome: in_slices(session, "diffgeo: writing results", run.write(*outcome)),
            failed,
        )

    def run_network(
        self,
        algorithm: str,
        done: Done,
        outputs: Collection[str] | None = None,
        files: Mapping[str, str] | None = None,
    ) -> None:
        """Run a job of the Network tab, for these outputs or for all. Its existing layers are reused."""
        job = network_job(self._session, algorithm)
        targets = network_targets(self._session, job)
        # A backhaul that was switched on since the last run gets its layer, although it has none yet.
        wanted = {*(outputs or targets), *["LINKS"] * bool(job.parameters.get("BACKHAUL"))}
        self.start(
            job,
            {name: each for name, each in targets.items() if name in wanted},
            done,
            f"network {algorithm}",
            files,
        )

    def refresh(self, only: Record | None = None) -> None:
        """Recompute all results that are out of date, or `only` the outputs of that record's run."""
        self._tried, self._followed, self._warnings = set(), set(), []
        self._only = only
        self._results.look_at_files()
        self._results.check_soon()
        self._timer.start()
        self.changed.emit()

    def _is_wanted(self, record: Record) -> bool:
        return self._only is None or record.run_id == self._only.run_id

    def _start_next_job(self) -> None:
        session, results = self._session, self._results
        if session.tasks.running or results.is_checking:
            return
        due = [
            key
            for key in results.out_of_date
            if key not in self._tried and self._is_wanted(results.records[key])
        ]
        if not due:
            self.stop()
            self._report()
            return
        # Refresh links first, because a job may read them.
        layer_id = min(due, key=lambda key: results.records[key].job is not None)
        record, layer = results.records[layer_id], session.project.mapLayer(layer_id)
        targets = (results.layers_of(record.run_id) if record.job else {}) | {record.output: layer}
        missed = results.missed(layer_id) if layer_id not in self._followed else ()
        self._followed.add(layer_id)
        self._tried |= set() if missed else {each.id() for each in targets.values()}
        try:
            if missed:
                apply_site_updates(session, LinkLayer(layer), missed, TITLE)
            elif record.job is None:
                recompute_all(session, LinkLayer(layer), LinkParameters(None))
            elif record.job.follows == NETWORK:
                self.run_network(record.job.algorithm, self._refreshed, outputs=targets)
            else:
                self.start(record.job, targets, self._refreshed, record.run_id)
        except DiffgeoError as error:
            session.complain(f"'{layer.name()}' cannot be refreshed. {error}")

    def _refreshed(self, layers: dict[str, Any], record: Record) -> None:
        self._tried |= {each.id() for each in layers.values()}
        self.refreshed.emit(layers, record)
        self._warnings += record.warnings

    def _sources_of(self, layers: list[Any]) -> list[Any]:
        jobs = (record.job for each in layers if (record := self._results.records.get(each.id())))
        ids = (source.layer_id for job in jobs if job for source in job.sources.values())
        return [layer for layer in map(self._session.project.mapLayer, ids) if layer is not None]

    def _report(self) -> None:
        layers = list(filter(None, map(self._session.project.mapLayer, sorted(self._tried | self._followed))))
        refreshed = [each for each in layers if each.id() not in self._results.out_of_date]
        if not layers:
            self._session.say(
                "The results of this layer are up to date." if self._only else "Every result is up to date."
            )
        elif refreshed:
            warned = " The Network tab has warnings." if self._warnings else ""
            unsaved = unsaved_note([*self._sources_of(refreshed), *refreshed])
            text = f"Refreshed: {listed_layers(refreshed)}.{unsaved}{warned}"
            self._session.say(text, replaces=len(refreshed) == len(layers))


def listed_layers(layers: list[Any]) -> str:
    return ", ".join(f"'{each.name()}'" for each in layers)


def unsaved_note(layers: list[Any]) -> str:
    """Return a sentence to append to a message if any of these layers has unsaved results."""
    unsaved = [
        each for each in dict.fromkeys(layers) if not isinstance(each, QgsRasterLayer) and each.isModified()
    ]
    return f" To keep the results, save the edits of {listed_layers(unsaved)}." if unsaved else ""
