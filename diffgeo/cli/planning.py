"""`diffgeo heights` and `diffgeo relay`."""

from pathlib import Path
from typing import Annotated

from ..errors import InputError
from ..files import check_output
from ..inputs import given_inputs, parse_decibels, parse_length_m, write_profile
from ..maps import MAP_SUFFIXES, chosen_band
from ..naming import named
from ..planning import Clearance, find_relays, mast_heights
from ..present import (
    detail_tables,
    headlines,
    heights_headline,
    heights_table,
    inputs_summary,
    relay_headline,
    relay_table,
    write_report,
)
from .coverage import MapOutput, check_shapes_output
from .help import OUTPUT, SEARCH
from .link import (
    PROFILE_SUFFIXES,
    Frequencies,
    LinkOutput,
    SaveProfile,
    analyze_each,
    frequency_labels,
    inputs_of,
)
from .options import (
    Ends,
    Frequency,
    Json,
    Limits,
    LinkOptions,
    OptionalTerrain,
    ProfileOptions,
    Terrain,
    frequencies_hz,
    length_m,
    option,
    parsed,
)
from .profile_file import ProfileOrEnds
from .running import print_to_stderr
from .terminal import print_json, print_lines, progress_bar, show_inputs, show_table, show_warnings


def heights(
    source: ProfileOrEnds,
    frequency: Frequencies,
    terrain: OptionalTerrain,
    radio: LinkOptions,
    latitude: ProfileOptions,
    output: LinkOutput,
    clearance: Annotated[
        list[str] | None,
        option(
            SEARCH,
            "F1[@K]",
            "Required clearance, as a fraction of the first Fresnel radius. The default is 0.6. Write "
            "0.3@2/3 for a clearance at another k-factor. Can be repeated.",
        ),
    ] = None,
    max_loss: Annotated[
        str | None,
        option(SEARCH, "DB", "Largest allowed diffraction loss, including any terminal loss, in dB."),
    ] = None,
    min_margin: Annotated[
        str | None,
        option(SEARCH, "DB", "Required fade margin in each direction, in dB. It needs a link budget."),
    ] = None,
    save_profile: SaveProfile = None,
) -> None:
    """Find the minimum antenna heights for a clearance, a loss or a fade margin.

    It gives three answers: raising only the receiver, raising only the transmitter, and equal heights at both
    ends. Each answer meets all the criteria that you give. The path is a profile file, or is sampled from
    --dem between --tx and --rx.
    """
    all_params = [latitude.added_to(radio.parameters(each_hz)) for each_hz in frequencies_hz(frequency)]
    clearances = [parsed("--clearance", text, Clearance.parse) for text in clearance or ()]
    max_loss_db = None if max_loss is None else parsed("--max-loss", max_loss, parse_decibels)
    min_margin_db = None if min_margin is None else parsed("--min-margin", min_margin, parse_decibels)
    if len(all_params) > 1 and (output.plot_file or output.report):
        raise InputError("A plot or a report of antenna heights is for one frequency. Give --frequency once.")
    if save_profile:
        check_output(save_profile, PROFILE_SUFFIXES)
    ground, dem = source.profile(terrain)
    answers = [
        mast_heights(ground, params, clearances, max_loss_db=max_loss_db, min_margin_db=min_margin_db)
        for params in all_params
    ]
    results = analyze_each(ground, all_params)
    if save_profile:
        write_profile(ground, save_profile)
    if output.plot_file:
        answers[0].plot(output.plot_file, name=output.name, credit=dem.attribution if dem else "")
    if output.report:
        write_report(results, output.report, dem=dem, name=output.name, heights=answers[0])
    for index, (answer, result) in enumerate(zip(answers, results, strict=True)):
        of_link = [
            f"With the given heights: {text}" for text in result.warnings if text not in answer.warnings
        ]
        warnings = answer.warnings + of_link
        if output.as_json:
            print_json(result.to_dict() | answer.to_dict() | output.extras(result) | {"warnings": warnings})
            continue
        if index:
            print_lines("")
        print_lines(frequency_labels(results)[index] + heights_headline(answer), style="bold")
        print_lines(f"With the given heights ({inputs_summary(result)}): {' '.join(headlines(result))}")
        for table in (
            heights_table(answer),
            *(detail_tables(result) if output.details else ()),
        ):
            show_table(table)
        show_warnings(warnings)
    show_inputs(inputs_of(results), aside=output.as_json)


def relay(
    ends: Ends,
    frequency: Frequency,
    terrain: Terrain,
    radio: LinkOptions,
    map_output: MapOutput,
    limits: Limits,
    relay_height: Annotated[
        str, option(SEARCH, "LENGTH", "Height of the relay's antenna above ground.")
    ] = "10",
    radius: Annotated[
        str | None,
        option(SEARCH, "LENGTH", "Search radius around the middle of the link. Default: 3/4 of its length."),
    ] = None,
    count: Annotated[int, option(SEARCH, "N", "Number of sites to list.")] = 5,
    separation: Annotated[
        str | None,
        option(SEARCH, "LENGTH", "Minimum distance between the sites. Default: 1/20 of the link's length."),
    ] = None,
    output: Annotated[
        Path | None, option(OUTPUT, "OUT.tif", "Write the map as a GeoTIFF.", "--output", "-o")
    ] = None,
    sites: Annotated[
        Path | None, option(OUTPUT, "FILE", "Write the best sites to a .gpkg, .geojson or .csv file.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Find the best sites for a relay on an obstructed link.

    It maps the loss of the worse hop for a relay in each cell. It then computes both hops for the best cells,
    and lists them in order. A site is never in water.
    """
    params, polygons = radio.parameters(frequencies_hz([frequency])[0]), limits.arguments
    if output:
        check_output(output, MAP_SUFFIXES)
    if sites:
        check_shapes_output(sites, (".gpkg", ".geojson", ".csv"))
    tx, rx = ends.sites()
    with progress_bar("Relay") as progress:
        found = find_relays(
            terrain.open(),
            tx,
            rx,
            params,
            relay_height_m=parsed("--relay-height", relay_height, parse_length_m),
            radius_m=length_m("--radius", radius),
            count=count,
            separation_m=length_m("--separation", separation),
            step_m=terrain.step_m,
            progress=progress,
            check_bands=lambda names: chosen_band(names, map_output.band),
            **map_output.arguments,
            **polygons,
        )
    if output:
        found.write(output, map_output.band)
    if sites:
        from ..present.layers import write_relays

        write_relays(found.to_dicts(), sites)
    if as_json:
        for row, each in zip(found.to_dicts(), found.relays, strict=True):
            print_json(row | {"warnings": each.warnings})
        for text in found.warnings:
            print_to_stderr(f"Warning: {named(text)}")
    else:
        print_lines(relay_headline(found), style="bold")
        show_table(relay_table(found))
        ranked = (
            f"Site {n}, h{text[1:]}" for n, each in enumerate(found.relays, 1) for text in each.warnings
        )
        show_warnings([*found.warnings, *ranked])
    show_inputs(given_inputs(params) | found.dem.inputs, aside=as_json)
    map_output.draw(found)
