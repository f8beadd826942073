import zipfile

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.chart import BarChart
from openpyxl.comments import Comment
from openpyxl.styles import Font
from openpyxl.worksheet.table import Table

from diffgeo import FileError, read_links, write_links

from ..cli.running import run
from ..support import CASES, SAMPLE_DEM, contents

CLEAN, CLEAN_DB = CASES / "links/clean.csv", pytest.approx(17.66, abs=0.005)
HILL = ("--dem", SAMPLE_DEM, "-f", "1200", "--tx-height", "30", "--rx-height", "20")
DRAWING = '<xdr:wsDr xmlns:xdr="http://schemas.openxmlformats.org/drawingml/2006/spreadsheetDrawing"'
TEXT_BOX = f"{DRAWING}><xdr:twoCellAnchor><xdr:sp><xdr:txBody/></xdr:sp></xdr:twoCellAnchor></xdr:wsDr>"
COSTS = "xl/worksheets/sheet1.xml"


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    book.active.title = "Costs"
    book.active.append([4, CellRichText("per ", TextBlock(InlineFont(b=True), "mast"))])
    sheet = book.create_sheet("Links")
    header = ["tx_lat", "tx_lon", "rx_lat", "rx_lon", "loss_db"]
    for row in (["Surveyed in May"], [], header, [], [36.297, -84.228, 36.23, -84.155, "ask"]):
        sheet.append(row)
    sheet["A3"].font, sheet.column_dimensions["B"].width = Font(bold=True), 31
    sheet.add_table(Table(displayName="Hops", ref="A3:E5"))
    return book


def saved(book, file, edit=lambda parts: None):
    """`edit` changes the parts of the package, for what openpyxl cannot write."""
    book.save(file)
    with zipfile.ZipFile(file) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    edit(parts)
    with zipfile.ZipFile(file, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return file


def in_costs(old, new):
    return lambda parts: parts.update({COSTS: parts[COSTS].replace(old, new)})


def assert_refused(file, what):
    before = contents(file.parent)
    for source in (file, CLEAN):
        message = run("links", source, *HILL, "-o", file, status=1).stderr
        assert what in message
        assert "a_results.xlsx" in message
    with pytest.raises(FileError, match=what):
        write_links(read_links(CLEAN), file)
    assert contents(file.parent) == before


@pytest.mark.parametrize(
    ("edit", "what"),
    [
        (in_costs("<v>4</v>", "<f>2*2</f><v>4</v>"), "formulas"),
        (in_costs("</worksheet>", '<extLst><ext uri="x"/></extLst></worksheet>'), "sparklines"),
        (lambda parts: parts.update({"xl/drawings/drawing1.xml": TEXT_BOX}), "text boxes"),
        (lambda parts: parts.update({"customXml/item1.xml": "<query/>"}), "customXml"),
    ],
)
def test_a_workbook_that_would_lose_something_is_refused(book, tmp_path, edit, what):
    assert_refused(saved(book, tmp_path / "a.xlsx", edit), what)


@pytest.mark.slow
def test_a_workbook_with_a_comment_or_a_chart_is_refused(book, tmp_path):
    book["Costs"]["A1"].comment = Comment("Quoted", "Sales")
    assert_refused(saved(book, tmp_path / "a.xlsx"), "comments")
    book["Costs"]["A1"].comment = None
    book["Costs"].add_chart(BarChart())
    assert_refused(saved(book, tmp_path / "a.xlsx"), "charts")


@pytest.mark.slow
def test_written_back_it_keeps_its_title_rows_and_formatting(book, tmp_path):
    file = saved(book, tmp_path / "a.xlsx", lambda parts: parts.update({"xl/drawings/a.xml": f"{DRAWING}/>"}))
    widths = []
    for more in ((), ("--headline-only",), ()):
        run("links", file, *HILL, "-o", file, *more)
        widths.append(len(read_links(file).columns))
    assert widths[0] == widths[2] > widths[1]
    after = openpyxl.load_workbook(file, rich_text=True)
    sheet = after["Links"]
    assert (sheet["A1"].value, sheet["A3"].font.b) == ("Surveyed in May", True)
    assert sheet.column_dimensions["B"].width == 31
    assert sheet.tables["Hops"].column_names == [cell.value for cell in sheet[3][:5]]
    row = {name.value: cell.value for name, cell in zip(sheet[3], sheet[5], strict=True)}
    assert (row["loss_db_input"], row["loss_db"]) == ("ask", CLEAN_DB)
    assert after["Costs"]["B1"].value[1].font.b


@pytest.mark.slow
def test_a_sheet_of_sites_is_not_replaced_by_its_links(tmp_path):
    book, file = openpyxl.Workbook(), tmp_path / "a.xlsx"
    for row in (["lat", "lon"], [36.297, -84.228], [36.23, -84.155]):
        book.active.append(row)
    book.save(file)
    pairs = ("links", file, "--to", file, "--within", "20km", *HILL, "-o", file)
    assert "is an input" in run(*pairs, "--output-layer", "sheet", status=1).stderr
    run(*pairs)
    assert openpyxl.load_workbook(file).sheetnames == ["Sheet", "diffgeo"]
