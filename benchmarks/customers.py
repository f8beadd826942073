"""20 towers by 10,000 customers, beside `links` on the same pairs: `python -m benchmarks.customers`."""

import numpy as np
import pandas as pd

from .common import OUT, diffgeo_process, machine, table, terrain

FOLDER = terrain("white_mountains")
SITES = {"towers": (20, 30), "customers": (10_000, 10)}


def speed() -> str:
    random = np.random.default_rng(1)
    for name, (count, mast_m) in SITES.items():
        lat, lon = random.uniform((44.4, -71.6), (44.6, -71.4), (count, 2)).T
        sites = {"name": [f"{name[0]}{row}" for row in range(count)], "lat": lat, "lon": lon}
        pd.DataFrame(sites | {"height_m": mast_m}).to_csv(OUT / f"{name}.csv", index=False)
    # No two of them are farther apart than this, so that all 200,000 pairs count.
    pairs = "towers.csv", "--to", "customers.csv", "--within", "30km", "--dem", FOLDER
    radio = "-f", "5.8GHz", "--eirp", 36, "--rx-gain", 23, "--sensitivity", -78
    commands = {
        "`links --headline-only`": ("links", "--headline-only"),
        "`qualify`": ("qualify",),
        "`qualify --links`": ("qualify", "--links", "best.gpkg"),
    }
    runs: dict[str, list[tuple[float, float]]] = {label: [] for label in commands}
    # In turns, so that a change in the machine's load falls on all alike.
    for _ in range(3):
        for label, command in commands.items():
            for name in ("served.gpkg", "best.gpkg"):
                (OUT / name).unlink(missing_ok=True)
            runs[label].append(diffgeo_process(*command, *pairs, *radio, "-o", "served.gpkg"))
    best = {label: min(each) for label, each in runs.items()}
    peer_s = next(iter(best.values()))[0]
    rows = [(label, f"{s:.1f}", f"{s / peer_s:.2f}", f"{mb:.0f}") for label, (s, mb) in best.items()]
    return table(("Whole process", "Seconds", "Times the first", "Peak MB"), rows)


if __name__ == "__main__":
    print(machine(), speed(), sep="\n\n")
