"""What the header of a profile's column says, and which of its words were not understood."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from ...errors import InputError
from ...units import LENGTH_UNITS_M
from ..tables.headers import PLACES, read_header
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
        # These show that a column is none of the ground, nor of what stands on it.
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
    """`quantity` is a key of FIELDS, or one that the other columns settle: station, height, surface, x, y."""

    text: str
    quantity: str = ""
    unit: str = ""
    datum: str = ""
    # That which a distance counts from.
    end: str = ""
    measures: frozenset[str] = frozenset()
    things: frozenset[str] = frozenset()
    marks: frozenset[str] = frozenset()
    # With one of these the column may hold anything, so it is not read.
    unknown: tuple[str, ...] = ()
    # These leave the name standing: the column is read, with a warning.
    unknown_notes: tuple[str, ...] = ()
    # Its words without the unit.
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
        """As `Tree top` and `Obstacle elevation` do, without saying so."""
        is_a_sum = {"ground"} < self.things and self.quantity == "surface"
        is_a_top = "surface" in self.things or "top" in self.marks
        return is_a_sum or is_a_top or bool(self.measures & {"elevation", "level"})


class ColumnChoice(NamedTuple):
    """The user's own word on a column: the field as written, and the header or the column's number."""

    field: str
    wanted: str


@lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading:
    # A comment's mark may stand before the first name.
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
    """`Distance from Mount Hope (km)` without the place's name, which may be any."""
    start = next((at for at, word in enumerate(words) if word.text.startswith(("from", "along"))), 0)
    if not any(Meaning("measure", "distance") in word.meanings for word in words[:start]):
        return words

    def tells_something(word: Word) -> bool:
        kinds = {each.kind for each in word.meanings}
        is_a_step = word.text in ("previous", "prev", "last")
        return word.in_brackets or is_a_step or "end" in kinds or ("unit" in kinds and word is words[-1])

    origin = read_header(" ".join(word.text for word in words[start + 1 :] if not tells_something(word)))
    is_far_end = (
        words[start].text == "from" and not origin.unknown and bool({"rx", "2"} & {origin.side, origin.party})
    )
    return [
        *words[:start],
        *words_of("from rx" if is_far_end else "from", _VOCABULARY),
        *filter(tells_something, words[start + 1 :]),
    ]


def _meaning_of(word: Word, following: list[Word], said: Mapping[str, list[str]]) -> Meaning | None:
    if not word.meanings:
        return None
    kind, value = meaning = word.meanings[0]
    if word.text == "in":
        # With no unit after it, it is inches.
        return meaning if any(each.kind == "unit" for after in following for each in after.meanings) else None
    if kind == "end" and not {"origin", "goal"} & {*said["mark"]}:
        return None
    if kind == "unit" and said[kind]:
        return meaning if LENGTH_UNITS_M.get(value) == LENGTH_UNITS_M.get(said[kind][0]) else None
    if kind == "datum" and said[kind]:
        return meaning if value == said[kind][0] else None
    # A note such as `(with curvature)` does not make the column another one; a unit does.
    is_a_note = word.in_brackets and not word.text.startswith("deg")
    if is_a_note and (value in ("label", "other") or (kind == "measure" and said[kind])):
        return None
    # Nor does `(with trees)` make the elevation that of trees.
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
        # A bare `Land cover` holds the codes of classes.
        return "" if things == {"cover"} and not (measures or heading.unit) else "clutter"
    if heading.datum == "ground":
        return "" if things else "height"
    if "total" in heading.marks or "top" in heading.marks:
        return "height" if measures else ""
    if things or measures & {"elevation", "level"} or heading.datum:
        return "elevation"
    return "height" if measures else ""


def chosen_fields(columns: Mapping[str, str]) -> dict[str, ColumnChoice]:
    """The user's choices by quantity."""
    chosen = {}
    for field, wanted in columns.items():
        said, place = read_heading(field), read_header(field)
        if place.is_understood and place.quantity in PLACES and not place.part:
            chosen[place.quantity] = ColumnChoice(field, str(wanted))
        elif said.is_understood and said.quantity in FIELDS and not said.unknown_notes:
            chosen[said.quantity] = ColumnChoice(field, str(wanted))
        else:
            raise InputError(
                f"`columns`: '{field}' is not a field of a profile: use one like distance_km, elevation_ft, "
                "clutter_m, clutter_amsl_m, lat or lon."
            )
    return chosen


def heading_as_chosen(field: str, name: str) -> Heading:
    """The field's word overrules the header's, but under its usual name a field is named, not described."""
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
