import contextlib
import datetime
import sqlite3
import subprocess
import sys
from xml.etree import ElementTree

import geopandas
import openpyxl
import pandas as pd
import pyogrio
import pytest
import shapely

import diffgeo
from diffgeo import FileError, read_links, write_links

from ..cli.running import run
from ..support import SAMPLE_DEM, SAMPLE_LINKS, rows

FORMATS = ["gpkg", "geojson", "shp", "csv", "xlsx", "kml", "kmz", "gpx"]
NOTE = '=HYPERLINK("x") <b>&Müller, Δ'
HEADER = "id,note,tx_lat,tx_lon,rx_lat,rx_lon,frequency_mhz,tx_height_ft\n"
CLEAN = HEADER + '007,"{}",36.386,-84.345,36.434,-84.347,1200.5,100\n'.format(NOTE.replace('"', '""'))
LINE = shapely.LineString([(-84.345, 36.386), (-84.347, 36.434)])

pytestmark = pytest.mark.filterwarnings("ignore::diffgeo.DiffgeoWarning")


def links(source, target, *more, status=0):
    return run("links", source, "--dem", SAMPLE_DEM, "-o", target, *more, status=status)


@pytest.fixture
def clean(tmp_path):
    (tmp_path / "clean.csv").write_text(CLEAN + "008,no place,,,,,900,10\n", encoding="utf-8")
    return tmp_path / "clean.csv"


@pytest.fixture(scope="module")
def hill_db(dem):
    profile = dem.profile(diffgeo.Site(lat=36.386, lon=-84.345), diffgeo.Site(lat=36.434, lon=-84.347))
    return pytest.approx(diffgeo.analyze(profile, diffgeo.LinkParameters(1200.5e6, 30.48)).loss_db, abs=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", FORMATS)
def test_each_format_keeps_the_users_columns_and_can_be_run_again(clean, tmp_path, suffix, hill_db):
    out = tmp_path / f"out.{suffix}"
    links(clean, out, "--rx-height", "99")
    names = list(read_links(out).columns)
    links(out, out, "--rx-height", "10")
    again = read_links(out)
    assert list(again.columns) == names
    assert (again["id"].tolist(), again["note"].tolist()) == (["007", "008"], [NOTE, "no place"])
    assert float(again.loss_db.iloc[0]) == hill_db
    assert again.geometry.iloc[0].equals_exact(LINE, 1e-9)
    assert again.error.notna().tolist() == [False, True]


@pytest.mark.slow
@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        ("Links 2026,,\n\n" + CLEAN + ",,,,,,,\n\n").replace("\n", "\r\n").encode(),
        b" ID ; Latitude A ;LONGITUDE A;Lat B;Lng B;Freq (GHz);Tx Mast [ft]\n"
        b"007; 36,386 ;-84,345;36,434;-84,347;1,2005;100\n",
        "id\tfrom_lat\tfrom_lon\tto_lat\tto_lon\tfrequency\ttxHeight\n"
        "007\t36°23'09.6\"N\t84°20'42\"W\tN36 26.04\t-84:20:49.2\t1.2005 GHz\t100 ft\n".encode("cp1252"),
        b'id,WKT,freq,tx_height_m\n007,"LINESTRING (-84.345 36.386, -84.347 36.434)",1200.5,30.48\n',
    ],
    ids=["bom", "utf-16", "title", "semicolons", "dms", "wkt"],
)
def test_tables_as_people_save_them(tmp_path, data, hill_db):
    (tmp_path / "in.csv").write_bytes(data)
    links(tmp_path / "in.csv", tmp_path / "out.csv")
    [row] = rows(tmp_path / "out.csv")
    assert (next(iter(row.values())), float(row["loss_db"])) == ("007", hill_db)


@pytest.mark.slow
def test_a_guessed_code_page_is_named_and_can_be_given(tmp_path):
    (tmp_path / "in.csv").write_bytes(
        (HEADER + "1,Вышка,36.386,-84.345,36.434,-84.347,900,30\n").encode("cp1251")
    )
    assert "--encoding" in links(tmp_path / "in.csv", tmp_path / "out.csv").stderr
    links(tmp_path / "in.csv", tmp_path / "out.csv", "--encoding", "cp1251")
    assert rows(tmp_path / "out.csv")[0]["note"] == "Вышка"


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.csv", "a,b\n1,2\n", "tx_lat, tx_lon"),
        ("a.csv", HEADER + "1,x,36,386,-84,345,36,434,-84,347,900,30\n", "Line 2"),
        ("a.csv", HEADER + '1,"open,36,-84,36,-84,900,30\n2,x,36,-84,36,-84,900,30\n', "never closed"),
        pytest.param(
            "a.csv", HEADER + '1,"open\n' + "2,x,36,-84,36,-84,900,30\n" * 9000, "never closed", id="long"
        ),
        ("a.gpkg", "text", "cannot be read"),
        ("a.geojson", "{", "cannot be read"),
        ("a.geojson", '{"type": "FeatureCollection", "features": [{"geometry": null}]}', "1 of the features"),
        ("a.xlsx", "text", "not a zip"),
        ("a.kml", "<kml/>", "no lines"),
    ],
)
def test_bad_files_name_the_cause(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(FileError, match=message):
        read_links(tmp_path / name)


@pytest.mark.parametrize("delimiter", [",", ";"])
@pytest.mark.parametrize(
    ("typed", "read"),
    [
        (['"A', "B", '"C"', "D"], ['"A', "B", "C", "D"]),
        (["A", '"B', '"two\nlines"', '"D"'], ["A", '"B', "two\nlines", "D"]),
        (['"two\nlines" ', '"Big" hill'], ["two\nlines ", "Big hill"]),
    ],
)
@pytest.mark.parametrize("row", ["{name},36.{number},-84,36,-84.1", "36.{number},-84,36,-84.1,{name}"])
def test_a_stray_quote_swallows_no_row(tmp_path, delimiter, typed, read, row):
    header = row.replace("36.{number},-84,36,-84.1", "tx_lat,tx_lon,rx_lat,rx_lon").format(name="name")
    lines = [header, *(row.format(name=name, number=number) for number, name in enumerate(typed))]
    (tmp_path / "a.csv").write_bytes("\n".join(lines).replace(",", delimiter).encode())
    links = read_links(tmp_path / "a.csv")
    assert links["name"].tolist() == read
    assert links["tx_lat"].tolist() == [f"36.{number}" for number in range(len(read))]


@pytest.mark.slow
def test_text_stays_text_in_spreadsheets(clean, tmp_path):
    links(clean, tmp_path / "out.csv")
    assert (rows(tmp_path / "out.csv")[0]["note"], rows(tmp_path / "out.csv")[0]["tx_lon"]) == (
        "'" + NOTE,
        "-84.345",
    )
    links(clean, tmp_path / "out.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "out.xlsx").active[2]
    assert [(cell.value, cell.data_type) for cell in cells[:3]] == [("007", "s"), (NOTE, "s"), (36.386, "n")]


@pytest.mark.slow
def test_a_workbook_keeps_its_other_sheets_and_padded_ids(tmp_path, hill_db):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Links")
    for row in (
        ["Survey"],
        [],
        HEADER.strip().split(","),
        [7, None, 36.386, -84.345, 36.434, -84.347, 1200.5, 100],
    ):
        sheet.append(row)
    sheet["A4"].number_format = "000"
    book.save(tmp_path / "a.xlsx")
    links(tmp_path / "a.xlsx", tmp_path / "a.xlsx")
    assert openpyxl.load_workbook(tmp_path / "a.xlsx").sheetnames == ["Sheet", "Links"]
    assert read_links(tmp_path / "a.xlsx").loc[0, ["id", "loss_db"]].tolist() == ["007", hill_db]
    sheet["G4"] = "=600*2"
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(FileError, match="formulas with no stored value"):
        read_links(tmp_path / "a.xlsx")


def test_kml_has_masts_and_colours_and_no_live_markup(clean, tmp_path):
    links(clean, tmp_path / "out.kml", "--headline-only")
    root = ElementTree.parse(tmp_path / "out.kml")
    link, masts = root.find(".//{*}Placemark"), root.findall(".//{*}Point")
    assert link.findtext(".//{*}coordinates") == "-84.345,36.386,30.48 -84.347,36.434,10"
    assert [(mast.findtext("{*}extrude"), mast.findtext("{*}altitudeMode")) for mast in masts] == [
        ("1", "relativeToGround")
    ] * 2
    assert root.findtext(f".//{{*}}Style[@id='{link.findtext('{*}styleUrl')[1:]}']//{{*}}color") == "ff005ed5"
    assert "&lt;b&gt;&amp;Müller" in link.findtext("{*}description")
    assert shapely.force_2d(geopandas.read_file(tmp_path / "out.kml", layer="Links").geometry[0]) == LINE


@pytest.mark.parametrize("serial", [5000000001, -(2**31) - 1, 2**60 + 1])
def test_kml_keeps_a_64_bit_id(tmp_path, serial):
    own = {"serial": pd.array([serial, None], "Int64"), "masts": [2**31 - 1, 2]}
    write_links(geopandas.GeoDataFrame(own, geometry=[LINE] * 2, crs=4326), tmp_path / "a.kml")
    for read in (read_links(tmp_path / "a.kml"), geopandas.read_file(tmp_path / "a.kml", layer="Links")):
        assert (int(read["serial"][0]), read["masts"][0]) == (serial, 2**31 - 1)


@pytest.mark.parametrize(("suffix", "options"), [("kml", {"driver": "KML"}), ("gpx", {"driver": "GPX"})])
def test_kml_and_gpx_that_gdal_wrote(tmp_path, suffix, options):
    geopandas.GeoDataFrame({"name": ["007"]}, geometry=[LINE], crs=4326).to_file(
        tmp_path / f"a.{suffix}", **options
    )
    read = read_links(tmp_path / f"a.{suffix}")
    assert (read["name"][0], read.geometry[0]) == ("007", LINE)


@pytest.mark.slow
def test_a_geopackage_keeps_other_layers_feature_ids_and_field_types(tmp_path):
    file = tmp_path / "plan.gpkg"
    own = {
        "fid": [4, 9],
        "serial": pd.array([2**60 + 1, None], "Int64"),
        "built": pd.array([True, None], "boolean"),
        "seen": pd.to_datetime(["2026-01-02T03:04:05+02:00", None]),
    }
    geopandas.GeoDataFrame(own, geometry=[LINE] * 2, crs=4326).to_crs(32616).to_file(file, layer="hops")
    geopandas.GeoDataFrame({"a": [1]}, geometry=[shapely.Point(0, 0)], crs=4326).to_file(file, layer="plan")
    write_links(read_links(file).assign(day=[datetime.date(2026, 1, 2), None]), file, layer="hops")

    def stored():
        with contextlib.closing(sqlite3.connect(file)) as db:
            types = db.execute("SELECT name, type FROM pragma_table_info('hops') LIMIT 7").fetchall()[2:6]
            return types, db.execute("SELECT fid, serial, built, seen, day FROM hops").fetchall()

    links(file, file, "-f", "900")
    assert stored() == (
        [("serial", "INTEGER"), ("built", "BOOLEAN"), ("seen", "DATETIME"), ("day", "DATE")],
        [(4, 2**60 + 1, 1, "2026-01-02T03:04:05+02:00", "2026-01-02"), (9, None, None, None, None)],
    )
    assert read_links(file).crs == 32616
    for _ in range(2):
        links(SAMPLE_LINKS, file)
    assert sorted(pyogrio.list_layers(file)[:, 0]) == ["hops", "plan", "plan_2"]
    assert "--layer" in links(file, tmp_path / "out.csv", status=1).stderr


@pytest.mark.parametrize("has_times", [False, True], ids=["through Arrow", "cell by cell"])
def test_a_geopackage_has_each_type_with_its_nulls(tmp_path, has_times):
    early = datetime.date(1950, 1, 2)
    cases = {
        "serial": (pd.array([2**60 + 1, None, 0], "UInt64"), "INTEGER", [2**60 + 1, None, 0]),
        "masts": (pd.array([-3, 0, None], "Int16"), "SMALLINT", [-3, 0, None]),
        "built": (pd.array([None, False, True], "boolean"), "BOOLEAN", [None, 0, 1]),
        "cost": ([0.1, float("nan"), float("inf")], "REAL", [0.1, None, float("inf")]),
        "day": ([early, None, early], "DATE", ["1950-01-02", None, "1950-01-02"]),
        "owner": (["Müller", "", None], "TEXT", ["Müller", "", None]),
        "mixed": ([1, [2], None], "TEXT", ["1", "[2]", None]),
        "zone": (pd.Categorical([1, None, 2]), "TEXT", ["1", None, "2"]),
        "OGC_FID": ([7, 7, 3], "INTEGER", [7, 7, 3]),
    }
    if has_times:
        times = ["2026-01-02T03:04:05.000+05:45", None, "2026-01-02T03:04:05.250Z"]
        cases["seen"] = ([each and pd.Timestamp(each) for each in times], "DATETIME", times)
    own = {name: values for name, (values, _, _) in cases.items()}
    frame = geopandas.GeoDataFrame(own, geometry=[LINE, None, LINE], crs=4326)
    write_links(frame.set_axis(pd.Index([4, 9, 70], name="fid")), tmp_path / "a.gpkg")
    with contextlib.closing(sqlite3.connect(tmp_path / "a.gpkg")) as db:
        types = dict(db.execute("SELECT name, type FROM pragma_table_info('a')"))
        for name, (_, declared, stored) in cases.items():
            assert (types[name], [each for (each,) in db.execute(f"SELECT {name} FROM a")]) == (
                declared,
                stored,
            )
        assert db.execute("SELECT id FROM rtree_a_geom ORDER BY id").fetchall() == [(4,), (70,)]


@pytest.mark.parametrize("suffix", ["geojson", "shp"])
def test_a_column_with_gdals_name_for_an_id_is_kept(tmp_path, suffix):
    frame = geopandas.GeoDataFrame({"OGC_FID": [7, 3]}, geometry=[LINE] * 2, crs=4326)
    write_links(frame, tmp_path / f"a.{suffix}")
    assert geopandas.read_file(tmp_path / f"a.{suffix}")["OGC_FID"].tolist() == [7, 3]


@pytest.mark.slow
def test_a_geopackage_that_is_open_elsewhere_is_left_alone(tmp_path):
    links(SAMPLE_LINKS, tmp_path / "a.gpkg")
    with contextlib.closing(sqlite3.connect(tmp_path / "a.gpkg")) as db:
        db.executescript("PRAGMA journal_mode=WAL; CREATE TABLE pending (a)")
        assert "open in another program" in links(SAMPLE_LINKS, tmp_path / "a.gpkg", status=1).stderr


@pytest.mark.slow
def test_a_run_killed_while_writing_leaves_the_old_file_whole(tmp_path):
    links(SAMPLE_LINKS, tmp_path / "a.gpkg")
    before = (tmp_path / "a.gpkg").read_bytes()
    code = (
        "import os, pyogrio.raw, diffgeo.cli; write = pyogrio.raw.write_arrow;"
        "pyogrio.raw.write_arrow = lambda *a, **k: (write(*a, **k), os._exit(9)); diffgeo.cli.main()"
    )
    arguments = ["links", SAMPLE_LINKS, "--dem", SAMPLE_DEM, "--k-factor", "1", "-o", tmp_path / "a.gpkg"]
    assert subprocess.run([sys.executable, "-c", code, *arguments], check=False).returncode == 9
    assert (tmp_path / "a.gpkg").read_bytes() == before


@pytest.mark.slow
def test_shapefile_names_are_those_of_the_field_table(tmp_path):
    links(SAMPLE_LINKS, tmp_path / "a.shp")
    shorts = [each.short for each in diffgeo.FIELDS.values()]
    assert (len(set(shorts)), max(map(len, shorts))) == (len(shorts), 10)
    assert {"freq_mhz", "r_exact_m", "l_dbull_db"} <= set(pyogrio.read_info(tmp_path / "a.shp")["fields"])
    (tmp_path / "a.prj").unlink()
    assert "--layer-crs" in links(tmp_path / "a.shp", tmp_path / "b.csv", status=1).stderr
    links(tmp_path / "a.shp", tmp_path / "b.csv", "--layer-crs", "EPSG:4326")


def test_a_moved_line_does_not_leave_stale_coordinates_in_a_table(clean, tmp_path):
    moved = read_links(clean)[:1]
    write_links(moved.set_geometry(moved.translate(yoff=0.001)), tmp_path / "out.csv")
    [row] = rows(tmp_path / "out.csv")
    assert (float(row["tx_lat"]), row["tx_lat_input"]) == (pytest.approx(36.387), "36.386")
