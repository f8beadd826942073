"""One link: a profile and its parameters in, every number out."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import FloatArray
from ..fields import ALL_FIELDS, FIELDS, RANGES, LinkFields, loss_field
from ..inputs.parameters.arrays import Radio, on_ground, radio_of
from ..inputs.parameters.link_parameters import QUANTITIES, LinkParameters, inputs_in
from ..inputs.resolve.provenance import given_inputs
from ..inputs.resolve.recorded import RECORDS
from ..progress import Progress, quiet
from ..propagation.cautions import Caution, cautions_of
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

_NO_INNER_SAMPLE = "The profile has only its two ends, so the ground between them was taken as an even slope."


@dataclass(frozen=True, kw_only=True)
class LinkResult(LinkFields):
    """The fields of one link, with the inputs and the geometry behind them."""

    profile: Profile = field(repr=False, compare=False)
    request: LinkRequest = field(repr=False)
    analysis: Analysis = field(repr=False, compare=False)
    # What decides its verdict, as arrays of one value.
    margins: Margins = field(repr=False, compare=False, default=Margins(math.nan, math.nan, math.nan))
    bounds: dict[str, float | None] = field(repr=False, default_factory=dict)
    # In words, each input and whether it was given or is the default.
    inputs: dict[str, str] = field(repr=False, compare=False, default_factory=dict)

    def __getattr__(self, name: str) -> Any:
        """The ends of the ranges, such as `loss_p95_db`; None without a DEM error."""
        if name in FIELDS:
            return self.bounds.get(name)
        raise AttributeError(f"A link's result has no '{name}'.")

    def range_of(self, name: str) -> tuple[float, float] | None:
        """The 5 % and 95 % values of a radius or a loss, by its field's name; None without a DEM error."""
        low, high = (
            (self.bounds.get(bound.name) for bound in RANGES[name]) if name in RANGES else (None, None)
        )
        return None if low is None or high is None else (low, high)

    @property
    def has_ignored_cell(self) -> bool:
        """Whether it is from a table with a value that could not be used."""
        return bool(np.any(self.margins.barred.get(IGNORED_CELL, False)))

    @property
    def likely_db(self) -> tuple[float, float] | None:
        """The likely range of `loss_db`, from field measurements; None where they say nothing."""
        low_db, high_db = self.likely_low_db, self.likely_high_db
        return None if low_db is None or high_db is None else (low_db, high_db)

    @property
    def allowance_db(self) -> float:
        """How much more loss the planning margin allows for, in dB; NaN if there is no loss."""
        return float(np.squeeze(self.margins.allowance_db))

    @property
    def params(self) -> LinkParameters:
        return self.request.params

    @cached_property
    def geometry(self) -> Geometry | None:
        """Tangent points, vertex, circle centre, angles and ray lengths; None on a clear path."""
        return geometry_of(self.analysis)

    @cached_property
    def hops(self) -> tuple[Hop, ...]:
        """The Epstein-Peterson hops."""
        return hops_of(self.analysis)

    @property
    def losses_db(self) -> dict[str, float | None]:
        """The loss by each method that was run."""
        return {method: getattr(self, loss_field(method)) for method in self.request.methods}

    @property
    def model_steps(self) -> dict[str, float]:
        """With `itm` or `p1812`, the model's values on the way, each under a label with its unit."""
        steps = self.analysis.prediction(self.method).steps if self.model_mechanism else {}
        return {label: float(values[0]) for label, values in steps.items()}

    @cached_property
    def weather(self) -> Weather | None:
        """The curves of fade against time; None without the weather."""
        if self.gas_loss_db is None:
            return None
        used = {name: getattr(self, RECORDS[name]) for name in inputs_in("weather").keys() & QUANTITIES}
        return weather_on(self.analysis.actual, radio_of(replace(self.params, **used), 1), self.params)

    @cached_property
    def cautions(self) -> list[Caution]:
        """The ranges of validity that this link is outside of."""
        return [each for each in cautions_of(self.request.methods) if each.holds(self.analysis)[0]]

    def ruled_out(self, method: str) -> str:
        """Why a method does not apply to this link, in a few words; empty if it does. Its fields are kept."""
        return "; ".join(each.brief for each in self.cautions if each.rules_out and method in each.methods)

    @property
    def own_warnings(self) -> list[str]:
        """The same as `warnings`."""
        return list(self.warnings)

    def to_dict(self) -> dict[str, Any]:
        """The fields by name, after the frequency; ready for JSON, with None and never NaN."""
        return {"frequency_mhz": self.used_frequency_mhz} | {
            name: getattr(self, name) for name in self.request.names
        }


def plain(name: str, value: Any) -> Any:
    """One cell of a result column as a Python value, with None for null."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return None
    return ALL_FIELDS[name].kind(value)


def profile_analysis(
    profile: Profile, radio: Radio, params: LinkParameters, edges_as_listed: bool = False
) -> Analysis:
    """One profile under each row of `radio`."""
    count, profile = len(radio["frequency_hz"]), profile.with_open_ends()

    def rows(values: FloatArray) -> FloatArray:
        # Without a sample in the middle, the earth's bulge would go unseen.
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


def analyze(
    profile: Profile,
    params: LinkParameters,
    *,
    edges_as_listed: bool = False,
    progress: Progress = quiet,
    has_ignored_cell: bool = False,
) -> LinkResult:
    """The obstacle, its radii and the loss by every method.

    With `edges_as_listed`, Epstein-Peterson takes each inner sample as an edge, with no grouping.
    `has_ignored_cell` is for a link from a table with a value that could not be used: it cannot be served.
    """
    params.check_complete()
    profile.roles.check_others(params.rasters)
    needs_latitude = (params.method == "p1812" or params.has_weather) and not (profile.tx and profile.rx)
    inputs = profile.inputs | given_inputs(params, *["latitude_deg"] * needs_latitude)
    if params.method == "p1812" and profile.zone is not None:
        inputs["sea_fraction"] = (
            f"{Zones.along(profile.distance_m, profile.zone).sea_fraction:.2f} by the zones"
        )
    params, of_masts = on_ground(params, profile.elevation_m[0], profile.elevation_m[-1])
    radio = radio_of(params, 1)
    request = LinkRequest.for_links(params, radio)
    analysis = profile_analysis(profile, radio, params, edges_as_listed=edges_as_listed)
    analysis.progress = analysis.actual.progress = progress
    warnings = [*profile.warnings, *of_masts, *([_NO_INNER_SAMPLE] if len(profile) == 2 else [])]
    routes = Routes.of(profile.tx, profile.rx) if profile.tx and profile.rx else None
    columns, margins = evaluate(analysis, radio, request, routes, has_ignored_cell)
    values = {name: plain(name, column[0]) for name, column in columns.items()}
    values["warnings"] = warnings + values["warnings"]
    bounds = {
        each.name: values.pop(each.name) for pair in RANGES.values() for each in pair if each.name in values
    }
    # The caller's job is over, and may not be stopped from here again.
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
