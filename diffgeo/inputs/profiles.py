"""Profiles in and out: distance and elevation, or positions and elevation."""

import itertools
import re
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from ..arrays import FloatArray
from ..errors import FileError, InputError
from ..files.atomic import PathLike
from ..files.encoding import existing_file, read_text
from ..files.markup import Vertex, gpx_vertex, kml_vertices, read_markup
from ..files.tables import TITLE_ROWS, Row, Table, read_delimited, split_rows, table_of, write_csv
from ..terrain.geodesic import Routes
from ..terrain.profile import Profile
from ..terrain.site import Site
from ..units import format_length, length_unit_m
from .angles import parse_degrees
from .numbers import decimal_mark, parse_length_m
from .profile_headers import LATITUDE, LONGITUDE, split_header

_DELIMITERS = ";\t|, "
_SPELLINGS = {
    "distance": r"(cumulative|total|path|profile)?dist(an[a-z]+)?(from\w+|along\w*)?"
    r"|d|x|range|chainage|station|entfernung",
    "elevation": r"(ground|terrain)?(elev(a[a-z]+)?|ele|alt(itud[a-z]*)?|height|h|z|y|höhe)"
    r"(abovesealevel)?(asl)?|ground|terrain",
    "clutter": r"(clutter|canopy|groundcover)(height)?",
    "lat": "|".join(LATITUDE),
    "lon": "|".join(LONGITUDE),
}


def _roles(names: Sequence[str]) -> dict[str, list[str]]:
    roles = {
        role: [n for n in names if re.fullmatch(pattern, split_header(n)[0])]
        for role, pattern in _SPELLINGS.items()
    }
    # Beside a proper name, x and y are coordinates.
    return {
        role: [n for n in found if split_header(n)[0] not in ("x", "y")] or found
        for role, found in roles.items()
        if found
    }


def _is_header(names: list[str]) -> bool:
    roles = _roles(names)
    return "elevation" in roles and ("distance" in roles or {"lat", "lon"} <= roles.keys())


def read_profile(
    path: PathLike,
    *,
    distance_unit: str | None = None,
    z_unit: str | None = None,
    encoding: str | None = None,
) -> Profile:
    """Read a profile from a table, GPX, KML or KMZ.

    Units come from the header. `distance_unit` and `z_unit` supply what it lacks; the default is metres.
    """
    file = existing_file(path)
    for unit in (distance_unit, z_unit):
        if unit and not length_unit_m(unit):
            raise InputError(f"'{unit}' is not a unit of length: use m, km, ft or mi.")
    try:
        if file.suffix.lower() in (".gpx", ".kml", ".kmz"):
            return _from_markup(file, encoding)
        text = read_text(file, encoding, names_matter=False)
        table = read_delimited(text, _is_header, file.name, _DELIMITERS) or _without_header(text, file.name)
        return _from_table(table, file.name, distance_unit, z_unit)
    except InputError as error:
        raise FileError(f"'{file.name}': {error}") from error


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+−]?[.,]?\d([\d.,\s']*\d)?\.?([eE][-+]?\d+)?", cell.strip()))


def _is_sample(cells: list[str]) -> bool:
    return len(cells) > 1 and all(map(_is_number, cells))


def _without_header(text: str, label: str) -> Table:
    """Two columns are distance and elevation; three are latitude, longitude and elevation."""

    def split(delimiter: str) -> list[Row]:
        rows = split_rows(text, delimiter, label)
        return [(line, cells if cells[-1].strip() else cells[:-1]) for line, cells in rows]

    rows = max(
        map(split, ";\t| ,"), key=lambda rows: sum(_is_sample(cells) for _, cells in rows[:TITLE_ROWS])
    )
    first = next((index for index, (_, cells) in enumerate(rows[:TITLE_ROWS]) if _is_sample(cells)), None)
    width, above = 0 if first is None else len(rows[first][1]), rows[first - 1][1] if first else []
    if first and len(above) <= width and any(map(_is_number, above)):
        first, above = first - 1, []  # a first sample with a bad cell
    elif len(above) != width or not all(map(str.strip, above)):
        above = []  # a title
    # A header in another language still tells its units.
    units = [split_header(name)[1] for name in above]
    if width == 2 and all(units):
        distance_unit, z_unit = units or ("", "")
        return table_of([f"distance ({distance_unit})", f"elevation ({z_unit})"], rows[first:], label)
    if width == 3 and not above:
        return table_of(["lat", "lon", "elevation"], rows[first:], label)
    raise FileError(
        f"The columns of '{label}' are not clear: name them distance_m and elevation_m, "
        "or lat, lon and elevation_m."
    )


def _from_table(table: Table, label: str, distance_unit: str | None, z_unit: str | None) -> Profile:
    roles = _roles(list(table.columns))
    if "distance" in roles and split_header(roles["distance"][0])[0] == "x" and len(roles["elevation"]) == 1:
        # x, y and z together are a position in an unknown CRS, not a profile.
        keys = {split_header(name)[0] for name in table.columns}
        if "y" in keys and split_header(roles["elevation"][0])[0] != "y":
            raise FileError(
                f"'{label}' has x and y but no distance: add distance_m, or name them lon and lat."
            )
    mark = decimal_mark(cell for names in roles.values() for cell in table.columns[names[0]] if cell)

    def column(role: str, parse: Callable[[str], float]) -> FloatArray:
        name, *others = roles[role]
        # The same quantity in two units is no conflict.
        if any(
            split_header(other)[0] != split_header(name)[0] or not split_header(other)[1] for other in others
        ):
            raise FileError(f"Both '{name}' and '{others[0]}' in '{label}' could be the {role}: remove one.")
        values = []
        for line, cell in zip(table.lines, table.columns[name], strict=True):
            try:
                if not (cell or "").strip() and role != "clutter":
                    raise InputError(f"the {role} is missing: fill it in, or remove the line.")
                values.append(parse((cell or "").strip() or "0"))
            except InputError as error:
                raise FileError(f"Line {line} of '{label}': {error}") from error
        return np.array(values)

    def lengths_m(role: str, unit: str | None) -> FloatArray:
        bare_m = length_unit_m(split_header(roles[role][0])[1] or unit or "m") or 1.0
        return column(role, lambda text: parse_length_m(text, bare_m, mark))

    elevation_m = lengths_m("elevation", z_unit)
    clutter_m = lengths_m("clutter", z_unit) if "clutter" in roles else None
    has_positions = {"lat", "lon"} <= roles.keys()
    unit_known = "distance" in roles and bool(split_header(roles["distance"][0])[1] or distance_unit)
    if has_positions:
        lat, lon = (
            column("lat", lambda t: parse_degrees(t, "NS")),
            column("lon", lambda t: parse_degrees(t, "EW")),
        )
        if not unit_known:
            return _from_positions(lon, lat, elevation_m, clutter_m)
    distance_m = lengths_m("distance", distance_unit)
    ends = [Site(lat=lat[at], lon=lon[at]) for at in (0, -1)] if has_positions and len(lat) else [None, None]
    profile = _without_repeats(distance_m, elevation_m, clutter_m, ends[0], ends[1], [])
    if not unit_known and profile.length_m < 500 and profile.length_m < np.abs(np.diff(elevation_m)).sum():
        raise FileError(
            f"'{label}' gives no unit for its distances, and {profile.length_m:g} m is too short for its "
            "heights: set --distance-unit to km, mi or m."
        )
    if not unit_known and profile.length_m < 500:
        profile.warnings += (
            "The file gives no unit for its distances, so the path is "
            f"{format_length(profile.length_m)} long. "
            "If they are km or miles, set --distance-unit.",
        )
    return profile


def _without_repeats(
    distance_m: FloatArray,
    elevation_m: FloatArray,
    clutter_m: FloatArray | None,
    tx: Site | None,
    rx: Site | None,
    warnings: list[str],
) -> Profile:
    """Exports repeat the sample where two legs meet."""
    keep = (np.diff(distance_m, prepend=np.nan) != 0) | (np.diff(elevation_m, prepend=np.nan) != 0)
    keep |= keep.sum() < 2
    clutter_m = None if clutter_m is None else clutter_m[keep]
    return Profile(distance_m[keep], elevation_m[keep], clutter_m, tx=tx, rx=rx, warnings=warnings)


def _from_positions(
    lon: FloatArray, lat: FloatArray, elevation_m: FloatArray, clutter_m: FloatArray | None
) -> Profile:
    if len(lat) < 2:
        raise InputError("The profile has fewer than two points: give at least its two ends.")
    sites = [Site(lat=each[0], lon=each[1]) for each in zip(lat.tolist(), lon.tolist(), strict=True)]
    routes = Routes.between(lat[0], lon[0], lat, lon)
    off_m = float(
        np.abs(routes.distance_m * np.sin(np.radians(routes.azimuth_deg - routes.azimuth_deg[-1]))).max()
    )
    warnings = []
    if off_m > max(30, 0.005 * routes.distance_m[-1]):
        warnings.append(
            f"The points stray up to {format_length(off_m)} from the straight path between the ends, "
            "so this is not quite the ground that the signal crosses."
        )
    return _without_repeats(routes.distance_m, elevation_m, clutter_m, sites[0], sites[-1], warnings)


def _from_markup(file: Path, encoding: str | None) -> Profile:
    root = read_markup(file, encoding)
    lines: list[list[Vertex]]
    if file.suffix.lower() == ".gpx":
        ways = [list(way.find_all("trkpt", "rtept")) for way in root.find_all("trk", "rte")]
        lines = [
            [gpx_vertex(each, file.name) for each in way] for way in ways or [list(root.find_all("wpt"))]
        ]
    else:
        shapes = list(root.find_all("LineString", "Track"))
        if any(shape.child_text("altitudeMode") == "relativeToGround" for shape in shapes):
            raise FileError(
                f"The heights in '{file.name}' are above the ground, not of it: use 'diffgeo "
                "links' with a DEM."
            )
        lines = [kml_vertices(shape, file.name) for shape in shapes]
        lines = lines or [
            list(itertools.chain(*(kml_vertices(each, file.name) for each in root.find_all("Point"))))
        ]
    if len(lines) > 1:
        raise FileError(
            f"'{file.name}' holds {len(lines)} lines: keep one, or use 'diffgeo links' with a DEM."
        )
    lon, lat, elevation_m = np.array(lines[0], dtype=float).reshape(-1, 3).T
    if not np.nan_to_num(elevation_m).any():
        raise FileError(f"'{file.name}' holds no elevations: use 'diffgeo links' with a DEM to get them.")
    return _from_positions(lon, lat, elevation_m, None)


def write_profile(profile: Profile, path: PathLike) -> None:
    """Save a profile as CSV that `read_profile` reads back to the same numbers."""
    columns = {"distance_m": profile.distance_m, "elevation_m": profile.elevation_m}
    if profile.clutter_m is not None:
        columns["clutter_m"] = profile.clutter_m
    if profile.tx and profile.rx:
        lon, lat = profile.lon_lat()
        columns |= {"lat": lat.round(8), "lon": lon.round(8)}
    write_csv(path, list(columns), zip(*(values.tolist() for values in columns.values()), strict=True))
