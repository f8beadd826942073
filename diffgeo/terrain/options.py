"""The table of terrain options, for the command line, Processing, the dock and a project's settings."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from .class_schemes import SCHEMES
from .voids import MAX_VOID_M


@dataclass(frozen=True)
class TerrainOption:
    """Definition of one option for reading a DEM, for every front end."""

    # The id in messages and the key in a project. In upper case, it is the id in Processing.
    name: str
    kind: Literal["switch", "length", "choice", "text", "crs", "csv", "raster", "rasters"]
    default: Any
    help: str
    # The placeholder for the value in the command line's help.
    metavar: str = "LENGTH"
    # The label in the dock. QGIS does not offer an option that has none.
    label: str = ""
    # Empty for an option that has no box in the dock. Its label then says where QGIS sets it.
    tab: str = "Terrain"
    # The tool tip in the dock and the description in Processing, if `help` and `label` do not suit there.
    tooltip: str = ""
    description: str = ""
    # The option that takes this value on the command line and in Python. Only QGIS needs two boxes.
    part_of: str = ""
    # The argument of `open_dem`, if its name differs. None if the value is not passed as an argument.
    argument: str | None = ""
    # In QGIS, the option is ignored if one of `overridden_by` is set, or if `needs` is not set.
    overridden_by: tuple[str, ...] = ()
    needs: str = ""
    # For a length: its limit and its step in QGIS, and what 0 means there if that is "not set".
    high_m: float = 0.0
    increment_m: float = 1.0
    zero_means: str = ""
    # For a choice: the label of each value. Processing stores the index, so add only at the end.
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
        "copernicus", "switch", False,
        "Download the Copernicus GLO-30 tiles (30 m) that a link needs, and use them instead of the DEM.",
        label="Use Copernicus GLO-30", description="Download Copernicus GLO-30 instead of using a DEM",
        part_of="dem", argument=None),
    TerrainOption(
        "dem_crs", "text", "", "CRS of DEM files that do not state one, such as EPSG:4326.", "CRS",
        argument="crs"),
    TerrainOption(
        "sea_level", "switch", False,
        "Raise the surface to 0 m wherever the DEM is lower. Use it for a DEM that includes the sea bed.",
        label="Sea at 0 m"),
    TerrainOption(
        "z_unit", "choice", "",
        "Unit of the heights in a file that does not state one: m, ft, us-ft, cm, dm or mm. "
        "The default is metres.", "UNIT",
        label="Height unit",
        tooltip="Unit of the heights in a DEM file that does not state one. The default is metres.",
        choices={"": "As the file states", "m": "Metres", "ft": "Feet", "us-ft": "US survey feet",
                 "cm": "Centimetres", "dm": "Decimetres", "mm": "Millimetres"}),
    TerrainOption(
        "clutter_m", "length", 0.0,
        "Height of trees or buildings along the whole path, in metres. By default there is no clutter.",
        label="Clutter", description="Clutter (m), if there is no clutter raster",
        part_of="clutter", overridden_by=("land_cover", "clutter"), high_m=1000, zero_means="none"),
    TerrainOption(
        "clutter", "raster", None,
        "Height of trees or buildings above ground. Give one height, such as 15m, or a raster of heights. "
        "By default there is no clutter.", "HEIGHT|FILE",
        label="Clutter raster", overridden_by=("land_cover",)),
    TerrainOption(
        "land_cover", "rasters", None,
        "Raster of land cover classes, from which the clutter heights are taken. Give a file, a folder or a "
        "quoted glob. Can be repeated.", "FILE",
        label="Land cover"),
    TerrainOption(
        "land_cover_scheme", "choice", "",
        f"Classification scheme of the land cover: {', '.join(SCHEMES)}, or a CSV file with the columns "
        "class and height_m. By default it is detected from the classes.", "NAME|FILE",
        label="Scheme", description="Scheme of the land cover",
        tooltip="Classification scheme of the land cover. By default it is detected from the classes.",
        overridden_by=("class_table",), needs="land_cover",
        choices={"": "Detect automatically", "worldcover": "ESA WorldCover", "nlcd": "NLCD",
                 "corine": "CORINE"}),
    TerrainOption(
        "class_table", "csv", "",
        "CSV file with the clutter height of each land cover class, in the columns class and height_m. "
        "It takes precedence over the scheme.",
        label="Class table", description="Class table: a CSV file of classes and heights",
        part_of="land_cover_scheme", needs="land_cover"),
    TerrainOption(
        "max_void_m", "length", MAX_VOID_M,
        "Longest void (stretch of no-data) along a path that is bridged with a straight line, in metres.",
        label="Longest void", description="Longest void (m) to bridge", high_m=1e6, increment_m=100),
    TerrainOption(
        "step_m", "length", 0.0,
        "Distance between the samples of a profile, in metres. The default is half a DEM cell.",
        label="Step", tab="More", description="Step (m); 0 is half a cell",
        argument=None, high_m=1e5, increment_m=10, zero_means="half a cell"),
    TerrainOption(
        "clutter_crs", "crs", "",
        "CRS of land cover or clutter files that do not state one, such as EPSG:27700.", "CRS",
        label="Layer CRS > Set Layer CRS", tab="",
        description="CRS of land cover or clutter, for files that do not state one"),
)}
# fmt: on


def why_ignored(name: str, values: Mapping[str, Any], keep_conflicts: bool = False) -> str:
    """Return why `resolve_terrain` would ignore an option with these values, or an empty text."""
    row = TERRAIN_OPTIONS[name]
    if row.needs and not values.get(row.needs):
        return f"`{row.needs}` is not set"
    overriding = [other for other in row.overridden_by if values.get(other)]
    if keep_conflicts:
        overriding = [other for other in overriding if TERRAIN_OPTIONS[other].keyword == row.keyword]
    return f"`{overriding[0]}` is also set, and takes precedence" if overriding else ""


def resolve_terrain(
    values: Mapping[str, Any], keep_conflicts: bool = False
) -> tuple[dict[str, Any], list[str]]:
    """Decide which terrain options are used.

    Parameters
    ----------
    values : mapping
        The options' values by id. An empty value or 0 means not set.
    keep_conflicts : bool, default False
        Keep options that exclude each other but are separate arguments of `open_dem`, which refuses them.

    Returns
    -------
    used : dict
        The values that are used, by id.
    warnings : list of str
        A warning for each option that is set but ignored.
    """
    reasons = {name: why_ignored(name, values, keep_conflicts) for name, value in values.items() if value}
    used = {name: value for name, value in values.items() if not reasons.get(name)}
    return used, [f"`{name}` is ignored, because {reason}." for name, reason in reasons.items() if reason]


def dem_arguments(values: Mapping[str, Any]) -> dict[str, Any]:
    """Convert the options' values, by id, to the keyword arguments of `open_dem`."""
    rows = (TERRAIN_OPTIONS[name] for name, value in values.items() if value is not None)
    return {row.keyword: values[row.name] for row in rows if row.keyword and values[row.name] != row.default}
