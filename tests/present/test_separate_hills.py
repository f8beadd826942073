"""For separate hills, the rounded methods show "does not apply" instead of a number and an arc."""

import math
from dataclasses import replace

import numpy as np
import pytest

import diffgeo
from diffgeo import LinkParameters, Profile, analyze
from diffgeo.present import detail_tables, frequency_tables, methods_table, profile_scene
from diffgeo.present.plots import frequencies_figure, link_figure, sweep_figure

from ..support import HILL, PAPERS, profile_from, rows

ROUNDED = ["rounded-exact", "rounded-occultation", "rounded-itu", "rounded-crest"]
PARAMS = LinkParameters(1e9, 10, 10, math.inf)


def two_hills(valley_m, apart_m=2000):
    x_m = np.cumsum([0, 2900, 100, apart_m / 2, apart_m / 2, 100, 2900])
    return Profile(x_m, [0, 95, 100, 100 - valley_m, 100, 95, 0])


def in_words(result):
    return [row[0] for row in methods_table(result).rows if row[1] == "does not apply"]


def arcs(result):
    return [shape.label for shape in profile_scene(result).shapes if "arc" in shape.label.lower()]


def texts(figure):
    return [each.get_text() for each in figure.findobj(lambda artist: hasattr(artist, "get_text"))]


@pytest.mark.parametrize(
    ("valley_m", "apart_m", "wanted"),
    [(80, 2000, ROUNDED), (10.1, 2000, ROUNDED), (9.9, 2000, []), (80, 200, [])],
)
def test_separate_hills_need_several_obstacles_and_a_valley(valley_m, apart_m, wanted):
    assert in_words(analyze(two_hills(valley_m, apart_m), PARAMS)) == wanted


def test_the_fields_keep_what_the_tables_leave_out():
    hills, saddle = (analyze(two_hills(valley_m), replace(PARAMS, dem_error_m=0.1)) for valley_m in (80, 1))
    # The exact radius does not see the valley.
    assert hills.loss_rounded_exact_db == saddle.loss_rounded_exact_db > 0
    assert hills.to_dict()["radius_exact_m"] == saddle.radius_exact_m > 0
    tables = [methods_table(hills), *frequency_tables([hills, hills])]
    of_rounded = [row for table in tables for row in table.rows if row[0] in ROUNDED]
    assert (len(tables), len(of_rounded)) == (2, 8)
    for row in of_rounded:
        assert set(row[1:]) - {""} == {"does not apply", "separate hills"}
    assert [row[2] for row in detail_tables(hills)[0].rows if row[0] in "CR"] == ["does not apply"] * 2


@pytest.mark.parametrize("method", [*ROUNDED, "delta-bullington", "knife-edge", "cylinders"])
def test_only_a_chosen_rounded_method_gets_a_warning(method):
    warnings = analyze(two_hills(80), replace(PARAMS, method=method)).warnings
    assert any("hundreds of dB" in text for text in warnings) == (method in ROUNDED)


def test_a_map_by_a_rounded_method_is_warned_too(dem):
    found = diffgeo.coverage(dem, HILL[0], replace(PARAMS, method="rounded-crest"), 600)
    assert any("hundreds of dB" in text for text in found.warnings)


@pytest.mark.parametrize("name", ["double_hill", "wide_double_hill"])
def test_the_papers_double_hills_still_print_their_numbers(name):
    case = next(each for each in rows(PAPERS / "expected.csv") if each["profile"] == name)
    params = LinkParameters(1e9 * float(case["frequency_ghz"]), 0, 0, math.inf)
    result = analyze(profile_from(PAPERS / f"{name}.csv"), params)
    printed = {row[0]: row[1] for row in methods_table(result).rows}
    assert printed["rounded-exact"] == f"{float(case['loss_rounded_exact_db']):.1f}"
    assert (in_words(result), len(arcs(result))) == ([], 4)


@pytest.mark.slow
def test_the_plots_and_the_report_have_words_and_no_arc(tmp_path):
    results = [analyze(two_hills(80), replace(PARAMS, frequency_hz=each)) for each in (1e9, 3e9)]
    assert arcs(results[0]) == ["No arc: separate hills"]
    shown = texts(link_figure(results[0]))
    assert shown.count("does not apply: separate hills") == 4
    assert not any("R = " in text for text in shown)
    assert "A radius does not apply: separate hills" in texts(frequencies_figure(results))

    diffgeo.write_report(results[0], tmp_path / "link.html")
    page = (tmp_path / "link.html").read_text("utf-8")
    assert page.count(">does not apply<") == 4
    assert f"{results[0].loss_rounded_exact_db:.1f}" not in page


def test_a_sweep_has_a_gap_until_the_antennas_see_over_the_hills():
    figure = sweep_figure(diffgeo.sweep(two_hills(80), PARAMS, "heights", [10, 50, 101, 150]))
    lines = {each.get_label(): each.get_ydata() for each in figure.axes[0].lines}
    assert np.isnan(lines["rounded-exact: does not apply in the gap"]).tolist() == [True, True, False, False]
    assert not np.isnan(lines["cylinders"]).any()
