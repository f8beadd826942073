"""`diffgeo place` and `diffgeo mesh`."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Annotated, Any

import typer

from .. import planning
from ..errors import InputError
from ..files import check_output
from ..inputs import parse_length_m, read_customers, read_sites
from ..maps import MAP_SUFFIXES
from ..parallel import connect
from ..present import (
    PLOT_SUFFIXES,
    mesh_lines,
    placement_headline,
    placement_table,
    repeater_table,
)
from .help import LINK, MAP, OUTPUT, READING, SEARCH
from .layer_outputs import LinksOutput
from .links import OutputLayer
from .options import (
    CUSTOMERS_HELP,
    LAYER_FORMATS,
    Json,
    LayerFile,
    Limits,
    LinkOptions,
    OptionalFrequency,
    Plot,
    Scheduler,
    Terrain,
    Weight,
    flag,
    frequencies_hz,
    length_m,
    option,
    parsed,
)
from .terminal import print_json, print_lines, progress_bar, show_inputs, show_table, show_warnings


@dataclass
class Candidates:
    """The options for where a search looks."""

    candidates: Annotated[
        Path | None,
        option(
            SEARCH, "LAYER", "The possible sites, as points. By default, every cell of the terrain is one."
        ),
    ] = None
    candidates_layer: Annotated[
        str | None, option(READING, "NAME", "Layer or sheet to read from --candidates.")
    ] = None
    resolution: Annotated[
        str | None,
        option(MAP, "LENGTH", "Size of the cells that are searched, such as 100m. The default is the DEM's."),
    ] = None

    def arguments(self, reading: LayerFile) -> dict[str, Any]:
        with reading.of_other("candidates_layer", self.candidates_layer) as options:
            listed = self.candidates and read_sites(self.candidates, **options)
        return {"candidates": listed, "resolution_m": length_m("--resolution", self.resolution)}


def place(
    file: Annotated[Path, typer.Argument(metavar="CUSTOMERS", help=CUSTOMERS_HELP)],
    count: Annotated[int, option(SEARCH, "N", "Largest number of new sites.")],
    within: Annotated[
        str, option(LINK, "LENGTH", "Maximum distance from a customer to a tower, such as 10km.")
    ],
    output: Annotated[
        Path, option(OUTPUT, "OUT", "File to write the new sites to, in order of rank.", "--output", "-o")
    ],
    terrain: Terrain,
    radio: LinkOptions,
    reading: LayerFile,
    where: Candidates,
    limits: Limits,
    links: LinksOutput,
    frequency: OptionalFrequency = None,
    existing: Annotated[
        Path | None,
        option(SEARCH, "LAYER", "The existing towers. The customers that they serve do not count."),
    ] = None,
    existing_layer: Annotated[
        str | None, option(READING, "NAME", "Layer or sheet to read from --existing.")
    ] = None,
    weight: Weight = None,
    backhaul: Annotated[
        bool,
        flag(
            SEARCH,
            "--backhaul",
            "Each new site needs a chain of served links to an existing tower. The links are written to "
            "--links, or otherwise to a file beside the output whose name ends in _backhaul.",
        ),
    ] = False,
    backhaul_within: Annotated[
        str | None, option(SEARCH, "LENGTH", "Length of the longest backhaul link. The default is --within.")
    ] = None,
    backhaul_radio: Annotated[
        str | None,
        option(
            SEARCH,
            "NAME",
            "Radio in --radios for both ends of a backhaul link. By default, each tower uses its own.",
        ),
    ] = None,
    output_layer: OutputLayer = None,
    map_file: Annotated[
        Path | None, option(OUTPUT, "OUT.tif", "Write a map of what a tower in each cell would add.", "--map")
    ] = None,
    crs: Annotated[
        str | None, option(MAP, "CODE", "CRS of the cells, such as EPSG:32616. The default is the DEM's CRS.")
    ] = None,
    plot_file: Plot = None,
    as_json: Json = False,
    scheduler: Scheduler = None,
) -> None:
    """Choose new tower sites that serve the most customers.

    A customer counts only if its link is served. The options for the transmitter apply to the new sites, and
    to existing towers that have no value of their own. What they do not give is copied from the typical
    existing tower. The output is a layer of towers for qualify and coverage.
    """
    from ..present.layers import Destination, records_of

    params = radio.parameters(None if frequency is None else frequencies_hz([frequency])[0])
    within_m = parsed("--within", within, parse_length_m)
    if links.links and not backhaul:
        raise InputError("--links is the file for the backhaul links. Add --backhaul.")
    if backhaul and not links.links:
        links = replace(links, links=output.with_stem(f"{output.stem}_backhaul"))
    opened = cache(terrain.open)
    customers, searched = read_customers(file, opened, **reading.arguments), where.arguments(reading)
    with reading.of_other("existing_layer", existing_layer) as options:
        towers = existing and read_sites(existing, **options)
    polygons = limits.arguments
    for path, suffixes in ((map_file, MAP_SUFFIXES), (plot_file, PLOT_SUFFIXES)):
        if path:
            check_output(path, suffixes)
    links_destination, destination = (
        links.destination(output, output_layer),
        Destination(output, output_layer, None, None),
    )
    dem = opened()
    with connect(scheduler) as client, progress_bar("Placement") as progress:
        found = planning.place_sites(
            customers,
            dem,
            params,
            count,
            within_m,
            existing=towers,
            weight=weight,
            backhaul=backhaul,
            backhaul_within_m=length_m("--backhaul-within", backhaul_within),
            backhaul_radio=backhaul_radio,
            with_map=bool(map_file),
            crs=crs,
            step_m=terrain.step_m,
            progress=progress,
            client=client,
            **searched,
            **polygons,
        )
    destination.write(found.sites)
    written = [output]
    if links_destination and links.links:
        links_destination.write(found.links)
        written.append(links.links)
    if map_file and found.map:
        found.map.write(map_file)
        written.append(map_file)
    if as_json:
        totals = {name: getattr(found, name) for name in ("served", "already_served", "total", "weight")}
        print_json(totals | {"sites": list(records_of(found.sites)), "warnings": found.warnings})
    else:
        print_lines(placement_headline(found), style="bold")
        print_lines(f"Wrote {', '.join(map(str, written))}.")
        if found.newly_served:
            show_table(placement_table(found))
            print_lines("")
    show_inputs(found.inputs, aside=as_json)
    show_warnings([] if as_json else found.warnings)
    if plot_file:
        found.plot(plot_file)


def mesh(
    file: Annotated[Path, typer.Argument(metavar="NODES", help=f"The nodes, as points: {LAYER_FORMATS}.")],
    within: Annotated[str, option(LINK, "LENGTH", "Length of the longest link, such as 20km.")],
    output: Annotated[
        Path,
        option(OUTPUT, "OUT", "File to write the nodes to, followed by any repeaters.", "--output", "-o"),
    ],
    terrain: Terrain,
    radio: LinkOptions,
    reading: LayerFile,
    where: Candidates,
    limits: Limits,
    links: LinksOutput,
    frequency: OptionalFrequency = None,
    add: Annotated[int, option(SEARCH, "N", "Largest number of repeaters to propose.")] = 0,
    repeater_height: Annotated[
        str | None,
        option(
            SEARCH,
            "LENGTH",
            "Antenna height of a repeater. The default is --tx-height, or the nodes' median.",
        ),
    ] = None,
    output_layer: OutputLayer = None,
    plot_file: Plot = None,
    as_json: Json = False,
    scheduler: Scheduler = None,
) -> None:
    """Find the links, islands and critical nodes of a mesh.

    Two nodes are joined only if their link is served in both directions. An option for one end, such as
    --tx-height or --sensitivity, applies to every node that has no value of its own. With --add, it proposes
    the repeaters that join the most nodes to the largest island.
    """
    from ..present.layers import Destination, records_of

    params = radio.parameters(None if frequency is None else frequencies_hz([frequency])[0])
    within_m = parsed("--within", within, parse_length_m)
    nodes, searched = read_sites(file, **reading.arguments), where.arguments(reading) | limits.arguments
    if plot_file:
        check_output(plot_file, PLOT_SUFFIXES)
    links_destination, destination = (
        links.destination(output, output_layer),
        Destination(output, output_layer, None, None),
    )
    dem = terrain.open()
    with connect(scheduler) as client, progress_bar(f"{len(nodes):,} nodes") as progress:
        found = planning.mesh(
            nodes,
            dem,
            params,
            within_m,
            add=add,
            repeater_height_m=length_m("--repeater-height", repeater_height),
            step_m=terrain.step_m,
            progress=progress,
            client=client,
            **searched,
        )
    destination.write(found.nodes)
    if links_destination:
        links_destination.write(found.links)
    if as_json:
        sizes = {
            name: getattr(found, name) for name in ("island_sizes", "island_sizes_before", "newly_joined")
        }
        print_json(sizes | {"nodes": list(records_of(found.nodes)), "warnings": found.warnings})
    else:
        first, *others = mesh_lines(found)
        print_lines(first, style="bold")
        print_lines(*others, f"Wrote {', '.join(map(str, filter(None, (output, links.links))))}.")
        if table := repeater_table(found):
            show_table(table)
            print_lines("")
    show_inputs(found.inputs, aside=as_json)
    show_warnings([] if as_json else found.warnings)
    if plot_file:
        found.plot(plot_file)
