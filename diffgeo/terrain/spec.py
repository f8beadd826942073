"""A DEM as the user described it."""

import uuid
from dataclasses import dataclass, field, replace

from .class_schemes import Scheme
from .copernicus import Copernicus
from .frame import crs_text
from .source import Reading

CLUTTER_READING = Reading(sea_level=True, is_ground=False)


@dataclass(frozen=True)
class DemPart:
    """One source of several, with a CRS that replaces its own, or with ranges of values that are voids."""

    name: str
    crs: str | None = None
    no_data: tuple[tuple[float, float], ...] = ()

    def __fspath__(self) -> str:
        return self.name

    def reading(self, shared: Reading) -> Reading:
        own = replace(shared, no_data=shared.no_data + self.no_data)
        return replace(own, crs=crs_text(self.crs), crs_overrides=True) if self.crs else own


@dataclass(frozen=True)
class DemSpec:
    """All that it takes to open a DEM again, in another process or on another machine."""

    sources: tuple[str, ...]
    reading: Reading
    clutter: float | tuple[str, ...] | None
    max_void_m: float
    backend: str
    copernicus: Copernicus | None
    # For the sources that are not read as `reading` says.
    own_readings: tuple[tuple[str, Reading], ...] = ()
    land_cover: tuple[str, ...] = ()
    # None where the classes are to tell.
    scheme: Scheme | None = None
    # As `reading` and `own_readings`, for the rasters of clutter or land cover.
    clutter_reading: Reading = CLUTTER_READING
    own_clutter_readings: tuple[tuple[str, Reading], ...] = ()
    # Two openings of the same files are not the same DEM: the files may have changed in between.
    opening: str = field(default_factory=lambda: uuid.uuid4().hex)
