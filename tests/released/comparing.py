"""Today's tables and maps against stored ones, in every cell. They may have gained columns and bands."""

import math
import sys
from pathlib import PurePath

import numpy as np
import pytest

from ..support import read_raster

# A few steps of float32 at 200 dB.
MAP_TOLERANCE_DB = 1e-4
# On Windows a cell's size differed by 3 parts in 10¹², and the loss in one cell by 0.00014 dB.
needs_recorded_rounding = pytest.mark.skipif(
    sys.platform != "linux", reason="the maps were recorded on Linux, and other systems round differently"
)


def _value(name, cell):
    """A cell as a number, a text or None, whichever way its format holds it."""
    if cell is None or str(cell) in ("", "nan", "<NA>"):
        return None
    if name == "error":
        return "failed"
    if name in ("used_pattern", "u_pattern"):
        # The path is that of the folder in which the layer was computed.
        return PurePath(cell).name
    try:
        number = float(cell)
    except (TypeError, ValueError):
        return str(cell)
    return number if math.isfinite(number) else str(number)


def _is_same(new, old):
    if isinstance(new, float) and isinstance(old, float):
        return math.isclose(new, old, rel_tol=1e-9, abs_tol=1e-6)
    return new == old


def assert_same_rows(today, stored, ignored=("warnings",)):
    """Each is a list of dictionaries. Messages may be reworded, but the same rows must fail."""
    assert len(today) == len(stored) > 0, f"{len(stored)} rows became {len(today)}"
    assert not (gone := stored[0].keys() - today[0].keys()), f"Columns are gone: {gone}"
    changes = [
        f"row {number}, {name}: {old[name]!r} became {new[name]!r}"
        for number, (new, old) in enumerate(zip(today, stored, strict=True), start=1)
        for name in old
        if name not in ignored and not _is_same(_value(name, new[name]), _value(name, old[name]))
    ]
    assert not changes, "\n".join(changes)


def assert_values_kept(today, stored):
    """For links drawn in QGIS, where a release left some cells empty. Those may be filled in."""
    for new, old in zip(today, stored, strict=True):
        names = [name for name in old if _value(name, old[name]) is not None or name == "error"]
        assert_same_rows([new], [{name: old[name] for name in names}])


def assert_same_bands(today, stored):
    assert list(today)[: len(stored)] == list(stored)
    for name, values in stored.items():
        assert np.isfinite(values).sum() > 300, name
        np.testing.assert_allclose(today[name], values, rtol=0, atol=MAP_TOLERANCE_DB, err_msg=name)


def assert_same_map(today_file, stored_file):
    bands, transform, tags, _ = read_raster(stored_file)
    new_bands, new_transform, new_tags, _ = read_raster(today_file)
    assert new_transform == pytest.approx(transform, rel=1e-12)
    assert tags.keys() - new_tags.keys() <= {"warnings"}
    assert_same_bands(new_bands, bands)
