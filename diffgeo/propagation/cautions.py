"""When a method is outside its range, in words."""

from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np

from ..arrays import BoolArray
from .diffraction.edges import GROUP_M
from .full_wave.solve import Doubt
from .methods import RADIUS_FIELDS, SLOW_METHODS, Analysis

ROUNDED = tuple(RADIUS_FIELDS)
ONE_OBSTACLE_METHODS = ("knife-edge", *ROUNDED)
FAR_M = 100_000.0
FAR_TEXT = (
    "On an obstructed path over 100 km, troposcatter usually carries more signal than diffraction, "
    "so the loss may be overstated by tens of dB."
)
# ITU-R P.526 derives the knife edge for bends of less than about 12°.
MAX_BEND_RAD = 0.2
# The effective earth at k = 2/3, roughly.
_LEAST_EARTH_RADIUS_M = 4e6
# From the study: the Bullington loss, the occultation ratio, and ν (three Fresnel radii).
DEEP_DB, WIDE_OCCULTATION, ITU_MAX_NU = 30.0, 0.1, 3 * 2**0.5


class Caution(NamedTuple):
    """A warning, the methods that it concerns (none for all), and the paths for which it holds."""

    methods: tuple[str, ...]
    brief: str
    text: str
    holds: Callable[[Analysis], BoolArray]
    # Whether it needs only the two horizons, and so can be told for a map's cells too.
    on_maps: bool = False
    # Whether it is a warning only where one of its methods gives `loss_db`. It is always a note beside them.
    if_chosen: bool = False
    # Whether its methods' numbers mean so little there that tables and plots leave them out.
    rules_out: bool = False

    def warns_of(self, method: str) -> bool:
        """Whether it belongs in the warnings of a link whose loss is by this method."""
        return not self.if_chosen or method in self.methods


def _in_clutter(analysis: Analysis) -> BoolArray:
    paths = analysis.paths
    if paths.clutter_m is None:
        return np.zeros(len(paths.distance_m), dtype=bool)
    return (paths.clutter_m[:, 1] > paths.tx_height_m) | (paths.clutter_m[:, -2] > paths.rx_height_m)


def _no_itu_radius(analysis: Analysis) -> BoolArray:
    return ~analysis.clear & np.isnan(analysis.itu_fit[0])


def _too_broad(method: str) -> Caution:
    def holds(analysis: Analysis) -> BoolArray:
        missing = np.isnan(analysis.loss_db(method))
        return missing & ~_no_itu_radius(analysis) if method == "rounded-itu" else missing

    text = f"{method} gives no loss: the obstacle is too broad for the rounded-edge formula (m over 10)."
    return Caution((method,), "obstacle too broad (m over 10)", text, holds)


def _unsolved(method: str, doubt: Doubt) -> Caution:
    def holds(analysis: Analysis) -> BoolArray:
        return np.array([each.doubt is doubt for each in analysis.solutions(method)])

    brief, reason = doubt.value
    return Caution((method,), brief, f"{method} gives no loss: {reason}", holds)


def _reflections(method: str) -> Caution:
    def holds(analysis: Analysis) -> BoolArray:
        loss_db = analysis.loss_db(method)
        return (loss_db < -1) | (analysis.clear & (loss_db > 1))

    text = (
        f"What {method} finds here comes from the phase of waves off the ground. A DEM is too coarse to "
        "fix that phase, and real ground is rougher: do not count on it."
    )
    return Caution((method,), "set by reflections", text, holds)


def _in_deep_shadow(analysis: Analysis) -> BoolArray:
    obstacle = analysis.obstacle
    is_wide = obstacle.occultation_m > WIDE_OCCULTATION * obstacle.distance_m
    return obstacle.blocked & (is_wide | (analysis.bullington_db > DEEP_DB))


def _deep_behind_hills(analysis: Analysis) -> BoolArray:
    """Not behind the earth's own bulge, for which delta-Bullington is made."""
    obstacle = analysis.obstacle
    return _in_deep_shadow(analysis) & (obstacle.occultation_m < _LEAST_EARTH_RADIUS_M * obstacle.bend_rad)


def _is_broad(analysis: Analysis) -> BoolArray:
    return analysis.obstacle.blocked & (analysis.obstacle.occultation_m > 0)


_TOO_LOW = (
    "often low in deep shadow",
    "In so deep or wide a shadow, the Bullington methods often give 10 dB or more too little",
)
_TOO_THIN = (
    "often low on a broad top",
    "The obstacle has a width that thin edges leave out, so the loss is often 10 dB or more too low",
)


def _against_solver(
    methods: tuple[str, ...],
    brief: str,
    finding: str,
    holds: Callable[[Analysis], BoolArray],
    on_maps: bool = False,
) -> Caution:
    """Where the study in docs/choosing-a-method.md found a method far from the full-wave solver."""
    return Caution(
        methods, brief, f"{finding}: check with the method full-wave.", holds, on_maps, if_chosen=True
    )


CAUTIONS = (
    Caution((), "", FAR_TEXT, lambda a: a.obstacle.blocked & (a.obstacle.distance_m > FAR_M), on_maps=True),
    Caution(
        (),
        "",
        "The antennas are less than ten wavelengths apart, where these formulas do not hold.",
        lambda a: a.obstacle.distance_m < 10 * a.wavelength_m,
    ),
    Caution(
        (),
        "",
        "The ray bends by more than 12 degrees over the obstacle; the methods assume small angles, "
        "so the loss is rough.",
        lambda a: a.obstacle.blocked & (a.obstacle.bend_rad > MAX_BEND_RAD),
        on_maps=True,
    ),
    Caution(
        (),
        "",
        "An antenna is lower than the clutter beside it, so the loss depends on the step: raise the mast.",
        _in_clutter,
    ),
    Caution(
        ONE_OBSTACLE_METHODS,
        "made for one obstacle",
        "The path has several obstacles, but knife-edge and the rounded methods are made for one.",
        lambda a: a.edge_count > 1,
    ),
    Caution(
        ROUNDED,
        "separate hills",
        "The path crosses separate hills, which a rounded method takes as one. It does not apply here, and "
        "its loss can be hundreds of dB out: use delta-bullington, the default.",
        lambda a: a.has_separate_hills,
        if_chosen=True,
        rules_out=True,
    ),
    Caution(
        ("epstein-peterson", "cylinders"),
        "step too long",
        f"Neighbouring samples over {GROUP_M:g} m apart count as separate obstacles. If they are one hill, "
        "or the earth's bulge, epstein-peterson and cylinders are far too high: use a shorter step.",
        lambda a: a.is_coarse,
    ),
    Caution(
        ("rounded-itu",),
        "no sample near the top",
        "There is no ITU radius: no sample lies within one Fresnel radius below the obstacle's top.",
        _no_itu_radius,
    ),
    _against_solver(("bullington",), *_TOO_LOW, _in_deep_shadow, on_maps=True),
    _against_solver(("delta-bullington",), *_TOO_LOW, _deep_behind_hills, on_maps=True),
    _against_solver(("knife-edge",), *_TOO_THIN, _is_broad, on_maps=True),
    _against_solver(("epstein-peterson",), *_TOO_THIN, lambda a: _is_broad(a) & ~a.is_coarse),
    _against_solver(
        ("deygout",),
        "often high on one obstacle",
        "On one obstacle, deygout often gives about 10 dB too much",
        lambda a: a.obstacle.blocked & (a.edge_count == 1),
    ),
    _against_solver(
        ("deygout",),
        "often low in deep shadow",
        "Deep behind several obstacles, deygout often gives 10 dB or more too little",
        lambda a: (a.edge_count > 1) & (a.bullington_db > DEEP_DB + 10),
    ),
    _against_solver(
        ("rounded-itu",),
        "often high in deep shadow",
        "In a shadow this deep, the ITU radius often gives 10 dB or more too much",
        lambda a: (a.edge_count == 1) & (a.nu > ITU_MAX_NU),
    ),
    *map(_too_broad, (*ROUNDED, "cylinders")),
    *(_unsolved(method, doubt) for method in SLOW_METHODS for doubt in Doubt),
    *map(_reflections, SLOW_METHODS),
)


def cautions_for(analysis: Analysis, methods: Collection[str]) -> list[tuple[BoolArray, Caution]]:
    """Each caution that concerns these methods, with the paths for which it holds."""
    return [
        (caution.holds(analysis), caution)
        for caution in CAUTIONS
        if not caution.methods or any(method in methods for method in caution.methods)
    ]
