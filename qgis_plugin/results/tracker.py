"""Keeps the project's records, and checks them whenever one of their inputs may have changed."""

import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsApplication, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal, pyqtSlot

from diffgeo import DiffgeoError
from diffgeo.files import is_same_file

from ..compat import LINE_GEOMETRY
from ..layers.features import Features
from ..layers.layer_files import stored_at
from ..layers.link_ends import Update
from ..layers.link_layer import LinkLayer
from ..session import Session
from ..signals import Connections
from ..terrain import Terrain
from . import fingerprints
from .check import Check, Memory, Status, with_links
from .fingerprints import Stamp, stamp_of
from .record import SITE_SOURCES, Record, job_columns, load_records, save_records

# Long enough that all the slices of one long edit cause only one check.
_DELAY_MS = 60
_POLL_MS = 2000
# A file that is loaded later than this may no longer be what the algorithm wrote.
_EXPECTED_S = 60
# A layer property with the layer's id. A duplicate inherits it, which identifies the original.
_RESULT_OF = "diffgeo/result"
_LAYER_SIGNALS = ("dataChanged", "dataSourceChanged", "crsChanged", "nameChanged")
_VECTOR_SIGNALS = (
    "afterCommitChanges",
    "afterRollBack",
    "subsetStringChanged",
    "updatedFields",
    "customPropertyChanged",
)


class _Computed(NamedTuple):
    """Links that were computed in place in their layer."""

    layer_id: str
    read: Callable[[], Features]
    terrain: Terrain
    is_edit: bool = False


class _Findings(NamedTuple):
    """The records before a check, the check's findings for each layer, and each terrain's fingerprint."""

    before: dict[str, Record]
    by_layer: dict[str, tuple[Record, Status]]
    terrains: dict[Terrain, str]


def _is_output(layer: Any, target: str) -> bool:
    """Return whether a layer is the Processing output `target`, which is a layer id or a file."""
    file, _, name = target.partition("|layername=")
    storage = stored_at(layer)
    return layer.id() == target or bool(
        storage and is_same_file(storage[0], Path(file)) and name in ("", storage[1])
    )


class Tracker(QObject):
    """Tracks which results are out of date. `records` and `statuses` are keyed by layer id."""

    changed = pyqtSignal()
    # Emitted from any thread, with the destination of a Processing output and its record.
    output_written = pyqtSignal(str, object)
    # Emitted with the layer of a Processing output, when it has been added to the project.
    output_added = pyqtSignal(object)
    _finished = pyqtSignal(object)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._project, self._connections = session, session.project, Connections()
        self._of_layers: dict[str, Connections] = {}
        # Not a QGIS task, because that would flash in the status bar at every edit.
        self._thread = ThreadPoolExecutor(1, "diffgeo check")
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS, timeout=self._check)
        self._poll = QTimer(self, interval=_POLL_MS, timeout=self.look_at_files)
        self._running: Future[Any] | None = None
        self._finished.connect(self._take)
        self.output_written.connect(self._expect)
        project = session.project
        for signal, slot in (
            (session.changed, self._timer.start),
            # A folder can have too many tiles to poll, so check when the user returns to QGIS.
            (QgsApplication.instance().applicationStateChanged, lambda _: self._timer.start()),
            (project.layersAdded, self._watch),
            (project.layersWillBeRemoved["QStringList"], self._release),
            (project.readProject, lambda _: self._reset()),
            (project.cleared, self._reset),
            (project.writeProject, lambda _: save_records(project, self.records)),
        ):
            self._connections.add(signal, slot)
        self._reset()
        self._watch(list(project.mapLayers().values()))
        self._poll.start()

    def close(self) -> None:
        save_records(self._project, self.records)
        self._connections.clear()
        self._release(list(self._of_layers))
        self._timer.stop()
        self._poll.stop()
        self._running = None
        self._thread.shutdown()

    def _reset(self) -> None:
        self.records = load_records(self._project)
        self.statuses: dict[str, Status] = {}
        self._expected: dict[str, tuple[Record, float]] = {}
        self._computed: list[_Computed] = []
        self._memory: Memory = {}
        # Layers that were not edited after their check, although a new file date has emptied the memory.
        self._unedited: set[str] = set()
        self._terrains: dict[Terrain, str] = {}
        self._stamps: dict[Path, Stamp] = {}
        self._running = None
        self._timer.start()
        self.changed.emit()

    @property
    def is_checking(self) -> bool:
        return self._timer.isActive() or self._running is not None

    @property
    def out_of_date(self) -> list[str]:
        """The ids of the out-of-date layers, except duplicates, which the user may keep on purpose."""
        originals = self.originals
        return [key for key, each in self.statuses.items() if each.reasons and key in originals]

    @property
    def originals(self) -> dict[str, Record]:
        return {key: each for key, each in self.records.items() if not each.duplicate_of}

    @property
    def own_maps(self) -> frozenset[str]:
        """The file names of the maps that have a record."""
        layers = map(self._project.mapLayer, list(self.records))
        return frozenset(Path(each.source()).name for each in layers if isinstance(each, QgsRasterLayer))

    def layers_of(self, run_id: str) -> dict[str, Any]:
        """Return the layers of one run, by output."""
        return {
            each.output: self._project.mapLayer(key)
            for key, each in self.originals.items()
            if each.run_id == run_id
        }

    def job_layer(self, layer_id: str) -> Record | None:
        """Return a layer's record if a job creates all its rows, so that the user cannot add links to it."""
        record = self.records.get(layer_id)
        return record if record and record.job and record.job.algorithm in SITE_SOURCES else None

    def missed(self, layer_id: str) -> Sequence[Update]:
        """Return the site changes that a layer's links missed, unless the layer changed after its check."""
        is_current = layer_id in {*self._memory, *self._unedited} and layer_id in self.statuses
        return self.statuses[layer_id].updates if is_current else ()

    def keep(self, layer_id: str, record: Record) -> None:
        """Store the record of a layer whose results have just been written."""
        self.records[layer_id], layer = record, self._project.mapLayer(layer_id)
        layer.setCustomProperty(_RESULT_OF, layer_id)
        for key, each in list(self.records.items()):
            if (
                each.duplicate_of == layer_id
                and (storage := stored_at(layer))
                and storage == stored_at(self._project.mapLayer(key))
            ):
                self.records[key] = replace(record, duplicate_of=layer_id)
                self._touched(key)
        self._project.setDirty(True)
        self._touched(layer_id)

    def forget(self, layer_id: str) -> None:
        self.records.pop(layer_id, None)
        self.statuses.pop(layer_id, None)

    def note_computed(self, layer: LinkLayer, ids: Iterable[int], terrain: Terrain, is_edit: bool) -> None:
        """Note that these links were computed. An output of Link loss then becomes a user's link layer."""
        if not self.job_layer(layer.layer.id()):
            self._computed.append(_Computed(layer.layer.id(), layer.reader(ids), terrain, is_edit))
            self._project.setDirty(True)
            self._touched(layer.layer.id())

    def note_wrong(self, layer_id: str) -> None:
        """Mark a user's link layer as out of date, because the dock computed another result for a link."""
        record = self.records.get(layer_id)
        if record and record.job is None and layer_id not in self.out_of_date and not self.is_checking:
            self.records[layer_id] = replace(record, written=[])
            self._timer.start()

    @pyqtSlot(str, object)  # type: ignore[untyped-decorator]
    def _expect(self, target: str, record: Record) -> None:
        self._expected[target] = record, time.monotonic() + _EXPECTED_S
        self._attach(self._project.mapLayers().values(), [target])

    def _attach(self, layers: Iterable[Any], targets: list[str]) -> None:
        targets = [each for each in targets if self._expected[each][1] > time.monotonic()]
        for layer in layers:
            if target := next((each for each in targets if _is_output(layer, each)), None):
                self.keep(layer.id(), replace(self._expected[target][0], columns=job_columns(layer)))
                self.output_added.emit(layer)

    def _note_duplicates(self, layers: list[Any]) -> None:
        for layer in layers:
            original = str(layer.customProperty(_RESULT_OF, ""))
            if (record := self.records.get(original)) and record.job and layer.id() not in self.records:
                self.records[layer.id()] = replace(record, duplicate_of=original)

    def _watch(self, layers: list[Any]) -> None:
        for layer in layers:
            connections = self._of_layers[layer.id()] = Connections()
            is_vector = isinstance(layer, QgsVectorLayer)
            signals = [getattr(layer, name) for name in _LAYER_SIGNALS + _VECTOR_SIGNALS * is_vector]
            for signal in signals + ([layer.undoStack().indexChanged] if is_vector else []):
                connections.add(signal, partial(self._touched, layer.id()))
        self._attach(layers, list(self._expected))
        self._note_duplicates(layers)
        self._timer.start()

    def _release(self, ids: list[str]) -> None:
        for layer_id in ids:
            self._of_layers.pop(layer_id, Connections()).clear()
            self.forget(layer_id)
            self._touched(layer_id)

    def _touched(self, layer_id: str, *_: Any) -> None:
        # A running check keeps the old dictionary, so its cached values for this layer are discarded.
        self._memory = {key: each for key, each in self._memory.items() if key != layer_id}
        self._unedited.discard(layer_id)
        self._timer.start()

    def check_soon(self) -> None:
        self._timer.start()

    def look_at_files(self) -> None:
        """Check again if another program has changed a file."""
        changed = [file for file, stamp in self._stamps.items() if stamp_of(file) != stamp]
        if changed:
            self._stamps |= {file: stamp_of(file) for file in changed}
            self._unedited |= self._memory.keys()
            self._memory = {}
            self._timer.start()

    def _adopt_link_layers(self) -> None:
        """Track links from another program or an earlier release, assuming the current terrain."""
        noted = {each.layer_id for each in self._computed}
        for key, layer in self._project.mapLayers().items():
            is_of_lines = isinstance(layer, QgsVectorLayer) and layer.geometryType() == LINE_GEOMETRY
            if is_of_lines and key not in self.records and key not in noted and LinkLayer(layer).results:
                with suppress(DiffgeoError):
                    self._computed.append(_Computed(key, LinkLayer(layer).reader(), self._session.terrain()))

    def _check(self) -> None:
        if self._running is not None:
            self._timer.start()
            return
        self._adopt_link_layers()
        computed, self._computed, records, own_maps = self._computed, [], dict(self.records), self.own_maps
        checks = []
        for key in dict.fromkeys([*records, *(each.layer_id for each in computed)]):
            if (layer := self._project.mapLayer(key)) is not None and layer.isValid():
                with suppress(DiffgeoError):
                    job = None if any(each.layer_id == key for each in computed) else records[key].job
                    checks.append(Check(self._session, layer, job, self._memory))

        def work() -> _Findings:
            now, terrains = dict(records), dict[Terrain, str]()

            def of_terrain(terrain: Terrain) -> str:
                if terrain not in terrains:
                    terrains[terrain] = fingerprints.of_terrain(terrain, own_maps)
                return terrains[terrain]

            for each in computed:
                now[each.layer_id] = with_links(
                    now.get(each.layer_id), each.read(), of_terrain(each.terrain), each.is_edit
                )
            return _Findings(
                records,
                {each.layer_id: each.run(now[each.layer_id], of_terrain) for each in checks},
                terrains,
            )

        self._running = self._thread.submit(work)
        self._running.add_done_callback(self._finished.emit)

    @pyqtSlot(object)  # type: ignore[untyped-decorator]
    def _take(self, finished: "Future[Any]") -> None:
        if finished is not self._running:
            return
        self._running = None
        before, found, terrains = finished.result()
        if any(self._terrains.get(terrain, now) != now for terrain, now in terrains.items()):
            # A tile was replaced under the same name, and the open terrain still has its old elevations.
            self._session.close_terrain()
        self._terrains = terrains
        statuses = {}
        for key, (record, status) in found.items():
            if self._project.mapLayer(key) is not None and self.records.get(key) is before.get(key):
                self.records[key], statuses[key] = record, status
        self._stamps = {
            file: self._stamps.get(file, stamp_of(file)) for each in statuses.values() for file in each.files
        }
        statuses |= {key: each for key in statuses if (each := self._status_from_stale_links(key, statuses))}
        has_changed, self.statuses = statuses != self.statuses, statuses
        if has_changed:
            self.changed.emit()

    def _status_from_stale_links(self, layer_id: str, statuses: dict[str, Status]) -> Status | None:
        """Return an out-of-date status if a result was computed from links that are out of date."""
        job = self.records[layer_id].job
        for source in job.sources.values() if job and not statuses[layer_id].reasons else ():
            layer = self._project.mapLayer(source.layer_id)
            if statuses.get(source.layer_id, Status()).reasons and layer.geometryType() == LINE_GEOMETRY:
                return replace(statuses[layer_id], reasons=(f"'{layer.name()}' is out of date.",))
        return None
