"""A finished map, and what can be made of it."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from pyproj import CRS

from ..arrays import FloatArray
from ..errors import InputError
from ..fields import WARNING_SEPARATOR
from ..files.atomic import PathLike, check_output, whole_file
from ..files.raster import load_backend
from ..files.raster.interface import FORMAT_TAG, Affine, Image, Polygon
from ..inputs.transmitters import Transmitter, server_numbers
from ..terrain.dem import Dem
from ..terrain.geodesic import WGS84
from ..terrain.site import Site
from ..version import __version__
from .layout import MapGrid

FORMAT_VERSION = 1
MAP_SUFFIXES = (".tif", ".tiff")
# Of these bands, more is better; of the others, less.
_AT_LEAST = ("received_dbm", "line_of_sight", "server_count")
_LACKS_EXTRA_LOSS = (
    "The style, pictures and thresholds are of loss_db, which is the terrain's alone. For the extra loss "
    "too, choose the band total_loss_db, or set --tx-power."
)


def warnings_of(counts: Counter[str], cells: int) -> list[str]:
    """Each warning with the number of cells that it concerns, the no-data ones first."""
    ordered = sorted(counts, key=lambda text: (not text.startswith("No data"), text))
    return [f"{counts[text]:,} of {cells:,} cells: {text}" for text in ordered]


class Area(NamedTuple):
    """Where a band is at the threshold or better. Polygons are lists of rings, in the map's CRS."""

    band: str
    threshold: float
    area_km2: float
    polygons: list[Polygon]


@dataclass(frozen=True, eq=False)
class LossMap:
    """Named float32 bands on one grid, with NaN for no-data. The first row is the first of `transform`."""

    bands: Mapping[str, FloatArray] = field(repr=False)
    grid: MapGrid = field(repr=False)
    dem: Dem = field(repr=False)
    warnings: list[str]
    parameters: Mapping[str, Any]

    @property
    def loss_db(self) -> FloatArray:
        return self.bands["loss_db"]

    @property
    def total_loss_db(self) -> FloatArray:
        return self.bands["total_loss_db"]

    @property
    def transform(self) -> Affine:
        """From column and row to the CRS, in rasterio's order."""
        return self.grid.lattice.transform

    @property
    def crs(self) -> CRS:
        return self.grid.lattice.frame.crs

    def band_name(self, band: str | None = None) -> str:
        """The band asked for; by default the received level if there is one, and otherwise the loss."""
        name = band or ("received_dbm" if "received_dbm" in self.bands else "loss_db")
        if name not in self.bands:
            raise InputError(f"The map has no band '{name}': choose one of {', '.join(self.bands)}.")
        return name

    def warnings_with(self, band: str | None = None) -> list[str]:
        """The warnings, for a user who is shown this band."""
        return self.warnings

    def values_at(self, lon: FloatArray, lat: FloatArray, band: str | None = None) -> FloatArray:
        """The band in the cell that holds each place; NaN off the map."""
        col, row = map(np.rint, self.grid.lattice.from_wgs84(lon, lat))
        inside = (col >= 0) & (col < self.grid.width) & (row >= 0) & (row < self.grid.height)
        cells = (np.where(inside, each, 0).astype(int) for each in (row, col))
        return np.where(inside, self.bands[self.band_name(band)][tuple(cells)], np.nan)

    def write(self, path: PathLike, band: str | None = None) -> None:
        """A GeoTIFF of all bands, and beside it a QGIS style that shows `band`; whole or not at all."""
        from ..present import map_style

        target, name = check_output(path, MAP_SUFFIXES), self.band_name(band)
        self.dem.check_spared(target)
        tags = {FORMAT_TAG: FORMAT_VERSION, "diffgeo_version": __version__, "dem": self.dem.description}
        tags |= self.dem.settings | dict(self.parameters)
        tags |= {"warnings": WARNING_SEPARATOR.join(self.warnings), "attribution": self.dem.attribution}
        image = Image(
            self.bands, self.transform, self.crs.to_wkt(), {k: str(v) for k, v in tags.items() if v != ""}
        )
        with whole_file(target) as draft:
            load_backend(self.dem.spec.backend).write_geotiff(draft, image)
            draft.with_suffix(".qml").write_text(map_style(self, name), "utf-8")

    def areas(self, thresholds: float | Iterable[float], band: str | None = None) -> list[Area]:
        """For each threshold, the cells with at least that level, or at most that loss."""
        name, found = self.band_name(band), []
        for threshold in thresholds if isinstance(thresholds, Iterable) else [thresholds]:
            if name.endswith("loss_db") and threshold < 0 and not (self.bands[name] <= threshold).any():
                raise InputError(f"No {name} is under {threshold:g}: for a level in dBm, set --tx-power.")
            served = self.bands[name] >= threshold if name in _AT_LEAST else self.bands[name] <= threshold
            polygons = load_backend(self.dem.spec.backend).polygons(served, self.transform)
            found.append(Area(name, threshold, sum(map(self._area_m2, polygons)) / 1e6, polygons))
        return found

    def _area_m2(self, polygon: Polygon) -> float:
        to_wgs84 = self.grid.lattice.frame.to_wgs84
        outer_m2, *holes_m2 = (
            abs(WGS84.polygon_area_perimeter(*to_wgs84(*np.array(ring).T))[0]) for ring in polygon
        )
        return float(outer_m2 - sum(holes_m2))

    @property
    def marks(self) -> list[tuple[Site, str]]:
        """The sites to show on a picture, with their labels."""
        return []

    @property
    def server_names(self) -> list[str]:
        return []

    @property
    def heading(self) -> tuple[str, str]:
        """A picture's title and the line under it."""
        return "", ""

    def plot(self, path: PathLike, band: str | None = None) -> None:
        """Draw a band over a hillshade, as PNG, SVG or PDF."""
        from ..present import plot_map

        plot_map(self, self.band_name(band), path)

    def write_kmz(self, path: PathLike, band: str | None = None) -> None:
        """A band as an overlay for Google Earth, with its legend."""
        from ..present import write_kmz

        write_kmz(self, self.band_name(band), path)


@dataclass(frozen=True, eq=False)
class Coverage(LossMap):
    """With several transmitters, each cell has the values of its best server, which counts from 1."""

    transmitters: Sequence[Transmitter]
    # In words, where each input came from.
    inputs: dict[str, str] = field(default_factory=dict)

    @property
    def line_of_sight(self) -> FloatArray:
        return self.bands["line_of_sight"]

    @property
    def received_dbm(self) -> FloatArray | None:
        return self.bands.get("received_dbm")

    @property
    def best_server(self) -> FloatArray | None:
        return self.bands.get("best_server")

    @property
    def server_count(self) -> FloatArray | None:
        return self.bands.get("server_count")

    def warnings_with(self, band: str | None = None) -> list[str]:
        if self.band_name(band) == "loss_db" and any(each.params.extra_loss_db for each in self.transmitters):
            return [*self.warnings, _LACKS_EXTRA_LOSS]
        return self.warnings

    @property
    def server_names(self) -> list[str]:
        """The name of each number of `best_server`, from 1."""
        names = {number: each.site.name for number, each in self._by_number.items()}
        return [names.get(number) or f"Transmitter {number}" for number in range(1, max(names) + 1)]

    @property
    def _by_number(self) -> dict[int, Transmitter]:
        return dict(zip(server_numbers(self.transmitters), self.transmitters, strict=True))

    @property
    def marks(self) -> list[tuple[Site, str]]:
        many = len(self.transmitters) > 1
        return [
            (each.site, each.site.name or (str(number) if many else ""))
            for number, each in self._by_number.items()
            if self.grid.holds(each.site)
        ]

    @property
    def heading(self) -> tuple[str, str]:
        first = self.transmitters[0]
        if len(self.transmitters) > 1:
            return (
                f"Coverage from {len(self.transmitters)} transmitters",
                f"The best server in each cell, by {first.params.method}",
            )
        return (
            f"Coverage from {first.site.name or first.site}",
            f"{first.params.summary()}, {first.params.method}",
        )
