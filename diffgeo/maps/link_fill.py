"""Cells computed as individual links. This is slow, but works for any method and near the transmitter."""

import numpy as np

from ..arrays import IntArray
from ..inputs.parameters.arrays import parameter_arrays
from ..links.chunks import chunks_of
from ..links.start import start_analysis
from ..propagation.methods import SLOW_METHODS
from ..terrain.dem import Dem
from ..terrain.geodesic import Routes
from .cells import BRIDGED, OFF_TERRAIN, Cells

# The cell that contains the transmitter uses a link of at least this length.
_LEAST_M = 1.0


def fill_by_links(cells: Cells, wanted: IntArray, dem: Dem, step_m: float | None) -> None:
    """Fill in the cells with these flat indexes."""
    if not len(wanted):
        return
    site, params = cells.tx.site, cells.tx.params
    lon, lat = cells.grid.lon_lat(wanted)
    has_ground = ~np.isnan(dem.ground.heights_at(lon, lat))
    cells.count(OFF_TERRAIN, np.count_nonzero(~has_ground))
    wanted, routes = wanted[has_ground], Routes.between(site.lat, site.lon, lat[has_ground], lon[has_ground])
    np.maximum(routes.distance_m, _LEAST_M, out=routes.distance_m)
    counts = dem.step_counts(routes, step_m).astype(int)
    for chunk in chunks_of(routes, counts, params.method in SLOW_METHODS):
        ground = dem.sample(routes[chunk], counts[chunk])
        good = (
            np.setdiff1d(np.arange(len(chunk)), list(ground.errors))
            if ground.errors
            else np.arange(len(chunk))
        )
        cells.count(OFF_TERRAIN, len(ground.errors))
        cells.count(BRIDGED, len(ground.bridged))
        if dem.clutter:
            cells.count(dem.clutter.unknown_note("part"), len(ground.unknown_clutter_rows))
        if len(good):
            clutter_m, done = None if ground.clutter_m is None else ground.clutter_m[good], chunk[good]
            outward = start_analysis(
                ground.x_m[good],
                ground.elevation_m[good],
                clutter_m,
                ground.inner_count[good],
                parameter_arrays(params, len(good)),
                params,
                site.lat,
            )
            cells.put(wanted[done], cells.directed(outward), np.radians(routes.azimuth_deg[done]))
