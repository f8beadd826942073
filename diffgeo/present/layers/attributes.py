"""Converting a layer's columns to what each file format can store."""

import contextlib
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...errors import DiffgeoWarning, FileError
from ...fields import ALL_FIELDS
from ...files.layers.frames import attributes_of, shape_kinds
from ...files.shapefile import SHAPEFILE_TEXT_BYTES, cut_for_shapefile
from ...files.tables import unique_name
from ...inputs.parameters.link_parameters import QUANTITIES
from ...inputs.tables.cells import reader_of
from ...inputs.tables.columns import has_ends, position_fields
from ...inputs.tables.data_frames import table_in
from ...inputs.tables.ends import ENDS
from ...inputs.tables.positions import coordinates, read_ends, read_positions
from ...inputs.tables.stored_inputs import shapefile_inputs
from ...inputs.tables.stored_results import earlier_results, has_customer_results, has_receiver_results
from ...naming import MESSAGE_FIELDS, named

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pandas import DataFrame


def _site_end(frame: "GeoDataFrame") -> str:
    if has_customer_results(list(frame.columns)):
        return "rx"
    if shape_kinds(frame) != ["Point"]:
        return ""
    return "rx" if has_receiver_results(list(frame.columns)) else "tx"


def with_numeric_columns(frame: "GeoDataFrame", results: Sequence[str] = ()) -> "GeoDataFrame":
    """Convert the coordinate and parameter columns to numbers where possible. Other text stays text.

    `results` names the result columns that will be added to the layer. They affect how its headers are read.
    """
    source = table_in(frame, with_shapes=False)
    table = replace(
        source,
        names=[*source.names, *results],
        cells=lambda name: source.cells(name) if name in frame else (),
    )
    reader = reader_of(table, _site_end(frame))
    known = [
        column
        for name, column in reader.layout.fields.items()
        if column.name in frame and (name in QUANTITIES or column.header.is_coordinate)
    ]
    frame = frame.copy(deep=False)
    # In a table with decimal commas, 38.000 does not mean 38.
    for column in () if reader.has_decimal_commas else known:
        numbers = reader.table.plain_numbers(column.name) if frame[column.name].dtype.kind == "O" else None
        # JSON has no infinity, and a flat earth must not turn into an empty cell.
        if numbers is not None and not np.isinf(numbers).any():
            frame[column.name] = pd.Series(numbers, frame.index, copy=False)
    for name in frame.columns[frame.dtypes == object]:  # noqa: E721
        if pd.api.types.infer_dtype(frame[name]) in ("integer", "floating", "mixed-integer-float", "boolean"):
            frame[name] = frame[name].convert_dtypes()
    return frame


def with_bytes_as_hex(frame: "GeoDataFrame") -> "GeoDataFrame":
    """Convert binary columns to hexadecimal text, for formats that have no BLOB type."""
    binary = [name for name, values in frame.items() if pd.api.types.infer_dtype(values) == "bytes"]
    frame = frame.copy() if binary else frame
    for name in binary:
        frame[name] = frame[name].map(bytes.hex, na_action="ignore")
    return frame


def long_result_names(frame: "GeoDataFrame") -> list[str]:
    """Return the result columns that have their long names, not their Shapefile names."""
    return [name for name in earlier_results(list(frame.columns)) if name in ALL_FIELDS]


def with_named_messages_in_layer(frame: "GeoDataFrame") -> "GeoDataFrame":
    """Replace the input ids in the layer's warnings and errors with the front end's names."""
    frame = frame.copy(deep=False)
    for field in set(MESSAGE_FIELDS).intersection(long_result_names(frame)):
        if shown := _named_messages(frame[field].dropna().unique()):
            frame[field] = frame[field].map(shown).where(frame[field].notna(), frame[field])
    return frame


def with_named_messages_in_part(part: Mapping[str, Any]) -> dict[str, Any]:
    """Replace the input ids in the messages of one part of the results of a `PackedLayer`."""
    changed = dict(part)
    for field in set(MESSAGE_FIELDS).intersection(part):
        values, is_null = part[field]
        texts = values.tolist()
        if shown := _named_messages(set(texts)):
            changed[field] = np.array([shown.get(text, text) for text in texts], dtype=object), is_null
    return changed


def _named_messages(messages: Iterable[Any]) -> dict[str, str]:
    """Map each distinct message to its new text. The result is empty if no message names an input."""
    shown = {text: named(text) for text in messages if text is not None}
    return shown if any(text != new for text, new in shown.items() if isinstance(text, str)) else {}


def with_coordinates(frame: "GeoDataFrame") -> "DataFrame":
    """Return the attributes, with latitude and longitude columns unless the user's already match."""
    table = attributes_of(frame)
    if not len(frame):
        return table
    site_end = _site_end(frame)
    ends, names = (
        ((site_end,), ("lat", "lon")) if site_end else (ENDS, ("tx_lat", "tx_lon", "rx_lat", "rx_lon"))
    )
    reader = reader_of(table_in(frame), site_end)
    degrees = read_positions(reader, site_end) if site_end else read_ends(reader)
    # Eastings in an unknown CRS can stay next to the columns of degrees.
    with contextlib.suppress(FileError):
        if has_ends(reader.layout, ends):
            if np.allclose(coordinates(reader, "", ends), degrees, rtol=0, atol=1e-7, equal_nan=True):
                return table
            user_columns = [
                reader.layout.fields[name].name
                for end in ends
                for name in position_fields(reader.layout, end)
            ]
            table = table.rename(
                columns={name: unique_name(f"{name}_input", table.columns) for name in user_columns}
            )
    table = table.rename(
        columns={n: unique_name(f"{n}_input", table.columns) for n in names if n in table.columns}
    )
    first_result = len(table.columns) - len(long_result_names(table))
    # Inserting the columns one by one would make pandas warn that a wide table is fragmented.
    added = pd.DataFrame(degrees, table.index, list(names))
    return pd.concat([table.iloc[:, :first_result], added, table.iloc[:, first_result:]], axis=1)


def for_shapefile(table: "GeoDataFrame") -> "GeoDataFrame":
    """Shorten the column names to ten characters, and truncate long texts in the result columns."""
    results = long_result_names(table)
    names = {name: ALL_FIELDS[name].short for name in results}
    names |= shapefile_inputs(table_in(table, with_shapes=False), _site_end(table))
    for name in table.columns.difference([*names, table.active_geometry_name], sort=False):
        names[name] = unique_name(str(name), names.values(), longest=10)
    changed = [f"{old} as {new}" for old, new in names.items() if old != new and old not in results]
    if changed:
        warnings.warn(
            f"A Shapefile's field names are limited to ten characters. Wrote {', '.join(changed)}.",
            DiffgeoWarning,
            stacklevel=2,
        )
    for name in [name for name, dtype in attributes_of(table).dtypes.items() if dtype.kind == "O"]:
        long = (
            table[name]
            .map(lambda each: isinstance(each, str) and len(each.encode()) > SHAPEFILE_TEXT_BYTES)
            .astype(bool)
        )
        if long.any() and name not in results:
            raise FileError(f"A Shapefile cannot store the long texts in '{name}'. Write a .gpkg file.")
        if long.any():
            cut = table.loc[long, name].map(cut_for_shapefile)
            table.loc[long, name] = cut.to_numpy()
            message = (
                f"A Shapefile's texts are limited to 254 bytes, so '{name}' was truncated in {long.sum()} of "
                "the rows. Write a .gpkg file to keep the full texts."
            )
            warnings.warn(message, DiffgeoWarning, stacklevel=2)
    return table.rename(columns=names)
