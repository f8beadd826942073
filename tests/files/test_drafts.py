import os
import signal
import stat
import subprocess
import sys
import time

import pytest

from diffgeo import FileError
from diffgeo.files.atomic import whole_file

from ..support import ROOT, contents

WRITER = """
import sys
from diffgeo.files.atomic import whole_file
with whole_file(sys.argv[1]) as draft:
    draft.write_text("theirs")
    print("writing", flush=True)
    sys.stdin.readline()
"""


@pytest.fixture
def writer(tmp_path):
    """Another process, in the middle of replacing a.txt."""
    (tmp_path / "a.txt").write_text("old")
    command = [sys.executable, "-c", WRITER, tmp_path / "a.txt"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=ROOT) as process:
        assert process.stdout.readline().strip() == b"writing"
        assert len(hidden(tmp_path)) == 1
        yield process
        process.kill()


def hidden(folder):
    return sorted(folder.glob(".diffgeo-*"))


def write(file):
    with whole_file(file) as draft:
        draft.write_text("ours")


def age(folder, days):
    for each in (folder, *folder.rglob("*")):
        os.utime(each, (time.time() - days * 86400,) * 2)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no signal that lets a process tidy up")
def test_sigterm_removes_the_draft_at_once(tmp_path, writer):
    writer.terminate()
    assert writer.wait(60) == 128 + signal.SIGTERM
    assert contents(tmp_path) == {"a.txt": b"old"}


@pytest.mark.slow
def test_the_next_run_removes_the_draft_of_a_killed_one(tmp_path, writer):
    writer.kill()
    writer.wait(60)
    write(tmp_path / "b.txt")
    assert contents(tmp_path) == {"a.txt": b"old", "b.txt": b"ours"}


@pytest.mark.slow
def test_a_live_draft_is_left_alone_however_old(tmp_path, writer):
    age(hidden(tmp_path)[0], days=3)
    write(tmp_path / "b.txt")
    writer.communicate(b"\n", 60)
    assert contents(tmp_path) == {"a.txt": b"theirs", "b.txt": b"ours"}


def test_another_draft_of_this_process_is_left_alone(tmp_path):
    with whole_file(tmp_path / "a.txt") as draft:
        draft.write_text("first")
        write(tmp_path / "b.txt")
    assert contents(tmp_path) == {"a.txt": b"first", "b.txt": b"ours"}
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


def test_a_draft_without_a_usable_lock_is_removed_after_a_day(tmp_path):
    remote, unlocked, users = (tmp_path / f".diffgeo-{end}" for end in ("0123456789ab", "k2_x9zq1", "notes"))
    for folder in (remote, unlocked, users):
        folder.mkdir()
    (remote / ".owner").write_text("another-machine\n")
    write(tmp_path / "a.txt")
    assert hidden(tmp_path) == [remote, unlocked, users]
    for folder in (remote, unlocked, users):
        age(folder, days=2)
    write(tmp_path / "a.txt")
    assert hidden(tmp_path) == [users]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no umask, and does not report such modes")
def test_a_draft_is_made_as_any_folder_is(tmp_path):
    """Windows gives a folder made with mode 700 a private access list, which its files keep when moved."""
    earlier = os.umask(0o002)
    try:
        with whole_file(tmp_path / "a.txt") as draft:
            draft.write_text("ours")
            assert [stat.S_IMODE(each.stat().st_mode) for each in draft.parents[:2]] == [0o775, 0o775]
    finally:
        os.umask(earlier)
    assert stat.S_IMODE((tmp_path / "a.txt").stat().st_mode) == 0o664


def test_sidecars_are_put_back_if_the_file_cannot_be_replaced(tmp_path):
    for suffix in ("dbf", "qix"):
        (tmp_path / f"a.{suffix}").write_text("old")
    with pytest.raises(FileError, match="could not be written"), whole_file(tmp_path / "a.shp") as draft:
        for suffix in (".shp", ".dbf", ".cpg"):
            draft.with_suffix(suffix).write_text("new")
        (tmp_path / "a.shp").mkdir()
    assert contents(tmp_path) == {"a.dbf": b"old", "a.qix": b"old", "a.shp": None}


def test_sidecars_of_the_old_file_do_not_outlive_it(tmp_path):
    for name in ("a.shp", "a.prj", "a.qix", "a.qml"):
        (tmp_path / name).write_text("old")
    write(tmp_path / "a.shp")
    assert contents(tmp_path) == {"a.shp": b"ours", "a.qml": b"old"}
