"""Predictions against a user's measurements, on plain arrays: what the command and the QGIS plugin share."""

from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..errors import FileError, PathError
from ..fields import field_names, loss_field, residual_field
from ..files.atomic import PathLike
from ..inputs.measurements import Measurements, measurements_in
from ..inputs.parameters.climate import has_weather
from ..inputs.parameters.link_parameters import LinkParameters
from ..inputs.resolve.precedence import FROM_TABLES
from ..inputs.tables.user_table import UserTable
from ..links.batch import analyze_batch
from ..links.evaluate import Columns
from ..links.request import Request
from ..progress import Progress, quiet
from ..propagation.budget import total_loss_db
from ..propagation.methods import METHODS
from ..terrain.dem import Dem
from ..terrain.site import Site
from .comparison_warnings import warnings_of
from .error_statistics import Neighbours, Score, score_of

# What stands for the method where the links have different ones.
OWN_METHODS = "each link's own"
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
)


@dataclass(frozen=True)
class Comparison:
    """How the predictions differ from some measurements. A residual is the predicted less the measured loss.

    `scores` has each method's, and `by_path_type` those of the chosen `method` on each kind of path.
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
    folder: Path = Path(),
    step_m: float | None = None,
    progress: Progress = quiet,
    workers: int | None = None,
    client: Any = None,
) -> Comparison:
    """Scores every quick method, and the solver if it is chosen. A DEM error is ignored."""
    params = replace(params, dem_error_m=0)
    measured = measurements_in(table, params, tx, folder)
    links = measured.links
    links.settings.pop("dem_error_m", None)
    links.found.inputs.pop("dem_error_m", None)
    if has_weather(links.radio, params.rain_rate_raster).any():
        links.found.doubts.append(
            "The weather is not in the comparison, so any loss to gases is in the bias."
        )
    if tx and links.resolved.rows_from("tx_height_m", *FROM_TABLES).any():
        links.found.doubt(
            range(len(links)),
            "A column gives the mast at `tx`. If it is that of the points that were heard, say so with "
            '`columns` rx_height_m="HEADER".',
        )
    _check_some(measured)
    request = Request.for_links(params, links.radio, links.settings)
    results = analyze_batch(
        links, dem, request, step_m=step_m, progress=progress, workers=workers, client=client
    )
    if request.antenna_ends:
        measured.loss_db -= np.where(measured.is_level, np.nan_to_num(results["pattern_loss_db"]), 0)
    columns = _with_residuals(results, measured)
    used = ~np.isnan(measured.loss_db + results["free_space_loss_db"])
    if np.isnan(columns["residual_db"]).all():
        row = int(np.flatnonzero(~np.isnan(measured.loss_db))[0])
        reason = results["error"][row] or f"{results['method'][row]} gives no loss: choose another method."
        raise PathError(f"No measurement could be compared. Row {row + 1}: {reason}")

    methods = set(results["method"][used])
    method = methods.pop() if len(methods) == 1 else OWN_METHODS
    neighbours = Neighbours.of(links.ends[used])
    scores, by_path_type = _scores(columns, method, used, neighbours)
    failed = results["error"].astype(bool)
    return Comparison(
        method,
        scores,
        by_path_type,
        unmeasured_count=int((~used & ~failed).sum()),
        failed_count=int(failed.sum()),
        has_levels=bool(measured.is_level.any()),
        has_own_extra_loss=measured.has_own_extra_loss,
        inputs=links.found.inputs | dem.inputs,
        warnings=[*links.found.doubts, *warnings_of(columns, used, scores[method], neighbours)],
        table=columns,
        ends=links.ends,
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
    columns: Columns, method: str, used: BoolArray, neighbours: Neighbours
) -> tuple[dict[str, Score], dict[str, Score]]:
    """By method, the chosen one first; and by path type."""

    def scored(residuals_db: dict[str, FloatArray]) -> dict[str, Score]:
        extra_db = columns["used_extra_loss_db"][used]
        found = {name: score_of(each[used], neighbours, extra_db) for name, each in residuals_db.items()}
        return {name: score for name, score in found.items() if score}

    chosen_db = columns["residual_db"]
    by_method = {name: columns[residual_field(name)] for name in METHODS if residual_field(name) in columns}
    by_path_type = {kind: np.where(columns["path_type"] == kind, chosen_db, np.nan) for kind in _PATH_TYPES}
    return scored({method: chosen_db} | by_method), scored(by_path_type)
