"""Groups of options that several commands share."""

from collections.abc import Callable
from dataclasses import dataclass, make_dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from ..errors import InputError
from ..inputs import (
    INPUTS,
    Input,
    LinkParameters,
    PatternFile,
    Quantity,
    inputs_in,
    option_value,
    parse_chosen,
    parse_frequency_hz,
    parse_length_m,
)
from ..terrain import MAX_VOID_M, SCHEMES, Dem, Profile, Site, open_dem
from .help import ANTENNA, BUDGET, LINK, MODEL, OUTPUT, RANGES, READING, RUNNING, TERRAIN, WEATHER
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
ZUnit = Annotated[
    str | None, option(TERRAIN, "UNIT", "Unit of heights where a file states none: m, ft, cm.", "--z-unit")
]
Scheduler = Annotated[str | None, option(RUNNING, "ADDRESS", "Run on this Dask scheduler.", "--scheduler")]


_HEADINGS = {
    "link": LINK,
    "budget": BUDGET,
    "ranges": RANGES,
    "model": MODEL,
    "profile": MODEL,
    "weather": WEATHER,
    "antenna": ANTENNA,
}
_METAVARS = {"m": "LENGTH", "dBm": "POWER", "%": "PERCENT", "°": "DEG", "": "NUMBER"}


def _input_option(row: Input) -> tuple[str, Any, None]:
    unit = row.shown_unit if isinstance(row, Quantity) else "FILE" if isinstance(row, PatternFile) else "NAME"
    text = row.help if row.default is None else f"{row.help}  [default: {row.as_text(row.default)}]"
    # Scripts may spell these options as the whole of its parameter's name.
    spellings = {
        row.option,
        "--" + row.name.replace("_", "-") if row.group in ("model", "weather") else row.option,
    }
    declared = option(_HEADINGS[row.group], _METAVARS.get(unit, unit.upper()), text, *sorted(spellings))
    return row.name, Annotated[str | None, declared], None


class InputOptions:
    """An option for each of some rows of the table of inputs; None where it was not given."""

    @property
    def given(self) -> dict[str, Any]:
        typed = ((INPUTS[name], text) for name, text in vars(self).items() if text is not None)
        return dict(parsed(row.option, text, partial(option_value, row)) for row, text in typed)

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
    Radio, Ranges = _options_of("link", "budget", "model", "weather", "antenna"), _options_of("ranges")
    OfProfile = _options_of("profile")


@dataclass
class Terrain:
    """The DEM, and how to read it."""

    dem: Annotated[
        list[str],
        option(
            TERRAIN, "DEM", "A file, folder or glob, or 'copernicus' to download. Repeat for more.", "--dem"
        ),
    ]
    step: Annotated[str | None, option(TERRAIN, "LENGTH", "Between samples; by default, half a cell.")] = None
    dem_crs: Annotated[str | None, option(TERRAIN, "CRS", "CRS of DEM files that state none: EPSG:4326.")] = (
        None
    )
    z_unit: ZUnit = None
    sea_level: Annotated[
        bool, flag(TERRAIN, "--sea-level", "Put the surface at 0 m wherever the DEM is below it.")
    ] = False
    clutter: Annotated[
        str | None, option(TERRAIN, "HEIGHT|FILE", "Trees or buildings: a height, or a raster of heights.")
    ] = None
    land_cover: Annotated[
        list[str] | None,
        option(
            TERRAIN, "FILE", "Clutter from a raster of classes, or a folder or glob of them. Repeat for more."
        ),
    ] = None
    land_cover_scheme: Annotated[
        str | None,
        option(
            TERRAIN,
            "NAME|FILE",
            f"{', '.join(SCHEMES)}, or a CSV of class and height, if the classes do not tell.",
        ),
    ] = None
    max_void: Annotated[str, option(TERRAIN, "LENGTH", "Longest void to bridge along a path.")] = (
        f"{MAX_VOID_M:g}m"
    )

    @property
    def step_m(self) -> float | None:
        return length_m("--step", self.step)

    def open(self) -> Dem:
        clutter: float | str | None = self.clutter
        if self.clutter and not Path(self.clutter).exists() and not Path(self.clutter).suffix[1:2].isalpha():
            clutter = length_m("--clutter", self.clutter)
        dem = open_dem(
            self.dem,
            crs=self.dem_crs,
            z_unit=self.z_unit,
            sea_level=self.sea_level,
            clutter=clutter,
            land_cover=self.land_cover or None,
            land_cover_scheme=self.land_cover_scheme,
            max_void_m=parsed("--max-void", self.max_void, parse_length_m),
        )
        if dem.attribution:
            tell(dem.attribution)
        return dem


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
