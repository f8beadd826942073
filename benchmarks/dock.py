"""The dock's live update in the real window, beside Matplotlib: `python -m benchmarks.dock`."""

import os
import statistics
import tempfile
import time
from pathlib import Path

from .common import best_of, machine, table


def measure() -> None:
    """Runs inside QGIS: from a mouse move to the repainted window, on paths of about 30 km."""
    from qgis.PyQt.QtWidgets import QApplication

    from diffgeo.present.plots.canvas import png_bytes
    from diffgeo.present.plots.link_figures import link_figure
    from tests.qgis_plugin.desktop.user import OUT, User, canvas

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
    (OUT / "row.txt").write_text(" ".join(f"{each:.0f}" for each in figures))
    user.close_project()


def main() -> None:
    from tests.qgis_plugin.installations import Installation

    rows = []
    for where in ("system", *["chroot"] * ("DIFFGEO_QGIS_CHROOT" in os.environ)):
        with tempfile.TemporaryDirectory() as folder:
            qgis = Installation(where, Path(folder))
            finished = qgis.desktop("-o", "python_functions=measure", __file__)
            if finished.returncode:
                raise SystemExit(finished.stdout + finished.stderr)
            version = qgis.run(
                "python3", "-c", "from qgis.core import Qgis; print(Qgis.QGIS_VERSION[:4])"
            ).stdout
            rows.append((version.strip(), *Path(folder, "out/row.txt").read_text().split()))
    header = "QGIS", "Path (km)", "Median (ms)", "95th percentile (ms)", "Times as fast as Matplotlib"
    print(machine(), table(header, rows), sep="\n\n")


if __name__ == "__main__":
    main()
