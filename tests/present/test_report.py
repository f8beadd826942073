"""The report, in a real browser."""

import os
import re
import shutil
import subprocess
from urllib.parse import unquote

import pytest

from diffgeo import __version__

from ..cli.running import HILL_LINK, run, run_json

pytestmark = pytest.mark.slow

NAME = '</title><img src=x onerror="document.title=1"><script>document.write(2)</script> & $x^$ Åre'
BUDGET = ("-f", "11GHz", "--tx-power", "1W", "--tx-gain", "38", "--rx-gain", "38", "--sensitivity", "-70")
PROBE = """<!DOCTYPE html><iframe src="link.html" onload="
const page = this.contentDocument, say = (text) => document.body.append(`[${text}]`);
say(`pictures ${[...page.images].map((each) => each.naturalWidth > 1000)}`);
say(`scripts ${page.scripts.length}`);
say(`fetched ${this.contentWindow.performance.getEntriesByType('resource').length}`);
say(`named ${page.title === page.querySelector('h1').textContent}`);
say(encodeURIComponent(page.title));
"></iframe>"""


def chromium(folder, *arguments):
    if not shutil.which("chromium"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("the report was not opened: install chromium")
    quiet = (
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    )
    command = [
        "chromium",
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        *quiet,
        f"--user-data-dir={folder}/profile",
    ]
    command += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    return subprocess.run(
        [*command, *arguments], capture_output=True, text=True, timeout=120, check=True
    ).stdout


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    file = tmp_path_factory.mktemp("report") / "link.html"
    run("link", *HILL_LINK, *BUDGET, "--name", NAME, "--report", file)
    return file


def test_it_contains_the_numbers_of_the_command_line(page):
    (result,) = run_json("link", *HILL_LINK, *BUDGET)
    text = re.sub("<[^>]*>", " ", page.read_text("utf-8"))
    for name in ("loss_db", "free_space_loss_db", "received_dbm", "margin_db", "loss_deygout_db"):
        assert f"{result[name]:.1f}" in text
    for words in (
        "Unserved: the signal is",
        "The budget excludes rain",
        "jacksboro.tif",
        "36.386000, -84.345000",
        __version__,
    ):
        assert words in text


def test_a_browser_shows_it_whole_and_the_name_as_text(page):
    page.with_name("probe.html").write_text(PROBE)
    seen = chromium(
        page.parent, "--allow-file-access-from-files", "--dump-dom", page.with_name("probe.html").as_uri()
    )
    *facts, title = re.findall(r"\[([^]]*)]", seen.partition("</iframe>")[2])
    assert facts == ["pictures true,true", "scripts 0", "fetched 0", "named true"]
    assert unquote(title) == NAME


def test_it_prints_on_a_few_pages(page):
    chromium(page.parent, f"--print-to-pdf={page.with_suffix('.pdf')}", page.as_uri())
    assert 2 <= len(re.findall(rb"/Type /Page\b", page.with_suffix(".pdf").read_bytes())) <= 3
