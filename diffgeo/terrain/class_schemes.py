"""The clutter height of each land cover class, and detection of the scheme that a raster uses."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from .frame import Lattice

# The representative clutter heights of ITU-R P.1812. diffgeo assigns them to classes by the class names.
_SUBURBAN_M, _URBAN_OR_FOREST_M, _DENSE_URBAN_M = 10.0, 15.0, 20.0


@dataclass(frozen=True)
class Scheme:
    """Land cover classes with their clutter heights in metres."""

    name: str
    heights_m: tuple[tuple[int, float], ...]
    # The classes of open water. They are unknown for a table that the user supplies.
    water: tuple[int, ...] = ()

    @classmethod
    def of(cls, name: str, heights_m: Mapping[int, float], water: Collection[int] = ()) -> "Scheme":
        return cls(name, tuple(sorted(heights_m.items())), tuple(water))

    def of_water(self) -> "Scheme":
        """Return a scheme with the same classes, whose value is 1 for water and 0 for land."""
        return self.of(self.name, {code: float(code in self.water) for code in self.classes})

    @property
    def classes(self) -> set[int]:
        return {code for code, _ in self.heights_m}


def _heights_m(classes: Collection[int], tall: Mapping[float, Collection[int]]) -> dict[int, float]:
    return dict.fromkeys(classes, 0.0) | {
        code: height_m for height_m, codes in tall.items() for code in codes
    }


_WORLDCOVER = _heights_m((*range(10, 101, 10), 95), {_URBAN_OR_FOREST_M: (10, 50, 95)})
_NLCD = _heights_m(
    (11, 12, 21, 22, 23, 24, 31, 41, 42, 43, 51, 52, 71, 72, 73, 74, 81, 82, 90, 95),
    {_SUBURBAN_M: (22,), _URBAN_OR_FOREST_M: (23, 41, 42, 43, 90), _DENSE_URBAN_M: (24,)},
)
_CORINE = _heights_m(
    (
        *(111, 112, 121, 122, 123, 124, 131, 132, 133, 141, 142),
        *(211, 212, 213, 221, 222, 223, 231, 241, 242, 243, 244),
        *(311, 312, 313, 321, 322, 323, 324, 331, 332, 333, 334, 335),
        *(411, 412, 421, 422, 423, 511, 512, 521, 522, 523),
    ),
    {_SUBURBAN_M: (112,), _URBAN_OR_FOREST_M: (121, 311, 312, 313), _DENSE_URBAN_M: (111,)},
)
# The official CORINE rasters number the classes from 1 to 44, in the order of their codes.
_CORINE_BY_NUMBER = dict(enumerate(_CORINE.values(), start=1))

SCHEMES = {
    name: Scheme.of(name, heights_m, water)
    for name, heights_m, water in (
        ("worldcover", _WORLDCOVER, (80,)),
        ("nlcd", _NLCD, (11,)),
        ("corine", _CORINE | _CORINE_BY_NUMBER, (511, 512, 521, 522, 523, *range(40, 45))),
    )
}
# The values that these products use for cells with no class, even if the file does not declare them.
NO_CLASS = {0, 48, 127, 128, -128, 250, 255, 999}
_NAMED = {
    "worldcover": r"world.?cover",
    "nlcd": "nlcd",
    # CLC+ Backbone and China's CLCD are other products. Older CORINE files have names like g100_06.tif.
    "corine": r"^(?!.*(?:plus|\+|backbone|(?<![a-z])bb(?![a-z])))"
    r"(?:.*(?:corine|(?<![a-z])clc(?![a-z]))|g(?:100|250)_\d\d(?!\d))",
}
# Other products also number their classes from 1, and have up to 17 classes. CORINE has 44.
_MOST_OTHER_CLASSES = 17
# CORINE is published in this CRS, with these cell sizes. Much finer cells indicate another product.
_CORINE_EPSG, _CORINE_CELLS_M, _FINEST_CORINE_CELL_M = 3035, (100, 250), 26.0
# National maps, such as the UK's LCM, have up to this many classes, numbered from 1.
_MOST_NATIONAL_CLASSES = 25


def named_in(file_name: str) -> list[str]:
    """Return the schemes that a file name mentions."""
    return [name for name, words in _NAMED.items() if re.search(words, file_name, re.IGNORECASE)]


def schemes_with(classes: set[float], file_name: str, lon: float, lat: float) -> list[str]:
    """Return the schemes that fit a raster's classes, file name and location."""
    fitting = [name for name, scheme in SCHEMES.items() if classes <= scheme.classes]
    if named := [name for name in fitting if name in named_in(file_name)]:
        return named
    is_in_europe = -32 <= lon <= 45 and 27 <= lat <= 72
    is_numbered = is_in_europe and 0 < max(classes, default=0) <= len(_CORINE)
    is_corine = (is_numbered and max(classes) > _MOST_OTHER_CLASSES) or classes <= _CORINE.keys()
    ruled_out = {"corine": not is_corine, "nlcd": is_numbered}
    return [name for name in fitting if not ruled_out.get(name)]


def is_certain(scheme: str, classes: set[float], file_name: str, lattice: Lattice) -> bool:
    """Return whether a scheme that fits the classes can be used without asking the user.

    Many products number their classes from 1. Such numbers are therefore accepted as CORINE only if the file
    has a CORINE name or uses the CORINE grid.
    """
    if scheme != "corine" or classes <= _CORINE.keys():
        return True
    if not classes <= _CORINE_BY_NUMBER.keys():
        return False
    if scheme in named_in(file_name):
        return bool(lattice.cell_sides_m(0, 0).max() >= _FINEST_CORINE_CELL_M)
    is_own_grid = lattice.transform.a in _CORINE_CELLS_M and lattice.frame.crs.to_epsg() == _CORINE_EPSG
    return is_own_grid and max(classes) > _MOST_NATIONAL_CLASSES
