"""`diffgeo coverage`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from ..errors import InputError
from ..files import check_output
from ..inputs import parse_number, parse_power_dbm, read_sites
from ..maps import MAP_SUFFIXES, LossMap
from ..maps import coverage as make_coverage
from ..parallel import connect
from ..present import PLOT_SUFFIXES, TITLES
from ..terrain import Site
from .help import LINK, MAP, OUTPUT
from .options import (
    LayerFile,
    OptionalFrequency,
    Plot,
    Radio,
    Scheduler,
    Terrain,
    frequencies_hz,
    length_m,
    option,
    parsed,
)
from .terminal import progress_bar, say, show_inputs, show_warnings

SHAPE_SUFFIXES = (".gpkg", ".geojson", ".shp")


@dataclass
class MapOutput:
    """The map's grid, and its pictures."""

    resolution: Annotated[
        str | None, option(MAP, "LENGTH", "Size of a cell; by default, the DEM's grid.")
    ] = None
    crs: Annotated[
        str | None, option(MAP, "CODE", "The map's CRS, like EPSG:32616; by default, the DEM's.")
    ] = None
    band: Annotated[
        str | None, option(OUTPUT, "NAME", "What the style, pictures and polygons show.", "--band")
    ] = None
    plot_file: Plot = None
    kmz: Annotated[Path | None, option(OUTPUT, "FILE", "Also write an overlay for Google Earth.")] = None

    def __post_init__(self) -> None:
        for file, suffixes in ((self.plot_file, PLOT_SUFFIXES), (self.kmz, (".kmz",))):
            if file:
                check_output(file, suffixes)
        if self.band and self.band not in TITLES:
            raise InputError(f"--band: '{self.band}' is not a band: choose one of {', '.join(TITLES)}.")

    @property
    def arguments(self) -> dict[str, Any]:
        return {"resolution_m": length_m("--resolution", self.resolution), "crs": self.crs}

    def draw(self, loss_map: LossMap) -> None:
        """Call it last, so that a picture that fails costs nothing else."""
        if self.plot_file:
            loss_map.plot(self.plot_file, self.band)
        if self.kmz:
            loss_map.write_kmz(self.kmz, self.band)


def _threshold(text: str) -> float:
    return parse_power_dbm(text) if "w" in text.lower() else parse_number(text.lower().rstrip("dbm "))


def coverage(
    output: Annotated[Path, option(OUTPUT, "OUT.tif", "The GeoTIFF to write.", "--output", "-o")],
    terrain: Terrain,
    radio: Radio,
    pictures: MapOutput,
    reading: LayerFile,
    tx: Annotated[
        list[str] | None, option(LINK, "LAT,LON", "A transmitter, in WGS 84 degrees. Repeat for more.")
    ] = None,
    sites: Annotated[
        Path | None, option(LINK, "LAYER", "Transmitters as points or a table, with their own parameters.")
    ] = None,
    radius: Annotated[str | None, option(MAP, "LENGTH", "How far to map, like 30km.")] = None,
    frequency: OptionalFrequency = None,
    threshold: Annotated[
        list[str] | None,
        option(
            OUTPUT, "VALUE", "Give the area with at least this level, or at most this loss. Repeat for more."
        ),
    ] = None,
    polygons: Annotated[
        Path | None, option(OUTPUT, "FILE", "Write those areas as .gpkg, .geojson or .shp.")
    ] = None,
    scheduler: Scheduler = None,
) -> None:
    """A map of the loss from one transmitter, or from the best of many."""
    params = radio.parameters(None if frequency is None else frequencies_hz([frequency])[0])
    radius_m = length_m("--radius", radius)
    thresholds = [parsed("--threshold", text, _threshold) for text in threshold or ()]
    if bool(tx) == bool(sites):
        raise InputError("Give the transmitter with --tx LAT,LON, or many with --sites LAYER, and not both.")
    if polygons and not thresholds:
        raise InputError("--polygons needs a level or a loss to draw them at: add --threshold.")
    check_output(output, MAP_SUFFIXES)
    if polygons:
        check_output(polygons, SHAPE_SUFFIXES)
    places = [parsed("--tx", text, Site.parse) for text in tx or ()]
    transmitters = read_sites(sites, **reading.arguments) if sites else places
    dem = terrain.open()
    with connect(scheduler) as client, progress_bar("Coverage") as progress:
        cover = make_coverage(
            dem,
            transmitters,
            params,
            radius_m,
            step_m=terrain.step_m,
            progress=progress,
            client=client,
            **pictures.arguments,
        )
    band = cover.band_name(pictures.band)
    for text in threshold or ():
        if text.lower().endswith(("db", "dbm", "w")) and text.lower().endswith("db") == (
            band == "received_dbm"
        ):
            raise InputError(
                f"--threshold: {text} is not in the unit of {band}: choose the band with --band."
            )
    areas = cover.areas(thresholds, band)
    cover.write(output, band)
    if polygons:
        from ..present.layers import write_areas

        write_areas(areas, cover.crs, polygons)
    known = int(np.count_nonzero(~np.isnan(cover.line_of_sight)))
    seen = 100 * np.nansum(cover.line_of_sight) / max(known, 1)
    say(
        f"Wrote {output}: {cover.grid.width} by {cover.grid.height} cells, {seen:.0f} % of those mapped in "
        f"sight.",
        style="bold",
    )
    say(
        f"Bands: {', '.join(cover.bands)}.",
        *(f"{band} of {each.threshold:g} or better: {each.area_km2:,.1f} km²" for each in areas),
    )
    show_inputs(cover.inputs)
    show_warnings(cover.warnings_with(band))
    pictures.draw(cover)
