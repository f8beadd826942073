"""The one table of terrain options. The flags, Processing, the dock and a project's settings come from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from .class_schemes import SCHEMES
from .voids import MAX_VOID_M


@dataclass(frozen=True)
class TerrainOption:
    """What the front ends need to offer one option for reading a DEM."""

    # Its id in messages and its key in a project. In capitals, it is its id in Processing.
    name: str
    kind: Literal["switch", "length", "choice", "text", "crs", "csv", "raster", "rasters"]
    default: Any
    help: str
    # What the command line's help shows for its value.
    metavar: str = "LENGTH"
    # Its label in the dock. QGIS does not offer an option that has none.
    label: str = ""
    # Empty for an option that has no box in the dock. Its label then says where QGIS sets it.
    tab: str = "Terrain"
    # Its tooltip in the dock and its description in Processing, if `help` and `label` do not fit there.
    tooltip: str = ""
    description: str = ""
    # The option that takes it on the command line and in Python, since only QGIS needs two boxes.
    part_of: str = ""
    # The argument of `open_dem`, if that has another name; None if it is not passed as an argument.
    argument: str | None = ""
    # In QGIS it is ignored if one of `yields_to` is set, or if `needs` is not.
    yields_to: tuple[str, ...] = ()
    needs: str = ""
    # For a length: its limit and its step in QGIS, and what 0 means there if that is "not set".
    high_m: float = 0.0
    increment_m: float = 1.0
    zero_means: str = ""
    # For a choice: the label of each value. Processing stores a choice by its place, so add only at the end.
    choices: Mapping[str, str] = field(default_factory=dict)

    @property
    def keyword(self) -> str | None:
        """The argument of `open_dem` that takes its value."""
        return None if self.argument is None else self.argument or self.part_of or self.name

    @property
    def is_raster(self) -> bool:
        return self.kind in ("raster", "rasters")


# fmt: off
TERRAIN_OPTIONS = {row.name: row for row in (
    TerrainOption(
        "copernicus", "switch", False, "Downloads the 30 m tiles that a link needs, in place of the DEM.",
        label="Use Copernicus GLO-30", description="Download Copernicus GLO-30 in place of a DEM",
        part_of="dem", argument=None),
    TerrainOption(
        "dem_crs", "text", "", "CRS of DEM files that state none: EPSG:4326.", "CRS", argument="crs"),
    TerrainOption(
        "sea_level", "switch", False, "Put the surface at 0 m wherever the DEM is below it.",
        label="Sea at 0 m"),
    TerrainOption(
        "z_unit", "choice", "", "Unit of heights where a file states none: m, ft, cm.", "UNIT",
        label="Height unit", tooltip="For a file that states none.",
        choices={"": "As the file states", "m": "Metres", "ft": "Feet", "us-ft": "US survey feet",
                 "cm": "Centimetres", "dm": "Decimetres", "mm": "Millimetres"}),
    TerrainOption(
        "clutter_m", "length", 0.0, "Height of trees or buildings.",
        label="Clutter", description="Clutter (m), if there is no raster of it",
        part_of="clutter", yields_to=("land_cover", "clutter"), high_m=1000, zero_means="none"),
    TerrainOption(
        "clutter", "raster", None, "Trees or buildings: a height, or a raster of heights.", "HEIGHT|FILE",
        label="Clutter raster", yields_to=("land_cover",)),
    TerrainOption(
        "land_cover", "rasters", None,
        "Clutter from a raster of classes, or a folder or glob of them. Repeat for more.", "FILE",
        label="Land cover"),
    TerrainOption(
        "land_cover_scheme", "choice", "",
        f"{', '.join(SCHEMES)}, or a CSV of class and height, if the classes do not tell.", "NAME|FILE",
        label="Scheme", description="Scheme of the land cover", tooltip="What the land cover's classes mean.",
        yields_to=("class_table",), needs="land_cover",
        choices={"": "As the classes show", "worldcover": "ESA WorldCover", "nlcd": "NLCD",
                 "corine": "CORINE"}),
    TerrainOption(
        "class_table", "csv", "", "Your own CSV of class and height.",
        label="Class table", description="Class table: a CSV of class and height",
        part_of="land_cover_scheme", needs="land_cover"),
    TerrainOption(
        "max_void_m", "length", MAX_VOID_M, "Longest void to bridge along a path.",
        label="Longest void", description="Longest void (m) to bridge", high_m=1e6, increment_m=100),
    TerrainOption(
        "step_m", "length", 0.0, "Between samples; by default, half a cell.",
        label="Step", tab="More", description="Step (m); 0 is half a cell",
        tooltip="Distance between the samples of a profile.",
        argument=None, high_m=1e5, increment_m=10, zero_means="half a cell"),
    TerrainOption(
        "clutter_crs", "crs", "", "CRS of land cover or clutter files that state none.", "CRS",
        label="Layer CRS > Set Layer CRS", tab="",
        description="CRS of land cover or clutter, for files that state none"),
)}
# fmt: on


def why_ignored(name: str, values: Mapping[str, Any], keep_conflicts: bool = False) -> str:
    """Why `resolve_terrain` would ignore an option beside these values; an empty text if it would count."""
    row = TERRAIN_OPTIONS[name]
    if row.needs and not values.get(row.needs):
        return f"`{row.needs}` is not set"
    winners = [other for other in row.yields_to if values.get(other)]
    if keep_conflicts:
        winners = [other for other in winners if TERRAIN_OPTIONS[other].keyword == row.keyword]
    return f"`{winners[0]}` is set too, and is used" if winners else ""


def resolve_terrain(
    values: Mapping[str, Any], keep_conflicts: bool = False
) -> tuple[dict[str, Any], list[str]]:
    """Decide which terrain options count.

    Parameters
    ----------
    values
        The options' values by id. An empty value or 0 is not set.
    keep_conflicts
        Keep options that exclude each other but are separate arguments of `open_dem`, which refuses them.

    Returns
    -------
    The values that count, and a warning for each option that is set but ignored.
    """
    reasons = {name: why_ignored(name, values, keep_conflicts) for name, value in values.items() if value}
    used = {name: value for name, value in values.items() if not reasons.get(name)}
    return used, [f"`{name}` is ignored, because {reason}." for name, reason in reasons.items() if reason]


def dem_arguments(values: Mapping[str, Any]) -> dict[str, Any]:
    """The keyword arguments of `open_dem`, from the options' values by id."""
    rows = (TERRAIN_OPTIONS[name] for name, value in values.items() if value is not None)
    return {row.keyword: values[row.name] for row in rows if row.keyword and values[row.name] != row.default}
