"""A file name that the system does not allow is refused with the reason, before the work starts."""

import errno
import re
import sys
from pathlib import Path

import pytest

from diffgeo import FileError
from diffgeo.files import check_name, check_output, output_names, whole_file

from ..cli.running import run
from ..support import SAMPLE_CUSTOMERS, SAMPLE_LINKS, SAMPLE_TOWERS, contents

LINK = ("--tx", "36.386,-84.345", "--rx", "36.434,-84.347", "-f", "900")


@pytest.fixture
def on_windows(monkeypatch, tmp_path):
    monkeypatch.setattr(output_names, "_IS_WINDOWS", True)
    monkeypatch.setattr(output_names, "_has_long_paths", lambda: False)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        *((f"link{each}1.csv", f"does not allow {each!r}") for each in '<>:"|?*\t\0'),
        ("NUL", "reserves the name 'NUL'"),
        ("con.csv", "reserves the name 'con'"),
        ("Aux .old.csv", "reserves the name 'Aux'"),
        ("COM1.csv", "reserves the name 'COM1'"),
        ("lpt².csv", "reserves the name 'lpt²'"),
        ("links.csv.", "cannot end in a dot or a space"),
        ("links.csv ", "cannot end in a dot or a space"),
        pytest.param("a" * 300 + ".csv", "name is too long", id="long name"),
        pytest.param("📡" * 125 + ".csv", "name is too long", id="two units for each character"),
        pytest.param("folder/" * 32 + "a.csv", "full path has more than 225 characters", id="long path"),
    ],
)
def test_names_that_windows_refuses(on_windows, name, cause):
    with pytest.raises(FileError, match=re.escape(cause)):
        check_output(name, (".csv",))


@pytest.mark.parametrize(
    "name", ["console.csv", "com10.csv", "a.nul.csv", "Связь #1; 50% (α)!.csv", ".a.csv"]
)
def test_names_that_windows_accepts(on_windows, tmp_path, name):
    with whole_file(name) as draft:
        draft.write_text("ours")
    assert contents(tmp_path) == {name: b"ours"}


def test_the_longest_path_leaves_windows_room_for_the_draft_and_its_sidecars(on_windows, monkeypatch):
    name = "a" * (225 - len(str(Path(".tif").absolute()))) + ".tif"
    with whole_file(name) as draft:
        draft.write_text("ours")
        assert len(f"{draft}.aux.xml") == 259
    with pytest.raises(FileError, match="enable long paths"):
        check_name(Path(f"a{name}"))
    monkeypatch.setattr(output_names, "_has_long_paths", lambda: True)
    assert check_output(f"a{name}").name == f"a{name}"


@pytest.mark.skipif(sys.platform != "linux", reason="these are the rules of Linux")
def test_linux_refuses_only_a_null_character_and_too_many_bytes(tmp_path):
    for name in ("nul.tif", "12:30?.tif", "a" * 243 + ".tif"):
        with whole_file(tmp_path / name) as draft:
            draft.write_text("ours")
        assert (tmp_path / name).read_text() == "ours"
    for name, cause in (("a" * 244, "too long"), ("я" * 122, "too long"), ("a\0", "null character")):
        with pytest.raises(FileError, match=cause):
            check_output(tmp_path / f"{name}.tif")


@pytest.mark.parametrize(
    "arguments",
    [
        ("link", *LINK, "--plot", "link:1.png"),
        ("link", *LINK, "--report", "link:1.html"),
        ("links", SAMPLE_LINKS, "-o", "link:1.gpkg"),
        ("qualify", SAMPLE_TOWERS, "--to", SAMPLE_CUSTOMERS, "--within", "5km", "-o", "link:1.csv"),
        ("coverage", *LINK[:2], "-f", "900", "--radius", "1km", "-o", "link:1.tif"),
        ("place", SAMPLE_CUSTOMERS, "--count", "1", "--within", "5km", "-o", "link:1.kml"),
        ("mesh", SAMPLE_TOWERS, "--within", "5km", "-o", "link:1.shp"),
    ],
    ids=lambda arguments: arguments[-1][-4:],
)
def test_a_command_refuses_the_name_before_it_opens_the_dem(on_windows, tmp_path, arguments):
    said = run(*arguments, "--dem", "missing.tif", status=1).stderr
    assert f"'{arguments[-1]}' cannot be written, because Windows does not allow ':'" in said
    assert contents(tmp_path) == {}


def test_a_name_that_only_the_disk_refuses_is_not_blamed_on_permissions(tmp_path):
    with pytest.raises(FileError, match="may not accept its name"), whole_file(tmp_path / "a.csv"):
        raise OSError(errno.EINVAL, "Invalid argument")
