"""Sites that are typed, pasted or in a text file. They are read without pandas."""

import re
import warnings
from pathlib import Path
from typing import Any

from ...errors import FileError, InputError
from ...files.atomic import PathLike
from ...files.encoding import read_text
from ...files.tables import read_delimited
from ...terrain.site import Site
from ..parameters.coordinates import parse_site
from .columns import has_ends, layout_of
from .data_frames import table_in
from .layer_files import is_header, names_with_units, read_sites
from .user_table import UserTable

_SEPARATOR = re.compile(r"[\t,;:]")


def _table(columns: dict[str, list[Any]], title: str = "") -> UserTable:
    return UserTable(list(columns), len(next(iter(columns.values()))), columns.__getitem__, title=title)


def _under_header(text: str, label: str) -> UserTable | None:
    table = read_delimited(text, lambda names: is_header(names, "tx", {}), label, keep_long_rows=True)
    if table is None:
        return None
    renamed = names_with_units({name: cells[0] for name, cells in table.columns.items() if cells})
    first = 1 if renamed else 0
    return _table(
        {renamed.get(name, name): cells[first:] for name, cells in table.columns.items()}, table.title
    )


def sites_in_file(path: PathLike) -> UserTable:
    """Return the rows of a CSV file of sites, as text."""
    table = _under_header(read_text(path), str(path))
    if table is None:
        raise FileError(
            f"'{path}' has no header row with the columns lat and lon. Add one, or rename the columns."
        )
    return table


def table_of_sites(path: PathLike, **reading: Any) -> UserTable:
    """Read a file like `read_sites`. A plain CSV file is read without GeoPandas, which is slow to load."""
    if Path(path).suffix.lower() == ".csv" and not any(reading.values()):
        with warnings.catch_warnings(record=True) as of_encoding:
            warnings.simplefilter("always")
            table = _under_header(read_text(path), Path(path).name)
        if table and not of_encoding and has_ends(layout_of(table, "tx"), ["tx"]):
            return table
    return table_in(read_sites(path, **reading))


def sites_in_text(text: str) -> UserTable:
    """Read a table with a header, or one position per line with an optional name before or after it."""
    if (table := _under_header(text, "the text")) is not None:
        return table
    sites = []
    for number, line in enumerate(text.splitlines(), start=1):
        try:
            sites += [_named_site(line.strip())] if line.strip() else []
        except InputError as error:
            raise InputError(
                f"Line {number}: {error} To give heights, or names that are numbers, start with a header "
                "like name,lat,lon,height_m."
            ) from None
    return _table({field: [getattr(each, field) for each in sites] for field in ("name", "lat", "lon")})


def _named_site(line: str) -> Site:
    cuts = [(line[: each.start()], line[each.end() :]) for each in _SEPARATOR.finditer(line)]
    readings = [("", line), *cuts[:1], *((name, place) for place, name in cuts[-1:])]
    errors = []
    for name, place in readings:
        # Otherwise, in `36.3, -84.2, 30`, the latitude would be read as a name and the height as a longitude.
        if name and _could_be_a_number(name):
            continue
        try:
            site = parse_site(place)
            return Site(lat=site.lat, lon=site.lon, name=name.strip().strip('"'))
        except InputError as error:
            errors.append(error)
    raise errors[min(1, len(errors) - 1)]


def _could_be_a_number(text: str) -> bool:
    """Return whether the text is like `30`, `100 ft` or `36°18'N`. `N1` and `Hill 2` are names."""
    return bool(
        re.match(r"\s*[-+−]?[\d.]+\s*(?:[^\w\s]|[\d\s]|[NSEW]\b|m\b|ft\b|d\d|$)|\s*[NSEW]\s*\d+[.°]", text)
    )
