"""Fields as Arrow arrays, which GDAL writes four times as fast as it does cell by cell."""

import io
from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from types import SimpleNamespace
from typing import Any

import nanoarrow
import nanoarrow.ipc
import numpy as np

from ...arrays import BoolArray


@contextmanager
def stream_of(batches: Iterable[Any]) -> Iterator[Any]:
    """Yield an Arrow stream that makes each batch only when its reader asks for it.

    An error in making a batch ends the stream, and is raised when the block ends.
    """
    failures: list[BaseException] = []
    reads = _reads(batches, failures)
    next(reads)
    try:
        # nanoarrow has no other way to make a stream whose batches do not exist yet.
        with nanoarrow.ipc.InputStream.from_readable(
            SimpleNamespace(readinto=reads.send, closed=False)
        ) as stream:
            yield stream
    finally:
        reads.close()
        if failures:
            raise failures[0]


def _reads(batches: Iterable[Any], failures: list[BaseException]) -> Generator[int, Any, None]:
    """Fill each buffer that is sent with the next bytes of the stream, and yield the number of bytes.

    C code calls this, and would drop an exception. A generator resumes inside its `try`, so that even a
    Ctrl-C at the moment of the call is caught.
    """
    try:
        buffer = yield 0
        for number, batch in enumerate(batches):
            data = io.BytesIO()
            writer = nanoarrow.ipc.StreamWriter.from_writable(data)
            writer.write_stream(batch, write_schema=number == 0)
            writer.release()
            data.seek(0)
            while count := data.readinto(buffer):
                buffer = yield count
        while True:
            yield 0
    except GeneratorExit:
        raise
    except BaseException as error:
        failures.append(error)
    while True:
        yield 0


def batch_of(fields: Mapping[str, tuple[Any, BoolArray]], shapes_name: str, wkb: Any) -> Any:
    """Return an Arrow batch from each field's values and null mask, and the geometries as WKB.

    Values are numbers, booleans, dates, or text with None for null.
    """
    arrays = {name: _array_of(*field) for name, field in fields.items()}
    arrays[shapes_name] = nanoarrow.c_array(wkb.tolist(), nanoarrow.binary())
    schema = nanoarrow.struct({name: array.schema for name, array in arrays.items()})
    return nanoarrow.c_array_from_buffers(schema, len(wkb), [None], children=arrays.values())


def _array_of(values: Any, is_null: BoolArray) -> Any:
    if values.dtype.kind == "O":
        return nanoarrow.c_array(values.tolist(), nanoarrow.string())
    if values.dtype.kind == "b":
        schema, data = nanoarrow.bool_(), _bits(values)
    elif values.dtype.kind == "M":
        schema, data = nanoarrow.date32(), values.astype(np.int32)
    else:
        # GDAL would convert unsigned ids to floats, which rounds them.
        data = np.ascontiguousarray(values, np.int64 if values.dtype == np.uint64 else values.dtype)
        schema = _schema_of_numbers(data.dtype)
    return nanoarrow.c_array_from_buffers(schema, len(values), [_bits(~is_null), data])


@cache
def _schema_of_numbers(dtype: np.dtype[Any]) -> Any:
    return nanoarrow.c_schema(getattr(nanoarrow, dtype.name)())


def _bits(flags: BoolArray) -> Any:
    return np.packbits(flags, bitorder="little")
