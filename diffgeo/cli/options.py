"""Groups of options that several commands share."""

from collections.abc import Callable
from dataclasses import dataclass, make_dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from ..errors import InputError
from ..inputs import (
    INPUTS,
    LINK_GROUPS,
    FileInput,
    Input,
    LinkParameters,
    Quantity,
    inputs_in,
    option_value,
    parse_chosen,
    parse_frequency_hz,
    parse_length_m,
)
from ..naming import without_unit
from ..terrain import TERRAIN_OPTIONS, Dem, Profile, Site, TerrainOption, dem_arguments, open_dem
from .help import ANTENNA, BUDGET, LINK, MODEL, OUTPUT, RADIOS, RANGES, READING, RUNNING, TERRAIN, WEATHER
from .running import tell

Value = TypeVar("Value")


def option(heading: str, metavar: str, text: str, *names: str) -> Any:
    """An option that takes a value, and the heading that it stands under in the help."""
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel=heading)


def flag(heading: str, name: str, text: str) -> Any:
    """An option that is on or off."""
    return typer.Option(name, help=text, rich_help_panel=heading)


def parsed(name: str, text: str, parse: Callable[[str], Value]) -> Value:
    """An option's value; an error names the option."""
    try:
        return parse(text)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error


def length_m(name: str, text: str | None) -> float | None:
    """The value of an optional length."""
    return None if text is None else parsed(name, text, parse_length_m)


def frequencies_hz(texts: list[str]) -> list[float]:
    """The values of `--frequency`."""
    return [parsed("--frequency", text, parse_frequency_hz) for text in texts]


Frequency = Annotated[
    str, option(LINK, "F", "Like 900MHz or 2.4GHz; a bare number is MHz.", "--frequency", "-f")
]
OptionalFrequency = Annotated[
    str | None,
    option(LINK, "F", "Like 900MHz or 2.4GHz, for rows with no frequency_mhz.", "--frequency", "-f"),
]
Json = Annotated[bool, flag(OUTPUT, "--json", "Print one JSON object per line, and nothing else.")]
Plot = Annotated[Path | None, option(OUTPUT, "FILE", "Draw it as .png, .svg or .pdf.", "--plot")]
Encoding = Annotated[
    str | None, option(READING, "NAME", "Code page of a text file that is not UTF-8.", "--encoding")
]
Columns = Annotated[
    list[str] | None,
    option(
        READING,
        "FIELD=HEADER",
        'What a column is, with its end and unit: tx_height_ft="Mast A", rx_lat=B2, frequency_ghz=Band, '
        "eirp_w=P. Repeat for more.",
        "--column",
    ),
]
Scheduler = Annotated[str | None, option(RUNNING, "ADDRESS", "Run on this Dask scheduler.", "--scheduler")]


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
    # Scripts may spell these options as the whole of its parameter's name.
    spellings = {
        row.option,
        "--" + row.name.replace("_", "-") if row.group in ("model", "weather") else row.option,
    }
    heading = RADIOS if row.group == "budget" and row.twin_of else _HEADINGS[row.group]
    declared = option(heading, _METAVARS.get(unit, unit.upper()), text, *sorted(spellings))
    return row.name, Annotated[str | None, declared], None


class InputOptions:
    """An option for each of some rows of the table of inputs; None where it was not given."""

    @cached_property
    def given(self) -> dict[str, Any]:
        values: dict[str, Any] = {}
        sources: dict[str, str] = {}
        for row, text in ((INPUTS[name], text) for name, text in vars(self).items() if text is not None):
            # Two options can give one input: `--tx-power` takes an EIRP too.
            name, value = parsed(row.option, text, partial(option_value, row))
            if values.get(name, value) != value:
                tell(f"Warning: {row.option} '{text}' is used, and {sources[name]} is ignored.")
            values[name], sources[name] = value, f"{row.option} '{text}'"
        return values

    def parameters(self, frequency_hz: float | None) -> LinkParameters:
        """The options as the library takes them."""
        return LinkParameters(frequency_hz, **self.given)

    def added_to(self, params: LinkParameters) -> LinkParameters:
        return replace(params, **self.given)


def _options_of(*groups: str) -> Any:
    # Each command has its own --frequency: required, optional or repeated.
    rows = (
        row for name, row in inputs_in(*groups).items() if name != "frequency_hz" and not row.shares_option
    )
    return make_dataclass("Options", map(_input_option, rows), bases=(InputOptions,))


if TYPE_CHECKING:
    Radio = InputOptions
    Ranges = InputOptions
    OfProfile = InputOptions
else:
    Radio, Ranges = _options_of(*LINK_GROUPS), _options_of("ranges")
    OfProfile = _options_of("profile")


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


@dataclass
class TerrainOptions:
    """The DEM, and an option for each row of the table of terrain options."""

    dem: Annotated[
        list[str],
        option(
            TERRAIN, "DEM", "A file, folder or glob, or 'copernicus' to download. Repeat for more.", "--dem"
        ),
    ]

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
            tell(dem.attribution)
        return dem


_TERRAIN_ROWS = [row for row in TERRAIN_OPTIONS.values() if not row.part_of]
if TYPE_CHECKING:
    Terrain = TerrainOptions
    ZUnit = str | None
else:
    Terrain = make_dataclass("Terrain", map(_terrain_option, _TERRAIN_ROWS), bases=(TerrainOptions,))
    ZUnit = _terrain_option(TERRAIN_OPTIONS["z_unit"])[1]


@dataclass
class Ends:
    """The two sites."""

    tx: Annotated[str, option(LINK, "LAT,LON", "The transmitter, in WGS 84 degrees.")]
    rx: Annotated[str, option(LINK, "LAT,LON", "The receiver.")]

    def sites(self) -> tuple[Site, Site]:
        return parsed("--tx", self.tx, Site.parse), parsed("--rx", self.rx, Site.parse)

    def profile(self, terrain: Terrain) -> tuple[Profile, Dem]:
        sites, step_m = self.sites(), terrain.step_m
        dem = terrain.open()
        return dem.profile(*sites, step_m), dem


@dataclass
class LayerFile:
    """How to read a layer."""

    layer: Annotated[str | None, option(READING, "NAME", "Which layer or sheet, in a file with several.")] = (
        None
    )
    layer_crs: Annotated[
        str | None, option(READING, "CRS", "CRS of a table, or of a layer that states none.")
    ] = None
    encoding: Encoding = None
    columns: Columns = None

    @property
    def arguments(self) -> dict[str, Any]:
        chosen = parse_chosen(self.columns or ())
        return {"layer": self.layer, "crs": self.layer_crs, "encoding": self.encoding, "columns": chosen}
