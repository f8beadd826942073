"""One run of a job, from reading its inputs to writing its layers."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils, QgsRasterLayer

from diffgeo import DiffgeoError, FileError
from diffgeo.naming import using_names
from diffgeo.progress import Progress

from ..input_names import dock_name, for_qgis, network_names
from ..layers.attached_layers import add_attached, attach, drop_unused_files, is_attached
from ..layers.layer_files import load_style, reopen, stored_at
from ..layers.link_layer import LinkLayer
from ..layers.site_watcher import FOLLOW
from ..layers.undo_chain import is_continued
from ..session import Session
from .job_run import JobRun
from .layer_update import TITLE, LayerUpdate, Plan, plan_for
from .record import NETWORK, Record, RecordedJob, job_columns
from .snapshots import Snapshot

# The raster output of each algorithm that has one.
_MAPS = {"coverage": "OUTPUT", "relay": "OUTPUT", "place": "MAP"}
# Saving more features would freeze the window.
_MAX_SAVED = 1000
# For each output name, its existing layer or the name of a layer to create.
Targets = Mapping[str, Any]
Done = Callable[[dict[str, Any], Record], None]


def _temporary(name: str) -> str:
    return str(QgsProcessingUtils.generateTempFilename(name))


def _extension(layer: Any) -> str:
    return ".gpkg" if layer is None else storage[0].suffix if (storage := stored_at(layer)) else ""


def _has_only_our_edits(layer: Any) -> bool:
    stack = layer.undoStack()
    return all(
        stack.text(each) in (TITLE, FOLLOW) or is_continued(stack, each) for each in range(stack.index())
    )


def _state(layer: Any) -> tuple[int, int, int]:
    """Return a value that changes after an edit, an undo or a save."""
    return layer.undoStack().index(), layer.undoStack().count(), layer.featureCount()


class JobTask:
    """Runs one job. `work` runs in a thread, and then `write` runs in slices on the interface thread."""

    def __init__(
        self, session: Session, job: RecordedJob, targets: Targets, done: Done, files: Mapping[str, str]
    ) -> None:
        self._session, self._job, self._done = session, job, done
        self._new = {output: each for output, each in targets.items() if isinstance(each, str)}
        layers = {output: each for output, each in targets.items() if output not in self._new}
        self._ids = {output: each.id() for output, each in layers.items()}
        # A main output is written even if the user has removed it and kept only the job's other layers.
        raster = _MAPS.get(job.algorithm, "")
        maps = {raster: self._map_file(layers.get(raster))} if raster in ("OUTPUT", *targets) else {}
        self._files = {output: _temporary(f"{output.lower()}.gpkg") for output in self._new} | maps
        tables = {output: each for output, each in layers.items() if output not in self._files}
        for each in tables.values():
            LinkLayer(each).check_writable()
            if each.subsetString() and not job.reads(each.id()):
                # The rows that the filter hides would be added a second time.
                raise FileError(
                    f"'{each.name()}' has a filter. Clear the filter, and press the button again."
                )
        self._before = {output: (Snapshot(each), _state(each)) for output, each in tables.items()}
        self._records = {output: session.results.records.get(key) for output, key in self._ids.items()}
        self._context = session.project.transformContext()
        # With the file extension, a table's field names are made to fit the format of its layer.
        kept = {output: f"memory:{_extension(layers.get(output))}" for output in targets}
        self._run = JobRun(session, job, kept | maps | dict(files))

    def _map_file(self, layer: Any) -> str:
        if layer is None or is_attached(self._session.project, layer):
            return _temporary(f"{self._job.algorithm}.tif")
        return str(layer.source())

    def work(self, progress: Progress) -> tuple[Record, dict[str, Plan]]:
        run, log = self._run, self._run.feedback
        log.progress = progress
        with using_names(network_names(self._job.algorithm) if self._job.follows == NETWORK else dock_name):
            try:
                run.algorithm.process_run(run)
            except DiffgeoError as error:
                error.args = (for_qgis(error),)
                raise
        record = replace(
            run.recording.record(run),
            inputs=log.inputs,
            findings=log.findings,
            warnings=log.warnings,
        )
        for output in self._new.keys() & run.tables.keys():
            run.tables[output].write(self._files[output], self._context)
        plans = {}
        for output, (snapshot, _) in self._before.items():
            source = next(
                (name for name, each in self._job.sources.items() if each.layer_id == self._ids[output]), ""
            )
            plans[output] = (
                Plan([each.id() for each in run.read[source].features])
                if source
                else plan_for(
                    run.tables[output], snapshot.features(), self._records[output] or record, self._context
                )
            )
        return record, plans

    def write(self, record: Record, plans: dict[str, Plan]) -> Iterator[float]:
        project, made = self._session.project, {}
        for output, name in self._new.items():
            made[output] = layer = add_attached(project, Path(self._files[output]), name)
            if table := self._run.tables.get(output):
                LinkLayer(layer).take_columns(table.chosen)
                if table.style:
                    table.style(layer)
            # A long legend would push the warning icons of other results out of view.
            project.layerTreeRoot().findLayer(layer).setExpanded(output != "LINKS")
            self._session.results.keep(layer.id(), replace(record, output=output, columns=job_columns(layer)))
            yield 0
        for output, layer_id in self._ids.items():
            if (layer := project.mapLayer(layer_id)) is None:
                continue
            own = replace(record, output=output)
            if output in self._files:
                self._refresh_map(layer, Path(self._files[output]))
            else:
                update = self._layer_update(layer, output, plans[output], own)
                for fraction in update.slices():
                    yield fraction
                    if project.mapLayer(layer_id) is None:
                        return
                own = replace(own, columns=update.columns, warnings=[*update.notes, *own.warnings])
                self._save(layer, own)
            made[output] = layer
            self._session.results.keep(layer_id, own)
            yield 1
        drop_unused_files(project)
        self._done(made, record)

    def _layer_update(self, layer: Any, output: str, plan: Plan, record: Record) -> LayerUpdate:
        if _state(layer) != self._before[output][1]:
            raise FileError(
                f"'{layer.name()}' was changed while it was being computed. Press the button again."
            )
        earlier = self._records[output]
        return LayerUpdate(
            layer, self._run.tables[output], plan, replace(record, columns=earlier.columns if earlier else [])
        )

    def _refresh_map(self, layer: QgsRasterLayer, file: Path) -> None:
        source = layer.source() if Path(layer.source()) == file else attach(self._session.project, file)
        if not reopen(layer, source):
            load_style(layer, file)

    @staticmethod
    def _save(layer: Any, record: Record) -> None:
        """Save a layer that a job has created, unless that would also save edits by the user."""
        if (
            not record.is_in_source(layer.id())
            and _has_only_our_edits(layer)
            and layer.featureCount() <= _MAX_SAVED
        ):
            layer.commitChanges()
