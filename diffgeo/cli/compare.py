"""`diffgeo compare`: predictions compared with the user's measurements."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import FileError, InputError
from ..files import check_output
from ..inputs import parse_only, read_links, read_sites
from ..naming import named
from ..parallel import connect
from ..planning import Comparison
from ..planning import compare as compare_measurements
from ..present import (
    PLOT_SUFFIXES,
    comparison_advice,
    comparison_headline,
    comparison_notes,
    comparison_point_count,
    comparison_tables,
)
from ..terrain import Site
from .help import LINK, OUTPUT, READING
from .links import OutputLayer
from .options import (
    POSITION_FORMS,
    Json,
    LayerFile,
    LinkOptions,
    OptionalFrequency,
    Plot,
    Scheduler,
    Terrain,
    frequencies_hz,
    option,
    parsed,
)
from .terminal import print_json, print_lines, progress_bar, show_inputs, show_table

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


def compare(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="TABLE",
            help="The measurements, with a column of losses, signal levels or field strengths. Each row is a "
            "link, or a receiver's position if --tx or --sites is given.",
        ),
    ],
    terrain: Terrain,
    radio: LinkOptions,
    reading: LayerFile,
    frequency: OptionalFrequency = None,
    tx: Annotated[
        str | None,
        option(
            LINK,
            "LAT,LON",
            "The transmitter of a drive test, or of a list of nodes that heard it. "
            f"Give its position {POSITION_FORMS}",
        ),
    ] = None,
    sites: Annotated[
        Path | None,
        option(
            LINK, "LAYER", "Layer of transmitters. A column of the measurements names each row's transmitter."
        ),
    ] = None,
    sites_layer: Annotated[
        str | None, option(READING, "NAME", "Layer or sheet to read from the file of --sites.")
    ] = None,
    only: Annotated[
        list[str] | None,
        option(
            READING,
            "HEADER=VALUE",
            "Compare only the rows that have this value, such as gateway_id=hill. Can be repeated.",
        ),
    ] = None,
    output: Annotated[
        Path | None,
        option(
            OUTPUT, "OUT", "File to write the measurements to, with each row's residuals.", "--output", "-o"
        ),
    ] = None,
    output_layer: OutputLayer = None,
    plot: Plot = None,
    json: Json = False,
    scheduler: Scheduler = None,
) -> None:
    """Find the settings that best predict your measurements.

    Predicts the loss for each measurement with several methods and settings. Prints the errors of each, and
    recommends the settings to use. It can write a plot, and the measurements with their residuals (predicted
    minus measured loss).
    """
    from ..present.layers import Destination

    params = radio.parameters(None if frequency is None else frequencies_hz([frequency])[0])
    site, step_m = None if tx is None else parsed("--tx", tx, Site.parse), terrain.step_m
    if output_layer and not output:
        raise InputError("--output-layer names a layer of --output. Give that file too.")
    frame = _read(file, reading, is_of_points=bool(site or sites))
    towers = read_sites(sites, **replace(reading, layer=sites_layer).arguments) if sites else None
    # Checked first, because the table's file is no longer protected as an input once it is the output.
    if plot:
        check_output(plot, PLOT_SUFFIXES)
    destination = Destination(output, output_layer, frame, source=file) if output else None

    dem = terrain.open()
    with connect(scheduler) as client, progress_bar(f"{len(frame):,} measurements") as progress:
        found = compare_measurements(
            frame,
            dem,
            params,
            tx=site,
            sites=towers,
            only=parse_only(only or ()),
            step_m=step_m,
            progress=progress,
            client=client,
        )
    if destination:
        destination.write(found.residuals)
    if plot:
        found.plot(plot, name=file.stem, credit=dem.attribution)
    if json:
        print_json(found.to_dict())
    else:
        _summarize(found, output)
    show_inputs(found.inputs, aside=json)


def _read(file: Path, reading: LayerFile, is_of_points: bool) -> "GeoDataFrame":
    """Read points or links. Accept the other type too, so that the comparison can explain the mistake."""
    expected, other = (read_sites, read_links) if is_of_points else (read_links, read_sites)
    try:
        return expected(file, **reading.arguments)
    except FileError:
        with suppress(FileError, InputError):
            return other(file, **reading.arguments)
        raise


def _summarize(found: Comparison, output: Path | None) -> None:
    print_lines(comparison_headline(found), named(comparison_advice(found)), style="bold")
    print_lines(comparison_point_count(found))
    for table in comparison_tables(found):
        show_table(table)
    print_lines("", *comparison_notes(found), "")
    if output:
        print_lines(f"Residuals written to {output}.")
