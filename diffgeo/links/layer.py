"""Analysis of a whole layer of links, as a GeoDataFrame. pandas and Shapely are imported only when needed."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np

from ..argument_types import explains_wrong_types
from ..arrays import BoolArray, FloatArray
from ..errors import DiffgeoWarning, FileError
from ..fields import ALL_FIELDS
from ..inputs.links import Links, links_in
from ..inputs.parameters.arrays import to_heights_above_ground
from ..inputs.parameters.link_parameters import LinkParameters
from ..inputs.resolve.recorded import has_record
from ..inputs.tables.data_frames import CHOSEN, FOLDER, folder_of, has_shapes, table_in, table_in_packed
from ..inputs.tables.stored_results import clash_warning, earlier_results, names_for_clashes, reserved_fields
from ..progress import Progress, quiet
from ..terrain.dem import Dem
from .batch import analyze_in_parts, gathered, with_own_ranges
from .budget import verdict_notes
from .evaluate import Columns
from .pairs import Pairs, pairs_in
from .request import LinkRequest

if TYPE_CHECKING:
    from distributed import Client
    from geopandas import GeoDataFrame
    from pandas import DataFrame

    from ..files.layers.packed import PackedLayer

# The fields that a run's summary is made from, and those that `verdict_notes` reads.
_OUTCOMES = ("path_type", "verdict", "limited_by", "warnings", "error")
_MARGINS = ("planning_margin_db", "margin_db", "return_margin_db", "likely_high_db")


@explains_wrong_types
def analyze_links(
    links: "GeoDataFrame | DataFrame",
    dem: Dem,
    params: LinkParameters | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    headline_only: bool = False,
    step_m: float | None = None,
    progress: Progress = quiet,
    workers: int | None = None,
    client: "Client | None" = None,
) -> "GeoDataFrame | DataFrame":
    """Compute the loss, link budget and verdict of every link in a layer or table.

    If a link fails, the reason is in its `error` column, and the other links are still computed.

    Parameters
    ----------
    links : GeoDataFrame or DataFrame
        Lines from transmitter to receiver, or a table with the coordinates of both ends. Input columns,
        such as `frequency_mhz` and `tx_height_m`, override `params` row by row.
    dem : Dem
        The terrain, from `open_dem`.
    params : LinkParameters, optional
        Inputs for all links. If neither a column nor `params` gives an input, the value that an earlier run
        recorded in the row is used, or otherwise the default. Omit `params` to recompute stored links with
        their recorded inputs.
    columns : mapping of str to str, optional
        The column to read for an input, such as `{"tx_height_m": "Mast A"}`. By default, the columns are
        recognized by their headers.
    headline_only : bool, default False
        If True, compute only the chosen method and the main result fields, which is faster.
    step_m : float, optional
        Maximum distance between profile samples, in metres. The default is half the DEM's cell size.
    progress : callable, optional
        Called with the completed fraction of the job, from 0 to 1. Raise an exception in it to stop the job.
    workers : int, optional
        Maximum number of parallel workers (threads or processes). The default is the number of cores.
    client : distributed.Client, optional
        A Dask client. If it is given, the links are computed on its cluster instead of on this machine.

    Returns
    -------
    GeoDataFrame or DataFrame
        A copy of `links` with the result columns added (see `FIELDS`). Results of an earlier run are
        replaced. `attrs["inputs"]` says where each input came from.

    Raises
    ------
    DiffgeoError
        If the job as a whole cannot run, for example because the table has no positions or no frequency.

    Warns
    -----
    DiffgeoWarning
        If a column may have been misread or was ignored, or was renamed because a result has its name.

    Notes
    -----
    Each link is computed as by `analyze`. The default method is delta-Bullington (ITU-R P.526 §4.5).
    """
    from ..files.layers.packed import PackedLayer

    running = {"step_m": step_m, "progress": progress, "workers": workers, "client": client}
    return LayerJob.of_links(PackedLayer(links), dem, params, columns, headline_only, **running).whole()


class LayerJob:
    """A job that computes a layer's links as their results are consumed. Call `close` to stop early.

    All inputs are first read from the whole layer, so that no result depends on the size of the parts.
    """

    def __init__(
        self,
        layer: "PackedLayer",
        chosen: Mapping[str, str],
        links: Links,
        dem: Dem,
        params: LinkParameters,
        headline_only: bool,
        with_record: bool = False,
        **running: Any,
    ) -> None:
        issue_warnings(links.found.warnings, calls_up=3)
        request = LinkRequest.for_links(params, links.radio, links.settings, headline_only)
        request = with_own_ranges(replace(request, with_record=with_record), links)
        self._layer, self._chosen, self._dem, self._names = layer, chosen, dem, request.names
        self._inputs = _of_pairs(layer.frame) | links.found.inputs
        self._parts = analyze_in_parts(links, dem, request, **running)
        kept = (*_OUTCOMES, *(_MARGINS if request.with_budget else ()))
        self._kept: dict[str, list[Any]] = {name: [] for name in request.names if name in kept}

    @classmethod
    def of_links(
        cls,
        layer: "PackedLayer",
        dem: Dem,
        params: LinkParameters | None,
        columns: Mapping[str, str] | None = None,
        headline_only: bool = False,
        **running: Any,
    ) -> "LayerJob":
        """Return the job that `analyze_links` runs."""
        own, params = table_in_packed(layer.frame, layer.ends, columns), params or LinkParameters(None)
        links = links_in(own, params, folder_of(layer.frame))
        # Inputs that the layer has recorded are kept, even with `headline_only`.
        with_record = bool(has_record(own).any())
        return cls(layer, own.chosen, links, dem, params, headline_only, with_record, **running)

    @classmethod
    def of_pairs(
        cls,
        tx_points: "GeoDataFrame | DataFrame",
        rx_points: "GeoDataFrame | DataFrame",
        within_m: float,
        dem: Dem,
        params: LinkParameters,
        headline_only: bool = False,
        **running: Any,
    ) -> "LayerJob":
        """Return the job for all pairs of sites in range, like `pair_links` followed by `analyze_links`.

        Its messages use the column names of the site tables.
        """
        from ..files.layers.packed import PackedLayer

        pairs = pairs_in(table_in(tx_points), table_in(rx_points), within_m, folder_of(tx_points))
        issue_warnings(pairs.warnings)
        if not len(pairs):
            raise FileError("No pair of sites is within range. Increase `within_m`.")
        links, lines = pairs.links(params), lines_of(pairs, tx_points, rx_points)
        return cls(PackedLayer(lines), pairs.chosen, links, dem, params, headline_only, **running)

    def whole(self) -> "GeoDataFrame | DataFrame":
        """Return the layer with all its results, as `analyze_links` does."""
        table = gathered(self._consumed_parts(), self._names, len(self._layer.frame))
        result = with_results(self._layer.unpacked(), table, self._chosen)
        result.attrs["inputs"] = self._all_inputs(table)
        return result

    def in_parts(self) -> "PackedLayer":
        """Return the layer with results that are computed part by part, as they are consumed."""
        parts = self._consumed_parts()
        # The workers start now, before a writer has files and threads that a fork would copy.
        first = next(parts)
        own = _user_columns(self._layer.frame, self._names, self._chosen)
        return replace(
            self._layer, frame=own, added_names=self._names, added=map(_with_nulls, chain([first], parts))
        )

    def outcomes(self) -> "DataFrame":
        """Return the fields for a summary, with `attrs["inputs"]`.

        Call this once, after all results have been consumed.
        """
        import pandas as pd

        table = {
            name: np.concatenate(list(map(_unpacked, self._kept.pop(name)))) for name in list(self._kept)
        }
        result = pd.DataFrame(
            {name: table[name] for name in table if name in _OUTCOMES}, dtype=object, copy=False
        )
        result.attrs["inputs"] = self._all_inputs(table)
        return result

    def close(self) -> None:
        """Stop the workers."""
        self._parts.close()

    def _consumed_parts(self) -> Iterator[Columns]:
        for part in self._parts:
            for name, parts in self._kept.items():
                parts.append(_packed(part[name]))
            yield part

    def _all_inputs(self, table: Columns) -> dict[str, str]:
        return self._inputs | self._dem.inputs | verdict_notes(table)


def _packed(values: Any) -> Any:
    """Return a copy of a numeric column, or a text column's distinct values with a code for each link."""
    import pandas as pd

    if values.dtype != object:
        return values.copy()
    codes, texts = pd.factorize(values)
    # The code of a null is -1.
    return np.append(texts, np.array([None])), codes.astype(np.min_scalar_type(-1 - len(texts)))


def _unpacked(packed: Any) -> Any:
    return packed[0][packed[1]] if isinstance(packed, tuple) else packed


def issue_warnings(texts: Iterable[str], calls_up: int = 1) -> None:
    """Issue each text as a `DiffgeoWarning`, attributed to the code `calls_up` levels above the caller."""
    for text in texts:
        # One more level is the wrapper that `explains_wrong_types` puts around each public function.
        warnings.warn(text, DiffgeoWarning, stacklevel=3 + calls_up)


def with_results(frame: "DataFrame", table: Columns, chosen: Mapping[str, str]) -> "DataFrame":
    """Return a copy of the frame with these results instead of earlier ones.

    A user's column that has the name of a result is renamed.
    """
    import pandas as pd

    own = _user_columns(frame, list(table), chosen)
    dtypes = {int: "Int64", float: float}
    added = {
        name: pd.array(values, dtype=dtypes.get(ALL_FIELDS[name].kind, object))
        for name, values in table.items()
    }
    result = pd.concat([own, pd.DataFrame(added, index=own.index)], axis=1)
    result.attrs = own.attrs
    return result


def _user_columns(frame: "DataFrame", results: list[str], chosen: Mapping[str, str]) -> "DataFrame":
    own = frame.drop(columns=earlier_results(list(frame.columns)))
    renamed = names_for_clashes(list(own.columns), reserved_fields(results))
    issue_warnings(clash_warning(*each) for each in renamed.items())
    own = own.rename(columns=renamed)
    own.attrs = frame.attrs | {CHOSEN: {name: renamed.get(header, header) for name, header in chosen.items()}}
    return own


def _with_nulls(part: Columns) -> dict[str, tuple[Any, BoolArray]]:
    """Return each field in its declared type, with a mask of null numbers. A data frame would be slower."""
    typed = {}
    for name, values in part.items():
        is_null = np.zeros(len(values), bool) if values.dtype == object else np.isnan(values)
        data = np.where(is_null, 0, values).astype(np.int64) if ALL_FIELDS[name].kind is int else values
        typed[name] = data, is_null
    return typed


def _of_pairs(links: "DataFrame") -> dict[str, str]:
    """Return the sources of the sites, if the links were made by pairing sites."""
    inputs = links.attrs.get("inputs", {})
    return {name: inputs[name] for name in ("transmitters", "receivers", "sites") if name in inputs}


def antenna_heights_of(links: "DataFrame", dem: Dem, params: LinkParameters) -> FloatArray:
    """Return a row for each link with its two antenna heights, in metres above the ground."""
    batch = links_in(table_in(links), params, folder=folder_of(links))
    grounds_m = (dem.ground.heights_at(*np.nan_to_num(batch.ends[:, [lat + 1, lat]]).T) for lat in (0, 2))
    radio, _ = to_heights_above_ground(batch.radio, *grounds_m)
    return np.column_stack([radio["tx_height_m"], radio["rx_height_m"]])


@explains_wrong_types
def pair_links(
    tx_points: "GeoDataFrame | DataFrame",
    rx_points: "GeoDataFrame | DataFrame | None",
    max_distance_m: float,
    *,
    columns: Mapping[str, str] | None = None,
) -> "GeoDataFrame":
    """Create a link from each transmitter to each receiver within a maximum distance.

    Pass the result to `analyze_links` to compute the links.

    Parameters
    ----------
    tx_points : GeoDataFrame or DataFrame
        The transmitters, as points or as a table with coordinates.
    rx_points : GeoDataFrame or DataFrame or None
        The receivers, in the same form. With None, the transmitters are paired with each other, and each
        pair appears once.
    max_distance_m : float
        Maximum length of a link, in metres along the WGS 84 geodesic.
    columns : mapping of str to str, optional
        The column to read for an input, such as `{"rx_height_m": "Roof"}`. By default, the columns are
        recognized by their headers.

    Returns
    -------
    GeoDataFrame
        One line for each pair, in the CRS of `tx_points`, or in WGS 84 if that table has no geometry. Two
        sites at the same position are not paired.

    Raises
    ------
    InputError
        If `max_distance_m` is not greater than 0.
    LimitError
        If there are too many pairs.

    Warns
    -----
    DiffgeoWarning
        If a site has no position and is left out, or if positions may have been misread.

    Notes
    -----
    The sites' columns get the prefix `tx_` or `rx_`, so a site's `height_m` becomes the antenna height at
    its end of the link. The transmitter's frequency and k-factor apply to the link. A transmitter's
    `CPE height` is used as the receiver's antenna height, unless the receiver has a height.
    """
    receivers = None if rx_points is None else table_in(rx_points, columns)
    pairs = pairs_in(table_in(tx_points, columns), receivers, max_distance_m, folder_of(tx_points))
    issue_warnings(pairs.warnings)
    return lines_of(pairs, tx_points, tx_points if rx_points is None else rx_points)


def lines_of(
    pairs: Pairs, tx_points: "GeoDataFrame | DataFrame", rx_points: "GeoDataFrame | DataFrame"
) -> "GeoDataFrame":
    """Return the pairs as a GeoDataFrame of lines, with the columns of both site tables."""
    import geopandas
    import shapely

    points = {"tx": tx_points, "rx": rx_points}
    cells = {
        paired: points[sites.end][name].iloc[pairs.rows_of(sites)].reset_index(drop=True)
        for paired, (sites, name) in pairs.columns.items()
    }
    lines = shapely.linestrings(pairs.ends.reshape(-1, 2, 2)[..., ::-1])
    links = geopandas.GeoDataFrame(cells | pairs.merged_columns(), geometry=lines, crs="EPSG:4326")
    links = links.to_crs(tx_points.crs) if has_shapes(tx_points) else links
    links.attrs = {CHOSEN: pairs.chosen, "inputs": pairs.inputs, FOLDER: str(folder_of(tx_points))}
    return links
