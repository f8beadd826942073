"""Computation of the result columns from sampled terrain, for single links and for batches."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import BoolArray, FloatArray, distinct
from ..fields import RANGES, loss_field
from ..inputs.parameters.arrays import ParameterArrays
from ..inputs.parameters.climate import with_climate
from ..inputs.parameters.unused import ignored_inputs
from ..inputs.resolve.recorded import RECORDS, record_of
from ..limits import MAX_ANTENNA_HEIGHT_M
from ..propagation.budget import total_loss_db
from ..propagation.cautions import CAUTIONS
from ..propagation.clearance import USUAL_CLEARANCE_F1, rise_to_clear_m
from ..propagation.conditions import MECHANISMS
from ..propagation.fresnel import fresnel_radius_m
from ..propagation.likely import Uncertainty, likely_range_db
from ..propagation.methods import MODELS, QUICK_METHODS, SLOW_METHODS, Analysis
from ..propagation.paths import Paths
from ..propagation.reflection import Reflections
from ..propagation.verdict import Flags, Margins
from ..terrain.geodesic import Routes
from .budget import budget_for
from .pattern_loss import pattern_loss_db
from .ranges import range_columns
from .reflection import reflection_columns
from .request import LinkRequest

Columns = dict[str, NDArray[Any]]

_NO_SOLVER_RANGE = (
    "The full-wave loss has no range for the DEM error, because each trial would take as long as the link "
    "itself."
)
_ERROR_ON_WATER = (
    "The DEM error is added to water too. Where the path is over sea, the ranges are too pessimistic."
)


def evaluate(
    analysis: Analysis,
    radio: ParameterArrays,
    request: LinkRequest,
    routes: Routes | None,
    has_ignored_cell: Flags = False,
) -> tuple[Columns, Margins]:
    """Return the requested fields except `error`, and the margins that determine the verdicts.

    NaN means null, and each link's warnings are a tuple. `routes` is None for a profile without coordinates.
    """
    actual, method = analysis.actual, request.params.method
    obstacle, worst, free_db = actual.obstacle, actual.worst, analysis.free_space_db
    loss_db, terminal_db = analysis.loss_db(method), analysis.terminal_db
    r1_m = fresnel_radius_m(worst.x_m, obstacle.distance_m - worst.x_m, analysis.wavelength_m)
    path_types = np.array(["partial", "clear", "obstructed"], dtype=object)
    columns: Columns = {
        "distance_m": obstacle.distance_m,
        "path_type": path_types[actual.clear + 2 * obstacle.blocked],
        "method": np.array([method], dtype=object).repeat(len(free_db)),
        "loss_db": loss_db,
        "terminal_loss_db": np.broadcast_to(terminal_db, free_db.shape),
        "free_space_loss_db": free_db,
        "total_loss_db": total_loss_db(free_db, loss_db, terminal_db, radio["extra_loss_db"]),
        "clearance_m": 0 - worst.height_m,
        "clearance_f1": 0 - worst.height_m / r1_m,
    }
    uncertainty = Uncertainty.of(analysis, method)
    allowance_db = uncertainty.allowance_db()
    columns["likely_low_db"], columns["likely_high_db"] = likely_range_db(
        uncertainty, allowance_db, method, radio["frequency_hz"]
    )
    flagged = [(each.holds(analysis), each.text) for each in CAUTIONS if each.warns_of(method)]
    has_zones, everywhere = analysis.wave.conditions.zones is not None, np.ones(len(free_db), dtype=bool)
    flagged += [
        (everywhere, text)
        for text in ignored_inputs(request.params, routes is not None, has_zones, request.with_weather)
    ]
    if request.with_weather:
        radio, of_climate = with_climate(radio, request.params, routes)
        flagged += of_climate
    columns["pattern_loss_db"], of_antennas = pattern_loss_db(actual, radio, request.params, routes)
    if request.with_budget or not request.headline_only:
        columns |= reflection_columns(actual, routes is not None)
    else:
        columns |= Reflections.none(len(free_db))._asdict()
    budget = budget_for(actual, radio, request, columns, allowance_db, has_ignored_cell)
    columns, flagged = columns | budget.columns, flagged + of_antennas + budget.flagged
    if request.params.dem_error_m:
        columns |= {bound.name: np.full(len(free_db), np.nan) for bound in RANGES["loss_db"]}
        columns |= range_columns(analysis, request.params, lambda trial: _fields_with_ranges(trial, request))
        flagged.append((np.full(len(free_db), method in SLOW_METHODS), _NO_SOLVER_RANGE))
        at_sea_level = (analysis.paths.ground_m == 0).sum(axis=1) > np.maximum(
            analysis.paths.inner_count / 10, 10
        )
        flagged.append((at_sea_level | (request.params.sea_fraction > 0), _ERROR_ON_WATER))
    columns["warnings"] = _texts_by_link(flagged)
    if request.for_installing:
        columns["min_rx_height_m"] = _min_rx_height_m(actual)
    if request.for_installing or not request.headline_only:
        columns |= _aiming(actual.paths, routes)
    if not request.headline_only:
        columns |= _details(analysis)
        columns |= {loss_field(each): analysis.loss_db(each) for each in request.methods}
    if method in MODELS and not request.headline_only:
        columns["model_mechanism"] = np.array(MECHANISMS, dtype=object)[analysis.prediction(method).mechanism]
        columns["model_mechanism"][np.isnan(columns["loss_db"])] = None
    if request.is_recorded:
        columns |= record_columns(radio, request)
    wanted = set(request.names)
    return {name: values for name, values in columns.items() if name in wanted}, budget.margins


def _fields_with_ranges(analysis: Analysis, request: LinkRequest) -> Columns:
    """Return the fields for which a DEM error gives a range."""
    method = request.params.method
    columns = {} if method in SLOW_METHODS else {"loss_db": analysis.loss_db(method)}
    if not request.headline_only:
        columns |= _obstacle(analysis) | {loss_field(each): analysis.loss_db(each) for each in QUICK_METHODS}
    return {name: values for name, values in columns.items() if name in RANGES}


def _obstacle(analysis: Analysis) -> Columns:
    of_obstacle = {
        "occultation_m": analysis.obstacle.occultation_m,
        "vertex_distance_m": analysis.obstacle.vertex.x_m,
        "vertex_height_m": analysis.obstacle.vertex.height_m,
        "radius_exact_m": analysis.exact_radius_m,
        "radius_occultation_m": analysis.occultation_radius_m,
        "radius_itu_m": analysis.itu_fit[0],
        "radius_crest_m": analysis.crest_radius_m,
    }
    return {name: np.where(analysis.clear, np.nan, values) for name, values in of_obstacle.items()}


def _aiming(paths: Paths, routes: Routes | None) -> Columns:
    tx_bearing_deg, rx_bearing_deg = routes.bearings_deg() if routes else np.full((2, len(paths.x_m)), np.nan)
    tx_elevation_deg, rx_elevation_deg = paths.elevations_deg()
    return {
        "tx_bearing_deg": tx_bearing_deg,
        "tx_elevation_deg": tx_elevation_deg,
        "rx_bearing_deg": rx_bearing_deg,
        "rx_elevation_deg": rx_elevation_deg,
    }


def _min_rx_height_m(analysis: Analysis) -> FloatArray:
    paths = analysis.paths
    rise_m = rise_to_clear_m(paths, analysis.wavelength_m, USUAL_CLEARANCE_F1, (False, True)).max(axis=1)
    height_m = np.maximum(paths.rx_height_m + rise_m, 0)
    return np.where(height_m > MAX_ANTENNA_HEIGHT_M, np.nan, height_m)


def _details(analysis: Analysis) -> Columns:
    return {**_obstacle(analysis), "edge_count": analysis.edge_count}


def record_columns(radio: ParameterArrays, request: LinkRequest) -> Columns:
    """Return the requested fields that record the inputs, from `radio` or otherwise from the request."""
    count, wanted = len(radio["frequency_hz"]), set(request.names)
    return record_of(
        {
            name: radio[name]
            if name in radio
            else np.full(count, getattr(request.params, name), dtype=object)
            for name, field in RECORDS.items()
            if field in wanted
        }
    )


def _texts_by_link(flagged: Sequence[tuple[BoolArray, str]]) -> NDArray[Any]:
    """Return a tuple of warnings for each link. Each distinct combination is built only once."""
    flagged = [each for each in flagged if each[0].any()] or flagged[:1]
    codes = sum(holds.astype(np.int64) << bit for bit, (holds, _) in enumerate(flagged))
    found = distinct(np.asarray(codes))
    combinations = np.empty(len(found), dtype=object)
    for index, code in enumerate(found.tolist()):
        combinations[index] = tuple(text for bit, (_, text) in enumerate(flagged) if code >> bit & 1)
    return combinations[found.searchsorted(codes)]
