"""Layers as GeoPackage, GeoJSON and Shapefile, through pyogrio."""

import contextlib
import datetime
import io
import itertools
import json
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
import pyogrio
import pyogrio.raw
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from ...arrays import BoolArray, IntArray
from ...errors import DiffgeoWarning, FileError
from ..archives import zip_members
from ..atomic import CUT_SHORT, whole_file
from ..encoding import read_text
from ..job import JobFiles, note_input, note_output
from ..shapefile import check_whole_shapefile
from ..tables import unique_name
from ..updates import update_file
from . import arrow, geopackage, plain_paths
from .frames import ReadRequest, attributes_of, shape_kinds, with_shapes
from .library_warnings import Replacements, replaced_warnings
from .packed import PackedLayer, is_packed

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pandas import DataFrame

_DRIVERS = {".gpkg": "GPKG", ".geojson": "GeoJSON", ".json": "GeoJSON", ".shp": "ESRI Shapefile"}
# Through Arrow, GDAL 3.8 corrupts dates before 1970. This is the oldest version known to work.
_GDAL_FOR_ARROW = (3, 10, 3)
# Large SQLite pages would waste space in a layer with fewer features.
_MANY_FEATURES, _CACHE_MB = 10_000, 16

_HAS_M_VALUES = r"Measured \(M\) geometry types"
_M_VALUES_NOT_READ = "'{file}' has M values, which were not read. A copy of the layer will not have them."
_WHEN_LISTING: Replacements = {_HAS_M_VALUES: None}
_WHEN_READING: Replacements = {
    _HAS_M_VALUES: _M_VALUES_NOT_READ,
    r"OGRGeoJSONReadRawPoint\(\): too many members": _M_VALUES_NOT_READ,
    # GDAL renumbers only its own feature ids, which are not used for GeoJSON. A column `id` is unchanged.
    "Several features with id": None,
    # A time with a zone other than UTC.
    "Non-conformant content for record .* successfully parsed": None,
}
_WHEN_WRITING: Replacements = {
    "'crs' was not provided": (
        "The layer has no CRS, so '{file}' does not state one. Set it with set_crs, and write the file again."
    ),
    "Normalized/laundered field name: '(.*)' to '(.*)'": (
        "A Shapefile does not allow the field name '{0}', so it is '{1}' in '{file}'."
    ),
    r"Value \S+ of field (.*) of feature \d+ not successfully written": (
        "Some numbers in '{0}' are too long for a Shapefile, and may be wrong in '{file}'. "
        "Write a .gpkg file to keep them."
    ),
    "Creating a 256th field": (
        "'{file}' has more than 255 fields, and some programs cannot read such a Shapefile. "
        "Write a .gpkg file for those programs."
    ),
}


def _reason(error: Exception) -> str:
    """Return GDAL's message without the internal file names and SQL, which mean nothing to the user."""
    return re.sub(r"'/vsimem/[^']*' |sqlite3_exec\(.*\) failed: ", "", str(error)).split(";")[0].rstrip(".")


@contextlib.contextmanager
def _translated(failure: str, advice: str) -> Iterator[None]:
    try:
        yield
    except (DataSourceError, DataLayerError, shapely.errors.GEOSException) as error:
        raise FileError(f"{failure} ({_reason(error)}). {advice}.") from error


def _choose_layer(source: Any, request: ReadRequest) -> str:
    with replaced_warnings(_WHEN_LISTING, request.file.name):
        layers, label = pyogrio.list_layers(source).tolist(), request.file.name
    names = [name for name, _ in layers]
    if request.layer:
        if request.layer not in names:
            raise FileError(f"'{label}' has no layer '{request.layer}'. Choose {' or '.join(names)}.")
        return request.layer
    wanted = "Polygon" if request.polygons else "Point" if request.points else "LineString"
    fitting = [name for name, kind in layers if wanted in (kind or "")]
    if len(fitting or names) != 1:
        how = f'by writing "{label}|layername=NAME"' if request.polygons else "with `layer`"
        raise FileError(f"'{label}' has {len(names)} layers. Choose {' or '.join(fitting or names)} {how}.")
    return str((fitting or names)[0])


def read(request: ReadRequest) -> "GeoDataFrame":
    """Read a layer and keep its field types, even for integers and dates that contain nulls."""
    with plain_paths.readable(request.file) as plain, replaced_warnings(_WHEN_READING, request.file.name):
        return _read(request, plain)


def _read(request: ReadRequest, plain: Path) -> "GeoDataFrame":
    file, suffix = request.file, request.file.suffix.lower()
    source: Any = plain
    options: dict[str, Any] = {"encoding": request.encoding} if suffix in (".shp", ".zip") else {}
    if suffix == ".zip":
        zip_members(file)
    if _DRIVERS.get(suffix) == "GeoJSON":
        source, options = read_text(file, request.encoding).lstrip().encode(), {"DATE_AS_STRING": "YES"}
    with _translated(
        f"'{file.name}' cannot be read as a layer", "Check that it is complete and in a supported format"
    ):
        layer = _choose_layer(source, request) if source is plain else None
        meta, fids, wkb, fields = pyogrio.raw.read(
            source, layer=layer, return_fids=True, datetime_as_string=True, **options
        )
        columns = {}
        for name, dtype, values in zip(meta["fields"], meta["dtypes"], fields, strict=True):
            if dtype == "int64" and values.dtype.kind == "f" and (np.abs(values) >= 2**53).any():
                # pyogrio turns whole numbers into floats when one is null, which rounds long ids.
                where = '"{}" IS NOT NULL'.format(name.replace('"', '""'))
                exact = pyogrio.raw.read(
                    source, layer=layer, columns=[name], where=where, read_geometry=False
                )[3][0]
                present, values = ~np.isnan(values), np.full(len(values), None)
                values[present] = exact.tolist()
            columns[name] = _as_series(values, dtype)
        table = pd.DataFrame(columns, index=range(len(fids)))
        shapes = np.full(len(table), None) if wkb is None else shapely.from_wkb(wkb, on_invalid="ignore")
    if isinstance(source, bytes):
        _check_none_dropped(source, len(table), file.name)
    crs = meta["crs"] or request.crs
    if request.crs and not isinstance(source, Path) and b'"crs"' not in source:
        crs = request.crs
    frame = with_shapes(table, shapes, crs)
    frame.attrs["layer"] = layer
    if suffix == ".gpkg" and layer:
        note_input(file, layer)
        frame.index = pd.Index(fids, name=pyogrio.read_info(plain, layer=layer)["fid_column"])
        with contextlib.suppress(OSError):
            frame.attrs["declarations"] = geopackage.declarations(plain, layer, table)
    return frame


def _check_none_dropped(geojson: bytes, count: int, label: str) -> None:
    """Raise FileError if features are missing. GDAL silently skips a malformed feature."""
    if geojson.count(b'"geometry"') > count:
        with contextlib.suppress(ValueError, AttributeError):
            if (lost := len(json.loads(geojson).get("features", ())) - count) > 0:
                raise FileError(
                    f"{lost} of the features in '{label}' cannot be read. Give each feature the type "
                    "'Feature'."
                )


def _as_series(values: Any, dtype: str) -> Any:
    if dtype.startswith("int"):
        return pd.array(values, dtype=dtype.capitalize())
    if dtype == "bool":
        return pd.array(values, dtype="boolean")
    if dtype.startswith("datetime64"):
        parse = datetime.date.fromisoformat if dtype.endswith("[D]") else pd.Timestamp
        return pd.Series(
            [parse(str(each).replace("/", "-")) if each else None for each in values], dtype=object
        )
    return pd.Series(values, dtype=values.dtype)


class _Field(NamedTuple):
    """A column in the form that GDAL needs."""

    values: Any
    is_null: BoolArray
    # For date-times only: GDAL's time zone flag for each value.
    zones: IntArray | None = None

    def at(self, rows: slice) -> "_Field":
        zones = None if self.zones is None else self.zones[rows]
        return _Field(np.asarray(self.values[rows]), self.is_null[rows], zones)


class _Rows(NamedTuple):
    """Some rows of a layer, in the form that GDAL needs."""

    fields: dict[str, _Field]
    wkb: Any


def _as_field(column: Any, driver: str) -> _Field:
    is_null = column.isna().to_numpy()
    if is_packed(column):
        return _Field(column.array, is_null)
    if column.dtype.kind in "iubf":
        dtype = getattr(column.dtype, "numpy_dtype", column.dtype)
        return _Field(column.to_numpy(dtype=dtype, na_value=0), is_null)
    kind, values = pd.api.types.infer_dtype(column), column.astype(object).to_numpy(copy=True)
    values[is_null] = None
    if kind == "date":
        return _Field(values.astype("datetime64[D]"), is_null)
    if kind in ("datetime", "datetime64") and driver != "ESRI Shapefile":
        # GDAL counts quarter hours from 100, and uses 0 for no time zone.
        zones = [
            100 + each.utcoffset().total_seconds() // 900 if each and each.tzinfo else 0 for each in values
        ]
        times = [each and each.replace(tzinfo=None) for each in values]
        return _Field(np.array(times, "datetime64[ms]"), is_null, np.array(zones, int))
    if kind != "string":
        values[~is_null] = [_as_text(each) for each in values[~is_null]]
    return _Field(values, is_null)


def _as_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, np.ndarray | list | dict):
        return json.dumps(value.tolist() if isinstance(value, np.ndarray) else value, ensure_ascii=False)
    return value.hex() if isinstance(value, bytes) else str(value)


def _free_layer(file: Path, may_replace: Callable[[list[str]], bool]) -> str:
    """Return a layer name: the file's stem, with a number added if `may_replace` refuses that layer."""
    if not geopackage.is_there(file):
        return file.stem
    failure = f"'{file.name}' cannot be written"
    with (
        _translated(failure, "Write a new .gpkg file"),
        plain_paths.readable(file) as plain,
        replaced_warnings(_WHEN_LISTING, file.name),
    ):
        names = pyogrio.list_layers(plain)[:, 0].tolist()
        kept = [
            name for name in names if not may_replace(pyogrio.read_info(plain, layer=name)["fields"].tolist())
        ]
    return unique_name(file.stem, kept)


def has_measures(file: Path) -> bool:
    """Return whether the geometries have M values. pyogrio reports them only by a warning."""
    with plain_paths.readable(file) as plain, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        pyogrio.read_info(plain)
    return any("Measured" in str(each.message) for each in caught)


def _geometry_type(source: PackedLayer) -> str:
    if source.ends is not None:
        return "Unknown" if np.isnan(source.ends).all() else "LineString"
    frame, kinds = source.frame, shape_kinds(source.frame)
    if len(kinds) != 1:
        return "Unknown"
    return f"{kinds[0]} Z" if frame.has_z.any() else kinds[0]


@contextlib.contextmanager
def _tuned_for(count: int) -> Iterator[None]:
    """Enlarge SQLite's cache and pages for a large layer. With the defaults, writing takes a third longer."""
    wanted = (
        {"OGR_SQLITE_CACHE": _CACHE_MB, "OGR_SQLITE_PRAGMA": "page_size=32768"}
        if count >= _MANY_FEATURES
        else {}
    )
    unset = [name for name in wanted if not pyogrio.get_gdal_config_option(name)]
    pyogrio.set_gdal_config_options({name: wanted[name] for name in unset})
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options(dict.fromkeys(unset))


def _parts_of(source: PackedLayer, table: "DataFrame", names: list[str], driver: str) -> Iterator[_Rows]:
    """Yield the rows in parts, as the added columns arrive. The types of `table` come from all its rows."""
    own, start = [_as_field(cells, driver) for _, cells in table.items()], 0
    for added in source.added if source.added_names else [{}]:
        more = [_Field(*added[name]) for name in source.added_names]
        rows = slice(start, start + len(more[0].values if more else table))
        fields = [each.at(rows) for each in own] + more
        yield _Rows(dict(zip(names, fields, strict=True)), source.wkb(rows))
        start = rows.stop


def _write_parts(target: Any, parts: Iterable[_Rows], count: int, **settings: Any) -> None:
    """Write the parts one by one through Arrow if that loses nothing. Otherwise join them and write cells.

    Arrow allows only one time zone in a column. In formats other than GeoPackage, GDAL's Arrow writer would
    use a column OGC_FID as the feature ids, and would merge the columns `a` and `A`.
    """
    first, parts = _peek(parts)
    timed = [name for name, field in first.fields.items() if field.zones is not None]
    if settings["driver"] == "GPKG" and not timed and pyogrio.__gdal_version__ >= _GDAL_FOR_ARROW:
        shapes_name = settings["layer_options"]["GEOMETRY_NAME"]
        batches = (
            arrow.batch_of({name: field[:2] for name, field in fields.items()}, shapes_name, wkb)
            for fields, wkb in parts
        )
        with _tuned_for(count), arrow.stream_of(batches) as stream:
            pyogrio.raw.write_arrow(stream, target, geometry_name=shapes_name, **settings)
        return
    whole = list(parts)

    def joined(name: str, member: str) -> Any:
        return np.concatenate([getattr(part.fields[name], member) for part in whole])

    pyogrio.raw.write(
        target,
        np.concatenate([part.wkb for part in whole]),
        [joined(name, "values") for name in first.fields],
        list(first.fields),
        field_mask=[joined(name, "is_null") for name in first.fields],
        promote_to_multi=False,
        gdal_tz_offsets={name: joined(name, "zones") for name in timed},
        **settings,
    )


def _peek(items: Iterable[Any]) -> tuple[Any, Iterator[Any]]:
    """Return the first item, and an iterator over all items."""
    remaining = iter(items)
    first = next(remaining)
    return first, itertools.chain([first], remaining)


def _write_with_gdal(source: PackedLayer, target: Any, driver: str, layer: str) -> "DataFrame":
    """Write a layer, and return its attributes under the names that they have in the file."""
    frame, table = source.frame, attributes_of(source.frame)
    options = {}
    if driver == "GeoJSON" and frame.crs and not frame.crs.to_authority(min_confidence=100):
        # GeoJSON can name a CRS only by its code, and readers assume WGS 84 if there is none.
        frame = frame.to_crs("EPSG:4326")
        source = PackedLayer(frame)
    if driver == "GPKG":
        options = {
            "FID": unique_name("fid", table.columns),
            "GEOMETRY_NAME": unique_name("geom", table.columns),
        }
        if (
            frame.index.name
            and frame.index.dtype.kind == "i"
            and frame.index.is_unique
            and frame.index.name not in table
        ):
            options["FID"], table = frame.index.name, table.reset_index()
    names: list[str] = []
    for name in table.columns:
        names.append(str(name) if driver == "GeoJSON" else unique_name(str(name), names))
    try:
        _write_parts(
            target,
            _parts_of(source, table, [*names, *source.added_names], driver),
            len(frame),
            layer=layer,
            driver=driver,
            geometry_type=_geometry_type(source),
            crs=frame.crs
            and (":".join(frame.crs.to_authority(min_confidence=100) or ()) or frame.crs.to_wkt()),
            encoding="UTF-8",
            layer_options=options,
            # Older GDAL, as in QGIS 3.22, warns of any later version.
            dataset_options={"VERSION": "1.2"} if driver == "GPKG" and not target.exists() else None,
        )
    except (DataSourceError, DataLayerError) as error:
        # After a disk error SQLite rolls back, and GDAL reports only that its own rollback failed.
        is_refused = "cannot rollback" in str(error)
        raise OSError(CUT_SHORT if is_refused else _reason(error)) from error
    return table.set_axis(names, axis=1)


def _without_infinity(frame: "GeoDataFrame", file: Path) -> "GeoDataFrame":
    """Replace infinite numbers with null, because JSON has no infinity."""
    frame = frame.copy(deep=False)
    for name, cells in attributes_of(frame).items():
        if cells.dtype.kind == "f" and (is_infinite := np.isinf(cells.to_numpy(float, na_value=0))).any():
            frame[name] = cells.mask(is_infinite)
            message = (
                f"GeoJSON cannot store the infinite values in '{name}', so they are empty in '{file.name}'. "
                "Write a .gpkg file to keep them."
            )
            warnings.warn(message, DiffgeoWarning, stacklevel=2)
    return frame


def write(frame: "GeoDataFrame", file: Path, layer: str | None) -> None:
    """Write a GeoJSON file or a Shapefile."""
    driver, layer = _DRIVERS[file.suffix.lower()], layer or file.stem
    with replaced_warnings(_WHEN_WRITING, file.name), whole_file(file) as draft:
        if driver == "GeoJSON":
            # GDAL would not notice a full disk.
            text = io.BytesIO()
            _write_with_gdal(PackedLayer(_without_infinity(frame, file)), text, driver, layer)
            draft.write_bytes(text.getbuffer())
            return
        with plain_paths.writable(draft) as plain:
            _write_with_gdal(PackedLayer(frame), plain, driver, layer)
            check_whole_shapefile(plain, len(frame), has_crs=bool(frame.crs))


def write_geopackage(
    source: PackedLayer, file: Path, layer: str | None, may_replace: Callable[[list[str]], bool]
) -> None:
    """Write one layer, and keep the file's other layers.

    Without `layer`, the layer is named after the file. If a layer of that name exists and `may_replace`
    refuses its fields, a number is added to the name.
    """

    drafted: list[str] = []

    def write_draft(draft: Path) -> None:
        name, rows = layer or _free_layer(file, may_replace), source
        note_output(file, name)
        if drafted and source.added_names:
            # The added columns can be iterated only once, so a retry reads them from the earlier draft.
            # That draft must not count as an input of this job, because the output may later get its inode.
            with JobFiles().running():
                rows = PackedLayer(read(ReadRequest(draft, False, drafted[-1], None, None)))
        draft.unlink(missing_ok=True)
        with plain_paths.writable(draft) as plain:
            others = geopackage.copy(file, plain) if geopackage.is_there(file) else set()
            table = _write_with_gdal(rows, plain, "GPKG", name)
            geopackage.check_whole(plain, name, len(table), others)
            geopackage.declare(plain, name, table, rows.frame.attrs.get("declarations", {}))
        drafted.append(name)
        if geopackage.is_there(file):
            geopackage.check_free(file)

    with replaced_warnings(_WHEN_WRITING, file.name):
        update_file(file, write_draft)
