"""Up to 1,000,000 links beside pycraf, and very large DEMs: `python -m benchmarks.links`."""

import sys

import numpy as np
import rasterio

from diffgeo.propagation import MODELS

from . import peers
from .common import OUT, ROOT, diffgeo_process, machine, table, terrain, whole_process, write_table

FOLDER = terrain("white_mountains")
# Half a cell here, which is the default step.
STEP_M = 33


def speed() -> str:
    ends = np.random.default_rng(1).uniform((44.25, -71.75) * 2, (44.75, -71.25) * 2, (1_000_000, 4))
    peer_per_s = peers.pycraf_links_per_s(FOLDER, ends[:1000], STEP_M)
    rows = [("pycraf 2.1, the two calls alone", "1,000", f"{1000 / peer_per_s:.1f}", "", "1.0")]
    jobs = {"`--headline-only`": ["--headline-only"], "Every field": []}
    for model in MODELS:
        jobs[f"`--headline-only --method {model}`"] = ["--headline-only", "--method", model]
    for label, flags in jobs.items():
        for count in (100_000,) if "--method" in flags else (10_000, 100_000, 1_000_000):
            write_table("links.csv", "tx_lat,tx_lon,rx_lat,rx_lon", ends[:count])
            runs = []
            for _ in range(2 if count <= 100_000 else 1):
                (OUT / "links.gpkg").unlink(missing_ok=True)
                radio = "-f", "1GHz", "--tx-height", 30, "--step", STEP_M
                runs.append(
                    diffgeo_process("links", "links.csv", "--dem", FOLDER, "-o", "links.gpkg", *radio, *flags)
                )
            seconds, peak_mb = min(runs)
            rows.append(
                (
                    label,
                    f"{count:,}",
                    f"{seconds:.1f}",
                    f"{peak_mb:.0f}",
                    f"{count / seconds / peer_per_s:.1f}",
                )
            )
    return table(("Run", "Links", "Seconds", "Peak MB", "Links a second, times pycraf's"), rows)


def _write_tile(name: str, heights_m: np.ndarray, transform: rasterio.Affine) -> None:
    layout = {"height": len(heights_m), "width": len(heights_m), "count": 1, "dtype": "int16", "tiled": True}
    with rasterio.open(OUT / name, "w", "GTiff", crs="EPSG:4326", transform=transform, **layout) as tile:
        tile.write(heights_m, 1)


def large_terrain() -> str:
    with rasterio.open(FOLDER / "N44W072.hgt") as tile:
        heights_m = tile.read(1)
    (OUT / "tiles").mkdir(exist_ok=True)
    for row, col in np.ndindex(25, 40):
        corner = rasterio.Affine(1 / 1200, 0, 10 + col / 10, 0, -1 / 1200, 47 - row / 10)
        _write_tile(f"tiles/{row}_{col}.tif", heights_m[:120, :120], corner)
    _write_tile("piece.tif", np.tile(heights_m[:1000, :1000], (5, 5)), corner)
    pieces = "".join(
        '<SimpleSource><SourceFilename relativeToVRT="1">piece.tif</SourceFilename><SourceBand>1</SourceBand>'
        '<SrcRect xOff="0" yOff="0" xSize="5000" ySize="5000"/>'
        f'<DstRect xOff="{5000 * col}" yOff="{5000 * row}" xSize="5000" ySize="5000"/></SimpleSource>'
        for row, col in np.ndindex(20, 20)
    )
    (OUT / "huge.vrt").write_text(
        '<VRTDataset rasterXSize="100000" rasterYSize="100000"><SRS>EPSG:4326</SRS>'
        "<GeoTransform>10, 0.00002, 0, 47, 0, -0.00002</GeoTransform>"
        f'<VRTRasterBand dataType="Int16" band="1">{pieces}</VRTRasterBand></VRTDataset>'
    )
    cases = {
        "5 km on the sample DEM": (ROOT / "sample_dem/jacksboro.tif", "36.386,-84.345", "36.434,-84.347"),
        "the diagonal of a folder of 1,000 tiles": ("tiles", "46.99,10.01", "44.51,13.99"),
        "the diagonal of a VRT of 100,000² cells": ("huge.vrt", "46.999,10.001", "45.001,11.999"),
    }
    commands = {"Importing rasterio and pyproj": ("-c", "import rasterio, pyproj")} | {
        f"`diffgeo link`: {name}": (
            "-m",
            "diffgeo",
            "link",
            "--dem",
            dem,
            "--tx",
            tx,
            "--rx",
            rx,
            "-f",
            "1GHz",
        )
        for name, (dem, tx, rx) in cases.items()
    }
    # In turn, since the machine's own speed drifts.
    rounds = [[whole_process(sys.executable, *each) for each in commands.values()] for _ in range(9)]
    runs = dict(zip(commands, map(min, zip(*rounds, strict=True)), strict=True))
    floor = next(iter(runs.values()))
    rows = [(name, f"{s:.2f}", f"{s / floor[0]:.2f}", f"{mb:.0f}") for name, (s, mb) in runs.items()]
    return table(("Whole process", "Seconds", "Times the first", "Peak MB"), rows)


if __name__ == "__main__":
    print(machine(), speed(), large_terrain(), sep="\n\n")
