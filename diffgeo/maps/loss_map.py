"""A computed map, and its outputs."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from pyproj import CRS

from ..argument_types import explains_wrong_types
from ..arrays import FloatArray
from ..display import ShownAsHtml, short_repr
from ..errors import WARNING_SEPARATOR
from ..files.atomic import PathLike, check_output, whole_file
from ..files.markup import xml_safe
from ..files.raster import load_backend
from ..files.raster.interface import FORMAT_TAG, Affine, RasterHeader
from ..inputs.transmitters import Transmitter, server_numbers
from ..naming import named
from ..progress import Progress, quiet
from ..propagation.cautions import CAUTIONS
from ..terrain.dem import Dem
from ..terrain.site import Site
from ..version import __version__
from .areas import Area, areas_of
from .band_choice import chosen_band
from .bands import Bands
from .layout import MapGrid

if TYPE_CHECKING:
    from distributed import Client
    from geopandas import GeoDataFrame
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame
    from xarray import Dataset

    from ..planning.served import Served

FORMAT_VERSION = 1
MAP_SUFFIXES = (".tif", ".tiff")
# The band that a style, a plot and polygons show instead of another band.
_SHOWN = {"best_server": "served_by"}
_ON_ANY_MAP = {each.text for each in CAUTIONS if each.on_any_map}
_NOTABLE_FRACTION = 0.1
_LACKS_EXTRA_LOSS = (
    "The style, plots and thresholds use loss_db, which is the loss from the terrain only. To include the "
    "extra loss and the surroundings, choose the band total_loss_db, or set `tx_power_dbm`."
)


def notable(counts: Counter[str], cells: int) -> list[str]:
    """Return the warnings worth showing. Any large map has a few cells outside its method's valid range."""
    return [
        text
        for text, count in counts.items()
        if text not in _ON_ANY_MAP or count >= _NOTABLE_FRACTION * cells
    ]


def warnings_of(counts: Counter[str], cells: int) -> list[str]:
    """Return each warning with its number of cells. Warnings about no-data come first."""
    ordered = sorted(notable(counts, cells), key=lambda text: (not text.startswith("No data"), text))
    return [f"{counts[text]:,} of {cells:,} cells: {text}" for text in ordered]


@dataclass(frozen=True, eq=False, repr=False)
class LossMap(ShownAsHtml):
    """Named float32 bands on one grid, with NaN for no-data. `Coverage` and `RelayMap` are such maps."""

    bands: Mapping[str, FloatArray]
    grid: MapGrid
    dem: Dem
    warnings: list[str]
    parameters: Mapping[str, Any]

    def __post_init__(self) -> None:
        if not isinstance(self.bands, Bands):
            object.__setattr__(self, "bands", Bands.of(self.grid.shape, self.bands))

    def __repr__(self) -> str:
        size = {"width": self.grid.width, "height": self.grid.height}
        return short_repr(self, **size, bands=list(self.bands), warnings=len(self.warnings) or None)

    @property
    def tiled(self) -> Bands:
        """The bands, for reading tile by tile. This needs less memory than whole arrays."""
        return cast(Bands, self.bands)

    @property
    def loss_db(self) -> FloatArray:
        """The loss by the chosen method in each cell, in dB, without the free-space loss."""
        return self.bands["loss_db"]

    @property
    def total_loss_db(self) -> FloatArray:
        """The total loss in each cell, in dB."""
        return self.bands["total_loss_db"]

    @property
    def transform(self) -> Affine:
        """The affine transform from column and row to coordinates in `crs`, in rasterio's order."""
        return self.grid.lattice.transform

    @property
    def crs(self) -> CRS:
        """The map's coordinate reference system, as a `pyproj.CRS`."""
        return self.grid.lattice.frame.crs

    @explains_wrong_types
    def band_name(self, band: str | None = None) -> str:
        """Check a band's name, or choose the default band.

        Parameters
        ----------
        band : str, optional
            The band's name. The default is `received_dbm` if the map has it, and otherwise `loss_db`.

        Returns
        -------
        str
            The band's name.

        Raises
        ------
        InputError
            If the map does not have the band.
        """
        return chosen_band(self.bands, band)

    def shown_band(self, band: str | None = None) -> str:
        """Return the band that styles and plots show when this band is chosen.

        Parameters
        ----------
        band : str, optional
            The band's name. The default is `received_dbm` if the map has it, and otherwise `loss_db`.

        Returns
        -------
        str
            `served_by` for `best_server`, so that unserved ground is left out. Otherwise the band itself.
        """
        name = self.band_name(band)
        return _SHOWN[name] if _SHOWN.get(name) in self.bands else name

    @property
    def sensitivity_dbm(self) -> float | None:
        """The signal level in dBm below which styles and plots are transparent, or None."""
        return None

    def warnings_with(self, band: str | None = None) -> list[str]:
        """Return the warnings for a user who looks at this band.

        Parameters
        ----------
        band : str, optional
            The band's name. The default is `received_dbm` if the map has it, and otherwise `loss_db`.

        Returns
        -------
        list of str
            `warnings`, and any warning about what the band leaves out.
        """
        return self.warnings

    @explains_wrong_types
    def values_at(
        self, lon: float | FloatArray, lat: float | FloatArray, band: str | None = None
    ) -> FloatArray:
        """Read a band at some positions.

        Parameters
        ----------
        lon, lat : float or array_like
            The positions, in WGS 84 degrees.
        band : str, optional
            The band's name. The default is `received_dbm` if the map has it, and otherwise `loss_db`.

        Returns
        -------
        numpy.ndarray
            The value of the cell that contains each position, in the band's unit. NaN outside the map.

        Raises
        ------
        InputError
            If the map does not have the band.
        """
        col, row = map(np.rint, self.grid.lattice.from_wgs84(np.asarray(lon, float), np.asarray(lat, float)))
        inside = (col >= 0) & (col < self.grid.width) & (row >= 0) & (row < self.grid.height)
        found = np.full(np.shape(inside), np.nan, np.float32)
        found[inside] = self.tiled.at(self.band_name(band), row[inside].astype(int), col[inside].astype(int))
        return found

    @property
    def tags(self) -> dict[str, str]:
        """What the map was made from, as text. `write` stores this in the GeoTIFF's metadata."""
        tags = {FORMAT_TAG: FORMAT_VERSION, "diffgeo_version": __version__, "dem": self.dem.description}
        tags |= self.dem.settings | dict(self.parameters)
        tags["warnings"] = WARNING_SEPARATOR.join(map(named, self.warnings))
        tags["attribution"] = self.dem.attribution
        return {key: xml_safe(str(value)) for key, value in tags.items() if value != ""}

    @explains_wrong_types
    def to_xarray(self, bands: str | Iterable[str] | None = None) -> "Dataset":
        """Return the map as an xarray Dataset. This needs the package xarray.

        Parameters
        ----------
        bands : str or list of str, optional
            The bands to include. By default, all.

        Returns
        -------
        xarray.Dataset
            A float32 variable for each band, with its unit, on the dimensions `y` and `x`. The coordinates
            are the centres of the cells. The CRS is in the coordinate `spatial_ref`, which rioxarray reads.

        Raises
        ------
        LimitError
            If the map is too large for whole arrays. Use `values_at` or `write` then.
        """
        from ..present import map_dataset

        return map_dataset(self, bands)

    @explains_wrong_types
    def write(self, path: PathLike, band: str | None = None) -> None:
        """Write all bands as a Cloud Optimized GeoTIFF, with a QGIS style beside it.

        Parameters
        ----------
        path : str or Path
            The `.tif` file. It is written completely or not at all.
        band : str, optional
            The style's band. The default is `received_dbm` if the map has it, and otherwise `loss_db`.

        Raises
        ------
        FileError
            If the file cannot be written.
        """
        from ..present import map_style

        target, name = check_output(path, MAP_SUFFIXES), self.band_name(band)
        self.dem.check_spared(target)
        with whole_file(target) as draft:
            header = load_backend(self.dem.spec.backend).one_cell(
                RasterHeader(list(self.bands), self.transform, self.crs.to_wkt(), self.tags)
            )
            self.tiled.write(draft, header)
            draft.with_suffix(".qml").write_text(map_style(self, name), "utf-8")
        self.tiled.store.forget_job()

    @explains_wrong_types
    def areas(self, thresholds: float | Iterable[float], band: str | None = None) -> list[Area]:
        """Return the area that meets each threshold.

        Parameters
        ----------
        thresholds : float or list of float
            In the band's unit. A cell counts if its level is at least this, or if its loss is at most this.
        band : str, optional
            The band's name. The default is `received_dbm` if the map has it, and otherwise `loss_db`.

        Returns
        -------
        list of Area
            The polygons and the size of the area for each threshold.

        Raises
        ------
        InputError
            If the map does not have the band, or if a threshold is impossible for it.
        """
        listed = list(thresholds) if isinstance(thresholds, Iterable) else [thresholds]
        backend, name = (
            load_backend(self.dem.spec.backend),
            chosen_band(self.bands, self.band_name(band), listed),
        )
        return areas_of(self.tiled, name, self.shown_band(band), listed, self.grid.lattice, backend)

    @property
    def marks(self) -> list[tuple[Site, str]]:
        """The sites to show on a plot, with their labels."""
        return []

    @property
    def server_names(self) -> list[str]:
        """The name of each transmitter, in the order of its number in the band `best_server`."""
        return []

    @property
    def heading(self) -> tuple[str, str]:
        """The title and the subtitle of the map's plot."""
        return "", ""

    @explains_wrong_types
    def plot(
        self, path: PathLike | None = None, band: str | None = None, *, ax: "Axes | None" = None
    ) -> "Figure":
        """Plot a band over a hillshade, with its legend.

        Parameters
        ----------
        path : str or Path, optional
            Also save the figure in this `.png`, `.svg` or `.pdf` file.
        band : str, optional
            The band's name. The default is `received_dbm` if the map has it, and otherwise `loss_db`.
        ax : matplotlib.axes.Axes, optional
            Draw on these axes, with no heading or warnings. Their coordinates are WGS 84 degrees.

        Returns
        -------
        matplotlib.figure.Figure
            The new figure, or the figure of `ax`.

        Raises
        ------
        InputError
            If the map does not have the band.
        """
        from ..present import Plotter

        return Plotter(path, ax, None, "", self.dem.attribution).map(self, self.band_name(band))

    @explains_wrong_types
    def write_kmz(self, path: PathLike, band: str | None = None) -> None:
        """Write a band as an overlay for Google Earth, with its legend.

        Parameters
        ----------
        path : str or Path
            The `.kmz` file.
        band : str, optional
            The band's name. The default is `received_dbm` if the map has it, and otherwise `loss_db`.

        Raises
        ------
        FileError
            If the file cannot be written.
        """
        from ..present import write_kmz

        write_kmz(self, self.band_name(band), path)


@dataclass(frozen=True, eq=False, repr=False)
class Coverage(LossMap):
    """The result of `coverage`. With several transmitters, each cell has the values of its best server.

    Attributes
    ----------
    bands : dict of numpy.ndarray
        Each band by name, as float32 values by row and column, with NaN for no-data.
    grid
        The map's grid, with its `width` and `height` in cells.
    dem : Dem
        The terrain.
    warnings : list of str
        The warnings, each with the number of cells that it concerns.
    parameters : dict
        The inputs that are stored in the GeoTIFF's metadata.
    transmitters : list of Transmitter
        The transmitters that were mapped.
    inputs : dict of str
        Each input in words, with its source.
    resumed : float
        The fraction of the work that an earlier run had saved, from 0 to 1.
    """

    transmitters: Sequence[Transmitter]
    inputs: dict[str, str] = field(default_factory=dict)
    resumed: float = 0.0

    @property
    def line_of_sight(self) -> FloatArray:
        """1 in cells that have line of sight to the transmitter, and 0 in the others."""
        return self.bands["line_of_sight"]

    @property
    def received_dbm(self) -> FloatArray | None:
        """The received signal level in dBm. None without a transmit power."""
        return self.bands.get("received_dbm")

    @property
    def best_server(self) -> FloatArray | None:
        """The number of the best transmitter in each cell, from 1. None with one transmitter."""
        return self.bands.get("best_server")

    @property
    def server_count(self) -> FloatArray | None:
        """The number of transmitters that serve each cell. None with one transmitter."""
        return self.bands.get("server_count")

    @property
    def margin_db(self) -> FloatArray | None:
        """The fade margin in dB. None without a transmit power and a sensitivity."""
        return self.bands.get("margin_db")

    @property
    def planning_margin_db(self) -> FloatArray | None:
        """The weaker direction's margin at the high end of the likely range, in dB, or None."""
        return self.bands.get("planning_margin_db")

    @property
    def return_received_dbm(self) -> FloatArray | None:
        """The received signal level in the return direction, in dBm. None without a return power."""
        return self.bands.get("return_received_dbm")

    @property
    def return_margin_db(self) -> FloatArray | None:
        """The fade margin in the return direction, in dB. None without a return power and sensitivity."""
        return self.bands.get("return_margin_db")

    @property
    def rate_mbps(self) -> FloatArray | None:
        """The data rate in Mbit/s. None unless the radio is from a catalogue with data rates."""
        return self.bands.get("rate_mbps")

    @property
    def return_rate_mbps(self) -> FloatArray | None:
        """The data rate in the return direction, in Mbit/s, or None."""
        return self.bands.get("return_rate_mbps")

    @property
    def field_dbuv_m(self) -> FloatArray | None:
        """The field strength in dBµV/m. None without a transmit power."""
        return self.bands.get("field_dbuv_m")

    @property
    def sinr_db(self) -> FloatArray | None:
        """The signal to interference-plus-noise ratio in dB. None without a bandwidth."""
        return self.bands.get("sinr_db")

    @property
    def served_by(self) -> FloatArray | None:
        """The best transmitter's number in served cells, and 0 in the others. None with one transmitter."""
        return self.bands.get("served_by")

    @property
    def sensitivity_dbm(self) -> float | None:
        """The lowest receiver sensitivity among the transmitters, in dBm. None unless each has one."""
        own_dbm = [each.params.sensitivity_dbm for each in self.transmitters]
        return None if None in own_dbm else min(cast(list[float], own_dbm))

    def server_areas(self) -> list[Area]:
        """Return the area that each transmitter serves as the best server.

        Returns
        -------
        list of Area
            An area for each transmitter. Its `threshold` is the transmitter's number.

        Raises
        ------
        InputError
            If the map has only one transmitter.
        """
        return self.areas(list(self._by_number), "served_by")

    @explains_wrong_types
    def name_of(self, area: Area) -> str:
        """Return a label for an area.

        Parameters
        ----------
        area : Area
            From `areas` or `server_areas`.

        Returns
        -------
        str
            The transmitter's name, or the band and its threshold.
        """
        if area.band == "served_by" and 1 <= area.threshold <= len(self.server_names):
            return self.server_names[int(area.threshold) - 1]
        return f"{area.band} of {area.threshold:g} or better"

    @explains_wrong_types
    def served(
        self,
        customers: "GeoDataFrame | DataFrame | PathLike",
        *,
        weight: str | None = None,
        columns: Mapping[str, str] | None = None,
        progress: Progress = quiet,
        workers: int | None = None,
        client: "Client | None" = None,
    ) -> "Served":
        """Count the customers or people that the transmitters serve, in total and by transmitter.

        Each customer within a transmitter's radius is computed as a link, as in `qualify`. So the count
        needs the verdict `served`, which is stricter than the band `served_by`.

        Parameters
        ----------
        customers : GeoDataFrame, DataFrame or path-like
            Points, or the path of a layer or of a raster of population. A customer's own columns take
            precedence over the map's receiver.
        weight : str, optional
            The customers' column of people or revenue, to add up in place of their number.
        columns : mapping of str to str, optional
            The customers' column to use for each input, such as `{"rx_height_m": "Roof"}`.
        progress : callable, optional
            Called with the fraction of the work that is done, from 0 to 1. It may raise an error to cancel.
        workers : int, optional
            The number of cores to use. The default is all.
        client : distributed.Client, optional
            A Dask client to use instead of the local cores.

        Returns
        -------
        Served
            The served total, and the part of each transmitter.

        Raises
        ------
        InputError
            If the links have no power or no sensitivity.
        """
        from ..inputs.demand import demand_in, read_customers, weight_of
        from ..inputs.tables.data_frames import table_in
        from ..links.layer import issue_warnings
        from ..planning.map_customers import served_by_map

        customers = read_customers(customers, self.dem)
        demand = demand_in(table_in(customers, columns), weight_of(customers, weight))
        served, warnings = served_by_map(self, demand, progress, workers, client)
        issue_warnings(warnings)
        return served

    def summary(self) -> dict[str, Any]:
        """Return the size of the map and counts of its cells, ready for JSON.

        Returns
        -------
        dict
            `width`, `height`, `bands`, `cells_mapped` and `cells_in_sight`. With a fade margin, it also has
            `cells_served`, whose margin is 0 dB or more in each direction that the map has, and
            `cells_planned`, whose planning margin is 0 dB or more. With several transmitters, `cells_served`
            counts the cells whose `server_count` is at least 1.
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
