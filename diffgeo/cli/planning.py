"""`diffgeo heights`, `diffgeo sweep` and `diffgeo relay`."""

from pathlib import Path
from typing import Annotated

from ..errors import InputError
from ..files import check_output
from ..inputs import given_inputs, parse_decibels, parse_length_m, write_profile
from ..maps import MAP_SUFFIXES, chosen_band
from ..naming import named
from ..planning import AXES, Clearance, axis_named, find_relays, mast_heights, spaced
from ..planning import sweep as make_sweep
from ..present import (
    PLOT_SUFFIXES,
    detail_tables,
    headlines,
    heights_headline,
    heights_table,
    relay_headline,
    relay_table,
    setting,
    sweep_table,
    write_report,
)
from .coverage import MapOutput, check_shapes_output
from .help import LINK, OUTPUT, SEARCH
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
    Plot,
    Radio,
    Ranges,
    Terrain,
    frequencies_hz,
    length_m,
    option,
    parsed,
)
from .running import tell
from .terminal import print_json, progress_bar, say, show_inputs, show_table, show_warnings


def heights(
    ends: Ends,
    frequency: Frequencies,
    terrain: Terrain,
    radio: Radio,
    output: LinkOutput,
    clearance: Annotated[
        list[str] | None,
        option(
            SEARCH, "F1[@K]", "Fresnel radii to keep clear: 0.6 by default, or like 0.3@2/3. Repeat for more."
        ),
    ] = None,
    max_loss: Annotated[str | None, option(SEARCH, "DB", "The most that the terrain may cost.")] = None,
    min_margin: Annotated[str | None, option(SEARCH, "DB", "The least margin, with a budget.")] = None,
    save_profile: SaveProfile = None,
) -> None:
    """The least masts that give a clearance, a loss or a margin."""
    all_params = [radio.parameters(each_hz) for each_hz in frequencies_hz(frequency)]
    clearances = [parsed("--clearance", text, Clearance.parse) for text in clearance or ()]
    max_loss_db = None if max_loss is None else parsed("--max-loss", max_loss, parse_decibels)
    min_margin_db = None if min_margin is None else parsed("--min-margin", min_margin, parse_decibels)
    if len(all_params) > 1 and (output.plot_file or output.report):
        raise InputError("A plot or a report of masts is for one frequency: give --frequency once.")
    if save_profile:
        check_output(save_profile, PROFILE_SUFFIXES)
    ground, dem = ends.profile(terrain)
    answers = [
        mast_heights(ground, params, clearances, max_loss_db=max_loss_db, min_margin_db=min_margin_db)
        for params in all_params
    ]
    results = analyze_each(ground, all_params)
    if save_profile:
        write_profile(ground, save_profile)
    if output.plot_file:
        answers[0].plot(output.plot_file, name=output.name, credit=dem.attribution)
    if output.report:
        write_report(results, output.report, dem=dem, name=output.name, heights=answers[0])
    for index, (answer, result) in enumerate(zip(answers, results, strict=True)):
        of_link = [f"As given: {text}" for text in result.warnings if text not in answer.warnings]
        warnings = answer.warnings + of_link
        if output.as_json:
            print_json(result.to_dict() | answer.to_dict() | output.extras(result) | {"warnings": warnings})
            continue
        if index:
            say("")
        say(frequency_labels(results)[index] + heights_headline(answer), style="bold")
        say(f"As given ({setting(result)}): {' '.join(headlines(result))}")
        for table in (
            heights_table(answer),
            *(detail_tables(result) if output.details else ()),
        ):
            show_table(table)
        show_warnings(warnings)
    show_inputs(inputs_of(results), aside=output.as_json)


def sweep(
    ends: Ends,
    over: Annotated[str, option(SEARCH, "WHAT", f"What to vary: {', '.join(AXES)}.")],
    terrain: Terrain,
    radio: Radio,
    ranges: Ranges,
    frequency: Annotated[str | None, option(LINK, "F", "Like 900MHz or 2.4GHz.", "--frequency", "-f")] = None,
    first: Annotated[str | None, option(SEARCH, "VALUE", "The first value.", "--from")] = None,
    last: Annotated[str | None, option(SEARCH, "VALUE", "The last value.", "--to")] = None,
    points: Annotated[int, option(SEARCH, "N", "How many values.")] = 21,
    values: Annotated[
        list[str] | None, option(SEARCH, "VALUE", "A value, in place of a range. Repeat for more.", "--at")
    ] = None,
    output: Annotated[
        Path | None, option(OUTPUT, "OUT.csv", "Write every field as CSV.", "--output", "-o")
    ] = None,
    plot_file: Plot = None,
    as_json: Json = False,
) -> None:
    """The loss over a range of frequencies, mast heights or k-factors."""
    name = parsed("--over", over, axis_named)
    params = ranges.added_to(radio.parameters(None if frequency is None else frequencies_hz([frequency])[0]))
    read = AXES[name].quantity.from_text
    if values and (first or last):
        raise InputError("Give the values with --at, or a range with --from and --to, and not both.")
    low, high = (
        None if text is None else parsed(key, text, read) for key, text in (("--from", first), ("--to", last))
    )
    listed = [parsed("--at", text, read) for text in values or ()] or spaced(name, params, low, high, points)
    for file, suffixes in ((output, (".csv",)), (plot_file, PLOT_SUFFIXES)):
        if file:
            check_output(file, suffixes)
    ground, dem = ends.profile(terrain)
    with progress_bar("Sweep") as progress:
        swept = make_sweep(ground, params, name, listed, progress=progress)
    if plot_file:
        swept.plot(plot_file, credit=dem.attribution)
    if output:
        swept.write(output)
    if as_json:
        for row in swept.to_dicts():
            print_json(row)
    else:
        say(f"At the first point: {setting(swept.results[0])}.")
        show_table(sweep_table(swept))
        show_warnings(text for each in swept.results for text in each.warnings)
    show_inputs(
        dem.inputs | given_inputs(params) | dict.fromkeys(AXES[name].parameters, "swept"), aside=as_json
    )


def relay(
    ends: Ends,
    frequency: Frequency,
    terrain: Terrain,
    radio: Radio,
    pictures: MapOutput,
    relay_height: Annotated[str, option(SEARCH, "LENGTH", "The relay's mast, above ground.")] = "10",
    radius: Annotated[
        str | None,
        option(SEARCH, "LENGTH", "How far to look from the link's middle; by default, 3/4 of its length."),
    ] = None,
    count: Annotated[int, option(SEARCH, "N", "How many sites to list.")] = 5,
    separation: Annotated[
        str | None, option(SEARCH, "LENGTH", "Least distance between sites; by default, 1/20 of the link.")
    ] = None,
    output: Annotated[
        Path | None, option(OUTPUT, "OUT.tif", "Write the map as a GeoTIFF.", "--output", "-o")
    ] = None,
    sites: Annotated[
        Path | None, option(OUTPUT, "FILE", "Write the sites as .gpkg, .geojson or .csv.")
    ] = None,
    as_json: Json = False,
) -> None:
    """The best places for a relay on a blocked link, and a map of the worse hop."""
    params = radio.parameters(frequencies_hz([frequency])[0])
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
            check_bands=lambda names: chosen_band(names, pictures.band),
            **pictures.arguments,
        )
    if output:
        found.write(output, pictures.band)
    if sites:
        from ..present.layers import write_relays

        write_relays(found.to_dicts(), sites)
    if as_json:
        for row, each in zip(found.to_dicts(), found.relays, strict=True):
            print_json(row | {"warnings": each.warnings})
        for text in found.warnings:
            tell(f"Warning: {named(text)}")
    else:
        say(relay_headline(found), style="bold")
        show_table(relay_table(found))
        ranked = (
            f"Site {n}, h{text[1:]}" for n, each in enumerate(found.relays, 1) for text in each.warnings
        )
        show_warnings([*found.warnings, *ranked])
    show_inputs(given_inputs(params) | found.dem.inputs, aside=as_json)
    pictures.draw(found)
