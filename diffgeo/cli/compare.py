"""`diffgeo compare`: predictions against the user's measurements."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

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
    comparison_basis,
    comparison_headline,
    comparison_notes,
    comparison_tables,
)
from ..terrain import Site
from .help import LINK, OUTPUT, READING
from .links import OutputLayer
from .options import (
    Json,
    LayerFile,
    OptionalFrequency,
    Plot,
    Radio,
    Scheduler,
    Terrain,
    frequencies_hz,
    option,
    parsed,
)
from .terminal import print_json, progress_bar, say, show_inputs, show_table


def compare(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="TABLE", help="Links, or points with --tx or --sites, and a loss, level or field."
        ),
    ],
    terrain: Terrain,
    radio: Radio,
    reading: LayerFile,
    frequency: OptionalFrequency = None,
    tx: Annotated[
        str | None, option(LINK, "LAT,LON", "The transmitter, for a drive test or a list of heard nodes.")
    ] = None,
    sites: Annotated[
        Path | None, option(LINK, "LAYER", "Several transmitters, which a column of the points names.")
    ] = None,
    sites_layer: Annotated[str | None, option(READING, "NAME", "Layer or sheet of --sites.")] = None,
    only: Annotated[
        list[str] | None,
        option(READING, "HEADER=VALUE", "Compare only these rows, like gateway_id=hill. Repeat for more."),
    ] = None,
    output: Annotated[
        Path | None, option(OUTPUT, "OUT", "Write the table with each row's residuals.", "--output", "-o")
    ] = None,
    output_layer: OutputLayer = None,
    plot: Plot = None,
    json: Json = False,
    scheduler: Scheduler = None,
) -> None:
    """Find the settings that best predict your measurements."""
    from ..present.layers import Destination

    params = radio.parameters(None if frequency is None else frequencies_hz([frequency])[0])
    site, step_m = None if tx is None else parsed("--tx", tx, Site.parse), terrain.step_m
    if output_layer and not output:
        raise InputError("--output-layer names a layer of --output: give that file too.")
    frame = _read(file, reading, is_of_points=bool(site or sites))
    towers = read_sites(sites, **replace(reading, layer=sites_layer).arguments) if sites else None
    # First, since the table's own file stops counting as an input once it is the output.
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


def _read(file: Path, reading: LayerFile, is_of_points: bool) -> Any:
    """A table of the other kind is read too, so that the comparison can say what to do with it."""
    expected, other = (read_sites, read_links) if is_of_points else (read_links, read_sites)
    try:
        return expected(file, **reading.arguments)
    except FileError:
        with suppress(FileError, InputError):
            return other(file, **reading.arguments)
        raise


def _summarize(found: Comparison, output: Path | None) -> None:
    say(comparison_headline(found), named(comparison_advice(found)), style="bold")
    say(comparison_basis(found))
    for table in comparison_tables(found):
        show_table(table)
    say("", *comparison_notes(found), "")
    if output:
        say(f"Residuals written to {output}.")
