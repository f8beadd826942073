"""A profile's clutter: the columns that are read as clutter, and warnings about those that might be."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...arrays import FloatArray
from ...errors import FileError
from ..tables.headers import COORDINATES, read_header
from ..tables.user_table import quoted
from .headings import FIELDS, Heading, read_heading
from .lengths import column_hint, read_lengths
from .roles import without_unit_duplicates
from .sheets import ProfileTable

# Two surveys of the same ground differ by this much.
_SURVEY_ERROR_M = 3.0
# No tree is much taller, and few buildings are.
_TALL_M = 100.0
_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,' ]*([eE][-+]?\d+)?\s*[^\W\d]*")


def read_clutter(sheet: ProfileTable, ground_m: FloatArray, z_unit: str | None) -> FloatArray | None:
    """Return the height above ground of the tallest clutter at each sample, or None if there is no column."""
    heights_m, sources = [], []
    for heading in without_unit_duplicates(sheet.roles.clutter):
        if not _contains_heights(sheet, heading):
            continue
        lengths = read_lengths(sheet, "clutter", heading, z_unit)
        _warn_ambiguous_clutter(sheet, heading, lengths.is_unit_known)
        if (heading.datum or _likely_datum(sheet, heading, lengths.values_m, ground_m)) == "sea":
            heights_m.append(_above_ground(sheet, heading, lengths.values_m, ground_m))
            sources.append(f"{lengths.how} above sea level")
        else:
            heights_m.append(lengths.values_m)
            sources.append(f"{lengths.how} above ground")
        if (lowest_m := heights_m[-1].min()) < 0:
            raise sheet.error_at(
                int(heights_m[-1].argmin()),
                f"'{heading.text}' has the impossible clutter height {lowest_m:g} m. If this is a no-data "
                "value, leave the cell empty.",
            )
    if not heights_m:
        return None
    if (ground := sheet.roles.elevation[0]).quantity == "surface":
        sheet.warnings.append(
            f"The clutter was added on top of '{ground.text}'. If that column already includes the trees "
            "and buildings, turn off the clutter with `columns` clutter_m=."
        )
    sheet.inputs["clutter_m"] = sources[0] if len(sources) == 1 else f"the tallest of {'; '.join(sources)}"
    return np.asarray(np.max(heights_m, axis=0))


def _contains_heights(sheet: ProfileTable, heading: Heading) -> bool:
    """Return whether a column contains heights. A column `Vegetation` may contain words like "forest"."""
    texts = sheet.table.distinct_texts(heading.text)
    is_surely_heights = heading.is_chosen or heading.measures or heading.unit
    return bool(is_surely_heights or not texts or any(map(_NUMBER.fullmatch, texts)))


def _warn_ambiguous_clutter(sheet: ProfileTable, heading: Heading, has_unit: bool) -> None:
    """Warn about an ambiguous header. `Height` names no object, `Trees` may be a count, `Clutter` a class."""
    # Radio Mobile writes the land cover as a colour and a height.
    is_of_cover = any(name.lower() in ("color", "colour") for name in sheet.table.own_names)
    names_no_object = not heading.things and not is_of_cover
    is_a_thing = heading.things in ({"obstacle"}, {"clutter"})
    names_no_measure = is_a_thing and not (heading.measures or heading.datum or has_unit)
    if (names_no_object or names_no_measure) and not heading.is_chosen and _has_values(sheet, heading.text):
        sheet.warnings.append(
            f"The column '{heading.text}' was read as the clutter height. If that is right, confirm it with "
            f"{column_hint('clutter', heading)}. If not, turn off the clutter with `columns` clutter_m=."
        )


def _likely_datum(sheet: ProfileTable, heading: Heading, values_m: FloatArray, ground_m: FloatArray) -> str:
    """Guess the datum of a header that states none. Warn if the values also fit the other datum."""
    has_clutter = values_m != 0
    if not has_clutter.any():
        return "ground"
    tops_m, under_m = values_m[has_clutter], ground_m[has_clutter]
    fraction_above_ground, is_tall = np.mean(tops_m >= under_m - _SURVEY_ERROR_M), np.median(tops_m) > _TALL_M
    if heading.suggests_sea_level:
        is_sea = fraction_above_ground >= 0.5
        is_sure = (is_tall or heading.quantity == "surface") if is_sea else heading.is_chosen
    else:
        is_named = heading.is_chosen or heading.text.lower() == FIELDS["clutter"]
        could_be_sea = fraction_above_ground >= 0.9 and not is_named
        is_sea, is_sure = could_be_sea and is_tall, not could_be_sea and tops_m.max() <= 2 * _TALL_M
    # Near sea level, both datums give the same result.
    if not is_sure and np.abs(under_m).max() > _SURVEY_ERROR_M:
        taken, other = ("sea level", "the ground") if is_sea else ("the ground", "sea level")
        sheet.warnings.append(
            f"The column '{heading.text}', which reaches {tops_m.max():.0f} m, was read as heights above "
            f"{taken}. If they are above {other}, give {_datum_hint(heading, 'agl' if is_sea else 'amsl')}, "
            "or put AGL or AMSL in the header."
        )
    return "sea" if is_sea else "ground"


def _datum_hint(heading: Heading, datum: str) -> str:
    return column_hint("clutter", heading, f"{datum}_{heading.unit}".rstrip("_"))


def _above_ground(
    sheet: ProfileTable, heading: Heading, tops_m: FloatArray, ground_m: FloatArray
) -> FloatArray:
    """Convert heights above sea level to heights above the ground. An empty cell or 0 means no clutter."""
    has_clutter = tops_m != 0
    buried = np.flatnonzero(has_clutter & (tops_m < ground_m - _SURVEY_ERROR_M))
    advice = f"If the heights are above the ground, give {_datum_hint(heading, 'agl')}."
    if len(buried) and len(buried) == has_clutter.sum():
        raise FileError(
            f"'{heading.text}' in '{sheet.label}' was read as heights above sea level, but all of them are "
            f"underground. {advice}"
        )
    if len(buried):
        sheet.warnings.append(
            f"'{heading.text}' was read as heights above sea level, but is underground at {len(buried)} of "
            f"its samples, first in line {sheet.lines[buried[0]]}. Those values were ignored. {advice}"
        )
    return np.where(has_clutter, np.maximum(tops_m - ground_m, 0), 0.0)


def warn_ignored_columns(sheet: ProfileTable) -> None:
    """Warn about ignored columns that could contain clutter heights."""
    roles, choice = sheet.roles, sheet.chosen.get("clutter")
    if choice and not choice.wanted:
        return
    clutter = [each for each in roles.clutter if _contains_heights(sheet, each)]
    read = {each.text for each in (*roles.distance, *roles.elevation, *clutter)} | roles.coordinates.keys()
    read -= {*_false_duplicates(sheet, roles.elevation), *_false_duplicates(sheet, clutter)}
    unread = [read_heading(name) for name in sheet.table.own_names if name not in read]
    suspects = [each for each in unread if _could_be_clutter(sheet, each, has_clutter=bool(clutter))]
    if suspects:
        likeliest = max(suspects, key=lambda each: each.names_clutter)
        used = f"the clutter comes only from {quoted(each.text for each in clutter)}" if clutter else ""
        noun, verb = ("Column", "was") if len(suspects) == 1 else ("Columns", "were")
        sheet.warnings.append(
            f"{noun} {quoted(each.text for each in suspects)} {verb} ignored, so "
            f"{used or 'the file gives no clutter'}. To use a column as heights of trees or buildings, give "
            f"{column_hint('clutter', likeliest)}."
        )


def _false_duplicates(sheet: ProfileTable, headings: list[Heading]) -> Iterator[str]:
    """Yield the columns that were skipped as a copy of another in a second unit, but whose values differ."""
    kept = without_unit_duplicates(headings)
    apart = replace(sheet, warnings=[])
    for duplicate in (each for each in headings if each not in kept):
        first = next(each for each in kept if each.name == duplicate.name)
        try:
            first_m, duplicate_m = (
                read_lengths(apart, "clutter", each, None).values_m for each in (first, duplicate)
            )
        except FileError:
            yield duplicate.text
        else:
            if np.abs(first_m - duplicate_m).max() > _SURVEY_ERROR_M:
                yield duplicate.text


def _could_be_clutter(sheet: ProfileTable, heading: Heading, has_clutter: bool) -> bool:
    if not _has_values(sheet, heading.text) or "unit" in heading.marks:
        return False
    texts = sheet.table.texts(heading.text)
    is_numeric = 2 * sum(bool(_NUMBER.fullmatch(text)) for text in texts) >= sum(map(bool, texts))
    is_other = "other" in heading.marks or ("label" in heading.marks and "height" not in heading.measures)
    if heading.names_clutter:
        # Classes and names of obstacles matter only while nothing gives their heights.
        could_be_heights = is_numeric and not is_other and bool(heading.quantity)
        return could_be_heights or not has_clutter
    is_a_distance = bool(heading.measures & {"distance", "station"})
    header = read_header(heading.text)
    is_coordinate = header.quantity in COORDINATES and header.is_understood
    if header.quantity == "y":
        # Without an x beside it, it may be a plot's heights.
        others = {*sheet.table.own_names} - {each.text for each in sheet.roles.distance}
        is_coordinate = any(read_header(name).quantity == "x" for name in others)
    is_a_ground_not_chosen = "elevation" in sheet.chosen and "ground" in heading.things
    if is_other or is_a_distance or is_coordinate or is_a_ground_not_chosen:
        return False
    return is_numeric and not _counts_rows(texts)


def _has_values(sheet: ProfileTable, name: str) -> bool:
    """Return whether a column contains anything except blanks and zeros."""
    return any(text.strip("0.,") for text in sheet.table.distinct_texts(name))


def _counts_rows(texts: list[str]) -> bool:
    return any(texts == [str(first + row) for row in range(len(texts))] for first in (0, 1))
