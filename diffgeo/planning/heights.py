"""How tall a mast?"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..arrays import FloatArray
from ..errors import InputError
from ..files.atomic import PathLike
from ..inputs.parameters.arrays import on_ground
from ..inputs.parameters.link_parameters import LinkParameters
from ..limits import MAX_MAST_M
from ..links.single import LinkResult, analyze
from ..propagation.methods import MODELS, SLOW_METHODS
from ..terrain.profile import Profile
from ..terrain.site import Site
from ..units import format_length
from .criteria import Availability, Clearance, Criterion, MaxLoss, MinMargin
from .height_search import RAISED, Found, HeightSearch

MAST_NAMES = {"rx": "the receiver's mast", "tx": "the transmitter's mast", "equal": "both masts"}
_TALL_M, _SPARSE_M = 150.0, 500.0
_NOT_BY_HEIGHT = (
    "The path is clear at lower heights, and only the availability asks for more. Height helps little with "
    "that: add antenna gain, or use vertical polarization against rain and diversity against multipath."
)


def rounded_up_m(height_m: float) -> float:
    """To a decimetre, and upward, so that a printed height meets the criteria too."""
    return math.ceil(10 * height_m - 1e-9) / 10


@dataclass(frozen=True)
class Mast:
    """A least height, which is None if no mast will do; and the criterion and the ground that decide it."""

    height_m: float | None
    criterion: str | None
    obstacle_distance_m: float | None
    obstacle_elevation_m: float | None
    obstacle_site: Site | None
    # Those of the link with this height, if it has a margin.
    verdict: str | None = None
    limited_by: str | None = None


@dataclass(frozen=True)
class MastHeights:
    """`masts` has "rx" for the given transmitter's mast, "tx" for the reverse, and "equal" for a pair."""

    masts: Mapping[str, Mast]
    warnings: list[str]
    criteria: Sequence[Criterion]
    params: LinkParameters = field(repr=False)
    profile: Profile = field(repr=False, compare=False)

    @property
    def min_rx_height_m(self) -> float | None:
        return self.masts["rx"].height_m

    @property
    def min_tx_height_m(self) -> float | None:
        return self.masts["tx"].height_m

    @property
    def min_equal_height_m(self) -> float | None:
        return self.masts["equal"].height_m

    def applied(self, raised: str = "equal") -> LinkParameters:
        """The link's parameters with one of the answers, rounded up to a decimetre."""
        if raised not in RAISED:
            raise InputError(f"'{raised}' is not a mast: choose one of {', '.join(RAISED)}.")
        if (height_m := self.masts[raised].height_m) is None:
            raise InputError(
                f"No height of {MAST_NAMES[raised]} meets the criteria: ease them, or try a relay."
            )
        return _with_masts(self.params, raised, rounded_up_m(height_m))

    def trade_off(self, tx_heights_m: FloatArray, criteria: Sequence[Criterion] | None = None) -> FloatArray:
        """The least receiver's mast for each of these transmitter's masts; NaN where none will do."""
        searches = (
            HeightSearch(self.profile, replace(self.params, tx_height_m=h), "rx") for h in tx_heights_m
        )
        return np.array(
            [each.least(criteria or self.criteria, 200).height_m for each in searches], dtype=float
        )

    def to_dict(self) -> dict[str, Any]:
        """Ready for JSON."""
        values: dict[str, Any] = {
            "frequency_mhz": self.params.required_frequency_hz() / 1e6,
            "distance_m": self.profile.length_m,
            "criteria": [each.describe(self.params) for each in self.criteria],
        }
        values |= {f"min_{raised}_height_m": mast.height_m for raised, mast in self.masts.items()}
        for raised, mast in self.masts.items():
            site = mast.obstacle_site
            values |= {
                f"{raised}_criterion": mast.criterion,
                f"{raised}_obstacle_distance_m": mast.obstacle_distance_m,
                f"{raised}_obstacle_elevation_m": mast.obstacle_elevation_m,
                f"{raised}_obstacle_lat": site and site.lat,
                f"{raised}_obstacle_lon": site and site.lon,
                f"{raised}_verdict": mast.verdict,
                f"{raised}_limited_by": mast.limited_by,
            }
        return values | {"warnings": self.warnings}

    def plot(self, path: PathLike, *, name: str = "", credit: str = "") -> None:
        """Draw the trade-off between the masts, as PNG, SVG or PDF."""
        from ..present import plot_heights

        plot_heights(self, path, name, credit)


def _with_masts(params: LinkParameters, raised: str, height_m: float) -> LinkParameters:
    tx_m, rx_m = np.where(RAISED[raised], height_m, (params.tx_height_m, params.rx_height_m)).tolist()
    return replace(params, tx_height_m=tx_m, rx_height_m=rx_m)


def _mast(found: Found, profile: Profile, params: LinkParameters) -> Mast:
    criterion, at_m = found.criterion.describe(params) if found.criterion else None, found.obstacle_m
    if at_m is None:
        return Mast(found.height_m, criterion, None, None, None)
    site = None
    if profile.tx and profile.rx:
        lon, lat = profile.lon_lat(at_m)
        site = Site(lat=lat.item(), lon=lon.item())
    return Mast(
        found.height_m, criterion, at_m, float(np.interp(at_m, profile.distance_m, profile.elevation_m)), site
    )


def _seeks_availability(profile: Profile, params: LinkParameters) -> bool:
    if params.target_availability_percent is None or not params.has_margin or params.method in SLOW_METHODS:
        return False
    return analyze(profile, replace(params, dem_error_m=0)).required_margin_db is not None


def _links_at(
    found: Mapping[str, Found], profile: Profile, params: LinkParameters, has_ignored_cell: bool
) -> dict[str, LinkResult]:
    """The link with each height that was found, as printed. A quick method replaces a slow one."""
    method = "bullington" if params.method in SLOW_METHODS else params.method
    quick = replace(params, dem_error_m=0, method=method)
    return {
        raised: analyze(
            profile,
            _with_masts(quick, raised, min(rounded_up_m(each.height_m), MAX_MAST_M)),
            has_ignored_cell=has_ignored_cell,
        )
        for raised, each in found.items()
        if each.height_m is not None
    }


def _warnings(
    found: Mapping[str, Found], links: Mapping[str, LinkResult], profile: Profile, params: LinkParameters
) -> list[str]:
    texts = list(profile.warnings)
    beside_m = {"rx": profile.distance_m[1], "tx": profile.distance_m[-2]}
    for raised, each in found.items():
        if each.height_m is None:
            texts.append(f"No height of {MAST_NAMES[raised]} meets the criteria.")
            continue
        result = links[raised]
        # A clearance is the same whatever a model makes of that mast.
        is_by_loss = each.criterion is not None and not isinstance(each.criterion, Clearance)
        of_model = [caution.text for caution in result.cautions if set(caution.methods) & set(MODELS)]
        texts += [text for text in result.warnings if is_by_loss or text not in of_model]
        if len(profile) > 10 and each.obstacle_m == beside_m.get(raised, -1):
            texts.append(
                f"What decides {MAST_NAMES[raised]} is the ground right beside the other antenna, so that "
                "height depends on the step: raise the other mast."
            )
        if isinstance(each.criterion, Availability) and each.obstacle_m is None:
            texts.append(_NOT_BY_HEIGHT)
        if each.relapse_m:
            fails_m, safe_m = each.relapse_m
            relapse = f"With {MAST_NAMES[raised]} at {fails_m:.1f} m the loss is past the limit again"
            recovery = f"; it stays within it from {rounded_up_m(safe_m):.1f} m up" if safe_m else ""
            texts.append(f"{relapse}{recovery}.")
    if (found["equal"].height_m or 0) > _TALL_M:
        texts.append(
            f"One mast or the other has to be over {_TALL_M:g} m tall: a relay is likely to cost less."
        )
    if (step_m := float(np.diff(profile.distance_m).max())) > _SPARSE_M:
        texts.append(
            f"The ground is looked at only at its samples, which are up to {format_length(step_m)} apart."
        )
    if params.target_availability_percent is not None and not _seeks_availability(profile, params):
        texts.append(
            "These heights are not for the availability. That needs `tx_power_dbm`, `sensitivity_dbm`, a "
            "quick method, and where rain matters, `rain_rate_mm_h`."
        )
    if params.dem_error_m:
        texts.append(
            "The least masts allow for no DEM error: work out the link with the one that you choose, to get "
            "its chance of clearing."
        )
    return list(dict.fromkeys(texts))


def mast_heights(
    profile: Profile,
    params: LinkParameters,
    clearance: float | Clearance | Sequence[float | Clearance] | None = None,
    *,
    max_loss_db: float | None = None,
    min_margin_db: float | None = None,
    has_ignored_cell: bool = False,
) -> MastHeights:
    """The least masts that meet all of the criteria given; with none, 0.6 of the first Fresnel zone.

    A `target_availability_percent` in `params` is a criterion too. A height is 0 where no mast is needed.
    `has_ignored_cell` is as for `analyze`.
    """
    params.check_complete()
    params, _ = on_ground(params, profile.elevation_m[0], profile.elevation_m[-1])
    listed = clearance if isinstance(clearance, Sequence) else [] if clearance is None else [clearance]
    criteria: list[Criterion] = [each if isinstance(each, Clearance) else Clearance(each) for each in listed]
    criteria += [] if max_loss_db is None else [MaxLoss(max_loss_db)]
    criteria += [] if min_margin_db is None else [MinMargin(min_margin_db)]
    criteria += [Availability()] if _seeks_availability(profile, params) else []
    return heights_for(profile, params, criteria or [Clearance()], has_ignored_cell)


def heights_for(
    profile: Profile, params: LinkParameters, criteria: Sequence[Criterion], has_ignored_cell: bool
) -> MastHeights:
    """The least heights for exactly these criteria. `params` has its antenna heights above the ground."""
    found = {raised: HeightSearch(profile, params, raised).least(criteria) for raised in RAISED}
    masts = {raised: _mast(each, profile, params) for raised, each in found.items()}
    links = _links_at(found, profile, params, has_ignored_cell)
    for raised, link in links.items() if params.method not in SLOW_METHODS else ():
        masts[raised] = replace(masts[raised], verdict=link.verdict, limited_by=link.limited_by)
    return MastHeights(masts, _warnings(found, links, profile, params), criteria, params, profile)
