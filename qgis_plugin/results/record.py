"""The record of a result layer or map, which has its job and the fingerprints of the job's inputs.

Records are stored as project entries and not as layer properties, because loading or pasting a style replaces
a layer's properties.
"""

import json
import uuid
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer

from ..settings import SCOPE

_ENTRY = "results"
# What a job reads from the project each time that it runs. With TERRAIN, it reads the dock's terrain. With
# NETWORK, it also reads the settings of the Network tab. With LINK, it reads the terrain, and the transmitter
# and the inputs of the link in its source `LINK`.
TERRAIN, NETWORK, LINK = "terrain", "network", "link"
# The jobs that choose links between sites, with the source in which each end's site can be changed.
SITE_SOURCES = {
    "qualify": {"tx": "INPUT", "rx": "TARGETS"},
    "mesh": {"tx": "INPUT", "rx": "INPUT"},
    "place": {},
}


@dataclass(frozen=True)
class InputLayer:
    """An input of a job, which is a layer of the project, a file, or one row of `cells`."""

    layer_id: str = ""
    file: str = ""
    cells: dict[str, Any] | None = None
    # If only some features are used, the id and the fingerprint of each. Saving can change the ids.
    selection: list[tuple[int | None, str]] | None = None


@dataclass(frozen=True)
class RecordedJob:
    """An algorithm's name and its inputs. In `parameters`, a file is given as `{"file": path}`."""

    algorithm: str
    sources: dict[str, InputLayer]
    parameters: dict[str, Any]
    follows: str = ""

    def reads(self, layer_id: str) -> bool:
        return any(each.layer_id == layer_id for each in self.sources.values())


@dataclass(frozen=True)
class MadeFrom:
    """The fingerprints of a job's inputs. `sources` is keyed by parameter name, and `files` by path."""

    terrain: str
    files: dict[str, str] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)
    # Columns of the sources that the job read, although their headers name no input.
    named_columns: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Record:
    """How a result layer was computed.

    A layer without a `job` contains the user's links, which are computed in place from their rows.
    """

    made_from: MadeFrom
    job: RecordedJob | None = None
    output: str = ""
    # The same for all outputs of one run, which are refreshed together.
    run_id: str = field(default_factory=lambda: uuid.uuid4().hex)
    # Fingerprints of the results as they were written, so that an undo or a discarded edit is detected. None
    # until the results have been read back.
    written: list[str] | None = None
    # The columns that the job wrote, and fingerprints of its rows' names and positions. All other columns and
    # rows belong to the user.
    columns: list[str] = field(default_factory=list)
    rows: list[str] = field(default_factory=list)
    # For each source, the columns that the run's parameters named, by field.
    chosen: dict[str, dict[str, str]] = field(default_factory=dict)
    # For the user's links, the ids of the site layers, and the values that each link got from them.
    site_layers: list[str] = field(default_factory=list)
    ties: dict[str, dict[str, list[str]]] = field(default_factory=dict)
    # For a duplicate of a result, the id of the original. A duplicate is marked but not refreshed.
    duplicate_of: str = ""
    # The run's log, with the source of each input, the findings and the warnings.
    inputs: list[str] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def is_in_source(self, layer_id: str) -> bool:
        """Return whether the job writes its results into the layer that it reads."""
        return self.job is not None and self.job.reads(layer_id)


def job_columns(layer: Any) -> list[str]:
    """Return the columns of a layer that a job has just created, without its primary key."""
    if not isinstance(layer, QgsVectorLayer):
        return []
    return [
        name for index, name in enumerate(layer.fields().names()) if index not in layer.primaryKeyAttributes()
    ]


def _with_paths(record: Record, convert: Callable[[str], str]) -> Record:
    def converted(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(converted, value))
        return {"file": convert(value["file"])} if isinstance(value, dict) else value

    files = {convert(path): each for path, each in record.made_from.files.items()}
    job = record.job and replace(
        record.job,
        sources={
            name: replace(each, file=each.file and convert(each.file))
            for name, each in record.job.sources.items()
        },
        parameters={name: converted(value) for name, value in record.job.parameters.items()},
    )
    return replace(record, made_from=replace(record.made_from, files=files), job=job)


def save_records(project: QgsProject, records: Mapping[str, Record]) -> None:
    """Store the records by layer id, with paths relative to the project's folder."""
    # Results that have not been read back yet must count as out of date when the project is reopened.
    settled = {key: replace(each, written=each.written or []) for key, each in records.items()}
    stored = {key: asdict(_with_paths(each, project.writePath)) for key, each in settled.items()}
    if stored or project.readEntry(SCOPE, _ENTRY)[1]:
        project.writeEntry(SCOPE, _ENTRY, json.dumps(stored))


def _record_of(stored: dict[str, Any]) -> Record:
    if job := stored["job"]:
        job = RecordedJob(
            **job | {"sources": {name: InputLayer(**each) for name, each in job["sources"].items()}}
        )
    return replace(Record(**stored), made_from=MadeFrom(**stored["made_from"]), job=job)


def load_records(project: QgsProject) -> dict[str, Record]:
    """Return the records of the project's layers. Return no records if the entry cannot be read."""
    with suppress(ValueError, TypeError, KeyError, AttributeError):
        stored = json.loads(project.readEntry(SCOPE, _ENTRY)[0])
        return {
            key: _with_paths(_record_of(each), project.readPath)
            for key, each in stored.items()
            if project.mapLayer(key) is not None
        }
    return {}
