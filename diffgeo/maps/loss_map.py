"""A finished map, and what can be made of it."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, cast

import numpy as np
from pyproj import CRS

from ..arrays import FloatArray
from ..errors import WARNING_SEPARATOR
from ..files.atomic import PathLike, check_output, whole_file
from ..files.markup import xml_safe
from ..files.raster import load_backend
from ..files.raster.interface import FORMAT_TAG, Affine, RasterHeader
from ..inputs.transmitters import Transmitter, server_numbers
from ..naming import named
from ..propagation.cautions import CAUTIONS
from ..terrain.dem import Dem
from ..terrain.site import Site
from ..version import __version__
from .areas import Area, areas_of
from .band_choice import chosen_band
from .bands import Bands
from .layout import MapGrid

FORMAT_VERSION = 1
MAP_SUFFIXES = (".tif", ".tiff")
# The band that a style, a picture and polygons show in place of another.
_SHOWN = {"best_server": "served_by"}
_ON_ANY_MAP = {each.text for each in CAUTIONS if each.on_any_map}
_NOTABLE_SHARE = 0.1
_LACKS_EXTRA_LOSS = (
    "The style, pictures and thresholds are of loss_db, which is the terrain's alone. To include the extra "
    "loss and the surroundings, choose the band total_loss_db, or set `tx_power_dbm`."
)


def notable(counts: Counter[str], cells: int) -> list[str]:
    """Any large map has a few cells outside the range of its method. Those alone are no reason to warn."""
    return [
        text for text, count in counts.items() if text not in _ON_ANY_MAP or count >= _NOTABLE_SHARE * cells
    ]


def warnings_of(counts: Counter[str], cells: int) -> list[str]:
    """Each warning with the number of cells that it concerns, the no-data ones first."""
    ordered = sorted(notable(counts, cells), key=lambda text: (not text.startswith("No data"), text))
    return [f"{counts[text]:,} of {cells:,} cells: {text}" for text in ordered]


@dataclass(frozen=True, eq=False)
class LossMap:
    """Named float32 bands on one grid, with NaN for no-data. The first row is the first of `transform`."""

    bands: Mapping[str, FloatArray] = field(repr=False)
    grid: MapGrid = field(repr=False)
    dem: Dem = field(repr=False)
    warnings: list[str]
    parameters: Mapping[str, Any]

    def __post_init__(self) -> None:
        if not isinstance(self.bands, Bands):
            object.__setattr__(self, "bands", Bands.of(self.grid.shape, self.bands))

    @property
    def tiled(self) -> Bands:
        """The bands, to be read tile by tile."""
        return cast(Bands, self.bands)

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
        return chosen_band(self.bands, band)

    def shown_band(self, band: str | None = None) -> str:
        """The band that stands for this one in pictures: a best server is shown only where one serves."""
        name = self.band_name(band)
        return _SHOWN[name] if _SHOWN.get(name) in self.bands else name

    @property
    def sensitivity_dbm(self) -> float | None:
        """The level under which the map is left clear."""
        return None

    def warnings_with(self, band: str | None = None) -> list[str]:
        """The warnings, for a user who is shown this band."""
        return self.warnings

    def values_at(self, lon: FloatArray, lat: FloatArray, band: str | None = None) -> FloatArray:
        """The band in the cell that holds each place; NaN off the map."""
        col, row = map(np.rint, self.grid.lattice.from_wgs84(lon, lat))
        inside = (col >= 0) & (col < self.grid.width) & (row >= 0) & (row < self.grid.height)
        found = np.full(np.shape(inside), np.nan, np.float32)
        found[inside] = self.tiled.at(self.band_name(band), row[inside].astype(int), col[inside].astype(int))
        return found

    def write(self, path: PathLike, band: str | None = None) -> None:
        """A Cloud Optimized GeoTIFF of all bands, with a QGIS style for `band`; whole or not at all."""
        from ..present import map_style

        target, name = check_output(path, MAP_SUFFIXES), self.band_name(band)
        self.dem.check_spared(target)
        tags = {FORMAT_TAG: FORMAT_VERSION, "diffgeo_version": __version__, "dem": self.dem.description}
        tags |= self.dem.settings | dict(self.parameters)
        tags["warnings"] = WARNING_SEPARATOR.join(map(named, self.warnings))
        tags["attribution"] = self.dem.attribution
        names, texts = (
            list(self.bands),
            {key: xml_safe(str(value)) for key, value in tags.items() if value != ""},
        )
        with whole_file(target) as draft:
            header = load_backend(self.dem.spec.backend).one_cell(
                RasterHeader(names, self.transform, self.crs.to_wkt(), texts)
            )
            self.tiled.write(draft, header)
            draft.with_suffix(".qml").write_text(map_style(self, name), "utf-8")
        self.tiled.store.forget_job()

    def areas(self, thresholds: float | Iterable[float], band: str | None = None) -> list[Area]:
        """For each threshold, the cells with at least that level, or at most that loss."""
        listed = list(thresholds) if isinstance(thresholds, Iterable) else [thresholds]
        backend, name = (
            load_backend(self.dem.spec.backend),
            chosen_band(self.bands, self.band_name(band), listed),
        )
        return areas_of(self.tiled, name, self.shown_band(band), listed, self.grid.lattice, backend)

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
    # The share of the work that an earlier run had saved.
    resumed: float = 0.0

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

    @property
    def margin_db(self) -> FloatArray | None:
        return self.bands.get("margin_db")

    @property
    def planning_margin_db(self) -> FloatArray | None:
        return self.bands.get("planning_margin_db")

    @property
    def return_received_dbm(self) -> FloatArray | None:
        return self.bands.get("return_received_dbm")

    @property
    def return_margin_db(self) -> FloatArray | None:
        return self.bands.get("return_margin_db")

    @property
    def rate_mbps(self) -> FloatArray | None:
        return self.bands.get("rate_mbps")

    @property
    def return_rate_mbps(self) -> FloatArray | None:
        return self.bands.get("return_rate_mbps")

    @property
    def field_dbuv_m(self) -> FloatArray | None:
        return self.bands.get("field_dbuv_m")

    @property
    def sinr_db(self) -> FloatArray | None:
        return self.bands.get("sinr_db")

    @property
    def served_by(self) -> FloatArray | None:
        return self.bands.get("served_by")

    @property
    def sensitivity_dbm(self) -> float | None:
        """The lowest of the transmitters', if each has one."""
        own_dbm = [each.params.sensitivity_dbm for each in self.transmitters]
        return None if None in own_dbm else min(cast(list[float], own_dbm))

    def server_areas(self) -> list[Area]:
        """For each transmitter, the served ground on which it is the best. Its number is the `threshold`."""
        return self.areas(list(self._by_number), "served_by")

    def name_of(self, area: Area) -> str:
        """A server's name, or the band and its threshold."""
        if area.band == "served_by" and 1 <= area.threshold <= len(self.server_names):
            return self.server_names[int(area.threshold) - 1]
        return f"{area.band} of {area.threshold:g} or better"

    def summary(self) -> dict[str, Any]:
        """The grid, and how many of its cells are mapped, in sight and reached; ready for JSON.

        `cells_served` have a margin of 0 dB or more in each direction that the map has, and `cells_planned`
        have a planning margin of 0 dB or more.
        """
        counts = self.tiled.counts()
        return {"width": self.grid.width, "height": self.grid.height, "bands": list(self.bands), **counts}

    def warnings_with(self, band: str | None = None) -> list[str]:
        has_more = (
            each.params.extra_loss_db or each.params.surroundings.are_given for each in self.transmitters
        )
        if self.band_name(band) == "loss_db" and any(has_more):
            return [*self.warnings, _LACKS_EXTRA_LOSS]
        return self.warnings

    @cached_property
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
            own = (each.params for each in self.transmitters)
            receivers = {f"{each.rx_height_m:g} m{each.surroundings.suffixes[1]}" for each in own}
            receiver = f", for a receiver at {receivers.pop()}" if len(receivers) == 1 else ""
            return (
                f"Coverage from {len(self.transmitters)} transmitters",
                f"The best server in each cell, by {first.params.method}{receiver}",
            )
        return (
            f"Coverage from {first.site.name or first.site}",
            f"{first.params.summary()}, {first.params.method}",
        )
