"""`diffgeo coverage`."""

import warnings
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from ..errors import DiffgeoWarning, InputError
from ..files import check_output
from ..inputs import parse_bandwidth_hz, parse_decibels, parse_number, parse_power_dbm
from ..maps import BY_SERVER, MAP_SUFFIXES, NOISE_FIGURE_DB, Area, Coverage, LossMap, chosen_band, resume_file
from ..maps import coverage as make_coverage
from ..parallel import connect
from ..present import PLOT_SUFFIXES, TITLES
from ..terrain import Dem, Site
from .help import BUDGET, CUSTOMERS, LINK, MAP, OUTPUT, READING
from .options import (
    CUSTOMERS_HELP,
    POSITION_FORMS,
    Json,
    LayerFile,
    LinkOptions,
    OptionalFrequency,
    Plot,
    Scheduler,
    Terrain,
    Weight,
    frequencies_hz,
    length_m,
    option,
    parsed,
)
from .terminal import print_json, print_lines, progress_bar, show_inputs, show_table, show_warnings

if TYPE_CHECKING:
    from ..planning import Served

SHAPE_SUFFIXES = (".gpkg", ".geojson", ".shp")
_MAX_AREAS_SHOWN = 30


@dataclass
class MapOutput:
    """The options for a map's grid and its images."""

    resolution: Annotated[
        str | None,
        option(MAP, "LENGTH", "Cell size of the map, such as 50m. By default the map uses the DEM's grid."),
    ] = None
    crs: Annotated[
        str | None, option(MAP, "CODE", "CRS of the map, such as EPSG:32616. The default is the DEM's CRS.")
    ] = None
    band: Annotated[
        str | None,
        option(
            OUTPUT,
            "NAME",
            "Band that the QGIS style, the images and any polygons show, such as total_loss_db. For a "
            "coverage map, the default is received_dbm if there is a power, and otherwise loss_db.",
            "--band",
        ),
    ] = None
    plot_file: Plot = None
    kmz: Annotated[
        Path | None, option(OUTPUT, "FILE", "Also write the map as a .kmz overlay for Google Earth.")
    ] = None

    def __post_init__(self) -> None:
        for file, suffixes in ((self.plot_file, PLOT_SUFFIXES), (self.kmz, (".kmz",))):
            if file:
                check_output(file, suffixes)
        if self.band and self.band not in TITLES:
            raise InputError(f"--band: '{self.band}' is not a band. Choose one of {', '.join(TITLES)}.")

    @property
    def arguments(self) -> dict[str, Any]:
        return {"resolution_m": length_m("--resolution", self.resolution), "crs": self.crs}

    def draw(self, loss_map: LossMap) -> None:
        """Write the images. Call it last, so that the other outputs exist even if an image fails."""
        if self.plot_file:
            loss_map.plot(self.plot_file, self.band)
        if self.kmz:
            loss_map.write_kmz(self.kmz, self.band)


def check_shapes_output(path: Path, suffixes: Collection[str]) -> None:
    """Check that a vector layer can be written, before the map is computed."""
    from ..present.layers import check_layer_output

    check_layer_output(check_output(path, suffixes), None)


def _threshold(text: str) -> float:
    return (
        parse_power_dbm(text)
        if "w" in text.lower()
        else parse_number(text.lower().removesuffix("mbps").rstrip("dbµμuv/m "))
    )


def _check_unit(threshold: str, band: str) -> None:
    endings = {"dbm": ("dbm", "w"), "m": ("v", "v/m"), "mbps": ("mbps",)}
    text = threshold.lower().strip()
    if text[-1:].isalpha() and not text.endswith(endings.get(band.rpartition("_")[2], "db")):
        raise InputError(
            f"--threshold: {threshold} is not in the unit of {band}. Choose the band with --band."
        )
    if band.endswith("_dbm") and text[:1].isdigit() and text[-1].isdigit() and _threshold(text) > 0:
        warnings.warn(
            f"--threshold {text} means +{text} dBm. Did you mean -{text}?", DiffgeoWarning, stacklevel=1
        )


def _read(
    sites: Path | None,
    customers: Path | None,
    reading: LayerFile,
    customers_layer: str | None,
    weight: str | None,
    dem: Dem,
) -> tuple[Any, Any]:
    """Return the table of the transmitters and the customers. Each gets its own column overrides."""
    from .. import inputs

    table = inputs.table_of_sites(sites, **reading.arguments) if sites else None
    if not customers:
        return table, None
    with reading.of_other("customers_layer", customers_layer) as options:
        frame = inputs.read_customers(customers, dem, **options)
    own = inputs.table_in(frame)
    demand = inputs.demand_in(inputs.with_own_overrides(own, table), inputs.weight_of(frame, weight))
    return table and inputs.with_own_overrides(table, own), demand


def _show(cover: Coverage, output: Path, band: str, areas: list[Area], served: "Served | None") -> None:
    summary = cover.summary()
    mapped = max(summary["cells_mapped"], 1)
    margins = ""
    if "cells_planned" in summary:
        reached, planned = (100 * summary[key] / mapped for key in ("cells_served", "cells_planned"))
        margins = (
            f", {reached:.0f} % have a positive fade margin "
            f"and {planned:.0f} % have a positive planning margin"
        )
    print_lines(
        f"Wrote {output}: {cover.grid.width} by {cover.grid.height} cells. Of the mapped cells, "
        f"{100 * summary['cells_in_sight'] / mapped:.0f} % have line of sight{margins}.",
        style="bold",
    )
    if cover.resumed:
        print_lines(f"Resumed an earlier run, which had completed {100 * cover.resumed:.0f} %.")
    print_lines(f"Bands: {', '.join(cover.bands)}.")
    if len(areas) <= _MAX_AREAS_SHOWN:
        print_lines(*(f"{cover.name_of(each)}: {each.area_km2:,.1f} km²" for each in areas))
    if served:
        from ..present import served_headline, served_table

        print_lines(served_headline(served), style="bold")
        show_table(served_table(served))
        print_lines("")
    show_inputs(cover.inputs)
    show_warnings(cover.warnings_with(band))


def _print(cover: Coverage, output: Path, band: str, areas: list[Area], served: "Served | None") -> None:
    area_records = [
        {
            "band": each.band,
            "threshold": each.threshold,
            "name": cover.name_of(each),
            "area_km2": each.area_km2,
        }
        for each in areas
    ]
    details: dict[str, Any] = {
        "areas": area_records,
        "resumed": cover.resumed,
        "warnings": cover.warnings_with(band),
    }
    details |= {"customers": served.to_dict()} if served else {}
    print_json({"output": str(output), **cover.summary(), "servers": cover.server_names, **details})
    show_inputs(cover.inputs, aside=True)


def coverage(
    output: Annotated[Path, option(OUTPUT, "OUT.tif", "GeoTIFF file to write the map to.", "--output", "-o")],
    terrain: Terrain,
    radio: LinkOptions,
    map_output: MapOutput,
    reading: LayerFile,
    tx: Annotated[
        list[str] | None,
        option(LINK, "LAT,LON", f"Position of a transmitter, {POSITION_FORMS} Can be repeated."),
    ] = None,
    sites: Annotated[
        Path | None,
        option(
            LINK,
            "LAYER",
            "Point layer or table of transmitters. A value in a transmitter's row takes precedence over the "
            "option.",
        ),
    ] = None,
    radius: Annotated[
        str | None,
        option(
            MAP,
            "LENGTH",
            "Radius of the map around each transmitter, such as 30km. It is needed unless --sites has a "
            "column for it.",
        ),
    ] = None,
    frequency: OptionalFrequency = None,
    threshold: Annotated[
        list[str] | None,
        option(
            OUTPUT,
            "VALUE",
            "Report the area in which the band has at least this value, or for a loss at most this value. "
            "The value is in the band's unit. Can be repeated.",
        ),
    ] = None,
    polygons: Annotated[
        Path | None,
        option(
            OUTPUT,
            "FILE",
            "Write the areas of --threshold to a .gpkg, .geojson or .shp file. With --band best_server and "
            "no threshold, write the area of each transmitter.",
        ),
    ] = None,
    bandwidth: Annotated[
        str | None,
        option(BUDGET, "F", "Channel bandwidth, such as 20MHz. It adds the band sinr_db to the map."),
    ] = None,
    noise_figure: Annotated[
        str | None,
        option(
            BUDGET,
            "DB",
            f"Noise figure of the receiver, for the band sinr_db.  [default: {NOISE_FIGURE_DB:g} dB]",
        ),
    ] = None,
    customers: Annotated[
        Path | None,
        option(
            CUSTOMERS,
            "LAYER",
            f"Count the customers that are served, in total and by transmitter. {CUSTOMERS_HELP}",
        ),
    ] = None,
    customers_layer: Annotated[
        str | None, option(READING, "NAME", "Layer or sheet to read from --customers.")
    ] = None,
    weight: Weight = None,
    as_json: Json = False,
    scheduler: Scheduler = None,
) -> None:
    """Compute a coverage map for one or more transmitters.

    Each cell has the link to a receiver at the cell's centre, at --rx-height above ground. Writes a GeoTIFF
    with bands for the loss and line of sight, and a QGIS style for it. A power adds the received signal
    level, and a sensitivity adds the fade margin. With several transmitters, each cell has the values of the
    best one. If a long job is stopped, run the same command again to resume it.
    """
    params = radio.parameters(None if frequency is None else frequencies_hz([frequency])[0])
    radius_m = length_m("--radius", radius)
    thresholds = [parsed("--threshold", text, _threshold) for text in threshold or ()]
    if bool(tx) == bool(sites):
        raise InputError("Give the transmitters with either --tx LAT,LON or --sites LAYER, but not both.")
    is_by_server = map_output.band in BY_SERVER and not thresholds
    if polygons and not thresholds and not is_by_server:
        raise InputError("--polygons needs a signal level or a loss for the outlines. Add --threshold.")
    if weight and not customers:
        raise InputError("--weight names a column of --customers. Give that layer too.")
    check_output(output, MAP_SUFFIXES)
    if polygons:
        check_shapes_output(polygons, SHAPE_SUFFIXES)
    positions = [parsed("--tx", text, Site.parse) for text in tx or ()]
    bandwidth_hz = None if bandwidth is None else parsed("--bandwidth", bandwidth, parse_bandwidth_hz)
    figure_db = None if noise_figure is None else parsed("--noise-figure", noise_figure, parse_decibels)

    def check_bands(names: list[str]) -> None:
        for text in threshold or ():
            _check_unit(text, chosen_band(names, map_output.band))
        chosen_band(names, map_output.band, thresholds)

    dem, served = terrain.open(), None
    table, demand = _read(sites, customers, reading, customers_layer, weight, dem)
    transmitters: Any = positions
    if sites:
        from ..inputs import transmitters_in

        transmitters = transmitters_in(table, params, radius_m, folder=sites.expanduser().parent)
    with connect(scheduler) as client, progress_bar("Coverage") as progress:
        cover = make_coverage(
            dem,
            transmitters,
            params,
            radius_m,
            step_m=terrain.step_m,
            progress=progress,
            client=client,
            bandwidth_hz=bandwidth_hz,
            noise_figure_db=figure_db,
            resume=resume_file(output),
            check_bands=check_bands,
            **map_output.arguments,
        )
        if demand:
            from ..planning import served_by_map

            served, of_customers = served_by_map(cover, demand, progress, client=client)
            cover.warnings.extend(of_customers)
    band = cover.band_name(map_output.band)
    areas = cover.server_areas() if is_by_server else cover.areas(thresholds, band)
    cover.write(output, band)
    if polygons:
        from ..present.layers import write_areas

        write_areas(areas, cover.crs, polygons, list(map(cover.name_of, areas)))
    (_print if as_json else _show)(cover, output, band, areas, served)
    map_output.draw(cover)
