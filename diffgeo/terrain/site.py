"""A place on the earth."""

import math
from dataclasses import dataclass

from ..errors import InputError


@dataclass(frozen=True, kw_only=True)
class Site:
    """WGS 84 latitude and longitude in degrees. Keywords only, so that the order can't be mistaken."""

    lat: float
    lon: float
    name: str = ""

    def __post_init__(self) -> None:
        if not -90 <= self.lat <= 90:
            raise InputError(
                f"Latitude {self.lat:g} is outside -90 to 90: give the latitude first, in degrees."
            )
        if not -360 <= self.lon <= 360:
            raise InputError(f"Longitude {self.lon:g} is outside -180 to 360: give it in degrees.")

    @classmethod
    def parse(cls, text: str) -> "Site":
        """`36.31,-84.30`, `36,31; -84,30` or `36°18'36"N 84°18'W`."""
        from ..inputs import parse_site

        return parse_site(text)

    def __str__(self) -> str:
        lon = wrap_lon(self.lon)
        return f"{abs(self.lat):.4f} {'S' if self.lat < 0 else 'N'} {abs(lon):.4f} {'W' if lon < 0 else 'E'}"

    @property
    def tile_name(self) -> str:
        """The one-degree tile that holds it, named as SRTM does."""
        south, west = math.floor(self.lat), math.floor(wrap_lon(self.lon))
        return f"{'S' if south < 0 else 'N'}{abs(south):02d}{'W' if west < 0 else 'E'}{abs(west):03d}"


def wrap_lon(lon: float) -> float:
    """The same longitude, from -180 up to 180."""
    return lon if -180 <= lon < 180 else (lon + 180) % 360 - 180
