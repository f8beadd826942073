"""Every method by name, over geometry that is worked out once and only when needed."""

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
from .full_wave.course import Course
from .full_wave.solve import Solution, solve
from .itm.link import ItmLink
from .itm.profiles import link_of
from .models import by_itm, by_p1812
from .paths import LEVEL_M, Paths, curvature_per_m
from .surroundings import Surroundings


class EndLoss(NamedTuple):
    """One way to count the loss at the ends of raised paths, and whether the paths are clear that way."""

    clutter_db: Floats
    surroundings_db: FloatArray
    is_clear: BoolArray


class HorizonAnalysis(ABC):
    """What follows from the two horizons alone, however they were found: by profile or by a map's sweep."""

    # The height above sea level from which altitudes count.
    datum_m = 0.0
    # With surroundings, the antennas of these paths are raised to the top of them.
    surroundings = Surroundings()
    _actual: Any = None
    _with_clutter: Mapping[Surroundings, "HorizonAnalysis"] = MappingProxyType({})

    def __init__(self, obstacle: Obstacle, wave: Wave, heights_m: tuple[Floats, Floats]) -> None:
        self.obstacle, self.wave, self.heights_m = obstacle, wave, heights_m
        self._losses_db: dict[str, FloatArray] = {}
        self._predictions: dict[str, Prediction] = {}

    @abstractmethod
    def round_earth_db(self) -> FloatArray:
        """The second term of delta-Bullington."""

    @abstractmethod
    def on_earth(self, k_factor: float, sea_fraction: float) -> "HorizonAnalysis":
        """The same paths on another earth."""

    @abstractmethod
    def without_clutter(self) -> "HorizonAnalysis":
        """The same paths over bare ground."""

    @property
    @abstractmethod
    def bare_ground(self) -> BareGround:
        """At least its ends and its integrals."""

    @abstractmethod
    def highest_over_m(self, start_m: FloatArray, slope: FloatArray) -> FloatArray:
        """The bare ground's greatest height over a line from the transmitter, between the two horizons."""

    @abstractmethod
    def itm_link(self) -> ItmLink:
        """The paths as ITM reads them."""

    def raised_from(
        self: "Kind", actual: "Kind", surroundings: Surroundings, with_clutter: Mapping[Surroundings, "Kind"]
    ) -> "Kind":
        """Record that these are the paths of `actual`, with the antennas raised over their surroundings.

        `with_clutter` has the same raised paths for each of `surroundings.subsets()`, if there is clutter.
        """
        self._actual, self.surroundings, self._with_clutter = actual, surroundings, with_clutter
        return self

    @property
    def actual(self: "Kind") -> "Kind":
        """The paths with the antennas where they are. Clearance, line of sight and aiming come from these."""
        return self._actual or self

    @cached_property
    def end_losses(self) -> list[EndLoss]:
        """The loss at the ends: first by the surroundings, and then with the clutter in place of each."""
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
        """At each end, the loss from the surroundings or from the clutter there, whichever is larger."""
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
        """Over the straight distance between the two antennas, as in ITU-R P.1812."""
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
        """What one of MODELS makes of each path."""
        if model not in self._predictions:
            self._predictions[model] = _PREDICTORS[model](self)
        return self._predictions[model]

    def loss_db(self, method: str) -> FloatArray:
        """Each path's loss over that of free space; NaN where the method has no answer."""
        if method not in self._losses_db:
            self._losses_db[method] = METHODS[method].loss_db(self)
        return self._losses_db[method]


Kind = TypeVar("Kind", bound=HorizonAnalysis)


class Analysis(HorizonAnalysis):
    """All methods, over whole profiles. With `edges_as_listed`, each inner sample is an edge."""

    def __init__(self, paths: Paths, wave: Wave, edges_as_listed: bool = False) -> None:
        self.paths, self.edges_as_listed = paths, edges_as_listed
        self.wavelength_m = np.broadcast_to(wave.wavelength_m, paths.distance_m.shape)
        self.horizons: Horizons = find_horizons(paths.d1_m, paths.d2_m, paths.over_ray_m)
        tx_tangent, rx_tangent, worst = (samples_at(paths.d1_m, paths.over_ray_m, at) for at in self.horizons)
        self.worst: PathPoints = worst
        # Told how far a slow method is; it may raise to stop it.
        self.progress: Progress = quiet
        self._solutions: dict[str, list[Solution]] = {}
        obstacle = Obstacle(
            paths.distance_m, paths.tx_altitude_m, paths.rx_altitude_m, tx_tangent, rx_tangent
        )
        super().__init__(obstacle, wave, (paths.tx_height_m, paths.rx_height_m))

    def within(self, surroundings: Surroundings) -> "Analysis":
        """The paths whose losses count when the antennas have these surroundings."""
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
        """Kept, since a summary asks for its loss again, and the solver takes seconds."""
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
        """The ITU radius, and the distance of the top that it is measured from."""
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
        """Whether one rounded obstacle would span a valley, and not only the saddle of a double top."""
        has_several = np.bincount(self.obstacles.path, minlength=len(self.nu)) > 1
        return has_several & (valley_depth_m(self.depth_m, self.horizons) > SADDLE_M + LEVEL_M)

    @cached_property
    def is_coarse(self) -> BoolArray:
        """Whether the step may have cut one obstacle into several."""
        return has_adjacent_edges(self.paths, self.obstacles) & (not self.edges_as_listed)

    @cached_property
    def edge_count(self) -> IntArray:
        return np.bincount(self.edges.path, minlength=len(self.nu))

    @cached_property
    def hops(self) -> Hops:
        return epstein_peterson_hops(self.edges, self.paths.distance_m, self.wavelength_m)

    def course(self, row: int) -> Course:
        return Course.of(self.paths, self.corners, row, float(self.wavelength_m[row]))

    def solutions(self, method: str) -> list[Solution]:
        """What one of the full-wave methods makes of each path."""
        if method not in self._solutions:
            count, as_edges = len(self.nu), method == "full-wave-edges"
            self._solutions[method] = [
                solve(
                    self.course(row),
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
    """One row of the table. Its result field, its option and its place in every list follow from it."""

    name: str
    label: str
    # Its field's name in a Shapefile, and what the manual says of that field.
    short: str
    description: str
    # Of an Analysis; with `from_horizons`, of any HorizonAnalysis, so that a map can be swept.
    loss_db: Callable[[Any], FloatArray]
    from_horizons: bool = False
    # The solver takes seconds for a link, so it runs only when chosen.
    is_solver: bool = False
    radius_field: str = ""
    # A model of the whole loss has inputs of its own, and runs only when chosen.
    inputs: tuple[str, ...] = ()


_PREDICTORS = {"itm": by_itm, "p1812": by_p1812}
_OF_BOTH_MODELS = ("time_percent", "location_percent", "surface_refractivity")


# Processing stores a choice by its place, so add rows only at the end.
# fmt: off
METHODS = {each.name: each for each in (
    Method("delta-bullington", "delta-Bullington", "l_dbull_db", "Bullington, with the round earth's share",
           lambda a: a.bullington_db + a.round_earth_db(), from_horizons=True),
    Method("bullington", "Bullington", "l_bull_db", "One edge at the vertex, with a correction",
           lambda a: a.bullington_db, from_horizons=True),
    Method("knife-edge", "knife edge", "l_knife_db", "One thin edge at the vertex",
           lambda a: knife_edge_loss_db(a.nu), from_horizons=True),
    Method("rounded-exact", "rounded, exact", "l_rexa_db", "Rounded, with the exact radius",
           lambda a: a.rounded_db(a.exact_radius_m), from_horizons=True, radius_field="radius_exact_m"),
    Method("rounded-occultation", "rounded, occultation", "l_rocc_db", "Rounded, with the occultation radius",
           lambda a: a.rounded_db(a.occultation_radius_m), from_horizons=True,
           radius_field="radius_occultation_m"),
    Method("rounded-itu", "rounded, ITU", "l_ritu_db", "Rounded, with the ITU radius",
           lambda a: a.rounded_db(a.itu_fit[0]), radius_field="radius_itu_m"),
    Method("epstein-peterson", "Epstein-Peterson", "l_ep_db", "Each edge between its neighbours",
           lambda a: a.hops.total_db(len(a.nu))),
    Method("deygout", "Deygout", "l_deyg_db", "The main edge, and one on either side",
           lambda a: deygout_loss_db(a.paths, a.depth_m, a.in_sight, a.wavelength_m)),
    Method("cylinders", "cylinders", "l_cyl_db", "Each obstacle rounded, between its neighbours",
           lambda a: cylinders_loss_db(a.obstacles, a.obstacle, a.wavelength_m)),
    Method("full-wave", "full wave", "l_fw_db", "The parabolic equation over reflecting ground",
           lambda a: a.solved_db("full-wave"), is_solver=True),
    Method("full-wave-edges", "full wave, edges", "l_fwe_db", "The parabolic equation over absorbing edges",
           lambda a: a.solved_db("full-wave-edges"), is_solver=True),
    Method("rounded-crest", "rounded, crest", "l_rcre_db", "Rounded, with the crest radius",
           lambda a: a.rounded_db(a.crest_radius_m), radius_field="radius_crest_m"),
    Method("itm", "ITM", "l_itm_db", "Longley-Rice, less free space",
           lambda a: a.prediction("itm").total_db - a.free_space_db, from_horizons=True,
           inputs=(*_OF_BOTH_MODELS, "situation_percent", "climate", "ground_permittivity",
                   "ground_conductivity", "mdvar")),
    Method("p1812", "P.1812", "l_1812_db", "ITU-R P.1812, less free space",
           lambda a: a.prediction("p1812").total_db - a.free_space_db, from_horizons=True,
           inputs=(*_OF_BOTH_MODELS, "location_spread_db", "refractivity_gradient", "latitude_deg")),
)}
# fmt: on
DEFAULT_METHOD = "delta-bullington"
HORIZON_METHODS = tuple(name for name, each in METHODS.items() if each.from_horizons)
SLOW_METHODS = tuple(name for name, each in METHODS.items() if each.is_solver)
MODELS = tuple(name for name, each in METHODS.items() if each.inputs)
# Those that every full result has.
QUICK_METHODS = tuple(name for name in METHODS if name not in (*SLOW_METHODS, *MODELS))
RADIUS_FIELDS = {name: each.radius_field for name, each in METHODS.items() if each.radius_field}
