"""Runs that write one file at the same time keep each other's work, or one of them is refused."""

import subprocess
import sys
from contextlib import ExitStack

import openpyxl
import pyogrio
import pytest

from diffgeo import FileError, read_links, write_links
from diffgeo.files import updates
from diffgeo.files.updates import update_file
from diffgeo.present.layers import Destination

from ..cli.running import run
from ..support import ROOT, SAMPLE_DEM, SAMPLE_LINKS, contents

pytestmark = pytest.mark.slow

OPTIONS = "--dem", SAMPLE_DEM, "-f", "1GHz"
# The command, which waits with its first draft finished until it is told to go on.
PAUSING_COMMAND = """
import sys
from diffgeo.cli import main
from diffgeo.files import drafts, updates

def pause_once(file):
    updates._turn_at = turn_at
    print("drafted", flush=True)
    sys.stdin.readline()
    return turn_at(file)

turn_at, updates._turn_at = updates._turn_at, pause_once
# As on a drive that has no file locks.
drafts._lock = lambda file: False
main()
"""
APPENDER = """
import sys
from pathlib import Path
from diffgeo.files.updates import update_file

file = Path(sys.argv[1])
print("drafted", flush=True)
sys.stdin.readline()
for number in range(25):
    update_file(file, lambda draft: draft.write_text(file.read_text() + f"{sys.argv[2]}{number} "))
"""


def together(script, *runs):
    """Each run's exit status and error output. All of them go on at once, when all have paused."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with ExitStack() as stack:
        commands = ([sys.executable, "-c", script, *map(str, each)] for each in runs)
        processes = [
            stack.enter_context(subprocess.Popen(each, cwd=ROOT, text=True, **pipes)) for each in commands
        ]
        for process in processes:
            stack.callback(process.kill)
        for process in processes:
            assert process.stdout.readline() == "drafted\n", process.stderr.read()
        for process in processes:
            process.stdin.write("\n")
            process.stdin.flush()
        errors = [process.communicate(timeout=300)[1] for process in processes]
        return [(process.returncode, text) for process, text in zip(processes, errors, strict=True)]


def layers_of(file):
    if file.suffix == ".xlsx":
        return sorted(openpyxl.load_workbook(file).sheetnames)
    return sorted(pyogrio.list_layers(file)[:, 0])


def k_factors_in(file, layer):
    return set(read_links(file, layer=layer)["used_k_factor"])


def with_layers(file, *layers):
    for layer in layers:
        write_links(read_links(SAMPLE_LINKS), file, layer=layer)
    return file


@pytest.mark.parametrize("earlier", [(), ("old",)])
@pytest.mark.parametrize("suffix", [".gpkg", ".xlsx"])
def test_runs_that_add_different_layers_keep_all_of_them(tmp_path, suffix, earlier):
    file, factors = with_layers(tmp_path / f"all{suffix}", *earlier), {"a": 1, "b": 2, "c": 3}
    runs = [
        ("links", SAMPLE_LINKS, *OPTIONS, "--k-factor", factor, "-o", file, "--output-layer", layer)
        for layer, factor in factors.items()
    ]
    assert [said for status, said in together(PAUSING_COMMAND, *runs) if status] == []
    assert layers_of(file) == [*factors, *earlier]
    assert list(contents(tmp_path)) == [file.name]
    for layer, factor in factors.items():
        alone = tmp_path / f"{layer}{suffix}"
        run("links", SAMPLE_LINKS, *OPTIONS, "--k-factor", factor, "-o", alone)
        assert read_links(file, layer=layer).equals(read_links(alone))


def test_runs_that_write_back_into_different_layers_keep_both_results(tmp_path):
    file = with_layers(tmp_path / "all.gpkg", "a", "b")
    runs = [
        ("links", file, "--layer", layer, *OPTIONS, "--k-factor", factor, "-o", file)
        for layer, factor in (("a", 1), ("b", 2))
    ]
    assert [status for status, _ in together(PAUSING_COMMAND, *runs)] == [0, 0]
    assert (k_factors_in(file, "a"), k_factors_in(file, "b")) == ({1}, {2})


@pytest.mark.parametrize("suffix", [".gpkg", ".xlsx", ".geojson"])
def test_of_two_runs_that_write_back_into_one_layer_the_second_is_refused(tmp_path, suffix):
    file = with_layers(tmp_path / f"all{suffix}", None)
    runs = [("links", file, *OPTIONS, "--k-factor", factor, "-o", file) for factor in (1, 2)]
    statuses, errors = zip(*together(PAUSING_COMMAND, *runs), strict=True)
    assert sorted(statuses) == [0, 1]
    assert "was changed" in errors[statuses.index(1)]
    assert k_factors_in(file, None) == {statuses.index(0) + 1}


def test_results_do_not_go_into_a_layer_that_was_replaced_meanwhile(tmp_path):
    file = with_layers(tmp_path / "all.gpkg", "a")
    links = read_links(file)
    destination = Destination(file, None, links, source=file)
    write_links(read_links(SAMPLE_LINKS)[::-1], file, layer="a")
    before = contents(tmp_path)
    with pytest.raises(FileError, match="was changed"):
        destination.write(links.assign(loss_db=1.0))
    assert contents(tmp_path) == before


def test_no_update_is_lost_among_many(tmp_path):
    (file := tmp_path / "words.txt").write_text("")
    assert together(APPENDER, *((file, letter) for letter in "abcd")) == [(0, "")] * 4
    assert sorted(file.read_text().split()) == sorted(f"{each}{n}" for each in "abcd" for n in range(25))


def test_the_turn_of_a_killed_run_is_taken_over(tmp_path, monkeypatch):
    file = tmp_path / "words.txt"
    with updates._turn_at(file):
        (marker,) = tmp_path.iterdir()
    marker.mkdir()
    monkeypatch.setattr(updates, "_LONGEST_TURN_S", 0.1)
    update_file(file, lambda draft: draft.write_text("ours"))
    assert list(tmp_path.iterdir()) == [file]
    assert file.read_text() == "ours"


def test_a_draft_that_is_read_again_is_not_mistaken_for_the_output(tmp_path, monkeypatch):
    """The disk may give a deleted draft's inode to another run's file. A hard link has the same effect."""
    file, turn_at, turns = with_layers(tmp_path / "all.gpkg", "old"), updates._turn_at, []
    other_runs = with_layers(tmp_path / "other.gpkg", "old", "other").read_bytes()

    def interrupt_twice(target):
        turns.append(target)
        if len(turns) == 1:
            (draft,) = tmp_path.glob(".diffgeo-*/new/all.gpkg")
            (tmp_path / "first_draft").hardlink_to(draft)
            with_layers(tmp_path / "next.gpkg", "old").replace(file)
        elif len(turns) == 2:
            (tmp_path / "first_draft").write_bytes(other_runs)
            (tmp_path / "first_draft").replace(file)
        return turn_at(target)

    monkeypatch.setattr(
        updates, "_turn_at", lambda target: (interrupt_twice if target == file else turn_at)(target)
    )
    run("links", SAMPLE_LINKS, *OPTIONS, "-o", file, "--output-layer", "a")
    assert layers_of(file) == ["a", "old", "other"]
