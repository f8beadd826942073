"""The programs that diffgeo is timed beside, each on the same tile."""

import io
import shutil
import warnings
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np

from .common import OUT, best_of, whole_process


def _pycraf(folder: Path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from astropy import units
        from pycraf import pathprof
    pathprof.SrtmConf.set(srtm_dir=str(folder), download="never")
    return pathprof, units


def pycraf_links_per_s(folder: Path, ends: np.ndarray, step_m: float) -> float:
    """`PathProp` and `loss_diffraction` at 1 GHz, with masts of 30 m and 10 m."""
    pathprof, u = _pycraf(folder)

    def work() -> None:
        for tx_lat, tx_lon, rx_lat, rx_lon in ends:
            places = (each * u.deg for each in (tx_lon, tx_lat, rx_lon, rx_lat))
            air = 290 * u.K, 1013 * u.hPa
            path = pathprof.PathProp(
                1 * u.GHz, *air, *places, 30 * u.m, 10 * u.m, step_m * u.m, 50 * u.percent
            )
            pathprof.loss_diffraction(path)

    return len(ends) / best_of(3, work)


def pycraf_map(folder: Path, lat: float, lon: float) -> tuple[int, float]:
    """Cells and seconds for half a degree at 3″, on all cores. It computes P.452's other terms too."""
    pathprof, u = _pycraf(folder)
    shapes = []

    def work() -> None:
        data = pathprof.height_map_data(
            lon * u.deg, lat * u.deg, 0.5 * u.deg, 0.5 * u.deg, map_resolution=3 * u.arcsec
        )
        losses = pathprof.atten_map_fast(
            1 * u.GHz, 290 * u.K, 1013 * u.hPa, 30 * u.m, 10 * u.m, 50 * u.percent, data
        )
        shapes.append(losses["L_bd"].size)

    with redirect_stdout(io.StringIO()):
        seconds = best_of(2, work)
    return shapes[0], seconds


def splat_s(tile: Path, lat: float, lon: float, radius_km: float) -> float | None:
    """SPLAT!'s path-loss map by ITWOM, as a whole process, on a tile that is already converted."""
    if not shutil.which("splat"):
        return None
    (OUT / "site.qth").write_text(f"site\n{lat}\n{-lon}\n30 meters\n")
    (OUT / "site.lrp").write_text("22\n0.003\n301\n1000\n5\n0\n0.5\n0.5\n")
    shutil.copy(tile, OUT)
    whole_process("srtm2sdf", "-d", "/dev/null", tile.name)
    command = "splat", "-t", "site.qth", "-L", 10, "-R", radius_km, "-metric", "-N", "-o", "splat.ppm"
    return min(whole_process(*command)[0] for _ in range(2))


def viewshed_s(tile: Path, lat: float, lon: float, radius_km: float) -> float | None:
    """`gdal_viewshed`, as a whole process. It needs metres, so the tile's cells are given their size."""
    if not shutil.which("gdal_viewshed"):
        return None
    south_m = 111_195.0
    east_m = south_m * np.cos(np.radians(lat))
    whole_process(
        "gdal_translate", "-a_srs", "EPSG:32619", "-a_ullr", 0, south_m, east_m, 0, tile, "metres.tif"
    )
    place = "-ox", lon % 1 * east_m, "-oy", lat % 1 * south_m, "-oz", 30, "-tz", 10, "-md", 1000 * radius_km
    return min(whole_process("gdal_viewshed", *place, "metres.tif", "viewshed.tif")[0] for _ in range(9))
