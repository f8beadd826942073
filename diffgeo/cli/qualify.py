"""`diffgeo qualify`: the best tower for each customer."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

from ..errors import InputError
from ..files import CONTAINER_SUFFIXES, check_output
from ..inputs import parse_length_m, read_sites
from ..parallel import connect
from ..planning import qualify as qualify_customers
from ..planning import qualify_with_links
from ..present import REPORT_SUFFIXES, tower_table, verdict_counts, write_layer_report
from .help import LINK, OUTPUT
from .links import OutputLayer, Report, ToLayer, report_rows, show_limits
from .options import (
    LAYER_FORMATS,
    LayerFile,
    LinkOptions,
    OptionalFrequency,
    Ranges,
    Scheduler,
    Terrain,
    frequencies_hz,
    option,
    parsed,
)
from .terminal import print_lines, progress_bar, show_inputs, show_table

if TYPE_CHECKING:
    from pandas import DataFrame

_MAX_TOWERS_SHOWN = 40


def qualify(
    file: Annotated[
        Path,
        typer.Argument(metavar="TOWERS", help=f"The towers, as points: {LAYER_FORMATS}."),
    ],
    to: Annotated[Path, option(LINK, "CUSTOMERS", f"The customers, as points: {LAYER_FORMATS}.")],
    within: Annotated[
        str, option(LINK, "LENGTH", "Maximum distance from a customer to a tower, such as 20km.")
    ],
    output: Annotated[
        Path,
        option(OUTPUT, "OUT", "File to write the customers to, each with its best tower.", "--output", "-o"),
    ],
    terrain: Terrain,
    radio: LinkOptions,
    reading: LayerFile,
    ranges: Ranges,
    frequency: OptionalFrequency = None,
    to_layer: ToLayer = None,
    output_layer: OutputLayer = None,
    links: Annotated[
        Path | None, option(OUTPUT, "FILE", "Also write each customer's best link to this file, as a line.")
    ] = None,
    links_layer: Annotated[
        str | None, option(OUTPUT, "NAME", "Layer or sheet to write in the file of --links.")
    ] = None,
    report: Report = None,
    scheduler: Scheduler = None,
) -> None:
    """Find the best tower for each customer.

    Computes the link from each customer to every tower within the given distance. Writes the customers with
    their best tower, the verdict, the minimum antenna height and the second-best tower. A value in a tower's
    or a customer's row takes precedence over the option.
    """
    from ..present.layers import Destination

    params = ranges.added_to(radio.parameters(None if frequency is None else frequencies_hz([frequency])[0]))
    within_m, step_m = parsed("--within", within, parse_length_m), terrain.step_m
    if links_layer and not links:
        raise InputError("--links-layer names a layer of --links. Give that file too.")
    if report:
        check_output(report, REPORT_SUFFIXES)
    towers = read_sites(file, **reading.arguments)
    customers = read_sites(to, **replace(reading, layer=to_layer).arguments)
    # Checked first, because the customers' file is no longer protected as an input once it is the output.
    links_destination = Destination(links, links_layer, None, source=None) if links else None
    if links:
        _check_separate_outputs(links, links_layer, output, output_layer or customers.attrs.get("layer"))
    destination = Destination(output, output_layer, customers, source=to)

    dem = terrain.open()
    arguments = towers, customers, dem, params, within_m
    with connect(scheduler) as client, progress_bar(f"{len(customers):,} customers") as progress:
        running: dict[str, Any] = {"step_m": step_m, "progress": progress, "client": client}
        if links or report:
            table, lines = qualify_with_links(*arguments, **running)
        else:
            table = qualify_customers(*arguments, **running)
    destination.write(table)
    noun = "customer" if len(table) == 1 else "customers"
    print_lines(
        f"{len(table):,} {noun} written to {output}: {verdict_counts(table['verdict'])}.", style="bold"
    )
    show_limits(table)
    if links_destination:
        links_destination.write(lines)
        print_lines(f"{len(lines):,} {'link' if len(lines) == 1 else 'links'} written to {links}.")
    if report:
        with progress_bar("Report") as progress:
            write_layer_report(
                lines, report, dem, name=to.stem, customers=table, step_m=step_m, progress=progress
            )
        print_lines(f"Report written to {report}.")
    _summarize(table)


def _check_separate_outputs(
    links: Path, links_layer: str | None, output: Path, output_layer: str | None
) -> None:
    if links.expanduser().resolve() != output.expanduser().resolve():
        return
    taken = ("", output.stem.lower(), (output_layer or "").lower())
    if links.suffix.lower() not in CONTAINER_SUFFIXES or (links_layer or "").lower() in taken:
        raise InputError(
            f"The customers and the links would both be written to '{output}'. Give --links another file, "
            "or choose another layer of the GeoPackage with --links-layer."
        )


def _summarize(table: "DataFrame") -> None:
    by_tower = tower_table(table["best_site"], table["verdict"])
    if 0 < len(by_tower.rows) <= _MAX_TOWERS_SHOWN:
        show_table(by_tower)
        print_lines("")
    show_inputs(table.attrs["inputs"])
    report_rows(table, np.flatnonzero(table["verdict"] == "failed"), "customer")
