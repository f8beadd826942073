"""One transmitter's values in the cells of a map, from any analysis of the paths to them."""

import threading
from collections import Counter
from typing import cast

import numpy as np

from ..arrays import FloatArray, IntArray
from ..inputs.parameters import QUANTITIES
from ..inputs.transmitters import Transmitter
from ..propagation.budget import omissions, received_dbm, total_loss_db
from ..propagation.cautions import CAUTIONS
from ..propagation.methods import Analysis, HorizonAnalysis
from ..propagation.paths import curvature_per_m
from ..propagation.weather.gases import gas_loss_db
from .layout import MapGrid

OFF_TERRAIN = (
    "No data: the cell is off the DEM, in a void, or behind a void that is too long to bridge. "
    "Add a DEM that covers it, or raise --max-void."
)
BRIDGED = "The path crosses a short void in the DEM, which was bridged with a straight line."
NO_ANSWER = "No data: the method gives no loss for this path. Choose another method."


class Cells:
    """Bands that threads fill in, each its own cells. `counts` has the cells that each warning concerns."""

    def __init__(self, grid: MapGrid, tx: Transmitter, inward: bool = False) -> None:
        self.grid, self.tx, self._inward = grid, tx, inward
        names = ["loss_db", "total_loss_db", "line_of_sight"]
        if tx.params.tx_power_dbm is not None:
            names.append("received_dbm")
        self.bands = {name: np.full(grid.shape, np.nan, np.float32) for name in names}
        self.counts: Counter[str] = Counter()
        self._lock = threading.Lock()

    def count(self, text: str, cells: int | np.integer) -> None:
        with self._lock:
            self.counts[text] += int(cells)

    def directed(self, outward: Analysis) -> Analysis:
        """Paths from the site to its cells, turned round if it is the cells that transmit."""
        return Analysis(outward.paths.reversed(), outward.wave) if self._inward else outward

    def put(
        self, cells: IntArray, analysis: HorizonAnalysis, loss_db: FloatArray, azimuth_rad: FloatArray
    ) -> None:
        """Store the paths to the cells with these flat indexes."""
        obstacle, params = analysis.obstacle, self.tx.params
        total_db = total_loss_db(analysis.free_space_db, loss_db, params.extra_loss_db)
        values = {"loss_db": loss_db, "total_loss_db": total_db, "line_of_sight": analysis.in_sight}
        if params.tx_power_dbm is not None:
            if self.tx.antenna:
                elevation_rad = obstacle.departure_rad(float(curvature_per_m(params.k_factor)))
                total_db = total_db + self.tx.antenna.attenuation_db(azimuth_rad, elevation_rad)
            if params.has_weather:
                total_db = total_db + gas_loss_db(
                    params.required_frequency_hz(), obstacle.distance_m, params.air
                )
            values["received_dbm"] = received_dbm(
                {name: getattr(params, name) for name in QUANTITIES}, total_db
            )
            left_out = omissions(np.asarray(params.frequency_hz), obstacle.distance_m)
            for holds, text in () if params.has_weather else left_out:
                self.count(text, np.count_nonzero(holds))
        for name, band in self.bands.items():
            band.ravel()[cells] = values[name]
        self.count(NO_ANSWER, np.count_nonzero(np.isnan(loss_db)))
        for caution in CAUTIONS:
            if caution.on_maps and caution.warns_of(params.method):
                self.count(caution.text, np.count_nonzero(caution.holds(cast(Analysis, analysis))))
