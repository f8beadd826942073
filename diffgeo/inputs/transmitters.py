"""Transmitters of a coverage map."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any

from ..argument_types import explains_wrong_types_in_init
from ..errors import InputError, LimitError
from ..limits import MAX_PATH_M
from ..propagation.methods import METHODS
from ..terrain.site import Site
from ..units import format_length
from .antennas.antenna import Antenna, Pattern, Sector, other_band, other_tilt, unused_gain
from .parameters.arrays import parameter_arrays, sector_in
from .parameters.end_inputs import TX
from .parameters.link_parameters import ANTENNA_GROUPS, INPUTS, LinkParameters, inputs_in
from .resolve.provenance import given_inputs

# A map without a table does not need to load the table reader.
if TYPE_CHECKING:
    from .tables.receiver_columns import ReceiverColumn

NO_ANTENNA = (
    "An azimuth, a tilt or a vertical beamwidth does nothing by itself. Give the sector's beamwidth with "
    "`beamwidth_deg`, or a pattern file with `pattern`."
)
_MAX_EXPLAINED = 10


@explains_wrong_types_in_init
@dataclass(frozen=True)
class Transmitter:
    """One transmitter of a coverage map: a site with its parameters, radius and antenna.

    Parameters
    ----------
    site : Site
        The position and the name of the transmitter.
    params : LinkParameters
        The frequency, the antenna heights and the other inputs for this transmitter. If neither `tx_gain_dbi`
        nor a radio gives a gain, the gain stated by the antenna's pattern is used.
    radius_m : float
        The distance from the site up to which the map is computed, in metres.
    antenna : Antenna, optional
        The antenna's pattern and aim. By default, it is made from the beamwidth or the pattern in `params`.
        If `params` has neither, the transmitter radiates equally in all directions.
    number : int, optional
        The value that identifies this transmitter in the band `best_server`. By default, it is the
        transmitter's position in the list, starting from 1.
    spare_height_m : float, default NaN
        The antenna height above the ground, in metres, that is used if `params.tx_height_amsl_m` turns out to
        be below the ground. It is set when transmitters are read from a table. Keyword only.

    Raises
    ------
    InputError
        If there is no frequency, the radius is not positive, a pattern has no transmit power, an azimuth or a
        tilt has no beamwidth or pattern, or the receiver's height is given above sea level.
    LimitError
        If the radius is more than the longest supported path.
    """

    site: Site
    params: LinkParameters
    radius_m: float
    antenna: Antenna | None = None
    number: int | None = None
    spare_height_m: float = field(default=math.nan, kw_only=True, repr=False, compare=False)

    def __post_init__(self) -> None:
        self.params.check_complete()
        if not self.radius_m > 0:
            raise InputError(f"A radius of {self.radius_m:g} m is too small for a map. Give one like 30km.")
        if self.radius_m > MAX_PATH_M:
            raise LimitError(
                f"The radius is more than the limit of {format_length(MAX_PATH_M)}. Check its unit."
            )
        if self.antenna is None or (self.antenna.is_derived and self.params.has_antenna):
            object.__setattr__(self, "antenna", _antenna_of(self.params))
        pattern = self.antenna.pattern if self.antenna else None
        if isinstance(pattern, Pattern) and self.params.tx_power_dbm is None:
            raise InputError(
                "A pattern affects only the received signal level, which needs a power. Set `tx_power_dbm`."
            )
        if self.params.rx_height_amsl_m is not None:
            raise InputError(
                "A map cannot use a receiver height above sea level. Give `rx_height_m`, the height above "
                "the ground."
            )
        has_gain = "tx_gain_dbi" in (*self.params.given, *self.params.from_radios)
        is_other_pattern = isinstance(pattern, Pattern) and pattern != self.params.pattern
        if is_other_pattern and (gain_dbi := pattern.gain_dbi) and not has_gain:  # type: ignore[union-attr]
            object.__setattr__(self, "params", replace(self.params, tx_gain_dbi=gain_dbi))

    @property
    def path_key(self) -> Hashable:
        """A key that is equal for transmitters with the same path losses, such as one tower's sectors."""
        of_paths = (
            name for name, row in INPUTS.items() if row.group not in ("budget", "radios", *ANTENNA_GROUPS)
        )
        return self.site.lat, self.site.lon, self.radius_m, *(getattr(self.params, name) for name in of_paths)

    @property
    def terrain_key(self) -> Hashable:
        """A key that is equal for transmitters with the same terrain geometry, at any frequency."""
        params = self.params
        return self.site.lat, self.site.lon, self.radius_m, params.tx_height_m, params.k_factor, params.method

    def described(self) -> dict[str, Any]:
        """Return the transmitter's site and inputs by name.

        Returns
        -------
        dict
            The fields of the site, `radius_m`, and each input that is set and applies to this map. A pattern
            and a catalogue are given by their names, and an infinite value as `"inf"`.
        """
        values = asdict(self.site) | {"radius_m": self.radius_m}
        values |= {
            name: getattr(self.params, name)
            for name, row in INPUTS.items()
            if row.group not in ANTENNA_GROUPS
        }
        values["radios"] = self.params.radios and self.params.radios.name
        if self.number:
            values["number"] = self.number
        if self.antenna:
            pattern = self.antenna.pattern
            values |= _inputs_of(self.antenna) | {
                "pattern": pattern.name if isinstance(pattern, Pattern) else ""
            }
        of_models = inputs_in("model").keys() - METHODS[self.params.method].inputs
        unused = of_models | inputs_in("ranges", "profile").keys()
        if not self.params.surroundings.are_given:
            unused |= inputs_in("surroundings").keys()
        if not self.params.has_weather:
            unused |= inputs_in("weather").keys()
        return {
            name: "inf" if value == math.inf else value
            for name, value in values.items()
            if value not in (None, "") and name not in unused
        }


def _antenna_of(params: LinkParameters) -> Antenna | None:
    """Return the antenna that the parameters describe, or None if it radiates equally in all directions."""
    if not params.has_antenna:
        if any(getattr(params, name) for name in TX.aim):
            raise InputError(NO_ANTENNA)
        return None
    sector = sector_in(parameter_arrays(params, 1))
    pattern = params.pattern or Sector(*(float(each[0]) for each in asdict(sector).values()))
    turned = {} if params.azimuth_deg is None else {"azimuth_deg": params.azimuth_deg}
    return Antenna(
        pattern,
        **turned,
        tilt_deg=params.tilt_deg,
        electrical_tilt_deg=params.electrical_tilt_deg,
        is_derived=True,
    )


def _inputs_of(antenna: Antenna) -> dict[str, Any]:
    pattern = antenna.pattern
    shape: dict[str, Any] = asdict(pattern) if isinstance(pattern, Sector) else {"pattern": pattern}
    if antenna.electrical_tilt_deg is not None:
        shape["electrical_tilt_deg"] = antenna.electrical_tilt_deg
    return {"azimuth_deg": antenna.azimuth_deg, "tilt_deg": antenna.tilt_deg, **shape}


def with_antenna(params: LinkParameters, antenna: Antenna | None) -> LinkParameters:
    """Return the parameters with their antenna replaced by `antenna`.

    An azimuth or a tilt in parameters that have no antenna is an error.
    """
    if antenna is None:
        return params
    if not params.has_antenna and any(getattr(params, name) for name in TX.aim):
        raise InputError(
            "An antenna has its own azimuth and tilt. Set them on the antenna, and not in the parameters."
        )
    return params.without(*inputs_in("antenna")).with_values(**_inputs_of(antenna))


def numbered(noun: str, number: int, name: str) -> str:
    """Return `Site 3 (Hill)` or, without a name, `Site 3`."""
    return f"{noun} {number} ({name})" if name else f"{noun} {number}"


def server_numbers(transmitters: Sequence[Transmitter]) -> list[int]:
    """Return the number that identifies each transmitter in `best_server`."""
    return [each.number or index for index, each in enumerate(transmitters, start=1)]


def left_out(failures: Sequence[tuple[str, object]]) -> list[str]:
    """Return a warning with the reason for each site that is left out. A long list ends with a summary."""
    rest = [who for who, _ in failures[_MAX_EXPLAINED:]]
    explained = [f"{who} is left out. {reason}" for who, reason in failures[:_MAX_EXPLAINED]]
    return [*explained, f"Also left out: {', '.join(rest)}."] if rest else explained


@dataclass
class Transmitters:
    """The usable transmitters of a map, the sources of their inputs, and the warnings about them."""

    usable: list[Transmitter]
    inputs: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # Columns of bandwidths or noise figures. A map uses one value of each for all sites.
    receiver_columns: list["ReceiverColumn"] = field(default_factory=list)


def transmitters_at(
    sites: Sequence[Site | Transmitter],
    params: LinkParameters,
    radius_m: float | None,
    antenna: Antenna | None,
) -> Transmitters:
    """Return a map's transmitters. The other arguments apply to each item that is a plain `Site`."""
    found, params = Transmitters([]), with_antenna(params, antenna)
    for each in sites:
        if not isinstance(each, Site | Transmitter):
            raise InputError(f"{each!r} is not a transmitter. Give a Site, like Site(lat=36.31, lon=-84.30).")
        if isinstance(each, Transmitter):
            found.usable.append(each)
        elif radius_m is None:
            raise InputError("No radius was given. Set `radius_m`, like 30km.")
        else:
            found.usable.append(Transmitter(each, params, radius_m))
            found.inputs = given_inputs(params) | {"radius_m": f"{format_length(radius_m)} from `radius_m`"}
    found.warnings += antenna_warnings(found.usable)
    return found


def antenna_warnings(transmitters: Sequence[Transmitter]) -> list[str]:
    texts: list[str] = []
    for each in transmitters:
        pattern, params = each.antenna.pattern if each.antenna else None, each.params
        if isinstance(pattern, Pattern):
            texts += pattern.doubts
            if pattern.is_for_another_band(params.required_frequency_hz()):
                texts.append(other_band(pattern))
            if each.antenna and each.antenna.has_other_tilt:
                texts.append(other_tilt(pattern))
            if pattern.gain_dbi and params.tx_gain_dbi == 0 and params.eirp_dbm is None:
                texts.append(unused_gain(pattern.gain_dbi))
        elif pattern and params.tx_power_dbm is None:
            texts.append(
                "A beamwidth affects only the received signal level, which needs a power. Set `tx_power_dbm`."
            )
            continue
        if (
            pattern
            and pattern.needs_azimuth(params.tilt_deg)
            and params.has_antenna
            and params.azimuth_deg is None
        ):
            texts.append("A sector with no azimuth faces north. Set `azimuth_deg`, or fill in its column.")
    return list(dict.fromkeys(texts))
