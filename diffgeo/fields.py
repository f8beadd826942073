"""The table of result fields. It defines the JSON keys, the layer attributes and the manual's list."""

from dataclasses import dataclass, field, fields, make_dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from .propagation.methods import METHODS, Method


class Field(NamedTuple):
    """Definition of one result field.

    Attributes
    ----------
    name : str
        The name in Python, JSON and layers.
    kind : type
        The type of the value: `float`, `int`, `str` or `list`.
    group : str
        The group of related fields that it belongs to, such as `headline` or `budget`.
    short : str
        The name in a Shapefile, which allows ten characters.
    unit : str
        The unit, or an empty text if there is none.
    label : str
        A short title, without the unit.
    description : str
        The meaning, in Markdown.
    """

    name: str
    kind: type
    group: str
    short: str
    unit: str
    label: str
    description: str

    @property
    def alias(self) -> str:
        """The label with its unit, as QGIS shows it: `Diffraction loss (dB)`."""
        return f"{self.label} ({self.unit})" if self.unit else self.label


def _of(group: str, short: str, unit: str, label: str, description: str, kind: type = float) -> Any:
    return field(default=None, metadata={"row": (kind, group, short, unit, label, description)})


def loss_field(method: str) -> str:
    """Return the name of a method's loss field: `loss_knife_edge_db` for `knife-edge`."""
    return f"loss_{method.replace('-', '_')}_db"


def residual_field(method: str) -> str:
    """Return the name of a method's residual field: `residual_knife_edge_db` for `knife-edge`."""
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
    """The result fields of one link. A field is None if it does not apply or could not be computed.

    If it could not be computed, `warnings` or `error` gives the reason.
    """

    distance_m: float = _of("headline", "dist_m", "m", "Length", "Length of the path along the ground")
    path_type: str = _of(
        "headline", "path_type", "", "Path",
        "`clear`, `partial` (line of sight, but the terrain is inside the Fresnel zone and causes a "
        "loss) or `obstructed` (no line of sight)", str)
    method: str = _of("headline", "method", "", "Method", "Method that computed `loss_db`", str)
    loss_db: float | None = _of(
        "headline", "loss_db", "dB", "Diffraction loss",
        "Diffraction loss by the chosen `method`. For `itm` and `p1812`, the excess loss over free space")
    likely_low_db: float | None = _of(
        "headline", "lik_lo_db", "dB", "Likely loss, low",
        "Low end of the likely range of `loss_db`. This range contained most of the measured losses")
    likely_high_db: float | None = _of(
        "headline", "lik_hi_db", "dB", "Likely loss, high",
        "High end of the likely range of `loss_db`. The range exists only for delta-Bullington from 144 to "
        "9190 MHz, and is null for a clear path with high antennas")
    free_space_loss_db: float = _of(
        "headline", "fsl_db", "dB", "Free-space loss",
        "Loss without terrain, for the straight distance between the antennas")
    total_loss_db: float | None = _of(
        "headline", "total_db", "dB", "Total loss",
        "Sum of the free-space, diffraction, terminal and extra losses")
    clearance_m: float = _of(
        "headline", "clear_m", "m", "Clearance",
        "Height of the direct ray above the terrain, at the point of `clearance_f1`")
    clearance_f1: float = _of(
        "headline", "clear_f1", "F1", "Clearance",
        "Minimum clearance of the direct ray, in radii of the first Fresnel zone. It is negative if the "
        "path is obstructed")
    warnings: list[str] = _of(
        "headline", "warnings", "", "Warnings", "Warnings about the link's inputs and results", list)
    error: str | None = _of("headline", "error", "", "Error", "Reason why the link has no results", str)

    received_dbm: float | None = _of(
        "budget", "rx_dbm", "dBm", "Received signal level",
        "Received signal level: the power plus the antenna gains, minus all losses")
    margin_db: float | None = _of(
        "budget", "margin_db", "dB", "Fade margin",
        "Received signal level minus the receiver's sensitivity, in the forward direction")
    pattern_loss_db: float | None = _of(
        "antenna", "pattern_db", "dB", "Pattern loss",
        "Reduction of both antennas' gains from their peaks, in the direction of the signal. It is included "
        "in `received_dbm`, but not in `total_loss_db`")

    terminal_loss_db: float | None = _of(
        "surroundings", "term_db", "dB", "Terminal loss",
        "Loss from the surroundings of both antennas, or from the clutter there if that loss is larger. It "
        "is included in `total_loss_db`")

    verdict: str | None = _of(
        "verdict", "verdict", "", "Verdict",
        "`served`, `marginal` or `unserved`. Null if there is no fade margin", str)
    limited_by: str | None = _of(
        "verdict", "limited_by", "", "Limited by",
        "Check that limits the link most. For a served link, the check that needs the largest fade "
        "margin", str)
    planning_margin_db: float | None = _of(
        "verdict", "plan_mg_db", "dB", "Planning margin",
        "Fade margin of the weaker direction, with the loss at the high end of its likely range")
    return_received_dbm: float | None = _of(
        "return", "ret_rx_dbm", "dBm", "Return signal level", "Received signal level in the return direction")
    return_margin_db: float | None = _of(
        "return", "ret_mrg_db", "dB", "Return fade margin",
        "Received signal level in the return direction minus the return sensitivity")
    rate_mbps: float | None = _of(
        "rates", "rate_mbps", "Mbit/s", "Data rate",
        "Highest data rate that has the required fade margin in the forward direction, or 0 if there is none")
    return_rate_mbps: float | None = _of(
        "rates", "ret_mbps", "Mbit/s", "Return data rate",
        "Highest data rate that has the required fade margin in the return direction, or 0 if there is none")

    reflection_distance_m: float | None = _of(
        "reflection", "refl_d_m", "m", "Reflection point",
        "Distance from the transmitter to the reflection point. Null unless that point is on water and has "
        "line of sight to both antennas")
    reflection_loss_db: float | None = _of(
        "reflection", "refl_db", "dB", "Reflection loss",
        "Loss from the reflection at the link's k-factor. A negative value is a gain. It is not included in "
        "`total_loss_db` or `received_dbm`")
    reflection_worst_db: float | None = _of(
        "reflection", "refl_w_db", "dB", "Worst reflection loss",
        "Largest loss from the reflection, for k-factors from 2/3 to infinity")
    diversity_spacing_m: float | None = _of(
        "reflection", "divers_m", "m", "Diversity spacing",
        "Vertical spacing at which a second receiving antenna helps most against the reflection")

    tx_bearing_deg: float | None = _of(
        "aiming", "tx_brg_deg", "°", "Transmitter's bearing",
        "Direction from the transmitter to the receiver, clockwise from true north. Null for a profile that "
        "has no coordinates")
    tx_elevation_deg: float = _of(
        "aiming", "tx_el_deg", "°", "Transmitter's elevation",
        "Elevation angle from the transmitting to the receiving antenna, with the earth's curvature at the "
        "link's k-factor. Positive is upward")
    rx_bearing_deg: float | None = _of(
        "aiming", "rx_brg_deg", "°", "Receiver's bearing",
        "Direction from the receiver to the transmitter, clockwise from true north. Null for a profile that "
        "has no coordinates")
    rx_elevation_deg: float = _of(
        "aiming", "rx_el_deg", "°", "Receiver's elevation",
        "Elevation angle from the receiving to the transmitting antenna, with the earth's curvature at the "
        "link's k-factor. Positive is upward")

    edge_count: int = _of("obstacle", "edge_count", "", "Edges", "Number of separate obstacles", int)
    occultation_m: float | None = _of(
        "obstacle", "occult_m", "m", "Occultation distance",
        "Length of the terrain between the two horizons, which is hidden from both antennas")
    vertex_distance_m: float | None = _of(
        "obstacle", "vertex_d_m", "m", "Vertex distance",
        "Distance from the transmitter to the vertex, where the two tangent rays meet")
    vertex_height_m: float | None = _of(
        "obstacle", "vertex_h_m", "m", "Vertex height",
        "Height of the vertex, where the two tangent rays meet, above the direct ray")

    radius_exact_m: float | None = _of(
        "radii", "r_exact_m", "m", "Radius, exact",
        "Radius of the obstacle, from the normals to the rays at the tangent points")
    radius_occultation_m: float | None = _of(
        "radii", "r_occult_m", "m", "Radius, occultation",
        "Radius of the obstacle, from the occultation distance")
    radius_itu_m: float | None = _of(
        "radii", "r_itu_m", "m", "Radius, ITU",
        "Radius of the obstacle, from the samples within one Fresnel radius of its top")
    radius_crest_m: float | None = _of(
        "radii", "r_crest_m", "m", "Radius, crest",
        "Radius of the obstacle, from the length of terrain that is close to the stretched string (convex "
        "hull)")

    clear_probability: float | None = _of(
        "ranges", "p_clear", "", "Probability of a clear path",
        "Fraction of the trials in which the path is `clear`")
    line_of_sight_probability: float | None = _of(
        "ranges", "p_sight", "", "Probability of line of sight",
        "Fraction of the trials in which the path is not `obstructed`")

    # These names differ from the input columns, so that a second run does not read them as the links' inputs.
    used_frequency_mhz: float = _of("inputs", "u_freq_mhz", "MHz", "Frequency used", "Frequency of the link")
    used_tx_height_m: float = _of(
        "inputs", "u_tx_h_m", "m", "Transmitter antenna height used",
        "Height of the transmitting antenna above ground")
    used_rx_height_m: float = _of(
        "inputs", "u_rx_h_m", "m", "Receiver antenna height used",
        "Height of the receiving antenna above ground")
    used_k_factor: float | None = _of(
        "inputs", "u_k_factor", "", "k-factor used", "Effective earth radius factor. Null for a flat earth")
    used_polarization: str = _of(
        "inputs", "u_pol", "", "Polarization used", "Polarization of the signal", str)
    used_sea_fraction: float = _of(
        "inputs", "u_sea_frac", "", "Sea fraction used", "Fraction of the path that is over sea")
    used_extra_loss_db: float = _of(
        "inputs", "u_extra_db", "dB", "Extra loss used", "Extra loss that was added to the total loss")

    used_tx_power_dbm: float | None = _of(
        "budget_inputs", "u_tx_pwr", "dBm", "Power used",
        "Output power of the transmitter, as given or as computed from the EIRP")
    used_eirp_dbm: float | None = _of(
        "budget_inputs", "u_eirp", "dBm", "EIRP used", "EIRP of the transmitter, if it was given")
    used_tx_gain_dbi: float | None = _of(
        "budget_inputs", "u_txgain", "dBi", "Transmitter gain used", "Gain of the transmitting antenna")
    used_rx_gain_dbi: float | None = _of(
        "budget_inputs", "u_rxgain", "dBi", "Receiver gain used", "Gain of the receiving antenna")
    used_tx_feeder_loss_db: float | None = _of(
        "budget_inputs", "u_txfeeder", "dB", "Transmitter feeder loss used", "Feeder loss at the transmitter")
    used_rx_feeder_loss_db: float | None = _of(
        "budget_inputs", "u_rxfeeder", "dB", "Receiver feeder loss used", "Feeder loss at the receiver")
    used_sensitivity_dbm: float | None = _of(
        "budget_inputs", "u_sens", "dBm", "Sensitivity used", "Sensitivity of the receiver")

    used_dem_error_m: float | None = _of(
        "range_inputs", "u_dem_err", "m", "DEM error used",
        "Standard deviation of the errors in the DEM's heights")
    used_dem_error_length_m: float | None = _of(
        "range_inputs", "u_dem_len", "m", "Correlation length used",
        "Correlation length of the errors in the DEM's heights")
    used_trials: int | None = _of(
        "range_inputs", "u_trials", "", "Trials used", "Number of random trials", int)
    # A float, because an integer field cannot store values from 2**31.
    used_seed: float | None = _of("range_inputs", "u_seed", "", "Seed used", "Seed of the random trials")

    model_mechanism: str | None = _of(
        "model", "mdl_mech", "", "Mechanism",
        "Dominant propagation mechanism: `line of sight`, `diffraction`, `troposcatter` or `ducting`", str)
    used_time_percent: float | None = _of(
        "model_inputs", "u_time", "%", "Time percentage used",
        "Percentage of time for which the loss is not exceeded")
    used_location_percent: float | None = _of(
        "model_inputs", "u_loc", "%", "Location percentage used",
        "Percentage of locations at which the loss is not exceeded")
    used_situation_percent: float | None = _of(
        "model_inputs", "u_sit", "%", "Situation percentage used",
        "Percentage of similar paths on which the loss is not exceeded")
    used_location_spread_db: float | None = _of(
        "model_inputs", "u_spread", "dB", "Location variability used",
        "Standard deviation of the loss between locations")
    used_climate: str | None = _of("model_inputs", "u_climate", "", "Climate used", "Radio climate", str)
    used_surface_refractivity: float | None = _of(
        "model_inputs", "u_refr", "N", "Refractivity used", "Surface refractivity at sea level")
    used_refractivity_gradient: float | None = _of(
        "model_inputs", "u_refr_grd", "N/km", "Refractivity gradient used",
        "Decrease of the refractivity in the lowest kilometre of the atmosphere")
    used_ground_permittivity: float | None = _of(
        "model_inputs", "u_gnd_perm", "", "Permittivity used", "Relative permittivity of the ground")
    used_ground_conductivity: float | None = _of(
        "model_inputs", "u_gnd_cond", "S/m", "Conductivity used", "Conductivity of the ground")
    used_mdvar: int | None = _of(
        "model_inputs", "u_mdvar", "", "Variability mode used", "Mode of variability of `itm`", int)

    availability_percent: float | None = _of(
        "weather", "avail_pct", "%", "Availability",
        "Percentage of a year in which the weaker direction works. Null if a rain rate is needed and missing")
    gas_loss_db: float | None = _of(
        "weather", "gas_db", "dB", "Gas loss",
        "Absorption by oxygen and water vapour. It is included in `received_dbm`, but not in `total_loss_db`")
    rain_fade_db: float | None = _of(
        "weather", "rain_db", "dB", "Rain fade",
        "Rain fade that is not exceeded for the target percentage of a year. Null if there is no rain rate")
    multipath_fade_db: float | None = _of(
        "weather", "mpath_db", "dB", "Multipath fade",
        "Multipath fade that is not exceeded for the target percentage of a year. Null outside the "
        "frequency range of the multipath method")
    required_margin_db: float | None = _of(
        "weather", "req_mrg_db", "dB", "Required fade margin",
        "Fade margin that the target availability needs, for rain and multipath fading together")
    rain_outage_percent: float | None = _of(
        "weather", "rain_pct", "%", "Rain outage",
        "Percentage of a year in which rain fading exceeds the fade margin")
    multipath_outage_percent: float | None = _of(
        "weather", "mpath_pct", "%", "Multipath outage",
        "Percentage of a year in which multipath fading exceeds the fade margin")
    used_rain_rate_mm_h: float | None = _of(
        "weather_inputs", "u_rain", "mm/h", "Rain rate used",
        "Rain rate that is exceeded for 0.01 % of a year, as given or from a raster or the ITU's map")
    used_target_availability_percent: float | None = _of(
        "weather_inputs", "u_target", "%", "Target availability used",
        "Percentage of a year in which the link must work")
    used_log_geoclimatic_factor: float | None = _of(
        "weather_inputs", "u_geoclim", "", "log K used",
        "Logarithm of the geoclimatic factor, as given or from a raster, the ITU's maps or the default")
    used_air_pressure_hpa: float | None = _of(
        "weather_inputs", "u_pressure", "hPa", "Pressure used", "Pressure of the dry air")
    used_air_temperature_c: float | None = _of(
        "weather_inputs", "u_temp", "°C", "Temperature used", "Air temperature")
    used_water_vapour_g_m3: float | None = _of(
        "weather_inputs", "u_vapour", "g/m³", "Water vapour used", "Water vapour density")

    used_azimuth_deg: float | None = _of(
        "antenna_inputs", "u_azimuth", "°", "Azimuth used",
        "Azimuth of the transmitting antenna, if it was given")
    used_tilt_deg: float | None = _of(
        "antenna_inputs", "u_tilt", "°", "Tilt used", "Mechanical downtilt of the transmitting antenna")
    used_electrical_tilt_deg: float | None = _of(
        "antenna_inputs", "u_el_tilt", "°", "Electrical tilt used",
        "Electrical downtilt of the transmitting antenna, if it was given")
    used_beamwidth_deg: float | None = _of(
        "antenna_inputs", "u_beamw", "°", "Beamwidth used",
        "Horizontal beamwidth of the transmitting antenna, if it was given")
    used_vertical_beamwidth_deg: float | None = _of(
        "antenna_inputs", "u_v_beamw", "°", "Vertical beamwidth used",
        "Vertical beamwidth of the transmitting antenna, if it was given")
    used_pattern: str | None = _of(
        "antenna_inputs", "u_pattern", "", "Pattern used",
        "Path of the pattern file of the transmitting antenna", str)

    used_return_power_dbm: float | None = _of(
        "return_inputs", "u_ret_pwr", "dBm", "Return power used",
        "Power that the receiving end transmits, as given or as computed from its EIRP")
    used_return_sensitivity_dbm: float | None = _of(
        "return_inputs", "u_ret_sens", "dBm", "Return sensitivity used",
        "Sensitivity of the transmitting end")

    used_rx_azimuth_deg: float | None = _of(
        "rx_antenna_inputs", "u_rx_az", "°", "Receiver's azimuth used",
        "Azimuth of the receiving antenna, if it was given")
    used_rx_tilt_deg: float | None = _of(
        "rx_antenna_inputs", "u_rx_tilt", "°", "Receiver's tilt used",
        "Mechanical downtilt of the receiving antenna")
    used_rx_electrical_tilt_deg: float | None = _of(
        "rx_antenna_inputs", "u_rx_etilt", "°", "Receiver's electrical tilt used",
        "Electrical downtilt of the receiving antenna, if it was given")
    used_rx_beamwidth_deg: float | None = _of(
        "rx_antenna_inputs", "u_rx_hbw", "°", "Receiver's beamwidth used",
        "Horizontal beamwidth of the receiving antenna, if it was given")
    used_rx_vertical_beamwidth_deg: float | None = _of(
        "rx_antenna_inputs", "u_rx_vbw", "°", "Receiver's vertical beamwidth used",
        "Vertical beamwidth of the receiving antenna, if it was given")
    used_rx_pattern: str | None = _of(
        "rx_antenna_inputs", "u_rx_patt", "", "Receiver's pattern used",
        "Path of the pattern file of the receiving antenna", str)

    used_radios: str | None = _of(
        "radio_inputs", "u_radios", "", "Catalogue used",
        "Path of the file with the catalogue of radios", str)
    used_tx_radio: str | None = _of(
        "radio_inputs", "u_tx_radio", "", "Transmitter's radio used", "Name of the transmitter's radio", str)
    used_rx_radio: str | None = _of(
        "radio_inputs", "u_rx_radio", "", "Receiver's radio used", "Name of the receiver's radio", str)

    used_tx_surroundings: str | None = _of(
        "surroundings_inputs", "u_tx_surr", "", "Transmitter's surroundings used",
        "Surroundings of the transmitting antenna", str)
    used_rx_surroundings: str | None = _of(
        "surroundings_inputs", "u_rx_surr", "", "Receiver's surroundings used",
        "Surroundings of the receiving antenna", str)
# fmt: on


# The groups in the order of their fields, each with its heading in the manual.
GROUPS = {
    "headline": "Always",
    "budget": "With a transmitter's power",
    "verdict": "The verdict",
    "return": "With a return power",
    "rates": "With radios from a catalogue",
    "antenna": "With a beamwidth or a pattern",
    "surroundings": "With surroundings",
    "weather": "With rain and multipath fading",
    "aiming": "Aiming",
    "reflection": "Reflection from water",
    "obstacle": "The obstacle",
    "radii": "Radii",
    "losses": "The loss by each method",
    "solver": "Only when that method is chosen",
    "model": "With `itm` or `p1812`",
    "ranges": "With a DEM error",
    "inputs": "The inputs",
    "budget_inputs": "The inputs of the link budget",
    "range_inputs": "The inputs of the ranges",
    "model_inputs": "The inputs of `itm` and `p1812`",
    "weather_inputs": "The inputs of fading and gas loss",
    "antenna_inputs": "The inputs of the transmitter's antenna",
    "return_inputs": "The inputs of the return direction",
    "rx_antenna_inputs": "The inputs of the receiver's antenna",
    "radio_inputs": "The radios",
    "surroundings_inputs": "The surroundings",
}
_ROWS = [Field(each.name, *each.metadata["row"]) for each in fields(LinkFields)]
FIELDS = {each.name: each for each in sorted(_ROWS, key=lambda each: list(GROUPS).index(each.group))}
"""The fields of a link's result, by name. Each is a `Field` with a type, unit, label and description."""

PERCENTILES = (5, 95)


def _bound(of: Field, percentile: int) -> Field:
    stem, _, unit = of.name.rpartition("_")
    short = f"{of.short.rpartition('_')[0][:7]}_{percentile:02d}"
    description = f"Value that `{of.name}` does not exceed in {percentile} % of the trials"
    return Field(
        f"{stem}_p{percentile:02d}_{unit}",
        float,
        "ranges",
        short,
        of.unit,
        f"{of.label}, {percentile} %",
        description,
    )


# For each field that gets a range from a DEM error, the fields of the two bounds, such as `loss_p05_db`.
RANGES = {
    name: tuple(_bound(each, percentile) for percentile in PERCENTILES)
    for name, each in FIELDS.items()
    if name == "loss_db" or each.group in ("radii", "losses")
}
FIELDS |= {bound.name: bound for pair in RANGES.values() for bound in pair}

# fmt: off
_CUSTOMER_ROWS = (
    Field("best_site", str, "customers", "best_site", "", "Best tower", "Name of the best tower in range"),
    Field("min_rx_height_m", float, "customers", "min_rx_h_m", "m", "Minimum antenna height",
          "Minimum height of the customer's antenna for a clearance of 0.6 F1 to the best tower. "
          "It is 0 if the path has that clearance from ground level"),
    Field("ranked_by", str, "customers", "ranked_by", "", "Ranked by",
          "Field by which the towers were ranked: "
          "`margin_db`, `return_margin_db`, `received_dbm` or `total_loss_db`"),
    Field("runner_up_site", str, "customers", "ru_site", "", "Runner-up", "Name of the second-best tower"),
    Field("runner_up_total_loss_db", float, "customers", "ru_tot_db", "dB", "Runner-up's total loss",
          "Total loss of the link to the second-best tower"),
    Field("runner_up_received_dbm", float, "customers", "ru_rx_dbm", "dBm", "Runner-up's signal level",
          "Received signal level from the second-best tower, if there is a power"),
    Field("runner_up_margin_db", float, "customers", "ru_marg_db", "dB", "Runner-up's fade margin",
          "Fade margin of the link to the second-best tower, if there is a power and a sensitivity"),
)
# fmt: on
# A customer's fields in addition to those of its best link. A layer of links may use these names freely.
CUSTOMER_FIELDS = {each.name: each for each in _CUSTOMER_ROWS}

# fmt: off
_RESIDUAL_ROWS = (
    Field("residual_db", float, "residuals", "resid_db", "dB", "Residual",
          "`total_loss_db` minus `compared_loss_db`. Positive if the signal is stronger than predicted"),
    Field("compared_loss_db", float, "residuals", "cmp_los_db", "dB", "Measured loss",
          "Total loss as measured, or as computed from the measured signal level and the link budget"),
    *(Field(residual_field(name), float, "residuals", f"e{each.short[1:]}", "dB", f"Residual, {each.label}",
            f"Predicted minus measured loss with the method `{name}`") for name, each in METHODS.items()),
)
# fmt: on
# A measurement's fields in addition to those of its link. Any other layer may use these names freely.
RESIDUAL_FIELDS = {each.name: each for each in _RESIDUAL_ROWS}

# fmt: off
_SITE_ROWS = (
    Field("rank", int, "placement", "rank", "", "Rank",
          "Order in which to build the proposed sites. In a mesh, it is null for the nodes that you gave"),
    Field("newly_served", float, "placement", "newly_serv", "", "Newly served",
          "Customers, or their weight, that the site adds to the existing towers and to the sites before it. "
          "In a mesh, the nodes that the repeater joins to the largest island"),
    Field("total_served", float, "placement", "total_serv", "", "Served in total",
          "What the existing towers serve together with this site and the sites before it"),
    Field("backhaul_site", str, "placement", "backhaul_s", "", "Backhaul from",
          "Name of the tower or earlier site at the other end of the site's backhaul link"),
    Field("island", int, "mesh", "island", "", "Island",
          "Number of the group of nodes that can reach each other over two-way links. 1 is the largest"),
    Field("neighbours", int, "mesh", "neighbours", "", "Neighbours", "Number of the node's two-way links"),
    Field("is_critical", bool, "mesh", "is_critica", "", "Critical",
          "Whether the loss of the node would split its island"),
    Field("left_out", str, "mesh", "left_out", "", "Left out",
          "Why the row has no results. The column is there only if there is such a row"),
)
# fmt: on
# The fields of proposed sites and of a mesh's nodes. They are not results of a link.
SITE_FIELDS = {each.name: each for each in _SITE_ROWS}
ALL_FIELDS = FIELDS | CUSTOMER_FIELDS | RESIDUAL_FIELDS


def field_names(*groups: str) -> list[str]:
    """Return the names of the fields in some groups, in the order of the table."""
    return [name for name, each in FIELDS.items() if each.group in groups]
