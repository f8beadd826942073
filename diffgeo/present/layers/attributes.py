"""A layer's columns, fitted to what a format can hold."""

import contextlib
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...errors import DiffgeoWarning, FileError
from ...fields import ALL_FIELDS
from ...files.layers.frames import attributes_of, shape_kinds
from ...files.shapefile import SHAPEFILE_TEXT_BYTES, cut_for_shapefile
from ...files.tables import unique_name
from ...inputs.parameters.link_parameters import QUANTITIES
from ...inputs.tables.cells import reader_of
from ...inputs.tables.columns import has_ends, place_fields
from ...inputs.tables.data_frames import table_in
from ...inputs.tables.ends import ENDS
from ...inputs.tables.positions import coordinates, read_ends, read_positions
from ...inputs.tables.stored_inputs import shapefile_inputs
from ...inputs.tables.stored_results import earlier_results, is_of_customers, is_of_receivers
from ...naming import MESSAGE_FIELDS, named


def _site_end(frame: Any) -> str:
    if is_of_customers(list(frame.columns)):
        return "rx"
    if shape_kinds(frame) != ["Point"]:
        return ""
    return "rx" if is_of_receivers(list(frame.columns)) else "tx"


def typed(frame: Any, results: Sequence[str] = ()) -> Any:
    """The layer, its coordinates and parameters as numbers where they are. Other text stays text.

    `results` names the results of links that will be added to the layer, and which its headers are read with.
    """
    own = table_in(frame, with_shapes=False)
    table = replace(
        own, names=[*own.names, *results], cells=lambda name: own.cells(name) if name in frame else ()
    )
    reader = reader_of(table, _site_end(frame))
    known = [
        column
        for name, column in reader.layout.fields.items()
        if column.name in frame and (name in QUANTITIES or column.header.is_coordinate)
    ]
    frame = frame.copy(deep=False)
    # Among decimal commas, 38.000 is not 38.
    for column in () if reader.has_decimal_commas else known:
        numbers = reader.table.plain_numbers(column.name) if frame[column.name].dtype.kind == "O" else None
        # JSON has no infinity, and a flat earth must not turn into an empty cell.
        if numbers is not None and not np.isinf(numbers).any():
            frame[column.name] = pd.Series(numbers, frame.index, copy=False)
    for name in frame.columns[frame.dtypes == object]:  # noqa: E721
        if pd.api.types.infer_dtype(frame[name]) in ("integer", "floating", "mixed-integer-float", "boolean"):
            frame[name] = frame[name].convert_dtypes()
    return frame


def with_bytes_as_hex(frame: Any) -> Any:
    """For the formats that have no BLOB."""
    binary = [name for name, values in frame.items() if pd.api.types.infer_dtype(values) == "bytes"]
    frame = frame.copy() if binary else frame
    for name in binary:
        frame[name] = frame[name].map(bytes.hex, na_action="ignore")
    return frame


def long_results(frame: Any) -> list[str]:
    """The columns that hold results, under their long names."""
    return [name for name in earlier_results(list(frame.columns)) if name in ALL_FIELDS]


def with_named_columns(frame: Any) -> Any:
    """The layer, with the front end's names for inputs in the results that hold messages."""
    frame = frame.copy(deep=False)
    for field in set(MESSAGE_FIELDS).intersection(long_results(frame)):
        if shown := _renamed_in(frame[field].dropna().unique()):
            frame[field] = frame[field].map(shown).where(frame[field].notna(), frame[field])
    return frame


def with_named_part(part: Mapping[str, Any]) -> dict[str, Any]:
    """The same, for a part of the results that are added to a `PackedLayer`."""
    changed = dict(part)
    for field in set(MESSAGE_FIELDS).intersection(part):
        values, is_null = part[field]
        texts = values.tolist()
        if shown := _renamed_in(set(texts)):
            changed[field] = np.array([shown.get(text, text) for text in texts], dtype=object), is_null
    return changed


def _renamed_in(messages: Iterable[Any]) -> dict[str, str]:
    """The new text of each distinct message; nothing if none of them names an input."""
    shown = {text: named(text) for text in messages if text is not None}
    return shown if any(text != new for text, new in shown.items() if isinstance(text, str)) else {}


def with_coordinates(frame: Any) -> Any:
    """The attributes, with the geometry as columns of degrees unless the user's columns already say it."""
    table = attributes_of(frame)
    if not len(frame):
        return table
    site_end = _site_end(frame)
    ends, names = (
        ((site_end,), ("lat", "lon")) if site_end else (ENDS, ("tx_lat", "tx_lon", "rx_lat", "rx_lon"))
    )
    reader = reader_of(table_in(frame), site_end)
    degrees = read_positions(reader, site_end) if site_end else read_ends(reader)
    # Eastings in a CRS that nobody has named can stay beside the degrees.
    with contextlib.suppress(FileError):
        if has_ends(reader.layout, ends):
            if np.allclose(coordinates(reader, "", ends), degrees, rtol=0, atol=1e-7, equal_nan=True):
                return table
            own = [
                reader.layout.fields[name].name for end in ends for name in place_fields(reader.layout, end)
            ]
            table = table.rename(columns={name: unique_name(f"{name}_input", table.columns) for name in own})
    table = table.rename(
        columns={n: unique_name(f"{n}_input", table.columns) for n in names if n in table.columns}
    )
    first_result = len(table.columns) - len(long_results(table))
    for offset, name in enumerate(names):
        table.insert(first_result + offset, name, degrees[:, offset])
    return table


def for_shapefile(table: Any) -> Any:
    """The layer with names of ten letters, and with our own long texts cut."""
    results = long_results(table)
    names = {name: ALL_FIELDS[name].short for name in results}
    names |= shapefile_inputs(table_in(table, with_shapes=False), _site_end(table))
    for name in table.columns.difference([*names, table.active_geometry_name], sort=False):
        names[name] = unique_name(str(name), names.values(), longest=10)
    changed = [f"{old} as {new}" for old, new in names.items() if old != new and old not in results]
    if changed:
        warnings.warn(
            f"A Shapefile's names have ten letters: wrote {', '.join(changed)}.", DiffgeoWarning, stacklevel=2
        )
    for name in [name for name, dtype in attributes_of(table).dtypes.items() if dtype.kind == "O"]:
        long = (
            table[name]
            .map(lambda each: isinstance(each, str) and len(each.encode()) > SHAPEFILE_TEXT_BYTES)
            .astype(bool)
        )
        if long.any() and name not in results:
            raise FileError(f"A Shapefile cannot hold the long texts in '{name}': write a .gpkg file.")
        if long.any():
            cut = table.loc[long, name].map(cut_for_shapefile)
            table.loc[long, name] = cut.to_numpy()
            message = (
                f"A Shapefile holds 254 letters of '{name}', so {long.sum()} were cut; a .gpkg file "
                "keeps them whole."
            )
            warnings.warn(message, DiffgeoWarning, stacklevel=2)
    return table.rename(columns=names)
