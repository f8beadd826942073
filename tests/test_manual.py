"""The manual says what the product does: its examples run, and its links lead somewhere."""

import re
import shlex
import shutil

import pandas as pd
import pytest

from benchmarks import study
from benchmarks.measurements import measurements, predictions
from tools import fields_page

from .cli.running import run, run_json
from .support import ROOT, reference

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, kind):
    return re.findall(rf"^```{kind} ?(.*)\n((?s:.*?))^```", page.read_text("utf-8"), re.MULTILINE)


def commands(page):
    """Each command's arguments, and the lines of its output that the page shows."""
    for _, block in blocks(page, "console"):
        for example in re.split(r"^\$ diffgeo ", block.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
            command, *shown = example.splitlines()
            yield shlex.split(command), shown


@pytest.fixture
def in_a_clone(tmp_path, monkeypatch):
    for folder in ("sample_dem", "tests/data/papers"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for name, text in (block for page in PAGES for block in blocks(page, "csv")):
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [each for each in PAGES if blocks(each, "console")], ids=lambda page: page.name
)
def test_commands_print_what_is_shown(page, in_a_clone):
    for arguments, shown in commands(page):
        printed = [" ".join(line.split()) for line in run(*arguments).stdout.splitlines()]
        assert shown
        assert [line for line in shown if line not in printed] == []


@pytest.mark.slow
def test_the_python_examples_run(in_a_clone):
    names = {}
    for _, code in blocks(ROOT / "docs/how-to/python.md", "python"):
        exec(code, names)
    assert names["masts"].min_equal_height_m > 0


def test_the_budget_on_paper(in_a_clone):
    page = ROOT / "docs/how-to/planning.md"
    table = re.findall(
        r"^\| ([^|]+) \|[^|]+\| (−?[\d.]+) (?:m|dB|dBm) \|$", page.read_text("utf-8"), re.MULTILINE
    )
    on_paper = {step: float(value.replace("−", "-")) for step, value in table}
    (result,) = run_json(*next(arguments for arguments, _ in commands(page) if "ridge.csv" in arguments))
    for step, name in (
        ("Ridge over the ray", "vertex_height_m"),
        ("Knife edge", "loss_db"),
        ("Free space", "free_space_loss_db"),
        ("Received level", "received_dbm"),
        ("Margin", "margin_db"),
    ):
        assert result[name] == pytest.approx(on_paper[step], abs=0.01)


@pytest.mark.slow
def test_the_tables_of_errors_are_the_study_s():
    """But for the solver's rows, which take minutes."""
    reference("measurements")
    page = (ROOT / "docs/background/choosing-a-method.md").read_text("utf-8").splitlines()
    tables = [text for _, text in study.sections(pd.DataFrame(map(predictions, measurements())))]
    of_study = page[page.index("## The likely range") : page.index("## The solver")]
    shown = {line for line in of_study if line.startswith("| ")}
    assert len(shown) > 40
    stale = shown - set("".join(tables).splitlines())
    assert [line for line in stale if "full-wave" not in line] == [], "run python -m benchmarks.study"
    held_percent = [
        int(each) for each in re.findall(r"dB \| (\d+) % \(\d+ to \d+\) \|$", tables[-1], re.MULTILINE)
    ]
    assert len(held_percent) == 8
    assert min(held_percent) >= 70, "the range of a low antenna must hold in an area that is left out"


def test_the_page_of_fields_is_current():
    assert fields_page.PAGE.read_text("utf-8") == fields_page.page(), "run python -m tools.fields_page"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [each.lower().replace(" ", "-") for each in headings]
