"""The commands with which a release made its files make the same files today."""

import shlex

import geopandas
import pytest

import diffgeo

from ..cli.running import run
from ..support import rows
from .comparing import assert_same_map, assert_same_rows, needs_recorded_rounding
from .corrections import undo_corrections
from .promise import each_recorded

OUTPUT_OPTIONS = ("-o", "--links", "--polygons")


def outputs_of(words):
    options = (*OUTPUT_OPTIONS, "--sites") if words[0] == "relay" else OUTPUT_OPTIONS
    return [words[place + 1] for place, word in enumerate(words) if word in options]


def rows_in(file):
    if file.suffix == ".csv":
        return rows(file)
    read = diffgeo.read_links if file.stem == "links" else geopandas.read_file
    return read(file).to_dict("records")


@pytest.mark.slow
@each_recorded("commands.txt")
@needs_recorded_rounding
def test_each_command_writes_what_it_did(stored, monkeypatch):
    undo_corrections(stored.parent, monkeypatch)
    then, today = stored.parent, stored.parent / "today"
    today.mkdir()
    for given in (*then.glob("given_*"), *then.glob("*.msi"), then / "jacksboro.tif"):
        given.rename(today / given.name)
    monkeypatch.chdir(today)
    for words in map(shlex.split, stored.read_text("utf-8").splitlines()):
        run(*words)
        for name in outputs_of(words):
            if name.endswith(".tif"):
                assert_same_map(today / name, then / name)
            else:
                assert_same_rows(rows_in(today / name), rows_in(then / name))
