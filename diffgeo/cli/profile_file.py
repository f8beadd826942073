"""The options for a terrain profile from a file, which `diffgeo profile` and `diffgeo sweep` share."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from ..errors import InputError
from ..inputs import parse_overrides
from ..terrain import Profile
from .help import READING
from .options import Columns, Encoding, flag, length_m, option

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
