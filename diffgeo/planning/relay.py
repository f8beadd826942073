"""The search for relay sites between two ends of a link."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from ..argument_types import explains_wrong_types
from ..arrays import BoolArray, FloatArray, Floats
from ..errors import WARNING_SEPARATOR, InputError, PathError
from ..fields import FIELDS
from ..files.atomic import PathLike
from ..inputs.parameters.arrays import with_heights_above_ground
from ..inputs.parameters.link_parameters import ANTENNA_GROUPS, QUANTITIES, LinkParameters, inputs_in
from ..inputs.transmitters import Transmitter
from ..limits import MAX_RELAYS
from ..links.single import LinkResult, analyze
from ..maps.band_choice import BandCheck
from ..maps.budget_planes import ALLOWANCE
from ..maps.cells import OFF_TERRAIN
from ..maps.layout import MapGrid, grid_for
from ..maps.loss_map import LossMap, notable, warnings_of
from ..maps.make_coverage import check_method
from ..maps.patch import Patch, patch_bands, patch_of
from ..progress import Progress, part_of, quiet
from ..propagation.verdict import AVAILABILITY, NO_RAIN_RATE, UNSERVED, Margins
from ..terrain.dem import Dem
from ..terrain.geodesic import Routes
from ..terrain.profile import length_problem
from ..terrain.site import Site, wrap_lon
from .site_limits import SiteLimits

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_WORSE_OF_BAND = {
    "loss_db": np.maximum,
    "total_loss_db": np.maximum,
    "line_of_sight": np.minimum,
    "received_dbm": np.minimum,
    "rank_db": np.maximum,
    "is_clear": np.minimum,
    "planning_margin_db": np.minimum,
}
_HOP_FIELDS = ("distance_m", "path_type", "loss_db", "clearance_f1", "margin_db")
_VERDICT_FIELDS = ("verdict", "limited_by", "planning_margin_db", "return_margin_db")
_LIKELY_FIELDS = ("likely_low_db", "likely_high_db")
# A map cell can differ from the link computed to that cell, so more sites are tested than requested.
_TRIED_PER_SITE = 3
# Within this difference in loss, a site with two clear hops ranks first.
_TIE_DB = 1.0
_PATTERN_IGNORED = (
    "The antennas of both hops are assumed to be aligned, with their full gains. "
    "The antenna pattern, azimuth and tilt are ignored."
)

RELAY_FIELDS: dict[str, type] = {
    "rank": int,
    **dict.fromkeys(
        ("lat", "lon", "elevation_m", "height_m", "loss_db", "total_loss_db", "margin_db"), float
    ),
    **{f"hop{hop}_{name}": FIELDS[name].kind for hop in (1, 2) for name in _HOP_FIELDS},
    "warnings": str,
    "rank_db": float,
    **{f"hop{hop}_{name}": float for hop in (1, 2) for name in _LIKELY_FIELDS},
    "availability_percent": float,
    **{name: FIELDS[name].kind for name in _VERDICT_FIELDS},
}


@dataclass(frozen=True)
class Relay:
    """A relay site with its two hops.

    Attributes
    ----------
    site : Site
        The position of the relay.
    hops : tuple of two LinkResult
        The link from the transmitter to the relay, and the link from the relay to the receiver.
    """

    site: Site
    hops: tuple[LinkResult, LinkResult]

    @property
    def loss_db(self) -> float:
        """The higher diffraction loss of the two hops, in dB."""
        return max(each.loss_db or 0 for each in self.hops)

    @property
    def total_loss_db(self) -> float:
        """The higher total loss of the two hops, in dB."""
        return max(each.total_loss_db or 0 for each in self.hops)

    @property
    def margin_db(self) -> float | None:
        """The lower forward fade margin of the two hops in dB, or None without a link budget."""
        return self._lowest_of_hops("margin_db")

    @property
    def return_margin_db(self) -> float | None:
        """The lower return fade margin of the two hops in dB, or None without a return direction."""
        return self._lowest_of_hops("return_margin_db")

    @property
    def planning_margin_db(self) -> float | None:
        """The lower planning margin of the two hops in dB, or None without a link budget."""
        return self._lowest_of_hops("planning_margin_db")

    def _lowest_of_hops(self, name: str) -> float | None:
        return min((value for each in self.hops if (value := getattr(each, name)) is not None), default=None)

    @cached_property
    def margins(self) -> Margins:
        """The worse hop's margins in dB, including the availability check of both hops together."""
        together = {AVAILABILITY: self.misses_target}
        both = (replace(each.margins, barred={**each.margins.barred, **together}) for each in self.hops)
        return max(both, key=lambda each: (each.grade.item(), (each.needed_db - each.weaker_db).item()))

    @property
    def verdict(self) -> str | None:
        """The verdict `served`, `marginal` or `unserved`, or None without a fade margin."""
        return cast(str | None, self.margins.verdict.item())

    @property
    def limited_by(self) -> str | None:
        """The factor that limits the worse hop, or None without a fade margin."""
        return cast(str | None, self.margins.limited_by.item())

    @property
    def rank_db(self) -> float:
        """The higher total loss of the two hops at the high end of the likely range, in dB.

        Sites are ranked by this loss. A hop without a likely range gets its loss allowance instead.
        """
        return max((each.total_loss_db or 0) + each.allowance_db for each in self.hops)

    @property
    def is_clear(self) -> bool:
        """Whether both hops have the path type `clear`."""
        return all(each.path_type == "clear" for each in self.hops)

    @property
    def fails_when_high(self) -> bool:
        """Whether the planning margin is negative."""
        return (self.planning_margin_db or 0) < 0

    @property
    def availability_percent(self) -> float | None:
        """The availability of both hops together, in percent of the year, or None if it is unknown.

        The outage times of the two hops are added. This needs a link budget and the fading inputs.
        """
        percents = [each.availability_percent for each in self.hops if each.availability_percent is not None]
        is_known = percents and not any(np.any(each.margins.barred[NO_RAIN_RATE]) for each in self.hops)
        return max(100 - sum(100 - each for each in percents), 0) if is_known else None

    @property
    def misses_target(self) -> bool:
        """Whether the availability of both hops together is below the target availability."""
        percent, target = self.availability_percent, self.hops[0].used_target_availability_percent
        return percent is not None and target is not None and percent < target

    @property
    def warnings(self) -> list[str]:
        """The warnings of both hops."""
        return [f"Hop {hop}: {text}" for hop, each in enumerate(self.hops, 1) for text in each.warnings]


@dataclass(frozen=True, eq=False, repr=False)
class RelayMap(LossMap):
    """A map of the worse hop for a relay in each cell, and the best sites, from `find_relays`.

    Attributes
    ----------
    bands : mapping of str to numpy.ndarray
        The float32 bands by name, with NaN for no-data. Each cell has the worse value of its two hops.
    grid : MapGrid
        The size, position and CRS of the map's grid.
    dem : Dem
        The terrain that the map was computed with.
    warnings : list of str
        Warnings about the map and the search.
    parameters : mapping
        The inputs of the search, which `write` stores as raster tags.
    tx : Site
        The transmitter's site.
    rx : Site
        The receiver's site.
    params : LinkParameters
        The link's parameters, without any antenna pattern.
    relays : sequence of Relay
        The best sites, best first.
    """

    tx: Site
    rx: Site
    params: LinkParameters
    relays: Sequence[Relay]

    @explains_wrong_types
    def band_name(self, band: str | None = None) -> str:
        """Return the name of the band to use.

        Parameters
        ----------
        band : str, optional
            The name of a band. The default is `loss_db`.

        Returns
        -------
        str
            The name of the band.

        Raises
        ------
        InputError
            If the map has no such band.
        """
        return super().band_name(band or "loss_db")

    def to_dicts(self) -> list[dict[str, Any]]:
        """Return the relay sites as dictionaries that can be written as JSON.

        Returns
        -------
        list of dict
            One dictionary for each site, best first. It has the rank, the position, the worse hop's results,
            and each hop's results with the prefix `hop1_` or `hop2_`.
        """
        return [
            {"rank": rank, "lat": each.site.lat, "lon": each.site.lon}
            | {
                "elevation_m": float(each.hops[1].profile.elevation_m[0]),
                "height_m": each.hops[1].used_tx_height_m,
            }
            | {name: getattr(each, name) for name in ("loss_db", "total_loss_db", "margin_db")}
            | {
                f"hop{n}_{name}": getattr(hop, name)
                for n, hop in enumerate(each.hops, 1)
                for name in _HOP_FIELDS
            }
            | {"warnings": WARNING_SEPARATOR.join(each.warnings) or None, "rank_db": each.rank_db}
            | {
                f"hop{n}_{name}": getattr(hop, name)
                for n, hop in enumerate(each.hops, 1)
                for name in _LIKELY_FIELDS
            }
            | {name: getattr(each, name) for name in ("availability_percent", *_VERDICT_FIELDS)}
            for rank, each in enumerate(self.relays, start=1)
        ]

    @property
    def marks(self) -> list[tuple[Site, str]]:
        """The sites to mark on a plot, with their labels: the two ends, and each relay with its rank."""
        ranked = [(each.site, str(rank)) for rank, each in enumerate(self.relays, start=1)]
        return [(self.tx, self.tx.name or "Tx"), (self.rx, self.rx.name or "Rx"), *ranked]

    @property
    def heading(self) -> tuple[str, str]:
        """The title and subtitle of the map's plot."""
        height_m = self.parameters["relay_height_m"]
        return (
            f"The worse hop, with a relay antenna height of {height_m:g} m",
            f"{self.params.summary()}, {self.params.method}",
        )


def _worse_of(patches: Sequence[Patch], grid: MapGrid) -> dict[str, FloatArray]:
    bands = {}
    for name in patches[0].bands:
        both = np.full((2, *grid.shape), np.nan, np.float32)
        for whole, patch in zip(both, patches, strict=True):
            whole[patch.window.slices] = patch.bands[name]
        bands[name] = _WORSE_OF_BAND[name](*both)
    return bands


def _with_rank(patch: Patch) -> Patch:
    """Add the ranking bands. A map has no path types, so line of sight with no loss counts as clear."""
    bands = dict(patch.bands)
    is_clear = (bands["line_of_sight"] == 1) & (bands["loss_db"] <= 0)
    rank_db = bands["total_loss_db"] + bands.pop(ALLOWANCE)
    return patch._replace(bands=bands | {"rank_db": rank_db, "is_clear": is_clear})


def _order_db(rank_db: Floats, both_clear: BoolArray | bool, margin_db: Floats) -> FloatArray:
    """Return the sort key, where lower is better. Sites with a negative fade margin come last."""
    order_db = np.where(both_clear, rank_db - _TIE_DB, rank_db)
    return np.where(margin_db < 0, order_db + 1e4, order_db)


def _distinct_best(
    rank_db: FloatArray, grid: MapGrid, offsets_m: tuple[FloatArray, FloatArray], separation_m: float
) -> Iterator[Site]:
    """Yield the best cell, then the best cell that is not near an earlier one, and so on."""
    remaining_db, (east_m, north_m) = (
        np.nan_to_num(rank_db, nan=np.inf).ravel(),
        (each.ravel() for each in offsets_m),
    )
    while remaining_db[best := remaining_db.argmin()] < np.inf:
        lon, lat = grid.lon_lat(np.array([best]))
        yield Site(lat=lat.item(), lon=wrap_lon(lon.item()))
        remaining_db[np.hypot(east_m - east_m[best], north_m - north_m[best]) <= separation_m] = np.inf


def _advice(relays: Sequence[Relay], direct: LinkResult | None) -> list[str]:
    if not relays:
        return [
            "No site is on land, is allowed by `area` and `avoid`, and has terrain data for both hops. "
            "Increase `radius_m`, or add DEM tiles."
        ]
    best, texts = relays[0], []
    if direct and direct.path_type != "obstructed":
        texts.append("The two ends have line of sight, so the link may not need a relay.")
    if best.verdict == UNSERVED:
        texts.append(
            "No site gives a positive fade margin on both hops. Increase `relay_height_m` or `radius_m`, or "
            "use two relays."
        )
    elif best.misses_target:
        texts.append("No tested site meets the target availability. Add fade margin, or use two relays.")
    elif best.verdict is None and any(each.path_type == "obstructed" for each in best.hops):
        texts.append("Even the best site has an obstructed hop. Increase `relay_height_m` or `radius_m`.")
    return texts


@explains_wrong_types
def find_relays(
    dem: Dem,
    tx: Site,
    rx: Site,
    params: LinkParameters,
    *,
    relay_height_m: float = 10.0,
    radius_m: float | None = None,
    count: int = 5,
    separation_m: float | None = None,
    resolution_m: float | None = None,
    crs: object = None,
    step_m: float | None = None,
    progress: Progress = quiet,
    workers: int | None = None,
    has_ignored_cell: bool = False,
    check_bands: BandCheck | None = None,
    area: "GeoDataFrame | PathLike | None" = None,
    avoid: "GeoDataFrame | PathLike | None" = None,
) -> RelayMap:
    """Find the best sites for an active relay between a transmitter and a receiver.

    The function maps the worse of the two hops for a relay in each cell. It then computes both hops of the
    best cells as individual links, and ranks those sites. A site is never in water.

    Parameters
    ----------
    dem : Dem
        The terrain.
    tx : Site
        The transmitter's site.
    rx : Site
        The receiver's site.
    params : LinkParameters
        The link's parameters. Both hops use this frequency and link budget. Antenna patterns are ignored.
    relay_height_m : float, default 10
        The relay's antenna height above the ground, in metres.
    radius_m : float, optional
        The search radius around the midpoint of the link, in metres. The default is three quarters of the
        link's length.
    count : int, default 5
        The maximum number of sites to return, from 1 to 100.
    separation_m : float, optional
        The minimum distance between the returned sites, in metres. The default is one twentieth of the link's
        length.
    resolution_m : float, optional
        The cell size of the map, in metres. Without `resolution_m` and `crs`, the map uses the DEM's grid.
    crs : str or pyproj.CRS, optional
        The coordinate reference system of the map, as for `coverage`.
    step_m : float, optional
        The distance between profile samples, in metres. The default is half the DEM's cell size.
    progress : callable, optional
        Called with the fraction of the work that is done, from 0 to 1. Raise an exception in it to cancel.
    workers : int, optional
        The number of cores to use, as for `coverage`.
    has_ignored_cell : bool, default False
        Whether the link comes from a table row with a value that could not be used. Such a link never gets
        the verdict `served`.
    check_bands : callable, optional
        Called with the names of the map's bands before the computation starts. It may raise an error to
        refuse the job.
    area : GeoDataFrame or path-like, optional
        Polygons that the sites must be inside. The map still shows every cell.
    avoid : GeoDataFrame or path-like, optional
        Polygons that the sites must be outside.

    Returns
    -------
    RelayMap
        The map, with the best sites in `relays`.

    Raises
    ------
    InputError
        If an argument is out of range.
    PathError
        If the DEM has no elevation at one of the ends, or if the link is too short or too long.
    """
    route = Routes.of(tx, rx)
    length_m = route.distance_m.item()
    if problem := length_problem(length_m):
        raise dem.explained(problem, route)
    if not 1 <= count <= MAX_RELAYS:
        raise InputError(f"{count} sites cannot be listed. Ask for 1 to {MAX_RELAYS}.")
    radius_m = 0.75 * length_m if radius_m is None else radius_m
    separation_m = length_m / 20 if separation_m is None else separation_m
    if not (radius_m > 0 and separation_m >= 0):
        raise InputError(
            "The radius must be more than 0, and the separation must be 0 or more. Give lengths such as 5km."
        )
    replace(QUANTITIES["tx_height_m"], label="relay's antenna height").check(relay_height_m)
    limits = SiteLimits.of(area, avoid)
    dem.fetch(route)
    params, height_warnings = with_heights_above_ground(
        params, dem.check_site(tx), dem.check_site(rx, "receiver")
    )
    pattern_warnings = (
        [_PATTERN_IGNORED] if any(getattr(params, name) for name in inputs_in(*ANTENNA_GROUPS)) else []
    )
    params = params.without_antenna()
    # The surroundings of the relay itself are not known.
    first = replace(params.without("rx_surroundings"), rx_height_m=relay_height_m)
    second = replace(params.without("tx_surroundings"), tx_height_m=relay_height_m)
    # The second hop is mapped around the receiver, in the inward direction,
    # because some methods are not reciprocal.
    ends = [
        Transmitter(
            site,
            replace(first, tx_height_m=height_m, tx_surroundings=kind, dem_error_m=0),
            radius_m + 0.51 * length_m,
        )
        for site, height_m, kind in zip(
            (tx, rx), (params.tx_height_m, params.rx_height_m), params.surroundings, strict=True
        )
    ]
    middle = route.site_at(0, length_m / 2)
    grid = grid_for(dem, [(middle, radius_m), (tx, 1), (rx, 1)], resolution_m, crs)
    check_method(grid, ends)
    if check_bands:
        check_bands([name for name in patch_bands(ends[0]) if name != ALLOWANCE])
    patches = [
        patch_of(end, grid, dem, step_m, part_of(progress, start, start + 0.45), workers, inward)
        for end, start, inward in zip(ends, (0, 0.45), (False, True), strict=True)
    ]
    bands, offsets_m = _worse_of(list(map(_with_rank, patches)), grid), grid.offsets_m(middle)
    outside = np.hypot(*offsets_m) > radius_m
    for band in bands.values():
        band[outside] = np.nan

    margin_db = bands.get("received_dbm", np.inf) - (params.sensitivity_dbm or -np.inf)
    rank_db = _order_db(bands.pop("rank_db"), bands.pop("is_clear") == 1, margin_db)
    rank_db[np.isnan(limits.ground_m(dem, grid))] = np.nan
    best_sites = (
        site
        for site in _distinct_best(rank_db, grid, offsets_m, separation_m)
        if limits.allow(dem, np.array([site.lon]), np.array([site.lat]))[0]
    )
    relays, tried = [], _TRIED_PER_SITE * count
    for done, site in enumerate(islice(best_sites, tried)):
        progress(0.9 + 0.1 * done / tried)
        with suppress(PathError):
            hops = (
                analyze(dem.profile(tx, site, step_m), first, has_ignored_cell=has_ignored_cell),
                analyze(dem.profile(site, rx, step_m), second, has_ignored_cell=has_ignored_cell),
            )
            if all(each.loss_db is not None for each in hops):
                relays.append(Relay(site, hops))
    relays.sort(key=lambda each: float(_order_db(each.rank_db, each.is_clear, each.margin_db or 0)))
    # Fading increases with a hop's length, and the loss reflects that only in part.
    relays.sort(key=lambda each: -(each.availability_percent or 0) if each.misses_target else -100)
    relays.sort(key=lambda each: each.margins.grade.item())
    del relays[count:]

    direct = None
    with suppress(PathError):
        direct = analyze(
            dem.profile(tx, rx, step_m),
            LinkParameters(params.frequency_hz, params.tx_height_m, params.rx_height_m, params.k_factor),
        )
    lost = Counter({OFF_TERRAIN: int(np.count_nonzero(np.isnan(bands["line_of_sight"]) & ~outside))})
    notes = [
        *height_warnings,
        *pattern_warnings,
        *_advice(relays, direct),
        *dict.fromkeys(note for each in patches for note in each.notes),
    ]
    tags = {
        name: value
        for name, value in Transmitter(tx, params, radius_m).described().items()
        if name not in ("lat", "lon")
    }
    tags |= {"tx": f"{tx.lat},{tx.lon}", "rx": f"{rx.lat},{rx.lon}", "relay_height_m": relay_height_m}
    warnings = notes + warnings_of(+lost, int(np.count_nonzero(~outside)))
    hop_warnings = {text for each in patches for text in notable(each.counts, each.cells)} - {OFF_TERRAIN}
    warnings += [f"In some cells of the map: {text}" for text in sorted(hop_warnings)]
    return RelayMap(bands, grid, dem, warnings, tags, tx, rx, params, relays)
