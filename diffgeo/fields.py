"""The one table of result fields. JSON, layer attributes, QGIS fields and the manual all come from it."""

from dataclasses import dataclass, field, fields, make_dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from .propagation.methods import METHODS, Method


class Field(NamedTuple):
    """One field. Its `short` name fits a Shapefile's ten characters."""

    name: str
    kind: type
    group: str
    short: str
    unit: str
    label: str
    description: str

    @property
    def alias(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


def _of(group: str, short: str, unit: str, label: str, description: str, kind: type = float) -> Any:
    return field(default=None, metadata={"row": (kind, group, short, unit, label, description)})


def loss_field(method: str) -> str:
    """`loss_knife_edge_db` for `knife-edge`."""
    return f"loss_{method.replace('-', '_')}_db"


def residual_field(method: str) -> str:
    """`residual_knife_edge_db` for `knife-edge`."""
    return loss_field(method).replace("loss", "residual", 1)


def _loss_of(method: Method) -> tuple[str, Any, Any]:
    group = "solver" if method.is_solver or method.inputs else "losses"
    row = _of(group, method.short, "dB", f"Loss, {method.label}", method.description)
    return loss_field(method.name), float | None, row


if TYPE_CHECKING:

    class MethodLosses:
        def __getattr__(self, name: str) -> Any: ...

else:
    # A field for each row of METHODS.
    MethodLosses = make_dataclass("MethodLosses", map(_loss_of, METHODS.values()), frozen=True, kw_only=True)


# fmt: off
@dataclass(frozen=True, kw_only=True)
class LinkFields(MethodLosses):
    """The values of one link. None means that there is no answer; `warnings` or `error` says why."""

    distance_m: float = _of("headline", "dist_m", "m", "Length", "Length of the path on the ground")
    path_type: str = _of("headline", "path_type", "", "Path", "`clear`, `partial` or `obstructed`", str)
    method: str = _of("headline", "method", "", "Method", "The method behind `loss_db`", str)
    loss_db: float | None = _of(
        "headline", "loss_db", "dB", "Diffraction loss",
        "Diffraction loss, by `method`; for `itm` and `p1812`, all that is over free space")
    likely_low_db: float | None = _of(
        "headline", "lik_lo_db", "dB", "Likely loss, low",
        "Low end of the likely range of `loss_db`, which held most of the measured losses")
    likely_high_db: float | None = _of(
        "headline", "lik_hi_db", "dB", "Likely loss, high",
        "Its high end. For delta-Bullington at 144 to 9190 MHz; null if clear, with high antennas")
    free_space_loss_db: float = _of(
        "headline", "fsl_db", "dB", "Free-space loss",
        "Loss with no terrain, over the straight distance between the antennas")
    total_loss_db: float | None = _of(
        "headline", "total_db", "dB", "Total loss", "Free space, diffraction, terminal and extra loss")
    clearance_m: float = _of(
        "headline", "clear_m", "m", "Clearance", "The ray over the ground, where `clearance_f1` is")
    clearance_f1: float = _of(
        "headline", "clear_f1", "F1", "Clearance", "Least clearance in Fresnel radii; negative when blocked")
    warnings: list[str] = _of(
        "headline", "warnings", "", "Warnings", "What to know before trusting the numbers", list)
    error: str | None = _of("headline", "error", "", "Error", "Why the link has no results", str)

    received_dbm: float | None = _of(
        "budget", "rx_dbm", "dBm", "Received signal level", "Power plus gains, minus all losses")
    margin_db: float | None = _of(
        "budget", "margin_db", "dB", "Fade margin", "The level over the sensitivity")
    pattern_loss_db: float | None = _of(
        "antenna", "pattern_db", "dB", "Pattern loss",
        "Of both antennas, below their peak gains; it is in the level, and not in `total_loss_db`")

    terminal_loss_db: float | None = _of(
        "surroundings", "term_db", "dB", "Terminal loss",
        "From both antennas' surroundings, or the clutter there if that is more; it is in `total_loss_db`")

    verdict: str | None = _of(
        "verdict", "verdict", "", "Verdict", "`served`, `marginal` or `unserved`; null without a margin", str)
    limited_by: str | None = _of(
        "verdict", "limited_by", "", "Limited by",
        "The worst finding; for a link that is served, the check that needs the most margin", str)
    planning_margin_db: float | None = _of(
        "verdict", "plan_mg_db", "dB", "Planning margin",
        "The margin of the weaker direction, with the loss at the high end of its likely range")
    return_received_dbm: float | None = _of(
        "return", "ret_rx_dbm", "dBm", "Return level", "The received signal level in the return direction")
    return_margin_db: float | None = _of(
        "return", "ret_mrg_db", "dB", "Return fade margin", "That level minus the return sensitivity")
    rate_mbps: float | None = _of(
        "rates", "rate_mbps", "Mbit/s", "Data rate",
        "The highest rate that still has the required margin; 0 if none has")
    return_rate_mbps: float | None = _of(
        "rates", "ret_mbps", "Mbit/s", "Return data rate", "The same in the return direction")

    reflection_distance_m: float | None = _of(
        "reflection", "refl_d_m", "m", "Reflection point",
        "Its distance from the transmitter; null unless it is on water, and both antennas see it")
    reflection_loss_db: float | None = _of(
        "reflection", "refl_db", "dB", "Reflection loss",
        "At the link's k-factor; negative is a gain. It is not in `total_loss_db` or the level")
    reflection_worst_db: float | None = _of(
        "reflection", "refl_w_db", "dB", "Worst reflection loss", "The largest, for k from 2/3 to infinity")
    diversity_spacing_m: float | None = _of(
        "reflection", "divers_m", "m", "Diversity spacing",
        "The vertical spacing at which a second receiving antenna helps most")

    tx_bearing_deg: float | None = _of(
        "aiming", "tx_brg_deg", "°", "Transmitter's bearing",
        "Toward the receiver, clockwise from true north; null for a profile with no place")
    tx_elevation_deg: float = _of(
        "aiming", "tx_el_deg", "°", "Transmitter's elevation",
        "Toward the receiving antenna, over the curved earth at the link's k-factor; up is positive")
    rx_bearing_deg: float | None = _of(
        "aiming", "rx_brg_deg", "°", "Receiver's bearing", "Toward the transmitter, in the same way")
    rx_elevation_deg: float = _of(
        "aiming", "rx_el_deg", "°", "Receiver's elevation", "Toward the other antenna, in the same way")

    edge_count: int = _of("obstacle", "edge_count", "", "Edges", "Number of separate obstacles", int)
    occultation_m: float | None = _of(
        "obstacle", "occult_m", "m", "Occultation distance", "Width of the ground that neither antenna sees")
    vertex_distance_m: float | None = _of(
        "obstacle", "vertex_d_m", "m", "Vertex distance", "Distance at which the tangent rays meet")
    vertex_height_m: float | None = _of(
        "obstacle", "vertex_h_m", "m", "Vertex height", "Height of that point over the direct ray")

    radius_exact_m: float | None = _of(
        "radii", "r_exact_m", "m", "Radius, exact", "From the normals to the rays at the tangent points")
    radius_occultation_m: float | None = _of(
        "radii", "r_occult_m", "m", "Radius, occultation", "From the occultation distance")
    radius_itu_m: float | None = _of(
        "radii", "r_itu_m", "m", "Radius, ITU", "From the samples within a Fresnel radius of the top")
    radius_crest_m: float | None = _of(
        "radii", "r_crest_m", "m", "Radius, crest", "From how long the ground stays near a string over it")

    clear_probability: float | None = _of(
        "ranges", "p_clear", "", "Chance of a clear path", "Share of the trials in which the path is `clear`")
    line_of_sight_probability: float | None = _of(
        "ranges", "p_sight", "", "Chance of sight", "Share of the trials in which it is not `obstructed`")

    # Named apart from the input columns, or a second run would take them for the links' own.
    used_frequency_mhz: float = _of("inputs", "u_freq_mhz", "MHz", "Frequency used", "The frequency used")
    used_tx_height_m: float = _of("inputs", "u_tx_h_m", "m", "Transmitter mast used", "The mast used")
    used_rx_height_m: float = _of("inputs", "u_rx_h_m", "m", "Receiver mast used", "The mast used")
    used_k_factor: float | None = _of(
        "inputs", "u_k_factor", "", "k-factor used", "The k-factor used; null for a flat earth")
    used_polarization: str = _of("inputs", "u_pol", "", "Polarization used", "The polarization used", str)
    used_sea_fraction: float = _of("inputs", "u_sea_frac", "", "Sea share used", "The share over sea used")
    used_extra_loss_db: float = _of("inputs", "u_extra_db", "dB", "Extra loss used", "The extra loss used")

    used_tx_power_dbm: float | None = _of(
        "budget_inputs", "u_tx_pwr", "dBm", "Power used", "The power used, which may follow from the EIRP")
    used_eirp_dbm: float | None = _of("budget_inputs", "u_eirp", "dBm", "EIRP used", "The EIRP, if given")
    used_tx_gain_dbi: float | None = _of(
        "budget_inputs", "u_txgain", "dBi", "Transmitter gain used", "The gain used")
    used_rx_gain_dbi: float | None = _of(
        "budget_inputs", "u_rxgain", "dBi", "Receiver gain used", "The gain used")
    used_tx_feeder_loss_db: float | None = _of(
        "budget_inputs", "u_txfeeder", "dB", "Transmitter feeder loss used", "The feeder loss used")
    used_rx_feeder_loss_db: float | None = _of(
        "budget_inputs", "u_rxfeeder", "dB", "Receiver feeder loss used", "The feeder loss used")
    used_sensitivity_dbm: float | None = _of(
        "budget_inputs", "u_sens", "dBm", "Sensitivity used", "The sensitivity used")

    used_dem_error_m: float | None = _of(
        "range_inputs", "u_dem_err", "m", "DEM error used", "The DEM error used")
    used_dem_error_length_m: float | None = _of(
        "range_inputs", "u_dem_len", "m", "Correlation length used", "Its correlation length")
    used_trials: int | None = _of("range_inputs", "u_trials", "", "Trials used", "The number of trials", int)
    # Not an integer field, which would end at 2**31.
    used_seed: float | None = _of("range_inputs", "u_seed", "", "Seed used", "The seed of the trials")

    model_mechanism: str | None = _of(
        "model", "mdl_mech", "", "Mechanism",
        "What carries the signal: `line of sight`, `diffraction`, `troposcatter` or `ducting`", str)
    used_time_percent: float | None = _of("model_inputs", "u_time", "%", "Time used", "The share of the time")
    used_location_percent: float | None = _of("model_inputs", "u_loc", "%", "Places used", "That of places")
    used_situation_percent: float | None = _of(
        "model_inputs", "u_sit", "%", "Situations used", "That of situations")
    used_location_spread_db: float | None = _of(
        "model_inputs", "u_spread", "dB", "Spread of places used", "The spread between places")
    used_climate: str | None = _of("model_inputs", "u_climate", "", "Climate used", "The radio climate", str)
    used_surface_refractivity: float | None = _of(
        "model_inputs", "u_refr", "N", "Refractivity used", "The refractivity at sea level")
    used_refractivity_gradient: float | None = _of(
        "model_inputs", "u_refr_grd", "N/km", "Refractivity gradient used", "Its fall with height")
    used_ground_permittivity: float | None = _of(
        "model_inputs", "u_gnd_perm", "", "Permittivity used", "The ground's permittivity")
    used_ground_conductivity: float | None = _of(
        "model_inputs", "u_gnd_cond", "S/m", "Conductivity used", "The ground's conductivity")
    used_mdvar: int | None = _of(
        "model_inputs", "u_mdvar", "", "Variability used", "The mode of variability", int)

    availability_percent: float | None = _of(
        "weather", "avail_pct", "%", "Availability",
        "Percentage of a year in which the weaker direction works; null if a needed rain rate is missing")
    gas_loss_db: float | None = _of(
        "weather", "gas_db", "dB", "Gas loss", "By the air; it is in the level, and not in `total_loss_db`")
    rain_fade_db: float | None = _of(
        "weather", "rain_db", "dB", "Rain fade", "What rain stays under for the target; null with no rate")
    multipath_fade_db: float | None = _of(
        "weather", "mpath_db", "dB", "Multipath fade",
        "What multipath stays under for the target; null outside its method's range of frequencies")
    required_margin_db: float | None = _of(
        "weather", "req_mrg_db", "dB", "Margin needed", "The margin that meets the target against both")
    rain_outage_percent: float | None = _of(
        "weather", "rain_pct", "%", "Down in rain", "Share of a year in which rain takes the margin")
    multipath_outage_percent: float | None = _of(
        "weather", "mpath_pct", "%", "Down in multipath", "The same for multipath")
    used_rain_rate_mm_h: float | None = _of(
        "weather_inputs", "u_rain", "mm/h", "Rain rate used", "The rain rate, wherever it came from")
    used_target_availability_percent: float | None = _of(
        "weather_inputs", "u_target", "%", "Target used", "The target availability")
    used_log_geoclimatic_factor: float | None = _of(
        "weather_inputs", "u_geoclim", "", "log K used", "The geoclimatic factor, wherever it came from")
    used_air_pressure_hpa: float | None = _of(
        "weather_inputs", "u_pressure", "hPa", "Pressure used", "Of the dry air")
    used_air_temperature_c: float | None = _of(
        "weather_inputs", "u_temp", "°C", "Temperature used", "Of the air")
    used_water_vapour_g_m3: float | None = _of(
        "weather_inputs", "u_vapour", "g/m³", "Water vapour used", "Its density")

    used_azimuth_deg: float | None = _of(
        "antenna_inputs", "u_azimuth", "°", "Azimuth used", "The transmitter's azimuth, if given")
    used_tilt_deg: float | None = _of("antenna_inputs", "u_tilt", "°", "Tilt used", "Its tilt, downward")
    used_electrical_tilt_deg: float | None = _of(
        "antenna_inputs", "u_el_tilt", "°", "Electrical tilt used", "Its electrical tilt, if given")
    used_beamwidth_deg: float | None = _of(
        "antenna_inputs", "u_beamw", "°", "Beamwidth used", "Its beamwidth, if given")
    used_vertical_beamwidth_deg: float | None = _of(
        "antenna_inputs", "u_v_beamw", "°", "Vertical beamwidth used", "Its vertical beamwidth, if given")
    used_pattern: str | None = _of(
        "antenna_inputs", "u_pattern", "", "Pattern used", "The path of its pattern's file", str)

    used_return_power_dbm: float | None = _of(
        "return_inputs", "u_ret_pwr", "dBm", "Return power used", "The power, which may follow from an EIRP")
    used_return_sensitivity_dbm: float | None = _of(
        "return_inputs", "u_ret_sens", "dBm", "Return sensitivity used", "The sensitivity used")

    used_rx_azimuth_deg: float | None = _of(
        "rx_antenna_inputs", "u_rx_az", "°", "Receiver's azimuth used", "The receiver's azimuth, if given")
    used_rx_tilt_deg: float | None = _of(
        "rx_antenna_inputs", "u_rx_tilt", "°", "Receiver's tilt used", "Its tilt, downward")
    used_rx_electrical_tilt_deg: float | None = _of(
        "rx_antenna_inputs", "u_rx_etilt", "°", "Receiver's electrical tilt used", "Its electrical tilt")
    used_rx_beamwidth_deg: float | None = _of(
        "rx_antenna_inputs", "u_rx_hbw", "°", "Receiver's beamwidth used", "Its beamwidth, if given")
    used_rx_vertical_beamwidth_deg: float | None = _of(
        "rx_antenna_inputs", "u_rx_vbw", "°", "Receiver's vertical beamwidth used",
        "Its vertical beamwidth, if given")
    used_rx_pattern: str | None = _of(
        "rx_antenna_inputs", "u_rx_patt", "", "Receiver's pattern used", "The path of its file", str)

    used_radios: str | None = _of(
        "radio_inputs", "u_radios", "", "Catalogue used", "The path of the catalogue's file", str)
    used_tx_radio: str | None = _of(
        "radio_inputs", "u_tx_radio", "", "Transmitter's radio used", "Its name", str)
    used_rx_radio: str | None = _of(
        "radio_inputs", "u_rx_radio", "", "Receiver's radio used", "Its name", str)

    used_tx_surroundings: str | None = _of(
        "surroundings_inputs", "u_tx_surr", "", "Transmitter's surroundings used", "Their kind", str)
    used_rx_surroundings: str | None = _of(
        "surroundings_inputs", "u_rx_surr", "", "Receiver's surroundings used", "Their kind", str)
# fmt: on


# In the order of their fields, with their headings in the manual.
GROUPS = {
    "headline": "Always",
    "budget": "With a transmitter's power",
    "verdict": "The verdict",
    "return": "With a return power",
    "rates": "With radios from a catalogue",
    "antenna": "With a beamwidth or a pattern",
    "surroundings": "With surroundings",
    "weather": "With the weather",
    "aiming": "Aiming",
    "reflection": "Reflection from water",
    "obstacle": "The obstacle",
    "radii": "Radii",
    "losses": "The loss by each method",
    "solver": "Only when that method is chosen",
    "model": "With `itm` or `p1812`",
    "ranges": "With a DEM error",
    "inputs": "The inputs",
    "budget_inputs": "The inputs of a budget",
    "range_inputs": "The inputs of the ranges",
    "model_inputs": "The inputs of `itm` and `p1812`",
    "weather_inputs": "The inputs of the weather",
    "antenna_inputs": "The inputs of the transmitter's antenna",
    "return_inputs": "The inputs of the return direction",
    "rx_antenna_inputs": "The inputs of the receiver's antenna",
    "radio_inputs": "The radios",
    "surroundings_inputs": "The surroundings",
}
_ROWS = [Field(each.name, *each.metadata["row"]) for each in fields(LinkFields)]
FIELDS = {each.name: each for each in sorted(_ROWS, key=lambda each: list(GROUPS).index(each.group))}

PERCENTILES = (5, 95)


def _bound(of: Field, percentile: int) -> Field:
    stem, _, unit = of.name.rpartition("_")
    short = f"{of.short.rpartition('_')[0][:7]}_{percentile:02d}"
    description = f"The value that `{of.name}` stays under in {percentile} % of the trials"
    return Field(
        f"{stem}_p{percentile:02d}_{unit}",
        float,
        "ranges",
        short,
        of.unit,
        f"{of.label}, {percentile} %",
        description,
    )


# For each field that a DEM error gives a range, the two fields that hold it: `loss_p05_db` and `loss_p95_db`.
RANGES = {
    name: tuple(_bound(each, percentile) for percentile in PERCENTILES)
    for name, each in FIELDS.items()
    if name == "loss_db" or each.group in ("radii", "losses")
}
FIELDS |= {bound.name: bound for pair in RANGES.values() for bound in pair}

# fmt: off
_CUSTOMER_ROWS = (
    Field("best_site", str, "customers", "best_site", "", "Best tower", "The best tower in range, by name"),
    Field("min_rx_height_m", float, "customers", "min_rx_h_m", "m", "Minimum antenna height",
          "The customer's minimum antenna height for 0.6 F1 to that tower; 0 where none is needed"),
    Field("ranked_by", str, "customers", "ranked_by", "", "Ranked by",
          "What made it the best: `margin_db`, `return_margin_db`, `received_dbm` or `total_loss_db`"),
    Field("runner_up_site", str, "customers", "ru_site", "", "Runner-up", "The name of the next best tower"),
    Field("runner_up_total_loss_db", float, "customers", "ru_tot_db", "dB", "Runner-up's total loss",
          "Its total loss"),
    Field("runner_up_received_dbm", float, "customers", "ru_rx_dbm", "dBm", "Runner-up's level",
          "Its received level, with a power"),
    Field("runner_up_margin_db", float, "customers", "ru_marg_db", "dB", "Runner-up's margin",
          "Its margin, with a sensitivity too"),
)
# fmt: on
# What a customer has beside the fields of its best link. To a layer of links these names are free.
CUSTOMER_FIELDS = {each.name: each for each in _CUSTOMER_ROWS}

# fmt: off
_RESIDUAL_ROWS = (
    Field("residual_db", float, "residuals", "resid_db", "dB", "Residual",
          "`total_loss_db` less `compared_loss_db`; positive where the signal is stronger than predicted"),
    Field("compared_loss_db", float, "residuals", "cmp_los_db", "dB", "Measured loss",
          "The total loss as measured, or what the budget makes of the measured level"),
    *(Field(residual_field(name), float, "residuals", f"e{each.short[1:]}", "dB", f"Residual, {each.label}",
            f"The residual by `{name}`") for name, each in METHODS.items()),
)
# fmt: on
# What a measurement has beside the fields of its link. To any other layer these names are free.
RESIDUAL_FIELDS = {each.name: each for each in _RESIDUAL_ROWS}
ALL_FIELDS = FIELDS | CUSTOMER_FIELDS | RESIDUAL_FIELDS


def field_names(*groups: str) -> list[str]:
    """The fields of some groups, in the table's order."""
    return [name for name, each in FIELDS.items() if each.group in groups]
