"""A position on the earth."""

import math
from dataclasses import dataclass

from ..argument_types import explains_wrong_types, explains_wrong_types_in_init
from ..errors import InputError


@explains_wrong_types_in_init
@dataclass(frozen=True, kw_only=True)
class Site:
    """A position on the earth, in WGS 84 latitude and longitude.

    All arguments are keyword-only, so that latitude and longitude cannot be swapped by mistake.

    Parameters
    ----------
    lat : float
        Latitude in degrees, from -90 to 90. North is positive.
    lon : float
        Longitude in degrees, from -360 to 360. East is positive.
    name : str, default ""
        Name of the site, for messages and outputs.

    Raises
    ------
    InputError
        If the latitude or the longitude is out of range.
    """

    lat: float
    lon: float
    name: str = ""

    def __post_init__(self) -> None:
        if not -90 <= self.lat <= 90:
            raise InputError(
                f"Latitude {self.lat:g} is outside -90 to 90. Give the latitude first, in degrees."
            )
        if not -360 <= self.lon <= 360:
            raise InputError(f"Longitude {self.lon:g} is outside -360 to 360. Give it in degrees.")

    @classmethod
    @explains_wrong_types
    def parse(cls, text: str) -> "Site":
        """Create a site from a text with a latitude and a longitude.

        Parameters
        ----------
        text : str
            The latitude followed by the longitude, such as `36.31,-84.30`, `36,31; -84,30` or `36°18'36"N
            84°18'W`.

        Returns
        -------
        Site
            The position, with no name.

        Raises
        ------
        InputError
            If the text is not a valid pair of coordinates.
        """
        from ..inputs import parse_site

        return parse_site(text)

    def __str__(self) -> str:
        lon = wrap_lon(self.lon)
        return f"{abs(self.lat):.4f} {'S' if self.lat < 0 else 'N'} {abs(lon):.4f} {'W' if lon < 0 else 'E'}"

    @property
    def tile_name(self) -> str:
        """The SRTM name of the one-degree tile that contains the site, such as `N36W085`."""
        south, west = math.floor(self.lat), math.floor(wrap_lon(self.lon))
        return f"{'S' if south < 0 else 'N'}{abs(south):02d}{'W' if west < 0 else 'E'}{abs(west):03d}"


def wrap_lon(lon: float) -> float:
    """Return the equivalent longitude from -180 to below 180."""
    return lon if -180 <= lon < 180 else (lon + 180) % 360 - 180
