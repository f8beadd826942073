"""Minimum antenna heights for a link."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..argument_types import explains_wrong_types
from ..arrays import FloatArray
from ..display import ShownAsHtml, short_repr
from ..errors import InputError
from ..files.atomic import PathLike
from ..inputs.parameters.arrays import with_heights_above_ground
from ..inputs.parameters.link_parameters import LinkParameters
from ..limits import MAX_ANTENNA_HEIGHT_M
from ..links.single import LinkResult, analyze
from ..propagation.methods import MODELS, SLOW_METHODS
from ..terrain.profile import Profile
from ..terrain.site import Site
from ..units import format_length
from .criteria import Availability, Clearance, Criterion, MaxLoss, MinMargin
from .height_search import RAISED, HeightSearch, SearchOutcome

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

ANTENNA_NAMES = {"rx": "the receiver's antenna", "tx": "the transmitter's antenna", "equal": "both antennas"}
_TALL_M, _SPARSE_M = 150.0, 500.0
_AVAILABILITY_ADVICE = (
    "The path is clear at lower heights. Only the target availability needs more height, and height "
    "improves the availability very little. Add antenna gain, or use vertical polarization against rain "
    "and diversity against multipath."
)


def rounded_up_m(height_m: float) -> float:
    """Round a height up to 0.1 m, so that the printed height also meets the criteria."""
    return math.ceil(10 * height_m - 1e-9) / 10


@dataclass(frozen=True)
class Mast:
    """One minimum antenna height, with the criterion and the obstacle that determine it.

    Attributes
    ----------
    height_m : float or None
        The minimum antenna height above the ground, in metres. It is None if no height meets the criteria.
    criterion : str or None
        A description of the criterion that determines the height. It is None if the height is 0.
    obstacle_distance_m : float or None
        The distance from the transmitter to the limiting obstacle, in metres. It is None if no obstacle
        determines the height.
    obstacle_elevation_m : float or None
        The ground elevation at that obstacle, in metres.
    obstacle_site : Site or None
        The position of that obstacle. It is also None if the profile has no coordinates.
    verdict : str or None
        The link's verdict at this height: `served`, `marginal` or `unserved`. It is None if the link has no
        fade margin, or if the method is a full-wave one.
    limited_by : str or None
        The factor that limits the link at this height, as in `LinkResult`.
    """

    height_m: float | None
    criterion: str | None
    obstacle_distance_m: float | None
    obstacle_elevation_m: float | None
    obstacle_site: Site | None
    verdict: str | None = None
    limited_by: str | None = None


@dataclass(frozen=True, repr=False)
class MastHeights(ShownAsHtml):
    """The minimum antenna heights of a link, as returned by `mast_heights`.

    Attributes
    ----------
    masts : mapping of str to Mast
        The three results. `"rx"` is the receiver's height, with the transmitter's as given. `"tx"` is the
        transmitter's height, with the receiver's as given. `"equal"` is the same height at both ends.
    warnings : list of str
        Warnings about the heights and about the link at those heights.
    criteria : sequence
        The criteria that the heights meet.
    params : LinkParameters
        The link's parameters, with the given antenna heights measured from the ground.
    profile : Profile
        The terrain profile of the link.
    """

    masts: Mapping[str, Mast]
    warnings: list[str]
    criteria: Sequence[Criterion]
    params: LinkParameters = field(repr=False)
    profile: Profile = field(repr=False, compare=False)

    def __repr__(self) -> str:
        heights_m = {f"min_{raised}_height_m": each.height_m for raised, each in self.masts.items()}
        shown = {name: "impossible" if each is None else each for name, each in heights_m.items()}
        return short_repr(self, **shown, warnings=len(self.warnings) or None)

    @property
    def min_rx_height_m(self) -> float | None:
        """The receiver's minimum antenna height in metres, or None if no height is enough."""
        return self.masts["rx"].height_m

    @property
    def min_tx_height_m(self) -> float | None:
        """The transmitter's minimum antenna height in metres, or None if no height is enough."""
        return self.masts["tx"].height_m

    @property
    def min_equal_height_m(self) -> float | None:
        """The minimum equal height of both antennas in metres, or None if no height is enough."""
        return self.masts["equal"].height_m

    @explains_wrong_types
    def applied(self, raised: str = "equal") -> LinkParameters:
        """Return the link's parameters with one of the minimum heights applied.

        Parameters
        ----------
        raised : {"equal", "rx", "tx"}, default "equal"
            The result to apply, as a key of `masts`.

        Returns
        -------
        LinkParameters
            A copy of `params` with that height, rounded up to 0.1 m.

        Raises
        ------
        InputError
            If `raised` is not one of those keys, or if no height meets the criteria.
        """
        if raised not in RAISED:
            raise InputError(f"'{raised}' does not name an antenna. Choose one of {', '.join(RAISED)}.")
        if (height_m := self.masts[raised].height_m) is None:
            raise InputError(
                f"No height of {ANTENNA_NAMES[raised]} meets the criteria. Relax them, or try a relay."
            )
        return _with_heights(self.params, raised, rounded_up_m(height_m))

    @explains_wrong_types
    def trade_off(self, tx_heights_m: FloatArray, criteria: Sequence[Criterion] | None = None) -> FloatArray:
        """Compute the receiver's minimum antenna height for each of several transmitter heights.

        Parameters
        ----------
        tx_heights_m : array of float
            The transmitter's antenna heights above the ground, in metres.
        criteria : sequence, optional
            The criteria to meet, such as `Clearance` objects. The default is the `criteria` attribute.

        Returns
        -------
        numpy.ndarray
            The receiver's minimum antenna heights in metres, with NaN where no height meets the criteria.
        """
        searches = (
            HeightSearch(self.profile, replace(self.params, tx_height_m=h), "rx") for h in tx_heights_m
        )
        return np.array(
            [each.minimum(criteria or self.criteria, 200).height_m for each in searches], dtype=float
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the results as a flat dictionary that can be written as JSON.

        Returns
        -------
        dict
            The frequency, path length, criteria and warnings, the three heights, and the criterion, obstacle
            and verdict of each height.
        """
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

    @explains_wrong_types
    def plot(
        self,
        path: PathLike | None = None,
        *,
        ax: "Axes | None" = None,
        panel: str | None = None,
        name: str = "",
        credit: str = "",
    ) -> "Figure":
        """Plot the profile with the minimum equal heights, and the trade-off between the two heights.

        Parameters
        ----------
        path : str or Path, optional
            Also save the figure in this `.png`, `.svg` or `.pdf` file.
        ax : matplotlib.axes.Axes, optional
            Draw one panel on these axes, and not on a new figure.
        panel : str, optional
            Draw only this panel, with no heading: `trade-off` (the default with `ax`) or `profile`.
        name : str, optional
            A name for the title.
        credit : str, optional
            The source of the terrain data, such as `dem.attribution`.

        Returns
        -------
        matplotlib.figure.Figure
            The new figure, or the figure of `ax`.

        Raises
        ------
        InputError
            If there is no such panel.
        """
        from ..present import Plotter

        return Plotter(path, ax, panel, name, credit).heights(self)


def _with_heights(params: LinkParameters, raised: str, height_m: float) -> LinkParameters:
    tx_m, rx_m = np.where(RAISED[raised], height_m, (params.tx_height_m, params.rx_height_m)).tolist()
    return replace(params, tx_height_m=tx_m, rx_height_m=rx_m)


def _mast(found: SearchOutcome, profile: Profile, params: LinkParameters) -> Mast:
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


def _has_availability_criterion(profile: Profile, params: LinkParameters) -> bool:
    if params.target_availability_percent is None or not params.has_margin or params.method in SLOW_METHODS:
        return False
    return analyze(profile, replace(params, dem_error_m=0)).required_margin_db is not None


def _links_at(
    found: Mapping[str, SearchOutcome], profile: Profile, params: LinkParameters, has_ignored_cell: bool
) -> dict[str, LinkResult]:
    """Compute the link at each height, rounded as printed. A slow method is replaced by a quick one."""
    method = "bullington" if params.method in SLOW_METHODS else params.method
    quick = replace(params, dem_error_m=0, method=method)
    return {
        raised: analyze(
            profile,
            _with_heights(quick, raised, min(rounded_up_m(each.height_m), MAX_ANTENNA_HEIGHT_M)),
            has_ignored_cell=has_ignored_cell,
        )
        for raised, each in found.items()
        if each.height_m is not None
    }


def _warnings(
    found: Mapping[str, SearchOutcome],
    links: Mapping[str, LinkResult],
    profile: Profile,
    params: LinkParameters,
) -> list[str]:
    texts = list(profile.warnings)
    next_to_other_end_m = {"rx": profile.distance_m[1], "tx": profile.distance_m[-2]}
    for raised, each in found.items():
        if each.height_m is None:
            texts.append(f"No height of {ANTENNA_NAMES[raised]} meets the criteria.")
            continue
        result = links[raised]
        # A clearance does not depend on a model, so the model's warnings are omitted for it.
        is_by_loss = each.criterion is not None and not isinstance(each.criterion, Clearance)
        model_warnings = [caution.text for caution in result.cautions if set(caution.methods) & set(MODELS)]
        texts += [text for text in result.warnings if is_by_loss or text not in model_warnings]
        if len(profile) > 10 and each.obstacle_m == next_to_other_end_m.get(raised, -1):
            texts.append(
                f"The minimum height of {ANTENNA_NAMES[raised]} is set by the ground next to the other "
                "antenna, "
                "so it depends on the profile step. Raise the other antenna."
            )
        if isinstance(each.criterion, Availability) and each.obstacle_m is None:
            texts.append(_AVAILABILITY_ADVICE)
        if each.fails_again_m:
            fails_m, safe_m = each.fails_again_m
            failure = f"With {ANTENNA_NAMES[raised]} at {fails_m:.1f} m, the loss exceeds the limit again."
            recovery = f" It is within the limit from {rounded_up_m(safe_m):.1f} m upwards." if safe_m else ""
            texts.append(failure + recovery)
    if (found["equal"].height_m or 0) > _TALL_M:
        texts.append(
            f"At least one antenna must be higher than {_TALL_M:g} m. A relay is likely to cost less."
        )
    if (step_m := float(np.diff(profile.distance_m).max())) > _SPARSE_M:
        texts.append(
            f"The terrain is checked only at the samples, which are up to {format_length(step_m)} apart."
        )
    if params.target_availability_percent is not None and not _has_availability_criterion(profile, params):
        texts.append(
            "These heights ignore the target availability. To include it, set `tx_power_dbm` and "
            "`sensitivity_dbm`, and do not use a full-wave method. If rain affects the path, also set "
            "`rain_rate_mm_h`."
        )
    if params.dem_error_m:
        texts.append(
            "The minimum antenna heights ignore the DEM error. Compute the link with the heights that you "
            "choose to get the probability of a clear path."
        )
    return list(dict.fromkeys(texts))


@explains_wrong_types
def mast_heights(
    profile: Profile,
    params: LinkParameters,
    clearance: float | Clearance | Sequence[float | Clearance] | None = None,
    *,
    max_loss_db: float | None = None,
    min_margin_db: float | None = None,
    has_ignored_cell: bool = False,
) -> MastHeights:
    """Find the minimum antenna heights that meet all of the given criteria.

    If no criterion is given, the criterion is a clearance of 0.6 F1.

    Parameters
    ----------
    profile : Profile
        The terrain profile from the transmitter to the receiver.
    params : LinkParameters
        The link's parameters. If they have a `target_availability_percent` and a link budget, the target is
        also a criterion.
    clearance : float, Clearance, or a sequence of these, optional
        The required clearance. A number is in radii of the first Fresnel zone, at the link's k-factor.
    max_loss_db : float, optional
        The maximum diffraction loss by the link's method, plus any terminal loss, in dB.
    min_margin_db : float, optional
        The minimum fade margin in each direction, in dB. It needs a power and a sensitivity in `params`.
    has_ignored_cell : bool, default False
        Whether the link comes from a table row with a value that could not be used. Such a link never gets
        the verdict `served`.

    Returns
    -------
    MastHeights
        The minimum height at the receiver, at the transmitter, and at both ends. A height is 0 if an antenna
        at ground level meets the criteria.

    Raises
    ------
    InputError
        If a criterion is out of range, if `min_margin_db` is given without a link budget, or if a loss or
        margin criterion is used with a full-wave method.

    Notes
    -----
    The height for a clearance has a closed form. A loss can increase with height, so it is tested at 1,500
    heights or more. The lowest height that passes is then refined to 1 mm.
    """
    params.check_complete()
    params, _ = with_heights_above_ground(params, profile.elevation_m[0], profile.elevation_m[-1])
    listed = clearance if isinstance(clearance, Sequence) else [] if clearance is None else [clearance]
    criteria: list[Criterion] = [each if isinstance(each, Clearance) else Clearance(each) for each in listed]
    criteria += [] if max_loss_db is None else [MaxLoss(max_loss_db)]
    criteria += [] if min_margin_db is None else [MinMargin(min_margin_db)]
    criteria += [Availability()] if _has_availability_criterion(profile, params) else []
    return heights_for(profile, params, criteria or [Clearance()], has_ignored_cell)


def heights_for(
    profile: Profile, params: LinkParameters, criteria: Sequence[Criterion], has_ignored_cell: bool
) -> MastHeights:
    """Find the minimum heights for exactly these criteria. The heights in `params` are above ground."""
    found = {raised: HeightSearch(profile, params, raised).minimum(criteria) for raised in RAISED}
    masts = {raised: _mast(each, profile, params) for raised, each in found.items()}
    links = _links_at(found, profile, params, has_ignored_cell)
    for raised, link in links.items() if params.method not in SLOW_METHODS else ():
        masts[raised] = replace(masts[raised], verdict=link.verdict, limited_by=link.limited_by)
    return MastHeights(masts, _warnings(found, links, profile, params), criteria, params, profile)
