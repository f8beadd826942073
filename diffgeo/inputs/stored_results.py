"""The columns of a layer that hold results, and so are no inputs."""

from collections.abc import Iterable, Sequence
from typing import Any

from ..fields import FIELDS, field_names
from ..files.tables import unique_name


def result_columns(names: Sequence[Any]) -> dict[str, str]:
    """For each result field, the column that a run of diffgeo wrote it to, under its long or short name."""
    present = {name.lower(): name for name in names if isinstance(name, str)}
    style = "name" if "free_space_loss_db" in present else "short"
    found = {each.name: present.get(getattr(each, style)) for each in FIELDS.values()}
    if not all(found[name] for name in ("path_type", "loss_db", "free_space_loss_db")):
        return {}
    # Older layers have no aiming, so there a lone `tx_bearing_deg` is the user's own.
    if not all(found[name] for name in field_names("aiming")):
        found |= dict.fromkeys(field_names("aiming"))
    return {field: name for field, name in found.items() if name}


def earlier_results(names: Sequence[Any]) -> list[str]:
    """The columns that a run of diffgeo wrote."""
    return list(result_columns(names).values())


def clashing(names: Sequence[Any], results: Iterable[str], longest: int = 255) -> dict[str, str]:
    """New names for the user's own columns that are called as a result is."""
    wanted = set(results)
    mine = [name for name in names if isinstance(name, str) and name.lower() in wanted]
    return {name: unique_name(f"{name}_input", names, longest) for name in mine}
