"""`diffgeo qualify`: the best tower for each customer."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

from ..files import check_output
from ..inputs import parse_length_m, read_customers, read_sites
from ..parallel import connect
from ..planning import Served, qualify_with_links
from ..planning import qualify as qualify_customers
from ..present import (
    REPORT_SUFFIXES,
    VERDICT_COLOURS,
    served_headline,
    tower_table,
    verdict_counts,
    write_layer_report,
)
from .help import LINK, OUTPUT
from .layer_outputs import LinksOutput
from .links import OutputLayer, Report, ToLayer, report_rows, show_limits
from .options import (
    CUSTOMERS_HELP,
    LAYER_FORMATS,
    LayerFile,
    LinkOptions,
    OptionalFrequency,
    Ranges,
    Scheduler,
    Terrain,
    Weight,
    frequencies_hz,
    option,
    parsed,
)
from .terminal import print_lines, progress_bar, show_inputs, show_table

if TYPE_CHECKING:
    from pandas import DataFrame


def qualify(
    file: Annotated[
        Path,
        typer.Argument(metavar="TOWERS", help=f"The towers, as points: {LAYER_FORMATS}."),
    ],
    to: Annotated[Path, option(LINK, "CUSTOMERS", CUSTOMERS_HELP)],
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
    links: LinksOutput,
    frequency: OptionalFrequency = None,
    to_layer: ToLayer = None,
    output_layer: OutputLayer = None,
    weight: Weight = None,
    report: Report = None,
    scheduler: Scheduler = None,
) -> None:
    """Find the best tower for each customer.

    Computes the link from each customer to every tower within the given distance. Writes the customers with
    their best tower, the verdict, the minimum antenna height and the second-best tower. A value in a tower's
    or a customer's row takes precedence over the option. --links has each customer's best link.
    """
    from ..present.layers import Destination

    params = ranges.added_to(radio.parameters(None if frequency is None else frequencies_hz([frequency])[0]))
    within_m, step_m = parsed("--within", within, parse_length_m), terrain.step_m
    if report:
        check_output(report, REPORT_SUFFIXES)
    towers = read_sites(file, **reading.arguments)
    opened = cache(terrain.open)
    with reading.of_other("to_layer", to_layer) as options:
        customers = read_customers(to, opened, **options)
    # Checked first, because the customers' file is no longer protected as an input once it is the output.
    links_destination = links.destination(output, output_layer or customers.attrs.get("layer"), "customers")
    destination = Destination(output, output_layer, customers, source=to)

    dem = opened()
    arguments = towers, customers, dem, params, within_m
    with connect(scheduler) as client, progress_bar(f"{len(customers):,} customers") as progress:
        running: dict[str, Any] = {"weight": weight, "step_m": step_m, "progress": progress, "client": client}
        if links_destination or report:
            table, lines = qualify_with_links(*arguments, **running)
        else:
            table = qualify_customers(*arguments, **running)
    destination.write(table)
    noun = "customer" if len(table) == 1 else "customers"
    print_lines(
        f"{len(table):,} {noun} written to {output}: {verdict_counts(table['verdict'])}.", style="bold"
    )
    served = Served(**table.attrs["served"])
    if table["verdict"].isin(VERDICT_COLOURS).any():
        print_lines(served_headline(served), style="bold")
    show_limits(table)
    if links_destination:
        links_destination.write(lines)
        print_lines(f"{len(lines):,} {'link' if len(lines) == 1 else 'links'} written to {links.links}.")
    if report:
        with progress_bar("Report") as progress:
            write_layer_report(
                lines, report, dem, name=to.stem, customers=table, step_m=step_m, progress=progress
            )
        print_lines(f"Report written to {report}.")
    _summarize(table, served)


def _summarize(table: "DataFrame", served: Served) -> None:
    by_tower = tower_table(table["best_site"], table["verdict"], served)
    if by_tower.rows:
        show_table(by_tower)
        print_lines("")
    show_inputs(table.attrs["inputs"])
    report_rows(table, np.flatnonzero(table["verdict"] == "failed"), "customer")
