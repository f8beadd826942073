"""XML cannot contain most control characters, so every output that is XML or an image replaces them."""

import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import openpyxl
import pytest

import diffgeo

from ..support import HILL, layer_of, read_raster

# A bell, an escape, a code that is not a character, and a byte of a file name that is not UTF-8.
NAME, SHOWN = "A\x07B\x1bC\uffffD\udce9E", "A\ufffdB\ufffdC\ufffdD\ufffdE"
# What a UTF-8 file can contain.
STORED_NAME = NAME.replace("\udce9", "\x01")


def text_of(data):
    """All text of an XML document, which must be well-formed. Matplotlib has its text in comments."""
    ElementTree.fromstring(data)
    return data.decode()


@pytest.fixture(scope="module", params=[1, 2], ids=["in the title", "in the legend"])
def cover(request, dem):
    params = diffgeo.LinkParameters(900e6, tx_power_dbm=30, sensitivity_dbm=-90)
    sites = [replace(site, name=STORED_NAME) for site in HILL[: request.param]]
    band = "best_server" if request.param == 2 else None
    return diffgeo.coverage(dem, sites, params, 500, workers=1), band


@pytest.mark.slow
def test_a_map_s_plot(cover, tmp_path):
    cover[0].plot(tmp_path / "map.svg", cover[1])
    assert SHOWN in text_of((tmp_path / "map.svg").read_bytes())


def test_a_map_s_overlay(cover, tmp_path):
    cover[0].write_kmz(tmp_path / "map.kmz", cover[1])
    with zipfile.ZipFile(tmp_path / "map.kmz") as archive:
        assert SHOWN in text_of(archive.read("doc.kml"))


def test_a_map_s_raster_and_style(cover, tmp_path):
    cover[0].write(tmp_path / "map.tif", cover[1])
    assert "received_dbm" in read_raster(tmp_path / "map.tif")[0]
    assert (SHOWN in text_of((tmp_path / "map.qml").read_bytes())) == bool(cover[1])


@pytest.mark.slow
def test_a_link_s_plot_and_report(dem, tmp_path):
    ends = [replace(site, name=NAME) for site in HILL]
    result = diffgeo.analyze(dem.profile(*ends), diffgeo.LinkParameters(900e6))
    diffgeo.plot(result, tmp_path / "link.svg", name=NAME)
    diffgeo.write_report(result, tmp_path / "link.html", name=NAME, dem=dem)
    assert SHOWN in text_of((tmp_path / "link.svg").read_bytes())
    page = (tmp_path / "link.html").read_text("utf-8")
    assert SHOWN in page
    assert "\x07" not in page


@pytest.mark.parametrize("suffix", ["kml", "gpx"])
def test_a_layer(tmp_path, suffix):
    diffgeo.write_links(layer_of(HILL).assign(name=STORED_NAME, **{STORED_NAME: 1}), tmp_path / f"a.{suffix}")
    assert SHOWN in text_of((tmp_path / f"a.{suffix}").read_bytes())


def test_a_workbook_s_cells_and_sheet_name(tmp_path):
    diffgeo.write_links(layer_of(HILL).assign(name=STORED_NAME), tmp_path / "a.xlsx", layer=STORED_NAME)
    assert SHOWN in list(openpyxl.load_workbook(tmp_path / "a.xlsx")[SHOWN].values)[1]
