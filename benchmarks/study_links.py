"""The study's links, and every method's answer for each."""

import math
from collections import Counter
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

import diffgeo
from diffgeo.terrain.geodesic import Routes

from .common import terrain

# South-west corner of the one-degree tile that the links lie in.
TERRAINS = {"white_mountains": (44, -72), "open_pit": (50, 6), "greenwich": (51, -1)}
FREQUENCIES_MHZ = (150, 450, 900, 2400, 6000)
EDGE_CLASSES = ("1 edge", "2 edges", "3 or more")


class Link(NamedTuple):
    terrain: str
    tx: diffgeo.Site
    rx: diffgeo.Site
    params: diffgeo.LinkParameters


@cache
def _dem(name: str) -> diffgeo.Dem:
    return diffgeo.open_dem(terrain(name))


def draw_links(seed: int, per_class: int) -> list[Link]:
    """Random obstructed links of 2 to 30 km; on each terrain, as many with one edge as with two or more."""
    random, links = np.random.default_rng(seed), []
    for name, (south, west) in TERRAINS.items():
        found: Counter[int] = Counter()
        while found.total() < per_class * len(EDGE_CLASSES):
            tx = diffgeo.Site(lat=south + random.uniform(0.1, 0.9), lon=west + random.uniform(0.1, 0.9))
            length_m = math.exp(random.uniform(math.log(2e3), math.log(30e3)))
            rx = Routes.around(tx, random.uniform(0, 360, 1), length_m).site_at(0, length_m)
            params = diffgeo.LinkParameters(1e9, round(random.uniform(10, 40)), round(random.uniform(5, 20)))
            try:
                result = diffgeo.analyze(_dem(name).profile(tx, rx), params)
            except diffgeo.PathError:
                continue
            edges = min(result.edge_count, len(EDGE_CLASSES))
            if result.path_type == "obstructed" and found[edges] < per_class:
                mhz = FREQUENCIES_MHZ[found[edges] % len(FREQUENCIES_MHZ)]
                links.append(Link(name, tx, rx, replace(params, frequency_hz=mhz * 1e6, method="full-wave")))
                found[edges] += 1
    return links


def answers(link: Link) -> dict[str, Any]:
    """The losses at the default step, at half of it and at twice it; and by the solver's other grounds."""
    dem, params = _dem(link.terrain), link.params
    profile = dem.profile(link.tx, link.rx)
    result = diffgeo.analyze(profile, params)
    row = {"terrain": link.terrain, **result.to_dict(), **result.losses_db}
    row["refusal"] = next(
        (each.brief for each in result.cautions if result.loss_db is None and "full-wave" in each.methods), ""
    )
    if result.loss_db is None:
        return row
    row |= {
        f"{method} warned": any(method in each.methods for each in result.cautions)
        for method in result.losses_db
    }
    row["full-wave, vertical"] = diffgeo.analyze(profile, replace(params, polarization="vertical")).loss_db
    row["full-wave-edges"] = diffgeo.analyze(profile, replace(params, method="full-wave-edges")).loss_db
    for label, scale in (("half", 0.5), ("twice", 2.0)):
        other = diffgeo.analyze(dem.profile(link.tx, link.rx, scale * profile.distance_m[1]), params)
        row |= {f"{method} {label}": loss_db for method, loss_db in other.losses_db.items()}
    return row
