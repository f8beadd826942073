"""`diffgeo links`: all links of a layer."""

from collections import Counter
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import numpy as np
import typer

from ..arrays import IntArray
from ..errors import FileError, InputError, PathError
from ..files import check_output
from ..inputs import read_packed_links, read_sites, result_columns
from ..links import LayerJob, antenna_heights_of
from ..naming import named
from ..parallel import connect
from ..present import PATH_COLOURS, REPORT_SUFFIXES, limit_counts, verdict_counts, write_layer_report
from .help import LINK, OUTPUT, READING
from .options import (
    LAYER_FORMATS,
    Json,
    LayerFile,
    LinkOptions,
    OptionalFrequency,
    Ranges,
    Scheduler,
    Terrain,
    flag,
    frequencies_hz,
    length_m,
    option,
)
from .running import print_to_stderr
from .terminal import print_json, print_lines, progress_bar, show_inputs

if TYPE_CHECKING:
    from pandas import DataFrame

_ERRORS_SHOWN = 5
ToLayer = Annotated[str | None, option(READING, "NAME", "Layer or sheet to read from the file of --to.")]
OutputLayer = Annotated[
    str | None, option(OUTPUT, "NAME", "Layer or sheet to write in the output file. Other layers are kept.")
]
Report = Annotated[
    Path | None, option(OUTPUT, "FILE", "Also write an HTML report with a summary and a page for each link.")
]


def links(
    file: Annotated[
        Path,
        typer.Argument(metavar="LAYER", help=f"The links, or with --to the transmitters: {LAYER_FORMATS}."),
    ],
    terrain: Terrain,
    radio: LinkOptions,
    reading: LayerFile,
    ranges: Ranges,
    output: Annotated[
        Path | None,
        option(OUTPUT, "OUT", f"File to write the results to: {LAYER_FORMATS}.", "--output", "-o"),
    ] = None,
    as_json: Json = False,
    frequency: OptionalFrequency = None,
    headline_only: Annotated[
        bool,
        flag(
            OUTPUT,
            "--headline-only",
            "Compute only the chosen method, and write only the main fields. This is faster.",
        ),
    ] = False,
    to: Annotated[
        Path | None,
        option(
            LINK,
            "LAYER",
            "Layer of receivers. Each point of the first layer is linked to every receiver that is no "
            "farther away than --within.",
        ),
    ] = None,
    to_layer: ToLayer = None,
    within: Annotated[
        str | None, option(LINK, "LENGTH", "Maximum length of the links that --to creates, such as 20km.")
    ] = None,
    output_layer: OutputLayer = None,
    report: Report = None,
    scheduler: Scheduler = None,
) -> None:
    """Compute the loss of every link in a layer or table.

    Writes the links with their results as new attributes, and prints a summary. A value in a link's row takes
    precedence over the option. A link that fails has the reason in the field 'error', and the other links are
    still computed. With --to and --within, the links are created from two layers of points.
    """
    if not (output or as_json or report):
        raise InputError("No output was chosen. Name a file with --output (-o), or add --json.")
    if report:
        check_output(report, REPORT_SUFFIXES)
    params = ranges.added_to(radio.parameters(None if frequency is None else frequencies_hz([frequency])[0]))
    within_m, step_m = length_m("--within", within), terrain.step_m
    if (to is None) != (within_m is None):
        raise InputError(
            "--to and --within must be used together. Give the receivers and the maximum link length, "
            "such as --within 20km."
        )
    if to:
        with reading.of_other("to_layer", to_layer) as options:
            receivers = read_sites(to, **options)
        frame = read_sites(file, **reading.arguments)
        start, what = partial(LayerJob.of_pairs, frame, receivers, within_m or 0.0), f"{len(frame):,} sites"
    else:
        layer = read_packed_links(file, **reading.arguments)
        frame = layer.frame
        start, what = partial(LayerJob.of_links, layer), f"{len(frame):,} links"
    # Imported this late so that a large table can be parsed while GeoPandas loads.
    from ..present.layers import Destination, records_of

    destination = Destination(output, output_layer, frame, source=None if to else file) if output else None
    if not len(frame):
        raise FileError(f"'{file}' contains no {'sites' if to else 'links'}. Add at least one.")

    dem = terrain.open()
    with connect(scheduler) as client, progress_bar(what) as progress:
        job = start(dem, params, headline_only=headline_only, step_m=step_m, progress=progress, client=client)
        with closing(job):
            if destination and destination.takes_parts and not (as_json or report):
                destination.write_parts(job.in_parts())
                table = None
            else:
                table = job.whole()
    if output and destination and table is not None:
        destination.write(
            table,
            antenna_heights_of(table, dem, params) if output.suffix.lower() in (".kml", ".kmz") else None,
        )
    if report:
        with progress_bar("Report") as progress:
            write_layer_report(
                table, report, dem, name=file.stem, params=params, step_m=step_m, progress=progress
            )
    if table is None or not as_json:
        _summarize(job.outcomes(), " and ".join(str(each) for each in (output, report) if each))
        return
    for record in records_of(table):
        print_json(record)
    show_inputs(table.attrs["inputs"], aside=True)
    _report_failures(table, np.flatnonzero(table["error"].notna()), "link")


def _summarize(table: "DataFrame", output: str) -> None:
    counts = Counter(table["path_type"].tolist())
    failed = np.flatnonzero(table["error"].notna())
    parts = [f"{counts[kind]:,} {kind}" for kind in PATH_COLOURS]
    if len(failed):
        parts.append(f"{len(failed):,} failed")
    noun = "link" if len(table) == 1 else "links"
    print_lines(f"{len(table):,} {noun} written to {output}: {', '.join(parts)}.", style="bold")
    if "verdict" in table and (verdicts := verdict_counts(table["verdict"].tolist())):
        print_lines(f"Verdicts: {verdicts}.", style="bold")
        _show_limits(table)
    show_inputs(table.attrs["inputs"])
    report_rows(table, failed, "link")


def show_limits(table: "DataFrame") -> None:
    """Print what limits the links or customers that are not served."""
    if "limited_by" in result_columns(list(table)):
        _show_limits(table)


def _show_limits(table: "DataFrame") -> None:
    print_lines(*filter(None, [limit_counts(table["verdict"].tolist(), table["limited_by"].tolist())]))


def report_rows(table: "DataFrame", failed: IntArray, noun: str) -> None:
    """Print how many rows have warnings, and why the first few failed. Raise an error if all failed."""
    if warned := table["warnings"].notna().sum():
        print_lines(f"{warned:,} with warnings. See the column 'warnings'.")
    _report_failures(table, failed, noun)


def _report_failures(table: "DataFrame", failed: IntArray, noun: str) -> None:
    for row in failed[:_ERRORS_SHOWN]:
        print_to_stderr(f"{noun.capitalize()} {row + 1}: {named(table['error'].iloc[row])}")
    if len(failed) > _ERRORS_SHOWN:
        print_to_stderr(f"{len(failed) - _ERRORS_SHOWN:,} more failed. See the column 'error'.")
    if len(failed) == len(table):
        raise PathError(f"No {noun} could be computed. See the reasons above.")
