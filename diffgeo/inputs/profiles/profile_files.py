"""Reading and writing of profiles, given as distances and elevations or as positions and elevations."""

from collections.abc import Mapping

from ...argument_types import explains_wrong_types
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


@explains_wrong_types
def read_profile(
    path: PathLike,
    *,
    distance_unit: str | None = None,
    z_unit: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    crs: str | None = None,
) -> Profile:
    """Read a terrain profile from a delimited text file, or from a GPX, KML or KMZ file.

    Parameters
    ----------
    path : str or os.PathLike
        The file. A table needs elevations, and either distances or positions. It may also have clutter
        heights and radio-climatic zones. A GPX, KML or KMZ file needs one line, or a series of points, with
        elevations.
    distance_unit : str, optional
        The unit of a table's distances if the file states none, such as "m", "km", "ft" or "mi". The default
        is metres.
    z_unit : str, optional
        The unit of a table's elevations and clutter heights if the file states none. The default is metres.
    encoding : str, optional
        The text encoding, such as "cp1251". By default it is detected.
    columns : mapping of str to str, optional
        The column for each field, by header or by number from 1, such as `{"clutter_ft": "Trees"}`. This
        overrides the automatic detection. An empty string means that no column is used for the field.
    crs : str, optional
        The CRS of a table's x and y coordinates, such as "EPSG:32616".

    Returns
    -------
    Profile
        The profile. Its `inputs` say which columns and units were used, and its `warnings` list any uncertain
        guesses.

    Raises
    ------
    FileError
        If the file cannot be read, its columns cannot be identified, or a value is impossible.
    InputError
        If a unit or a field of `columns` is not known, or if `columns` or `crs` is given for a file that is
        not a table.
    """
    file = existing_file(path)
    for unit in (distance_unit, z_unit):
        if unit and not length_unit_m(unit):
            raise InputError(f"'{unit}' is not a unit of length. Use m, km, ft or mi.")
    warn_repeated_fields(columns)
    chosen = chosen_fields(columns or {})
    is_a_track = file.suffix.lower() in (".gpx", ".kml", ".kmz")
    if is_a_track and (chosen or crs):
        raise InputError(f"'{file.name}' is not a table. Leave out `columns` and `layer_crs`.")
    try:
        if is_a_track:
            return read_track(file, encoding)
        sheet = sheet_in(read_text(file, encoding, names_matter=False), file.name, chosen, crs)
        return profile_of(sheet, distance_unit, z_unit)
    except InputError as error:
        raise FileError(f"'{file.name}': {error}") from error


@explains_wrong_types
def write_profile(profile: Profile, path: PathLike) -> None:
    """Write a terrain profile as a CSV file that `read_profile` can read back.

    The columns are `distance_m` and `elevation_m`, followed by `clutter_m`, `zone`, `lat` and `lon` if the
    profile has them.

    Parameters
    ----------
    profile : Profile
        The profile to write.
    path : str or os.PathLike
        The file to write. An existing file is replaced.

    Raises
    ------
    FileError
        If the file cannot be written.
    """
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
