"""Starts real QGIS, in each version at hand, and checks what comes out against the command line."""

from concurrent.futures import ThreadPoolExecutor

import geopandas
import numpy as np
import pandas as pd
import pytest

from diffgeo import FIELDS

from ..cli.running import run
from ..support import SAMPLE_CUSTOMERS, SAMPLE_DEM, SAMPLE_LINKS, SAMPLE_TOWERS, read_raster
from .installations import HERE, REFERENCE, Installation
from .valley_check import assert_true_or_marked

pytestmark = pytest.mark.slow

WHERE = ("system", "conda")


@pytest.fixture(scope="module", params=WHERE)
def qgis(request, tmp_path_factory):
    return Installation(request.param, tmp_path_factory.mktemp("qgis"))


def assert_passed(finished):
    report = finished.stdout[-20_000:] + finished.stderr[-5000:]
    assert finished.returncode == 0, report
    assert " passed" in finished.stdout, report


def assert_equal_to_command_line(layer_file, *options):
    ours = geopandas.read_file(layer_file)
    again = layer_file.with_name("again.gpkg")
    run("links", layer_file, "--dem", SAMPLE_DEM, "-o", again, *options)
    theirs = geopandas.read_file(again)
    # Advice in QGIS names the box where the command line names the option.
    theirs["warnings"] = theirs["warnings"].replace("--availability", "'Availability'", regex=True)
    names = [name for name in FIELDS if name in theirs]
    assert ours["loss_db"].max() > 10
    assert len(names) > 25
    pd.testing.assert_frame_equal(ours[names], theirs[names], check_dtype=False, rtol=1e-7, atol=1e-7)
    return ours


@pytest.fixture(scope="module")
def desktops(request, tmp_path_factory):
    """The windows of the selected versions run side by side, since each spends much of its time waiting."""

    def run_in(where, folder):
        qgis = Installation(where, folder)
        return qgis, qgis.desktop(HERE / "desktop", HERE.parent / "released/desktop")

    tests = (each for each in request.session.items if each.originalname == "test_desktop")
    with ThreadPoolExecutor() as pool:
        return {
            where: pool.submit(run_in, where, tmp_path_factory.mktemp("qgis"))
            for where in (each.callspec.params["where"] for each in tests)
        }


@pytest.mark.parametrize("where", WHERE)
def test_desktop(desktops, where):
    qgis, finished = desktops[where].result()
    assert_passed(finished)
    assert_equal_to_command_line(qgis.folder / "out/drawn.gpkg")
    for way in ("drawing", "compute", "processing", "headline", "qualify", "pairs"):
        assert_equal_to_command_line(qgis.folder / f"out/made_by_{way}.gpkg")
    # Without the reference data, that test is skipped and leaves nothing.
    if REFERENCE.exists():
        compared = [assert_true_or_marked(step) for step in (qgis.folder / "out/valley").glob("* after")]
        assert compared == [{"homes", "Best links", "Coverage"}] * 8
        for step in (qgis.folder / "out/valley").glob("* before"):
            assert_true_or_marked(step)


def test_desktop_without_matplotlib(tmp_path):
    """As Debian and Flathub ship QGIS."""
    assert_passed(Installation("system", tmp_path, lacking=["matplotlib"]).desktop(HERE / "bare_desktop"))


@pytest.mark.parametrize(("ci", "outcome"), [("", pytest.skip.Exception), ("true", pytest.fail.Exception)])
def test_a_qgis_without_pytest_skips_except_in_ci(qgis, tmp_path, monkeypatch, ci, outcome):
    monkeypatch.setenv("CI", ci)
    with pytest.raises(outcome, match="has no pytest"):
        Installation(qgis.where, tmp_path, lacking=["pytest"])


def test_core_on_the_packages_that_qgis_has(qgis):
    """The `osgeo.gdal` back end, and QGIS's own NumPy and pyproj."""
    suites = [
        "tests/terrain",
        "tests/maps",
        "tests/planning",
        "tests/propagation/test_full_wave.py",
        "tests/propagation/test_itu_validation.py",
        "tests/propagation/test_papers.py",
    ]
    assert_passed(qgis.run("python3", "-m", "pytest", *qgis.pytest_arguments(*suites)))


def test_qgis_process_qualifies_as_the_command_line_does(qgis):
    ours, links, theirs = (qgis.folder / f"{name}.gpkg" for name in ("served", "drops", "by_command"))
    finished = qgis.process(
        *("run", "diffgeo:qualify", "--", f"INPUT={SAMPLE_TOWERS}", f"TARGETS={SAMPLE_CUSTOMERS}"),
        *("WITHIN_M=12000", f"DEM={SAMPLE_DEM}", "RX_FEEDER_LOSS_DB=2", f"OUTPUT={ours}", f"LINKS={links}"),
    )
    assert finished.returncode == 0, finished.stdout + finished.stderr
    sites = SAMPLE_TOWERS, "--to", SAMPLE_CUSTOMERS, "--within", "12km"
    run("qualify", *sites, "--dem", SAMPLE_DEM, "--rx-feeder-loss", 2, "-o", theirs)
    tables = (geopandas.read_file(each).loc[:, "best_site":] for each in (ours, theirs))
    pd.testing.assert_frame_equal(*tables)
    assert len(assert_equal_to_command_line(links)) == 28


def test_qgis_process_computes_the_links_that_it_can(qgis):
    table, output = qgis.folder / "links.csv", qgis.folder / "processed.gpkg"
    table.write_text(SAMPLE_LINKS.read_text() + "Leaves,36.4,-84.3,36.6,-84.3,,,\n")
    lines = qgis.folder / "lines.gpkg"
    run("links", table, "--dem", SAMPLE_DEM, "-o", lines, "-f", "100", "--headline-only")
    finished = qgis.process(
        *("run", "diffgeo:linkloss", "--", f"INPUT={lines}", f"DEM={SAMPLE_DEM}", "FREQUENCY_MHZ=900"),
        *("TX_HEIGHT=25", "RX_HEIGHT=5", f"OUTPUT={output}"),
    )
    assert finished.returncode == 0, finished.stdout + finished.stderr
    links = assert_equal_to_command_line(output, "-f", "900", "--tx-height", "25", "--rx-height", "5")
    assert "leaves the DEM" in links["error"].iloc[-1]
    assert links["loss_db"].notna().tolist() == [True] * 8 + [False]


def test_qgis_process_says_what_is_wrong(qgis):
    arguments = (
        f"INPUT={SAMPLE_LINKS}",
        f"DEM={SAMPLE_DEM}",
        "K_FACTOR=big",
        f"OUTPUT={qgis.folder}/none.gpkg",
    )
    finished = qgis.process("run", "diffgeo:linkloss", "--", *arguments)
    assert finished.returncode != 0
    assert "'big' is not a k-factor" in finished.stdout + finished.stderr
    assert "Traceback" not in finished.stdout + finished.stderr


def test_qgis_process_maps_coverage_as_the_command_line_does(qgis):
    sites, ours, theirs = (qgis.folder / name for name in ("sites.gpkg", "qgis.tif", "command.tif"))
    geopandas.GeoSeries.from_xy([-84.25], [36.3], crs="EPSG:4326").to_file(sites)
    finished = qgis.process(
        *("run", "diffgeo:coverage", "--", f"INPUT={sites}", f"DEM={SAMPLE_DEM}", "FREQUENCY_MHZ=900"),
        *("TX_HEIGHT=25", "RX_HEIGHT=5", "RADIUS_M=6000", f"OUTPUT={ours}"),
    )
    assert finished.returncode == 0, finished.stdout + finished.stderr
    options = ("-f", "900", "--tx-height", "25", "--rx-height", "5", "--radius", "6km", "-o", theirs)
    run("coverage", "--dem", SAMPLE_DEM, "--tx", "36.3,-84.25", *options)
    (bands, transform, _, _), (wanted, wanted_transform, _, _) = read_raster(ours), read_raster(theirs)
    assert transform == pytest.approx(wanted_transform)
    np.testing.assert_allclose(bands["loss_db"], wanted["loss_db"], atol=0.01)
