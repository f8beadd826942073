"""Coverage of one transmitter, or of the best server among several."""

import json
import math
import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..argument_types import explains_wrong_types
from ..errors import InputError, PathError
from ..files.atomic import PathLike, check_output
from ..inputs.antennas.antenna import Antenna
from ..inputs.parameters.arrays import with_heights_above_ground
from ..inputs.parameters.link_parameters import LinkParameters
from ..inputs.transmitters import (
    Transmitter,
    Transmitters,
    left_out,
    numbered,
    server_numbers,
    transmitters_at,
)
from ..limits import MAX_FULL_WAVE_MAP_CELLS, MAX_LINK_MAP_CELLS
from ..progress import Progress, quiet
from ..propagation.likely import is_measured
from ..propagation.methods import HORIZON_METHODS, SLOW_METHODS
from ..terrain.dem import Dem
from ..terrain.site import Site
from ..units import format_length
from .band_choice import BandCheck
from .budget_planes import PLANNING, budget_bands
from .cells import Manner, Tally
from .derived import bands_for
from .interference import Receiver
from .layout import MapGrid, check_size, grid_for
from .loss_map import Coverage, warnings_of
from .region import RunOptions, map_region

if TYPE_CHECKING:
    from distributed import Client
    from geopandas import GeoDataFrame


@explains_wrong_types
def coverage(
    dem: Dem,
    tx: "Site | Transmitter | Sequence[Site | Transmitter] | Transmitters | GeoDataFrame",
    params: LinkParameters | None = None,
    radius_m: float | None = None,
    *,
    antenna: Antenna | None = None,
    columns: Mapping[str, str] | None = None,
    resolution_m: float | None = None,
    crs: object = None,
    step_m: float | None = None,
    progress: Progress = quiet,
    workers: int | None = None,
    client: "Client | None" = None,
    bandwidth_hz: float | None = None,
    noise_figure_db: float | None = None,
    resume: PathLike | None = None,
    check_bands: BandCheck | None = None,
) -> Coverage:
    """Compute a coverage map for one or more transmitters.

    Each cell within the radius has the link from the transmitter to a receiver at the centre of the cell.
    With several transmitters, each cell has the values of its best server.

    Parameters
    ----------
    dem : Dem
        The terrain, from `open_dem`.
    tx : Site, Transmitter, sequence of these, or GeoDataFrame
        The transmitters. A `Transmitter` has its own parameters and radius. The columns of a GeoDataFrame of
        points override `params`, `radius_m` and `antenna`. A transmitter outside the DEM is left out, with a
        warning.
    params : LinkParameters, optional
        Frequency, antenna heights, method and link budget. It is needed unless `tx` supplies these values.
    radius_m : float, optional
        Radius around each transmitter, in metres. It is needed unless `tx` supplies it.
    antenna : Antenna, optional
        Pattern, azimuth and tilt of the transmitting antenna. The default is the antenna in `params`, if any.
    columns : mapping of str to str, optional
        The GeoDataFrame column to use for each input. It overrides the automatic matching of headers. The
        `inputs` of the result lists what was read.
    resolution_m : float, optional
        Cell size of the map, in metres. The default is the cell size of the DEM.
    crs : str or CRS object, optional
        CRS of the map. The default is the CRS of the DEM.
    step_m : float, optional
        Maximum distance between terrain samples, in metres. The default is half a DEM cell.
    progress : callable, optional
        Called with the completed fraction of the work, from 0 to 1. Raise an exception in it to cancel.
    workers : int, optional
        Number of processor cores to use. The default is all available cores.
    client : distributed.Client, optional
        A Dask client to use instead of the local cores.
    bandwidth_hz : float, optional
        Channel bandwidth, in hertz. It adds the band `sinr_db`, and needs a transmit power.
    noise_figure_db : float, optional
        Noise figure of the receiver, in dB. It needs `bandwidth_hz`. The default is 7 dB.
    resume : str or path-like, optional
        File in which a long job saves its work. If the job stops, the same call continues from this file.
        `Coverage.write` removes the file.
    check_bands : callable, optional
        Called with the list of band names before the work starts. It can raise an exception to refuse the
        job.

    Returns
    -------
    Coverage
        The bands of the map, with its warnings.

    Raises
    ------
    InputError
        If an input is missing or not valid.
    PathError
        If no transmitter has a ground height in the DEM, or the method gives no loss for any cell.
    LimitError
        If the map would have too many cells or terrain samples.

    Notes
    -----
    Methods that depend only on the two horizons of a path are computed along radials. A cell then uses the
    ground of its nearest radial, so its value can differ from the result of `analyze` for the same position.
    The noise in `sinr_db` is kTB at 290 K plus the noise figure.
    """
    given = _transmitters(tx, params or LinkParameters(None), radius_m, antenna, columns)
    if not given.usable:
        raise InputError("There is no transmitter. Give at least one.")
    for each in given.usable:
        dem.roles.check_others(each.params.rasters)
    on_terrain, notes = _on_the_terrain(given.usable, dem)
    transmitters = list(on_terrain.values())
    if len({each.params.tx_power_dbm is None for each in transmitters}) > 1:
        raise InputError(
            "Only some transmitters have a power. Give a power for each one, or set `tx_power_dbm` for the "
            "rest."
        )
    receiver = Receiver.of(bandwidth_hz, noise_figure_db, transmitters)
    grid = grid_for(dem, [(each.site, each.radius_m) for each in transmitters], resolution_m, crs)
    check_method(grid, transmitters)
    is_one = len(given.usable) == 1 and not given.usable[0].number
    sensitivities = {
        each.params.sensitivity_dbm for each in transmitters if each.params.tx_power_dbm is not None
    }
    manner = Manner(
        step_m,
        not is_one,
        receiver.noise_dbm if receiver else None,
        by_margin=len(sensitivities) > 1,
        of_budget=budget_bands(transmitters),
    )
    recipes = bands_for(on_terrain, manner)
    if check_bands:
        check_bands(list(recipes))
    run_options = RunOptions(progress, workers, client, None if resume is None else check_output(resume))
    region = map_region(on_terrain, recipes, grid, dem, manner, run_options)
    warnings = [*given.warnings, *notes, *_warnings(on_terrain, region.tallies)]
    if (widest_m := max(each.radius_m for each in transmitters)) < grid.cell_sides_m.min():
        warnings.append(
            f"The radius of {format_length(widest_m)} is less than a cell. Give its unit, like 30km."
        )
    # Transmitters outside the DEM stay in the list, because `best_server` refers to positions in it.
    listed = [
        on_terrain.get(number, each)
        for number, each in zip(server_numbers(given.usable), given.usable, strict=True)
    ]
    described = [each.described() for each in listed]
    tags = described[0] if len(described) == 1 else {"transmitters": json.dumps(described)}
    tags, inputs = tags | {"step_m": step_m or "half a cell"}, given.inputs | dem.inputs
    if receiver:
        tags, inputs = tags | receiver._asdict(), inputs | receiver.inputs(noise_figure_db is not None)
        warnings += receiver.ignored_column_warnings(given.receiver_columns) + receiver.omission_warnings(
            on_terrain, region.tallies
        )
    if manner.by_margin:
        warnings.append(
            "The sites' sensitivities differ, so served_by and margin_db use the site with the best fade "
            "margin. Where served_by differs from best_server, the other bands describe best_server. To "
            "get the values for the serving site, compute its link."
        )
    if PLANNING in manner.of_budget and "return_margin_db" not in manner.of_budget:
        inputs["margins"] = (
            "for the forward direction only. The return direction (talk-back) needs `return_power_dbm` and "
            "`return_sensitivity_dbm`"
        )
    measured = (is_measured(each.params.method, each.params.required_frequency_hz()) for each in transmitters)
    if PLANNING in manner.of_budget and not all(measured):
        inputs["planning_margin"] = (
            "includes an allowance, because no likely range was measured for this method or frequency"
        )
    return Coverage(region.bands, grid, dem, warnings, tags, listed, inputs, region.resumed)


def resume_file(output: PathLike) -> Path:
    """Return the file in which the front ends save the work on a map until the map is written."""
    return Path(f"{os.fspath(output)}.resume")


def check_method(grid: MapGrid, transmitters: Sequence[Transmitter]) -> None:
    """Raise an error if a map would take hours because its method runs link by link."""
    for tx in transmitters:
        if (method := tx.params.method) not in HORIZON_METHODS:
            most_cells = MAX_FULL_WAVE_MAP_CELLS if method in SLOW_METHODS else MAX_LINK_MAP_CELLS
            check_size(
                grid.part(grid.window_around(tx.site, tx.radius_m)),
                most_cells,
                f" for {method}, which runs link by link",
            )


def _transmitters(
    tx: Any,
    params: LinkParameters,
    radius_m: float | None,
    antenna: Antenna | None,
    columns: Mapping[str, str] | None,
) -> Transmitters:
    if isinstance(tx, Transmitters):
        return tx
    if hasattr(tx, "columns"):
        from ..inputs.tables.data_frames import folder_of, table_in
        from ..inputs.transmitter_table import transmitters_in

        return transmitters_in(table_in(tx, columns), params, radius_m, antenna, folder_of(tx))
    return transmitters_at(
        [tx] if isinstance(tx, Site | Transmitter) else list(tx), params, radius_m, antenna
    )


def _on_the_terrain(
    transmitters: Sequence[Transmitter], dem: Dem
) -> tuple[dict[int, Transmitter], list[str]]:
    """Return the transmitters that have a ground height, by number, and the warnings.

    The others are left out, because a misplaced transmitter would enlarge the map.
    """
    on_terrain, failures, notes = {}, [], []
    for site in dict.fromkeys(each.site for each in transmitters):
        dem.fetch_around(site, 1.0)
    grounds_m = dem.ground.heights_at(
        *np.array([(each.site.lon, each.site.lat) for each in transmitters], float).T
    )
    for number, tx, ground_m in zip(
        server_numbers(transmitters), transmitters, grounds_m.tolist(), strict=True
    ):
        who = numbered("Transmitter", number, tx.site.name)
        try:
            ground_m = dem.check_site(tx.site) if math.isnan(ground_m) else ground_m
            params, height_warnings = with_heights_above_ground(
                tx.params, ground_m, 0.0, (tx.spare_height_m, math.nan)
            )
        except PathError as error:
            failures.append((who, error))
            continue
        on_terrain[number] = tx if params is tx.params else replace(tx, params=params)
        notes += [f"{who}: {text}" for text in height_warnings]
    if not on_terrain:
        raise failures[0][1]
    return on_terrain, [*left_out(failures), *notes]


def _warnings(transmitters: Mapping[int, Transmitter], tallies: Mapping[tuple[int, ...], Tally]) -> list[str]:
    """Return the warnings of a map, which leave out each site that has no loss in any cell.

    Raises PathError if no site has a loss.
    """
    failures = [
        (numbered("Transmitter", number, transmitters[number].site.name), tally.failure)
        for site_group, tally in sorted(tallies.items())
        for number in site_group
        if tally.failure
    ]
    if len(failures) == len(transmitters):
        raise PathError(failures[0][1])
    good = [tally for _, tally in sorted(tallies.items()) if not tally.failure]
    notes = dict.fromkeys(note for each in good for note in each.notes)
    counts = sum((each.counts for each in good), Counter[str]())
    return [*left_out(failures), *notes, *warnings_of(counts, sum(each.cells for each in good))]
