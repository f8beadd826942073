"""`diffgeo link` and `diffgeo profile`: one path, at one frequency or several."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from ..io import words
from ..io.atomic import check_output
from ..io.files import plot
from ..io.plots import PLOT_SUFFIXES
from ..io.profiles import read_profile, write_profile
from ..links.single import LinkResult, analyze
from ..terrain.profile import Profile
from ..units import format_frequency
from .options import Encoding, Ends, Json, Plot, Radio, Terrain, ZUnit, flag, frequencies_hz, length_m, option
from .terminal import print_json, say, show_table, show_warnings

Frequencies = Annotated[
    list[str],
    option("F", "Like 900MHz or 2.4GHz; a bare number is MHz. Repeat to compare.", "--frequency", "-f"),
]


@dataclass
class Output:
    """What to print and draw."""

    as_json: Json = False
    details: Annotated[bool, flag("--details", "Also print the geometry and each Epstein-Peterson hop.")] = (
        False
    )
    plot_file: Plot = None

    def __post_init__(self) -> None:
        if self.plot_file:
            check_output(self.plot_file, PLOT_SUFFIXES)

    def deliver(self, results: list[LinkResult], credit: str = "") -> None:
        if self.plot_file:
            plot(results, self.plot_file, credit=credit)
        if self.as_json:
            for result in results:
                geometry = result.geometry and asdict(result.geometry)
                details = {"geometry": geometry, "hops": list(map(asdict, result.hops))}
                print_json(result.to_dict() | (details if self.details else {}))
        else:
            _show(results, self.details)


def _show(results: list[LinkResult], details: bool) -> None:
    labels = [
        f"At {format_frequency(each.params.required_frequency_hz())}: " * (len(results) > 1)
        for each in results
    ]
    say(*(label + words.headline(each) for label, each in zip(labels, results, strict=True)), style="bold")
    if len(results) == 1:
        say(*words.explanation(results[0]))
    say(f"Path: {words.setting(results[0], with_frequency=len(results) == 1)}.")
    for table in [words.methods_table(results[0])] if len(results) == 1 else words.frequency_tables(results):
        show_table(table)
    for label, result in zip(labels, results, strict=True):
        for table in words.detail_tables(result) if details else ():
            show_table(table._replace(title=label + table.title))
    show_warnings(
        text if all(text in other.warnings for other in results) else label + text
        for label, result in zip(labels, results, strict=True)
        for text in result.warnings
    )


def link(
    ends: Ends,
    frequency: Frequencies,
    terrain: Terrain,
    radio: Radio,
    output: Output,
    save_profile: Annotated[Path | None, option("FILE", "Save the sampled ground as CSV.")] = None,
) -> None:
    """The loss between two sites on a DEM."""
    all_params = [radio.parameters(each_hz) for each_hz in frequencies_hz(frequency)]
    if save_profile:
        check_output(save_profile, (".csv", ".txt"))
    ground, dem = ends.profile(terrain)
    results = [analyze(ground, params) for params in all_params]
    if save_profile:
        write_profile(ground, save_profile)
    output.deliver(results, dem.attribution)


def profile(
    file: Annotated[
        Path, typer.Argument(help="Distance and elevation, or positions and elevation: CSV, GPX, KML.")
    ],
    frequency: Frequencies,
    radio: Radio,
    output: Output,
    edges: Annotated[
        bool, flag("--edges", "Epstein-Peterson takes each inner row as an edge, ungrouped.")
    ] = False,
    distance_unit: Annotated[
        str | None, option("UNIT", "Unit of distances where the file states none: m, km, mi.")
    ] = None,
    z_unit: ZUnit = None,
    clutter: Annotated[str | None, option("HEIGHT", "Trees or buildings on all of the ground.")] = None,
    encoding: Encoding = None,
) -> None:
    """The loss over a profile from a file."""
    all_params = [radio.parameters(each_hz) for each_hz in frequencies_hz(frequency)]
    clutter_m = length_m("--clutter", clutter)
    ground = read_profile(file, distance_unit=distance_unit, z_unit=z_unit, encoding=encoding)
    if clutter_m is not None:
        if ground.clutter_m is not None:
            raise InputError(f"'{file.name}' has clutter heights of its own: leave out --clutter.")
        ground = Profile(
            ground.distance_m,
            ground.elevation_m,
            clutter_m,
            tx=ground.tx,
            rx=ground.rx,
            warnings=ground.warnings,
        )
    output.deliver([analyze(ground, params, edges_as_listed=edges) for params in all_params])
