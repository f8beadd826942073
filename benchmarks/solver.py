"""The full-wave solver on 10 km at 3 GHz, beside its bare transforms: `python -m benchmarks.solver`."""

import cProfile
import pstats
from dataclasses import replace
from functools import partial

import numpy as np

import diffgeo
from diffgeo.terrain.geodesic import Routes

from .common import ROOT, best_of, machine, table, terrain

STARTS = {
    "Hills (the sample DEM)": (ROOT / "sample_dem/jacksboro.tif", diffgeo.Site(lat=36.265, lon=-84.140), 314),
    "Mountains (white_mountains)": (terrain("white_mountains"), diffgeo.Site(lat=44.26, lon=-71.25), 20),
    "Steep, at 30 m (big_tujunga)": (terrain("big_tujunga"), diffgeo.Site(lat=34.28, lon=-118.25), 56),
    "Lowland (greenwich)": (terrain("greenwich"), diffgeo.Site(lat=51.3, lon=-0.4), 90),
}


def times_its_transforms(profile: diffgeo.Profile, params: diffgeo.LinkParameters) -> float:
    """This thread's run over the part that NumPy spends on transforms, which are its floor."""
    profiler = cProfile.Profile()
    profiler.runcall(diffgeo.analyze, profile, params)
    stats = pstats.Stats(profiler).get_stats_profile()
    return stats.total_tt / sum(stats.func_profiles[name].cumtime for name in ("fft", "ifft"))


def main() -> None:
    rows = []
    for name, (dem, tx, azimuth_deg) in STARTS.items():
        profile = diffgeo.open_dem(dem).profile(
            tx, Routes.around(tx, np.array([azimuth_deg]), 1e4).site_at(0, 1e4)
        )
        params = diffgeo.LinkParameters(3e9, 30, method="full-wave")
        ways = params, replace(params, polarization="vertical"), replace(params, method="full-wave-edges")
        times_s = [best_of(2, partial(diffgeo.analyze, profile, each)) for each in ways]
        loss_db, share = diffgeo.analyze(profile, params).loss_db, times_its_transforms(profile, params)
        rows.append((name, f"{loss_db:.0f}", *(f"{each:.2f}" for each in times_s), f"{share:.1f}"))
    header = (
        "Terrain",
        "Loss (dB)",
        "Horizontal (s)",
        "Vertical (s)",
        "Edges (s)",
        "Horizontal, times its FFTs",
    )
    print(machine(), table(header, rows), sep="\n\n")


if __name__ == "__main__":
    main()
