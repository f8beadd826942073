"""`diffgeo sweep`: one link over a range of frequencies, antenna heights or k-factors."""

from pathlib import Path
from typing import Annotated

from ..errors import InputError
from ..files import check_output
from ..inputs import given_inputs
from ..planning import AXES, axis_named, spaced
from ..planning import sweep as make_sweep
from ..present import PLOT_SUFFIXES, inputs_summary, sweep_radii_table, sweep_table
from .help import LINK, OUTPUT, SEARCH
from .options import (
    Json,
    LinkOptions,
    OptionalTerrain,
    Plot,
    ProfileOptions,
    Ranges,
    frequencies_hz,
    option,
    parsed,
)
from .profile_file import Edges, ProfileOrEnds
from .terminal import print_json, print_lines, progress_bar, show_inputs, show_table, show_warnings


def sweep(
    over: Annotated[str, option(SEARCH, "INPUT", f"The input to vary. One of {', '.join(AXES)}.")],
    terrain: OptionalTerrain,
    source: ProfileOrEnds,
    radio: LinkOptions,
    ranges: Ranges,
    latitude: ProfileOptions,
    frequency: Annotated[
        str | None,
        option(
            LINK,
            "F",
            "Frequency of the link, such as 900MHz or 2.4GHz. A sweep over frequency does not need it.",
            "--frequency",
            "-f",
        ),
    ] = None,
    first: Annotated[
        str | None, option(SEARCH, "VALUE", "First value of the range, such as 900MHz or 10m.", "--from")
    ] = None,
    last: Annotated[str | None, option(SEARCH, "VALUE", "Last value of the range.", "--to")] = None,
    points: Annotated[int, option(SEARCH, "N", "Number of values in the range.")] = 21,
    values: Annotated[
        list[str] | None,
        option(SEARCH, "VALUE", "One value to compute, instead of a range. Can be repeated.", "--at"),
    ] = None,
    edges: Edges = False,
    output: Annotated[
        Path | None, option(OUTPUT, "OUT.csv", "Write every field to a CSV file.", "--output", "-o")
    ] = None,
    plot_file: Plot = None,
    as_json: Json = False,
) -> None:
    """Compute one link over a range of frequencies, antenna heights or k-factors.

    The path is a profile file, or is sampled from --dem between --tx and --rx. It prints the loss of the
    chosen method at each value, and the radii of a rounded obstacle. The plot and the CSV file have every
    method.
    """
    name = parsed("--over", over, axis_named)
    frequency_hz = None if frequency is None else frequencies_hz([frequency])[0]
    params = latitude.added_to(ranges.added_to(radio.parameters(frequency_hz)))
    read = AXES[name].quantity.from_text
    if values and (first or last):
        raise InputError("Give either the values with --at, or a range with --from and --to.")
    low, high = (
        None if text is None else parsed(key, text, read) for key, text in (("--from", first), ("--to", last))
    )
    listed = [parsed("--at", text, read) for text in values or ()] or spaced(name, params, low, high, points)
    for path, suffixes in ((output, (".csv",)), (plot_file, PLOT_SUFFIXES)):
        if path:
            check_output(path, suffixes)
    ground, dem = source.profile(terrain)
    with progress_bar("Sweep") as progress:
        swept = make_sweep(ground, params, name, listed, edges_as_listed=edges, progress=progress)
    if plot_file:
        swept.plot(plot_file, credit=dem.attribution if dem else "")
    if output:
        swept.write(output)
    if as_json:
        for row in swept.to_dicts():
            print_json(row)
    else:
        print_lines(f"At the first value: {inputs_summary(swept.results[0])}.")
        for table in filter(None, (sweep_table(swept), sweep_radii_table(swept))):
            show_table(table)
        show_warnings(text for each in swept.results for text in each.warnings)
    varied = dict.fromkeys(AXES[name].parameters, "varied by the sweep")
    show_inputs((dem or ground).inputs | given_inputs(params) | varied, aside=as_json)
