"""Reading of a table in which the user gives the height of each land cover class."""

import re
from collections.abc import Mapping
from numbers import Real
from pathlib import Path

from ..errors import FileError, InputError
from ..files.atomic import PathLike
from ..files.encoding import read_text
from ..files.tables import Table, read_delimited, split_rows, table_of
from ..limits import MAX_CLUTTER_M
from ..units import length_unit_m
from .class_schemes import SCHEMES, Scheme

_CLASS = re.compile(r"class|code|value|\bid\b|\bdn\b|cover|clc|categor", re.IGNORECASE)
_HEIGHT = re.compile(
    r"(?:(?:clutter|tree|canopy|mean|typical|representative)\W*)?(?:height|hgt|ht|h)|clutter"
)
_FILLERS = ("in", "agl")
_WHOLE = re.compile(r"\d+([.,]0*)?")
_LENGTH = re.compile(r"((?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?)\s*(\D*)")


def scheme_of(given: PathLike | Mapping[int, float]) -> Scheme:
    """Return the scheme for a scheme name, a CSV file of class and height, or heights in metres by class."""
    if isinstance(given, Mapping):
        for code, height_m in given.items():
            if not (_WHOLE.fullmatch(str(code)) and isinstance(height_m, Real) and _is_possible(height_m)):
                raise InputError(
                    f"The class {code!r} cannot be {height_m!r} m high. Give whole numbers as classes, and "
                    f"heights from 0 to {MAX_CLUTTER_M:g} m."
                )
        if not given:
            raise InputError("The land cover scheme is empty. Give the height of each class.")
        return Scheme.of("the given heights", {int(float(code)): float(each) for code, each in given.items()})
    if str(given).lower() in SCHEMES:
        return SCHEMES[str(given).lower()]
    if not Path(given).suffix:
        raise InputError(
            f"'{given}' is not a land cover scheme. Choose {', '.join(SCHEMES)}, or a CSV file of class and "
            "height."
        )
    return _read_scheme(given)


def _is_possible(height_m: Real | float) -> bool:
    return 0 <= float(height_m) <= MAX_CLUTTER_M


def _unit_of_heights(header: str) -> str | None:
    """Return the unit in the header of a height column ("" if it has none), or None for another column."""
    words = " ".join(each for each in re.findall(r"[a-z]+", header.lower()) if each not in _FILLERS)
    name = _HEIGHT.match(words)
    rest = words[name.end() :] if name else None
    return rest.strip() if rest is not None and (not rest or rest[0] == " " or length_unit_m(rest)) else None


def _is_header(names: list[str]) -> bool:
    return len(names) > 1 and any(_unit_of_heights(each) is not None for each in names)


def _table(text: str, label: str) -> Table:
    if table := read_delimited(text, _is_header, label, ",;\t| "):
        return table
    for delimiter in ";\t, ":
        rows = list(split_rows(text, delimiter, label))
        if rows and all(len(cells) == 2 for _, cells in rows) and _WHOLE.fullmatch(rows[0][1][0].strip()):
            return table_of(["class", "height"], rows, label)
    raise FileError(f"'{label}' has no column of heights. Add the header line class,height_m.")


def _only(names: list[str], what: str, label: str) -> str:
    if len(names) != 1:
        found = f"has both '{names[0]}' and '{names[1]}' as columns of" if names else "has no column of"
        raise FileError(
            f"'{label}' {found} {what}. It needs one column 'class' with numbers and one column 'height_m'."
        )
    return names[0]


def _read_scheme(path: PathLike) -> Scheme:
    label = Path(path).name
    table = _table(read_text(path, names_matter=False), label)
    texts = {name: [(cell or "").strip() for cell in cells] for name, cells in table.columns.items()}
    of_heights = _only([name for name in texts if _unit_of_heights(name) is not None], "heights", label)
    numbered = [
        name for name, cells in texts.items() if name != of_heights and any(map(_WHOLE.fullmatch, cells))
    ]
    of_classes = _only([name for name in numbered if _CLASS.search(name)] or numbered, "classes", label)
    heights_m: dict[int, float] = {}
    for line, code, height in zip(table.lines, texts[of_classes], texts[of_heights], strict=True):
        try:
            if not _WHOLE.fullmatch(code):
                raise InputError(
                    f"'{code}' is not a class number. Use the number that the class has in the raster."
                )
            height_m = _height_m(height, _unit_of_heights(of_heights) or "m")
            if heights_m.setdefault(int(re.split("[.,]", code)[0]), height_m) != height_m:
                raise InputError(
                    f"the class {code} already has a different height in an earlier line. Keep only one."
                )
        except InputError as error:
            raise FileError(f"Line {line} of '{label}': {error}") from error
    return Scheme.of(label, heights_m)


def _height_m(text: str, unit: str) -> float:
    match = _LENGTH.fullmatch(text)
    unit_m = length_unit_m(match[2] or unit) if match else None
    if match and not unit_m:
        raise InputError(f"'{match[2] or unit}' is not a unit of height. Use m or ft.")
    if not (match and unit_m and _is_possible(height_m := float(match[1].replace(",", ".")) * unit_m)):
        raise InputError(
            f"'{text}' is not a valid height. Use a height from 0 (open ground) to {MAX_CLUTTER_M:g} m."
        )
    return height_m
