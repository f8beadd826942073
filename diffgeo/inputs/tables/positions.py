"""The positions of a table's rows, from their geometries or otherwise from their columns."""

import math
import re
from contextlib import suppress

import numpy as np

from ...arrays import FloatArray
from ...errors import FileError, InputError
from ...terrain.frame import Frame, frame_of
from ...terrain.site import Site
from ...units import length_unit_m
from ..parameters.coordinates import parse_degrees, split_pair
from ..parameters.quantities import parse_number
from .cells import CellReader
from .columns import Column, has_ends, has_numbers, position_fields
from .ends import ENDS
from .findings import Findings
from .headers import read_header
from .strict_columns import is_strict_header
from .user_table import quoted
from .withdrawn_sites import WITHDRAWN, withdrawn_rows

NOT_A_LINE = "The feature is not a line. Draw a line from the transmitter to the receiver."
_WGS84 = "EPSG:4326"
_HEMISPHERES = {"lat": "NS", "lon": "EW", "y": "NS", "x": "EW"}


def read_ends(reader: CellReader) -> FloatArray:
    """Return tx_lat, tx_lon, rx_lat and rx_lon of each link, from its line or otherwise its columns."""
    table, shapes = reader.table, reader.table.shapes
    has_line = np.zeros(table.count, dtype=bool)
    if shapes and not _has_chosen_coordinates(reader, ENDS):
        has_line = shapes.is_line & (shapes.vertex_counts > 0)
        reader.found.errors |= shapes.errors
        for row in np.flatnonzero(has_line & (shapes.vertex_counts > 2)).tolist():
            count = shapes.vertex_counts[row]
            reader.found.note(
                [row], f"The line has {count} vertices. The link is the straight path between its two ends."
            )
    if has_line.any() and not table.has_shapes_from_columns:
        reader.found.inputs["ends"] = f"the lines, in {shapes.crs_name if shapes else ''}"
    if not has_ends(reader.layout, ENDS) and table.count and not has_line.any():
        raise FileError(
            "The layer has no lines and no columns tx_lat, tx_lon, rx_lat and rx_lon. Add lines or these "
            "columns, name the columns with `columns`, or pair the layer's points with those of another "
            "layer (`to`)."
        )
    # If every row has a line, nothing is filled in, so the ends of a large layer need not be copied.
    known = shapes.ends if shapes else np.full((table.count, 4), np.nan)
    ends = known if has_line.all() else np.where(has_line[:, None], known, np.nan)
    _fill_from_columns(reader, "ends", ENDS, ends, ~has_line, NOT_A_LINE)
    return ends


def read_positions(reader: CellReader, end: str) -> FloatArray:
    """Return each site's latitude and longitude. A site with no position gets NaN and an error."""
    table, shapes = reader.table, reader.table.shapes
    positions, is_point = np.full((table.count, 2), np.nan), np.zeros(table.count, dtype=bool)
    if shapes and not _has_chosen_coordinates(reader, (end,)):
        is_point = shapes.vertex_counts == 1
        positions[is_point] = shapes.ends[is_point, :2]
        reader.found.errors |= shapes.errors
    if is_point.any() and not table.has_shapes_from_columns:
        reader.found.inputs["sites"] = f"the points, in {shapes.crs_name if shapes else ''}"
    if not has_ends(reader.layout, [end]) and table.count and not is_point.any():
        raise FileError(
            "The sites must each be one point, or have lat and lon columns. Check the layer, or name the "
            "columns with `columns`."
        )
    _fill_from_columns(
        reader, "sites", (end,), positions, ~is_point, "The feature is not a single point. Give it one point."
    )
    reader.found.fail(withdrawn_rows(table), WITHDRAWN)
    for row in np.flatnonzero(~(np.abs(positions) <= (90, 360)).all(axis=1)).tolist():
        try:
            Site(lat=positions[row, 0], lon=positions[row, 1])
        except InputError as error:
            reader.found.fail([row], str(error))
    # On a global DEM, 0, 0 would be computed as a site at sea.
    reader.found.fail(
        np.flatnonzero((positions == 0).all(axis=1)),
        "The coordinates are 0, 0, which means no position. Enter the real position.",
    )
    positions[list(reader.found.errors)] = np.nan
    return positions


def _has_chosen_coordinates(reader: CellReader, ends: tuple[str, ...]) -> bool:
    """Return whether the user has chosen coordinate columns, which take precedence over the geometries."""
    fields = [name for end in ends for name in position_fields(reader.layout, end)]
    return has_ends(reader.layout, ends) and any(reader.layout.fields[name].is_chosen for name in fields)


def _fill_from_columns(
    reader: CellReader,
    what: str,
    ends: tuple[str, ...],
    degrees: FloatArray,
    lacking: np.ndarray,
    reason: str,
) -> None:
    """Fill in the positions of the rows that have no geometry.

    Rows whose geometry was made from the columns also get the warnings about those columns.
    """
    from_columns = lacking | reader.table.has_shapes_from_columns
    if not from_columns.any():
        return
    if not has_ends(reader.layout, ends):
        reader.found.fail(np.flatnonzero(lacking), reason)
        return
    apart = CellReader(reader.table, reader.layout, Findings())
    try:
        np.copyto(degrees, coordinates(apart, what, ends), where=lacking[:, None])
    except FileError:
        if lacking.all():
            raise
        reader.found.fail(np.flatnonzero(lacking), reason)
    reader.found.errors |= {row: text for row, text in apart.found.errors.items() if lacking[row]}
    warned = {row: text for row, text in apart.found.row_warnings.items() if from_columns[row]}
    for row, text in warned.items():
        reader.found.note([row], text)
    reader.found.warnings += apart.found.warnings if warned else []
    reader.found.inputs = apart.found.inputs | reader.found.inputs


def coordinates(reader: CellReader, what: str, ends: tuple[str, ...]) -> FloatArray:
    """Return the WGS 84 latitude and longitude of each of these ends in turn, read from the columns."""
    given = frame_of(reader.table.crs) if reader.table.crs else None
    degrees, names, frames = [], [], set()
    for end in ends:
        fields = position_fields(reader.layout, end, prefer_projected=bool(given and given.crs.is_projected))
        columns = [column for name in fields if (column := reader.layout.column(name))]
        y, x, frame = _in_source_crs(reader, columns, given)
        lon, lat = frame.to_wgs84(x, y)
        reader.found.fail(
            np.flatnonzero(np.isnan(lat + lon)),
            f"The point is not on the earth in {frame.crs.name}. Check the CRS.",
        )
        degrees += [lat, lon]
        frames.add(frame.crs.name)
        for name, column in zip(fields, columns, strict=True):
            reader.warn_unknown_notes(column, name)
            names += [column.name, *(each.name for each in angle_parts(reader, column))]
    reader.found.inputs[what] = f"{quoted(names)}, in {' and '.join(sorted(frames))}"
    stacked = np.column_stack(degrees)
    _warn_coordinates(reader, stacked, given)
    return stacked


def _in_source_crs(
    reader: CellReader, columns: list[Column], given: Frame | None
) -> tuple[FloatArray, FloatArray, Frame]:
    first = columns[0]
    frame = given or frame_of(first.header.crs or columns[-1].header.crs or _WGS84)
    if len(columns) == 1:
        y, x = _pairs(reader, first)
    elif _is_projected(reader, columns):
        if not frame.crs.is_projected:
            raise FileError(
                f"The columns {quoted(each.name for each in columns)} are not in degrees. Give their CRS "
                "with `layer_crs`, like EPSG:32616."
            )
        y, x = (_projected(reader, each, frame) for each in columns)
        return y, x, frame
    else:
        y, x = (_angles(reader, each) for each in columns)
    if frame.crs.is_projected:
        reader.found.warn(
            range(reader.table.count),
            f"The coordinates are in degrees, so they were read as WGS 84 and not as {frame.crs.name}.",
        )
        frame = frame_of(_WGS84)
    return y, x, frame


def _is_projected(reader: CellReader, columns: list[Column]) -> bool:
    """Return whether most of the numbers are too large to be degrees."""
    if columns[0].header.quantity == "lat" and not reader.table.crs:
        return False
    apart = CellReader(reader.table, reader.layout, Findings())
    sizes = np.abs([apart.numbers(each, parse_number) for each in columns]).max(axis=0)
    return bool((sizes > 360).sum() > (sizes <= 360).sum())


def _projected(reader: CellReader, column: Column, frame: Frame) -> FloatArray:
    values = reader.plain(column)
    values = reader.numbers(column, parse_number) if values is None else values
    _require(reader, column, values)
    crs_unit_m = frame.crs.axis_info[0].unit_conversion_factor
    unit_m = length_unit_m(column.header.unit) or crs_unit_m
    # "ft" means the foot that the CRS uses: the international or the US survey foot.
    return values if math.isclose(unit_m, crs_unit_m, rel_tol=1e-5) else values * unit_m / crs_unit_m


def _require(reader: CellReader, column: Column, values: FloatArray) -> None:
    reader.found.fail(
        np.flatnonzero(np.isnan(values)), f"Column '{column.name}' is empty. Fill in the coordinate."
    )


def _pairs(reader: CellReader, column: Column) -> tuple[FloatArray, FloatArray]:
    def parse(text: str) -> tuple[float, float]:
        lat, lon = split_pair(text)[:: -1 if column.header.quantity == "lon_lat" else 1]
        return parse_degrees(lat, "NS"), parse_degrees(lon, "EW")

    pairs = reader.parsed(column, reader.table.texts(column.name), parse, (math.nan, math.nan))
    lat, lon = np.array(pairs, dtype=float).reshape(-1, 2).T
    _require(reader, column, lat)
    return lat, lon


def angle_parts(reader: CellReader, column: Column) -> list[Column]:
    parts = (reader.layout.parts_of(column, part)[-1:] for part in ("minutes", "seconds", "hemisphere"))
    return [each for found in parts for each in found if each.header.quantity]


def _angles(reader: CellReader, column: Column) -> FloatArray:
    """Read decimal degrees or degrees, minutes and seconds, from one column or several."""
    hemispheres, parts = _HEMISPHERES[column.header.quantity], angle_parts(reader, column)
    values = None if parts else reader.table.plain_numbers(column.name)
    is_lettered = np.zeros(reader.table.count, dtype=bool)
    # 12E30 means 12° 30' east. It is not scientific notation.
    if values is None or (np.abs(values) > 1e9).any():
        texts = _with_parts(reader, column, parts)
        values = np.array(
            reader.parsed(column, texts, lambda text: parse_degrees(text, hemispheres), math.nan)
        )
        is_lettered = np.array(
            [bool(re.search(f"[{hemispheres}]|^[^m]*[{hemispheres.lower()}]$", text)) for text in texts],
            dtype=bool,
        )
    elif "dms" in column.header.marks:
        reader.found.warn(
            reader.filled(column),
            f"The header '{column.name}' indicates degrees, minutes and seconds, but its numbers were read "
            "as decimal degrees. If that is wrong, write them like 36 18 36.",
        )
    _require(reader, column, values)
    if column.header.hemisphere != hemispheres[1]:
        return values
    unlettered = values[~is_lettered]
    if (unlettered < 0).any() and not (unlettered > 0).any():
        side = "south" if hemispheres == "NS" else "west"
        reader.found.warn(
            reader.filled(column),
            f"Both the header '{column.name}' and the minus signs in its cells mean {side}, so the "
            f"coordinates were read as {side}. Remove the hemisphere from the header, or remove the minus "
            "signs.",
        )
        return values
    return np.where(is_lettered, values, -values)


def _with_parts(reader: CellReader, column: Column, parts: list[Column]) -> list[str]:
    """Return each row's coordinate as one text. A part that does not fit is dropped, if allowed."""
    table, hemispheres = reader.table, _HEMISPHERES[column.header.quantity]
    if not parts:
        return table.texts(column.name)
    names = ("degrees", *(each.header.part for each in parts))
    cells = zip(*(table.texts(each.name) for each in (column, *parts)), strict=True)
    rows = [dict(zip(names, each, strict=True)) for each in cells]
    # The first release read such a column without its parts, so a bad part must not fail the row.
    if is_strict_header(column.header, column.end, reader.layout.site_end):
        unfit = [row for row, each in enumerate(rows) if not _is_angle(each, hemispheres)]
        for count, part in enumerate(parts, start=1):
            reasons = {}
            for row in unfit:
                before = {name: rows[row][name] for name in names[:count]}
                after = before | {names[count]: rows[row][names[count]]}
                if _is_angle(before, hemispheres) and not _is_angle(after, hemispheres):
                    rows[row][names[count]] = ""
                    reasons[row] = f"It does not fit the coordinate in '{column.name}'."
            reader.reject(part, reasons)
    return [_joined(**each) for each in rows]


def _is_angle(cells: dict[str, str], hemispheres: str) -> bool:
    with suppress(InputError):
        return math.isfinite(parse_degrees(_joined(**cells), hemispheres))
    return False


def _joined(degrees: str, minutes: str = "", seconds: str = "", hemisphere: str = "") -> str:
    """Join `41`, `57`, `0` and `north` into `41 57 0 N`."""
    letter = hemisphere[0] if hemisphere.lower() in ("north", "south", "east", "west") else hemisphere
    joined = " ".join(filter(None, (degrees, minutes or (seconds and "0"), seconds, letter.upper())))
    return joined if degrees else ""


def _warn_coordinates(reader: CellReader, degrees: FloatArray, given: Frame | None) -> None:
    table, layout, everywhere = reader.table, reader.layout, range(reader.table.count)
    if layout.is_by_order:
        reader.found.warn(
            everywhere,
            "The headers do not say which end transmits, so the first end was used as the transmitter. Name "
            "the ends, as in tx_lat and rx_lat, or use `columns`.",
        )
    is_whole = np.all([each % 1 == 0 for each in degrees.T], axis=0)
    if is_whole.any() and is_whole.sum() == (~np.isnan(degrees).any(axis=1)).sum():
        unread = [each.name for each in layout.unread if "other" not in each.header.marks]
        if numeric := [name for name in unread if has_numbers(table, name)]:
            reader.found.warn(
                np.flatnonzero(is_whole),
                f"The coordinates are whole degrees, and these columns were ignored: {quoted(numeric)}. If "
                "they are minutes and seconds, name them like lat_min and lat_sec.",
            )
    for column in (*layout.unread, *layout.parts):
        _warn_hemispheres(reader, column)
        if not given:
            _warn_datum(reader, column)


def _warn_hemispheres(reader: CellReader, column: Column) -> None:
    """Warn about a column of hemispheres whose header was not understood."""
    if column in reader.layout.parts or column.header.quantity not in ("lat", "lon", ""):
        return
    if column.header.quantity or column.header.hemisphere or re.search("(?i)hemi", column.name):
        texts = reader.table.texts(column.name)
        reader.found.warn(
            (row for row, text in enumerate(texts) if text.upper() in ("S", "W", "SOUTH", "WEST")),
            f"Column '{column.name}' was ignored. If it contains hemispheres, name it like `columns` "
            f'{column.end or "tx"}_lat_dir="{column.name}". For longitudes, use lon_dir.',
        )


def _warn_datum(reader: CellReader, column: Column) -> None:
    if not re.search(r"(?i)datum|crs|epsg|srid", column.name):
        return
    for text in sorted(reader.table.distinct_texts(column.name)):
        if (crs := read_header(text, "lat").crs) not in ("", _WGS84):
            reader.found.warn(
                (row for row, own in enumerate(reader.table.texts(column.name)) if own == text),
                f"The column '{column.name}' says {text}, but the coordinates were read as WGS 84. Set "
                f"`layer_crs` {crs}.",
            )
