"""Fields as Arrow arrays, which GDAL writes four times as fast as it does cell by cell."""

from collections.abc import Mapping
from typing import Any

import nanoarrow
import numpy as np

from ...arrays import BoolArray


def stream_of(fields: Mapping[str, tuple[Any, BoolArray]], shapes_name: str, wkb: Any) -> Any:
    """From each field's values and nulls. Values are numbers, booleans, dates, or text with None for null."""
    arrays = {name: _array_of(*field) for name, field in fields.items()}
    arrays[shapes_name] = nanoarrow.c_array(wkb.tolist(), nanoarrow.binary())
    schema = nanoarrow.struct({name: array.schema for name, array in arrays.items()})
    batch = nanoarrow.c_array_from_buffers(schema, len(wkb), [None], children=arrays.values())
    return nanoarrow.ArrayStream(batch)


def _array_of(values: Any, is_null: BoolArray) -> Any:
    if values.dtype.kind == "O":
        return nanoarrow.c_array(values.tolist(), nanoarrow.string())
    if values.dtype.kind == "b":
        schema, data = nanoarrow.bool_(), _bits(values)
    elif values.dtype.kind == "M":
        schema, data = nanoarrow.date32(), values.astype(np.int32)
    else:
        # GDAL would make reals of unsigned ids, and so round them.
        data = np.ascontiguousarray(values, np.int64 if values.dtype == np.uint64 else values.dtype)
        schema = getattr(nanoarrow, data.dtype.name)()
    return nanoarrow.c_array_from_buffers(schema, len(values), [_bits(~is_null), data])


def _bits(flags: BoolArray) -> Any:
    return np.packbits(flags, bitorder="little")
