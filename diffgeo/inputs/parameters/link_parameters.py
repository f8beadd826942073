"""The one table of inputs. The options, the columns, Processing and the dock's form all come from it."""

import math
from collections.abc import Mapping
from dataclasses import MISSING, InitVar, dataclass, field, fields, replace
from functools import cache
from itertools import permutations
from typing import Any

from ...arrays import Floats
from ...errors import InputError
from ...limits import MAX_FREQUENCY_HZ, MAX_MAST_M, MIN_FREQUENCY_HZ
from ...propagation.conditions import Conditions
from ...propagation.diffraction.spherical import Wave
from ...propagation.itm.variability import CLIMATES, MODES
from ...propagation.methods import DEFAULT_METHOD, METHODS, SLOW_METHODS
from ...propagation.surroundings import HEIGHTS_M, NO_SURROUNDINGS, Surroundings
from ...propagation.weather.gases import Air
from ...propagation.zones import Zones
from ...units import format_frequency, format_k_factor
from ..antennas.antenna import Pattern
from ..radios.catalogue import Catalogue
from . import quantities
from .end_inputs import END_INPUTS, EndInputs
from .given import tracking_given
from .specs import CatalogueFile, Choice, Input, Name, PatternFile, Quantity, Raster

NO_CATALOGUE = "`{}` names a radio, but there is no catalogue: set `radios` to its file."
# The inputs of the models that are percentages, by what each is a percentage of.
PERCENTS = {"the time": "time_percent", "places": "location_percent", "situations": "situation_percent"}


def _row(default: Any, row: Input) -> Any:
    return field(default=default, metadata={"row": row})


_MAST: dict[str, Any] = {
    "unit": "m above ground",
    "low": 0,
    "high": MAX_MAST_M,
    "parse": quantities.parse_length_m,
    "words": "heights h ht hgt hght",
}
_ALTITUDE: dict[str, Any] = _MAST | {"unit": "m above sea level", "low": -500}
_GAIN: dict[str, Any] = {"unit": "dBi", "low": -50, "high": 90, "parse": quantities.parse_decibels}
_LOSS: dict[str, Any] = {
    "unit": "dB",
    "low": 0,
    "high": 100,
    "parse": quantities.parse_decibels,
    "words": "feeder feederlosses feedloss feedlineloss cableloss cablelosses coaxloss lineloss",
}
_OF_MODELS: dict[str, Any] = {"group": "model", "per_batch": True}
_PERCENT: dict[str, Any] = _OF_MODELS | {
    "unit": "%",
    "low": 0.001,
    "high": 99.999,
    "parse": quantities.parse_in("%"),
}
_OF_ANTENNA: dict[str, Any] = {"group": "antenna", "belongs_to": "tx"}
_ANGLE: dict[str, Any] = _OF_ANTENNA | {"unit": "°", "parse": quantities.parse_degrees}
_RX_ANGLE: dict[str, Any] = _ANGLE | {"group": "rx_antenna", "belongs_to": "rx"}
_POWER: dict[str, Any] = {"group": "budget", "unit": "dBm", "parse": quantities.parse_power_dbm}
_SURROUNDINGS: dict[str, Any] = {
    "group": "surroundings",
    "options": tuple(HEIGHTS_M),
    "abbreviations": {"sea": "water", "open": "rural", "trees": "forest", "denseurban": "dense-urban"}
    | {"unknown": NO_SURROUNDINGS},
    "words": "surr surrounding",
    "per_batch": True,
    "noun": "kind of surroundings",
    "can_be_ignored": False,
}


# fmt: off
@tracking_given
@dataclass(frozen=True)
class LinkParameters:
    """The radio side of a link. Masts are metres above ground; `k_factor=math.inf` is a flat earth.

    `frequency_hz` may be None for a layer in which every link has its own. With `tx_power_dbm` the result
    has a received level, and with `sensitivity_dbm` too, a margin. With `dem_error_m`, the standard deviation
    of the heights, each radius and loss gets a range from that many `trials`; errors `dem_error_length_m`
    apart have a correlation of 1/e.

    `tx_height_amsl_m` and `rx_height_amsl_m` place an antenna above sea level, instead of on a mast.
    `eirp_dbm` stands instead of the power: the transmitter's gain and feeder loss are already in it.
    `extra_loss_db` counts in the total loss, the level and the margin, and not in the diffraction loss.

    Those from `time_percent` to `latitude_deg` are for the methods `itm` and `p1812`, and the next for the
    weather, which a rain rate or a target availability switches on.

    The transmitter's antenna has a `pattern`, which may be given as a file's path, or else a `beamwidth_deg`.
    Its loss toward the receiver counts in the level and the margin. A file's gain counts unless one is given.
    Those from `rx_azimuth_deg` to `rx_pattern` do the same for the receiver's antenna.

    `return_power_dbm` is the power that the receiving end transmits, and `return_sensitivity_dbm` is the
    sensitivity of the transmitting end. Together they give the margin of the return direction.

    `tx_radio` and `rx_radio` name radios in the catalogue `radios`, which may be given as a file's path. A
    radio gives its end's power, sensitivity, gain and feeder loss, unless those are given too.

    `tx_surroundings` and `rx_surroundings` are `water`, `rural`, `suburban`, `urban`, `forest` or
    `dense-urban`. They add the terminal loss of ITU-R P.2108 for an antenna that is lower than they are.
    """

    # This must come first: see `tracking_given`.
    _given: InitVar[frozenset[str]] = field(default=frozenset(), kw_only=True)
    # Programs give these by place and projects store them by name, so add rows only at the end.
    frequency_hz: float | None = _row(MISSING, Quantity(
        label="frequency", group="link", short="freq", in_dock="Frequency", step=100,
        unit="Hz", low=MIN_FREQUENCY_HZ, high=MAX_FREQUENCY_HZ, column_unit="MHz", per_column_unit=1e6,
        parse=quantities.parse_frequency_hz, format=format_frequency, words="freq frq centerfrequency "
        "centrefrequency centerfreq centrefreq carrierfrequency channelfrequency operatingfrequency",
        help="Like 900MHz or 2.4GHz; a bare number is MHz."))
    tx_height_m: float = _row(10.0, Quantity(
        label="transmitter's mast", group="link", short="tx_h", in_dock="Tx mast", **_MAST,
        processing_name="TX_HEIGHT", help="Transmitter's mast: 30, 100ft; or above sea level, 461masl."))
    rx_height_m: float = _row(10.0, Quantity(
        label="receiver's mast", group="link", short="rx_h", in_dock="Rx mast", **_MAST,
        processing_name="RX_HEIGHT", help="Receiver's mast, in the same way."))
    k_factor: float = _row(4 / 3, Quantity(
        label="k-factor", group="link", short="k_factor", words="k", in_dock="k-factor",
        unit="", low=0.1, high=math.inf, parse=quantities.parse_k_factor, format=format_k_factor,
        help="Effective earth radius factor: 4/3, 1.33, or inf for a flat earth."))
    polarization: str = _row("horizontal", Choice(
        label="polarization", group="link", in_dock="Polarization", tab="More",
        short="pol", words="pol polarisation polarity", per_batch=True, options=("horizontal", "vertical"),
        abbreviations=dict.fromkeys(("h", "hor", "horiz", "hpol", "h-pol"), "horizontal")
        | dict.fromkeys(("v", "ver", "vert", "vpol", "v-pol"), "vertical"),
        help="horizontal or vertical."))
    sea_fraction: float = _row(0.0, Quantity(
        label="share of the path over sea", group="link", in_dock="Path over sea", tab="More", step=10,
        short="sea_frac", words="seafrac", per_batch=True,
        unit="", low=0, high=1, parse=quantities.parse_share, help="Share of the path over sea, 0 to 1."))
    method: str = _row(DEFAULT_METHOD, Choice(
        label="method", group="link", in_dock="Method", options=tuple(METHODS),
        short="own_method", words="ownmethod methodinput methodinp diffractionmethod", per_batch=True,
        help=f"What gives loss_db: {', '.join(METHODS)}."))
    tx_power_dbm: float | None = _row(None, Quantity(
        label="transmitter's power", group="budget", short="tx_pwr", in_dock="Power", usual=20,
        words="pwr outputpower poweroutput conductedpower rfpower",
        unit="dBm", low=-100, high=100, parse=quantities.parse_power_dbm,
        help="Like 27dBm or 5W; adds the received level."))
    tx_gain_dbi: float = _row(0.0, Quantity(
        label="transmitter's gain", group="budget", short="txgain", in_dock="Tx gain", **_GAIN,
        help="Transmitting antenna's gain."))
    rx_gain_dbi: float = _row(0.0, Quantity(
        label="receiver's gain", group="budget", short="rxgain", in_dock="Rx gain", **_GAIN,
        help="Receiving antenna's gain."))
    tx_feeder_loss_db: float = _row(0.0, Quantity(
        label="transmitter's feeder loss", group="budget", short="txfeeder", in_dock="Tx feeder loss",
        **_LOSS, help="Cable and connectors at the transmitter."))
    rx_feeder_loss_db: float = _row(0.0, Quantity(
        label="receiver's feeder loss", group="budget", short="rxfeeder", in_dock="Rx feeder loss",
        **_LOSS, help="Cable and connectors at the receiver."))
    sensitivity_dbm: float | None = _row(None, Quantity(
        label="receiver's sensitivity", group="budget", short="sens", in_dock="Sensitivity", usual=-90,
        belongs_to="rx", words="sens",
        unit="dBm", low=-200, high=0, parse=quantities.parse_power_dbm,
        help="Receiver's sensitivity; adds the margin."))
    dem_error_m: float = _row(0.0, Quantity(
        label="DEM error", group="ranges", in_dock="DEM error", short="dem_err", words="demerr",
        per_batch=True,
        unit="m", low=0, high=500, parse=quantities.parse_length_m,
        help="Standard deviation of the heights, like 4m; adds 5-95 % ranges."))
    dem_error_length_m: float = _row(300.0, Quantity(
        label="DEM error's correlation length", group="ranges", in_dock="Errors alike over", step=100,
        unit="m", low=5, high=1e6, parse=quantities.parse_length_m,
        help="Distance over which the errors are alike."))
    trials: int = _row(500, Quantity(
        label="number of trials", group="ranges", unit="", low=40, high=100_000,
        parse=quantities.parse_number,
        help="Number of trials for the ranges."))
    seed: int = _row(0, Quantity(
        label="seed", group="ranges", unit="", low=0, high=2**32, parse=quantities.parse_number,
        help="Seed of the trials."))
    tx_height_amsl_m: float | None = _row(None, Quantity(
        label="transmitter's height above sea level", group="link", short="tx_h_asl", **_ALTITUDE,
        instead_of="tx_height_m", option_name="--tx-height",
        help="Transmitting antenna above sea level, instead of its mast."))
    rx_height_amsl_m: float | None = _row(None, Quantity(
        label="receiver's height above sea level", group="link", short="rx_h_asl", **_ALTITUDE,
        instead_of="rx_height_m", option_name="--rx-height",
        help="Receiving antenna above sea level, instead of its mast."))
    eirp_dbm: float | None = _row(None, Quantity(
        label="EIRP", group="budget", short="eirp", in_dock="EIRP", usual=36, belongs_to="tx",
        unit="dBm", low=-100, high=130, parse=quantities.parse_power_dbm, instead_of="tx_power_dbm",
        help="Radiated power, instead of the transmitter's: 50dBm, or '100W ERP'."))
    extra_loss_db: float = _row(0.0, Quantity(
        label="extra loss", group="link", short="extra_loss", in_dock="Extra loss", tab="More",
        words="extralosses additionalloss additionallosses",
        unit="dB", low=-100, high=200, parse=quantities.parse_decibels,
        help="Added to the total loss, as for trees or a measured bias; it may be negative."))
    time_percent: float = _row(Conditions.time_percent, Quantity(
        label="share of the time", short="time_pct", words="timepct timepercentage", in_dock="Time",
        **_PERCENT,
        help="The loss is not exceeded for so much of the time: 90 to plan a service, 10 for interference."))
    location_percent: float = _row(Conditions.location_percent, Quantity(
        label="share of places", short="loc_pct", words="locpct locationpct locationpercentage",
        in_dock="Places", **_PERCENT, help="Nor at so many of the places round the receiver."))
    situation_percent: float = _row(Conditions.situation_percent, Quantity(
        label="share of situations", short="sit_pct", words="sitpct situationpct situationpercentage",
        in_dock="Situations", **_PERCENT, help="itm: nor on so many paths like this one; the confidence."))
    location_spread_db: float = _row(Conditions.location_spread_db, Quantity(
        label="spread between places", short="loc_spread", words="locspread", in_dock="Spread of places",
        **_OF_MODELS, unit="dB", low=0, high=30, parse=quantities.parse_decibels,
        help="p1812: the standard deviation of the loss from place to place."))
    climate: str = _row(Conditions.climate, Choice(
        label="radio climate", short="climate", words="radioclimate", in_dock="Climate", **_OF_MODELS,
        options=tuple(CLIMATES), abbreviations={str(code): name for code, name in enumerate(CLIMATES, 1)},
        help=f"itm: {', '.join(CLIMATES)}; or its number, 1 to 7."))
    surface_refractivity: float = _row(Conditions.surface_refractivity, Quantity(
        label="surface refractivity", short="surf_refr", words="surfrefr", in_dock="Refractivity",
        **_OF_MODELS, unit="N", low=250, high=400, parse=quantities.parse_in("N"), help="N0, at sea level."))
    refractivity_gradient: float = _row(Conditions.refractivity_gradient, Quantity(
        label="refractivity gradient", short="refr_grad", words="refrgrad", in_dock="Refractivity gradient",
        **_OF_MODELS, unit="N/km", low=0, high=150, parse=quantities.parse_in("N/km"),
        help="p1812: ΔN, the refractivity's fall over the lowest kilometre, as a positive number."))
    ground_permittivity: float = _row(Conditions.ground_permittivity, Quantity(
        label="ground's permittivity", short="gnd_perm", words="gndperm", in_dock="Permittivity",
        **_OF_MODELS, unit="", low=1, high=100, parse=quantities.parse_number,
        help="itm: 4 for poor ground, 25 for good ground, 80 for water."))
    ground_conductivity: float = _row(Conditions.ground_conductivity, Quantity(
        label="ground's conductivity", short="gnd_cond", words="gndcond", in_dock="Conductivity",
        **_OF_MODELS, unit="S/m", low=1e-4, high=100, step=0.001, parse=quantities.parse_in("S/m"),
        help="itm: 0.001 for poor ground, 0.02 for good ground, 5 for the sea."))
    mdvar: int = _row(Conditions.mdvar, Quantity(
        label="mode of variability", short="mdvar", in_dock="Variability", **_OF_MODELS,
        unit="", low=0, high=max(MODES), codes=MODES, parse=quantities.parse_number,
        help="itm: 0 single message, 1 individual, 2 mobile, 3 broadcast. Add 10 for no spread between "
        "places, and 20 for none between situations."))
    latitude_deg: float = _row(Conditions.latitude_deg, Quantity(
        label="latitude", group="profile", unit="°", low=-90, high=90, parse=quantities.parse_in("°"),
        option_name="--latitude-deg",
        help="For p1812 and multipath: of the path's middle, for a profile with no place."))
    rain_rate_mm_h: float | None = _row(None, Quantity(
        label="rain rate", group="weather", short="rain_rate", words="rainratemmh rainratemmhr r001",
        in_dock="Rain rate", usual=40, step=5, unit="mm/h", low=0, high=300,
        parse=quantities.parse_in("mm/h"),
        help="The rate that is exceeded for 0.01 % of a year, or a raster of it. Switches the weather on."))
    target_availability_percent: float | None = _row(None, Quantity(
        label="target availability", group="weather", short="avail_goal", option_name="--availability",
        words="targetavailability availabilitytarget requiredavailability requiredavailabilitypercent "
        "availabilitytargetpercent availgoal", in_dock="Availability", usual=99.99, step=0.001,
        unit="%", low=90, high=99.9999, parse=quantities.parse_in("%"),
        help="Share of a year that the link is to work, by default 99.99. Switches the weather on."))
    log_geoclimatic_factor: float | None = _row(None, Quantity(
        label="geoclimatic factor", group="weather", short="geoclim", words="geoclim geoclimaticfactor",
        in_dock="Multipath log K", usual=-4, step=0.1, unit="", low=-7, high=-1,
        parse=quantities.parse_logarithm,
        help="For multipath: the logarithm of K in ITU-R P.530-17, or a raster of it."))
    air_pressure_hpa: float = _row(1013.25, Quantity(
        label="air pressure", group="weather", in_dock="Air pressure", step=10,
        short="air_press", words="airpress airpressurehpa", per_batch=True,
        unit="hPa", low=300, high=1100, parse=quantities.parse_in("hPa"),
        help="For the gases: that of the dry air."))
    air_temperature_c: float = _row(15.0, Quantity(
        label="air temperature", group="weather", in_dock="Air temperature",
        short="air_temp", words="airtemp", per_batch=True,
        unit="°C", low=-60, high=60, parse=quantities.parse_in("°C"), help="For the gases."))
    water_vapour_g_m3: float = _row(7.5, Quantity(
        label="water vapour", group="weather", in_dock="Water vapour",
        short="vapour_gm3", words="vapourgm3 watervapourgm3 watervapor", per_batch=True,
        unit="g/m3", low=0, high=60, parse=quantities.parse_in("g/m3"), help="For the gases: its density."))
    rain_rate_raster: str = _row("", Raster(
        label="raster of rain rates", group="weather", of="rain_rate_mm_h", option_name="--rain-rate",
        help="Raster of rain rates (mm/h)."))
    geoclimatic_raster: str = _row("", Raster(
        label="raster of geoclimatic factors", group="weather", of="log_geoclimatic_factor",
        option_name="--log-geoclimatic-factor", help="Raster of log K."))
    azimuth_deg: float | None = _row(None, Quantity(
        label="azimuth", short="azimuth", in_dock="Tx azimuth", step=10, **_ANGLE, low=-360, high=360,
        words="azim az bearing sectorazimuth sectorbearing",
        help="Where the transmitter's antenna faces, clockwise from true north."))
    tilt_deg: float = _row(0.0, Quantity(
        label="tilt", short="tilt", in_dock="Tx tilt", **_ANGLE, low=-90, high=90,
        words="downtilt mechanicaltilt mechanicaldowntilt mechtilt mtilt mdt",
        help="Its mechanical tilt, downward."))
    beamwidth_deg: float | None = _row(None, Quantity(
        label="beamwidth", short="beamwidth", in_dock="Tx beamwidth", usual=90, step=5,
        **_OF_ANTENNA, unit="°", low=0.1, high=360, parse=quantities.parse_beamwidth_deg,
        words="horizontalbeamwidth horizbeamwidth hbeamwidth azimuthbeamwidth azbeamwidth beamwidthh "
        "beamwidthhorizontal hbw hpbw sectorwidth sectorbeamwidth",
        help="Makes it a sector this wide between its 3 dB points; 360 is an omni."))
    vertical_beamwidth_deg: float | None = _row(None, Quantity(
        label="vertical beamwidth", short="v_beamw", in_dock="Vertical beamwidth", usual=10,
        **_ANGLE, low=0.1, high=180, words="vbeamw vbeamwidth vertbeamwidth elevationbeamwidth elbeamwidth "
        "beamwidthv beamwidthvertical vbw",
        help="The sector's height; by default from the gain, or with no gain 10."))
    pattern: Pattern | None = _row(None, PatternFile(
        label="antenna pattern", short="pattern", words="patternfile msi", per_batch=True, **_OF_ANTENNA,
        help="A pattern, in place of a beamwidth: Planet (MSI), NSMA, Radio Mobile or SPLAT!."))
    return_power_dbm: float | None = _row(None, Quantity(
        label="return power", short="ret_pwr", in_dock="Return power", usual=20, **_POWER, low=-100, high=100,
        belongs_to="rx", twin_of="tx_power_dbm",
        help="The power that the receiving end transmits; adds the return direction."))
    return_eirp_dbm: float | None = _row(None, Quantity(
        label="return EIRP", short="ret_eirp", **_POWER, low=-100, high=130, belongs_to="rx",
        twin_of="eirp_dbm", instead_of="return_power_dbm", option_name="--return-power",
        help="The power that the receiving end radiates, instead of the return power."))
    return_sensitivity_dbm: float | None = _row(None, Quantity(
        label="return sensitivity", short="ret_sens", in_dock="Return sensitivity", usual=-90, **_POWER,
        low=-200, high=0, belongs_to="tx", twin_of="sensitivity_dbm",
        help="The sensitivity of the transmitting end; adds the return margin."))
    rx_azimuth_deg: float | None = _row(None, Quantity(
        label="receiver's azimuth", short="rx_azimuth", twin_of="azimuth_deg", **_RX_ANGLE,
        low=-360, high=360, help="Where the receiver's antenna faces, clockwise from true north."))
    rx_tilt_deg: float = _row(0.0, Quantity(
        label="receiver's tilt", short="rx_tilt", twin_of="tilt_deg", **_RX_ANGLE, low=-90, high=90,
        help="The mechanical tilt of the receiver's antenna, downward."))
    rx_beamwidth_deg: float | None = _row(None, Quantity(
        label="receiver's beamwidth", short="rx_hbw", twin_of="beamwidth_deg", group="rx_antenna",
        unit="°", low=0.1, high=360, parse=quantities.parse_beamwidth_deg,
        help="Makes the receiver's antenna a sector of this width."))
    rx_vertical_beamwidth_deg: float | None = _row(None, Quantity(
        label="receiver's vertical beamwidth", short="rx_vbw", twin_of="vertical_beamwidth_deg",
        **_RX_ANGLE, low=0.1, high=180, help="The vertical beamwidth of the receiver's sector."))
    rx_pattern: Pattern | None = _row(None, PatternFile(
        label="receiver's antenna pattern", short="rx_pattern", twin_of="pattern", group="rx_antenna",
        per_batch=True, help="A pattern file for the receiver's antenna."))
    radios: Catalogue | None = _row(None, CatalogueFile(
        label="catalogue of radios", group="radios", in_dock="Radios", per_batch=True,
        help="A CSV file with radio, power_dbm, gain_dbi, sensitivity_dbm and rate_mbps."))
    tx_radio: str | None = _row(None, Name(
        label="transmitter's radio", group="radios", short="tx_radio", in_dock="Tx radio", per_batch=True,
        words="radiomodel radiotype radioname", help="The radio at the transmitter, from the catalogue."))
    rx_radio: str | None = _row(None, Name(
        label="receiver's radio", group="radios", short="rx_radio", in_dock="Rx radio", per_batch=True,
        words="radiomodel radiotype radioname", help="The radio at the receiver; adds the data rate."))
    tx_surroundings: str = _row(NO_SURROUNDINGS, Choice(
        label="transmitter's surroundings", short="tx_surr", in_dock="Tx surroundings", **_SURROUNDINGS,
        help=f"What stands around a low antenna, for ITU-R P.2108: {', '.join(list(HEIGHTS_M)[1:])}."))
    rx_surroundings: str = _row(NO_SURROUNDINGS, Choice(
        label="receiver's surroundings", short="rx_surr", in_dock="Rx surroundings", **_SURROUNDINGS,
        help="The same for the receiver. Set it for a handset, a mesh node or a sensor."))
    electrical_tilt_deg: float | None = _row(None, Quantity(
        label="electrical tilt", short="el_tilt", in_dock="Tx electrical tilt", **_ANGLE, low=-90, high=90,
        words="electricaldowntilt electilt elecdowntilt eltilt etilt edt edowntilt rettilt tiltelectrical "
        "remoteelectricaltilt",
        help="Its electrical tilt, downward in every direction; by default a pattern's own, or 0."))
    rx_electrical_tilt_deg: float | None = _row(None, Quantity(
        label="receiver's electrical tilt", short="rx_el_tilt", twin_of="electrical_tilt_deg", **_RX_ANGLE,
        low=-90, high=90, help="The electrical tilt of the receiver's antenna, downward."))
    # fmt: on

    def __post_init__(self, _: frozenset[str]) -> None:
        values = vars(self)
        given = {name for name in values["_given"] if not INPUTS[name].means_unset(values[name])}
        for name, row in INPUTS.items():
            values[name] = row.check(values[name]) if name in given else row.default
        implied = {base: INPUTS[base].default for name, base in ALTERNATIVES.items() if name in given}
        for end in END_INPUTS.values():
            if end.gain not in given and (pattern := values[end.pattern]) and pattern.gain_dbi:
                values[end.gain] = pattern.gain_dbi
            values |= {name: each for name, each in self._of_radio(end).items() if name not in given}
            if values[end.eirp] is not None:
                implied[end.power] = float(end.power_from_eirp_dbm(values))
        for name, base in ALTERNATIVES.items():
            # Forms and `dataclasses.asdict` send both, and then one holds what it would be anyway.
            if {name, base} <= given and values[base] != implied[base]:
                raise InputError(
                    f"The {INPUTS[base].label} and the {INPUTS[name].label} are both set: give only one."
                )
        values |= implied
        values["_given"] = frozenset(given - implied.keys())

    def _of_radio(self, end: EndInputs) -> dict[str, float]:
        name = getattr(self, end.radio)
        if not name or not self.radios or self.radios.failure:
            return {}
        if not (radio := self.radios.find(name)):
            raise InputError(self.radios.why_not_found(name))
        return radio.inputs_at(end)

    @property
    def radio_values(self) -> dict[str, float]:
        """What the catalogue gives for the two radios, whether or not it counts."""
        return {name: value for end in END_INPUTS.values() for name, value in self._of_radio(end).items()}

    @property
    def from_radios(self) -> set[str]:
        """The inputs whose values come from the catalogue."""
        return self.radio_values.keys() - self.given.keys()

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "LinkParameters":
        """The parameters with these values by name. The frequency may be left out too."""
        values: dict[str, Any] = {"frequency_hz": None, **given}
        return cls(**values)

    def __reduce__(self) -> tuple[Any, ...]:
        """Only what was given, so that the rest is still not given in another process."""
        return self.of, (self.given,)

    @property
    def given(self) -> dict[str, Any]:
        """The values that were set, by name. Defaults, and values that follow from others, are left out."""
        values = vars(self)
        return {name: values[name] for name in INPUTS if name in values["_given"]}

    def is_given(self, name: str) -> bool:
        """Whether a parameter was set, even if to 0 or to its default value."""
        return name in vars(self)["_given"]

    def with_values(self, **values: Any) -> "LinkParameters":
        """A copy with these values, each in place of any other way in which the same thing was given."""
        pairs = (pair for pair in ALTERNATIVES.items() if any(values.get(name) is not None for name in pair))
        kept = self.without(*(name for pair in pairs for name in pair)).given
        if "radios" in values:
            # Another catalogue may lack the radios that were chosen from the last one.
            catalogue = values["radios"] = values["radios"] and INPUTS["radios"].check(values["radios"])
            for end in END_INPUTS.values():
                if not (catalogue and catalogue.find(kept.get(end.radio))):
                    kept.pop(end.radio, None)
        changed = self.of(kept | values)
        # A radio that is newly named takes the place of the numbers that it gives.
        numbers = {
            name
            for end in END_INPUTS.values()
            if values.get(end.radio) not in (None, kept.get(end.radio))
            for name in changed._of_radio(end)
        }
        replaced = [name for name in kept if base_of(name) in numbers and name not in values]
        return changed.without(*replaced) if replaced else changed

    def without(self, *names: str) -> "LinkParameters":
        """A copy in which these inputs are not given."""
        if not names:
            return self
        return self.of({name: value for name, value in self.given.items() if name not in names})

    def reversed(self) -> "LinkParameters":
        """The same link from the other end. Each antenna and radio stays at its own site."""
        return self.of({TWINS.get(name, name): value for name, value in self.given.items()})

    @property
    def is_slow(self) -> bool:
        """Whether a link takes a good part of a second, or more."""
        return self.method in SLOW_METHODS or self.dem_error_m > 0

    @property
    def surroundings(self) -> Surroundings:
        return Surroundings(self.tx_surroundings, self.rx_surroundings)

    @property
    def air(self) -> Air:
        return Air(self.air_pressure_hpa, self.air_temperature_c, self.water_vapour_g_m3)

    @property
    def has_weather(self) -> bool:
        """Whether it is switched on for every link."""
        switches = self.rain_rate_mm_h, self.target_availability_percent, self.rain_rate_raster or None
        return any(each is not None for each in switches)

    @property
    def rasters(self) -> dict[str, str]:
        """The files of the climate, by the input that each gives."""
        return {name: file for raster, name in RASTERS.items() if (file := getattr(self, raster))}

    @property
    def has_margin(self) -> bool:
        """Whether a direction has both a power and a sensitivity."""
        has_forward = None not in (self.tx_power_dbm, self.sensitivity_dbm)
        return has_forward or None not in (self.return_power_dbm, self.return_sensitivity_dbm)

    @property
    def has_antenna(self) -> bool:
        """Whether the transmitter sends more in some directions than in others."""
        return self.pattern is not None or self.beamwidth_deg is not None

    def without_antenna(self) -> "LinkParameters":
        """With the full gains in every direction, even those that a pattern gave."""
        gains = {end.gain: gain_dbi for end in END_INPUTS.values() if (gain_dbi := getattr(self, end.gain))}
        return self.without(*inputs_in(*ANTENNA_GROUPS)).with_values(**gains)

    def wave(self, frequency_hz: Floats, latitude_deg: Floats | None, zones: Zones | None = None) -> Wave:
        """The signal and its conditions, for paths with these frequencies, and a place if they have one."""
        shared = {name: getattr(self, name) for name in inputs_in("model")}
        latitude_deg = self.latitude_deg if latitude_deg is None else latitude_deg
        conditions = Conditions(**shared, latitude_deg=latitude_deg, zones=zones)
        return Wave(frequency_hz, self.polarization == "vertical", self.sea_fraction, conditions)

    def required_frequency_hz(self) -> float:
        """The frequency, for a job that has no other source of one."""
        if self.frequency_hz is None:
            raise InputError("No frequency was given: set one, like 900MHz or 2.4GHz.")
        return self.frequency_hz

    def check_complete(self) -> None:
        """Refuse parameters that lack a frequency or a catalogue, for a job with no other source of those."""
        self.required_frequency_hz()
        for end in (each for each in END_INPUTS.values() if getattr(self, each.radio) and not self.radios):
            raise InputError(NO_CATALOGUE.format(end.radio))

    def summary(self, with_frequency: bool = True) -> str:
        """Frequency, masts and k-factor in a line."""
        at = f"{format_frequency(self.required_frequency_hz())}, " if with_frequency else ""
        ends = (self.tx_height_m, self.tx_height_amsl_m), (self.rx_height_m, self.rx_height_amsl_m)
        heights = (f"{mast_m:g} m" if amsl_m is None else f"{amsl_m:g} masl" for mast_m, amsl_m in ends)
        tx, rx = (each + suffix for each, suffix in zip(heights, self.surroundings.suffixes, strict=True))
        extra = f", extra loss {self.extra_loss_db:g} dB" if self.extra_loss_db else ""
        extra += "".join(f", {percent:g} % of {of}" for of, percent in self.percents.items() if percent != 50)
        return f"{at}masts {tx} and {rx}, k = {format_k_factor(self.k_factor)}{extra}"

    @property
    def percents(self) -> dict[str, float]:
        """For a model, the shares for which its loss is not exceeded, by what they are of."""
        used = METHODS[self.method].inputs
        return {of: getattr(self, name) for of, name in PERCENTS.items() if name in used}


INPUTS: dict[str, Input] = {
    each.name: replace(
        each.metadata["row"], name=each.name, default=None if each.default is MISSING else each.default
    )
    for each in fields(LinkParameters)
}
# What may differ from link to link, and so can be a column.
PER_LINK = {name: row for name, row in INPUTS.items() if row.short}
# Those of them that are held as an array of numbers.
QUANTITIES = {name: row for name, row in PER_LINK.items() if isinstance(row, Quantity) and not row.per_batch}
ALTERNATIVES = {name: row.instead_of for name, row in INPUTS.items() if row.instead_of}
# For each input that belongs to one end, the same input at the other end.
TWINS = {
    name: twin
    for each in END_INPUTS["tx"]._fields
    for name, twin in permutations(getattr(end, each) for end in END_INPUTS.values())
}
ANTENNA_GROUPS = ("antenna", "rx_antenna")
# The groups of inputs that every job takes.
LINK_GROUPS = ("link", "surroundings", "budget", "radios", "model", "weather", *ANTENNA_GROUPS)
# What says nothing without a beamwidth or a pattern.
AIM = (*END_INPUTS["tx"].aim, *END_INPUTS["rx"].aim)
# For each raster, the quantity that it gives.
RASTERS = {name: row.of for name, row in INPUTS.items() if isinstance(row, Raster)}


@cache
def inputs_in(*groups: str) -> Mapping[str, Input]:
    """The rows of some groups, in the table's order."""
    return {name: row for name, row in INPUTS.items() if row.group in groups}


def base_of(name: str) -> str:
    """The input that this one is a form of: `tx_power_dbm` for `eirp_dbm`, and for itself."""
    return ALTERNATIVES.get(name, name)


def deciding_end(name: str) -> str:
    """The end whose site comes first for an input."""
    return INPUTS[name].end or "tx"
