"""A whole layer of links, as a GeoDataFrame. pandas and Shapely load only when one is given."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..errors import DiffgeoWarning, FileError
from ..fields import ALL_FIELDS
from ..inputs.links import Links, links_in
from ..inputs.parameters.arrays import masts_over
from ..inputs.parameters.link_parameters import LinkParameters
from ..inputs.resolve.recorded import has_record
from ..inputs.tables.data_frames import CHOSEN, FOLDER, folder_of, has_shapes, table_in, table_in_packed
from ..inputs.tables.stored_results import clashing, earlier_results, reserved_fields
from ..progress import Progress, quiet
from ..terrain.dem import Dem
from .batch import analyze_in_parts, gathered, with_own_ranges
from .budget import basis_of_verdicts
from .evaluate import Columns
from .pairs import Pairs, pairs_in
from .request import LinkRequest

if TYPE_CHECKING:
    from ..files.layers.packed import PackedLayer

# The fields that a run's summary is made from, and those that `basis_of_verdicts` reads.
_OUTCOMES = ("path_type", "verdict", "limited_by", "warnings", "error")
_MARGINS = ("planning_margin_db", "margin_db", "return_margin_db", "likely_high_db")


def analyze_links(
    links: Any,
    dem: Dem,
    params: LinkParameters | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    headline_only: bool = False,
    step_m: float | None = None,
    progress: Progress = quiet,
    workers: int | None = None,
    client: Any = None,
) -> Any:
    """A copy of a GeoDataFrame of lines, or of a table of ends, with the result columns added.

    Its own columns, such as `frequency_mhz` and `tx_height_m`, override `params` row by row. What neither
    gives is as an earlier run recorded it in the row, or else the default. Leave out `params` to compute
    stored links again as they were. `columns` overrules what the headers say, as in
    `{"tx_height_m": "Mast A"}`. The result's `attrs["inputs"]` says what was read, and a doubt about that is
    a `DiffgeoWarning`.

    A link that fails has its reason in `error`, and the others go on. Earlier results are
    replaced. `workers` is the number of threads; `client` is a Dask client to use instead.
    """
    from ..files.layers.packed import PackedLayer

    running = {"step_m": step_m, "progress": progress, "workers": workers, "client": client}
    return LayerJob.of_links(PackedLayer(links), dem, params, columns, headline_only, **running).whole()


class LayerJob:
    """The links of a layer, which are computed as their results are taken. Call `close` to stop early.

    Every input is read from the whole layer first, so that no result depends on the size of the parts.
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
        warn_of(links.found.doubts, calls_up=3)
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
        """The job of `analyze_links`."""
        own, params = table_in_packed(layer.frame, layer.ends, columns), params or LinkParameters(None)
        links = links_in(own, params, folder_of(layer.frame))
        # A record that the layer has is never lost, not even for a headline.
        with_record = bool(has_record(own).any())
        return cls(layer, own.chosen, links, dem, params, headline_only, with_record, **running)

    @classmethod
    def of_pairs(
        cls,
        tx_points: Any,
        rx_points: Any,
        within_m: float,
        dem: Dem,
        params: LinkParameters,
        headline_only: bool = False,
        **running: Any,
    ) -> "LayerJob":
        """`analyze_links` of `pair_links`, with messages that name the columns as the tables of sites do."""
        from ..files.layers.packed import PackedLayer

        pairs = pairs_in(table_in(tx_points), table_in(rx_points), within_m, folder_of(tx_points))
        warn_of(pairs.warnings)
        if not len(pairs):
            raise FileError("No pair of sites is within range: raise `within_m`.")
        links, lines = pairs.links(params), lines_of(pairs, tx_points, rx_points)
        return cls(PackedLayer(lines), pairs.chosen, links, dem, params, headline_only, **running)

    def whole(self) -> Any:
        """The layer with all its results, as `analyze_links` gives it."""
        table = gathered(self._taken(), self._names, len(self._layer.frame))
        result = with_results(self._layer.unpacked(), table, self._chosen)
        result.attrs["inputs"] = self._all_inputs(table)
        return result

    def in_parts(self) -> "PackedLayer":
        """The same layer, whose results come part by part."""
        parts = self._taken()
        # The workers start now, before a writer has files and threads that a fork would copy.
        first = next(parts)
        own = _own_columns(self._layer.frame, self._names, self._chosen)
        return replace(
            self._layer, frame=own, added_names=self._names, added=map(_with_nulls, chain([first], parts))
        )

    def outcomes(self) -> Any:
        """The fields for a summary, with `attrs["inputs"]`. Call it once, after all results were taken."""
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
        """End the workers."""
        self._parts.close()

    def _taken(self) -> Iterator[Columns]:
        for part in self._parts:
            for name, parts in self._kept.items():
                parts.append(_packed(part[name]))
            yield part

    def _all_inputs(self, table: Columns) -> dict[str, str]:
        return self._inputs | self._dem.inputs | basis_of_verdicts(table)


def _packed(values: Any) -> Any:
    """A copy of a part's numbers; or its distinct texts, with a small code for each link."""
    import pandas as pd

    if values.dtype != object:
        return values.copy()
    codes, texts = pd.factorize(values)
    # The code of a null is -1.
    return np.append(texts, np.array([None])), codes.astype(np.min_scalar_type(-1 - len(texts)))


def _unpacked(packed: Any) -> Any:
    return packed[0][packed[1]] if isinstance(packed, tuple) else packed


def warn_of(texts: Iterable[str], calls_up: int = 1) -> None:
    """Each as a warning to the caller of the function that calls this, or to one that is further up."""
    for text in texts:
        warnings.warn(text, DiffgeoWarning, stacklevel=2 + calls_up)


def with_results(frame: Any, table: Columns, chosen: Mapping[str, str]) -> Any:
    """A copy with these results in place of earlier ones. A column with a result's name gets another."""
    import pandas as pd

    own = _own_columns(frame, list(table), chosen)
    dtypes = {int: "Int64", float: float}
    added = {
        name: pd.array(values, dtype=dtypes.get(ALL_FIELDS[name].kind, object))
        for name, values in table.items()
    }
    result = pd.concat([own, pd.DataFrame(added, index=own.index)], axis=1)
    result.attrs = own.attrs
    return result


def _own_columns(frame: Any, results: list[str], chosen: Mapping[str, str]) -> Any:
    own = frame.drop(columns=earlier_results(list(frame.columns)))
    renamed = clashing(list(own.columns), reserved_fields(results))
    warn_of(
        f"The column '{old}' has the name of a result, so it is now '{new}'." for old, new in renamed.items()
    )
    own = own.rename(columns=renamed)
    own.attrs = frame.attrs | {CHOSEN: {name: renamed.get(header, header) for name, header in chosen.items()}}
    return own


def _with_nulls(part: Columns) -> dict[str, tuple[Any, BoolArray]]:
    """Each field in its own type, and where a number is null. A data frame would be slow to make."""
    typed = {}
    for name, values in part.items():
        is_null = np.zeros(len(values), bool) if values.dtype == object else np.isnan(values)
        data = np.where(is_null, 0, values).astype(np.int64) if ALL_FIELDS[name].kind is int else values
        typed[name] = data, is_null
    return typed


def _of_pairs(links: Any) -> dict[str, str]:
    """Where the sites came from, if the links were made of two layers of them."""
    inputs = links.attrs.get("inputs", {})
    return {name: inputs[name] for name in ("transmitters", "receivers", "sites") if name in inputs}


def masts_of(links: Any, dem: Dem, params: LinkParameters) -> FloatArray:
    """A row of each link's two masts, in metres above the ground."""
    batch = links_in(table_in(links), params, folder=folder_of(links))
    grounds_m = (dem.ground.heights_at(*np.nan_to_num(batch.ends[:, [lat + 1, lat]]).T) for lat in (0, 2))
    radio, _ = masts_over(batch.radio, *grounds_m)
    return np.column_stack([radio["tx_height_m"], radio["rx_height_m"]])


def pair_links(
    tx_points: Any, rx_points: Any, max_distance_m: float, *, columns: Mapping[str, str] | None = None
) -> Any:
    """A GeoDataFrame of lines from each transmitter to each receiver within range, in the first one's CRS.

    With None for `rx_points`, the transmitters are paired with each other, each pair once.

    Columns get the prefix `tx_` or `rx_`, so a site's `height_m` becomes its link's mast. The
    transmitter's frequency and k-factor become the link's, and its `CPE height` the receiver's unless that
    has its own. A site with no position is left out, with a
    warning. `columns` overrules what the headers say, as in `{"rx_height_m": "Roof"}`.
    """
    receivers = None if rx_points is None else table_in(rx_points, columns)
    pairs = pairs_in(table_in(tx_points, columns), receivers, max_distance_m, folder_of(tx_points))
    warn_of(pairs.warnings)
    return lines_of(pairs, tx_points, tx_points if rx_points is None else rx_points)


def lines_of(pairs: Pairs, tx_points: Any, rx_points: Any) -> Any:
    """Pairs as a GeoDataFrame, with the columns of the frames that they were made of."""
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
