"""The values of one channel in the cells of a map, from an analysis of the paths to the cells."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, cast

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..inputs.parameters.arrays import parameter_arrays
from ..inputs.transmitters import Transmitter
from ..propagation.budget import budget_of, omitted_loss_warnings, received_dbm, total_loss_db
from ..propagation.cautions import CAUTIONS, NO_LOSS_TEXTS
from ..propagation.likely import Uncertainty
from ..propagation.methods import Analysis, HorizonAnalysis
from ..propagation.paths import curvature_per_m
from ..propagation.surroundings import Surroundings
from ..propagation.weather.gases import gas_loss_db
from .best_server import Planes, as_server, merge
from .budget_planes import WITH_FADING, budget_planes, climate_at
from .layout import MapGrid

OFF_TERRAIN = (
    "No data: the cell is outside the DEM, in a void, or behind a void that is too long to bridge. Add a "
    "DEM that covers it, or raise `max_void_m`."
)
BRIDGED = "The path crosses a short void in the DEM, which was bridged with a straight line."
NO_LOSS = "No data: the method gives no loss for this path. Choose another method."
# The rim of a map is this outermost fraction of the radius.
_RIM = 0.05


class Manner(NamedTuple):
    """Settings that apply to all transmitters of a map."""

    step_m: float | None = None
    # Whether the best server is selected for each cell. A single transmitter has no server number.
    compete: bool = False
    # The receiver's noise level, for an interference map.
    noise_dbm: float | None = None
    # Whether the cells transmit and the site receives. The site then cannot have an antenna pattern.
    inward: bool = False
    # Whether the transmitters have a power, and their sensitivities differ.
    by_margin: bool = False
    # The bands that come from the link budget. See `budget_bands`.
    of_budget: tuple[str, ...] = ()


@dataclass
class Tally:
    """Counts of the cells within a radius, by warning, and the warnings that apply to all cells."""

    cells: int = 0
    counts: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    with_loss: int = 0
    at_rim: int = 0
    # The cells at the rim in which a signal is still above the noise.
    loud_at_rim: int = 0

    @property
    def failure(self) -> str:
        """The method's reason why no cell has a loss, or an empty string."""
        reasons = [text for text in self.counts if text in NO_LOSS_TEXTS and not self.with_loss]
        return max(reasons, key=self.counts.__getitem__, default="")

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            *(own + theirs for own, theirs in zip(vars(self).values(), vars(other).values(), strict=True))
        )


class Cells:
    """The cells computed so far for one channel. Its sectors, by number, share all paths and losses."""

    def __init__(self, grid: MapGrid, sectors: dict[int, Transmitter], manner: Manner) -> None:
        self.grid, self.tx, self.tally = grid, next(iter(sectors.values())), Tally()
        self.found: list[tuple[IntArray, Planes]] = []
        self._sectors, self._manner = sectors, manner
        self._radios = {
            number: climate_at(each)
            if WITH_FADING & set(manner.of_budget)
            else parameter_arrays(each.params, 1)
            for number, each in sectors.items()
        }

    def count(self, text: str, cells: int | np.integer) -> None:
        if cells:
            self.tally.counts[text] += int(cells)

    def directed(self, outward: Analysis) -> Analysis:
        """Return the paths from the site to its cells, reversed if the cells transmit."""
        if not self._manner.inward:
            return outward
        inward = Analysis(outward.actual.paths.reversed(), outward.wave)
        return inward.within(Surroundings(*reversed(outward.surroundings)))

    def put(self, cells: IntArray, analysis: HorizonAnalysis, azimuth_rad: FloatArray) -> None:
        """Store the results for the cells with these flat indexes."""
        params, actual, names = self.tx.params, analysis.actual, self._manner.of_budget
        loss_db = analysis.loss_db(params.method)
        has_loss = ~np.isnan(loss_db)
        total_db = total_loss_db(analysis.free_space_db, loss_db, analysis.terminal_db, params.extra_loss_db)
        shared = {"loss_db": loss_db, "total_loss_db": total_db, "line_of_sight": actual.in_sight}
        allowance_db = Uncertainty.of(analysis, params.method).allowance_db() if names else np.zeros(0)
        best: Planes = {}
        levels_dbm = {}
        for number, path_db in self._budget_losses_db(actual, total_db, azimuth_rad):
            sector, radio, values = self._sectors[number], self._radios[number], dict(shared)
            if sector.params.tx_power_dbm is not None:
                values["received_dbm"] = levels_dbm[number] = received_dbm(radio, path_db)
            if names:
                levels = budget_of(radio, path_db)
                values |= budget_planes(names, actual, allowance_db, sector.params, radio, levels)
            own: Planes = {name: each.astype(np.float32) for name, each in values.items()}
            if self._manner.compete:
                own = as_server(
                    own, number, sector.params, self._manner.noise_dbm is not None, self._manner.by_margin
                )
            best = merge(best, own) if best else own
        if self._manner.compete and not has_loss.all():
            cells, best = cells[has_loss], {name: each[has_loss] for name, each in best.items()}
        self.found.append((cells, best))
        self._count_warnings(analysis, has_loss, levels_dbm)

    def _budget_losses_db(
        self, analysis: HorizonAnalysis, total_db: FloatArray, azimuth_rad: FloatArray
    ) -> Iterator[tuple[int, FloatArray]]:
        """Yield each sector's number and its total loss, including gases and the antenna pattern."""
        obstacle, params = analysis.obstacle, self.tx.params
        if params.has_weather:
            total_db = total_db + gas_loss_db(params.required_frequency_hz(), obstacle.distance_m, params.air)
        if any(each.antenna for each in self._sectors.values()):
            elevation_rad = obstacle.departure_rad(float(curvature_per_m(params.k_factor)))
        for number, sector in self._sectors.items():
            antenna = sector.antenna
            yield (
                number,
                total_db + antenna.attenuation_db(azimuth_rad, elevation_rad) if antenna else total_db,
            )

    def _count_warnings(
        self, analysis: HorizonAnalysis, has_loss: BoolArray, levels_dbm: dict[int, FloatArray]
    ) -> None:
        distance_m, params = analysis.obstacle.distance_m, self.tx.params
        self.tally.with_loss += int(has_loss.sum())
        if levels_dbm and not params.has_weather:
            for holds, text in omitted_loss_warnings(np.asarray(params.frequency_hz), distance_m):
                self.count(text, np.count_nonzero(holds))
        if levels_dbm and self._manner.noise_dbm is not None:
            rim = np.flatnonzero(distance_m > (1 - _RIM) * self.tx.radius_m)
            is_above_noise = np.any(
                [each[rim] > self._manner.noise_dbm for each in levels_dbm.values()], axis=0
            )
            self.tally.at_rim += len(rim)
            self.tally.loud_at_rim += int(is_above_noise.sum())
        is_explained = has_loss
        for caution in CAUTIONS:
            if caution.on_maps and caution.warns_of(params.method):
                holds = caution.holds(cast(Analysis, analysis))
                self.count(caution.text, np.count_nonzero(holds))
                if caution.leaves_no_loss:
                    is_explained = is_explained | holds
        self.count(NO_LOSS, np.count_nonzero(~is_explained))
