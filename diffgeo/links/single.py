"""The analysis of one link, and its result."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..argument_types import explains_wrong_types
from ..arrays import FloatArray
from ..display import ShownAsHtml, short_repr
from ..fields import ALL_FIELDS, FIELDS, RANGES, LinkFields, loss_field
from ..inputs.parameters.arrays import ParameterArrays, parameter_arrays, with_heights_above_ground
from ..inputs.parameters.link_parameters import QUANTITIES, LinkParameters, inputs_in
from ..inputs.resolve.provenance import given_inputs
from ..inputs.resolve.recorded import RECORDS
from ..progress import Progress, quiet
from ..propagation.cautions import Caution, cautions_of
from ..propagation.fresnel import fresnel_radius_m
from ..propagation.methods import Analysis
from ..propagation.verdict import IGNORED_CELL, Margins
from ..propagation.weather.availability import Weather
from ..propagation.zones import Zones
from ..terrain.geodesic import Routes
from ..terrain.profile import Profile
from .details import Geometry, Hop, geometry_of, hops_of
from .evaluate import evaluate
from .request import LinkRequest
from .start import start_analysis
from .weather import weather_on

if TYPE_CHECKING:
    from pandas import DataFrame

_NO_INNER_SAMPLE = "The profile has only two samples, so the ground between them is assumed to slope evenly."


@dataclass(frozen=True, kw_only=True, repr=False)
class LinkResult(LinkFields, ShownAsHtml):
    """The result of `analyze` for one link.

    Each field in `FIELDS` is an attribute, such as `loss_db`, `radius_exact_m` and `verdict`. A value is None
    if the link has no such result. The manual's page "Fields" lists them with their units.

    Attributes
    ----------
    profile : Profile
        The terrain that was analysed.
    inputs : dict of str
        Each input in words, and whether it was given or is the default.
    bounds : dict of float
        The 5 % and 95 % values that a DEM error gives, by field name. See `range_of`.
    request, analysis, margins
        Intermediate values, for the plots and the reports.
    """

    profile: Profile = field(repr=False, compare=False)
    request: LinkRequest = field(repr=False)
    analysis: Analysis = field(repr=False, compare=False)
    # The inputs of the verdict, as arrays of one value.
    margins: Margins = field(repr=False, compare=False, default=Margins(math.nan, math.nan, math.nan))
    bounds: dict[str, float | None] = field(repr=False, default_factory=dict)
    inputs: dict[str, str] = field(repr=False, compare=False, default_factory=dict)

    def __getattr__(self, name: str) -> Any:
        """Return an end of a range, such as `loss_p95_db`; None without a DEM error."""
        if name in FIELDS:
            return self.bounds.get(name)
        hint = " To plot it, call diffgeo.plot(result)." if name == "plot" else ""
        raise AttributeError(f"A LinkResult has no attribute '{name}'.{hint}")

    def __repr__(self) -> str:
        names = ("distance_m", "path_type", "method", "loss_db", "total_loss_db", "margin_db", "verdict")
        shown = {name: getattr(self, name) for name in names}
        return short_repr(self, **shown, warnings=len(self.warnings) or None)

    @explains_wrong_types
    def range_of(self, name: str) -> tuple[float, float] | None:
        """Return the range that the DEM error gives a radius or a loss.

        Parameters
        ----------
        name : str
            The name of the field, such as `loss_db` or `radius_exact_m`.

        Returns
        -------
        tuple of float, or None
            The 5 % and 95 % values, in the field's unit. None if `dem_error_m` is not set.
        """
        low, high = (
            (self.bounds.get(bound.name) for bound in RANGES[name]) if name in RANGES else (None, None)
        )
        return None if low is None or high is None else (low, high)

    @property
    def has_ignored_cell(self) -> bool:
        """Whether the link comes from a table row with a value that could not be used."""
        return bool(np.any(self.margins.barred.get(IGNORED_CELL, False)))

    @property
    def likely_db(self) -> tuple[float, float] | None:
        """The likely range of `loss_db` in dB. None if the field measurements do not cover this link."""
        low_db, high_db = self.likely_low_db, self.likely_high_db
        return None if low_db is None or high_db is None else (low_db, high_db)

    @property
    def allowance_db(self) -> float:
        """The fade margin minus the planning margin, in dB. NaN if the method gives no loss."""
        return float(np.squeeze(self.margins.allowance_db))

    @property
    def params(self) -> LinkParameters:
        """The inputs that the link was computed with."""
        return self.request.params

    @cached_property
    def geometry(self) -> Geometry | None:
        """The tangent points, vertex, circle centre, angles and ray lengths. None on a clear path."""
        return geometry_of(self.analysis)

    @cached_property
    def hops(self) -> tuple[Hop, ...]:
        """The Epstein-Peterson hops, from the transmitter to the receiver."""
        return hops_of(self.analysis)

    @property
    def losses_db(self) -> dict[str, float | None]:
        """The loss in dB for each method that was run, by method name."""
        return {method: getattr(self, loss_field(method)) for method in self.request.methods}

    @property
    def model_steps(self) -> dict[str, float]:
        """The intermediate values of `itm` or `p1812`, by a label that states the unit."""
        steps = self.analysis.prediction(self.method).steps if self.model_mechanism else {}
        return {label: float(values[0]) for label, values in steps.items()}

    @cached_property
    def weather(self) -> Weather | None:
        """The curves of fade depth in dB against percentage of time. None if fading was not computed."""
        if self.gas_loss_db is None:
            return None
        used = {name: getattr(self, RECORDS[name]) for name in inputs_in("weather").keys() & QUANTITIES}
        return weather_on(
            self.analysis.actual, parameter_arrays(replace(self.params, **used), 1), self.params
        )

    @cached_property
    def cautions(self) -> list[Caution]:
        """The limits of validity of the methods that this link exceeds."""
        return [each for each in cautions_of(self.request.methods) if each.holds(self.analysis)[0]]

    def ruled_out(self, method: str) -> str:
        """Say why a method does not apply to this link. The method's fields still have their values.

        Parameters
        ----------
        method : str
            The method's name, such as `rounded-exact`.

        Returns
        -------
        str
            The reason in a few words, or an empty string if the method applies.
        """
        return "; ".join(each.brief for each in self.cautions if each.rules_out and method in each.methods)

    def note_on(self, method: str) -> str:
        """Say which of a method's limits of validity this link exceeds.

        Parameters
        ----------
        method : str
            The method's name, such as `knife-edge`.

        Returns
        -------
        str
            The limits in a few words, or an empty string.
        """
        return self.ruled_out(method) or "; ".join(
            each.brief for each in self.cautions if method in each.methods
        )

    def clearance_along(self) -> tuple[FloatArray, FloatArray]:
        """Return the clearance and the Fresnel radius at each sample of the profile.

        Returns
        -------
        clearance_m : numpy.ndarray
            The height of the direct ray above the ground, the clutter and the earth bulge, in metres.
        fresnel_radius_m : numpy.ndarray
            The radius of the first Fresnel zone, in metres.
        """
        paths, at_m = self.analysis.actual.paths, self.profile.distance_m
        clearance_m = np.concatenate([paths.tx_height_m, -paths.over_ray_m[0], paths.rx_height_m])
        radius_m = fresnel_radius_m(at_m, self.profile.length_m - at_m, self.analysis.wavelength_m[0])
        # The analysis may have more samples than the profile, where clutter starts and ends.
        return np.interp(at_m, paths.x_m[0], clearance_m), radius_m

    @property
    def own_warnings(self) -> list[str]:
        """A copy of `warnings`."""
        return list(self.warnings)

    def to_dict(self) -> dict[str, Any]:
        """Return the fields by name, ready for JSON.

        Returns
        -------
        dict
            `frequency_mhz`, and then each field that was computed. A missing value is None, never NaN.
        """
        return {"frequency_mhz": self.used_frequency_mhz} | {
            name: getattr(self, name) for name in self.request.names
        }

    def to_dataframe(self) -> "DataFrame":
        """Return the methods side by side, with their radii.

        Returns
        -------
        pandas.DataFrame
            A row for each method that was run, indexed by its name. The columns are `loss_db`, `radius_m`
            (NaN for a method without a radius), `applies` and `note`.
        """
        from ..present import methods_frame

        return methods_frame(self)


def plain(name: str, value: Any) -> Any:
    """Return one cell of a result column as a Python value, with None for null."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return None
    return ALL_FIELDS[name].kind(value)


def profile_analysis(
    profile: Profile, radio: ParameterArrays, params: LinkParameters, edges_as_listed: bool = False
) -> Analysis:
    """Start the analysis of one profile, once for each row of `radio`."""
    count, profile = len(radio["frequency_hz"]), profile.with_open_ends()

    def rows(values: FloatArray) -> FloatArray:
        # Without a sample in the middle, the earth bulge would be missed.
        row = np.linspace(values[0], values[1], 3) if len(values) == 2 else values
        return np.broadcast_to(row, (count, len(row)))

    x_m, clutter_m = rows(profile.distance_m), None if profile.clutter_m is None else rows(profile.clutter_m)
    inner_count = np.full(count, x_m.shape[1] - 2)
    latitude_deg = Routes.of(profile.tx, profile.rx).middle_lat.item() if profile.tx and profile.rx else None
    zones = None if profile.zone is None else Zones.along(profile.distance_m, profile.zone)
    return start_analysis(
        x_m,
        rows(profile.elevation_m),
        clutter_m,
        inner_count,
        radio,
        params,
        latitude_deg,
        zones,
        edges_as_listed,
        None if profile.water is None else rows(profile.water),
    )


@explains_wrong_types
def analyze(
    profile: Profile,
    params: LinkParameters,
    *,
    edges_as_listed: bool = False,
    progress: Progress = quiet,
    has_ignored_cell: bool = False,
) -> LinkResult:
    """Compute one link: its obstacles, their radii, the loss by every method, and the link budget.

    The methods `itm`, `p1812`, `full-wave` and `full-wave-edges` run only if `params.method` names them.

    Parameters
    ----------
    profile : Profile
        The terrain from the transmitter to the receiver, from `Dem.profile` or `read_profile`.
    params : LinkParameters
        The frequency, the antenna heights, the method and any link budget.
    edges_as_listed : bool, default False
        If true, Epstein-Peterson treats every inner sample as a knife edge. Otherwise the edges are found
        from the terrain.
    progress : callable, optional
        Called with the fraction of the work that is done, from 0 to 1. It may raise an error to cancel.
    has_ignored_cell : bool, default False
        Set this if the link comes from a table row with a value that could not be used. The verdict is then
        `marginal` at best.

    Returns
    -------
    LinkResult
        Every field of the link. Losses are in dB, and lengths in metres.

    Raises
    ------
    InputError
        If an input is missing or impossible, such as no frequency, or an antenna below the ground.

    References
    ----------
    Recommendation ITU-R P.526: §4.1 for the knife edge, §4.2 for the rounded obstacle, §4.4 for cylinders
    and §4.5 for delta-Bullington. Ozuomba, Ezuruike and Bankole for the exact radius. Uko, Onwuzuruike and
    Eke (2017) for the occultation and ITU radii. Wali, Nwaduwa and Oguichen (2017) for Epstein-Peterson.
    """
    params.check_complete()
    profile.roles.check_others(params.rasters)
    needs_latitude = (params.method == "p1812" or params.has_weather) and not (profile.tx and profile.rx)
    inputs = profile.inputs | given_inputs(params, *["latitude_deg"] * needs_latitude)
    if params.method == "p1812" and profile.zone is not None:
        inputs["sea_fraction"] = (
            f"{Zones.along(profile.distance_m, profile.zone).sea_fraction:.2f} from the profile's zones"
        )
    params, height_warnings = with_heights_above_ground(
        params, profile.elevation_m[0], profile.elevation_m[-1]
    )
    radio = parameter_arrays(params, 1)
    request = LinkRequest.for_links(params, radio)
    analysis = profile_analysis(profile, radio, params, edges_as_listed=edges_as_listed)
    analysis.progress = analysis.actual.progress = progress
    warnings = [*profile.warnings, *height_warnings, *([_NO_INNER_SAMPLE] if len(profile) == 2 else [])]
    routes = Routes.of(profile.tx, profile.rx) if profile.tx and profile.rx else None
    columns, margins = evaluate(analysis, radio, request, routes, has_ignored_cell)
    values = {name: plain(name, column[0]) for name, column in columns.items()}
    values["warnings"] = warnings + values["warnings"]
    bounds = {
        each.name: values.pop(each.name) for pair in RANGES.values() for each in pair if each.name in values
    }
    # The job has ended, so later use of the analysis must not report progress or be cancelled.
    analysis.progress = analysis.actual.progress = quiet
    return LinkResult(
        **values,
        profile=profile,
        request=request,
        analysis=analysis,
        margins=margins,
        bounds=bounds,
        inputs=inputs,
    )
