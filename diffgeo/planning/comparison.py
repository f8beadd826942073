"""Comparing predictions with measurements, on plain arrays. The command and the plugin share this."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..argument_types import explains_wrong_types
from ..arrays import BoolArray, FloatArray
from ..display import ShownAsHtml, short_repr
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
from .comparison_settings import Setting, canonical_setting, ground_settings, settings_to_try
from .comparison_warnings import comparison_warnings
from .error_statistics import Neighbours, Score, score_of
from .recommendation import Recommendation, recommend

if TYPE_CHECKING:
    from distributed import Client
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame

# The value of `Comparison.method` when the links have different methods.
MIXED_METHODS = "each link's own"
# The fraction of the work for the run with the user's setting, which computes every quick method.
_FIRST_RUN_FRACTION = 0.2
_PATH_TYPES = ("clear", "partial", "obstructed")
_LINK_FIELDS = field_names(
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


@dataclass(frozen=True, repr=False)
class Comparison(ShownAsHtml):
    """The result of `compare`: how the predictions differ from the measurements.

    A residual is the predicted minus the measured loss, in dB.

    Attributes
    ----------
    method : str
        The chosen method. It is "each link's own" if the links have different methods.
    scores : dict of str to Score
        The score of each method.
    by_path_type : dict of str to Score
        The chosen method's score on clear, partial and obstructed paths.
    unmeasured_count : int
        The number of rows that have no measurement.
    failed_count : int
        The number of rows that have an error.
    has_levels : bool
        Whether some measurements are signal levels or field strengths instead of losses.
    has_own_extra_loss : bool
        Whether a column of the table gives the extra loss.
    inputs : dict of str to str
        The source of each input.
    warnings : list of str
        Warnings about the inputs and the measurements.
    table : dict of str to numpy.ndarray
        The result fields, with one value for each row.
    ends : numpy.ndarray
        The `tx_lat`, `tx_lon`, `rx_lat` and `rx_lon` of each row, in degrees.
    residuals : GeoDataFrame or DataFrame
        A copy of the table of measurements, with the result fields added.
    by_ground : dict of str to Score
        The chosen method's score with each kind of surroundings and each clutter height.
    recommended : Recommendation or None
        The recommended inputs in `options`, and their cross-validated error in `rms_db`. It is None if the
        measurements are at too few locations.
    """

    method: str
    scores: dict[str, Score]
    by_path_type: dict[str, Score]
    unmeasured_count: int
    failed_count: int
    has_levels: bool
    has_own_extra_loss: bool
    inputs: dict[str, str]
    warnings: list[str]
    table: Columns = field(repr=False, compare=False)
    ends: FloatArray = field(repr=False, compare=False)
    # Set by `compare`, and None in the result of `compare_table`.
    residuals: "DataFrame | None" = field(default=None, repr=False, compare=False)
    by_ground: dict[str, Score] = field(default_factory=dict)
    recommended: Recommendation | None = None

    def __repr__(self) -> str:
        figures = {name: getattr(self.score, name) for name in ("count", "bias_db", "spread_db", "rms_db")}
        return short_repr(self, method=self.method, **figures, warnings=len(self.warnings) or None)

    @property
    def score(self) -> Score:
        """The chosen method's score."""
        return self.scores[self.method]

    @property
    def bias_db(self) -> float:
        """The chosen method's mean residual, in dB."""
        return self.score.bias_db

    @property
    def spread_db(self) -> float | None:
        """The standard deviation of the chosen method's residuals in dB, or None for a single point."""
        return self.score.spread_db

    @property
    def extra_loss_db(self) -> float:
        """The extra loss in dB that removes the chosen method's bias. It replaces any given extra loss."""
        return self.score.extra_loss_db

    def to_dict(self) -> dict[str, Any]:
        """Return the statistics as a dictionary that can be written as JSON.

        Returns
        -------
        dict
            The chosen method and the fields of its score, followed by the row counts, all other scores, the
            recommendation and the warnings.
        """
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

    @explains_wrong_types
    def plot(
        self,
        path: PathLike | None = None,
        *,
        ax: "Axes | None" = None,
        panel: str | None = None,
        methods: str | Iterable[str] | None = None,
        name: str = "",
        credit: str = "",
    ) -> "Figure":
        """Plot the measured against the predicted loss, the residuals, and the bias of each setting.

        Parameters
        ----------
        path : str or Path, optional
            Also save the figure in this `.png`, `.svg` or `.pdf` file.
        ax : matplotlib.axes.Axes, optional
            Draw one panel on these axes, and not on a new figure.
        panel : str, optional
            Draw only this panel, with no heading: `loss` (the default with `ax`), `residuals`, `methods` or
            `surroundings`.
        methods : str or list of str, optional
            The methods to show in the panel `methods`. By default, all that were scored.
        name : str, optional
            A name for the title.
        credit : str, optional
            The source of the terrain data, such as `dem.attribution`.

        Returns
        -------
        matplotlib.figure.Figure
            The new figure, or the figure of `ax`.

        Raises
        ------
        InputError
            If there is no such panel or method.
        """
        from ..present import Plotter

        return Plotter(path, ax, panel, name, credit).comparison(self, methods)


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
    client: "Client | None" = None,
) -> Comparison:
    """Score the methods, surroundings and clutter heights. See `compare`.

    A full-wave method is scored only if it is the chosen method.
    """
    params = replace(params, dem_error_m=0)
    if sites is None:
        measured = measurements_in(table, params, tx, folder, only)
    elif tx is None:
        points = replace(table, chosen=overrides_at(table, "rx", sites))
        measured = measurements_in(
            points, params, Sites(sites, "tx", "Site", table, sites_folder), folder, only
        )
    else:
        raise InputError("Give one transmitter with `tx`, or several with `sites`, but not both.")
    links, params = measured.links, _for_the_median(measured.links, params)
    _warn_about_inputs(links, params, tx)
    _check_has_measurements(measured)

    compute = partial(analyze_batch, step_m=step_m, workers=workers, client=client)
    request = LinkRequest.for_links(params, links.radio, links.settings)
    results = compute(links, dem, request, progress=part_of(progress, 0, _FIRST_RUN_FRACTION))
    if request.antenna_ends:
        measured.loss_db -= np.where(measured.is_level, np.nan_to_num(results["pattern_loss_db"]), 0)
    columns = _with_residuals(results, measured)
    if np.isnan(columns["residual_db"]).all():
        row = int(np.flatnonzero(~np.isnan(measured.loss_db))[0])
        no_loss = f"The method {results['method'][row]} cannot compute the loss. Choose another method."
        reason = results["error"][row] or no_loss
        raise PathError(f"No measurement could be compared. Row {row + 1}: {reason}")

    given = Setting.as_given(links, dem, params)
    grounds = list(dict.fromkeys(ground_settings(given, results)))
    residuals_db = {given._replace(method=each): columns[residual_field(each)] for each in QUICK_METHODS}
    residuals_db[given] = columns["residual_db"]
    untried = [each for each in settings_to_try(given, grounds) if each not in residuals_db]
    for done, setting in enumerate(untried):
        stage = part_of(
            part_of(progress, _FIRST_RUN_FRACTION, 1), done / len(untried), (done + 1) / len(untried)
        )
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
    """Build the scores and the recommendation from the first run's fields and each setting's residuals."""
    links, used = measured.links, ~np.isnan(measured.loss_db + columns["free_space_loss_db"])
    methods = set(columns["method"][used])
    method = methods.pop() if len(methods) == 1 else MIXED_METHODS
    neighbours = Neighbours.of(links.ends[used])
    by_ground = {each.label: residuals_db[canonical_setting(each)] for each in grounds}
    by_method = {name: columns[residual_field(name)] for name in METHODS if residual_field(name) in columns}
    by_path = {
        kind: np.where(columns["path_type"] == kind, columns["residual_db"], np.nan) for kind in _PATH_TYPES
    }
    scored = partial(_scores, used=used, neighbours=neighbours, extra_db=columns["used_extra_loss_db"])
    scores = scored({method: columns["residual_db"]} | by_method)
    # An extra loss from a column is kept. An extra loss from an option is replaced.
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
        warnings=[
            *links.found.warnings,
            *comparison_warnings(columns, used, scores[method], neighbours, recommended),
        ],
        table=columns,
        ends=links.ends,
        by_ground=scored(by_ground),
        recommended=recommended,
    )


def _is_advisable(setting: Setting, given: Setting) -> bool:
    """Return whether a setting may be recommended.

    An option cannot override a column of methods, and a single-obstacle method is unsuitable for a map.
    """
    return setting.method == given.method or (
        given.method is not None and setting.method not in ONE_OBSTACLE_METHODS
    )


def _for_the_median(links: Links, params: LinkParameters) -> LinkParameters:
    """Remove the DEM error and any percentage other than 50 from the links and from `params`."""
    percents = [
        name for name in PERCENTS.values() if np.any(links.settings.get(name, getattr(params, name)) != 50)
    ]
    for name in ("dem_error_m", *percents):
        links.settings.pop(name, None)
        links.found.inputs.pop(name, None)
    if percents:
        links.found.warnings.append(
            f"Measurements are compared with the median, so {listed(f'`{each}`' for each in percents)} "
            "was set to 50 %. For a map, give your percentage again with the recommended options."
        )
    return params.without(*percents)


def _warn_about_inputs(links: Links, params: LinkParameters, tx: Site | None) -> None:
    if has_weather(links.radio, params.rain_rate_raster).any():
        links.found.warnings.append(
            "The comparison excludes fading and atmospheric gases, so the bias includes any loss from gases."
        )
    for name in (
        each for each in inputs_in("surroundings") if links.resolved.rows_from(each, *FROM_TABLES).any()
    ):
        links.found.warnings.append(
            "A column gives the surroundings, so no other surroundings were tested at that end. To test "
            f"them, ignore the column with `columns` {name}= and no header."
        )
    has_gain = links.resolved.rows_from("tx_gain_dbi", *FROM_TABLES)
    if params.eirp_dbm is not None and (has_gain & ~np.isnan(links.radio["eirp_dbm"])).any():
        links.found.warnings.append(
            "The column of the transmitters' gains is ignored, because `eirp_dbm` includes the gain. If "
            "the transmitters are gateways that received a node, give the node's EIRP as `tx_power_dbm`."
        )
    if tx and links.resolved.rows_from("tx_height_m", *FROM_TABLES).any():
        links.found.warn(
            range(len(links)),
            "A column gives the antenna height at `tx`. If it is the height at the measured points, set "
            '`columns` rx_height_m="HEADER".',
        )


def _check_has_measurements(measured: Measurements) -> None:
    if not np.isnan(measured.loss_db).all():
        return
    if errors := measured.links.found.errors:
        raise FileError(f"No measurement could be read. Row {min(errors) + 1}: {errors[min(errors)]}")
    raise FileError("The column of measurements is empty. Fill it in, or choose another with `columns`.")


def _with_residuals(results: Columns, measured: Measurements) -> Columns:
    """Return the result fields. The residual is first, because a table shows only its first columns."""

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
        **{name: values for name, values in results.items() if name in _LINK_FIELDS},
        **{
            residual_field(method): residuals_db(results[loss_field(method)])
            for method in METHODS
            if loss_field(method) in results
        },
    }


def _scores(
    residuals_db: Mapping[str, FloatArray], used: BoolArray, neighbours: Neighbours, extra_db: FloatArray
) -> dict[str, Score]:
    """Score each set of residuals. A set that has only NaN is omitted."""
    found = {name: score_of(each[used], neighbours, extra_db[used]) for name, each in residuals_db.items()}
    return {name: score for name, score in found.items() if score}
