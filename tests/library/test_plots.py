"""Plots for a notebook and for print."""

import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import diffgeo

from ..support import PAPERS
from .conftest import AS_IN_PAPERS, PARAMS

pytestmark = pytest.mark.slow

PANELS = {
    "link": ("profile", "obstacle", "loss"),
    "sweep": ("loss", "radius", "margin", "clearance"),
    "heights": ("trade-off", "profile"),
    "comparison": ("loss", "residuals", "methods", "surroundings"),
    "coverage": (),
    "relays": (),
}


def plot_of(result):
    return (
        (lambda *a, **k: diffgeo.plot(result, *a, **k))
        if isinstance(result, diffgeo.LinkResult)
        else result.plot
    )


def curves(axes):
    return {line.get_label(): line for line in axes.lines if not line.get_label().startswith("_")}


@pytest.mark.parametrize("kind", PANELS)
def test_a_plot_needs_no_file_and_returns_its_figure(results, kind, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    figure = plot_of(results[kind])()
    assert isinstance(figure, Figure)
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("kind", PANELS)
def test_a_plot_draws_only_on_the_axes_that_it_is_given(results, kind, tmp_path):
    figure = Figure()
    ours, other = figure.subfigures(1, 2)[0].subplots(1, 2)
    assert plot_of(results[kind])(tmp_path / "a.pdf", ax=ours) is figure
    assert (ours.has_data(), other.has_data()) == (True, False)
    assert figure.texts == []
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(("kind", "panel"), [(kind, each) for kind, own in PANELS.items() for each in own])
def test_each_panel_can_be_drawn_alone(results, kind, panel):
    (axes,) = plot_of(results[kind])(panel=panel, name="Hill $1").axes
    assert axes.has_data()
    assert axes.get_xlabel()
    assert axes.get_title("left") == r"Hill \$1"


@pytest.mark.parametrize("as_sweep", [True, False])
def test_the_papers_figures_have_the_independent_values(hill, as_sweep):
    expected = pd.read_csv(PAPERS / "expected.csv").query("profile == 'single_hill'")
    swept = diffgeo.sweep(hill, AS_IN_PAPERS, "frequency", expected["frequency_ghz"] * 1e9)
    plot = swept.plot if as_sweep else lambda **options: diffgeo.plot(swept.results, **options)
    methods = ["rounded-occultation", "rounded-itu"]
    radii, losses = (curves(plot(panel=each, methods=methods).axes[0]) for each in ("radius", "loss"))
    assert list(radii) == list(losses) == methods
    for method in methods:
        name = method.removeprefix("rounded-")
        np.testing.assert_allclose(radii[method].get_xdata(), expected["frequency_ghz"])
        np.testing.assert_allclose(radii[method].get_ydata(), expected[f"radius_{name}_m"] / 1000, rtol=1e-3)
        np.testing.assert_allclose(losses[method].get_ydata(), expected[f"loss_rounded_{name}_db"], atol=0.01)


def test_methods_choose_the_arcs_and_the_bars(hill):
    top, close_up, bars = diffgeo.plot(diffgeo.analyze(hill, AS_IN_PAPERS), methods="rounded-itu").axes
    for axes in (top, close_up):
        assert [each for each in curves(axes) if each.startswith("Arc")] == ["Arc, ITU"]
    assert [each.get_text() for each in bars.get_yticklabels()] == ["rounded-itu"]
    assert [each.get_width() for each in bars.patches] == pytest.approx([33.46], abs=0.01)


@pytest.mark.parametrize("panel", ["profile", "obstacle"])
def test_the_legend_of_a_small_profile_is_above_the_hill(results, panel):
    figure = Figure(figsize=(7, 2.8), layout="constrained")
    axes, _ = figure.subplots(1, 2)
    diffgeo.plot(results["link"], ax=axes, panel=panel)
    figure.draw_without_rendering()
    vertex = results["link"].geometry.vertex
    _, vertex_y = axes.transData.transform((vertex.distance_m / 1000, vertex.height_m))
    legend = axes.get_legend()
    assert legend.get_window_extent().y0 > vertex_y
    assert ("Direct ray" in [each.get_text() for each in legend.get_texts()]) == (panel == "profile")


@pytest.mark.parametrize("name", ["", "From the water tower to the school"])
def test_a_long_verdict_fits_in_the_heading(results, name):
    two_way = PARAMS.with_values(return_power_dbm=30, return_sensitivity_dbm=-125, sensitivity_dbm=-140)
    figure = diffgeo.plot(diffgeo.analyze(results["profile"], two_way), name=name)
    heading = figure.texts[0]
    assert heading.get_text().endswith("in the return direction.")
    assert heading.get_window_extent().x1 < figure.bbox.x1


def test_a_second_plot_on_the_same_axes_is_not_cut_off(hill):
    axes = Figure().subplots()
    for method in ("knife-edge", "rounded-exact"):
        diffgeo.sweep(hill, AS_IN_PAPERS, "frequency", [1.5e9, 36e9]).plot(ax=axes, methods=method)
    assert axes.get_ylim()[1] > 64.87


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"methods": ["itm"]}, "no method 'itm'. Choose from delta-bullington"),
        ({"methods": []}, "list of methods is empty"),
        ({"panel": "map"}, "no panel 'map'. Choose one of loss, radius"),
        ({"panel": "radius", "methods": "deygout"}, "None of these methods has a radius"),
        ({"panel": "margin"}, "no fade margin"),
    ],
)
def test_what_cannot_be_drawn_is_explained(hill, options, said):
    with pytest.raises(diffgeo.InputError, match=said):
        diffgeo.sweep(hill, AS_IN_PAPERS, "frequency", [1e9, 2e9]).plot(**options)


def test_a_legend_counts_the_servers_that_it_has_no_room_for(dem):
    sites = [diffgeo.Site(lat=36.3 + each / 1000, lon=-84.25) for each in range(30)]
    axes = Figure().subplots()
    diffgeo.coverage(dem, sites, PARAMS, 200).plot(band="best_server", ax=axes)
    *shown, last = (each.get_text().strip() for each in axes.get_legend().get_texts())
    assert (shown[-1], last) == ("Transmitter 22", "and 8 more")


def test_without_matplotlib_the_error_says_what_to_install(results, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    with pytest.raises(diffgeo.DiffgeoError, match="pip install matplotlib"):
        results["sweep"].plot()
