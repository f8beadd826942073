"""A workbook that cannot be saved gives one error, and Python prints no traceback afterwards."""

import gc
import sys

import geopandas
import pytest
import shapely

from diffgeo import FileError, write_links

from ..support import contents, room_for


@pytest.fixture
def late_errors(monkeypatch):
    """A function that frees what is unused, and returns the errors that Python prints while it does so."""
    errors = []
    monkeypatch.setattr(sys, "unraisablehook", lambda report: errors.append(repr(report.exc_value)))

    def collect():
        gc.collect()
        return errors

    return collect


def layer_with(notes):
    lines = [shapely.LineString([(0, 0), (1, 1)])] * len(notes)
    return geopandas.GeoDataFrame({"note": notes}, geometry=lines, crs=4326)


@pytest.mark.slow
@pytest.mark.parametrize("is_there", [False, True], ids=["new", "existing"])
@pytest.mark.parametrize(
    ("rows", "limit_bytes", "cause"),
    [
        (1, 300, "no space for it"),
        (1, 4000, "no space for it"),
        (300, 6000, "no space for its rows in the temporary folder"),
    ],
)
def test_a_full_disk(tmp_path, late_errors, is_there, rows, limit_bytes, cause):
    file = tmp_path / "a.xlsx"
    if is_there:
        write_links(layer_with(["old"]), file)
    before = contents(tmp_path)
    # The disk is still full when Python frees what openpyxl left open.
    with room_for(limit_bytes):
        with pytest.raises(FileError, match=cause):
            write_links(layer_with(["new"] * rows), file)
        errors = late_errors()
    assert errors == []
    assert contents(tmp_path) == before


def test_a_cell_that_is_refused_after_some_rows(tmp_path, late_errors):
    with pytest.raises(FileError, match="too long for a cell"):
        write_links(layer_with(["short", "long" * 10_000]), tmp_path / "a.xlsx")
    assert late_errors() == []
    assert not contents(tmp_path)
