"""Compares a record with what its job would read now."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from qgis.core import QgsVectorLayer

from diffgeo import DiffgeoError
from diffgeo.inputs import INPUTS, RECORDS, FileInput
from diffgeo.present import verdict_counts

from ..layers.features import Features
from ..layers.layer_files import stored_at
from ..layers.link_ends import Update
from ..layers.site_layer import marked_layers
from ..session import Session
from ..terrain import Terrain
from . import fingerprints, site_check
from .job_run import terrain_of
from .network_jobs import network_job
from .record import NETWORK, MadeFrom, Record, RecordedJob
from .snapshots import Snapshot, layer_of

# The fingerprints of a link's earlier results are kept for an undo, up to this limit.
_MAX_OUTDATED = 1000
# Comparing more links with their sites at every edit would take seconds.
_MAX_COMPARED = 5000
Value = TypeVar("Value")
# For each layer id, the values that have been computed since the layer last changed.
Memory = dict[str, dict[Any, Any]]


@dataclass(frozen=True)
class Status:
    """The reasons why a result is out of date, a summary of its verdicts, and the files to watch."""

    reasons: tuple[str, ...] = ()
    verdicts: str = ""
    files: frozenset[Path] = field(default=frozenset(), compare=False)
    # The changes to sites that have not reached their links.
    updates: Sequence[Update] = field(default=(), compare=False)


def _files_named(features: Features) -> set[str]:
    """Return the paths of the patterns and catalogues that these links were computed with."""
    names = (RECORDS[name] for name, row in INPUTS.items() if isinstance(row, FileInput))
    return {str(features.folder / cell) for name in names for cell in features.stored(name) if cell}


def with_links(record: Record | None, features: Features, terrain: str, is_edit: bool) -> Record:
    """Return the record of a link layer after these links were computed in it with this terrain.

    If the other links were computed with a different terrain or file, only these links are up to date.
    """
    files = {name: fingerprints.of_file(name) for name in _files_named(features)}
    now, written = MadeFrom(terrain, files), fingerprints.of_results(features)
    if record is None:
        return Record(now, written=written)
    before = record.made_from
    if before.terrain == terrain and all(
        before.files.get(name, each) == each for name, each in files.items()
    ):
        now, written = replace(now, files=before.files | files), [*(record.written or ()), *written]
    # After an edit, a link's values are what the user wants, even if they differ from its sites' values.
    edited = set(fingerprints.of_inputs(features)) if is_edit else ()
    ties = {key: each for key, each in record.ties.items() if key not in edited}
    return Record(now, written=list(dict.fromkeys(written)), site_layers=record.site_layers, ties=ties)


class Check:
    """Checks whether a layer is out of date.

    Create it on the interface thread. `run` may then be called in any thread.
    """

    def __init__(self, session: Session, layer: Any, job: RecordedJob | None, memory: Memory) -> None:
        """`job` is None for a layer of links that are computed in place."""
        self.layer_id, self._memory = layer.id(), memory
        self._reasons: list[str] = []
        self._terrain: Terrain | None = None
        self._sources: dict[str, Snapshot] = {}
        self._own = Snapshot(layer) if isinstance(layer, QgsVectorLayer) else None
        self._is_filtered = self._own is not None and bool(layer.subsetString())
        self._map = "" if self._own else layer.source()
        layers = [layer]
        try:
            self._terrain = terrain_of(session, job)
        except DiffgeoError:
            self._reasons.append("The terrain of this result is no longer chosen, or cannot be read.")
        try:
            if job and job.follows == NETWORK and network_job(session, job.algorithm) != job:
                self._reasons.append(
                    "A setting on the Network tab, or a default that the tab uses, has changed."
                )
        except DiffgeoError as error:
            self._reasons.append(str(error))
        for name, source in job.sources.items() if job else ():
            try:
                layers.append(layer_of(session.project, source))
                self._sources[name] = Snapshot(layers[-1], source.selection)
            except DiffgeoError as error:
                self._reasons.append(str(error))
        is_compared = job is None and self._own is not None and layer.featureCount() <= _MAX_COMPARED
        marked = [each.layer for each in marked_layers(session.project)] if is_compared else []
        self._sites, self._defaults = {each.id(): Snapshot(each) for each in marked}, session.settings.params
        layers += marked
        self._files = {storage[0] for storage in map(stored_at, layers) if storage}

    def _remembered(self, layer_id: str, key: Any, work: Callable[[], Value]) -> Value:
        known = self._memory.setdefault(layer_id, {})
        if key not in known:
            known[key] = work()
        return known[key]  # type: ignore[no-any-return]

    def run(self, record: Record, of_terrain: Callable[[Terrain], str]) -> tuple[Record, Status]:
        """Return the updated record and the layer's status.

        The record gains the fingerprints that could only be read back now.
        """
        reasons, files = list(self._reasons), set(self._files)
        if self._terrain:
            files |= {
                *fingerprints.terrain_files(self._terrain),
                *map(Path, filter(None, [self._terrain.folder])),
            }
            if of_terrain(self._terrain) != record.made_from.terrain:
                reasons.append("The terrain has changed.")
        record = self._compare_sources(record, reasons)
        written, verdicts, in_use = self._remembered(self.layer_id, "results", self._read_results)
        for name, before in record.made_from.files.items():
            files.add(Path(name))
            if (record.job or name in in_use) and fingerprints.of_file(name) != before:
                reasons.append(f"'{Path(name).name}' has changed.")
        if record.written is None:
            record = self._read_back(record, written)
        elif not reasons and (differing := _differing(record, written, self._is_filtered)):
            reasons.append(differing)
        elif (
            record.job is None
            and not self._is_filtered
            and len(record.written) > 3 * len(written) + _MAX_OUTDATED
        ):
            known = set(record.written)
            record = replace(record, written=[each for each in written if each in known])
        record, updates = self._compare_sites(record)
        if updates:
            reasons.append(
                f"Links not updated after their sites changed: {len({each.fid for each in updates}):,}."
            )
        return record, Status(tuple(dict.fromkeys(reasons)), verdicts, frozenset(files), updates)

    def _compare_sites(self, record: Record) -> tuple[Record, list[Update]]:
        # A layer that is no longer a site layer has no effect on the links that were drawn from it.
        known, own = record.ties if self._sites.keys() >= set(record.site_layers) else {}, self._own
        if own is None or not self._sites:
            return replace(record, ties={}, site_layers=[]), []

        def of_sites(snapshot: Snapshot) -> str:
            features = snapshot.features()
            return fingerprints.of_source(features, (), features.table.chosen)

        def compare() -> tuple[site_check.Ties, list[Update]]:
            sites = [each.features() for each in self._sites.values()]
            # Columns that cannot be read are reported when the user next edits a site or a link.
            with suppress(DiffgeoError):
                return site_check.compare(own.features(), sites, known, self._defaults)
            return {}, []

        key = tuple(
            self._remembered(name, "sites", partial(of_sites, each)) for name, each in self._sites.items()
        )
        new, updates = self._remembered(self.layer_id, key, compare)
        return replace(record, ties=new | known, site_layers=list(self._sites)), updates

    def _compare_sources(self, record: Record, reasons: list[str]) -> Record:
        if record.job is None:
            return record
        sources, named = dict(record.job.sources), record.made_from.named_columns
        for name, snapshot in self._sources.items():
            source = sources[name]

            def read(snapshot: Snapshot = snapshot) -> tuple[str, Any]:
                features = snapshot.features()
                return fingerprints.of_source(features, named, features.table.chosen), snapshot.selection

            key = repr((source.selection, named))
            now, selection = self._remembered(source.layer_id, key, read) if source.layer_id else read()
            sources[name] = replace(source, selection=selection)
            if now != record.made_from.sources.get(name):
                reasons.append(f"{snapshot.title} has changed.")
        return replace(record, job=replace(record.job, sources=sources))

    def _read_results(self) -> tuple[list[str], str, set[str]]:
        if self._own is None:
            return [fingerprints.of_file(self._map)], "", set()
        features = self._own.features()
        verdicts = verdict_counts(filter(None, features.stored("verdict")))
        return (
            fingerprints.of_results(features),
            verdicts if len(features) else "Empty",
            _files_named(features),
        )

    def _read_back(self, record: Record, written: list[str]) -> Record:
        if self._own is None or record.job is None or record.is_in_source(self.layer_id):
            return replace(record, written=written)
        keys = fingerprints.row_keys(self._own.features().table)
        return replace(
            record, written=written, rows=sorted({each for own in keys for each in own[1:4:2] if each})
        )


def _differing(record: Record, written: list[str], is_filtered: bool) -> str:
    known = set(record.written or ())
    if count := sum(each not in known for each in written):
        if record.job is None:
            return f"Links that were not computed with the current terrain and values: {count:,}."
        return "The result was edited, or a refresh was undone. Refresh will overwrite it."
    if record.job and not is_filtered and len(set(written)) < len(known):
        return (
            "Some rows of the result were deleted."
            if written
            else "The layer is empty. A temporary layer loses its rows when the project is closed."
        )
    return ""
