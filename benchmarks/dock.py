"""The dock in the real window: `python -m benchmarks.dock`. Each `measure_…` runs inside QGIS."""

import faulthandler
import json
import os
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path

from .common import best_of, machine, table

_LINKS, _LINKS_OF_SITE = 5000, 500
_HEADERS = {
    "live": ("Path (km)", "Median (ms)", "95th percentile (ms)", "Times as fast as Matplotlib"),
    "buttons": ("Action", "Until done (s)", "Longest stall (ms)", "In CPU time (ms)"),
    "drawing": ("Links", "Styled and labelled (s)", "Plain lines (s)", "Times as long"),
}


def _record(name: str, *row: object) -> None:
    with Path(os.environ["DIFFGEO_OUT"], "rows.jsonl").open("a") as file:
        print(json.dumps([name, *row]), file=file)


def _record_stall(title: str, action: Callable[[], object]) -> None:
    """The longest time for which the window takes no event, while an action runs to its end."""
    from qgis.PyQt.QtCore import QTimer

    # The window's own thread's time is what is left of a stall on a machine with nothing else to do.
    beats = [(time.perf_counter(), time.thread_time())]
    timer = QTimer(interval=5, timeout=lambda: beats.append((time.perf_counter(), time.thread_time())))
    timer.start()
    # The start-up's watchdog would end a long run.
    faulthandler.dump_traceback_later(300, exit=True, file=sys.__stderr__ or 2)
    action()
    timer.stop()
    beats.append((time.perf_counter(), time.thread_time()))
    stalls_s = (
        max(later - earlier for earlier, later in pairwise(clock)) for clock in zip(*beats, strict=True)
    )
    _record(
        "buttons", title, f"{beats[-1][0] - beats[0][0]:.1f}", *(f"{1000 * each:.0f}" for each in stalls_s)
    )


def measure_live() -> None:
    """From a mouse move to the repainted window, on paths of about 30 km."""
    from qgis.PyQt.QtWidgets import QApplication

    from diffgeo.present.plots.canvas import png_bytes
    from diffgeo.present.plots.link_figures import link_figure
    from tests.qgis_plugin.desktop.user import User, canvas

    user, times_ms = User(), []
    user.load_sample()
    user.press("draw")
    user.click((36.18, -84.39))
    user.look("start")
    for index in range(60):
        before, start = user.dock.controller.result, time.perf_counter()
        user.hover(canvas.viewport(), user.pixel((36.36 + 0.002 * (index % 20), -84.16)))
        while user.dock.controller.result is before:
            QApplication.processEvents()
        # The repaint that the result has asked for.
        QApplication.processEvents()
        times_ms.append(1000 * (time.perf_counter() - start))
    result = user.dock.controller.result
    peer_ms, median_ms = (
        1000 * best_of(3, lambda: png_bytes(link_figure(result), 80)),
        statistics.median(times_ms),
    )
    figures = result.distance_m / 1000, median_ms, sorted(times_ms)[56], peer_ms / median_ms
    _record("live", *(f"{each:.0f}" for each in figures))
    user.close_project()


def measure_buttons(tmp_path: Path) -> None:
    """On a path of 30 km, and a folder of 1,000 tiles."""
    from osgeo import gdal
    from qgis.PyQt.QtWidgets import QDialog

    from tests.qgis_plugin.desktop.user import SAMPLE_DEM, User

    user = User()
    user.load_sample()
    user.draw((36.18, -84.39), (36.36, -84.16))
    user.look("start")
    for command in ("masts", "trade_off", "sweep_frequency", "sweep_heights", "relay", "coverage"):
        _record_stall(user.dock.commands[command].text(), partial(user.press, command))
        for window in user.dock.findChildren(QDialog):
            window.close()
    _record_stall("The full-wave field", partial(user.choose, "method", "full-wave"))
    for kind, ending in (("report", "html"), ("plot", "png"), ("profile", "csv")):
        _record_stall(
            f"A full-wave {kind}", partial(user.press, f"export_{kind}", tmp_path / f"link.{ending}")
        )
    user.push(user.dock.scope.show_defaults)

    (tiles := tmp_path / "tiles").mkdir()
    for index in range(1000):
        window = [10 * (index % 40), 10 * (index // 40), 10, 10]
        gdal.Translate(str(tiles / f"{index}.tif"), str(SAMPLE_DEM), srcWin=window)
    session = user.plugin.session
    _record_stall("A folder of 1,000 tiles", lambda: (session.update(dem_folder=str(tiles)), user.wait()))
    user.close_project()


def measure_layer(tmp_path: Path) -> None:
    """Compute Layer on random links in a GeoPackage, a tenth of which start at one site; and its undo."""
    import numpy as np

    from tests.qgis_plugin.desktop.keeping import reshape
    from tests.qgis_plugin.desktop.user import TX, User, iface, own_layer

    user = User()
    user.load_sample()
    user.enter(tx_power_dbm=50, sensitivity_dbm=-110)
    ends = np.random.default_rng(0).uniform((36.18, -84.39), (36.43, -84.1), (_LINKS, 2, 2))
    ends[::10, 0] = TX
    links = own_layer(
        ["tx_name:string", "rx_name:string"],
        [(each, "Hill", None) for each in ends.tolist()],
        tmp_path / "links.gpkg",
    )
    sites = own_layer(["name:string"], [([TX], "Hill")], kind="Point")
    user.choose("link_layer", links)
    user.look("start")
    _record_stall(f"Compute Layer, {_LINKS:,} links", partial(user.press, "compute"))
    _record_stall("Its undo", partial(user.undo, links))
    table = iface.showAttributeTable(links)
    user.look("start")
    _record_stall("Compute Layer, with its table open", partial(user.press, "compute"))
    table.close()
    links.commitChanges()
    user.look("start")
    _record_stall(f"Moving a site of {_LINKS // 10} links", partial(reshape, user, sites, 1, (36.25, -84.18)))
    user.close_project()


def measure_site(tmp_path: Path) -> None:
    """One tower with the best links to its customers, as `diffgeo:qualify` leaves them in a GeoPackage."""
    import numpy as np
    import processing

    from tests.qgis_plugin.desktop.keeping import reshape
    from tests.qgis_plugin.desktop.user import SAMPLE_DEM, TX, User, iface, own_layer, project

    user = User()
    user.load_sample()
    radio = [f"{name}:double" for name in ("height_m", "power_dbm", "gain_dbi", "sensitivity_dbm")]
    tower = [([TX], "Hill", 30.0, 27.0, 17.0, -85.0, 5800.0)]
    towers = own_layer(["name:string", *radio, "frequency_mhz:double"], tower, kind="Point")
    places = np.random.default_rng(0).uniform((36.2, -84.22), (36.33, -84.1), (_LINKS_OF_SITE, 2)).tolist()
    homes = [([place], f"Home {row}", 6.0, 20.0, 23.0, -80.0) for row, place in enumerate(places)]
    customers = own_layer(["name:string", *radio], homes, kind="Point")
    for layer in (customers, towers):
        iface.setActiveLayer(layer)
        user.press("sites_use")
    given = {"INPUT": towers, "TARGETS": customers, "WITHIN_M": 20_000, "DEM": str(SAMPLE_DEM)}
    files = {"OUTPUT": str(tmp_path / "served.gpkg"), "LINKS": str(tmp_path / "links.gpkg")}
    processing.runAndLoadResults("diffgeo:qualify", given | files)
    (links,) = [each for each in project.mapLayers().values() if "links.gpkg" in each.source()]
    assert links.featureCount() == _LINKS_OF_SITE
    move, retune = (
        partial(reshape, user, towers, 1, (36.25, -84.18)),
        partial(user.edit, towers, 1, frequency_mhz=5200.0),
    )
    for suffix in ("", ", with their table open"):
        table = iface.showAttributeTable(links) if suffix else None
        user.look("start")
        _record_stall(f"Moving a tower of {_LINKS_OF_SITE} links{suffix}", move)
        _record_stall("Changing its frequency", retune)
        _record_stall("Undoing the frequency", partial(user.undo, towers))
        _record_stall("Undoing the move", partial(user.undo, towers))
        move()
        links.rollBack()
        user.look("start")
        _record_stall("Update Links", partial(user.press, "sites_update"))
        user.undo(towers)
        links.rollBack()
        if table:
            table.close()
    user.close_project()


def measure_network(tmp_path: Path) -> None:
    """The Network tab, with the sample's towers and random customers in a GeoPackage."""
    import numpy as np

    from tests.qgis_plugin.desktop.network import plan, set_all
    from tests.qgis_plugin.desktop.user import User
    from tests.support import SAMPLE_TOWERS

    user, file = User(), tmp_path / "homes.csv"
    user.load_sample()
    places = np.random.default_rng(0).uniform((36.18, -84.39), (36.43, -84.1), (_LINKS_OF_SITE, 2)).tolist()
    rows = (f"Home {row},{lat},{lon},6,23,-78\n" for row, (lat, lon) in enumerate(places))
    file.write_text("name,lat,lon,height_m,gain_dbi,sensitivity_dbm\n" + "".join(rows))
    towers, _ = plan(user, SAMPLE_TOWERS, file, tmp_path, coverage_radius_m=12)
    user.look("start")
    _record_stall(f"Best Tower, {_LINKS_OF_SITE} customers", partial(user.press, "network_qualify"))
    _record_stall("Changing every tower's frequency", partial(set_all, user, towers, "frequency_mhz", 3650.0))
    _record_stall("Refresh, with a coverage map", partial(user.press, "refresh"))
    user.close_project()


def measure_drawing() -> None:
    """Random links with a budget, as Processing leaves them, beside the same lines with no style."""
    import numpy as np
    import processing
    from qgis.core import QgsMapRendererSequentialJob

    from tests.qgis_plugin.desktop.user import SAMPLE_DEM, User, canvas, own_layer, project

    def drawing_s(layer: object) -> float:
        settings = canvas.mapSettings()
        settings.setLayers([layer])
        job = QgsMapRendererSequentialJob(settings)
        return best_of(3, lambda: (job.start(), job.waitForFinished()))

    user = User()
    user.load_sample()
    ends = np.random.default_rng(0).uniform((36.18, -84.39), (36.43, -84.1), (_LINKS, 2, 2))
    plain = own_layer([], [(each,) for each in ends.tolist()])
    given = {"INPUT": plain, "DEM": str(SAMPLE_DEM), "FREQUENCY_MHZ": 900, "OUTPUT": "TEMPORARY_OUTPUT"}
    made = processing.runAndLoadResults(
        "diffgeo:linkloss", given | {"TX_POWER_DBM": 50, "SENSITIVITY_DBM": -110}
    )
    user.look("many_links")
    styled_s, plain_s = drawing_s(project.mapLayer(made["OUTPUT"])), drawing_s(plain)
    _record("drawing", f"{_LINKS:,}", f"{styled_s:.2f}", f"{plain_s:.2f}", f"{styled_s / plain_s:.1f}")
    user.close_project()


def main() -> None:
    from tests.qgis_plugin.installations import Installation

    rows = defaultdict(list)
    for where in ("system", *["conda"] * ("DIFFGEO_QGIS_CONDA" in os.environ)):
        with tempfile.TemporaryDirectory() as folder:
            qgis = Installation(where, Path(folder))
            finished = qgis.desktop("-o", "python_functions=measure_", __file__)
            if finished.returncode:
                raise SystemExit(finished.stdout + finished.stderr)
            version = qgis.run(
                "python3", "-c", "from qgis.core import Qgis; print(Qgis.QGIS_VERSION[:4])"
            ).stdout
            for name, *row in map(json.loads, Path(folder, "out/rows.jsonl").read_text().splitlines()):
                rows[name].append((version.strip(), *row))
    print(machine(), *(table(("QGIS", *_HEADERS[name]), each) for name, each in rows.items()), sep="\n\n")


if __name__ == "__main__":
    main()
