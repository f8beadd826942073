"""Sites' columns of bandwidths and noise figures. A map uses one of each, and warns if sites differ."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arrays import FloatArray
from ...units import FREQUENCY_UNITS_HZ
from ..parameters.quantities import parse_bandwidth_hz, parse_decibels
from .cells import CellReader
from .columns import Column, has_numbers
from .vocabulary import words_of

_BANDWIDTH = re.compile(r"band ?width|\b(ch|chan|channel) (width|size|bw)\b|\b(bw|width) [kmg]?hz\b")
_NOISE_FIGURE = re.compile(r"noise ?(fig|factor)|\bnf\b")


class ReceiverColumn(NamedTuple):
    """A column of `bandwidth_hz` or `noise_figure_db`. `values` has its filled cells, with NaN if invalid."""

    name: str
    field: str
    values: FloatArray


def _values(reader: CellReader, column: Column, words: list[str], field: str) -> FloatArray:
    unit_hz = next((FREQUENCY_UNITS_HZ[each] for each in words if each in FREQUENCY_UNITS_HZ), 1e6)

    def parse(text: str, mark: str | None) -> float:
        return (
            parse_bandwidth_hz(text, unit_hz, mark) if field == "bandwidth_hz" else parse_decibels(text, mark)
        )

    # An invalid cell in this column does not remove its site from the map.
    values = reader.with_new_findings().numbers(column, parse)
    return np.asarray(values[np.fromiter(reader.filled(column), int)])


def receiver_columns(reader: CellReader) -> Iterator[ReceiverColumn]:
    for column in reader.layout.unread:
        words = [each.text for each in words_of(column.name)]
        for field, spelling in (("bandwidth_hz", _BANDWIDTH), ("noise_figure_db", _NOISE_FIGURE)):
            if spelling.search(" ".join(words)) and has_numbers(reader.table, column.name):
                yield ReceiverColumn(column.name, field, _values(reader, column, words, field))
