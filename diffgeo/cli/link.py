"""`diffgeo link` and `diffgeo profile`: one path, at one frequency or several."""

from contextlib import nullcontext
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from ..files import check_output
from ..inputs import LinkParameters
from ..links import LinkResult, analyze
from ..naming import named
from ..present import (
    PLOT_SUFFIXES,
    REPORT_SUFFIXES,
    aiming_table,
    availability,
    budget_exclusions,
    budget_table,
    detail_tables,
    explanation,
    frequency_tables,
    has_losses,
    headlines,
    inputs_summary,
    methods_table,
    plot,
    reflection_line,
    weather_table,
    write_report,
)
from ..progress import part_of, quiet
from ..terrain import Dem, Profile
from ..units import format_frequency
from .help import LINK, OUTPUT, TERRAIN
from .options import (
    FREQUENCY_HELP,
    Ends,
    Json,
    LinkOptions,
    Plot,
    ProfileOptions,
    Ranges,
    Terrain,
    ZUnit,
    flag,
    frequencies_hz,
    option,
)
from .profile_file import PROFILE_FORMS, Edges, ProfileFile
from .terminal import print_json, print_lines, progress_bar, show_inputs, show_table, show_warnings

Frequencies = Annotated[
    list[str],
    option(LINK, "F", f"{FREQUENCY_HELP} Repeat it to compare frequencies.", "--frequency", "-f"),
]
SaveProfile = Annotated[Path | None, option(OUTPUT, "FILE", "Write the terrain profile to a CSV file.")]
PROFILE_SUFFIXES = (".csv", ".txt")


@dataclass
class LinkOutput:
    """The options for the output of one link."""

    as_json: Json = False
    details: Annotated[
        bool,
        flag(
            OUTPUT,
            "--details",
            "Also print the geometry, each Epstein-Peterson hop, and the intermediate values of itm or "
            "p1812.",
        ),
    ] = False
    plot_file: Plot = None
    report: Annotated[Path | None, option(OUTPUT, "FILE", "Write a printable report to an HTML file.")] = None
    name: Annotated[str, option(OUTPUT, "TEXT", "Name of the link, for the plot and the report.")] = ""

    def __post_init__(self) -> None:
        for file, suffixes in ((self.plot_file, PLOT_SUFFIXES), (self.report, REPORT_SUFFIXES)):
            if file:
                check_output(file, suffixes)

    def extras(self, result: LinkResult) -> dict[str, Any]:
        """Return the keys that `--details` adds to the JSON."""
        if not self.details:
            return {}
        return {
            "geometry": result.geometry and asdict(result.geometry),
            "inputs": {name: named(text) for name, text in result.inputs.items()},
            "hops": list(map(asdict, result.hops)),
        } | ({"model_steps": result.model_steps} if result.model_mechanism else {})

    def deliver(self, results: list[LinkResult], dem: Dem | None = None) -> None:
        if self.plot_file:
            plot(results, self.plot_file, name=self.name, credit=dem.attribution if dem else "")
        if self.report:
            write_report(results, self.report, dem=dem, name=self.name)
        if self.as_json:
            for result in results:
                print_json(result.to_dict() | self.extras(result))
            show_inputs(inputs_of(results), aside=True)
        else:
            _show(results, self.details)


def analyze_each(ground: Profile, all_params: list[LinkParameters], edges: bool = False) -> list[LinkResult]:
    """Analyze the profile with each set of parameters. Slow methods show a progress bar."""
    with progress_bar(all_params[0].method) if all_params[0].is_slow else nullcontext(quiet) as progress:
        stages = [(done / len(all_params), (done + 1) / len(all_params)) for done in range(len(all_params))]
        return [
            analyze(ground, params, edges_as_listed=edges, progress=part_of(progress, *stage))
            for params, stage in zip(all_params, stages, strict=True)
        ]


def frequency_labels(results: list[LinkResult]) -> list[str]:
    """Return the prefix of each result's lines, which names the frequency if there are several."""
    if len(results) == 1:
        return [""]
    return [f"At {format_frequency(each.params.required_frequency_hz())}: " for each in results]


def inputs_of(results: list[LinkResult]) -> dict[str, str]:
    """Return the list of inputs of one link at one or more frequencies."""
    frequencies = ", ".join(format_frequency(each.params.required_frequency_hz()) for each in results)
    return results[0].inputs | {"frequency_hz": f"{frequencies} from --frequency"}


def _show(results: list[LinkResult], details: bool) -> None:
    labels = frequency_labels(results)
    print_lines(
        *(label + line for label, each in zip(labels, results, strict=True) for line in headlines(each)),
        style="bold",
    )
    if len(results) == 1:
        print_lines(*explanation(results[0]))
    print_lines(f"Path: {inputs_summary(results[0], with_frequency=len(results) == 1)}.")
    if details or any(map(has_losses, results)):
        for table in [methods_table(results[0])] if len(results) == 1 else frequency_tables(results):
            show_table(table)
    show_table(aiming_table(results[0]))
    for label, result in zip(labels, results, strict=True):
        if budget := budget_table(result):
            show_table(budget._replace(title=label + budget.title))
            print_lines(*filter(None, [named(budget_exclusions(result))]))
        print_lines(*filter(None, [reflection_line(result)] if label else []))
        if weather := weather_table(result):
            show_table(weather._replace(title=label + weather.title))
            print_lines(*filter(None, [availability(result)] if label else []))
        for table in detail_tables(result) if details else ():
            show_table(table._replace(title=label + table.title))
    print_lines("")
    show_inputs(inputs_of(results))
    show_warnings(
        text if all(text in other.warnings for other in results) else label + text
        for label, result in zip(labels, results, strict=True)
        for text in result.warnings
    )


def link(
    ends: Ends,
    frequency: Frequencies,
    terrain: Terrain,
    radio: LinkOptions,
    ranges: Ranges,
    output: LinkOutput,
    save_profile: SaveProfile = None,
) -> None:
    """Compute the loss between two sites on a DEM.

    Samples the terrain from --tx to --rx, and prints the path type, the diffraction loss by each method and
    the directions for aiming the antennas. With a power and a sensitivity, it also prints the link budget and
    the verdict. It can write a plot, an HTML report and the profile.
    """
    all_params = [ranges.added_to(radio.parameters(each_hz)) for each_hz in frequencies_hz(frequency)]
    if save_profile:
        check_output(save_profile, PROFILE_SUFFIXES)
    ground, dem = ends.profile(terrain)
    results = analyze_each(ground, all_params)
    if save_profile:
        from ..inputs import write_profile

        write_profile(ground, save_profile)
    output.deliver(results, dem)


def profile(
    file: Annotated[Path, typer.Argument(help=PROFILE_FORMS)],
    frequency: Frequencies,
    radio: LinkOptions,
    ranges: Ranges,
    output: LinkOutput,
    latitude: ProfileOptions,
    reading: ProfileFile,
    edges: Edges = False,
    z_unit: ZUnit = None,
    clutter: Annotated[
        str | None,
        option(
            TERRAIN,
            "HEIGHT",
            "Height of trees or buildings along the whole profile, such as 15m. By default there is no "
            "clutter, unless the file has a column for it.",
        ),
    ] = None,
) -> None:
    """Compute the loss over a terrain profile from a file.

    The first point of the profile is the transmitter, and the last is the receiver. No DEM is needed. The
    results are those of 'diffgeo link'. It can write a plot and an HTML report.
    """
    all_params = [
        latitude.added_to(ranges.added_to(radio.parameters(each_hz))) for each_hz in frequencies_hz(frequency)
    ]
    output.deliver(analyze_each(reading.read(file, z_unit, clutter), all_params, edges))
