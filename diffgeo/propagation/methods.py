"""The table of loss methods, and the path geometry that they share.

The geometry is computed once, when it is first needed.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, reduce
from types import MappingProxyType
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..arrays import BoolArray, FloatArray, Floats, IntArray, max_between
from ..progress import Progress, part_of, quiet
from .conditions import Prediction
from .diffraction import radii
from .diffraction.bullington import BareGround, SmoothEarth, bullington_loss_db, smooth_earth, survey_ground
from .diffraction.crest import crest_radius_m
from .diffraction.cylinders import cylinders_loss_db
from .diffraction.edges import (
    SADDLE_M,
    Corners,
    Edges,
    depth_under_string_m,
    group_corners,
    has_adjacent_edges,
    hull_corners,
    listed_edges,
    valley_depth_m,
)
from .diffraction.multi_edge import Hops, deygout_loss_db, epstein_peterson_hops
from .diffraction.obstacle import Horizons, Obstacle, PathPoints, find_horizons, samples_at
from .diffraction.rounded import rounded_loss_db
from .diffraction.spherical import Wave
from .fresnel import CLEAR_NU, free_space_loss_db, knife_edge_loss_db
from .full_wave.solve import Solution, solve
from .full_wave.solver_path import SolverPath
from .itm.link import ItmLink
from .itm.profiles import link_of
from .models import by_itm, by_p1812
from .paths import HEIGHT_TOLERANCE_M, Paths, curvature_per_m
from .surroundings import Surroundings


class EndLoss(NamedTuple):
    """The loss at the ends of raised paths, for one choice of clutter or surroundings at each end.

    `is_clear` says whether the paths are clear with that choice.
    """

    clutter_db: Floats
    surroundings_db: FloatArray
    is_clear: BoolArray


class HorizonAnalysis(ABC):
    """Results that need only the two horizons of each path, found from a profile or by a map's sweep."""

    # The height above sea level from which altitudes are measured.
    datum_m = 0.0
    # If surroundings are given, the antennas of these paths are raised to the top of the surroundings.
    surroundings = Surroundings()
    _actual: Any = None
    _with_clutter: Mapping[Surroundings, "HorizonAnalysis"] = MappingProxyType({})

    def __init__(self, obstacle: Obstacle, wave: Wave, heights_m: tuple[Floats, Floats]) -> None:
        self.obstacle, self.wave, self.heights_m = obstacle, wave, heights_m
        self._losses_db: dict[str, FloatArray] = {}
        self._predictions: dict[str, Prediction] = {}

    @abstractmethod
    def round_earth_db(self) -> FloatArray:
        """Return the spherical-earth term of delta-Bullington (ITU-R P.526 §4.5)."""

    @abstractmethod
    def on_earth(self, k_factor: float, sea_fraction: float) -> "HorizonAnalysis":
        """Return the same paths with another k-factor and sea fraction."""

    @abstractmethod
    def without_clutter(self) -> "HorizonAnalysis":
        """Return the same paths over bare ground."""

    @property
    @abstractmethod
    def bare_ground(self) -> BareGround:
        """The ground without clutter. At least its end heights and its integrals are filled in."""

    @abstractmethod
    def highest_over_m(self, start_m: FloatArray, slope: FloatArray) -> FloatArray:
        """Return the bare ground's greatest height above a line, between the two horizons.

        The line has the height `start_m` at the transmitter.
        """

    @abstractmethod
    def itm_link(self) -> ItmLink:
        """Return the ITM parameters of the paths."""

    def raised_from(
        self: "Kind", actual: "Kind", surroundings: Surroundings, with_clutter: Mapping[Surroundings, "Kind"]
    ) -> "Kind":
        """Record that these are the paths of `actual`, with antennas raised to the top of the surroundings.

        If there is clutter, `with_clutter` has the raised paths for each of `surroundings.subsets()`.
        """
        self._actual, self.surroundings, self._with_clutter = actual, surroundings, with_clutter
        return self

    @property
    def actual(self: "Kind") -> "Kind":
        """The paths with the actual antenna heights, which give the clearance, line of sight and aiming."""
        return self._actual or self

    @cached_property
    def end_losses(self) -> list[EndLoss]:
        """The loss at the ends, first from the surroundings, then with clutter instead at either or both."""
        heights_m, frequency_hz = self.actual.heights_m, self.wave.frequency_hz
        return [
            EndLoss(
                0.0 if each is self else each.loss_db(DEFAULT_METHOD) - self.loss_db(DEFAULT_METHOD),
                counting.loss_db(heights_m, frequency_hz),
                each.clear,
            )
            for counting, each in {self.surroundings: self, **self._with_clutter}.items()
        ]

    @cached_property
    def terminal_db(self) -> Floats:
        """The terminal loss. Each end has the larger of its surroundings loss and its clutter loss."""
        if not self.surroundings.are_given:
            return 0.0
        return reduce(np.maximum, (each.clutter_db + each.surroundings_db for each in self.end_losses))

    @cached_property
    def nu(self) -> FloatArray:
        return self.obstacle.nu(self.wave.wavelength_m)

    @property
    def in_sight(self) -> BoolArray:
        return ~self.obstacle.blocked

    @cached_property
    def clear(self) -> BoolArray:
        return self.nu <= CLEAR_NU

    @cached_property
    def free_space_db(self) -> FloatArray:
        """The free-space loss over the straight distance between the two antennas, as in ITU-R P.1812."""
        rise_m = self.obstacle.rx_altitude_m - self.obstacle.tx_altitude_m
        return free_space_loss_db(np.hypot(self.obstacle.distance_m, rise_m), self.wave.wavelength_m)

    @cached_property
    def bullington_db(self) -> FloatArray:
        return bullington_loss_db(self.nu, self.obstacle.distance_m)

    @cached_property
    def exact_radius_m(self) -> FloatArray:
        return radii.exact_radius_m(self.obstacle)

    @cached_property
    def occultation_radius_m(self) -> FloatArray:
        return radii.occultation_radius_m(self.obstacle)

    def rounded_db(self, radius_m: FloatArray) -> FloatArray:
        return np.where(self.clear, 0.0, rounded_loss_db(self.obstacle, radius_m, self.wave.wavelength_m))

    def prediction(self, model: str) -> Prediction:
        """Return the result of one of MODELS for each path."""
        if model not in self._predictions:
            self._predictions[model] = _PREDICTORS[model](self)
        return self._predictions[model]

    def loss_db(self, method: str) -> FloatArray:
        """Return each path's loss in excess of free space, or NaN where the method gives no result."""
        if method not in self._losses_db:
            self._losses_db[method] = METHODS[method].loss_db(self)
        return self._losses_db[method]


Kind = TypeVar("Kind", bound=HorizonAnalysis)


class Analysis(HorizonAnalysis):
    """Results of all methods, from whole profiles. With `edges_as_listed`, each inner sample is an edge."""

    def __init__(self, paths: Paths, wave: Wave, edges_as_listed: bool = False) -> None:
        self.paths, self.edges_as_listed = paths, edges_as_listed
        self.wavelength_m = np.broadcast_to(wave.wavelength_m, paths.distance_m.shape)
        self.horizons: Horizons = find_horizons(paths.d1_m, paths.d2_m, paths.over_ray_m)
        tx_tangent, rx_tangent, worst = (samples_at(paths.d1_m, paths.over_ray_m, at) for at in self.horizons)
        self.worst: PathPoints = worst
        # Receives the progress of a slow method. It may raise an exception to stop the method.
        self.progress: Progress = quiet
        self._solutions: dict[str, list[Solution]] = {}
        obstacle = Obstacle(
            paths.distance_m, paths.tx_altitude_m, paths.rx_altitude_m, tx_tangent, rx_tangent
        )
        super().__init__(obstacle, wave, (paths.tx_height_m, paths.rx_height_m))

    def within(self, surroundings: Surroundings) -> "Analysis":
        """Return the analysis that gives the losses when the antennas have these surroundings."""
        if not surroundings.are_given:
            return self

        def raised(replacing: Surroundings) -> Analysis:
            return Analysis(surroundings.raised(self.paths, replacing), self.wave, self.edges_as_listed)

        subsets = [] if self.paths.clutter_m is None else surroundings.subsets()
        return raised(surroundings).raised_from(self, surroundings, {each: raised(each) for each in subsets})

    def on_earth(self, k_factor: float, sea_fraction: float) -> "Analysis":
        paths = self.paths.changed(curvature_per_m=np.full(len(self.nu), curvature_per_m(k_factor)))
        other = Analysis(paths, replace(self.wave, sea_fraction=sea_fraction))
        vars(other)["bare_ground"] = self.bare_ground
        return other

    def without_clutter(self) -> "Analysis":
        return self if self.paths.clutter_m is None else self._bare

    @cached_property
    def _bare(self) -> "Analysis":
        """The paths without clutter. They are cached, because the full-wave solver takes seconds."""
        bare = Analysis(self.paths.changed(clutter_m=None), self.wave, self.edges_as_listed)
        bare.progress = self.progress
        return bare

    @cached_property
    def bare_ground(self) -> BareGround:
        return survey_ground(self.paths)

    def highest_over_m(self, start_m: FloatArray, slope: FloatArray) -> FloatArray:
        over_m = self.paths.ground_m[:, 1:-1] - slope[:, None] * self.paths.d1_m
        return max_between(over_m, self.horizons.tx_tangent, self.horizons.rx_tangent) - start_m

    def itm_link(self) -> ItmLink:
        return link_of(self.paths, self.wave)

    def smooth_earth(self) -> SmoothEarth:
        paths = self.paths
        return smooth_earth(
            paths.distance_m,
            paths.tx_altitude_m,
            paths.rx_altitude_m,
            self.bare_ground,
            paths.curvature_per_m,
            self.wave,
            paths.samples_around,
        )

    def round_earth_db(self) -> FloatArray:
        return self.smooth_earth().excess_db

    @cached_property
    def itu_fit(self) -> tuple[FloatArray, FloatArray]:
        """The ITU radius, and the distance from the transmitter to the top that it is measured from."""
        return radii.itu_radius_m(self.paths, self.horizons, self.obstacle, self.wavelength_m)

    @cached_property
    def corners(self) -> Corners:
        return hull_corners(self.paths, self.horizons, self.obstacle)

    @cached_property
    def depth_m(self) -> FloatArray:
        return depth_under_string_m(self.paths, self.corners)

    @cached_property
    def crest_radius_m(self) -> FloatArray:
        return crest_radius_m(self.paths, self.depth_m, self.obstacle)

    @cached_property
    def edges(self) -> Edges:
        return listed_edges(self.paths) if self.edges_as_listed else self.obstacles

    @cached_property
    def obstacles(self) -> Edges:
        return group_corners(self.corners.only(~self.clear[self.corners.path]), self.paths.distance_m)

    @cached_property
    def has_separate_hills(self) -> BoolArray:
        """Whether one rounded obstacle would span a valley deeper than the saddle of a double hill."""
        has_several = np.bincount(self.obstacles.path, minlength=len(self.nu)) > 1
        return has_several & (valley_depth_m(self.depth_m, self.horizons) > SADDLE_M + HEIGHT_TOLERANCE_M)

    @cached_property
    def is_coarse(self) -> BoolArray:
        """Whether a long sampling step may have split one obstacle into several."""
        return has_adjacent_edges(self.paths, self.obstacles) & (not self.edges_as_listed)

    @cached_property
    def edge_count(self) -> IntArray:
        return np.bincount(self.edges.path, minlength=len(self.nu))

    @cached_property
    def hops(self) -> Hops:
        return epstein_peterson_hops(self.edges, self.paths.distance_m, self.wavelength_m)

    def solver_path(self, row: int) -> SolverPath:
        return SolverPath.of(self.paths, self.corners, row, float(self.wavelength_m[row]))

    def solutions(self, method: str) -> list[Solution]:
        """Return the result of one of the full-wave methods for each path."""
        if method not in self._solutions:
            count, as_edges = len(self.nu), method == "full-wave-edges"
            self._solutions[method] = [
                solve(
                    self.solver_path(row),
                    self.wave,
                    as_edges,
                    part_of(self.progress, row / count, (row + 1) / count),
                )
                for row in range(count)
            ]
        return self._solutions[method]

    def solved_db(self, method: str) -> FloatArray:
        return np.array([each.loss_db for each in self.solutions(method)])


class Method(NamedTuple):
    """A loss method. Its result field, its option and its position in every list come from this row."""

    name: str
    label: str
    # The name of its field in a Shapefile, and the description of that field in the reference.
    short: str
    description: str
    # Takes an Analysis. With `from_horizons` it takes any HorizonAnalysis, so a map's sweep can use it.
    loss_db: Callable[[Any], FloatArray]
    from_horizons: bool = False
    # The full-wave solver takes seconds for a link, so it runs only when it is chosen.
    is_solver: bool = False
    radius_field: str = ""
    # The additional inputs of a total-loss model. Such a model runs only when it is chosen.
    inputs: tuple[str, ...] = ()


_PREDICTORS = {"itm": by_itm, "p1812": by_p1812}
_OF_BOTH_MODELS = ("time_percent", "location_percent", "surface_refractivity")


# Processing stores a choice by its index, so add rows only at the end.
# fmt: off
METHODS = {each.name: each for each in (
    Method("delta-bullington", "delta-Bullington", "l_dbull_db",
           "Diffraction loss by delta-Bullington: the Bullington loss plus a spherical-earth correction "
           "(ITU-R P.526 §4.5)",
           lambda a: a.bullington_db + a.round_earth_db(), from_horizons=True),
    Method("bullington", "Bullington", "l_bull_db",
           "Diffraction loss by Bullington: one knife edge where the two horizon rays meet, plus an "
           "empirical correction (ITU-R P.526 §4.5)",
           lambda a: a.bullington_db, from_horizons=True),
    Method("knife-edge", "knife edge", "l_knife_db",
           "Diffraction loss of one knife edge where the two horizon rays meet (ITU-R P.526)",
           lambda a: knife_edge_loss_db(a.nu), from_horizons=True),
    Method("rounded-exact", "rounded, exact", "l_rexa_db",
           "Diffraction loss of one rounded obstacle (ITU-R P.526 §4.2), with the exact radius",
           lambda a: a.rounded_db(a.exact_radius_m), from_horizons=True, radius_field="radius_exact_m"),
    Method("rounded-occultation", "rounded, occultation", "l_rocc_db",
           "Diffraction loss of one rounded obstacle (ITU-R P.526 §4.2), with the occultation radius",
           lambda a: a.rounded_db(a.occultation_radius_m), from_horizons=True,
           radius_field="radius_occultation_m"),
    Method("rounded-itu", "rounded, ITU", "l_ritu_db",
           "Diffraction loss of one rounded obstacle (ITU-R P.526 §4.2), with the ITU radius",
           lambda a: a.rounded_db(a.itu_fit[0]), radius_field="radius_itu_m"),
    Method("epstein-peterson", "Epstein-Peterson", "l_ep_db",
           "Diffraction loss by Epstein-Peterson: the sum of the knife-edge losses of all edges, each "
           "computed between its two neighbours",
           lambda a: a.hops.total_db(len(a.nu))),
    Method("deygout", "Deygout", "l_deyg_db",
           "Diffraction loss by Deygout: the main knife edge and one more on each side of it, with the "
           "correction of ITU-R P.452-14",
           lambda a: deygout_loss_db(a.paths, a.depth_m, a.in_sight, a.wavelength_m)),
    Method("cylinders", "cylinders", "l_cyl_db",
           "Diffraction loss of several rounded obstacles, each computed between its two neighbours "
           "(based on ITU-R P.526 §4.4)",
           lambda a: cylinders_loss_db(a.obstacles, a.obstacle, a.wavelength_m)),
    Method("full-wave", "full wave", "l_fw_db",
           "Loss in excess of free space by the parabolic equation, over reflecting ground",
           lambda a: a.solved_db("full-wave"), is_solver=True),
    Method("full-wave-edges", "full wave, edges", "l_fwe_db",
           "Loss in excess of free space by the parabolic equation, with the terrain as absorbing knife "
           "edges",
           lambda a: a.solved_db("full-wave-edges"), is_solver=True),
    Method("rounded-crest", "rounded, crest", "l_rcre_db",
           "Diffraction loss of one rounded obstacle (ITU-R P.526 §4.2), with the crest radius",
           lambda a: a.rounded_db(a.crest_radius_m), radius_field="radius_crest_m"),
    Method("itm", "ITM", "l_itm_db",
           "Loss in excess of free space by the Irregular Terrain Model (Longley-Rice)",
           lambda a: a.prediction("itm").total_db - a.free_space_db, from_horizons=True,
           inputs=(*_OF_BOTH_MODELS, "situation_percent", "climate", "ground_permittivity",
                   "ground_conductivity", "mdvar")),
    Method("p1812", "P.1812", "l_1812_db",
           "Loss in excess of free space by Recommendation ITU-R P.1812-8",
           lambda a: a.prediction("p1812").total_db - a.free_space_db, from_horizons=True,
           inputs=(*_OF_BOTH_MODELS, "location_spread_db", "refractivity_gradient", "latitude_deg")),
)}
# fmt: on
DEFAULT_METHOD = "delta-bullington"
HORIZON_METHODS = tuple(name for name, each in METHODS.items() if each.from_horizons)
SLOW_METHODS = tuple(name for name, each in METHODS.items() if each.is_solver)
MODELS = tuple(name for name, each in METHODS.items() if each.inputs)
# The methods that every full result includes.
QUICK_METHODS = tuple(name for name in METHODS if name not in (*SLOW_METHODS, *MODELS))
RADIUS_FIELDS = {name: each.radius_field for name, each in METHODS.items() if each.radius_field}
