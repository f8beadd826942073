"""The report of a whole layer."""

import csv
import re

import pandas as pd
import pytest

import diffgeo
from diffgeo.present import layer_report

from ..cli.running import RADIOS, run
from ..support import SAMPLE_CUSTOMERS, SAMPLE_DEM, SAMPLE_LINKS, SAMPLE_TOWERS
from .test_report import NAME, chromium


def pages_of(report):
    """The text of the summary, and then of each link's page."""
    parts = report.read_text("utf-8").split('<article class="page">')
    return [
        " ".join(re.sub(r"<style>.*</style>|<[^>]*>", " ", each, flags=re.DOTALL).split()) for each in parts
    ]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("layer")
    with (folder / "hops.csv").open("w", newline="") as file:
        csv.writer(file).writerows(
            [
                ["Site A", "Lat A", "Lon A", "Site B", "Lat B", "Lon B"],
                [NAME, 36.246, -84.210, "Village", 36.362, -84.123],
                ["Farm", 36.386, -84.345, "Valley", 36.434, -84.347],
                ["Farm", 36.386, -84.345, "Abroad", 37.5, -84.347],
            ]
        )
    outputs = "-o", folder / "out.csv", "--report", folder / "hops.html"
    run(
        "links",
        folder / "hops.csv",
        "--dem",
        SAMPLE_DEM,
        "-f",
        "5.8GHz",
        "--tx-height",
        30,
        *RADIOS,
        *outputs,
    )
    return folder


def test_each_link_has_a_page_with_its_sites_both_budgets_and_the_aiming(folder):
    summary, clear, blocked, failed = pages_of(folder / "hops.html")
    table = pd.read_csv(folder / "out.csv")
    assert "1 served, 1 unserved, 1 failed" in summary
    for page, link in zip((clear, blocked), table.itertuples(), strict=False):
        margins = f"{link.margin_db:.1f} {link.return_margin_db:.1f}"
        assert margins in summary
        assert f"Fade margin {margins} dB" in page
        assert f"{link.tx_bearing_deg:.1f}°" in page
        assert f"{link.verdict.capitalize()}:" in page
    assert "Farm to Valley" in blocked
    assert "deygout" not in clear
    assert "outside the DEM" in failed or "leaves the DEM" in failed


@pytest.mark.slow
def test_it_prints_a_sheet_for_each_link_and_names_stay_text(folder):
    report = (folder / "hops.html").as_uri()
    chromium(folder, f"--print-to-pdf={folder}/hops.pdf", report)
    assert len(re.findall(rb"/Type\s*/Page\b", (folder / "hops.pdf").read_bytes())) == 4
    page = chromium(folder, "--dump-dom", report)
    assert (page.count("<img"), page.count("<script")) == (2, 0)
    assert "&lt;script&gt;document.write(2)" in page


@pytest.mark.slow
def test_the_report_of_customers_lists_those_with_no_link(tmp_path, monkeypatch):
    monkeypatch.setattr(layer_report, "MAX_PAGES", 2)
    sites = SAMPLE_TOWERS, "--to", SAMPLE_CUSTOMERS, "--within", "12km", "--dem", SAMPLE_DEM
    run("qualify", *sites, "-o", tmp_path / "out.csv", "--report", tmp_path / "out.html")
    summary, *pages = pages_of(tmp_path / "out.html")
    table = pd.read_csv(tmp_path / "out.csv")
    assert len(pages) == 2
    assert "Only the first 2 links have a page" in summary
    assert all(name in summary for name in table.name)
    assert summary.partition("Customers with no link")[2].count("out of reach") == 2
    assert f"{table.best_site[0]} to {table.name[0]}" in pages[0]


def test_a_wrong_kind_of_file_is_refused_before_any_work(tmp_path):
    outputs = "-o", tmp_path / "out.csv", "--report", tmp_path / "out.pdf"
    assert ".html" in run("links", SAMPLE_LINKS, "--dem", SAMPLE_DEM, *outputs, status=2).output
    assert not list(tmp_path.iterdir())


def test_links_without_results_are_refused(dem, tmp_path):
    with pytest.raises(diffgeo.InputError, match="Compute them first"):
        diffgeo.write_layer_report(diffgeo.read_links(SAMPLE_LINKS), tmp_path / "out.html", dem)
