"""Choosing sites: time, memory, and the result against the optimum. `python -m benchmarks.placement`."""

import numpy as np
import pandas as pd

import diffgeo
from tests.siting.optimum import most_served, served_matrix

from .common import OUT, diffgeo_process, machine, table, terrain

FOLDER = terrain("white_mountains")
WITHIN_M = 10_000
PARAMS = diffgeo.LinkParameters(
    5.8e9, 30, 6, tx_power_dbm=25, tx_gain_dbi=16, rx_gain_dbi=25, sensitivity_dbm=-80
)
RADIO = (
    "-f",
    "5.8GHz",
    "--tx-height",
    30,
    "--rx-height",
    6,
    "--tx-power",
    25,
    "--tx-gain",
    16,
    "--rx-gain",
    25,
)
COMMON = *RADIO, "--sensitivity", -80, "--within", WITHIN_M, "--dem", FOLDER


def points(count: int, seed: int, side_deg: float = 0.3) -> pd.DataFrame:
    """Random points in a square of about 33 km in the middle of the tile."""
    offsets = np.random.default_rng(seed).uniform(-0.5, 0.5, (count, 2)) * (side_deg, 1.4 * side_deg)
    return pd.DataFrame(offsets + np.array([44.4, -71.5]), columns=["lat", "lon"])


def speed() -> str:
    for count in (500, 5000):
        points(count, 1).to_csv(OUT / f"homes{count}.csv", index=False)
    points(250, 2).to_csv(OUT / "candidates.csv", index=False)
    points(3, 3).to_csv(OUT / "existing.csv", index=False)
    place = "--count", 12, "-o", "new.csv"
    commands = {
        "`qualify`: 250 towers, 500 homes": (
            "qualify",
            "candidates.csv",
            "--to",
            "homes500.csv",
            "-o",
            "q.csv",
        ),
        "`place`: 250 candidates, 500 homes": (
            "place",
            "homes500.csv",
            "--candidates",
            "candidates.csv",
            *place,
        ),
        "`place`: every cell, 500 homes": ("place", "homes500.csv", *place),
        "The same with 3 towers and `--backhaul`": (
            "place",
            "homes500.csv",
            "--existing",
            "existing.csv",
            "--backhaul",
            *place,
        ),
        "`place`: every cell, 5,000 homes": ("place", "homes5000.csv", *place),
    }
    runs = {label: diffgeo_process(*command, *COMMON) for label, command in commands.items()}
    peer_s = next(iter(runs.values()))[0]
    rows = [(label, f"{s:.1f}", f"{s / peer_s:.1f}", f"{mb:.0f}") for label, (s, mb) in runs.items()]
    return table(("Whole process", "Seconds", "Time (first row = 1)", "Peak MB"), rows)


def quality(seeds: range = range(4)) -> str:
    dem, rows = diffgeo.open_dem(FOLDER), []
    cases = [(points(250, 10 + seed), points(500, 20 + seed)) for seed in seeds]
    matrices = [served_matrix(candidates, homes, dem, PARAMS, WITHIN_M) for candidates, homes in cases]
    for count in (5, 12, 20):
        served = []
        for (candidates, homes), matrix in zip(cases, matrices, strict=True):
            found = (
                diffgeo.place_sites(homes, dem, PARAMS, count, WITHIN_M, candidates=each)
                for each in (candidates, None)
            )
            served.append([most_served(matrix, count), *(each.served for each in found)])
        best, of_list, of_terrain = np.transpose(served)
        more = 100 * (of_terrain / best - 1)
        rows.append(
            (
                count,
                *(f"{each.mean():.0f}" for each in (best, of_list)),
                f"{100 * (of_list / best).min():.1f}",
                f"{of_terrain.mean():.0f}",
                f"{more.min():.0f} to {more.max():.0f}",
            )
        )
    return table(
        (
            "Sites",
            "Optimum of the list",
            "`place` on the list",
            "Worst case (% of optimum)",
            "`place` on every cell",
            "More than the optimum (%)",
        ),
        rows,
    )


if __name__ == "__main__":
    print(machine(), speed(), sep="\n\n", flush=True)
    print(quality())
