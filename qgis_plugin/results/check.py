"""Compares a record with what its job would read now."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from qgis.core import QgsVectorLayer

from diffgeo import DiffgeoError
from diffgeo.inputs import INPUTS, RECORDS, FileInput
from diffgeo.present import verdict_counts

from ..layers.features import Features
from ..layers.stored_at import stored_at
from ..session import Session
from ..terrain import Terrain
from . import fingerprints
from .job_run import terrain_of
from .network_jobs import network_job
from .record import NETWORK, Job, MadeFrom, Record
from .snapshots import Snapshot, layer_of

# Fingerprints of results that links no longer have are kept for an undo, but not without end.
_MOST_OUTDATED = 1000
Value = TypeVar("Value")
# What has been worked out for each layer since it last changed, by its id.
Memory = dict[str, dict[Any, Any]]


@dataclass(frozen=True)
class Status:
    """Why a result is out of date, if it is; its verdicts in words; and the files to keep an eye on."""

    reasons: tuple[str, ...] = ()
    verdicts: str = ""
    files: frozenset[Path] = field(default=frozenset(), compare=False)


def _files_named(features: Features) -> set[str]:
    """The patterns and catalogues that some links were computed with."""
    names = (RECORDS[name] for name, row in INPUTS.items() if isinstance(row, FileInput))
    return {str(features.folder / cell) for name in names for cell in features.stored(name) if cell}


def with_links(record: Record | None, features: Features, terrain: str) -> Record:
    """The record of a layer of links, after these have been computed in it.

    If the terrain or a file is not what the others were computed with, only these are up to date.
    `terrain` is its fingerprint.
    """
    files = {name: fingerprints.of_file(name) for name in _files_named(features)}
    now, written = (
        MadeFrom(terrain, files),
        fingerprints.of_results(features),
    )
    if record is None:
        return Record(now, written=written)
    before = record.made_from
    if before.terrain != now.terrain or any(
        before.files.get(name, each) != each for name, each in files.items()
    ):
        return Record(now, written=written)
    earlier = record.written or []
    return Record(replace(now, files=before.files | files), written=list(dict.fromkeys([*earlier, *written])))


class Check:
    """It is made on the interface thread; `run` may then be called in any."""

    def __init__(self, session: Session, layer: Any, job: Job | None, memory: Memory) -> None:
        """`job` is None for a layer of links that are computed in place."""
        self.layer_id, self._memory = layer.id(), memory
        self._reasons: list[str] = []
        self._terrain: Terrain | None = None
        self._sources: dict[str, Snapshot] = {}
        self._own = Snapshot(layer) if isinstance(layer, QgsVectorLayer) else None
        self._map = "" if self._own else layer.source()
        layers = [layer]
        try:
            self._terrain = terrain_of(session, job)
        except DiffgeoError:
            self._reasons.append("Its terrain is no longer chosen, or cannot be read.")
        try:
            if job and job.follows == NETWORK and network_job(session, job.algorithm) != job:
                self._reasons.append("A choice on the Network tab, or a default that it uses, has changed.")
        except DiffgeoError as error:
            self._reasons.append(str(error))
        for name, source in job.sources.items() if job else ():
            try:
                layers.append(layer_of(session.project, source))
                self._sources[name] = Snapshot(layers[-1], source.selection)
            except DiffgeoError as error:
                self._reasons.append(str(error))
        self._files = {place[0] for place in map(stored_at, layers) if place}

    def _remembered(self, layer_id: str, key: Any, work: Callable[[], Value]) -> Value:
        known = self._memory.setdefault(layer_id, {})
        if key not in known:
            known[key] = work()
        return known[key]  # type: ignore[no-any-return]

    def run(self, record: Record, of_terrain: Callable[[Terrain], str]) -> tuple[Record, Status]:
        """The record, with what could be read back only now, and what has changed since."""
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
        elif not reasons and (differing := _differing(record, written)):
            reasons.append(differing)
        elif record.job is None and len(record.written) > 3 * len(written) + _MOST_OUTDATED:
            known = set(record.written)
            record = replace(record, written=[each for each in written if each in known])
        return record, Status(tuple(dict.fromkeys(reasons)), verdicts, frozenset(files))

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
        return fingerprints.of_results(features), verdicts, _files_named(features)

    def _read_back(self, record: Record, written: list[str]) -> Record:
        if self._own is None or record.job is None or record.is_in_source(self.layer_id):
            return replace(record, written=written)
        keys = fingerprints.row_keys(self._own.features().table)
        return replace(
            record, written=written, rows=sorted({each for own in keys for each in own[1:4:2] if each})
        )


def _differing(record: Record, written: list[str]) -> str:
    known = set(record.written or ())
    if count := sum(each not in known for each in written):
        if record.job is None:
            return f"Links that were not computed with the present terrain and values: {count:,}."
        return "It was edited, or a refresh was undone. Refresh writes it anew."
    return "Some of its rows were deleted." if record.job and len(set(written)) < len(known) else ""
