"""SPLAT!'s .az and .el, by the section ANTENNA RADIATION PATTERN PARAMETERS of its manual."""

from pathlib import Path

import numpy as np

from ....arrays import FloatArray
from ....errors import FileError
from ....files.encoding import read_text
from ..antenna import Pattern
from .cuts import FLAT, check_whole_turn, cut_of_fields, extended_to_poles, numbered_rows


def splat_pattern(file: Path) -> Pattern:
    """Read the pair of .az and .el files that `file` belongs to. As in SPLAT!, one of them may be missing."""
    horizontal, vertical, rotation_deg, tilt_deg, toward_deg = FLAT, FLAT, 0.0, 0.0, 0.0
    az, el = _file_with_suffix(file, ".az"), _file_with_suffix(file, ".el")
    if az:
        (rotation_deg,), rows = _read(az, (360,), "the rotation in degrees, like 0.0")
        if np.ptp(rows[:, 0]) > 360 or np.abs(rows[:, 0]).max() > 360:
            raise FileError(f"'{az.name}' has angles that go beyond 360°. Give angles from 0 to 360.")
        check_whole_turn(cut_of_fields(rows, 1, az.name), "horizontal", az.name)
        horizontal = cut_of_fields(np.vstack([rows, rows[rows[:, 0].argmin()] + (360, 0)]), 1, az.name)
    if el:
        (tilt_deg, toward_deg), rows = _read(el, (90, 360), "the tilt and its direction, like 0.0 0.0")
        if np.abs(rows[:, 0]).max() > 90 or rows[:, 0].max() <= 10 < -rows[:, 0].min():
            raise FileError(
                f"'{el.name}' has angles from {rows[:, 0].min():g} to {rows[:, 0].max():g}. Give angles from "
                "-10, which is above the horizon, to 90, which is straight down."
            )
        vertical = extended_to_poles(cut_of_fields(rows, 0.1, el.name))
    lone = (
        f"'{file.name}' has no {'.el' if az else '.az'} file beside it, so only the "
        f"{'horizontal' if az else 'vertical'} cut is used."
    )
    return Pattern(
        horizontal,
        vertical,
        azimuth_deg=rotation_deg,
        tilt_deg=tilt_deg,
        tilt_toward_deg=toward_deg - rotation_deg,
        doubts=() if az and el else (lone,),
    )


def _file_with_suffix(file: Path, suffix: str) -> Path | None:
    if file.suffix.lower() == suffix:
        return file
    return next(filter(Path.is_file, map(file.with_suffix, (suffix, suffix.upper()))), None)


def _read(file: Path, limits_deg: tuple[int, ...], first_line: str) -> tuple[list[float], FloatArray]:
    """Return the angles on the first line, and the rows of angle and field strength."""
    # In SPLAT!, a semicolon starts a comment.
    lines = (line.partition(";")[0] for line in read_text(file, names_matter=False).splitlines())
    (_, first), *rows = list(numbered_rows("\n".join(lines), file.name)) or [(0, [])]
    has_first_line = len(first) == len(limits_deg) and all(np.abs(first) <= limits_deg)
    # Without its first line, an .el starts with its highest angle and that angle's field.
    if has_first_line and len(first) == 2 and rows:
        has_first_line = not (first[0] == -10 < rows[0][1][0] and 0 <= first[1] <= 1)
    if not has_first_line:
        raise FileError(f"The first line of '{file.name}' must contain {first_line}. Add or fix that line.")
    for at, row in rows:
        if len(row) != 2:
            raise FileError(
                f"Line {at} of '{file.name}' must have an angle and a field strength, separated by a space."
            )
    if len(rows) < 2:
        raise FileError(
            f"'{file.name}' contains no pattern. Add a line for each angle, with its field strength."
        )
    return first, np.array([row for _, row in rows])
