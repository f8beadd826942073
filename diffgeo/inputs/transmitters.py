"""What a map is made for."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any

from ..errors import InputError, LimitError
from ..limits import MAX_PATH_M
from ..propagation.methods import METHODS
from ..terrain.site import Site
from ..units import format_length
from .antennas.antenna import Antenna, Pattern, Sector, other_band, other_tilt, unused_gain
from .parameters.arrays import radio_of, sector_in
from .parameters.end_inputs import TX
from .parameters.link_parameters import ANTENNA_GROUPS, INPUTS, LinkParameters, inputs_in
from .resolve.provenance import given_inputs

# A map from no table need not load the reader of tables.
if TYPE_CHECKING:
    from .tables.receiver_columns import ReceiverColumn

NO_ANTENNA = (
    "An azimuth, a tilt or a vertical beamwidth does nothing by itself: give the sector's width with "
    "`beamwidth_deg`, or a file with `pattern`."
)
_MOST_EXPLAINED = 10


@dataclass(frozen=True)
class Transmitter:
    """A site with its own parameters. Where `tx_gain_dbi` is not given, the pattern's own gain counts.

    Without an `antenna`, it has that of its parameters, if they have one.
    `number` is what `best_server` calls it; by default, its place in the list, from 1.
    """

    site: Site
    params: LinkParameters
    radius_m: float
    antenna: Antenna | None = None
    number: int | None = None
    # What counts if a table's height above sea level is under the ground.
    spare_height_m: float = field(default=math.nan, kw_only=True, repr=False, compare=False)

    def __post_init__(self) -> None:
        self.params.check_complete()
        if not self.radius_m > 0:
            raise InputError(f"A radius of {self.radius_m:g} m holds no map: give one like 30km.")
        if self.radius_m > MAX_PATH_M:
            raise LimitError(f"The radius is past the limit of {format_length(MAX_PATH_M)}: check its unit.")
        if self.antenna is None or (self.antenna.is_derived and self.params.has_antenna):
            object.__setattr__(self, "antenna", _antenna_of(self.params))
        pattern = self.antenna.pattern if self.antenna else None
        if isinstance(pattern, Pattern) and self.params.tx_power_dbm is None:
            raise InputError(
                "A pattern shapes only the received level, which needs a power: set `tx_power_dbm`."
            )
        if self.params.rx_height_amsl_m is not None:
            raise InputError("A map has its receivers on masts: give `rx_height_m` above the ground.")
        has_gain = "tx_gain_dbi" in (*self.params.given, *self.params.from_radios)
        is_foreign = isinstance(pattern, Pattern) and pattern != self.params.pattern
        if is_foreign and (gain_dbi := pattern.gain_dbi) and not has_gain:  # type: ignore[union-attr]
            object.__setattr__(self, "params", replace(self.params, tx_gain_dbi=gain_dbi))

    @property
    def path_key(self) -> Hashable:
        """Equal for those with the same losses and lines of sight, as the sectors of one mast have."""
        of_paths = (
            name for name, row in INPUTS.items() if row.group not in ("budget", "radios", *ANTENNA_GROUPS)
        )
        return self.site.lat, self.site.lon, self.radius_m, *(getattr(self.params, name) for name in of_paths)

    @property
    def terrain_key(self) -> Hashable:
        """Equal for those that sweep the same ground from the same height, whatever their frequencies."""
        params = self.params
        return self.site.lat, self.site.lon, self.radius_m, params.tx_height_m, params.k_factor, params.method

    def described(self) -> dict[str, Any]:
        """Everything that is set, by name."""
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
    """None for one that sends alike in all directions."""
    if not params.has_antenna:
        if any(getattr(params, name) for name in TX.aim):
            raise InputError(NO_ANTENNA)
        return None
    sector = sector_in(radio_of(params, 1))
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
    """The argument comes before an antenna in the parameters, but is not mixed with a part of one."""
    if antenna is None:
        return params
    if not params.has_antenna and any(getattr(params, name) for name in TX.aim):
        raise InputError(
            "An antenna has its own azimuth and tilt: give them to it, and not to the parameters."
        )
    return params.without(*inputs_in("antenna")).with_values(**_inputs_of(antenna))


def numbered(noun: str, number: int, name: str) -> str:
    """`Site 3 (Hill)`, or without a name, `Site 3`."""
    return f"{noun} {number} ({name})" if name else f"{noun} {number}"


def server_numbers(transmitters: Sequence[Transmitter]) -> list[int]:
    """What `best_server` calls each."""
    return [each.number or place for place, each in enumerate(transmitters, start=1)]


def left_out(failures: Sequence[tuple[str, object]]) -> list[str]:
    """A warning for each site and its reason, and one for all of a long list's rest."""
    rest = [who for who, _ in failures[_MOST_EXPLAINED:]]
    explained = [f"{who} is left out. {reason}" for who, reason in failures[:_MOST_EXPLAINED]]
    return [*explained, f"Also left out: {', '.join(rest)}."] if rest else explained


@dataclass
class Transmitters:
    """Those of a map, with where their inputs came from and what was doubtful or left out."""

    usable: list[Transmitter]
    inputs: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # Columns of bandwidths or noise figures, of which a map takes one for all sites.
    receiver_columns: list["ReceiverColumn"] = field(default_factory=list)


def transmitters_at(
    sites: Sequence[Site | Transmitter],
    params: LinkParameters,
    radius_m: float | None,
    antenna: Antenna | None,
) -> Transmitters:
    """The other arguments hold for each that is only a site."""
    found, params = Transmitters([]), with_antenna(params, antenna)
    for each in sites:
        if not isinstance(each, Site | Transmitter):
            raise InputError(f"{each!r} is not a transmitter: give a Site, like Site(lat=36.31, lon=-84.30).")
        if isinstance(each, Transmitter):
            found.usable.append(each)
        elif radius_m is None:
            raise InputError("No radius was given: set `radius_m`, like 30km.")
        else:
            found.usable.append(Transmitter(each, params, radius_m))
            found.inputs = given_inputs(params) | {"radius_m": f"{format_length(radius_m)} from `radius_m`"}
    found.warnings += antenna_doubts(found.usable)
    return found


def antenna_doubts(transmitters: Sequence[Transmitter]) -> list[str]:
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
                "A beamwidth shapes only the received level, which needs a power: set `tx_power_dbm`."
            )
            continue
        if (
            pattern
            and pattern.needs_azimuth(params.tilt_deg)
            and params.has_antenna
            and params.azimuth_deg is None
        ):
            texts.append("A sector with no azimuth faces north: set `azimuth_deg`, or fill in its column.")
    return list(dict.fromkeys(texts))
