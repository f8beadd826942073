"""Predictions against a user's measurements, on plain arrays: what the command and the QGIS plugin share."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..errors import FileError, InputError, PathError
from ..fields import field_names, loss_field, residual_field
from ..files.atomic import PathLike
from ..inputs.links import Links
from ..inputs.measurements import Measurements, measurements_in
from ..inputs.parameters.climate import has_weather
from ..inputs.parameters.link_parameters import PERCENTS, LinkParameters, inputs_in
from ..inputs.resolve.precedence import FROM_TABLES
from ..inputs.sites import Sites
from ..inputs.tables.column_overrides import overrides_at
from ..inputs.tables.user_table import UserTable, listed
from ..links.batch import analyze_batch
from ..links.evaluate import Columns
from ..links.request import LinkRequest
from ..progress import Progress, part_of, quiet
from ..propagation.budget import total_loss_db
from ..propagation.cautions import ONE_OBSTACLE_METHODS
from ..propagation.methods import METHODS, MODELS, QUICK_METHODS
from ..terrain.dem import Dem
from ..terrain.site import Site
from .comparison_warnings import warnings_of
from .error_statistics import Neighbours, Score, score_of
from .recommendation import Recommendation, recommend
from .trials import Setting, ground_settings, settings_to_try, usual_form

# What stands for the method where the links have different ones.
OWN_METHODS = "each link's own"
# Of the work, the run as given, which has every quick method.
_FIRST_SHARE = 0.2
_PATH_TYPES = ("clear", "partial", "obstructed")
_OF_THE_LINK = field_names(
    "headline",
    "budget",
    "antenna",
    "inputs",
    "budget_inputs",
    "model_inputs",
    "weather_inputs",
    "antenna_inputs",
    "rx_antenna_inputs",
    "radio_inputs",
    "surroundings",
    "surroundings_inputs",
)


@dataclass(frozen=True)
class Comparison:
    """How the predictions differ from some measurements. A residual is the predicted less the measured loss.

    `scores` has each method's, and `by_path_type` those of the chosen `method` on each kind of path.
    `by_ground` has that method's with each kind of surroundings and each height of clutter. `recommended` is
    None if the measurements are at too few places.
    """

    method: str
    scores: dict[str, Score]
    by_path_type: dict[str, Score]
    # The rows that had no measurement, and those that had an error.
    unmeasured_count: int
    failed_count: int
    # Whether some measurements were levels, and whether a column gave the extra loss.
    has_levels: bool
    has_own_extra_loss: bool
    inputs: dict[str, str]
    warnings: list[str]
    # The fields of each row, and its tx_lat, tx_lon, rx_lat and rx_lon.
    table: Columns = field(repr=False, compare=False)
    ends: FloatArray = field(repr=False, compare=False)
    # From `compare`: a copy of the user's table, with those fields.
    residuals: Any = field(default=None, repr=False, compare=False)
    by_ground: dict[str, Score] = field(default_factory=dict)
    recommended: Recommendation | None = None

    @property
    def score(self) -> Score:
        """That of the chosen method."""
        return self.scores[self.method]

    @property
    def bias_db(self) -> float:
        return self.score.bias_db

    @property
    def spread_db(self) -> float | None:
        return self.score.spread_db

    @property
    def extra_loss_db(self) -> float:
        """What removes the chosen method's bias, in place of any extra loss that the predictions had."""
        return self.score.extra_loss_db

    def to_dict(self) -> dict[str, Any]:
        """The chosen method's score, and then the rest; ready for JSON."""
        return {
            "method": self.method,
            **asdict(self.score),
            "unmeasured_count": self.unmeasured_count,
            "failed_count": self.failed_count,
            "scores": {name: asdict(each) for name, each in self.scores.items()},
            "by_path_type": {name: asdict(each) for name, each in self.by_path_type.items()},
            "by_ground": {name: asdict(each) for name, each in self.by_ground.items()},
            "recommended": self.recommended and asdict(self.recommended),
            "warnings": self.warnings,
        }

    def plot(self, path: PathLike, *, name: str = "", credit: str = "") -> None:
        """Draw it as PNG, SVG or PDF."""
        from ..present import plot_comparison

        plot_comparison(self, path, name, credit)


def compare_table(
    table: UserTable,
    dem: Dem,
    params: LinkParameters,
    tx: Site | None = None,
    *,
    sites: UserTable | None = None,
    only: Mapping[str, object] | None = None,
    folder: Path = Path(),
    sites_folder: Path = Path(),
    step_m: float | None = None,
    progress: Progress = quiet,
    workers: int | None = None,
    client: Any = None,
) -> Comparison:
    """Scores each method but an unchosen solver, and the surroundings and clutter. See `compare`."""
    params = replace(params, dem_error_m=0)
    if sites is None:
        measured = measurements_in(table, params, tx, folder, only)
    elif tx is None:
        points = replace(table, chosen=overrides_at(table, "rx", sites))
        measured = measurements_in(
            points, params, Sites(sites, "tx", "Site", table, sites_folder), folder, only
        )
    else:
        raise InputError("Give one transmitter with `tx`, or several with `sites`, and not both.")
    links, params = measured.links, _for_the_median(measured.links, params)
    _warn_of_inputs(links, params, tx)
    _check_some(measured)

    compute = partial(analyze_batch, step_m=step_m, workers=workers, client=client)
    request = LinkRequest.for_links(params, links.radio, links.settings)
    results = compute(links, dem, request, progress=part_of(progress, 0, _FIRST_SHARE))
    if request.antenna_ends:
        measured.loss_db -= np.where(measured.is_level, np.nan_to_num(results["pattern_loss_db"]), 0)
    columns = _with_residuals(results, measured)
    if np.isnan(columns["residual_db"]).all():
        row = int(np.flatnonzero(~np.isnan(measured.loss_db))[0])
        reason = results["error"][row] or f"{results['method'][row]} gives no loss: choose another method."
        raise PathError(f"No measurement could be compared. Row {row + 1}: {reason}")

    given = Setting.as_given(links, dem, params)
    grounds = list(dict.fromkeys(ground_settings(given, results)))
    residuals_db = {given._replace(method=each): columns[residual_field(each)] for each in QUICK_METHODS}
    residuals_db[given] = columns["residual_db"]
    untried = [each for each in settings_to_try(given, grounds) if each not in residuals_db]
    for done, setting in enumerate(untried):
        stage = part_of(part_of(progress, _FIRST_SHARE, 1), done / len(untried), (done + 1) / len(untried))
        predicted_db = setting.predicted_db(links, dem, params, partial(compute, progress=stage))
        residuals_db[setting] = predicted_db - measured.loss_db
    columns |= {residual_field(each): residuals_db[given._replace(method=each)] for each in MODELS}
    links.found.inputs |= dem.inputs
    return _comparison(measured, columns, residuals_db, given, grounds)


def _comparison(
    measured: Measurements,
    columns: Columns,
    residuals_db: Mapping[Setting, FloatArray],
    given: Setting,
    grounds: list[Setting],
) -> Comparison:
    """The scores and the advice, from the fields of the run as given and the residuals of each setting."""
    links, used = measured.links, ~np.isnan(measured.loss_db + columns["free_space_loss_db"])
    methods = set(columns["method"][used])
    method = methods.pop() if len(methods) == 1 else OWN_METHODS
    neighbours = Neighbours.of(links.ends[used])
    by_ground = {each.label: residuals_db[usual_form(each)] for each in grounds}
    by_method = {name: columns[residual_field(name)] for name in METHODS if residual_field(name) in columns}
    by_path = {
        kind: np.where(columns["path_type"] == kind, columns["residual_db"], np.nan) for kind in _PATH_TYPES
    }
    scored = partial(_scores, used=used, neighbours=neighbours, extra_db=columns["used_extra_loss_db"])
    scores = scored({method: columns["residual_db"]} | by_method)
    # A column's extra loss stays, and an option's is replaced.
    given_db = 0 if measured.has_own_extra_loss else columns["used_extra_loss_db"]
    advisable = {
        each: (db - given_db)[used] for each, db in residuals_db.items() if _is_advisable(each, given)
    }
    recommended = recommend(advisable, given, bool(np.any(np.nan_to_num(given_db))), neighbours)
    failed = columns["error"].astype(bool)
    return Comparison(
        method,
        scores,
        scored(by_path),
        unmeasured_count=int((~used & ~failed).sum()),
        failed_count=int(failed.sum()),
        has_levels=bool(measured.is_level.any()),
        has_own_extra_loss=measured.has_own_extra_loss,
        inputs=links.found.inputs,
        warnings=[*links.found.doubts, *warnings_of(columns, used, scores[method], neighbours, recommended)],
        table=columns,
        ends=links.ends,
        by_ground=scored(by_ground),
        recommended=recommended,
    )


def _is_advisable(setting: Setting, given: Setting) -> bool:
    """An option cannot overrule a column of methods, and a method for one obstacle fails on a map."""
    return setting.method == given.method or (
        given.method is not None and setting.method not in ONE_OBSTACLE_METHODS
    )


def _for_the_median(links: Links, params: LinkParameters) -> LinkParameters:
    """Remove the inputs that ask for more than one median prediction, from the links and from `params`."""
    percents = [
        name for name in PERCENTS.values() if np.any(links.settings.get(name, getattr(params, name)) != 50)
    ]
    for name in ("dem_error_m", *percents):
        links.settings.pop(name, None)
        links.found.inputs.pop(name, None)
    if percents:
        links.found.doubts.append(
            f"Measurements are compared with the median, so {listed(f'`{each}`' for each in percents)} "
            "was taken as 50 %. Give your percentage again for the map, with the recommended options."
        )
    return params.without(*percents)


def _warn_of_inputs(links: Links, params: LinkParameters, tx: Site | None) -> None:
    if has_weather(links.radio, params.rain_rate_raster).any():
        links.found.doubts.append(
            "The weather is not in the comparison, so any loss to gases is in the bias."
        )
    for name in (
        each for each in inputs_in("surroundings") if links.resolved.rows_from(each, *FROM_TABLES).any()
    ):
        links.found.doubts.append(
            "A column gives surroundings, so no others were tried at that end. To try them, leave it out "
            f"with `columns` {name}= and no header."
        )
    has_gain = links.resolved.rows_from("tx_gain_dbi", *FROM_TABLES)
    if params.eirp_dbm is not None and (has_gain & ~np.isnan(links.radio["eirp_dbm"])).any():
        links.found.doubts.append(
            "The column of the transmitters' gains does not count, because `eirp_dbm` includes that gain. If "
            "they are gateways that heard a node, give the node's EIRP as `tx_power_dbm`."
        )
    if tx and links.resolved.rows_from("tx_height_m", *FROM_TABLES).any():
        links.found.doubt(
            range(len(links)),
            "A column gives the mast at `tx`. If it is that of the points that were heard, say so with "
            '`columns` rx_height_m="HEADER".',
        )


def _check_some(measured: Measurements) -> None:
    if not np.isnan(measured.loss_db).all():
        return
    if errors := measured.links.found.errors:
        raise FileError(f"No measurement could be read. Row {min(errors) + 1}: {errors[min(errors)]}")
    raise FileError("The column of measurements is empty: fill it in, or choose another with `columns`.")


def _with_residuals(results: Columns, measured: Measurements) -> Columns:
    """The answer first, since a table shows only its first few columns."""

    def residuals_db(loss_db: FloatArray) -> FloatArray:
        predicted_db = total_loss_db(
            results["free_space_loss_db"],
            loss_db,
            results.get("terminal_loss_db", 0.0),
            results["used_extra_loss_db"],
        )
        return predicted_db - measured.loss_db

    return {
        "residual_db": residuals_db(results["loss_db"]),
        "compared_loss_db": measured.loss_db,
        **{name: values for name, values in results.items() if name in _OF_THE_LINK},
        **{
            residual_field(method): residuals_db(results[loss_field(method)])
            for method in METHODS
            if loss_field(method) in results
        },
    }


def _scores(
    residuals_db: Mapping[str, FloatArray], used: BoolArray, neighbours: Neighbours, extra_db: FloatArray
) -> dict[str, Score]:
    """The score of each set of residuals that has any."""
    found = {name: score_of(each[used], neighbours, extra_db[used]) for name, each in residuals_db.items()}
    return {name: score for name, score in found.items() if score}
