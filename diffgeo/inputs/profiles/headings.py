"""Parsing of the column headers of a profile, including the words that are not understood."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from ...errors import InputError
from ...units import LENGTH_UNITS_M
from ..tables.headers import COORDINATES, read_header
from ..tables.vocabulary import SPELLINGS, Meaning, Word, vocabulary_of, words_of

FIELDS = {"distance": "distance_m", "elevation": "elevation_m", "clutter": "clutter_m"}

_OWN_SPELLINGS = {
    # What is measured.
    "measure": {
        "distance": "distance distances dist range chainage entfernung distanz distancia distância distanza "
        "afstand odległość",
        "station": "d station",
        "elevation": "elevation elevations elev ele altitude altitudes alt z höhe hoehe elevacion "
        "elevación elevação elevacao élévation altitud altitudine cota quota hoogte wysokość",
        "level": "level",
        "height": "height heights hgt ht h",
        "x": SPELLINGS["quantity"]["x"],
        "y": SPELLINGS["quantity"]["y"],
    },
    # What it is the height of.
    "thing": {
        "ground": "ground terrain gnd bareearth gelände",
        "model": "dem dtm srtm",
        "clutter": "clutter canopy groundcover",
        "obstacle": "obstruction obstructions obstacle obstacles obst tree trees treeline treetop "
        "treetops forest wood woods foliage vegetation veg crop crops hedge building buildings bldg house "
        "houses roof rooftop structure structures",
        "cover": "cover landcover landuse",
        "surface": "surface dsm",
    },
    "unit": SPELLINGS["unit"],
    "datum": SPELLINGS["datum"],
    "end": SPELLINGS["role"],
    "mark": {
        "total": "total cumulative cumul cum accumulated",
        "top": "top",
        "origin": "from along",
        "goal": "to",
        "unit": SPELLINGS["part"]["unit"],
        "detail": "path profile point sample horizontal",
        "filler": "of the in value and plus ü über " + SPELLINGS["crs"]["EPSG:4326"],
        # These words show that a column is neither the ground elevation nor the clutter.
        "label": "id fid gid oid objectid index idx no nr num number count seq code class type category "
        "color colour name desc description note notes comment zone",
        "other": "slope grade gradient angle deg degrees interval step increment delta diff difference "
        "change gain ascent descent climb segment leg previous prev last next spacing resolution accuracy "
        "error time timestamp date speed bearing azimuth heading course hdop vdop pdop sat satellites "
        "temperature loss density fresnel clearance los lineofsight beam ray bulge curvature",
    },
}
_VOCABULARY = vocabulary_of(_OWN_SPELLINGS)
# As in `distanţă`: the column is read, but the rest of the word is not understood.
_STEMS = {"distance": "distan|dist(?=from|along)", "elevation": "eleva|altitud"}


@dataclass(frozen=True)
class Heading:
    """The parsed header of a profile's column.

    `quantity` is a key of FIELDS, or a value whose meaning depends on the other columns: station, height,
    surface, x or y.
    """

    text: str
    quantity: str = ""
    unit: str = ""
    datum: str = ""
    # The end of the path from which a distance is measured.
    end: str = ""
    measures: frozenset[str] = frozenset()
    things: frozenset[str] = frozenset()
    marks: frozenset[str] = frozenset()
    # Unknown words. With any of them the column could mean anything, so it is not read.
    unknown: tuple[str, ...] = ()
    # Unknown words that do not change the meaning. The column is read, with a warning.
    unknown_notes: tuple[str, ...] = ()
    # The header's words without the unit.
    name: str = ""
    is_chosen: bool = False

    @property
    def is_understood(self) -> bool:
        return bool(self.quantity) and not self.unknown and not self.marks & {"label", "other", "unit"}

    @property
    def names_clutter(self) -> bool:
        return bool(self.things & {"clutter", "obstacle", "cover"})

    @property
    def suggests_sea_level(self) -> bool:
        """Whether the header implies a height above sea level, as `Tree top` and `Obstacle elevation` do."""
        is_a_sum = {"ground"} < self.things and self.quantity == "surface"
        is_a_top = "surface" in self.things or "top" in self.marks
        return is_a_sum or is_a_top or bool(self.measures & {"elevation", "level"})


class ColumnChoice(NamedTuple):
    """A column that the user chose: the field as written, and the column's header or number."""

    field: str
    wanted: str


@lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading:
    # A comment character may come before the first name.
    words = _without_origin(words_of(re.sub(r"^[#%]+\s*(?=\w)", "", text), _VOCABULARY))
    said: dict[str, list[str]] = {kind: [] for kind in _OWN_SPELLINGS}
    unknown: list[str] = []
    unknown_notes: list[str] = []
    for index, word in enumerate(words):
        meaning = _meaning_of(word, words[index + 1 :], said)
        stem = next((name for name, start in _STEMS.items() if re.match(start, word.text)), None)
        if meaning:
            said[meaning.kind].append(meaning.value)
        elif stem and not word.meanings and not word.in_brackets:
            said["measure"].append(stem)
            unknown_notes.append(word.text)
        else:
            (unknown_notes if word.in_brackets else unknown).append(word.text)
    unit, datum, end = (next(iter(said[kind]), "") for kind in ("unit", "datum", "end"))
    measures, things, marks = (frozenset(said[kind]) for kind in ("measure", "thing", "mark"))
    if unit and unit not in LENGTH_UNITS_M:
        unit, marks = "", marks | {"other"}
    heading = Heading(text, "", unit, datum, end, measures, things, marks, (*unknown,), (*unknown_notes,))
    name = " ".join(word.text for word in words if word.text not in LENGTH_UNITS_M)
    return replace(heading, quantity=_quantity_of(heading), name=name)


def _without_origin(words: list[Word]) -> list[Word]:
    """Remove the site's name from a header like `Distance from Mount Hope (km)`."""
    start = next((at for at, word in enumerate(words) if word.text.startswith(("from", "along"))), 0)
    if not any(Meaning("measure", "distance") in word.meanings for word in words[:start]):
        return words

    def is_informative(word: Word) -> bool:
        kinds = {each.kind for each in word.meanings}
        is_a_step = word.text in ("previous", "prev", "last")
        return word.in_brackets or is_a_step or "end" in kinds or ("unit" in kinds and word is words[-1])

    origin = read_header(" ".join(word.text for word in words[start + 1 :] if not is_informative(word)))
    is_far_end = (
        words[start].text == "from" and not origin.unknown and bool({"rx", "2"} & {origin.side, origin.party})
    )
    return [
        *words[:start],
        *words_of("from rx" if is_far_end else "from", _VOCABULARY),
        *filter(is_informative, words[start + 1 :]),
    ]


def _meaning_of(word: Word, following: list[Word], said: Mapping[str, list[str]]) -> Meaning | None:
    if not word.meanings:
        return None
    kind, value = meaning = word.meanings[0]
    if word.text == "in":
        # Without a unit after it, "in" means inches.
        return meaning if any(each.kind == "unit" for after in following for each in after.meanings) else None
    if kind == "end" and not {"origin", "goal"} & {*said["mark"]}:
        return None
    if kind == "unit" and said[kind]:
        return meaning if LENGTH_UNITS_M.get(value) == LENGTH_UNITS_M.get(said[kind][0]) else None
    if kind == "datum" and said[kind]:
        return meaning if value == said[kind][0] else None
    # A note such as `(with curvature)` does not change the column's meaning, but a unit does.
    is_a_note = word.in_brackets and not word.text.startswith("deg")
    if is_a_note and (value in ("label", "other") or (kind == "measure" and said[kind])):
        return None
    # The note `(with trees)` does not turn a ground elevation into a tree height.
    is_of_ground = said["measure"] == ["elevation"] and not said["thing"]
    if is_a_note and is_of_ground and value in ("clutter", "obstacle", "cover"):
        return None
    return meaning


def _quantity_of(heading: Heading) -> str:
    measures, things = heading.measures, heading.things
    if measures & {"distance", "station"}:
        is_only_a_distance = measures <= {"distance", "station"} and things <= {"ground"}
        if not is_only_a_distance or heading.datum:
            return ""
        return "distance" if "distance" in measures else "station"
    if measures & {"x", "y"} and not things:
        return min(measures) if len(measures) == 1 else ""
    if "surface" in things or ("ground" in things and heading.names_clutter):
        return "elevation" if things == {"ground", "surface"} else "surface"
    if heading.names_clutter:
        # A bare `Land cover` contains class codes.
        return "" if things == {"cover"} and not (measures or heading.unit) else "clutter"
    if heading.datum == "ground":
        return "" if things else "height"
    if "total" in heading.marks or "top" in heading.marks:
        return "height" if measures else ""
    if things or measures & {"elevation", "level"} or heading.datum:
        return "elevation"
    return "height" if measures else ""


def chosen_fields(columns: Mapping[str, str]) -> dict[str, ColumnChoice]:
    """Return the user's column choices, by quantity."""
    chosen = {}
    for field, wanted in columns.items():
        said, coordinate = read_heading(field), read_header(field)
        if coordinate.is_understood and coordinate.quantity in COORDINATES and not coordinate.part:
            chosen[coordinate.quantity] = ColumnChoice(field, str(wanted))
        elif said.is_understood and said.quantity in FIELDS and not said.unknown_notes:
            chosen[said.quantity] = ColumnChoice(field, str(wanted))
        else:
            raise InputError(
                f"`columns`: '{field}' is not a field of a profile. Use a field like distance_km, "
                "elevation_ft, clutter_m, clutter_amsl_m, lat or lon."
            )
    return chosen


def heading_as_chosen(field: str, name: str) -> Heading:
    """Return the heading of a chosen column. The field's unit and datum override those of the header.

    A standard field name such as `distance_m` only identifies the field, so the header's unit is kept.
    """
    said, own = read_heading(field), read_heading(name)
    is_usual = field.lower() in (*FIELDS, *FIELDS.values())
    return replace(
        own,
        quantity=said.quantity,
        unit=own.unit if is_usual else said.unit or own.unit,
        datum=said.datum or own.datum,
        end=said.end,
        unknown=(),
        unknown_notes=(),
        is_chosen=True,
    )
