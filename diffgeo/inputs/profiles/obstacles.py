"""What stands on a profile's ground: the columns that are read as clutter, and those that might be."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...arrays import FloatArray
from ...errors import FileError
from ..tables.headers import PLACES, read_header
from ..tables.user_table import quoted
from .headings import FIELDS, Heading, read_heading
from .lengths import pointer, read_lengths
from .roles import without_twins
from .sheets import ProfileTable

# Two surveys of the same ground differ by this much.
_SURVEY_ERROR_M = 3.0
# No tree is much taller, and few buildings are.
_TALL_M = 100.0
_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,' ]*([eE][-+]?\d+)?\s*[^\W\d]*")


def read_clutter(sheet: ProfileTable, ground_m: FloatArray, z_unit: str | None) -> FloatArray | None:
    """The tallest of what stands at each sample, above the ground."""
    heights_m, sources = [], []
    for heading in without_twins(sheet.roles.clutter):
        if not _holds_heights(sheet, heading):
            continue
        lengths = read_lengths(sheet, "clutter", heading, z_unit)
        _doubt_the_quantity(sheet, heading, lengths.is_unit_known)
        if (heading.datum or _likely_datum(sheet, heading, lengths.values_m, ground_m)) == "sea":
            heights_m.append(_over_ground(sheet, heading, lengths.values_m, ground_m))
            sources.append(f"{lengths.how} above sea level")
        else:
            heights_m.append(lengths.values_m)
            sources.append(f"{lengths.how} above ground")
        if (lowest_m := heights_m[-1].min()) < 0:
            raise sheet.error_at(
                int(heights_m[-1].argmin()),
                f"'{heading.text}' has the impossible clutter height {lowest_m:g} m: leave the cell empty if "
                "it stands for no-data.",
            )
    if not heights_m:
        return None
    if (ground := sheet.roles.elevation[0]).quantity == "surface":
        sheet.warnings.append(
            f"The clutter was put on top of '{ground.text}'. If that holds the trees and buildings already, "
            "pass over the clutter with `columns` clutter_m=."
        )
    sheet.inputs["clutter_m"] = sources[0] if len(sources) == 1 else f"the tallest of {'; '.join(sources)}"
    return np.asarray(np.max(heights_m, axis=0))


def _holds_heights(sheet: ProfileTable, heading: Heading) -> bool:
    """Whether the cells bear the header out: `Vegetation` may say "forest"."""
    texts = sheet.table.distinct_texts(heading.text)
    is_surely_heights = heading.is_chosen or heading.measures or heading.unit
    return bool(is_surely_heights or not texts or any(map(_NUMBER.fullmatch, texts)))


def _doubt_the_quantity(sheet: ProfileTable, heading: Heading, has_unit: bool) -> None:
    """`Height` does not say of what, `Trees` may count them, and `Clutter` may be a class."""
    # Radio Mobile writes the land cover as a colour and a height.
    is_of_cover = any(name.lower() in ("color", "colour") for name in sheet.table.own_names)
    lacks_thing = not heading.things and not is_of_cover
    is_a_thing = heading.things in ({"obstacle"}, {"clutter"})
    lacks_measure = is_a_thing and not (heading.measures or heading.datum or has_unit)
    if (lacks_thing or lacks_measure) and not heading.is_chosen and _says_something(sheet, heading.text):
        sheet.warnings.append(
            f"The column '{heading.text}' was taken as the height of what stands on the ground. If that is "
            f"right, say so with {pointer('clutter', heading)}; if not, with `columns` clutter_m=."
        )


def _likely_datum(sheet: ProfileTable, heading: Heading, values_m: FloatArray, ground_m: FloatArray) -> str:
    """For a header that states none; with a warning where the values allow the other."""
    stands = values_m != 0
    if not stands.any():
        return "ground"
    tops_m, under_m = values_m[stands], ground_m[stands]
    share_over_ground, is_tall = np.mean(tops_m >= under_m - _SURVEY_ERROR_M), np.median(tops_m) > _TALL_M
    if heading.suggests_sea_level:
        is_sea = share_over_ground >= 0.5
        is_sure = (is_tall or heading.quantity == "surface") if is_sea else heading.is_chosen
    else:
        is_named = heading.is_chosen or heading.text.lower() == FIELDS["clutter"]
        could_be_sea = share_over_ground >= 0.9 and not is_named
        is_sea, is_sure = could_be_sea and is_tall, not could_be_sea and tops_m.max() <= 2 * _TALL_M
    # At the coast, both come to the same.
    if not is_sure and np.abs(under_m).max() > _SURVEY_ERROR_M:
        taken, other = ("sea level", "the ground") if is_sea else ("the ground", "sea level")
        sheet.warnings.append(
            f"The column '{heading.text}', which reaches {tops_m.max():.0f} m, was taken as above {taken}. "
            f"If it is above {other}, say so with {_datum_pointer(heading, 'agl' if is_sea else 'amsl')}; "
            "or put AGL or AMSL in its header."
        )
    return "sea" if is_sea else "ground"


def _datum_pointer(heading: Heading, datum: str) -> str:
    return pointer("clutter", heading, f"{datum}_{heading.unit}".rstrip("_"))


def _over_ground(
    sheet: ProfileTable, heading: Heading, tops_m: FloatArray, ground_m: FloatArray
) -> FloatArray:
    """Heights above sea level as heights above the ground. An empty cell or 0 stands for nothing there."""
    stands = tops_m != 0
    buried = np.flatnonzero(stands & (tops_m < ground_m - _SURVEY_ERROR_M))
    way_out = f"If it is above the ground, say so with {_datum_pointer(heading, 'agl')}."
    if len(buried) and len(buried) == stands.sum():
        raise FileError(
            f"Above sea level, all of '{heading.text}' in '{sheet.label}' is underground. {way_out}"
        )
    if len(buried):
        sheet.warnings.append(
            f"Above sea level, '{heading.text}' is underground at {len(buried)} of its samples, first in "
            f"line {sheet.lines[buried[0]]}, and was left out there. {way_out}"
        )
    return np.where(stands, np.maximum(tops_m - ground_m, 0), 0.0)


def doubt_unread(sheet: ProfileTable) -> None:
    """Warn of the columns that nothing read, and that could hold what stands in the signal's way."""
    roles, choice = sheet.roles, sheet.chosen.get("clutter")
    if choice and not choice.wanted:
        return
    clutter = [each for each in roles.clutter if _holds_heights(sheet, each)]
    read = {each.text for each in (*roles.distance, *roles.elevation, *clutter)} | roles.places.keys()
    read -= {*_false_twins(sheet, roles.elevation), *_false_twins(sheet, clutter)}
    unread = [read_heading(name) for name in sheet.table.own_names if name not in read]
    doubted = [each for each in unread if _could_bear(sheet, each, has_clutter=bool(clutter))]
    if doubted:
        likeliest = max(doubted, key=lambda each: each.names_clutter)
        used = f"the clutter is only {quoted(each.text for each in clutter)}" if clutter else ""
        sheet.warnings.append(
            f"Nothing read the {'column' if len(doubted) == 1 else 'columns'} "
            f"{quoted(each.text for each in doubted)}, so {used or 'the file gives no clutter'}. To read "
            f"heights of trees or buildings, name them, like {pointer('clutter', likeliest)}."
        )


def _false_twins(sheet: ProfileTable, headings: list[Heading]) -> Iterator[str]:
    """The columns that were left out as another's name in a second unit, and yet hold something else."""
    kept = without_twins(headings)
    apart = replace(sheet, warnings=[])
    for twin in (each for each in headings if each not in kept):
        first = next(each for each in kept if each.name == twin.name)
        try:
            first_m, twin_m = (read_lengths(apart, "clutter", each, None).values_m for each in (first, twin))
        except FileError:
            yield twin.text
        else:
            if np.abs(first_m - twin_m).max() > _SURVEY_ERROR_M:
                yield twin.text


def _could_bear(sheet: ProfileTable, heading: Heading, has_clutter: bool) -> bool:
    if not _says_something(sheet, heading.text) or "unit" in heading.marks:
        return False
    texts = sheet.table.texts(heading.text)
    is_numeric = 2 * sum(bool(_NUMBER.fullmatch(text)) for text in texts) >= sum(map(bool, texts))
    is_other = "other" in heading.marks or ("label" in heading.marks and "height" not in heading.measures)
    if heading.names_clutter:
        # Classes and names of obstacles matter only while nothing gives their heights.
        could_be_heights = is_numeric and not is_other and bool(heading.quantity)
        return could_be_heights or not has_clutter
    is_a_distance = bool(heading.measures & {"distance", "station"})
    place = read_header(heading.text)
    is_a_place = place.quantity in PLACES and place.is_understood
    if place.quantity == "y":
        # Without an x beside it, it may be a plot's heights.
        others = {*sheet.table.own_names} - {each.text for each in sheet.roles.distance}
        is_a_place = any(read_header(name).quantity == "x" for name in others)
    is_a_ground_not_chosen = "elevation" in sheet.chosen and "ground" in heading.things
    if is_other or is_a_distance or is_a_place or is_a_ground_not_chosen:
        return False
    return is_numeric and not _counts_rows(texts)


def _says_something(sheet: ProfileTable, name: str) -> bool:
    """Whether a column holds anything but blanks and zeros."""
    return any(text.strip("0.,") for text in sheet.table.distinct_texts(name))


def _counts_rows(texts: list[str]) -> bool:
    return any(texts == [str(first + row) for row in range(len(texts))] for first in (0, 1))
