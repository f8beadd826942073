"""The `Dem` class, which samples elevation files along geodesics."""

import math
import platform
import shutil
import tempfile
import threading
import uuid
import weakref
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from ..argument_types import explains_wrong_types
from ..arrays import BoolArray, FloatArray, IntArray
from ..errors import DemError, DiffgeoError, FileError, InputError
from ..files.atomic import PathLike
from ..files.raster import load_backend
from ..limits import MIN_STEP_M
from .class_detection import check_not_classes
from .clutter import CANOPY_WARNING, Clutter, check_above_ground
from .clutter_codes import ClutterSource
from .coordinate_hints import coordinate_hint
from .discover import files_read_for, find_rasters, listed_files
from .fingerprints import FileSignatures, check_same_files, signatures_of, stamps_of
from .geodesic import Routes
from .grid import ClassGrid, Grid
from .land_cover import open_land_cover, refuse_classes
from .mosaic import Crossing, Mosaic
from .open_ends import cleared, with_edges
from .profile import Profile, length_problem
from .roles import RasterRoles, Use
from .site import Site
from .source import FileSource, HeightSource, Readers, Reading, height_variable, open_source
from .spec import DemSpec
from .voids import bridge, end_error, judge_voids

# Polders and the noise in coastal data stay above this elevation.
SEA_BED_M = -10.0
# In a folder of tiles, this many files are checked for land cover classes.
_FILES_TRIED = 2


@dataclass
class Ground:
    """Terrain samples along many routes, in the layout of `Paths`, with each route's warnings and error."""

    x_m: FloatArray
    elevation_m: FloatArray
    inner_count: IntArray
    clutter_m: FloatArray | None = None
    warnings: dict[int, list[str]] = field(default_factory=lambda: defaultdict(list))
    errors: dict[int, DiffgeoError] = field(default_factory=dict)
    bridged: list[int] = field(default_factory=list)
    unknown_clutter_rows: list[int] = field(default_factory=list)


@dataclass
class _Opened:
    """The files of a DEM, after their headers have been read."""

    sources: list[HeightSource]
    ground: Mosaic
    clutter: Clutter | None
    # The elevation rasters, without the tiles that are downloaded later.
    local_names: list[str]
    roles: RasterRoles

    @property
    def mosaics(self) -> list[Mosaic]:
        return [self.ground, self.clutter.mosaic] if self.clutter and self.clutter.mosaic else [self.ground]

    @property
    def grids(self) -> list[Grid]:
        return [grid for mosaic in self.mosaics for grid in mosaic.grids]

    @property
    def names(self) -> list[str]:
        return [each.name for grid in self.grids for each in grid.sources]


class Dem:
    """A digital elevation model (DEM), with optional clutter, from which profiles are sampled.

    Create one with `open_dem`. Threads can share it, and it can be pickled. An unpickled copy opens no file
    until it is used, and then needs the same files as the original. Use it in a `with` statement to close its
    files at the end.

    Parameters
    ----------
    spec : DemSpec
        The files and the options for reading them, as `open_dem` collects them.
    marks : frozenset of tuple of str, optional
        The name and a content signature of each file, from an earlier opening. If given, the files are opened
        on first use and must match. By default they are opened immediately.

    Attributes
    ----------
    spec : DemSpec
        The files and the options for reading them.
    """

    @explains_wrong_types
    def __init__(self, spec: DemSpec, marks: FileSignatures | None = None) -> None:
        self.spec, self._signatures = spec, marks
        self._readers, self._lock = Readers(load_backend(spec.backend)), threading.RLock()
        self._scratch = Path(tempfile.gettempdir(), f"diffgeo-{uuid.uuid4().hex}")
        weakref.finalize(self, shutil.rmtree, self._scratch, ignore_errors=True)
        self._fetched: set[tuple[int, int]] = set()
        self._opened = self._open() if marks is None else None

    @explains_wrong_types
    def with_clutter_height(self, height_m: float) -> "Dem":
        """Return a DEM with the same ground and a uniform clutter height.

        This DEM must not have a clutter or land cover raster.

        Parameters
        ----------
        height_m : float
            Clutter height above the ground, in metres. 0 means no clutter.

        Returns
        -------
        Dem
            A new DEM, or this one if it already has that clutter height.
        """
        if height_m == (self.spec.clutter or 0):
            return self
        return Dem(replace(self.spec, clutter=height_m or None), self._signatures)

    def _rasters_in(self, given: str, role: str) -> Iterator[tuple[str, Reading]]:
        """Return the rasters for one name that the user gave, each with the options for reading it."""
        spec, is_ground = self.spec, role == "dem"
        own = dict(spec.own_readings if is_ground else spec.own_clutter_readings)
        reading = own.get(given, spec.reading if is_ground else spec.clutter_reading)
        names = find_rasters(
            given, self._scratch, lambda name: self._readers.info(name).is_our_map, is_ground
        )
        return ((name, reading) for name in names)

    def _sources_of(self, given: Iterable[str], role: str, taken: RasterRoles) -> dict[Use, FileSource]:
        sources: dict[str, tuple[Use, FileSource]] = {}
        for each in given:
            for count, (name, reading) in enumerate(self._rasters_in(each, role)):
                if name not in sources:
                    use = Use(height_variable(name, self._readers), role, each)
                    taken.check_unused(use)
                    if count < _FILES_TRIED:
                        refuse_classes(name, self._readers, reading)
                    sources[name] = use, open_source(name, self._readers, reading)
        return dict(sources.values())

    def _clutter_roles(self) -> RasterRoles:
        """Return the rasters of the clutter or the land cover."""
        spec = self.spec
        role = "land_cover" if spec.land_cover else "clutter"
        given = spec.land_cover or (spec.clutter if isinstance(spec.clutter, tuple) else ())
        return RasterRoles(
            Use(name if spec.land_cover else height_variable(name, self._readers), role, each)
            for each in given
            for name, _ in self._rasters_in(each, role)
        )

    def _open_clutter(self) -> Clutter | None:
        spec = self.spec
        if spec.land_cover:
            readings = dict(
                found for each in spec.land_cover for found in self._rasters_in(each, "land_cover")
            )
            tiles = open_land_cover(readings, self._readers, spec.scheme)
            scheme = tiles[0].scheme
            of_water = [replace(each, scheme=scheme.of_water()) for each in tiles if scheme.water]
            water = Mosaic(of_water, ClassGrid) if of_water else None
            return Clutter(Mosaic(tiles, ClassGrid), scheme=scheme.name, water=water)
        if isinstance(spec.clutter, tuple):
            files = list(self._sources_of(spec.clutter, "clutter", RasterRoles()).values())
            for file in files[:_FILES_TRIED] if self._signatures is None else ():
                check_not_classes(file)
            codes = Mosaic([ClutterSource.of(each, gives_codes=True) for each in files], ClassGrid)
            return Clutter(Mosaic([ClutterSource.of(each) for each in files]), codes=codes)
        return Clutter(height_m=spec.clutter) if spec.clutter else None

    def _open(self) -> _Opened:
        """Open the files. Only the rasters in use stay open, because Windows cannot replace an open file."""
        own: list[str] = []
        try:
            opened = self._read_headers()
            own = opened.names
            return opened
        finally:
            self._readers.close(keep=own)

    def _read_headers(self) -> _Opened:
        on_ground = self._clutter_roles()
        of_ground = self._sources_of(self.spec.sources, "dem", on_ground)
        sources: list[HeightSource] = [*of_ground.values()]
        names, roles = [each.name for each in sources], RasterRoles([*of_ground, *on_ground.uses])
        opened = _Opened(sources, Mosaic(sources), self._open_clutter(), names, roles)
        if (
            self._signatures is None
            and opened.clutter
            and opened.clutter.mosaic
            and not opened.clutter.scheme
        ):
            check_above_ground(opened.clutter.mosaic, opened.ground)
        found = signatures_of(each for grid in opened.grids for each in grid.sources)
        if self._signatures is not None:
            check_same_files(self._signatures, found)
        self._signatures = found
        return opened

    @property
    def _files(self) -> _Opened:
        if self._opened is not None:
            return self._opened
        with self._lock:
            try:
                self._opened = self._opened or self._open()
            except DiffgeoError as error:
                raise DemError(
                    f"The terrain cannot be opened again on {platform.node()}. {error} "
                    "Each Dask worker needs the same files at the same path."
                ) from error
            return self._opened

    @property
    def ground(self) -> Mosaic:
        """The ground elevation rasters as one mosaic, with heights in metres."""
        return self._files.ground

    @property
    def clutter(self) -> Clutter | None:
        """The clutter, with heights in metres above the ground, or None if there is no clutter."""
        return self._files.clutter

    @property
    def roles(self) -> RasterRoles:
        """The role of each raster of this DEM, which is used to refuse a raster that is given twice."""
        return self._files.roles

    def __reduce__(self) -> tuple[Any, ...]:
        return _reopen, (self.spec, self._signatures)

    def __enter__(self) -> "Dem":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the files. They are opened again if more data is read."""
        self._readers.close()

    def __repr__(self) -> str:
        return f"<Dem of {self.description}>"

    @property
    def description(self) -> str:
        """The name of the terrain, for titles and reports."""
        names = [Path(name).name for name in self.spec.sources]
        if self.spec.copernicus:
            names.append("Copernicus GLO-30")
        return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")

    @property
    def attribution(self) -> str:
        """The notice that the data licence requires wherever results are shown, or an empty string."""
        return self.spec.copernicus.credit_for(set(self._fetched)) if self.spec.copernicus else ""

    @property
    def settings(self) -> dict[str, Any]:
        """The options for reading the terrain, by name, for the tags of a file and for reports."""
        reading, clutter = self.spec.reading, self.spec.clutter
        named = ", ".join(Path(each).name for each in clutter) if isinstance(clutter, tuple) else clutter
        chosen = {"clutter": named, "z_unit_m": reading.z_unit_m, "sea_level": reading.sea_level}
        if self.clutter and self.clutter.scheme:
            chosen["land_cover"] = ", ".join(Path(each).name for each in self.spec.land_cover)
            chosen["land_cover_scheme"] = self.clutter.scheme
        return {"max_void_m": self.spec.max_void_m} | {name: value for name, value in chosen.items() if value}

    @cached_property
    def _inputs(self) -> dict[str, str]:
        spec, clutter = self.spec, self.clutter
        files = [listed_files(spec.sources, self._files.local_names)] if spec.sources else []
        inputs = {"dem": ", and ".join([*files, *(["Copernicus GLO-30"] if spec.copernicus else [])])}
        if clutter and clutter.mosaic:
            names = (each.name for grid in clutter.mosaic.grids for each in grid.sources)
            if clutter.scheme:
                origin = "from `land_cover_scheme`" if spec.scheme else "detected from its classes"
                inputs["land_cover"] = (
                    f"{listed_files(spec.land_cover, names)}, as {clutter.scheme}, {origin}"
                )
            elif isinstance(spec.clutter, tuple):
                inputs["clutter_m"] = f"{listed_files(spec.clutter, names)}, as heights above ground"
        elif clutter:
            inputs["clutter_m"] = f"{clutter.height_m:g} m above ground from `clutter`"
        return inputs

    @property
    def inputs(self) -> dict[str, str]:
        """A description of the elevation and clutter files by input id, for the list of a run's inputs."""
        return dict(self._inputs)

    def fingerprint(self) -> str:
        """Return a text that changes whenever the heights may have changed.

        Returns
        -------
        str
            A text made from the options, and from the names, sizes, modification times and signatures of the
            files.
        """
        spec = self.spec
        given = (*spec.sources, *spec.land_cover, *(spec.clutter if isinstance(spec.clutter, tuple) else ()))
        service = spec.copernicus and spec.copernicus.base_url
        stamps = list(map(stamps_of, given))
        return repr(
            (replace(spec, opening="", copernicus=None), service, stamps, sorted(self._signatures or ()))
        )

    def check_spared(self, output: PathLike) -> None:
        """Check that an output file would not overwrite a file of this DEM.

        Parameters
        ----------
        output : str or path-like
            The file that is going to be written.

        Raises
        ------
        FileError
            If `output` is one of the DEM's files.
        """
        target = Path(output).expanduser()
        for name in self._files.names if target.exists() else ():
            if any(file.samefile(target) for file in files_read_for(name)):
                raise FileError(f"'{output}' is part of the terrain. Write to another file.")

    def fetch_around(self, site: Site, radius_m: float) -> None:
        """Download the Copernicus tiles within a circle. Do nothing if the DEM does not use Copernicus.

        Parameters
        ----------
        site : Site
            Centre of the circle.
        radius_m : float
            Radius of the circle, in metres.

        Raises
        ------
        DownloadError
            If a tile cannot be downloaded.
        """
        if self.spec.copernicus:
            # The radials are closer together than the margin around each one, so no corner of a tile is
            # missed.
            self.fetch(Routes.around(site, np.linspace(0, 360, int(radius_m / 50) + 9), radius_m))

    @explains_wrong_types
    def check_site(self, site: Site, end: str = "transmitter") -> float:
        """Return the ground elevation at a site, or raise an error if the DEM has none there.

        This method does not download tiles.

        Parameters
        ----------
        site : Site
            The position to check.
        end : str, default "transmitter"
            What the error message calls the site.

        Returns
        -------
        float
            Ground elevation above sea level, in metres.

        Raises
        ------
        OutsideDemError
            If the site is outside the DEM.
        VoidError
            If the site is in a void.
        """
        lon, lat = np.array([site.lon], float), np.array([site.lat], float)
        ground_m = float(self.ground.heights_at(lon, lat)[0])
        if np.isnan(ground_m):
            error = end_error(site, end, bool(self.ground.covers(lon, lat)[0]), self.ground.unit_hint(site))
            raise _followed_by(error, self.misplaced(site))
        return ground_m

    @explains_wrong_types
    def misplaced(self, site: Site) -> str:
        """Return a hint if a site's coordinates seem to be swapped or to have the wrong sign.

        Parameters
        ----------
        site : Site
            The position to check.

        Returns
        -------
        str
            A hint if the site is outside the DEM and the corrected position is inside it. Otherwise an empty
            string. It is always empty with Copernicus, which covers the whole earth.
        """
        return "" if self.spec.copernicus else coordinate_hint(site, self.ground)

    def explained(self, error: DiffgeoError, route: Routes) -> DiffgeoError:
        """Add the hints of `misplaced` for both ends of a path to an error.

        Parameters
        ----------
        error : DiffgeoError
            The error that the path caused.
        route : Routes
            The path, as a single route.

        Returns
        -------
        DiffgeoError
            A new error of the same type, with any hints at the end of its message.
        """
        ends = route.site_at(0, 0), route.site_at(0, route.distance_m[0])
        return _followed_by(error, *dict.fromkeys(map(self.misplaced, ends)))

    def must_fetch(self, routes: Routes) -> bool:
        """Return whether `fetch` has tiles to load, and so may take some time.

        Parameters
        ----------
        routes : Routes
            The geodesic paths.

        Returns
        -------
        bool
            True if the paths need a Copernicus tile that this DEM has not loaded yet.
        """
        remote = self.spec.copernicus
        return remote is not None and bool(remote.tiles_under(routes) - self._fetched)

    def fetch(self, routes: Routes) -> None:
        """Download the Copernicus tiles that some paths need. Do nothing if the DEM does not use Copernicus.

        Parameters
        ----------
        routes : Routes
            The geodesic paths.

        Raises
        ------
        DownloadError
            If a tile cannot be downloaded.
        """
        remote = self.spec.copernicus
        if remote is None:
            return
        with self._lock:
            new = sorted(remote.tiles_under(routes) - self._fetched)
            if new:
                self._files.sources += [
                    remote.source(tile, self._readers, self.spec.reading.sea_level) for tile in new
                ]
                self._files.ground = Mosaic(self._files.sources)
                self._fetched.update(new)

    def step_counts(self, routes: Routes, step_m: float | None = None) -> FloatArray:
        """Return the number of equal steps into which each path is divided.

        Parameters
        ----------
        routes : Routes
            The geodesic paths.
        step_m : float, optional
            Maximum step, in metres. The default is half the cell size of the finest raster on each path.

        Returns
        -------
        numpy.ndarray
            The number of steps of each path, which is at least 2.

        Raises
        ------
        InputError
            If `step_m` is too small or not finite.
        """
        if step_m is not None and not MIN_STEP_M <= step_m < math.inf:
            raise InputError(f"A step of {step_m:g} m is not possible. Give a length well above 0, like 30m.")
        steps_m = np.full(len(routes), step_m or np.inf)
        grids = self._files.grids
        if step_m is None and len(grids) == 1:
            steps_m = grids[0].cell_m(routes.middle_lat) / 2
        elif step_m is None:
            for mosaic in self._files.mosaics:
                for grid, over, _, _ in mosaic.crossings(routes):
                    steps_m[over] = np.minimum(steps_m[over], grid.cell_m(routes.middle_lat[over]) / 2)
        return np.asarray(np.maximum(np.ceil(routes.distance_m / steps_m - 1e-6), 2))

    def sample(self, routes: Routes, step_counts: IntArray) -> Ground:
        """Sample the ground and the clutter along many paths.

        Short voids are bridged, with a warning. This method does not download tiles, so call `fetch` first.

        Parameters
        ----------
        routes : Routes
            The geodesic paths.
        step_counts : numpy.ndarray of int
            The number of steps of each path.

        Returns
        -------
        Ground
            Distances, elevations and clutter heights in metres, with one row per path, and the warnings and
            errors by row. A path with an error has an elevation of 0 m in its whole row.
        """
        counts = step_counts[:, None].astype(float)
        fraction = np.arange(step_counts.max() + 1.0) / counts
        padded = fraction[:, step_counts.min() :]
        np.minimum(padded, (counts - 1) / counts, out=padded)
        fraction[:, -1] = 1
        length_m, inner_count, mosaic = routes.distance_m[:, None], step_counts - 1, self.ground
        all_x_m = fraction * length_m
        if self.clutter and self.clutter.has_open_ends:
            all_x_m, inner_count = with_edges(all_x_m, inner_count)
            fraction = all_x_m / length_m
        crossings = mosaic.crossings(routes)
        ground = Ground(all_x_m, mosaic.heights_along(routes, fraction, crossings), inner_count)
        lowest_m = ground.elevation_m.min(axis=1)
        for row in np.flatnonzero(np.isnan(lowest_m)).tolist():
            x_m, elevation_m = ground.x_m[row], ground.elevation_m[row]
            own = np.append(np.arange(inner_count[row] + 1), -1)
            missing = np.isnan(elevation_m[own])
            verdict = judge_voids(mosaic, routes[row : row + 1], x_m[own], missing, self.spec.max_void_m)
            if isinstance(verdict, str):
                bridge(x_m, elevation_m)
                ground.warnings[row].append(verdict)
                ground.bridged.append(row)
            else:
                elevation_m[:], ground.errors[row] = 0, self.explained(verdict, routes[row : row + 1])
            lowest_m[row] = elevation_m.min()
        for row, note in source_notes(crossings, lowest_m):
            ground.warnings[row].append(note)
        if self.clutter:
            clutter_m, unknown_m = self.clutter.along(routes, fraction)
            ground.clutter_m = (
                cleared(clutter_m, all_x_m, length_m) if self.clutter.has_open_ends else clutter_m
            )
            lacking = np.flatnonzero(unknown_m)
            ground.unknown_clutter_rows = lacking.tolist()
            notes = self.clutter.unknown_notes(routes[lacking], fraction[lacking], unknown_m[lacking])
            for row, note in zip(ground.unknown_clutter_rows, notes, strict=True):
                ground.warnings[row].append(note)
            for row in np.flatnonzero(
                over_canopy(crossings, len(routes)) & ground.clutter_m.any(axis=1)
            ).tolist():
                ground.warnings[row].append(CANOPY_WARNING)
        return ground

    def water_along(self, routes: Routes, x_m: FloatArray) -> FloatArray | None:
        """Return where some paths cross water, according to the land cover.

        Parameters
        ----------
        routes : Routes
            The geodesic paths.
        x_m : numpy.ndarray
            Distances from the transmitter, in metres, with one row per path.

        Returns
        -------
        numpy.ndarray or None
            1 for water, 0 for land and NaN for unknown, at each distance. None if the DEM has no land cover
            with water classes.
        """
        if not (water := self.clutter and self.clutter.water):
            return None
        return water.heights_along(routes, x_m / routes.distance_m[:, None], water.crossings(routes))

    def sample_radials(self, routes: Routes, steps: int) -> tuple[FloatArray, FloatArray | None, BoolArray]:
        """Sample the ground and the clutter along radials of equal length, in single precision.

        Parameters
        ----------
        routes : Routes
            The radials.
        steps : int
            The number of equal steps on each radial.

        Returns
        -------
        ground_m : numpy.ndarray
            Ground elevation in metres, with one row per radial and NaN in voids.
        clutter_m : numpy.ndarray or None
            Clutter height above the ground, in metres. None if the DEM has no clutter.
        has_unknown_clutter : numpy.ndarray of bool
            Whether the clutter height is unknown on part of each radial.
        """
        fractions = np.arange(steps + 1) / steps
        fraction = np.broadcast_to(fractions, (len(routes), steps + 1))
        ground_m = self.ground.heights_along(routes, fraction, self.ground.crossings(routes), np.float32)
        if not self.clutter:
            return ground_m, None, np.zeros(len(routes), bool)
        clutter_m, unknown_m = self.clutter.along(routes, fraction, np.float32)
        if self.clutter.has_open_ends:
            clutter_m = cleared(clutter_m, fractions * routes.distance_m[0], math.inf)
        return ground_m, clutter_m, unknown_m > 0

    def sample_between(
        self, fan: Routes, place: FloatArray, x_m: FloatArray
    ) -> tuple[FloatArray, FloatArray | None]:
        """Sample the ground and the clutter along paths that lie between the radials of a fan.

        Parameters
        ----------
        fan : Routes
            Radials of equal length, in ascending order of azimuth.
        place : numpy.ndarray
            Fractional radial index of each path. For example, 2.5 is midway between radials 2 and 3.
        x_m : numpy.ndarray
            Distances from the transmitter, in metres, with one row per path. The last distance in a row is
            that of the receiver.

        Returns
        -------
        ground_m : numpy.ndarray
            Ground elevation in metres, with NaN in voids.
        clutter_m : numpy.ndarray or None
            Clutter height above the ground, in metres. None if the DEM has no clutter.
        """
        fraction = x_m / fan.distance_m[0]
        clutter_m = self.clutter.between(fan, place, fraction) if self.clutter else None
        if clutter_m is not None and self.clutter and self.clutter.has_open_ends:
            clutter_m = cleared(clutter_m, x_m, x_m[:, -1:])
        return self.ground.heights_between(fan, place, fraction), clutter_m

    def clutter_along(self, routes: Routes, fraction: FloatArray) -> tuple[FloatArray | None, FloatArray]:
        """Sample the clutter along many paths.

        Parameters
        ----------
        routes : Routes
            The geodesic paths.
        fraction : numpy.ndarray
            Sample positions as fractions of the path length, from 0 to 1, with one row per path.

        Returns
        -------
        clutter_m : numpy.ndarray or None
            Clutter height above the ground, in metres, with 0 where it is unknown. None if the DEM has no
            clutter.
        unknown_m : numpy.ndarray
            The length of each path on which the clutter height is unknown, in metres.
        """
        return self.clutter.along(routes, fraction) if self.clutter else (None, np.zeros(len(routes)))

    @explains_wrong_types
    def profile(self, tx: Site, rx: Site, step_m: float | None = None) -> Profile:
        """Sample the terrain profile between two sites.

        The profile follows the WGS 84 geodesic. Elevations are interpolated bilinearly between cell centres.
        Copernicus tiles are downloaded if they are needed.

        Parameters
        ----------
        tx : Site
            Position of the transmitter.
        rx : Site
            Position of the receiver.
        step_m : float, optional
            Maximum distance between samples, in metres. The default is half the cell size of the finest
            raster on the path.

        Returns
        -------
        Profile
            The ground and any clutter along the path, with warnings such as bridged voids.

        Raises
        ------
        OutsideDemError
            If the path leaves the DEM.
        VoidError
            If an end is in a void, or the path crosses a void that is longer than `max_void_m`.
        DiffgeoError
            If the length of the path or the step is outside the limits, or a download fails.
        """
        routes = Routes.of(tx, rx)
        if problem := length_problem(routes.distance_m[0]):
            raise self.explained(problem, routes)
        self.fetch(routes)
        counts = self.step_counts(routes, step_m)
        if problem := length_problem(routes.distance_m[0], counts[0] + 1):
            raise problem
        ground = self.sample(routes, counts.astype(int))
        if ground.errors:
            raise ground.errors[0]
        clutter_m = None if ground.clutter_m is None else ground.clutter_m[0]
        water = self.water_along(routes, ground.x_m)
        return Profile(
            ground.x_m[0],
            ground.elevation_m[0],
            clutter_m,
            tx=tx,
            rx=rx,
            warnings=ground.warnings[0],
            inputs=self.inputs,
            water=None if water is None else water[0],
            roles=self.roles,
        )


def _followed_by(error: DiffgeoError, *sentences: str) -> DiffgeoError:
    return type(error)(" ".join(filter(None, (str(error), *sentences))))


def over_canopy(crossings: Sequence[Crossing], count: int) -> BoolArray:
    """Return for each route whether its finest source is a surface model, which includes the trees."""
    found = np.zeros(count, bool)
    for grid, over, _, _ in reversed(crossings):
        found[over] = grid.includes_canopy
    return found


def source_notes(crossings: Sequence[Crossing], lowest_m: FloatArray) -> list[tuple[int, str]]:
    """Return the row and text of each warning about the sources under the routes.

    `lowest_m` is the lowest ground elevation on each route.
    """
    notes = [(row, note) for grid, over, _, _ in crossings for note in grid.notes for row in over.tolist()]
    deep = {
        row
        for grid, over, _, _ in crossings
        if grid.may_include_sea_bed
        for row in over[lowest_m[over] < SEA_BED_M]
    }
    return notes + [
        (
            int(row),
            f"The ground falls to {-lowest_m[row]:.0f} m below sea level. If that is sea bed and not dry "
            "land, set `sea_level` to put the surface at 0 m.",
        )
        for row in sorted(deep)
    ]


@lru_cache(maxsize=2)
def _reopen(spec: DemSpec, marks: FileSignatures) -> Dem:
    """Open an unpickled DEM. A worker keeps the DEM and its cache from one task to the next."""
    return Dem(spec, marks)
