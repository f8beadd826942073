"""Warnings about unusual links, and about methods that are used outside their range of validity."""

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
    "On an obstructed path longer than 100 km, troposcatter usually carries more signal than diffraction. "
    "The loss may be overstated by tens of dB, and the true loss may be below the likely range. The "
    "methods p1812 and itm include troposcatter."
)
# The measured paths have bends of up to 27°. On them, the default method's error did not grow with the bend.
MAX_BEND_DEG = 30
# In the study of measured paths, a method that was this far from the default had a much larger error.
FAR_ABOVE_DB, FAR_BELOW_DB = 20.0, 10.0
_THIN_EDGES = ("knife-edge", "epstein-peterson")
_COMPARED_WITH_DEFAULT = tuple(
    each for each in METHODS if each not in (DEFAULT_METHOD, *_THIN_EDGES, *MODELS)
)
# These warnings are not shown for maps, because the user could do nothing about them.
_NOT_SHOWN_ON_MAPS = tuple(
    itm_limits.ItmWarning[each] for each in ("NEAR_HORIZON", "FAR_HORIZON", "STEEP_HORIZON")
)
_NEAR_THE_SITE = (itm_limits.ItmWarning.SHORT, itm_limits.ItmWarning.STEEP_PATH)
# If the surroundings lower the loss by more than this, the raised antenna sees over a real obstacle.
_LIFTED_DB = 10.0

PathTest = Callable[[Analysis], BoolArray]


class Caution(NamedTuple):
    """A warning, the methods that it applies to (empty for all), and a test for the affected paths."""

    methods: tuple[str, ...]
    brief: str
    text: str
    holds: PathTest
    # Whether it can be checked for a map's cells too, because it needs no more data than its methods do.
    on_maps: bool = False
    # Whether the results of its methods are so unreliable that tables and plots leave them out.
    rules_out: bool = False
    # The methods that model the effect, and so do not need the warning.
    unless: tuple[str, ...] = ()
    # Whether it applies to a few cells of almost any map. A map then warns only if many cells are affected.
    on_any_map: bool = False
    # Whether it is the reason why its method gives no loss.
    leaves_no_loss: bool = False

    def warns_of(self, method: str) -> bool:
        """Return whether a link with this method gets the warning. Otherwise it is only a note in a table."""
        return method not in self.unless and (not self.methods or method in self.methods)


def _in_clutter(analysis: Analysis) -> BoolArray:
    paths = analysis.paths
    if paths.clutter_m is None:
        return np.zeros(len(paths.distance_m), dtype=bool)
    # Clutter that starts at a fixed distance from the antenna is 0 at the end sample.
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

    text = (
        f"{method} gives no loss: the obstacle is too broad for the rounded-edge formula (its parameter m "
        "is above 10)."
    )
    return Caution((method,), "obstacle too broad (m above 10)", text, holds)


def _unsolved(method: str, failure: SolverFailure) -> Caution:
    def holds(analysis: Analysis) -> BoolArray:
        return np.array([each.failure is failure for each in analysis.solutions(method)])

    brief, reason = failure.value
    return Caution((method,), brief, f"{method} gives no loss: {reason}", holds)


def _reflections(method: str) -> Caution:
    def holds(analysis: Analysis) -> BoolArray:
        loss_db = analysis.loss_db(method)
        return (loss_db < -1) | (analysis.clear & (loss_db > 1))

    text = (
        f"The result of {method} on this path depends on the phase of ground reflections. Do not rely on "
        "it, because a DEM is too coarse to determine that phase and real ground is rougher."
    )
    return Caution((method,), "depends on reflections", text, holds)


def _over_default_db(analysis: Analysis, method: str) -> FloatArray:
    """Return the method's loss minus the default method's loss.

    The result is 0 on a clear path, and on a path that is too long for the default method to be reliable.
    """
    is_comparable = ~analysis.clear & (analysis.obstacle.distance_m <= FAR_M)
    return np.where(is_comparable, analysis.loss_db(method) - analysis.loss_db(DEFAULT_METHOD), 0.0)


def _against_measurements(method: str, side: str, finding: str, holds: PathTest) -> Caution:
    """Return a warning for paths on which a method was far from the measured losses.

    The study is in docs/background/choosing-a-method.md.
    """
    text = (
        f"{finding}. On similar measured paths, its loss was usually too {side}. Use {DEFAULT_METHOD}, the "
        "default."
    )
    return Caution((method,), f"likely too {side}", text, holds, on_maps=True)


def _far_above(method: str) -> Caution:
    finding = f"{method} gives a loss more than {FAR_ABOVE_DB:g} dB above that of the default method"
    return _against_measurements(
        method, "high", finding, lambda a: _over_default_db(a, method) > FAR_ABOVE_DB
    )


def _itm_far_above() -> Caution:
    """Return the warning that ITM's loss is far above the default method's.

    It applies only to the median loss, which is what was measured. Maps do not check it, because they would
    have to be computed twice.
    """
    caution = _far_above("itm")

    def holds(analysis: Analysis) -> BoolArray:
        given = analysis.wave.conditions
        is_median = given.time_percent == given.location_percent == given.situation_percent == 50
        return caution.holds(analysis) & is_median

    return caution._replace(holds=holds, on_maps=False)


def _far_below(method: str) -> Caution:
    finding = f"{method} gives a loss more than {FAR_BELOW_DB:g} dB below that of the default method"
    return _against_measurements(
        method, "low", finding, lambda a: _over_default_db(a, method) < -FAR_BELOW_DB
    )


def _too_thin(method: str) -> Caution:
    def holds(analysis: Analysis) -> BoolArray:
        # The occultation distance is not checked, because on a DEM it is 0 for a third of the hills. A path
        # with many thin edges can have enough loss, so the loss is compared with the default.
        return analysis.obstacle.blocked & (_over_default_db(analysis, method) < 0)

    return _against_measurements(method, "low", f"{method} ignores the width of a hill", holds)


def _of_model(model: str, flag: Enum, is_limit: bool = False) -> Caution:
    brief, text = flag.value
    text = f"{model} gives no loss: {text}" if is_limit else text
    on_maps = flag not in _NOT_SHOWN_ON_MAPS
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
        "The antennas are less than ten wavelengths apart. The formulas are not valid at such a short "
        "distance.",
        lambda a: a.obstacle.distance_m < 10 * a.wavelength_m,
    ),
    Caution(
        (),
        "",
        f"The ray bends by more than {MAX_BEND_DEG} degrees, which is more than on any measured path. The "
        "methods assume small angles. Move the antenna away from the slope that blocks it, or measure the "
        "link.",
        lambda a: a.obstacle.blocked & (a.obstacle.bend_rad > np.radians(MAX_BEND_DEG)),
        on_maps=True,
        on_any_map=True,
    ),
    Caution(
        (),
        "",
        "An antenna is lower than the clutter beside it, so the loss depends on the sampling step. Raise "
        "the antenna, or set its surroundings.",
        _in_clutter,
    ),
    Caution(
        (),
        "",
        "The loss from the surroundings is extrapolated, because ITU-R P.2108 gives it only up to 3 GHz.",
        _is_extrapolated,
        on_maps=True,
    ),
    Caution(
        (),
        "",
        f"The surroundings lower the total loss by more than {_LIFTED_DB:g} dB. The path is computed from "
        "the top of the surroundings, and from there it passes over an obstacle near the antenna. The "
        "planning margin still includes that obstacle.",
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
        "default of 301. Set it to N0 from the ITU-R P.1812 map. An increase of 10 gives 1.5 dB more "
        "signal. At 51° N the default understates interference by about 4 dB.",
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
        "The path crosses separate hills, which a rounded method treats as one obstacle. The method does "
        "not apply here, and its loss can be wrong by hundreds of dB. Use delta-bullington, the default.",
        lambda a: a.has_separate_hills,
        rules_out=True,
    ),
    Caution(
        ("epstein-peterson", "cylinders"),
        "step too long",
        f"Neighbouring samples that are more than {GROUP_M:g} m apart count as separate obstacles. If they "
        "belong to one hill or to the earth's bulge, epstein-peterson and cylinders give far too much "
        "loss. Use a shorter step.",
        lambda a: a.is_coarse,
    ),
    Caution(
        ("rounded-itu",),
        "no sample near the top",
        "There is no ITU radius, because no sample lies within one Fresnel radius below the obstacle's top.",
        _no_itu_radius,
    ),
    *map(_too_thin, _THIN_EDGES),
    *map(_far_below, _COMPARED_WITH_DEFAULT),
    *map(_far_above, _COMPARED_WITH_DEFAULT),
    _itm_far_above(),
    *map(_too_broad, (*ROUNDED, "cylinders")),
    *(_unsolved(method, failure) for method in SLOW_METHODS for failure in SolverFailure),
    *map(_reflections, SLOW_METHODS),
    *(_of_model("itm", each, is_limit=True) for each in itm_limits.ItmLimit),
    *(_of_model("itm", each) for each in itm_limits.ItmWarning),
    *(_of_model("p1812", each, is_limit=True) for each in p1812_limits.P1812Limit),
)
NO_LOSS_TEXTS = frozenset(each.text for each in CAUTIONS if each.leaves_no_loss)


def cautions_of(methods: Collection[str]) -> list[Caution]:
    """Return the cautions that apply to any of these methods."""
    return [each for each in CAUTIONS if not each.methods or any(name in methods for name in each.methods)]
