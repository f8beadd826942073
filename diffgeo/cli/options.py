"""Groups of options that several commands share."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from ..errors import InputError
from ..inputs.numbers import parse_frequency_hz, parse_length_m, parse_number
from ..inputs.parameters import ERROR_QUANTITIES, QUANTITIES, LinkParameters, Quantity
from ..propagation.methods import DEFAULT_METHOD, METHODS
from ..terrain.dem import Dem, open_dem
from ..terrain.profile import Profile
from ..terrain.site import Site
from ..terrain.voids import MAX_VOID_M
from .running import tell

Value = TypeVar("Value")


def option(metavar: str, text: str, *names: str) -> Any:
    """An option that takes a value."""
    return typer.Option(*names, metavar=metavar, help=text)


def flag(name: str, text: str) -> Any:
    """An option that is on or off."""
    return typer.Option(name, help=text)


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


Frequency = Annotated[str, option("F", "Like 900MHz or 2.4GHz; a bare number is MHz.", "--frequency", "-f")]
OptionalFrequency = Annotated[
    str | None, option("F", "Like 900MHz or 2.4GHz, for rows with no frequency_mhz.", "--frequency", "-f")
]
Json = Annotated[bool, flag("--json", "Print one JSON object per line, and nothing else.")]
Plot = Annotated[Path | None, option("FILE", "Draw it as .png, .svg or .pdf.", "--plot")]
Encoding = Annotated[str | None, option("NAME", "Code page of a text file that is not UTF-8.", "--encoding")]
ZUnit = Annotated[str | None, option("UNIT", "Unit of heights where a file states none: m, ft.", "--z-unit")]
Scheduler = Annotated[str | None, option("ADDRESS", "Run on this Dask scheduler.", "--scheduler")]


def _values(group: Any, quantities: dict[str, Quantity]) -> dict[str, Any]:
    """The options of a group that are quantities, whose names are the options' with a unit."""
    values = {}
    for each in fields(group):
        text = getattr(group, each.name)
        quantity = next((q for name, q in quantities.items() if name.startswith(each.name)), None)
        if quantity and text is not None:
            values[quantity.name] = parsed(f"--{each.name.replace('_', '-')}", text, quantity.from_text)
    return values


@dataclass
class Radio:
    """Masts, refraction, method and budget."""

    tx_height: Annotated[str, option("LENGTH", "Transmitter's mast, above ground: 30, 100ft.")] = "10"
    rx_height: Annotated[str, option("LENGTH", "Receiver's mast, above ground.")] = "10"
    k_factor: Annotated[str, option("K", "Effective earth radius factor: 4/3, 1.33, inf.")] = "4/3"
    polarization: Annotated[str, option("P", "horizontal or vertical.")] = "horizontal"
    sea_fraction: Annotated[str, option("SHARE", "Share of the path over sea, 0 to 1.")] = "0"
    method: Annotated[str, option("NAME", f"What gives loss_db: {', '.join(METHODS)}.", "--method")] = (
        DEFAULT_METHOD
    )
    tx_power: Annotated[str | None, option("POWER", "Like 27dBm or 5W; adds the received level.")] = None
    tx_gain: Annotated[str, option("DBI", "Transmitting antenna's gain.")] = "0"
    rx_gain: Annotated[str, option("DBI", "Receiving antenna's gain.")] = "0"
    tx_feeder_loss: Annotated[str, option("DB", "Cable and connectors at the transmitter.")] = "0"
    rx_feeder_loss: Annotated[str, option("DB", "Cable and connectors at the receiver.")] = "0"
    sensitivity: Annotated[str | None, option("DBM", "Receiver's sensitivity; adds the margin.")] = None

    def parameters(self, frequency_hz: float | None) -> LinkParameters:
        """The options as the library takes them."""
        sea_fraction = parsed("--sea-fraction", self.sea_fraction, lambda text: parse_number(text, ","))
        return LinkParameters(
            frequency_hz,
            polarization=self.polarization,
            sea_fraction=sea_fraction,
            method=self.method,
            **_values(self, QUANTITIES),
        )


@dataclass
class Ranges:
    """The Monte Carlo over the DEM's heights."""

    dem_error: Annotated[
        str | None, option("LENGTH", "Standard deviation of the heights, like 4m; adds 5-95 % ranges.")
    ] = None
    dem_error_length: Annotated[str, option("LENGTH", "Distance over which the errors are alike.")] = (
        f"{LinkParameters.dem_error_length_m:g}m"
    )
    trials: Annotated[str, option("N", "Number of trials for the ranges.")] = str(LinkParameters.trials)
    seed: Annotated[str, option("N", "Seed of the trials.")] = str(LinkParameters.seed)

    def added_to(self, params: LinkParameters) -> LinkParameters:
        return replace(params, **_values(self, ERROR_QUANTITIES))


@dataclass
class Terrain:
    """The DEM, and how to read it."""

    dem: Annotated[
        list[str],
        option("DEM", "A file, folder or glob, or 'copernicus' to download. Repeat for more.", "--dem"),
    ]
    step: Annotated[str | None, option("LENGTH", "Between samples; by default, half a cell.")] = None
    dem_crs: Annotated[str | None, option("CRS", "CRS of DEM files that state none: EPSG:4326.")] = None
    z_unit: ZUnit = None
    sea_level: Annotated[
        bool, flag("--sea-level", "Put the surface at 0 m wherever the DEM is below it.")
    ] = False
    clutter: Annotated[
        str | None, option("HEIGHT|FILE", "Trees or buildings: a height, or a raster of heights.")
    ] = None
    max_void: Annotated[str, option("LENGTH", "Longest void to bridge along a path.")] = f"{MAX_VOID_M:g}m"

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
            max_void_m=parsed("--max-void", self.max_void, parse_length_m),
        )
        if dem.attribution:
            tell(dem.attribution)
        return dem


@dataclass
class Ends:
    """The two sites."""

    tx: Annotated[str, option("LAT,LON", "The transmitter, in WGS 84 degrees.")]
    rx: Annotated[str, option("LAT,LON", "The receiver.")]

    def sites(self) -> tuple[Site, Site]:
        return parsed("--tx", self.tx, Site.parse), parsed("--rx", self.rx, Site.parse)

    def profile(self, terrain: Terrain) -> tuple[Profile, Dem]:
        sites, step_m = self.sites(), terrain.step_m
        dem = terrain.open()
        return dem.profile(*sites, step_m), dem


@dataclass
class LayerFile:
    """How to read a layer."""

    layer: Annotated[str | None, option("NAME", "Which layer or sheet, in a file with several.")] = None
    layer_crs: Annotated[str | None, option("CRS", "CRS of a layer that states none.")] = None
    encoding: Encoding = None

    @property
    def arguments(self) -> dict[str, str | None]:
        return {"layer": self.layer, "crs": self.layer_crs, "encoding": self.encoding}
