"""The library gives only its own warnings, and none from pandas, GeoPandas, pyogrio or openpyxl."""

import json
import re
import struct
import warnings

import geopandas
import numpy as np
import openpyxl
import pandas as pd
import pyogrio.raw
import pytest
import shapely

import diffgeo
from diffgeo import DiffgeoWarning, FileError, read_links, write_links
from diffgeo.files.layers.library_warnings import replaced_warnings

from ..support import CASES, ROOT, SAMPLE_CUSTOMERS, SAMPLE_TOWERS
from .test_workbooks import saved

FORMATS = ["gpkg", "geojson", "shp", "csv", "xlsx", "kml", "kmz", "gpx"]
ENDS = [(-84.228, 36.297), (-84.155, 36.23)]
HEADER, ROW = ["tx_lat", "tx_lon", "rx_lat", "rx_lon"], [36.297, -84.228, 36.23, -84.155]
PARAMS = diffgeo.LinkParameters(9e8, 30, 20, tx_power_dbm=30, sensitivity_dbm=-95)
SHEET, STYLES, BOOK = "xl/worksheets/sheet1.xml", "xl/styles.xml", "xl/workbook.xml"


@pytest.fixture(autouse=True)
def messages():
    """The warnings of a test so far. The test fails if any of them is not a DiffgeoWarning."""
    # They are recorded, because Python drops an error that is raised inside GDAL's callback.
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield lambda: [str(each.message) for each in caught]
    assert [str(each.message) for each in caught if each.category is not DiffgeoWarning] == []


def lines(crs=4326, **columns):
    return geopandas.GeoDataFrame(columns, geometry=[shapely.LineString(ENDS)] * 2, crs=crs)


def widened(frame, count=120):
    """Add columns that pandas stores as one block each, as it does when a script adds them one by one."""
    more = (pd.Series(index, frame.index, object, f"c{index}") for index in range(count))
    return pd.concat([frame, *more], axis=1)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", FORMATS)
def test_a_wide_table_is_computed_written_and_recomputed(dem, tmp_path, suffix):
    file = tmp_path / f"a.{suffix}"
    write_links(diffgeo.analyze_links(widened(lines()), dem, PARAMS), file)
    write_links(diffgeo.analyze_links(read_links(file), dem), file)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_coordinates_are_added_to_a_wide_table(tmp_path, suffix):
    write_links(
        pd.concat([lines(), *(pd.Series([1.5, 2], name=f"c{n}") for n in range(120))], axis=1),
        tmp_path / f"a.{suffix}",
    )
    assert list(read_links(tmp_path / f"a.{suffix}").columns)[120:124] == HEADER


@pytest.mark.slow
def test_wide_tables_of_sites_and_measurements(dem, tmp_path):
    towers, customers = (widened(diffgeo.read_sites(each)[:3]) for each in (SAMPLE_TOWERS, SAMPLE_CUSTOMERS))
    diffgeo.analyze_links(diffgeo.pair_links(towers, customers, 30_000), dem, PARAMS)
    served = diffgeo.qualify(towers, customers, dem, PARAMS, 30_000)
    write_links(diffgeo.qualify(towers, served, dem, PARAMS, 30_000), tmp_path / "a.xlsx")
    diffgeo.compare(widened(lines(measured_loss_db=[130, 131])), dem, PARAMS)


def test_text_files(tmp_path):
    rows = [[*HEADER, "code"], *([*ROW, code] for code in [1] * 3000 + ["a", 2.5, ""])]
    (tmp_path / "a.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    assert read_links(tmp_path / "a.csv")["code"].tolist()[-4:] == ["1", "a", "2.5", None]
    diffgeo.read_profile(CASES / "profiles/obstructions.csv")
    diffgeo.read_radios(ROOT / "sample_dem/radios.csv")


def workbook(folder, part=SHEET, old="</worksheet>", new="</worksheet>"):
    """A workbook of one link, with a pattern replaced in one of its XML parts."""

    def edit(parts):
        parts[part], count = re.subn(old, new, parts[part])
        assert count

    book = openpyxl.Workbook()
    book.active.append([*HEADER, "serial"])
    book.active.append([*ROW, 7])
    return saved(book, folder / "a.xlsx", edit)


def at_end(xml):
    return SHEET, "</worksheet>", f"{xml}</worksheet>"


@pytest.mark.parametrize(
    "edit",
    [(STYLES, "<cellStyles.*</cellStyles>", ""), (BOOK, 'name="Sheet"', f'name="{"x" * 40}"')],
    ids=["no default style", "long sheet name"],
)
def test_a_workbook_that_loses_nothing_gives_no_warning(tmp_path, messages, edit):
    file = workbook(tmp_path, *edit)
    write_links(read_links(file), file, layer="y" * 40)
    assert len(read_links(file, layer="y" * 31)) == 1
    assert messages() == []


@pytest.mark.parametrize(
    "uri",
    ["CCE6A557-97BC-4b89-ADB6-D9C93CAAB3DF", "78C0D931-6437-407d-A8EE-F0AAD7539E65"],
    ids=["data validation", "conditional formatting"],
)
def test_a_workbook_with_an_extension_is_read_silently_and_is_not_updated(tmp_path, messages, uri):
    file = workbook(tmp_path, *at_end(f'<extLst><ext uri="{{{uri}}}"/></extLst>'))
    with pytest.raises(FileError, match="would be lost"):
        write_links(read_links(file), file)
    assert messages() == []


@pytest.mark.parametrize(
    ("xml", "feature"),
    [
        ("<headerFooter><oddHeader>Plan</oddHeader></headerFooter>", "a page header or footer"),
        (
            '<conditionalFormatting sqref="A1"><cfRule type="expression" priority="x"/>'
            "</conditionalFormatting>",
            "a conditional formatting rule",
        ),
    ],
)
def test_a_dropped_feature_gives_a_warning_only_when_the_workbook_is_updated(
    tmp_path, messages, xml, feature
):
    links = read_links(file := workbook(tmp_path, *at_end(xml)))
    assert messages() == []
    write_links(links, file)
    [message] = messages()
    assert f"'a.xlsx' has {feature} that diffgeo cannot keep" in message


def test_a_number_with_a_date_format_is_reported_and_is_not_overwritten(tmp_path, messages):
    book = openpyxl.load_workbook(file := workbook(tmp_path))
    book.active["E2"], book.active["E2"].number_format = 123_456_789, "yyyy-mm-dd"
    book.save(file)
    links, before = read_links(file), file.read_bytes()
    assert ["Cell E2 in 'a.xlsx' has a date format" in each for each in messages()] == [True]
    with pytest.raises(FileError, match=r"Cell E2 .* would be lost"):
        write_links(links, file)
    assert file.read_bytes() == before


@pytest.mark.parametrize(
    ("suffix", "frame", "words"),
    [
        *((suffix, lines(crs=None), "has no CRS") for suffix in ("gpkg", "geojson", "shp")),
        ("geojson", lines(cost=[np.inf, 1]), "infinite values in 'cost'"),
        ("shp", lines(cost=[1e300, 2e300]), "numbers in 'cost' are too long"),
        ("shp", lines(**{"a:b": [1, 2]}), "'a:b', so it is 'a_b'"),
        ("shp", widened(lines(), 256), "more than 255 fields"),
    ],
)
def test_what_a_format_cannot_store_gives_one_warning(tmp_path, messages, suffix, frame, words):
    write_links(frame, tmp_path / f"a.{suffix}")
    assert [words in each for each in messages()] == [True]


@pytest.mark.parametrize("suffix", ["kml", "kmz", "gpx", "csv", "xlsx"])
def test_a_format_in_wgs84_refuses_a_layer_without_a_crs(tmp_path, suffix):
    with pytest.raises(FileError, match="CRS"):
        write_links(lines(crs=None), tmp_path / f"a.{suffix}")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("suffix", ["gpkg", "geojson"])
def test_repeated_ids_and_time_zones_are_read_silently(tmp_path, messages, suffix):
    frame = lines(id=[1, 1], seen=pd.to_datetime(["2026-01-02T03:04:05+02:00"] * 2))
    write_links(frame, tmp_path / f"a.{suffix}")
    assert read_links(tmp_path / f"a.{suffix}")["id"].tolist() == [1, 1]
    assert messages() == []


def test_m_values_give_one_warning(tmp_path, messages):
    measured = struct.pack("<BII6d", 1, 2002, 2, *ENDS[0], 0, *ENDS[1], 9)
    options = {"driver": "GPKG", "geometry_type": "Measured LineString", "crs": "EPSG:4326"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        pyogrio.raw.write(str(tmp_path / "a.gpkg"), np.array([measured], object), [], [], **options)
    write_links(lines(), tmp_path / "a.gpkg", layer="other")
    read_links(tmp_path / "a.gpkg", layer="other")
    assert messages() == []
    write_links(read_links(tmp_path / "a.gpkg", layer="a"), tmp_path / "a.gpkg")
    assert ["has M values" in each for each in messages()] == [True]


def test_a_fourth_coordinate_in_geojson_counts_as_an_m_value(tmp_path, messages):
    geometry = {"type": "LineString", "coordinates": [[*each, 0, 5] for each in ENDS]}
    (tmp_path / "a.geojson").write_text(json.dumps({"type": "Feature", "geometry": geometry}))
    read_links(tmp_path / "a.geojson")
    # GDAL reports this at most once in a process, and older versions never do.
    assert all("has M values" in each for each in messages())


def test_a_warning_that_is_not_listed_is_not_hidden():
    with pytest.warns(FutureWarning, match="new"), replaced_warnings({"known": None}, "a.xlsx"):
        warnings.warn("new", FutureWarning, stacklevel=1)
