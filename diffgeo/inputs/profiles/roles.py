"""Which column of a profile is the distance, the ground, the clutter and the position."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ...errors import FileError, InputError
from ..tables.column_overrides import find_column
from ..tables.headers import COORDINATES, read_header
from ..tables.user_table import quoted
from .headings import FIELDS, ColumnChoice, Heading, heading_as_chosen, read_heading


@dataclass
class Roles:
    """The candidate columns for each of FIELDS, and the columns that could give the samples' positions."""

    distance: list[Heading]
    elevation: list[Heading]
    clutter: list[Heading]
    # The quantity of each coordinate column, by its header.
    coordinates: dict[str, str] = field(default_factory=dict)

    @property
    def has_positions(self) -> bool:
        found = set(self.coordinates.values())
        return {"lat", "lon"} <= found or {"x", "y"} <= found or bool(found & {"lat_lon", "lon_lat"})

    @property
    def is_complete(self) -> bool:
        return bool(self.elevation and (self.distance or self.has_positions))


def named_columns(chosen: Mapping[str, ColumnChoice], names: Sequence[str]) -> dict[str, ColumnChoice]:
    """Return the choices with each header spelled as in the table. Column numbers start at 1."""
    by_number = {str(number): name for number, name in enumerate(names, start=1)}
    named = {}
    for quantity, (text, wanted) in chosen.items():
        name = wanted and (find_column(wanted, "", names) or by_number.get(wanted))
        if name is None:
            raise InputError(f"`columns`: there is no column '{wanted}'. The columns are {quoted(names)}.")
        named[quantity] = ColumnChoice(text, name)
    return named


def roles_of(names: Sequence[str], chosen: Mapping[str, ColumnChoice], has_crs: bool) -> Roles:
    """Assign the columns to their roles. The headers in `chosen` must be spelled as in `names`."""
    taken = {each.wanted for each in chosen.values()}
    free = [name for name in names if name not in taken]
    understood = [heading for heading in map(read_heading, free) if heading.is_understood]

    def of_quantity(*quantities: str) -> list[Heading]:
        return [each for each in understood if each.quantity in quantities]

    def first_of(quantity: str, *guesses: list[Heading]) -> list[Heading]:
        if quantity in chosen:
            return [heading_as_chosen(*chosen[quantity])] if chosen[quantity].wanted else []
        return next(filter(None, guesses), [])

    # Alone, x and y are the axes of a plot; beside a distance or a height, they are coordinates.
    x_axis, y_axis = ([each for each in of_quantity(axis) if each.name == axis] for axis in "xy")
    are_coordinates = bool(of_quantity("x") and of_quantity("y")) and bool(
        of_quantity("distance", "station", "elevation", "height", "surface")
        or chosen.keys() & {"distance", "elevation"}
    )
    if are_coordinates:
        x_axis = y_axis = []
    distance = first_of("distance", _likeliest(of_quantity("distance")), of_quantity("station"), x_axis)
    heights = [each for each in of_quantity("height") if each.datum != "ground"]
    grounds = _likeliest(of_quantity("elevation"))
    plain_grounds = [each for each in grounds if "elevation" in each.measures or not _is_vague(each)]
    models = [each for each in grounds if each.things]
    elevation = first_of("elevation", plain_grounds, heights, y_axis, models, of_quantity("surface"), grounds)
    clutter = first_of("clutter", of_quantity("clutter", "surface"), of_quantity("height"))
    kinds = {"lat", "lon"} | ({"x", "y"} if has_crs and are_coordinates else set())
    kinds |= set() if distance else {"lat_lon", "lon_lat"}
    clutter = [each for each in clutter if each not in elevation]
    return Roles(distance, elevation, clutter, _coordinate_columns(free, kinds, chosen))


def _coordinate_columns(
    names: list[str], kinds: set[str], chosen: Mapping[str, ColumnChoice]
) -> dict[str, str]:
    """Return the chosen coordinate columns, and others of these kinds that do not belong to a link's end."""
    kinds = kinds - {quantity for quantity, each in chosen.items() if not each.wanted}
    found = {
        each.text: each.quantity
        for each in map(read_header, names)
        if each.quantity in kinds and each.is_understood and not (each.role or each.side or each.party)
    }
    return found | {each.wanted: key for key, each in chosen.items() if key in COORDINATES and each.wanted}


def _likeliest(headings: list[Heading]) -> list[Heading]:
    def rank(heading: Heading) -> tuple[bool, ...]:
        return (
            heading.end != "rx",
            # Beside a total, a bare distance is a step.
            "total" in heading.marks,
            not _is_vague(heading),
            not heading.marks & {"detail", "goal"},
            not heading.unknown_notes,
        )

    return [each for each in headings if rank(each) == max(map(rank, headings))]


def _is_vague(heading: Heading) -> bool:
    """Return whether a header is vague. `Level` may be a signal level, and `SRTM` a check on the survey."""
    is_only_a_datum = not heading.measures and not heading.things
    return "model" in heading.things or heading.name == "level" or is_only_a_datum


def without_unit_duplicates(headings: list[Heading]) -> list[Heading]:
    """Drop each heading that repeats an earlier name with a different unit."""

    def is_duplicate(first: Heading, second: Heading) -> bool:
        return first.name == second.name and second.unit not in ("", first.unit)

    return [
        each for at, each in enumerate(headings) if not any(is_duplicate(one, each) for one in headings[:at])
    ]


def single_heading(quantity: str, headings: list[Heading], label: str) -> Heading:
    first, *rivals = without_unit_duplicates(headings)
    if rivals:
        raise FileError(
            f"Both '{first.text}' and '{rivals[0].text}' in '{label}' could be the {quantity}. Choose with "
            f'`columns` {FIELDS[quantity]}="{first.text}", or remove one.'
        )
    return first
