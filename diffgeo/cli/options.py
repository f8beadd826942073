"""Groups of options that several commands share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, make_dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from ..errors import FileError, InputError
from ..inputs import (
    INPUTS,
    LINK_GROUPS,
    FileInput,
    Input,
    LinkParameters,
    Quantity,
    inputs_in,
    option_value,
    parse_frequency_hz,
    parse_length_m,
    parse_overrides,
)
from ..naming import without_unit
from ..terrain import TERRAIN_OPTIONS, Dem, Profile, Site, TerrainOption, dem_arguments, open_dem
from .help import (
    ANTENNA,
    BUDGET,
    CUSTOMERS,
    LINK,
    MODEL,
    OUTPUT,
    RADIOS,
    RANGES,
    READING,
    RUNNING,
    SEARCH,
    TERRAIN,
    WEATHER,
)
from .running import print_to_stderr

Value = TypeVar("Value")


def option(heading: str, metavar: str, text: str, *names: str) -> Any:
    """Declare an option that takes a value. The help lists it under `heading`."""
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel=heading)


def flag(heading: str, name: str, text: str) -> Any:
    """Declare an option that is on or off."""
    return typer.Option(name, help=text, rich_help_panel=heading)


def parsed(name: str, text: str, parse: Callable[[str], Value]) -> Value:
    """Parse an option's value, and add the option's name to any error."""
    try:
        return parse(text)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error


def length_m(name: str, text: str | None) -> float | None:
    """Parse the value of an optional length option."""
    return None if text is None else parsed(name, text, parse_length_m)


def frequencies_hz(texts: list[str]) -> list[float]:
    """Parse the values of `--frequency`."""
    return [parsed("--frequency", text, parse_frequency_hz) for text in texts]


_POLYGON_FORMS = (
    'GeoPackage, Shapefile, GeoJSON, KML or KMZ. For one of several layers, write "FILE|layername=NAME".'
)
FREQUENCY_HELP = INPUTS["frequency_hz"].help
POSITION_FORMS = "in WGS 84 with the latitude first: -33.9,18.4 or 36°18'36\"N 84°18'W."
LAYER_FORMATS = "GeoPackage, Shapefile, GeoJSON, KML, KMZ, GPX, CSV or XLSX"
CUSTOMERS_HELP = (
    f"The customers, as points ({LAYER_FORMATS}), or a raster with the number of people in each cell."
)

Frequency = Annotated[str, option(LINK, "F", FREQUENCY_HELP, "--frequency", "-f")]
OptionalFrequency = Annotated[
    str | None,
    option(
        LINK, "F", f"{FREQUENCY_HELP} A frequency in a row of a table takes precedence.", "--frequency", "-f"
    ),
]
Json = Annotated[
    bool, flag(OUTPUT, "--json", "Print one JSON object per line, and nothing else on standard output.")
]
Plot = Annotated[
    Path | None, option(OUTPUT, "FILE", "Write a plot of the result to a .png, .svg or .pdf file.", "--plot")
]
Encoding = Annotated[
    str | None,
    option(READING, "NAME", "Encoding of a text file that is not UTF-8, such as cp1252.", "--encoding"),
]
Columns = Annotated[
    list[str] | None,
    option(
        READING,
        "FIELD=HEADER",
        "Read the column HEADER as FIELD. The name of FIELD includes its end and unit. For example "
        'tx_height_ft="Mast A", rx_lat=B2, frequency_ghz=Band or eirp_w=P. With an empty HEADER, no column '
        "is read as FIELD. By default, columns are recognized by their headers. Can be repeated.",
        "--column",
    ),
]
Weight = Annotated[
    str | None,
    option(
        CUSTOMERS,
        "COLUMN",
        "The customers' column of people or revenue, to add up in place of their number.",
        "--weight",
    ),
]
Scheduler = Annotated[
    str | None,
    option(
        RUNNING,
        "ADDRESS",
        "Address of a Dask scheduler to run the job on, such as tcp://host:8786. By default the job runs on "
        "this computer's cores.",
        "--scheduler",
    ),
]


_HEADINGS = {
    "link": LINK,
    "surroundings": LINK,
    "budget": BUDGET,
    "radios": RADIOS,
    "ranges": RANGES,
    "model": MODEL,
    "profile": MODEL,
    "weather": WEATHER,
    "antenna": ANTENNA,
    "rx_antenna": ANTENNA,
}
_METAVARS = {"m": "LENGTH", "dBm": "POWER", "%": "PERCENT", "°": "DEG", "": "NUMBER"}


def _input_option(row: Input) -> tuple[str, Any, None]:
    unit = row.shown_unit if isinstance(row, Quantity) else "FILE" if isinstance(row, FileInput) else "NAME"
    text = row.help if row.default is None else f"{row.help}  [default: {row.as_text(row.default)}]"
    # These options also accept the parameter's full name, with its unit.
    spellings = {
        row.option,
        "--" + row.name.replace("_", "-") if row.group in ("model", "weather") else row.option,
    }
    heading = RADIOS if row.group == "budget" and row.twin_of else _HEADINGS[row.group]
    declared = option(heading, _METAVARS.get(unit, unit.upper()), text, *sorted(spellings))
    return row.name, Annotated[str | None, declared], None


class InputOptions:
    """Base class of a group of options from the table of inputs. An option that was not given is None."""

    @cached_property
    def given(self) -> dict[str, Any]:
        values: dict[str, Any] = {}
        sources: dict[str, str] = {}
        for row, text in ((INPUTS[name], text) for name, text in vars(self).items() if text is not None):
            # Two options can give one input: `--tx-power` takes an EIRP too.
            name, value = parsed(row.option, text, partial(option_value, row))
            if values.get(name, value) != value:
                print_to_stderr(f"Warning: {row.option} '{text}' is used, and {sources[name]} is ignored.")
            values[name], sources[name] = value, f"{row.option} '{text}'"
        return values

    def parameters(self, frequency_hz: float | None) -> LinkParameters:
        """Return the options as `LinkParameters`."""
        return LinkParameters(frequency_hz, **self.given)

    def added_to(self, params: LinkParameters) -> LinkParameters:
        return replace(params, **self.given)


def _options_of(*groups: str) -> Any:
    # Each command declares --frequency itself: required, optional or repeated.
    rows = (
        row for name, row in inputs_in(*groups).items() if name != "frequency_hz" and not row.shares_option
    )
    return make_dataclass("Options", map(_input_option, rows), bases=(InputOptions,))


if TYPE_CHECKING:
    LinkOptions = InputOptions
    Ranges = InputOptions
    ProfileOptions = InputOptions
else:
    LinkOptions, Ranges = _options_of(*LINK_GROUPS), _options_of("ranges")
    ProfileOptions = _options_of("profile")


def _terrain_flag(row: TerrainOption) -> str:
    return "--" + without_unit(row.name).replace("_", "-")


def _terrain_option(row: TerrainOption) -> tuple[str, Any, Any]:
    if row.kind == "switch":
        return row.name, Annotated[bool, flag(TERRAIN, _terrain_flag(row), row.help)], False
    text = f"{row.help}  [default: {row.default:g}m]" if row.default else row.help
    kind = list[str] | None if row.kind == "rasters" else str | None
    return (
        without_unit(row.name),
        Annotated[kind, option(TERRAIN, row.metavar, text, _terrain_flag(row))],
        None,
    )


def _is_file(text: str) -> bool:
    return Path(text).exists() or Path(text).suffix[1:2].isalpha()


_DEM_OPTION = option(
    TERRAIN,
    "DEM",
    "Digital elevation model: a file, a folder, a quoted glob, or 'copernicus' to download Copernicus "
    "GLO-30. Can be repeated. Where DEMs overlap, the finest is used.",
    "--dem",
)


@dataclass
class TerrainOptions:
    """The DEM, and an option for each row of the table of terrain options."""

    dem: Annotated[list[str], _DEM_OPTION]

    def _value(self, row: TerrainOption) -> Any:
        given = getattr(self, without_unit(row.name))
        takes_length = any(
            each.part_of == row.name and each.kind == "length" for each in TERRAIN_OPTIONS.values()
        )
        if row.kind == "length" or (takes_length and given and not _is_file(given)):
            return length_m(_terrain_flag(row), given)
        return None if given == [] else given

    @property
    def step_m(self) -> float | None:
        return self._value(TERRAIN_OPTIONS["step_m"])  # type: ignore[no-any-return]

    def open(self) -> Dem:
        dem = open_dem(self.dem, **dem_arguments({row.name: self._value(row) for row in _TERRAIN_ROWS}))
        if dem.attribution:
            print_to_stderr(dem.attribution)
        return dem


_TERRAIN_ROWS = [row for row in TERRAIN_OPTIONS.values() if not row.part_of]
if TYPE_CHECKING:
    Terrain = TerrainOptions
    OptionalTerrain = TerrainOptions
    ZUnit = str | None
else:
    Terrain = make_dataclass("Terrain", map(_terrain_option, _TERRAIN_ROWS), bases=(TerrainOptions,))
    OptionalTerrain = make_dataclass(
        "OptionalTerrain", [("dem", Annotated[list[str] | None, _DEM_OPTION], None)], bases=(Terrain,)
    )
    ZUnit = _terrain_option(TERRAIN_OPTIONS["z_unit"])[1]


@dataclass
class Ends:
    """The options for the positions of the transmitter and the receiver."""

    tx: Annotated[str, option(LINK, "LAT,LON", f"Position of the transmitter, {POSITION_FORMS}")]
    rx: Annotated[str, option(LINK, "LAT,LON", f"Position of the receiver, {POSITION_FORMS}")]

    def sites(self) -> tuple[Site, Site]:
        return parsed("--tx", self.tx, Site.parse), parsed("--rx", self.rx, Site.parse)

    def profile(self, terrain: Terrain) -> tuple[Profile, Dem]:
        sites, step_m = self.sites(), terrain.step_m
        dem = terrain.open()
        return dem.profile(*sites, step_m), dem


@dataclass
class Limits:
    """The options for where a new site may be."""

    area: Annotated[
        str | None, option(SEARCH, "LAYER", f"Polygons that a site must be inside: {_POLYGON_FORMS}")
    ] = None
    avoid: Annotated[
        str | None, option(SEARCH, "LAYER", "Polygons that a site must be outside, in the formats of --area.")
    ] = None

    @property
    def arguments(self) -> dict[str, Any]:
        """The polygons. They are read now, so that no output can replace their files."""
        from ..inputs import outlines_of

        return {name: outlines_of(path, name) for name, path in vars(self).items()}


@dataclass
class LayerFile:
    """The options for reading a layer or a table."""

    layer: Annotated[
        str | None, option(READING, "NAME", "Layer or sheet to read, if the input file has several.")
    ] = None
    layer_crs: Annotated[
        str | None,
        option(READING, "CRS", "CRS of a table's coordinates, or of a layer that does not state one."),
    ] = None
    encoding: Encoding = None
    columns: Columns = None

    @property
    def arguments(self) -> dict[str, Any]:
        chosen = parse_overrides(self.columns or ())
        return {"layer": self.layer, "crs": self.layer_crs, "encoding": self.encoding, "columns": chosen}

    @contextmanager
    def of_other(self, layer_id: str, layer: str | None) -> Iterator[dict[str, Any]]:
        """Yield the `arguments` for a second file. Errors then name `layer_id`, the option for its layer."""
        try:
            yield self.arguments | {"layer": layer}
        except FileError as error:
            error.args = (str(error).replace("`layer`", f"`{layer_id}`"),)
            raise
