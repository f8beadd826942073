"""How still each radius holds, and the crest radius's one constant: `python -m benchmarks.crest`."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

import diffgeo
from diffgeo.arrays import FloatArray, ratio
from diffgeo.inputs.parameters.arrays import parameter_arrays
from diffgeo.links.single import profile_analysis
from diffgeo.propagation.diffraction.crest import crest_radius_m
from diffgeo.propagation.methods import Analysis
from diffgeo.terrain.geodesic import Routes

from .common import table, terrain

# South, west, north and east of where the transmitters stand.
AREAS = {
    "white_mountains": (44.2, -71.8, 44.8, -71.2),
    "open_pit": (50.2, 6.25, 50.8, 6.75),
    "greenwich": (51.2, -0.75, 51.8, -0.25),
    "big_tujunga": (34.27, -118.28, 34.37, -118.02),
}
KINDS = ("One obstacle", "One, low antenna", "Several", "LOS", "LOS, low antenna")
NEARS_M = (0.25, 0.5, 1, 2, 4, 8)
MOVE_M, LOW_M, FREQUENCY_HZ = 5.0, 1.5, 900e6

Measure = Callable[[Analysis], FloatArray]


class Trial(NamedTuple):
    """One path, and the same under each disturbance."""

    plain: Analysis
    moved: Analysis
    halved: Analysis


def _analysis(profile: diffgeo.Profile, params: diffgeo.LinkParameters) -> Analysis:
    return profile_analysis(profile, parameter_arrays(params, 1), params)


def _away(site: diffgeo.Site, length_m: float, random: np.random.Generator) -> diffgeo.Site:
    return Routes.around(site, random.uniform(0, 360, 1), length_m).site_at(0, length_m)


def _kind(analysis: Analysis, is_low: bool) -> str | None:
    if analysis.clear[0]:
        return None
    if not analysis.obstacle.blocked[0]:
        return "LOS, low antenna" if is_low else "LOS"
    if analysis.edge_count[0] > 1:
        return "Several"
    return "One, low antenna" if is_low else "One obstacle"


def draw_trials(folder: Path, per_kind: int, seed: int) -> dict[str, list[Trial]]:
    """Random paths of 1 to 15 km over one of AREAS, as many of each kind."""
    dem, random = diffgeo.open_dem(folder), np.random.default_rng(seed)
    south, west, north, east = AREAS[folder.name]
    trials: dict[str, list[Trial]] = {kind: [] for kind in KINDS}
    while any(len(each) < per_kind for each in trials.values()):
        tx = diffgeo.Site(lat=random.uniform(south, north), lon=random.uniform(west, east))
        rx = _away(tx, math.exp(random.uniform(math.log(1e3), math.log(15e3))), random)
        try:
            profile = dem.profile(tx, rx)
        except diffgeo.PathError:
            continue
        for rx_height_m in (random.uniform(5, 20), LOW_M):
            params = diffgeo.LinkParameters(FREQUENCY_HZ, random.uniform(10, 40), rx_height_m)
            plain = _analysis(profile, params)
            kind = _kind(plain, rx_height_m == LOW_M)
            if kind and len(trials[kind]) < per_kind:
                moved = dem.profile(_away(tx, MOVE_M, random), _away(rx, MOVE_M, random))
                halved = dem.profile(tx, rx, profile.distance_m[1] / 2)
                trials[kind].append(Trial(plain, _analysis(moved, params), _analysis(halved, params)))
    return trials


def _values(trials: Iterable[Trial], measure: Measure) -> FloatArray:
    return np.array([[measure(each)[0] for each in trial] for trial in trials])


def changes_percent(trials: Iterable[Trial], radius_m: Measure) -> FloatArray:
    """What nine paths of ten stay under when the ends move, and at half the step.

    The larger radius is set against the smaller, so one that comes or goes has changed without bound.
    """
    radii_m = np.nan_to_num(_values(trials, radius_m))
    plain_m, other_m = radii_m[:, :1], radii_m[:, 1:]
    change = ratio(np.abs(other_m - plain_m), np.minimum(other_m, plain_m), np.inf)
    return 100 * np.percentile(np.where(other_m == plain_m, 0, change), 90, axis=0, method="higher")


def _changes(trials: Iterable[Trial], radius_m: Measure) -> str:
    return " / ".join(f"{each:.0f}".replace("inf", "∞") for each in changes_percent(trials, radius_m))


def _crest_m(near_m: float, analysis: Analysis) -> FloatArray:
    return crest_radius_m(analysis.paths, analysis.depth_m, analysis.obstacle, near_m)


def radii_table(trials: dict[str, list[Trial]]) -> str:
    radii: dict[str, Measure] = {
        "Exact": lambda a: a.exact_radius_m,
        "Occultation": lambda a: a.occultation_radius_m,
        "ITU": lambda a: a.itu_fit[0],
        "Crest": lambda a: a.crest_radius_m,
    }
    rows = []
    for name, radius_m in radii.items():
        is_missing = ~(_values(trials[KINDS[0]], radius_m)[:, 0] > 0)
        changes = [_changes(each, radius_m) for each in (*map(trials.get, KINDS), chain(*trials.values()))]
        rows.append([name, f"{100 * is_missing.mean():.0f} %", *changes])
    return table(["Radius", "0 or null, on one obstacle", *KINDS, "All"], rows)


def _least_hill_m(near_m: float) -> float:
    """The lowest cap of a circle of 5 km, on a plain of 10 km, from which on the radius is within 1 %."""
    x_m, params = np.linspace(-5000, 5000, 2001), diffgeo.LinkParameters(FREQUENCY_HZ, 2, 2, math.inf)
    for top_m in range(100, 0, -1):
        hill_m = np.maximum(np.sqrt(5000**2 - x_m**2) - 5000 + top_m, 0)
        if abs(_crest_m(near_m, _analysis(diffgeo.Profile(x_m + 5000, hill_m), params))[0] / 5000 - 1) > 0.01:
            break
    return top_m + 1


def _constant_row(near_m: float, trials: dict[str, list[Trial]]) -> Sequence[str]:
    radius_m, single = partial(_crest_m, near_m), trials[KINDS[0]]
    losses_db = _values(single, lambda a: a.rounded_db(radius_m(a)))
    moves_db = np.nanpercentile(np.abs(losses_db[:, 1:] - losses_db[:, :1]), 90, axis=0)
    return [
        f"{near_m:g}",
        *(_changes(trials[kind], radius_m) for kind in KINDS),
        f"{np.median(_values(single, radius_m)[:, 0]):,.0f}",
        f"{np.nanmedian(losses_db[:, 0]):.1f}",
        "{:.1f} / {:.1f}".format(*moves_db),
        f"{_least_hill_m(near_m):g}",
    ]


def main(per_kind: int = 100, seed: int = 1) -> None:
    by_area = {name: draw_trials(terrain(name), per_kind, seed) for name in AREAS}
    trials: dict[str, list[Trial]] = defaultdict(list)
    for of_area in by_area.values():
        for kind in KINDS:
            trials[kind] += of_area[kind]
    header = ["s (m)", *KINDS, "Radius (m)", "Loss (dB)", "Its change (dB)", "Least hill (m)"]
    by_terrain = [
        [name, *(_changes(of_area[kind], lambda a: a.crest_radius_m) for kind in KINDS)]
        for name, of_area in by_area.items()
    ]
    print(
        f"The change in % that nine paths of ten stay under: with the ends moved {MOVE_M:g} m / at half the "
        f"step. {per_kind * len(AREAS)} paths of each kind.\n",
        radii_table(trials),
        table(header, [_constant_row(near_m, trials) for near_m in NEARS_M]),
        table(["Crest radius on", *KINDS], by_terrain),
        sep="\n",
    )


if __name__ == "__main__":
    main()
