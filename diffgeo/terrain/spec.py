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
    """One of several sources, with a CRS that overrides the file's CRS or with extra no-data ranges."""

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
    """Everything that is needed to open a DEM again in another process or on another machine."""

    sources: tuple[str, ...]
    reading: Reading
    clutter: float | tuple[str, ...] | None
    max_void_m: float
    backend: str
    copernicus: Copernicus | None
    # The options of the sources that do not use `reading`.
    own_readings: tuple[tuple[str, Reading], ...] = ()
    land_cover: tuple[str, ...] = ()
    # None if the scheme is to be detected from the classes.
    scheme: Scheme | None = None
    # Like `reading` and `own_readings`, for the rasters of clutter or land cover.
    clutter_reading: Reading = CLUTTER_READING
    own_clutter_readings: tuple[tuple[str, Reading], ...] = ()
    # Each opening gets its own id, because the files may have changed since the previous one.
    opening: str = field(default_factory=lambda: uuid.uuid4().hex)
