"""The antennas of a table's rows: the files that they name, and the gains that follow from those."""

import re
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import BoolArray, FloatArray
from ...errors import FileError
from ...terrain.geodesic import Routes
from ..parameters.link_parameters import QUANTITIES, LinkParameters
from ..resolve.recorded import RECORDS, Recorded, fully_recorded
from ..tables.cells import Reader, read_quantity
from ..tables.columns import Column, looks_like_a_number
from .antenna import Pattern
from .patterns import read_pattern

# A `Pattern` or None for each row.
Patterns = NDArray[Any]
_PATTERN_FILE = re.compile(r"\.(msi|pln|ant|adf|az|el)$", re.IGNORECASE)
_ELECTRICAL_TILT = re.compile(r"\W*(ret|edt)\b", re.IGNORECASE)
# An installer's bearing may be magnetic, and so this far from the true one.
_AIMED_DEG = 30


def has_antenna(radio: Mapping[str, FloatArray], patterns: Patterns | Pattern | None) -> BoolArray:
    """Which rows have a beamwidth or a pattern."""
    return np.asarray(~np.isnan(radio["beamwidth_deg"]) | np.asarray(patterns, dtype=bool))


def _recorded_paths(reader: Reader) -> list[str]:
    column = reader.table.results.get(RECORDS["pattern"])
    return reader.table.texts(column) if column else [""] * reader.table.count


def _pattern_at(folder: Path, own: str, recorded: str) -> Pattern:
    """Results are saved away from their table, and projects move: so each path helps the other."""
    name = PureWindowsPath(recorded).name
    paths = [
        folder / Path(own or recorded).expanduser(),
        folder / PureWindowsPath(own or recorded).as_posix(),
    ]
    if recorded and PureWindowsPath(own or recorded).name == name:
        paths.append(Path(recorded) if own else folder / name)
    return read_pattern(next((each for each in paths if _is_file(each)), paths[0]))


def _is_file(path: Path) -> bool:
    with suppress(OSError, ValueError):
        return path.is_file()
    return False


def read_patterns(
    reader: Reader, column: Column | None, params: LinkParameters, keeps_record: bool
) -> tuple[Patterns, BoolArray] | None:
    """Each row's pattern, and whether its own cell gives it. None where all have that of `params`."""
    table = reader.table
    keeps_record &= RECORDS["pattern"] in table.results or params.pattern is not None
    if not column and not keeps_record:
        return None
    patterns, is_own = np.full(table.count, params.pattern, dtype=object), np.zeros(table.count, dtype=bool)
    if keeps_record:
        patterns[fully_recorded(table)] = None
    rows_by_paths: dict[tuple[str, str], list[int]] = {}
    cells = table.texts(column.name) if column else [""] * table.count
    for row, (own, recorded) in enumerate(zip(cells, _recorded_paths(reader), strict=True)):
        if own or (recorded and keeps_record):
            rows_by_paths.setdefault((own, recorded), []).append(row)
    powers = reader.layout.fields.keys() & {"tx_power_dbm", "eirp_dbm"}
    has_level = params.tx_power_dbm is not None or bool(powers) or "received_dbm" in table.results
    for (own, recorded), rows in rows_by_paths.items():
        try:
            patterns[rows], is_own[rows] = _pattern_at(reader.folder, own, recorded), bool(own)
        except FileError as error:
            if column and own:
                # Tables of links and towers also hold words like "omni", and makers' model numbers.
                report = reader.reject if reader.is_for_map else reader.ignore
                report(column, dict.fromkeys(rows, str(error)))
            elif has_level or reader.is_for_map:
                reader.found.fail(rows, f"The pattern that it last had: {error}")
            else:
                reader.found.doubt(
                    rows, f"The pattern that it last had: {error} With no power, the link goes on without it."
                )
    return patterns, is_own


def gains_dbi(patterns: Patterns) -> FloatArray:
    """That of each row's pattern; 0 where it states none."""
    return np.array([(each.gain_dbi or 0.0) if each else 0.0 for each in patterns], dtype=float)


def was_given(reader: Reader, gain: Recorded) -> BoolArray:
    """Whether a recorded gain was the user's. One that was the pattern's goes with that pattern."""

    @cache
    def gain_in(path: str) -> float:
        with suppress(FileError):
            return (_pattern_at(reader.folder, "", path).gain_dbi or 0.0) if path else 0.0
        return 0.0

    return ~np.isclose(gain.values, list(map(gain_in, _recorded_paths(reader))))


def doubt_antennas(reader: Reader, with_antenna: BoolArray, patterns: Patterns | Pattern | None) -> None:
    """Warn of what the table says about antennas, and the results leave out."""
    table = reader.table
    if "pattern_loss_db" in table.results:
        reader.found.doubt(
            (
                row
                for row, text in enumerate(table.texts(table.results["pattern_loss_db"]))
                if text and not with_antenna[row] and row not in reader.found.errors
            ),
            "The antenna was in the last computation, and is not in this one: to keep it, set --beamwidth or "
            "--pattern again.",
        )
    is_sector = with_antenna & ~np.asarray(patterns, dtype=bool)
    for column in (each for each in reader.layout.unread if each.end != "rx" or each.header.is_understood):
        header = column.header
        if header.quantity == "pattern" and column.end == "rx":
            reader.found.doubt(
                reader.filled(column),
                f"The column '{column.name}' is not read: a receiver is taken as aimed, with its full gain.",
            )
        elif _ELECTRICAL_TILT.match(column.name) or (
            header.quantity == "tilt" and "tilt_deg" in reader.layout.fields and header.unknown
        ):
            texts = table.texts(column.name)
            reader.found.doubt(
                (row for row in np.flatnonzero(is_sector).tolist() if _is_a_tilt(texts[row])),
                f"Nothing read the column '{column.name}'. A sector has one tilt: add them up in one column.",
            )
        elif (
            column.end != "rx" and "pattern" not in reader.layout.declined and _names_patterns(reader, column)
        ):
            reader.found.doubt(
                (row for row in reader.filled(column) if not with_antenna[row]),
                f"Nothing read the column '{column.name}', which names pattern files: say so with "
                f'--column pattern="{column.name}".',
            )


def _names_patterns(reader: Reader, column: Column) -> bool:
    table = reader.table
    return table.plain_numbers(column.name) is None and any(
        map(_PATTERN_FILE.search, table.distinct_texts(column.name))
    )


def doubt_unaimed(reader: Reader, ends: FloatArray, rows: BoolArray) -> None:
    """Of these links with no antenna, warn of those whose azimuth is not the bearing to the receiver."""
    column = reader.layout.fields.get("azimuth_deg")
    if column is None or not rows.any() or {"beamwidth_deg", "pattern"} & reader.layout.declined:
        return
    # A cell that cannot be read is no error, since nothing is aimed by it.
    read = read_quantity(reader.aside(), QUANTITIES["azimuth_deg"], column)
    turn_deg = read.by_input["azimuth_deg"] - Routes.between(*ends.T).azimuth_deg
    reader.found.doubt(
        np.flatnonzero(rows & (np.cos(np.radians(turn_deg)) < np.cos(np.radians(_AIMED_DEG)))).tolist(),
        f"By '{column.name}' the transmitter faces away from the receiver, but it has no beamwidth or "
        "pattern, so its full gain was used: add one, or set --beamwidth.",
    )


def _is_a_tilt(text: str) -> bool:
    return looks_like_a_number(text) and bool(re.search("[1-9]", text))
