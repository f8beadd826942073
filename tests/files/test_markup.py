"""Text, KML and KMZ are read in blocks. Where a block ends changes nothing, and memory stays small."""

import tracemalloc
import zipfile

import pytest

import diffgeo
from diffgeo.files import archives, encoding, markup
from diffgeo.files.encoding import read_text

LINE = "<LineString><coordinates>-84.345,36.386 -84.347,36.434</coordinates></LineString>"
MEGABYTE = 1 << 20


def kmz(file, body, codec="utf-8"):
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("doc.kml", f"<kml><Document>{body}</Document></kml>".encode(codec))
    return file


def placemark(name, more=""):
    return f"<Placemark><name>{name}</name>{more}{LINE}</Placemark>"


@pytest.fixture
def small_blocks(monkeypatch):
    """An odd size, so that blocks end inside characters."""
    for module in (archives, encoding):
        monkeypatch.setattr(module, "BLOCK_BYTES", 401)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("filler", "links"),
    [(" " * MEGABYTE, 0), (placemark("a", f"<Snippet>{'x' * MEGABYTE}</Snippet>"), 1)],
    ids=["between placemarks", "inside placemarks"],
)
def test_what_is_not_used_is_not_kept(tmp_path, filler, links):
    diffgeo.read_links(kmz(tmp_path / "first.kmz", placemark("loads the modules")))
    file = kmz(tmp_path / "a.kmz", 40 * filler + placemark("last"))
    tracemalloc.start()
    try:
        layer = diffgeo.read_links(file)
        peak_bytes = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert layer["name"].tolist() == 40 * links * ["a"] + ["last"]
    assert peak_bytes < 15 * MEGABYTE


@pytest.mark.parametrize("shape", ["<!--{}-->", placemark("{}"), '<Style id="{}"/>'])
def test_one_part_that_would_fill_the_memory_is_refused(tmp_path, monkeypatch, small_blocks, shape):
    monkeypatch.setattr(markup, "MAX_FEATURE_CHARACTERS", 5000)
    many = 20 * (shape.format("x" * 1000) + "\n")
    assert len(diffgeo.read_links(kmz(tmp_path / "a.kmz", many + placemark("a")))) >= 1
    with pytest.raises(diffgeo.LimitError, match="longer than the limit of 5,000 characters"):
        diffgeo.read_links(kmz(tmp_path / "a.kmz", shape.format("x" * 20_000)))


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_names_that_cross_the_end_of_a_block(tmp_path, small_blocks, codec):
    names = [f"{'Ж山📡' * 30} {number}" for number in range(20)]
    file = kmz(tmp_path / "a.kmz", "".join(map(placemark, names)), codec)
    assert diffgeo.read_links(file)["name"].tolist() == names


def test_a_schema_after_its_placemarks(tmp_path):
    data = '<ExtendedData><SchemaData><SimpleData name="height">30</SimpleData></SchemaData></ExtendedData>'
    schema = '<Schema><SimpleField name="height" type="int"/></Schema>'
    assert diffgeo.read_links(kmz(tmp_path / "a.kmz", placemark("a", data) + schema))["height"][0] == 30


def test_a_byte_that_is_not_utf8_in_a_late_block(tmp_path, small_blocks):
    (file := tmp_path / "a.csv").write_bytes(b"a" * 1000 + b"\xe9b")
    with pytest.warns(diffgeo.DiffgeoWarning, match="read as Windows-1252"):
        assert read_text(file) == "a" * 1000 + "éb"
    with pytest.raises(diffgeo.FileError, match="at byte 1000\\."):
        read_text(file, "utf-8")


def test_zero_bytes_are_ignored_only_at_the_end(tmp_path, small_blocks):
    (file := tmp_path / "a.csv").write_bytes(b"a" * 500 + b"\0" * 1000)
    assert read_text(file) == "a" * 500
    file.write_bytes(b"a" * 500 + b"\0" * (3 * 401 - 500) + b"b")
    with pytest.raises(diffgeo.FileError, match="not a text file"):
        read_text(file)


def test_utf16_that_only_the_user_names(tmp_path):
    (file := tmp_path / "a.csv").write_bytes("山川".encode("utf-16-le"))
    assert read_text(file, "utf-16") == "山川"
    with pytest.raises(diffgeo.InputError, match="'base64' is not an encoding"):
        read_text(file, "base64")
