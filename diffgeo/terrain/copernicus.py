"""Copernicus GLO-30 tiles, downloaded on demand. GLO-90 is used where GLO-30 is not public."""

import os
import re
import shutil
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from ..arrays import FloatArray
from ..errors import DemError, DownloadError, InputError
from ..files.atomic import whole_file
from ..files.raster.interface import Affine, Window
from .frame import Lattice, frame_of
from .geodesic import Routes
from .site import Site
from .source import HeightSource, Readers, Reading, open_source

BASE_URL = "https://copernicus-dem-30m.s3.amazonaws.com"
ATTRIBUTION = (
    "Produced using Copernicus WorldDEM-30 © DLR e.V. 2010-2014 and © Airbus Defence and Space "
    "GmbH 2014-2018 "
    "provided under COPERNICUS by the European Union and ESA; all rights reserved."
)
_TILE_NAME = re.compile(r"Copernicus_DSM_COG_10_[NS]\d\d_00_[EW]\d{3}_00_DEM")
# A path needs every tile within this margin. Tiles are shifted by half a cell, and interpolation uses one
# more cell.
_MARGIN_CELLS, _SEA_CELLS_PER_DEG = 6, 1200

# A tile's name gives its cell size in tenths of an arc second.
_GLO_30, _GLO_90 = 10, 30
# Land tiles in Armenia and Azerbaijan that the public GLO-30 omits, by south and west edge. The list is from
# github.com/ACCESS-Cloud-Based-InSAR/dem-stitcher/issues/34.
_WITHHELD = frozenset(
    (south, west)
    for south, wests in {
        38: (45, 46, 48, 49),
        39: range(44, 50),
        40: range(43, 51),
        41: range(43, 50),
    }.items()
    for west in wests
)
_GLO_90_WARNING = (
    "Copernicus GLO-30 does not cover part of this terrain, so GLO-90 is used there. Its 90 m cells smooth "
    "out ridges, which can make the loss too low. Add a finer DEM if you have one."
)

Tile = tuple[int, int]
Download = Callable[[str, Path, float], None]


def download_with_urllib(url: str, target: Path, timeout_s: float) -> None:
    """Save a URL as a file, or raise OSError."""
    import http.client
    import urllib.request

    try:
        # `Copernicus` accepts only http and https addresses.
        with urllib.request.build_opener().open(url, timeout=timeout_s) as reply, target.open("wb") as file:
            shutil.copyfileobj(reply, file)
            if reply.headers.get("Content-Length", str(file.tell())) != str(file.tell()):
                raise OSError("the connection closed before the end of the file")
    except http.client.HTTPException as error:
        raise OSError(repr(error)) from error


def default_cache() -> Path:
    """Return the folder in `DIFFGEO_CACHE`, or otherwise a folder in the system's cache directory."""
    if os.environ.get("DIFFGEO_CACHE"):
        return Path(os.environ["DIFFGEO_CACHE"]).expanduser()
    system = Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")
    return Path(os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME") or system) / "diffgeo"


@dataclass(frozen=True)
class Copernicus:
    """The Copernicus GLO-30 DEM, whose tiles are downloaded when they are needed.

    Pass an instance to `open_dem` to change the download settings. GLO-90 is used for the land that the
    public GLO-30 omits. Any other tile that the service does not list is treated as sea at 0 m. Both cases
    give a warning.

    Parameters
    ----------
    cache : pathlib.Path, optional
        Folder for the downloaded tiles. The default is the environment variable `DIFFGEO_CACHE`, or otherwise
        the folder `diffgeo` in the system's cache directory.
    base_url : str, optional
        HTTP or HTTPS address of the service or of a mirror. The default is the environment variable
        `DIFFGEO_COPERNICUS_URL`, or otherwise the public bucket on Amazon S3.
    timeout_s : float, default 30.0
        Network timeout, in seconds.
    retry_waits_s : tuple of float, default (0.5, 2.0)
        Waiting time before each retry of a failed download, in seconds.
    download : callable, optional
        Function `download(url, target, timeout_s)` that saves a URL to the path `target`, or raises
        `OSError`. The default uses `urllib`.

    Attributes
    ----------
    attribution : str
        The copyright notice that the GLO-30 licence requires.

    Raises
    ------
    InputError
        If `base_url` does not start with `https://` or `http://`.
    """

    cache: Path = field(default_factory=default_cache)
    base_url: str = field(default_factory=lambda: os.environ.get("DIFFGEO_COPERNICUS_URL") or BASE_URL)
    timeout_s: float = 30.0
    retry_waits_s: tuple[float, ...] = (0.5, 2.0)
    download: Download = download_with_urllib
    attribution = ATTRIBUTION

    def __post_init__(self) -> None:
        if not self.base_url.startswith(("https://", "http://")):
            raise InputError(f"'{self.base_url}' is not a web address. Start it with https://.")

    def tiles_under(self, routes: Routes) -> set[Tile]:
        """Return the tiles that are needed to sample some paths.

        Parameters
        ----------
        routes : Routes
            The geodesic paths.

        Returns
        -------
        set of tuple of int
            The south and west edge of each one-degree tile, in degrees.
        """
        tiles: set[Tile] = set()
        margin_deg = _MARGIN_CELLS / _SEA_CELLS_PER_DEG
        for start in range(0, len(routes), 1000):
            some = routes[start : start + 1000]
            lon, lat = some.points(np.linspace(0, 1, int(some.distance_m.max() / 2000) + 2))
            lon = np.unwrap(lon, period=360, axis=1)
            # The bounding box of each short segment of a route contains the whole segment.
            south, west = (np.minimum(v[:, :-1], v[:, 1:]).ravel() - margin_deg for v in (lat, lon))
            north, east = (np.maximum(v[:, :-1], v[:, 1:]).ravel() + margin_deg for v in (lat, lon))
            boxes = np.unique(np.floor([south, north, west, east]).astype(int), axis=1)
            for low, high, left, right in boxes.T.tolist():
                rows = range(max(low, -90), min(high, 89) + 1)
                tiles.update((row, (col + 180) % 360 - 180) for row in rows for col in range(left, right + 1))
        return tiles

    def source(self, tile: Tile, readers: Readers, sea_level: bool) -> HeightSource:
        """Open one tile, and download it first if it is not in the cache.

        Parameters
        ----------
        tile : tuple of int
            The south and west edge of the tile, in degrees.
        readers : Readers
            The pool of open files to read the tile with.
        sea_level : bool
            Whether to raise heights below 0 m to 0 m.

        Returns
        -------
        HeightSource
            The heights of the tile. They are 0 m if the service does not list the tile and it is not known to
            be land.

        Raises
        ------
        DownloadError
            If the tile or the list of tiles cannot be downloaded.
        """
        reading = Reading(sea_level=sea_level)
        if self._has_glo_30(tile):
            return self._opened(self.base_url, _name(tile, _GLO_30), readers, reading)
        return self._glo_90_source(tile, readers, reading) if tile in _WITHHELD else _sea(tile)

    def credit_for(self, tiles: set[Tile]) -> str:
        """Return the copyright notices for some downloaded tiles.

        Parameters
        ----------
        tiles : set of tuple of int
            The south and west edge of each tile, in degrees.

        Returns
        -------
        str
            The GLO-30 notice, followed by the GLO-90 notice if any tile comes from GLO-90.
        """
        if any(map(self._needs_glo_90, tiles)):
            return f"{self.attribution} {self.attribution.replace('WorldDEM-30', 'WorldDEM-90')}"
        return self.attribution

    def _cached(self, name: str) -> Path:
        return Path(self.cache, "copernicus", f"{name}.tif")

    def _has_glo_30(self, tile: Tile) -> bool:
        name = _name(tile, _GLO_30)
        return self._cached(name).exists() or name in self._listed

    def _needs_glo_90(self, tile: Tile) -> bool:
        return tile in _WITHHELD and not self._has_glo_30(tile)

    def _glo_90_source(self, tile: Tile, readers: Readers, reading: Reading) -> HeightSource:
        # A mirror with another name must serve both products, so that no other host is contacted.
        base_url = self.base_url.replace("copernicus-dem-30m", "copernicus-dem-90m")
        south, west = tile
        try:
            coarse = self._opened(base_url, _name(tile, _GLO_90), readers, reading)
        except DownloadError as error:
            raise DownloadError(
                f"Copernicus GLO-30 does not cover the land in {Site(lat=south, lon=west).tile_name}, and "
                f"GLO-90 is not available instead. {error}"
            ) from error
        # A tile ends half a cell short of its east and south edges, so a finer neighbour would leave a gap.
        width = coarse.width + (not self._needs_glo_90((south, west + 1)))
        height = coarse.height + (not self._needs_glo_90((south - 1, west)))
        return _Widened(coarse.name, coarse.lattice, width, height, (_GLO_90_WARNING,), tile=coarse)

    def _opened(self, base_url: str, name: str, readers: Readers, reading: Reading) -> HeightSource:
        def check(draft: Path) -> None:
            try:
                # A truncated file still opens, so read its last cell.
                fetched = open_source(str(draft), readers, reading)
                fetched.read(Window(fetched.width - 1, fetched.height - 1, 1, 1))
            except DemError as error:
                raise OSError("the download is not a complete elevation tile") from error
            finally:
                readers.close()

        path = self._cached(name)
        if not path.exists():
            self._fetch(f"{base_url.rstrip('/')}/{name}/{name}.tif", path, check)
        return open_source(str(path), readers, reading)

    @cached_property
    def _listed(self) -> frozenset[str]:
        def names(file: Path) -> frozenset[str]:
            lines = file.read_text(encoding="utf-8-sig", errors="replace").split()
            # An empty list, or the web page of a login portal, would turn all land into sea.
            if not lines or not all(map(_TILE_NAME.fullmatch, lines)):
                raise OSError("the download is not a list of tiles")
            return frozenset(lines)

        path = Path(self.cache, "copernicus", "tileList.txt")
        try:
            return names(path)
        except OSError:
            self._fetch(f"{self.base_url.rstrip('/')}/{path.name}", path, names)
            return names(path)

    def _fetch(self, url: str, path: Path, check: Callable[[Path], object]) -> None:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise DownloadError(
                f"The cache folder '{path.parent}' cannot be created. Set DIFFGEO_CACHE to another folder."
            ) from error
        with whole_file(path) as draft:
            for wait_s in (0.0, *self.retry_waits_s):
                time.sleep(wait_s)
                try:
                    self.download(url, draft, self.timeout_s)
                    check(draft)
                    return
                except OSError as error:
                    failure = error
            raise DownloadError(
                f"{url} could not be downloaded in {len(self.retry_waits_s) + 1} tries ({failure}). Check "
                "the connection and run again, or use a DEM file."
            ) from failure


def _name(tile: Tile, product: int) -> str:
    short = Site(lat=tile[0], lon=tile[1]).tile_name
    return f"Copernicus_DSM_COG_{product}_{short[:3]}_00_{short[3:]}_00_DEM"


@dataclass(frozen=True, eq=False, kw_only=True)
class _Widened(HeightSource):
    """A tile whose last column and row are repeated up to this source's size."""

    tile: HeightSource

    def read(self, window: Window) -> FloatArray:
        cols = np.minimum(window.col + np.arange(window.width), self.tile.width - 1)
        rows = np.minimum(window.row + np.arange(window.height), self.tile.height - 1)
        own = Window(int(cols[0]), int(rows[0]), int(np.ptp(cols)) + 1, int(np.ptp(rows)) + 1)
        return self.tile.read(own).take(rows - own.row, axis=0).take(cols - own.col, axis=1)


def _sea(tile: Tile) -> HeightSource:
    cell_deg, side = 1 / _SEA_CELLS_PER_DEG, _SEA_CELLS_PER_DEG + 2 * _MARGIN_CELLS
    transform = Affine(cell_deg, 0, tile[1], 0, -cell_deg, tile[0] + 1).shifted(
        -_MARGIN_CELLS, -_MARGIN_CELLS
    )
    note = (
        "Copernicus GLO-30 lists no tile for part of the terrain, so that part was treated as sea at 0 m. "
        "If it is land, add a DEM that covers it."
    )
    return HeightSource(
        "sea", Lattice(frame_of("EPSG:4326"), transform, tile[1] + 0.5), side, side, (note,), is_sea=True
    )
