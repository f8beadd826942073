"""The options for a terrain profile from a file, which several commands share."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from ..inputs import parse_overrides
from ..terrain import Dem, Profile
from .help import LINK, READING
from .options import POSITION_FORMS, Columns, Encoding, Ends, OptionalTerrain, flag, length_m, option

PROFILE_FORMS = "CSV, GPX or KML file with elevations, and either distances or positions."
Edges = Annotated[
    bool,
    flag(
        READING,
        "--edges",
        "For Epstein-Peterson, treat each row between the two ends as a separate knife edge. By default, the "
        "edges are found from the profile.",
    ),
]


@dataclass
class ProfileFile:
    """The options for reading a profile."""

    distance_unit: Annotated[
        str | None,
        option(READING, "UNIT", "Unit of the distances if the file does not state one, such as m, km or mi."),
    ] = None
    encoding: Encoding = None
    layer_crs: Annotated[
        str | None, option(READING, "CRS", "CRS of the coordinates in the file, such as EPSG:32616.")
    ] = None
    columns: Columns = None

    def read(self, file: Path, z_unit: str | None, clutter: str | None) -> Profile:
        """Read the profile. `z_unit` and `clutter` are the texts of those options."""
        clutter_m = length_m("--clutter", clutter)
        from ..inputs import read_profile

        ground = read_profile(
            file,
            distance_unit=self.distance_unit,
            z_unit=z_unit,
            encoding=self.encoding,
            columns=parse_overrides(self.columns or ()),
            crs=self.layer_crs,
        )
        if clutter_m is None:
            return ground
        if ground.clutter_m is not None:
            raise InputError(
                f"'{file.name}' already has clutter heights. Leave out --clutter, or ignore the file's "
                "heights with --column clutter_m=."
            )
        return Profile(
            ground.distance_m,
            ground.elevation_m,
            clutter_m,
            tx=ground.tx,
            rx=ground.rx,
            warnings=ground.warnings,
            inputs=ground.inputs | {"clutter_m": f"{clutter_m:g} m above ground from --clutter"},
            zone=ground.zone,
        )


def _given_flags(options: dict[str, object]) -> str:
    names = (name.replace("_", "-").replace("columns", "column") for name, value in options.items() if value)
    return ", ".join(f"--{name}" for name in names)


@dataclass
class ProfileOrEnds(ProfileFile):
    """The path of a link, as a profile file or as two positions on a DEM."""

    file: Annotated[
        Path | None, typer.Argument(help=f"Profile to use instead of --dem, --tx and --rx: a {PROFILE_FORMS}")
    ] = None
    tx: Annotated[str | None, option(LINK, "LAT,LON", f"Position of the transmitter, {POSITION_FORMS}")] = (
        None
    )
    rx: Annotated[str | None, option(LINK, "LAT,LON", f"Position of the receiver, {POSITION_FORMS}")] = None

    def profile(self, terrain: OptionalTerrain) -> tuple[Profile, Dem | None]:
        """Return the profile, and the DEM if it came from one."""
        of_dem = {"tx": self.tx, "rx": self.rx, **vars(terrain)}
        if self.file is not None:
            z_unit, clutter = of_dem.pop("z_unit"), of_dem.pop("clutter")
            if flags := _given_flags(of_dem):
                raise InputError(f"The profile file already gives the terrain. Leave out {flags}.")
            return self.read(self.file, z_unit, clutter), None
        if not (self.tx and self.rx and terrain.dem):
            raise InputError("The path is missing. Give a profile file, or all of --dem, --tx and --rx.")
        if flags := _given_flags({each.name: getattr(self, each.name) for each in fields(ProfileFile)}):
            raise InputError(f"There is no profile file to read. Give one, or leave out {flags}.")
        return Ends(self.tx, self.rx).profile(terrain)
