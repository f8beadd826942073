"""Detection of the columns of a layer that contain results, and so are not inputs."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ...fields import ALL_FIELDS, CUSTOMER_FIELDS, FIELDS, RESIDUAL_FIELDS, Field, field_names
from ...files.shapefile import names_as_cut
from ...files.tables import unique_name

_BASIC_RESULTS = ("path_type", "loss_db", "free_space_loss_db")
# No user's table has this many recorded inputs, so they identify results even if a basic result was deleted.
_MIN_RECORDS = 3
# A user's column may be named like a field of these groups. Such fields are results only if the whole group
# is present.
_WHOLE_GROUPS = ("aiming", "weather", "verdict", "return", "rates", "reflection")
# Unless these groups are written, the user's columns may keep the names of their fields.
_FREE_UNLESS_WRITTEN = ("verdict", "return", "rates", "reflection")
# The three ways to name the results: in full, short for a Shapefile, and truncated by an export from QGIS.
_LONG = {name: name for name in ALL_FIELDS}
_SHORT = {name: each.short for name, each in ALL_FIELDS.items()}
_CUT = names_as_cut(ALL_FIELDS)
_RETURN_RECORDS = ("used_return_power_dbm", "used_return_sensitivity_dbm")


def _cut_among(columns: list[str]) -> dict[str, str]:
    """Return the results' names in a Shapefile with these columns. GDAL numbers duplicates in layer order."""
    naming, place = dict(_CUT), {name: at for at, name in enumerate(columns)}
    # A user's column before the results, like a site's `tx_elevation_m`, gets the name without a number.
    own = set(columns[: max(place.get("path_type", 0) - 1, 0)])
    for name in (each for each in ALL_FIELDS if _CUT[each] in own):
        numbered = (f"{name[:8]}_{number}" for number in range(1, 10))
        later = (each for each in numbered if each in place and each not in {*own, *_CUT.values()})
        naming[name] = next(later, naming[name])
    # The return power is recorded after `return_received_dbm`. A recorded value before that column, or alone
    # without it, is the return sensitivity.
    first, level = (place.get(_CUT[name], math.inf) for name in (_RETURN_RECORDS[0], "return_received_dbm"))
    if first < level and (level < math.inf or _CUT[_RETURN_RECORDS[1]] not in place):
        naming |= dict(zip(_RETURN_RECORDS, map(_CUT.__getitem__, _RETURN_RECORDS[::-1]), strict=True))
    return naming


def is_cut_result(name: str, columns: Mapping[str, str]) -> bool:
    """Return whether an export has truncated this result's name, given the layer's `result_columns`."""
    return columns.get(name, name).lower() not in (name, _SHORT[name])


def result_columns(names: Sequence[Any]) -> dict[str, str]:
    """Return the column that diffgeo wrote each result field to, under its full, short or truncated name."""
    present = {name.lower(): name for name in names if isinstance(name, str)}
    namings = _LONG, _SHORT, _cut_among(list(present))
    long, short, cut = ({name: present.get(naming[name]) for name in ALL_FIELDS} for naming in namings)
    # Fields that were added after the export have their short names.
    after_export = {name: cut[name] or short[name] for name in ALL_FIELDS}
    found = long if _are_results(long) else after_export if _are_results(cut) else short
    if not _are_results(found):
        return {}
    # Without the rest of its group, `tx_bearing_deg` or `availability_percent` is a column of the user's.
    verdict = found["verdict"]
    for names_together in map(field_names, _WHOLE_GROUPS):
        if not all(found[name] for name in names_together):
            found |= dict.fromkeys(names_together)
    # Every customer has a verdict, even without a fade margin.
    has_customers = found["best_site"] and found["ranked_by"]
    found |= {"verdict": verdict} if has_customers else dict.fromkeys(CUSTOMER_FIELDS)
    if not (found["residual_db"] and found["compared_loss_db"]):
        found |= dict.fromkeys(RESIDUAL_FIELDS)
    return {field: name for field, name in found.items() if name}


def _are_results(found: Mapping[str, str | None]) -> bool:
    records = sum(bool(found[name]) for name in field_names("inputs"))
    return all(found[name] for name in _BASIC_RESULTS) or records >= _MIN_RECORDS


def earlier_results(names: Sequence[Any]) -> list[str]:
    """Return the columns that a run of diffgeo wrote."""
    return list(result_columns(names).values())


def has_customer_results(names: Sequence[Any]) -> bool:
    """Return whether a layer's results are for customers, and not for links."""
    return "best_site" in result_columns(names)


def has_receiver_results(names: Sequence[Any]) -> bool:
    """Return whether a layer's results show that its points, if it has any, are at the receiving end."""
    return bool({"best_site", "residual_db"} & result_columns(names).keys())


def reserved_fields(results: Iterable[Any]) -> dict[str, Field]:
    """Return the fields whose names a user's column cannot keep next to these results."""
    present = result_columns(list(results))
    of_customers = CUSTOMER_FIELDS if "best_site" in present else {}
    free = set(field_names(*_FREE_UNLESS_WRITTEN)) - present.keys()
    of_links = {name: each for name, each in FIELDS.items() if name not in free}
    return of_links | of_customers | (RESIDUAL_FIELDS if "residual_db" in present else {})


def names_for_clashes(names: Sequence[Any], results: Iterable[str], longest: int = 255) -> dict[str, str]:
    """Return new names for the user's columns that have the same name as a result."""
    wanted = set(results)
    mine = [name for name in names if isinstance(name, str) and name.lower() in wanted]
    return {name: unique_name(f"{name}_input", names, longest) for name in mine}


def clash_warning(old: str, new: str) -> str:
    """Return the warning for a column that `names_for_clashes` has renamed."""
    return f"The column '{old}' was renamed to '{new}', because a result has the same name."
