"""The table of inputs. It defines the options, the columns, Processing's parameters and the dock's form."""

import math
from collections.abc import Mapping
from dataclasses import MISSING, Field, InitVar, dataclass, field, fields, replace
from functools import cache
from itertools import permutations
from typing import Any

from ...argument_types import explains_wrong_types_in_init
from ...arrays import Floats
from ...errors import InputError
from ...limits import MAX_ANTENNA_HEIGHT_M, MAX_FREQUENCY_HZ, MIN_FREQUENCY_HZ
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
from .docstring import with_parameters
from .end_inputs import END_INPUTS, EndInputs
from .given import tracking_given
from .specs import CatalogueFile, Choice, FileInput, Input, Name, PatternFile, Quantity, Raster

NO_CATALOGUE = "`{}` names a radio, but there is no catalogue. Set `radios` to the catalogue's file."
# The percentages that `itm` and `p1812` take, by their keys in `LinkParameters.percents`.
PERCENTS = {"the time": "time_percent", "places": "location_percent", "situations": "situation_percent"}


def percent_text(key: str, percent: float) -> str:
    """Describe an item of `LinkParameters.percents`, such as "95 % of locations"."""
    return f"{percent:g} % of {'locations' if key == 'places' else key}"


def _row(default: Any, row: Input) -> Any:
    return field(default=default, metadata={"row": row})


_HEIGHT_FORMS = "For example 30 or 100ft. Write 461masl for a height above sea level."
_POWER_FORMS = "For example 27, 27dBm, 500mW or 5W."
_GAIN_FORMS = "For example 24, or 3dBd."
_SURROUNDINGS_FORMS = f"One of {', '.join(HEIGHTS_M)}."
_RASTER_FORMS = "On the command line, it can also be a raster file."

_HEIGHT: dict[str, Any] = {
    "unit": "m above ground",
    "low": 0,
    "high": MAX_ANTENNA_HEIGHT_M,
    "parse": quantities.parse_length_m,
    "words": "heights h ht hgt hght",
}
_ALTITUDE: dict[str, Any] = _HEIGHT | {"unit": "m above sea level", "low": -500}
_GAIN: dict[str, Any] = {"unit": "dBi", "low": -50, "high": 90, "parse": quantities.parse_decibels}
_LOSS: dict[str, Any] = {
    "unit": "dB",
    "low": 0,
    "high": 100,
    "parse": quantities.parse_decibels,
    "words": "feeder feederlosses feedloss feedlineloss cableloss cablelosses coaxloss lineloss",
}
_MODEL: dict[str, Any] = {"group": "model", "per_batch": True}
_PERCENT: dict[str, Any] = _MODEL | {
    "unit": "%",
    "low": 0.001,
    "high": 99.999,
    "parse": quantities.parse_in("%"),
}
_TX_ANTENNA: dict[str, Any] = {"group": "antenna", "belongs_to": "tx"}
_ANGLE: dict[str, Any] = _TX_ANTENNA | {"unit": "°", "parse": quantities.parse_degrees}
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
@explains_wrong_types_in_init
@tracking_given
@dataclass(frozen=True, repr=False)
class LinkParameters:
    """The radio parameters of a link: frequency, antenna heights, method, link budget and antennas.

    Only the frequency is required. The object is immutable, so use `with_values` to get a changed copy. It
    records which parameters were given, because a given value takes precedence over one from a radio or a
    pattern file.

    Raises
    ------
    InputError
        If a value has the wrong type or is outside its limits, if a radio is not in the catalogue, or if two
        alternatives conflict, such as `tx_power_dbm` and `eirp_dbm`.
    FileError
        If a pattern file or the catalogue cannot be read.

    Examples
    --------
    >>> params = LinkParameters(5.8e9, tx_height_m=30, tx_power_dbm=25, sensitivity_dbm=-85)
    >>> params.with_values(rx_height_m=6).summary()
    '5.8 GHz, antenna heights 30 m and 6 m, k = 4/3'
    """

    # This must come first: see `tracking_given`.
    _given: InitVar[frozenset[str]] = field(default=frozenset(), kw_only=True)
    # Programs pass these by position and projects store them by name, so add rows only at the end.
    frequency_hz: float | None = _row(MISSING, Quantity(
        label="frequency", group="link", short="freq", in_dock="Frequency", step=100,
        unit="Hz", low=MIN_FREQUENCY_HZ, high=MAX_FREQUENCY_HZ, column_unit="MHz", per_column_unit=1e6,
        parse=quantities.parse_frequency_hz, format=format_frequency, words="freq frq centerfrequency "
        "centrefrequency centerfreq centrefreq carrierfrequency channelfrequency operatingfrequency",
        help="Frequency of the link, from 30 MHz to 100 GHz.",
        text_forms="For example 900, 900MHz or 2.4GHz. A number without a unit is in MHz.",
        python_note="In Hz, so 900 MHz is 900e6. It may be None for a layer in which every link has a "
        "frequency."))
    tx_height_m: float = _row(10.0, Quantity(
        label="transmitter's antenna height", group="link", short="tx_h", in_dock="Tx height", **_HEIGHT,
        processing_name="TX_HEIGHT",
        help="Height of the transmitting antenna above ground, in metres.",
        text_forms=_HEIGHT_FORMS))
    rx_height_m: float = _row(10.0, Quantity(
        label="receiver's antenna height", group="link", short="rx_h", in_dock="Rx height", **_HEIGHT,
        processing_name="RX_HEIGHT",
        help="Height of the receiving antenna above ground, in metres.",
        text_forms=_HEIGHT_FORMS))
    k_factor: float = _row(4 / 3, Quantity(
        label="k-factor", group="link", short="k_factor", words="k", in_dock="k-factor",
        unit="", low=0.1, high=math.inf, parse=quantities.parse_k_factor, format=format_k_factor,
        help="Effective earth radius factor.",
        text_forms="For example 4/3 or 1.33, or inf for a flat earth.",
        python_note="At least 0.1. Use `math.inf` for a flat earth."))
    polarization: str = _row("horizontal", Choice(
        label="polarization", group="link", in_dock="Polarization", tab="More",
        short="pol", words="pol polarisation polarity", per_batch=True, options=("horizontal", "vertical"),
        abbreviations=dict.fromkeys(("h", "hor", "horiz", "hpol", "h-pol"), "horizontal")
        | dict.fromkeys(("v", "ver", "vert", "vpol", "v-pol"), "vertical"),
        help="Polarization of the signal.",
        text_forms="Either horizontal or vertical."))
    sea_fraction: float = _row(0.0, Quantity(
        label="fraction of the path over sea", group="link", in_dock="Path over sea", tab="More", step=10,
        short="sea_frac", words="seafrac", per_batch=True,
        unit="", low=0, high=1, parse=quantities.parse_fraction,
        help="Fraction of the path that is over sea.",
        text_forms="For example 25%. An option or a table can also give it as 0.25."))
    method: str = _row(DEFAULT_METHOD, Choice(
        label="method", group="link", in_dock="Method", options=tuple(METHODS),
        short="own_method", words="ownmethod methodinput methodinp diffractionmethod", per_batch=True,
        help="Method that computes the diffraction loss (the field loss_db).",
        text_forms=f"One of {', '.join(METHODS)}."))
    tx_power_dbm: float | None = _row(None, Quantity(
        label="transmitter's power", group="budget", short="tx_pwr", in_dock="Power", usual=20,
        words="pwr outputpower poweroutput conductedpower rfpower",
        unit="dBm", low=-100, high=100, parse=quantities.parse_power_dbm,
        help="Output power of the transmitter, in dBm. It adds the received signal level to the results.",
        text_forms=_POWER_FORMS))
    tx_gain_dbi: float = _row(0.0, Quantity(
        label="transmitter's gain", group="budget", short="txgain", in_dock="Tx gain", **_GAIN,
        help="Gain of the transmitting antenna, in dBi. If it is not set, a radio or a pattern file can "
        "supply it.",
        text_forms=_GAIN_FORMS))
    rx_gain_dbi: float = _row(0.0, Quantity(
        label="receiver's gain", group="budget", short="rxgain", in_dock="Rx gain", **_GAIN,
        help="Gain of the receiving antenna, in dBi. If it is not set, a radio or a pattern file can supply "
        "it.",
        text_forms=_GAIN_FORMS))
    tx_feeder_loss_db: float = _row(0.0, Quantity(
        label="transmitter's feeder loss", group="budget", short="txfeeder", in_dock="Tx feeder loss",
        **_LOSS,
        help="Loss in the cable and connectors at the transmitter, in dB."))
    rx_feeder_loss_db: float = _row(0.0, Quantity(
        label="receiver's feeder loss", group="budget", short="rxfeeder", in_dock="Rx feeder loss",
        **_LOSS,
        help="Loss in the cable and connectors at the receiver, in dB."))
    sensitivity_dbm: float | None = _row(None, Quantity(
        label="receiver's sensitivity", group="budget", short="sens", in_dock="Sensitivity", usual=-90,
        belongs_to="rx", words="sens",
        unit="dBm", low=-200, high=0, parse=quantities.parse_power_dbm,
        help="Sensitivity of the receiver, in dBm. Together with a power, it adds the fade margin and the "
        "verdict."))
    dem_error_m: float = _row(0.0, Quantity(
        label="DEM error", group="ranges", in_dock="DEM error", short="dem_err", words="demerr",
        per_batch=True,
        unit="m", low=0, high=500, parse=quantities.parse_length_m,
        help="Standard deviation of the errors in the DEM's heights, in metres. A value above 0 adds a "
        "range (5 % to 95 %) to each loss and radius.",
        text_forms="For example 4 or 13ft."))
    dem_error_length_m: float = _row(300.0, Quantity(
        label="DEM error's correlation length", group="ranges", in_dock="Error correlation length",
        step=100, unit="m", low=5, high=1e6, parse=quantities.parse_length_m,
        help="Correlation length of the errors in the DEM's heights, in metres. Errors that are this far "
        "apart have a correlation of 1/e."))
    trials: int = _row(500, Quantity(
        label="number of trials", group="ranges", unit="", low=40, high=100_000,
        parse=quantities.parse_number,
        help="Number of random trials from which the ranges for a DEM error are computed."))
    seed: int = _row(0, Quantity(
        label="seed", group="ranges", unit="", low=0, high=2**32, parse=quantities.parse_number,
        help="Seed of the random trials for a DEM error. Equal seeds give equal results."))
    tx_height_amsl_m: float | None = _row(None, Quantity(
        label="transmitter's height above sea level", group="link", short="tx_h_asl", **_ALTITUDE,
        instead_of="tx_height_m", option_name="--tx-height",
        help="Height of the transmitting antenna above sea level, in metres. Give it instead of the height "
        "above ground."))
    rx_height_amsl_m: float | None = _row(None, Quantity(
        label="receiver's height above sea level", group="link", short="rx_h_asl", **_ALTITUDE,
        instead_of="rx_height_m", option_name="--rx-height",
        help="Height of the receiving antenna above sea level, in metres. Give it instead of the height "
        "above ground."))
    eirp_dbm: float | None = _row(None, Quantity(
        label="EIRP", group="budget", short="eirp", in_dock="EIRP", usual=36, belongs_to="tx",
        unit="dBm", low=-100, high=130, parse=quantities.parse_power_dbm, instead_of="tx_power_dbm",
        help="Equivalent isotropically radiated power, in dBm. Give it instead of the transmitter's power. "
        "It already includes the transmitter's gain and feeder loss.",
        text_forms="For example 50, 50dBm or '100W ERP'."))
    extra_loss_db: float = _row(0.0, Quantity(
        label="extra loss", group="link", short="extra_loss", in_dock="Extra loss", tab="More",
        words="extralosses additionalloss additionallosses",
        unit="dB", low=-100, high=200, parse=quantities.parse_decibels,
        help="Additional loss, in dB, for example for trees or a measured bias. It may be negative. It "
        "changes the total loss, the signal level and the fade margin, but not the diffraction loss."))
    time_percent: float = _row(Conditions.time_percent, Quantity(
        label="percentage of time", short="time_pct", words="timepct timepercentage", in_dock="Time",
        **_PERCENT,
        help="Percentage of time for which the loss is not exceeded (itm and p1812). Use 90 to plan a "
        "service, or 10 to assess interference."))
    location_percent: float = _row(Conditions.location_percent, Quantity(
        label="percentage of locations", short="loc_pct", words="locpct locationpct locationpercentage",
        in_dock="Locations", **_PERCENT,
        help="Percentage of locations around the receiver at which the loss is not exceeded (itm and "
        "p1812)."))
    situation_percent: float = _row(Conditions.situation_percent, Quantity(
        label="percentage of situations", short="sit_pct", words="sitpct situationpct situationpercentage",
        in_dock="Situations", **_PERCENT,
        help="Percentage of similar paths on which the loss is not exceeded, also called the confidence "
        "(itm only)."))
    location_spread_db: float = _row(Conditions.location_spread_db, Quantity(
        label="location variability", short="loc_spread", words="locspread", in_dock="Location variability",
        **_MODEL, unit="dB", low=0, high=30, parse=quantities.parse_decibels,
        help="Standard deviation of the loss between locations, in dB (p1812 only)."))
    climate: str = _row(Conditions.climate, Choice(
        label="radio climate", short="climate", words="radioclimate", in_dock="Climate", **_MODEL,
        options=tuple(CLIMATES), abbreviations={str(code): name for code, name in enumerate(CLIMATES, 1)},
        help="Radio climate (itm only).",
        text_forms=f"One of {', '.join(CLIMATES)}, or the climate's number from 1 to 7."))
    surface_refractivity: float = _row(Conditions.surface_refractivity, Quantity(
        label="surface refractivity", short="surf_refr", words="surfrefr", in_dock="Refractivity",
        **_MODEL, unit="N", low=250, high=400, parse=quantities.parse_in("N"),
        help="Surface refractivity N0 at sea level, in N-units (itm and p1812)."))
    refractivity_gradient: float = _row(Conditions.refractivity_gradient, Quantity(
        label="refractivity gradient", short="refr_grad", words="refrgrad", in_dock="Refractivity gradient",
        **_MODEL, unit="N/km", low=0, high=150, parse=quantities.parse_in("N/km"),
        help="Decrease ΔN of the refractivity in the lowest kilometre of the atmosphere, as a positive "
        "number in N-units/km (p1812 only)."))
    ground_permittivity: float = _row(Conditions.ground_permittivity, Quantity(
        label="ground's permittivity", short="gnd_perm", words="gndperm", in_dock="Permittivity",
        **_MODEL, unit="", low=1, high=100, parse=quantities.parse_number,
        help="Relative permittivity of the ground (itm only). Use 4 for poor ground, 25 for good ground, "
        "or 80 for water."))
    ground_conductivity: float = _row(Conditions.ground_conductivity, Quantity(
        label="ground's conductivity", short="gnd_cond", words="gndcond", in_dock="Conductivity",
        **_MODEL, unit="S/m", low=1e-4, high=100, step=0.001, parse=quantities.parse_in("S/m"),
        help="Conductivity of the ground, in S/m (itm only). Use 0.001 for poor ground, 0.02 for good "
        "ground, or 5 for the sea."))
    mdvar: int = _row(Conditions.mdvar, Quantity(
        label="mode of variability", short="mdvar", in_dock="Variability mode", **_MODEL,
        unit="", low=0, high=max(MODES), codes=MODES, parse=quantities.parse_number,
        help="Mode of variability (itm only): 0 single message, 1 individual, 2 mobile or 3 broadcast. Add "
        "10 to leave out the location variability, and 20 to leave out the situation variability."))
    latitude_deg: float = _row(Conditions.latitude_deg, Quantity(
        label="latitude", group="profile", unit="°", low=-90, high=90, parse=quantities.parse_in("°"),
        option_name="--latitude-deg",
        help="Latitude of the middle of the path, in degrees, for p1812 and multipath fading. It is used "
        "only for a profile that has no coordinates."))
    rain_rate_mm_h: float | None = _row(None, Quantity(
        label="rain rate", group="weather", short="rain_rate", words="rainratemmh rainratemmhr r001",
        in_dock="Rain rate", usual=40, step=5, unit="mm/h", low=0, high=300,
        parse=quantities.parse_in("mm/h"),
        help="Rain rate that is exceeded for 0.01 % of a year, in mm/h. Setting it adds rain fading, "
        "multipath fading and gas loss. If only a target availability is set, the rain rate comes from the "
        "ITU's map, which needs the package itur.",
        text_forms=_RASTER_FORMS))
    target_availability_percent: float | None = _row(None, Quantity(
        label="target availability", group="weather", short="avail_goal", option_name="--availability",
        words="targetavailability availabilitytarget requiredavailability requiredavailabilitypercent "
        "availabilitytargetpercent availgoal", in_dock="Availability", usual=99.99, step=0.001,
        unit="%", low=90, high=99.9999, parse=quantities.parse_in("%"),
        help="Percentage of a year in which the link must work. Setting it adds rain fading, multipath "
        "fading and gas loss. If only a rain rate is set, the target is 99.99."))
    log_geoclimatic_factor: float | None = _row(None, Quantity(
        label="geoclimatic factor", group="weather", short="geoclim", words="geoclim geoclimaticfactor",
        in_dock="Multipath log K", usual=-4, step=0.1, unit="", low=-7, high=-1,
        parse=quantities.parse_logarithm,
        help="Logarithm (base 10) of the geoclimatic factor K of ITU-R P.530-17, for multipath fading. By "
        "default it comes from the ITU's maps if the package itur is installed, and is otherwise -4.",
        text_forms=_RASTER_FORMS))
    air_pressure_hpa: float = _row(1013.25, Quantity(
        label="air pressure", group="weather", in_dock="Air pressure", step=10,
        short="air_press", words="airpress airpressurehpa", per_batch=True,
        unit="hPa", low=300, high=1100, parse=quantities.parse_in("hPa"),
        help="Pressure of the dry air, in hPa, for the gas loss."))
    air_temperature_c: float = _row(15.0, Quantity(
        label="air temperature", group="weather", in_dock="Air temperature",
        short="air_temp", words="airtemp", per_batch=True,
        unit="°C", low=-60, high=60, parse=quantities.parse_in("°C"),
        help="Air temperature, in °C, for the gas loss."))
    water_vapour_g_m3: float = _row(7.5, Quantity(
        label="water vapour", group="weather", in_dock="Water vapour",
        short="vapour_gm3", words="vapourgm3 watervapourgm3 watervapor", per_batch=True,
        unit="g/m3", low=0, high=60, parse=quantities.parse_in("g/m3"),
        help="Water vapour density, in g/m³, for the gas loss."))
    rain_rate_raster: str = _row("", Raster(
        label="raster of rain rates", group="weather", of="rain_rate_mm_h", option_name="--rain-rate",
        help="Raster file of rain rates, in mm/h. It is read at the middle of each path that has no rain "
        "rate."))
    geoclimatic_raster: str = _row("", Raster(
        label="raster of geoclimatic factors", group="weather", of="log_geoclimatic_factor",
        option_name="--log-geoclimatic-factor",
        help="Raster file of log K, the logarithm of the geoclimatic factor. It is read at the middle of "
        "each path that has no such value."))
    azimuth_deg: float | None = _row(None, Quantity(
        label="azimuth", short="azimuth", in_dock="Tx azimuth", step=10, **_ANGLE, low=-360, high=360,
        words="azim az bearing sectorazimuth sectorbearing",
        help="Azimuth of the transmitting antenna, in degrees clockwise from true north. By default the "
        "antenna faces the receiver, or north on a map."))
    tilt_deg: float = _row(0.0, Quantity(
        label="tilt", short="tilt", in_dock="Tx tilt", **_ANGLE, low=-90, high=90,
        words="downtilt mechanicaltilt mechanicaldowntilt mechtilt mtilt mdt",
        help="Mechanical tilt of the transmitting antenna, in degrees. Positive is downward."))
    beamwidth_deg: float | None = _row(None, Quantity(
        label="beamwidth", short="beamwidth", in_dock="Tx beamwidth", usual=90, step=5,
        **_TX_ANTENNA, unit="°", low=0.1, high=360, parse=quantities.parse_beamwidth_deg,
        words="horizontalbeamwidth horizbeamwidth hbeamwidth azimuthbeamwidth azbeamwidth beamwidthh "
        "beamwidthhorizontal hbw hpbw sectorwidth sectorbeamwidth",
        help="Horizontal beamwidth of the transmitting antenna between its 3 dB points, in degrees. "
        "Setting it makes the antenna a sector, and 360 makes it omnidirectional. Without a beamwidth or a "
        "pattern, the full gain applies in every direction."))
    vertical_beamwidth_deg: float | None = _row(None, Quantity(
        label="vertical beamwidth", short="v_beamw", in_dock="Vertical beamwidth", usual=10,
        **_ANGLE, low=0.1, high=180, words="vbeamw vbeamwidth vertbeamwidth elevationbeamwidth elbeamwidth "
        "beamwidthv beamwidthvertical vbw",
        help="Vertical beamwidth of the transmitting antenna, in degrees. By default it is estimated from "
        "the gain, or is 10 if there is no gain."))
    pattern: Pattern | None = _row(None, PatternFile(
        label="antenna pattern", short="pattern", words="patternfile msi", per_batch=True, **_TX_ANTENNA,
        help="Pattern file of the transmitting antenna, in Planet (MSI), NSMA, Radio Mobile or SPLAT! "
        "format. It takes precedence over a beamwidth."))
    return_power_dbm: float | None = _row(None, Quantity(
        label="return power", short="ret_pwr", in_dock="Return power", usual=20, **_POWER, low=-100, high=100,
        belongs_to="rx", twin_of="tx_power_dbm",
        help="Power that the receiving end transmits, in dBm. It adds the return direction to the results.",
        text_forms=_POWER_FORMS))
    return_eirp_dbm: float | None = _row(None, Quantity(
        label="return EIRP", short="ret_eirp", **_POWER, low=-100, high=130, belongs_to="rx",
        twin_of="eirp_dbm", instead_of="return_power_dbm", option_name="--return-power",
        help="EIRP of the receiving end, in dBm. Give it instead of the return power."))
    return_sensitivity_dbm: float | None = _row(None, Quantity(
        label="return sensitivity", short="ret_sens", in_dock="Return sensitivity", usual=-90, **_POWER,
        low=-200, high=0, belongs_to="tx", twin_of="sensitivity_dbm",
        help="Sensitivity of the transmitting end, in dBm. Together with a return power, it adds the fade "
        "margin of the return direction."))
    rx_azimuth_deg: float | None = _row(None, Quantity(
        label="receiver's azimuth", short="rx_azimuth", twin_of="azimuth_deg", **_RX_ANGLE,
        low=-360, high=360,
        help="Azimuth of the receiving antenna, in degrees clockwise from true north. By default the "
        "antenna faces the transmitter."))
    rx_tilt_deg: float = _row(0.0, Quantity(
        label="receiver's tilt", short="rx_tilt", twin_of="tilt_deg", **_RX_ANGLE, low=-90, high=90,
        help="Mechanical tilt of the receiving antenna, in degrees. Positive is downward."))
    rx_beamwidth_deg: float | None = _row(None, Quantity(
        label="receiver's beamwidth", short="rx_hbw", twin_of="beamwidth_deg", group="rx_antenna",
        unit="°", low=0.1, high=360, parse=quantities.parse_beamwidth_deg,
        help="Horizontal beamwidth of the receiving antenna between its 3 dB points, in degrees. Setting "
        "it makes the antenna a sector, and 360 makes it omnidirectional. Without a beamwidth or a "
        "pattern, the full gain applies in every direction."))
    rx_vertical_beamwidth_deg: float | None = _row(None, Quantity(
        label="receiver's vertical beamwidth", short="rx_vbw", twin_of="vertical_beamwidth_deg",
        **_RX_ANGLE, low=0.1, high=180,
        help="Vertical beamwidth of the receiving antenna, in degrees. By default it is estimated from the "
        "gain, or is 10 if there is no gain."))
    rx_pattern: Pattern | None = _row(None, PatternFile(
        label="receiver's antenna pattern", short="rx_pattern", twin_of="pattern", group="rx_antenna",
        per_batch=True,
        help="Pattern file of the receiving antenna, in Planet (MSI), NSMA, Radio Mobile or SPLAT! format. "
        "It takes precedence over a beamwidth."))
    radios: Catalogue | None = _row(None, CatalogueFile(
        label="catalogue of radios", group="radios", in_dock="Radios", per_batch=True,
        help="Catalogue of radios: a CSV file with the columns radio, power_dbm, gain_dbi, sensitivity_dbm "
        "and rate_mbps."))
    tx_radio: str | None = _row(None, Name(
        label="transmitter's radio", group="radios", short="tx_radio", in_dock="Tx radio", per_batch=True,
        words="radiomodel radiotype radioname",
        help="Name of the transmitter's radio in the catalogue. The radio supplies the default power, "
        "sensitivity, gain and feeder loss of that end."))
    rx_radio: str | None = _row(None, Name(
        label="receiver's radio", group="radios", short="rx_radio", in_dock="Rx radio", per_batch=True,
        words="radiomodel radiotype radioname",
        help="Name of the receiver's radio in the catalogue. The radio supplies the default power, "
        "sensitivity, gain and feeder loss of that end, and adds the data rate."))
    tx_surroundings: str = _row(NO_SURROUNDINGS, Choice(
        label="transmitter's surroundings", short="tx_surr", in_dock="Tx surroundings", **_SURROUNDINGS,
        help="Surroundings of the transmitting antenna. If the antenna is lower than its surroundings, the "
        "terminal loss of ITU-R P.2108 is added.",
        text_forms=_SURROUNDINGS_FORMS))
    rx_surroundings: str = _row(NO_SURROUNDINGS, Choice(
        label="receiver's surroundings", short="rx_surr", in_dock="Rx surroundings", **_SURROUNDINGS,
        help="Surroundings of the receiving antenna. If the antenna is lower than its surroundings, the "
        "terminal loss of ITU-R P.2108 is added. Set it for a handset, a mesh node or a sensor.",
        text_forms=_SURROUNDINGS_FORMS))
    electrical_tilt_deg: float | None = _row(None, Quantity(
        label="electrical tilt", short="el_tilt", in_dock="Tx electrical tilt", **_ANGLE, low=-90, high=90,
        words="electricaldowntilt electilt elecdowntilt eltilt etilt edt edowntilt rettilt tiltelectrical "
        "remoteelectricaltilt",
        help="Electrical tilt of the transmitting antenna, in degrees. Positive is downward in every "
        "direction. By default it is the tilt of the pattern file, or 0."))
    rx_electrical_tilt_deg: float | None = _row(None, Quantity(
        label="receiver's electrical tilt", short="rx_el_tilt", twin_of="electrical_tilt_deg", **_RX_ANGLE,
        low=-90, high=90,
        help="Electrical tilt of the receiving antenna, in degrees. Positive is downward in every "
        "direction. By default it is the tilt of the pattern file, or 0."))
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
            values |= {name: each for name, each in self._values_from_radio(end).items() if name not in given}
            if values[end.eirp] is not None:
                implied[end.power] = float(end.power_from_eirp_dbm(values))
        for name, base in ALTERNATIVES.items():
            # Forms and `dataclasses.asdict` send both inputs. That is no conflict if the values agree.
            if {name, base} <= given and values[base] != implied[base]:
                raise InputError(
                    f"The {INPUTS[base].label} and the {INPUTS[name].label} are both set. Give only one."
                )
        values |= implied
        values["_given"] = frozenset(given - implied.keys())

    def __repr__(self) -> str:
        """Show only the values that were given. A file is shown by its path."""
        shown = {"frequency_hz": None} | {
            name: INPUTS[name].as_text(value) if isinstance(INPUTS[name], FileInput) else value
            for name, value in self.given.items()
        }
        return f"LinkParameters({', '.join(f'{name}={value!r}' for name, value in shown.items())})"

    def _values_from_radio(self, end: EndInputs) -> dict[str, float]:
        name = getattr(self, end.radio)
        if not name or not self.radios or self.radios.failure:
            return {}
        if not (radio := self.radios.find(name)):
            raise InputError(self.radios.why_not_found(name))
        return radio.inputs_at(end)

    @property
    def radio_values(self) -> dict[str, float]:
        """The values that the catalogue has for the two radios, by parameter name, even if overridden."""
        return {
            name: value for end in END_INPUTS.values() for name, value in self._values_from_radio(end).items()
        }

    @property
    def from_radios(self) -> set[str]:
        """The names of the parameters whose values come from the catalogue."""
        return self.radio_values.keys() - self.given.keys()

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "LinkParameters":
        """Create parameters from a mapping.

        Parameters
        ----------
        given : mapping of str to object
            The values by parameter name. `frequency_hz` may be left out, and is then None.

        Returns
        -------
        LinkParameters
            Parameters in which only these values are marked as given.
        """
        values: dict[str, Any] = {"frequency_hz": None, **given}
        return cls(**values)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle only the given values, so that the defaults are not marked as given in another process."""
        return self.of, (self.given,)

    @property
    def given(self) -> dict[str, Any]:
        """The values that were set, by parameter name, without defaults and derived values."""
        values = vars(self)
        return {name: values[name] for name in INPUTS if name in values["_given"]}

    def is_given(self, name: str) -> bool:
        """Return whether a parameter was set.

        Parameters
        ----------
        name : str
            The name of the parameter, such as `tx_gain_dbi`.

        Returns
        -------
        bool
            True if it was set, even if to 0 or to its default value.
        """
        return name in vars(self)["_given"]

    def with_values(self, **values: Any) -> "LinkParameters":
        """Return a copy with some values changed.

        A new value replaces its alternative. For example, `eirp_dbm` replaces `tx_power_dbm`. A newly named
        radio replaces the earlier values that it supplies. A new catalogue removes any radio that it does not
        contain.

        Parameters
        ----------
        **values : object
            The new values by parameter name, in the units of the constructor.

        Returns
        -------
        LinkParameters
            The changed copy.

        Raises
        ------
        InputError
            If a value is not valid.
        """
        pairs = (pair for pair in ALTERNATIVES.items() if any(values.get(name) is not None for name in pair))
        kept = self.without(*(name for pair in pairs for name in pair)).given
        if "radios" in values:
            # The new catalogue may not contain the radios that were chosen from the previous one.
            catalogue = values["radios"] = values["radios"] and INPUTS["radios"].check(values["radios"])
            for end in END_INPUTS.values():
                if not (catalogue and catalogue.find(kept.get(end.radio))):
                    kept.pop(end.radio, None)
        changed = self.of(kept | values)
        # The values of a newly named radio replace those that were given before.
        numbers = {
            name
            for end in END_INPUTS.values()
            if values.get(end.radio) not in (None, kept.get(end.radio))
            for name in changed._values_from_radio(end)
        }
        replaced = [name for name in kept if base_of(name) in numbers and name not in values]
        return changed.without(*replaced) if replaced else changed

    def without(self, *names: str) -> "LinkParameters":
        """Return a copy in which some parameters are not set.

        Parameters
        ----------
        *names : str
            The names of the parameters to reset.

        Returns
        -------
        LinkParameters
            The copy, with the default or derived values of those parameters.
        """
        if not names:
            return self
        return self.of({name: value for name, value in self.given.items() if name not in names})

    def reversed(self) -> "LinkParameters":
        """Return the parameters of the link with the transmitter and the receiver swapped.

        Returns
        -------
        LinkParameters
            The reversed parameters. Each antenna and radio stays at its site.
        """
        return self.of({TWINS.get(name, name): value for name, value in self.given.items()})

    @property
    def is_slow(self) -> bool:
        """Whether a link takes about a second or more, because of a slow method or a DEM error."""
        return self.method in SLOW_METHODS or self.dem_error_m > 0

    @property
    def surroundings(self) -> Surroundings:
        """The surroundings of both antennas, as one object."""
        return Surroundings(self.tx_surroundings, self.rx_surroundings)

    @property
    def air(self) -> Air:
        """The air pressure (hPa), temperature (°C) and water vapour density (g/m³), as one object."""
        return Air(self.air_pressure_hpa, self.air_temperature_c, self.water_vapour_g_m3)

    @property
    def has_weather(self) -> bool:
        """Whether these parameters turn on rain fading, multipath fading and gas loss for every link."""
        switches = self.rain_rate_mm_h, self.target_availability_percent, self.rain_rate_raster or None
        return any(each is not None for each in switches)

    @property
    def rasters(self) -> dict[str, str]:
        """The paths of the climate rasters, by the name of the parameter that each supplies."""
        return {name: file for raster, name in RASTERS.items() if (file := getattr(self, raster))}

    @property
    def has_margin(self) -> bool:
        """Whether at least one direction has both a power and a sensitivity, and so a fade margin."""
        has_forward = None not in (self.tx_power_dbm, self.sensitivity_dbm)
        return has_forward or None not in (self.return_power_dbm, self.return_sensitivity_dbm)

    @property
    def has_antenna(self) -> bool:
        """Whether the transmitting antenna has a pattern or a beamwidth."""
        return self.pattern is not None or self.beamwidth_deg is not None

    def without_antenna(self) -> "LinkParameters":
        """Return a copy without the patterns, beamwidths, azimuths and tilts of both antennas.

        Returns
        -------
        LinkParameters
            A copy in which the full gains apply in every direction. A gain from a pattern file is kept.
        """
        gains = {end.gain: gain_dbi for end in END_INPUTS.values() if (gain_dbi := getattr(self, end.gain))}
        return self.without(*inputs_in(*ANTENNA_GROUPS)).with_values(**gains)

    def wave(self, frequency_hz: Floats, latitude_deg: Floats | None, zones: Zones | None = None) -> Wave:
        """Return the description of the signal that the propagation methods take.

        Parameters
        ----------
        frequency_hz : float or numpy.ndarray
            The frequency of each path, in Hz.
        latitude_deg : float, numpy.ndarray or None
            The latitude of the middle of each path, in degrees. With None, the attribute `latitude_deg` is
            used.
        zones : Zones, optional
            The sea, coastal and inland zones along the profile, for `p1812`.

        Returns
        -------
        Wave
            The frequency, the polarization, the sea fraction and the inputs of `itm` and `p1812`.
        """
        shared = {name: getattr(self, name) for name in inputs_in("model")}
        latitude_deg = self.latitude_deg if latitude_deg is None else latitude_deg
        conditions = Conditions(**shared, latitude_deg=latitude_deg, zones=zones)
        return Wave(frequency_hz, self.polarization == "vertical", self.sea_fraction, conditions)

    def required_frequency_hz(self) -> float:
        """Return the frequency, for a job that has no other source of one.

        Returns
        -------
        float
            The frequency in Hz.

        Raises
        ------
        InputError
            If `frequency_hz` is None.
        """
        if self.frequency_hz is None:
            raise InputError("No frequency was given. Set one, such as 900MHz or 2.4GHz.")
        return self.frequency_hz

    def check_complete(self) -> None:
        """Check that the parameters are sufficient for a job that has no table to add to them.

        Raises
        ------
        InputError
            If there is no frequency, or if a radio is named and there is no catalogue.
        """
        self.required_frequency_hz()
        for end in (each for each in END_INPUTS.values() if getattr(self, each.radio) and not self.radios):
            raise InputError(NO_CATALOGUE.format(end.radio))

    def summary(self, with_frequency: bool = True) -> str:
        """Describe the main parameters in one line.

        Parameters
        ----------
        with_frequency : bool, default True
            Whether the line starts with the frequency.

        Returns
        -------
        str
            The frequency, the antenna heights and the k-factor. Any surroundings, extra loss and percentages
            other than 50 are included.

        Raises
        ------
        InputError
            If `with_frequency` is true and there is no frequency.
        """
        at = f"{format_frequency(self.required_frequency_hz())}, " if with_frequency else ""
        ends = (self.tx_height_m, self.tx_height_amsl_m), (self.rx_height_m, self.rx_height_amsl_m)
        heights = (f"{agl_m:g} m" if amsl_m is None else f"{amsl_m:g} masl" for agl_m, amsl_m in ends)
        tx, rx = (each + suffix for each, suffix in zip(heights, self.surroundings.suffixes, strict=True))
        extra = f", extra loss {self.extra_loss_db:g} dB" if self.extra_loss_db else ""
        extra += "".join(f", {percent_text(*each)}" for each in self.percents.items() if each[1] != 50)
        return f"{at}antenna heights {tx} and {rx}, k = {format_k_factor(self.k_factor)}{extra}"

    @property
    def percents(self) -> dict[str, float]:
        """The percentages for which the loss of `itm` or `p1812` is not exceeded.

        The keys are `the time`, `places` and, for `itm`, `situations`. It is empty for other methods.
        """
        used = METHODS[self.method].inputs
        return {of: getattr(self, name) for of, name in PERCENTS.items() if name in used}


def _input_of(attribute: Field[Any]) -> Input:
    row: Input = attribute.metadata["row"]
    default = None if attribute.default is MISSING else attribute.default
    return replace(row, name=attribute.name, default=default, help=f"{row.help} {row.text_forms}".rstrip())


LinkParameters.__doc__ = with_parameters(LinkParameters.__doc__ or "", fields(LinkParameters))
INPUTS: dict[str, Input] = {each.name: _input_of(each) for each in fields(LinkParameters)}
# The inputs that can differ from link to link, and so can be columns.
PER_LINK = {name: row for name, row in INPUTS.items() if row.short}
# The inputs of PER_LINK that are stored as arrays of numbers.
QUANTITIES = {name: row for name, row in PER_LINK.items() if isinstance(row, Quantity) and not row.per_batch}
ALTERNATIVES = {name: row.instead_of for name, row in INPUTS.items() if row.instead_of}
# For each input that belongs to one end, the matching input at the other end.
TWINS = {
    name: twin
    for each in END_INPUTS["tx"]._fields
    for name, twin in permutations(getattr(end, each) for end in END_INPUTS.values())
}
ANTENNA_GROUPS = ("antenna", "rx_antenna")
# The groups of inputs that every job takes.
LINK_GROUPS = ("link", "surroundings", "budget", "radios", "model", "weather", *ANTENNA_GROUPS)
# The inputs that have no effect without a beamwidth or a pattern.
AIM = (*END_INPUTS["tx"].aim, *END_INPUTS["rx"].aim)
# For each raster, the quantity that it supplies.
RASTERS = {name: row.of for name, row in INPUTS.items() if isinstance(row, Raster)}


@cache
def inputs_in(*groups: str) -> Mapping[str, Input]:
    """Return the inputs of some groups, in the order of the table."""
    return {name: row for name, row in INPUTS.items() if row.group in groups}


def base_of(name: str) -> str:
    """Return the input for which this one is an alternative (`tx_power_dbm` for `eirp_dbm`), or itself."""
    return ALTERNATIVES.get(name, name)


def deciding_end(name: str) -> str:
    """Return the end whose site takes precedence as the source of an input."""
    return INPUTS[name].end or "tx"
