"""The manual says what the product does: its examples run, and its links lead somewhere."""

import re

import pandas as pd
import pytest

from benchmarks import study
from benchmarks.measurements import measurements, predictions
from tools import manual_examples
from tools.manual_examples import PAGES, blocks, commands
from tools.reference import __main__ as generated

from .cli.running import run, run_json
from .support import ROOT, reference


def each_page(kind=None):
    pages = [each for each in PAGES if kind is None or blocks(each, kind)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.relative_to(ROOT).as_posix())


@pytest.fixture
def in_a_clone(tmp_path, monkeypatch):
    manual_examples.prepare(tmp_path)
    monkeypatch.chdir(tmp_path)


@pytest.mark.slow
@each_page("console")
def test_commands_print_what_is_shown(page, in_a_clone):
    for arguments, shown in commands(page):
        printed = [" ".join(line.split()) for line in run(*arguments).stdout.splitlines()]
        assert shown
        assert [line for line in shown if " ".join(line.split()) not in printed] == []


@pytest.mark.slow
@pytest.mark.filterwarnings("error", "ignore::PendingDeprecationWarning", "ignore::DeprecationWarning")
@each_page("python")
def test_python_prints_what_is_shown(page, in_a_clone, tmp_path):
    outputs = list(manual_examples.run_python(page))
    assert any(printed for printed, _ in outputs)
    assert [printed for printed, shown in outputs if shown is not None] == [
        shown for _, shown in outputs if shown is not None
    ]
    if page.parent.name == "tutorials":
        pictures = re.findall(r"images/(.+?)\)", page.read_text("utf-8"))
        assert sorted(each.name for each in tmp_path.glob("*.png")) == sorted(pictures)


def test_the_budget_on_paper(in_a_clone):
    page = ROOT / "docs/how-to/planning.md"
    table = re.findall(
        r"^\| ([^|]+) \|[^|]+\| (−?[\d.]+) (?:m|dB|dBm) \|$", page.read_text("utf-8"), re.MULTILINE
    )
    on_paper = {step: float(value.replace("−", "-")) for step, value in table}
    (result,) = run_json(*next(arguments for arguments, _ in commands(page) if "ridge.csv" in arguments))
    for step, name in (
        ("Ridge above the ray", "vertex_height_m"),
        ("Knife-edge loss", "loss_db"),
        ("Free-space loss", "free_space_loss_db"),
        ("Received signal level", "received_dbm"),
        ("Fade margin", "margin_db"),
    ):
        assert result[name] == pytest.approx(on_paper[step], abs=0.01)


@pytest.mark.slow
def test_the_tables_of_errors_are_the_study_s():
    """Except for the solver's rows, which take minutes."""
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


@pytest.mark.parametrize("name", generated.PAGES)
def test_a_generated_page_is_current(name):
    assert (generated.FOLDER / name).read_text("utf-8") == generated.PAGES[name](), (
        "run python -m tools.reference"
    )


def test_every_picture_is_shown():
    shown = {name for page in PAGES for name in re.findall(r"images/(.+?)\)", page.read_text("utf-8"))}
    assert {each.name for each in (ROOT / "docs/images").iterdir()} == shown


@each_page()
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
