"""Updating of GeoJSON as plain JSON. GDAL would lose the feature ids and any members that it skips."""

import json
import math
from pathlib import Path
from typing import Any

from ...errors import FileError
from ..updates import check_unchanged, update_file, version_of
from .frames import Changes, rows_of


def _load(file: Path, count: int) -> tuple[Any, list[Any]]:
    try:
        document = json.loads(file.read_bytes())
        features = [document] if document["type"] == "Feature" else document["features"]
        if len(features) != count:
            raise ValueError("not all of its features were read")
    except (ValueError, KeyError, TypeError) as error:
        raise FileError(
            f"'{file.name}' is not plain GeoJSON in UTF-8, so updating it could lose data. Write to another "
            "file."
        ) from error
    return document, features


def check_amendable(file: Path, count: int) -> None:
    """Raise FileError if `amend` cannot update the file."""
    _load(file, count)


def amend(file: Path, changes: Changes) -> None:
    """Change some properties of each feature, and leave everything else unchanged."""
    update_file(file, lambda draft: _write_amended(file, changes, draft))


def _write_amended(file: Path, changes: Changes, draft: Path) -> None:
    check_unchanged(file, version_of(file), changes.read_as)
    document, features = _load(file, len(changes.added))
    names, dropped = list(changes.added.columns), set(changes.dropped)
    for feature, row in zip(features, rows_of(changes.added), strict=True):
        own = (feature.get("properties") or {}).items()
        kept = {changes.renamed.get(name, name): value for name, value in own if name not in dropped}
        # JSON has no infinity.
        values = (None if isinstance(each, float) and math.isinf(each) else each for each in row)
        feature["properties"] = kept | dict(zip(names, values, strict=True))
    draft.write_text(json.dumps(document, ensure_ascii=False) + "\n", "utf-8", "backslashreplace")
