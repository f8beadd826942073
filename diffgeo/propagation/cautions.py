"""What is unusual about a link, and when a method is in doubt, in words."""

from collections.abc import Callable, Collection
from enum import Enum
from typing import NamedTuple

import numpy as np

from ..arrays import BoolArray, FloatArray
from .conditions import TROPOSCATTER, Conditions
from .diffraction.edges import GROUP_M
from .full_wave.solve import SolverFailure
from .itm import limits as itm_limits
from .likely import lacks_surroundings
from .methods import DEFAULT_METHOD, METHODS, MODELS, RADIUS_FIELDS, SLOW_METHODS, Analysis
from .p1812 import limits as p1812_limits
from .surroundings import HIGHEST_FREQUENCY_HZ

ROUNDED = tuple(RADIUS_FIELDS)
ONE_OBSTACLE_METHODS = ("knife-edge", *ROUNDED)
FAR_M = 100_000.0
FAR_TEXT = (
    "On an obstructed path over 100 km, troposcatter usually carries more signal than diffraction, "
    "so the loss may be overstated by tens of dB, and lie under its likely range. The methods p1812 and itm "
    "allow for it."
)
# Up to the 27° that were measured, the default did no worse for a sharp bend.
MAX_BEND_DEG = 30
# From the study: a method that is this far from the default was much the worse of the two.
FAR_ABOVE_DB, FAR_BELOW_DB = 20.0, 10.0
_THIN_EDGES = ("knife-edge", "epstein-peterson")
_RIVALS = tuple(each for each in METHODS if each not in (DEFAULT_METHOD, *_THIN_EDGES, *MODELS))
# There is nothing that a map's user could do about these.
_ON_EVERY_HILLY_MAP = tuple(
    itm_limits.ItmWarning[each] for each in ("NEAR_HORIZON", "FAR_HORIZON", "STEEP_HORIZON")
)
_NEAR_THE_SITE = (itm_limits.ItmWarning.SHORT, itm_limits.ItmWarning.STEEP_PATH)
# Surroundings that lower the loss by more than this have lifted the antenna over a real obstacle.
_LIFTED_DB = 10.0

Holds = Callable[[Analysis], BoolArray]


class Caution(NamedTuple):
    """A warning, the methods that it concerns (none for all), and the paths for which it holds."""

    methods: tuple[str, ...]
    brief: str
    text: str
    holds: Holds
    # Whether it needs no more than its methods do, and so can be told for a map's cells too.
    on_maps: bool = False
    # Whether its methods' numbers mean so little there that tables and plots leave them out.
    rules_out: bool = False
    # The methods that allow for what it warns of.
    unless: tuple[str, ...] = ()
    # Whether it holds for a few cells of almost any map, which then warns only if they are many.
    on_any_map: bool = False
    # Whether it says why its method gives no loss.
    leaves_no_loss: bool = False

    def warns_of(self, method: str) -> bool:
        """Whether it is a warning on a link with this method. For other methods it is a note in a table."""
        return method not in self.unless and (not self.methods or method in self.methods)


def _in_clutter(analysis: Analysis) -> BoolArray:
    paths = analysis.paths
    if paths.clutter_m is None:
        return np.zeros(len(paths.distance_m), dtype=bool)
    # Where it starts a fixed distance away, the end itself has none.
    at_tx, at_rx = (
        np.minimum(paths.clutter_m[:, end], paths.clutter_m[:, beside]) for end, beside in ((0, 1), (-1, -2))
    )
    return (at_tx > paths.tx_height_m) | (at_rx > paths.rx_height_m)


def _is_extrapolated(analysis: Analysis) -> BoolArray:
    is_outside = np.greater(analysis.terminal_db, 0) & (analysis.wave.frequency_hz > HIGHEST_FREQUENCY_HZ)
    return np.broadcast_to(is_outside, analysis.nu.shape)


def _is_at_the_wrong_end(analysis: Analysis) -> BoolArray:
    if not analysis.surroundings.are_given:
        return np.zeros(len(analysis.nu), dtype=bool)
    tx_lacks, rx_lacks = map(lacks_surroundings, analysis.actual.heights_m, analysis.surroundings)
    return np.broadcast_to((tx_lacks | rx_lacks) & np.equal(analysis.terminal_db, 0), analysis.nu.shape)


def _is_lifted(analysis: Analysis) -> BoolArray:
    if analysis.actual is analysis:
        return np.zeros(len(analysis.nu), dtype=bool)
    saved_db = analysis.actual.loss_db(DEFAULT_METHOD) - analysis.loss_db(DEFAULT_METHOD)
    return np.asarray(saved_db - analysis.terminal_db > _LIFTED_DB)


def _scatters_in_default_air(analysis: Analysis) -> BoolArray:
    is_default = analysis.wave.conditions.surface_refractivity == Conditions.surface_refractivity
    return np.asarray((analysis.prediction("p1812").mechanism == TROPOSCATTER) & is_default)


def _no_itu_radius(analysis: Analysis) -> BoolArray:
    return ~analysis.clear & np.isnan(analysis.itu_fit[0])


def _too_broad(method: str) -> Caution:
    def holds(analysis: Analysis) -> BoolArray:
        missing = np.isnan(analysis.loss_db(method))
        return missing & ~_no_itu_radius(analysis) if method == "rounded-itu" else missing

    text = f"{method} gives no loss: the obstacle is too broad for the rounded-edge formula (m over 10)."
    return Caution((method,), "obstacle too broad (m over 10)", text, holds)


def _unsolved(method: str, doubt: SolverFailure) -> Caution:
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


def _over_default_db(analysis: Analysis, method: str) -> FloatArray:
    """0 on a clear path, and on one so long that the default is no yardstick."""
    is_comparable = ~analysis.clear & (analysis.obstacle.distance_m <= FAR_M)
    return np.where(is_comparable, analysis.loss_db(method) - analysis.loss_db(DEFAULT_METHOD), 0.0)


def _against_measurements(method: str, side: str, finding: str, holds: Holds) -> Caution:
    """Where the study in docs/background/choosing-a-method.md found a method far from the measured losses."""
    text = (
        f"{finding}. On measured paths like this its loss was usually too {side}: "
        f"use {DEFAULT_METHOD}, the default."
    )
    return Caution((method,), f"likely too {side}", text, holds, on_maps=True)


def _far_above(method: str) -> Caution:
    finding = f"{method} gives over {FAR_ABOVE_DB:g} dB more than the default"
    return _against_measurements(
        method, "high", finding, lambda a: _over_default_db(a, method) > FAR_ABOVE_DB
    )


def _itm_far_above() -> Caution:
    """Only for the median, which is what was measured. A map would have to be made twice for it."""
    caution = _far_above("itm")

    def holds(analysis: Analysis) -> BoolArray:
        shares = analysis.wave.conditions
        is_median = shares.time_percent == shares.location_percent == shares.situation_percent == 50
        return caution.holds(analysis) & is_median

    return caution._replace(holds=holds, on_maps=False)


def _far_below(method: str) -> Caution:
    finding = f"{method} gives over {FAR_BELOW_DB:g} dB less than the default"
    return _against_measurements(
        method, "low", finding, lambda a: _over_default_db(a, method) < -FAR_BELOW_DB
    )


def _too_thin(method: str) -> Caution:
    def holds(analysis: Analysis) -> BoolArray:
        # Whatever the occultation: on a DEM that is 0 for a third of the hills. Enough edges make up for
        # their thinness.
        return analysis.obstacle.blocked & (_over_default_db(analysis, method) < 0)

    return _against_measurements(method, "low", f"A hill has a width that {method} leaves out", holds)


def _of_model(model: str, flag: Enum, is_limit: bool = False) -> Caution:
    brief, text = flag.value
    text = f"{model} gives no loss: {text}" if is_limit else text
    on_maps = flag not in _ON_EVERY_HILLY_MAP
    return Caution(
        (model,),
        brief,
        text,
        lambda a: a.prediction(model).flags[flag],
        on_maps,
        on_any_map=flag in _NEAR_THE_SITE,
        leaves_no_loss=is_limit,
    )


CAUTIONS = (
    Caution(
        (),
        "",
        FAR_TEXT,
        lambda a: a.obstacle.blocked & (a.obstacle.distance_m > FAR_M),
        on_maps=True,
        unless=MODELS,
    ),
    Caution(
        (),
        "",
        "The antennas are less than ten wavelengths apart, where these formulas do not hold.",
        lambda a: a.obstacle.distance_m < 10 * a.wavelength_m,
    ),
    Caution(
        (),
        "",
        f"The ray bends by over {MAX_BEND_DEG} degrees, more than on any measured path, and the methods "
        "assume small angles. Move the antenna away from the slope that hides it, or measure the link.",
        lambda a: a.obstacle.blocked & (a.obstacle.bend_rad > np.radians(MAX_BEND_DEG)),
        on_maps=True,
        on_any_map=True,
    ),
    Caution(
        (),
        "",
        "An antenna is lower than the clutter beside it, so the loss depends on the step: raise the "
        "antenna, or give its surroundings.",
        _in_clutter,
    ),
    Caution(
        (),
        "",
        "The loss from the surroundings is extrapolated: ITU-R P.2108 gives it only up to 3 GHz.",
        _is_extrapolated,
        on_maps=True,
    ),
    Caution(
        (),
        "",
        f"The surroundings lower the total loss by over {_LIFTED_DB:g} dB, because the path from the top of "
        "them passes over an obstacle near the antenna. The planning margin still counts that obstacle.",
        _is_lifted,
    ),
    Caution(
        (),
        "",
        "The surroundings are given for the high antenna, where they add no loss, and not for the low one. "
        "Check whether `tx_surroundings` and `rx_surroundings` are swapped.",
        _is_at_the_wrong_end,
        on_maps=True,
    ),
    Caution(
        ("p1812",),
        "default refractivity",
        "Troposcatter carries the signal, and its loss depends on `surface_refractivity`, which is at its "
        "default of 301. Set it to N0 from the ITU-R P.1812 map: each 10 more gives 1.5 dB more signal. At "
        "51° N the default understates interference by about 4 dB.",
        _scatters_in_default_air,
        on_maps=True,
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
    *map(_too_thin, _THIN_EDGES),
    *map(_far_below, _RIVALS),
    *map(_far_above, _RIVALS),
    _itm_far_above(),
    *map(_too_broad, (*ROUNDED, "cylinders")),
    *(_unsolved(method, doubt) for method in SLOW_METHODS for doubt in SolverFailure),
    *map(_reflections, SLOW_METHODS),
    *(_of_model("itm", each, is_limit=True) for each in itm_limits.ItmLimit),
    *(_of_model("itm", each) for each in itm_limits.ItmWarning),
    *(_of_model("p1812", each, is_limit=True) for each in p1812_limits.P1812Limit),
)
NO_LOSS_TEXTS = frozenset(each.text for each in CAUTIONS if each.leaves_no_loss)


def cautions_of(methods: Collection[str]) -> list[Caution]:
    """Those that concern these methods."""
    return [each for each in CAUTIONS if not each.methods or any(name in methods for name in each.methods)]
