"""Profiles in and out: distance and elevation, or positions and elevation."""

from collections.abc import Mapping

from ...errors import FileError, InputError
from ...files.atomic import PathLike
from ...files.encoding import existing_file, read_text
from ...files.tables import write_csv
from ...terrain.profile import Profile
from ...units import length_unit_m
from ..tables.repeats import warn_repeated_fields
from .headings import chosen_fields
from .samples import profile_of
from .sheets import sheet_in
from .tracks import read_track


def read_profile(
    path: PathLike,
    *,
    distance_unit: str | None = None,
    z_unit: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    crs: str | None = None,
) -> Profile:
    """Read a profile from a table, GPX, KML or KMZ. Its `inputs` say what was read.

    Units come from the header. `distance_unit` and `z_unit` supply what it lacks; the default is metres.
    `columns` overrules every guess, as in `{"clutter_ft": "Trees"}`. `crs` is that of a table's coordinates.
    """
    file = existing_file(path)
    for unit in (distance_unit, z_unit):
        if unit and not length_unit_m(unit):
            raise InputError(f"'{unit}' is not a unit of length: use m, km, ft or mi.")
    warn_repeated_fields(columns)
    chosen = chosen_fields(columns or {})
    is_a_track = file.suffix.lower() in (".gpx", ".kml", ".kmz")
    if is_a_track and (chosen or crs):
        raise InputError(f"'{file.name}' is not a table: leave out `columns` and `layer_crs`.")
    try:
        if is_a_track:
            return read_track(file, encoding)
        sheet = sheet_in(read_text(file, encoding, names_matter=False), file.name, chosen, crs)
        return profile_of(sheet, distance_unit, z_unit)
    except InputError as error:
        raise FileError(f"'{file.name}': {error}") from error


def write_profile(profile: Profile, path: PathLike) -> None:
    """Save a profile as CSV that `read_profile` reads back to the same numbers."""
    profile = profile.with_open_ends()
    columns = {"distance_m": profile.distance_m, "elevation_m": profile.elevation_m}
    if profile.clutter_m is not None:
        columns["clutter_m"] = profile.clutter_m
    if profile.zone is not None:
        columns["zone"] = profile.zone
    if profile.tx and profile.rx:
        lon, lat = profile.lon_lat()
        columns |= {"lat": lat.round(8), "lon": lon.round(8)}
    write_csv(path, list(columns), zip(*(values.tolist() for values in columns.values()), strict=True))
