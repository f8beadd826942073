"""Fingerprints: short hashes that change only when a file, the terrain or a table's inputs change.

They do not depend on paths, feature ids or the order of rows, so a project can be saved and moved. Nothing
here accesses a layer, so it may run in any thread.
"""

import hashlib
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from diffgeo import DiffgeoError
from diffgeo.files import file_behind
from diffgeo.inputs import (
    IGNORED_AT,
    RECORDS,
    UserTable,
    layout_of,
    name_column_at,
    name_column_in,
    read_header,
    text_of,
)
from diffgeo.planning import is_new_name
from diffgeo.terrain import RASTER_SUFFIXES, DemPart, files_read_for, sidecar_stamps, stamps_of

from ..compat import POLYGON_GEOMETRY
from ..layers.features import Features
from ..terrain import IN_PROCESSING, Terrain

# Reading more than this would take seconds, so the modification time is used instead of the contents.
_MAX_READ_BYTES = 256 << 20
_MAIN_RESULTS = ("loss_db", "clearance_m", "margin_db", "verdict", "best_site", "residual_db")

Stamp = tuple[int, ...] | None


def fingerprint(*values: object) -> str:
    return hashlib.blake2s(repr(values).encode(errors="replace"), digest_size=5).hexdigest()


def stamp_of(file: Path) -> Stamp:
    """Return a file's size and modification time, or None if it does not exist."""
    try:
        status = file.stat()
        beside = sidecar_stamps(file) if file.suffix.lower() in RASTER_SUFFIXES else ()
        of_side_cars = [value for _, _, value in beside]
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns, *of_side_cars


@lru_cache(maxsize=1024)
def _contents(file: Path, stamp: tuple[int, ...]) -> str:
    digest = hashlib.blake2s("".join(map(str, stamp[2:])).encode(), digest_size=5)
    with suppress(OSError), file.open("rb") as stream:
        while block := stream.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()


def of_files(files: Iterable[Path]) -> str:
    stamps = {file: stamp_of(file) for file in files}
    if sum(stamp[0] for stamp in stamps.values() if stamp) > _MAX_READ_BYTES:
        return fingerprint(*stamps.values())
    return fingerprint(*(stamp and _contents(file, stamp) for file, stamp in stamps.items()))


def of_file(name: str) -> str:
    """Return the fingerprint of a file, including all the files that a virtual raster lists."""
    return of_files(files_read_for(name))


def terrain_choices(terrain: Terrain) -> dict[str, Any]:
    """Return the terrain's settings, in a form that is the same for the dock and for Processing."""
    options = {
        name: value for name, value in terrain.options if value and value != IN_PROCESSING[name].default
    }
    return {"dem": terrain.parts, "folder": terrain.folder} | dict(sorted(options.items()))


def terrain_files(terrain: Terrain) -> Iterator[Path]:
    """Yield the terrain's files, except those in its folder of tiles."""
    for name, value in terrain_choices(terrain).items():
        if isinstance(value, tuple):
            yield from (file for part in value for file in files_read_for(part.name))
        elif name in IN_PROCESSING and IN_PROCESSING[name].kind == "csv":
            yield Path(value)


def _without_path(part: DemPart) -> tuple[Any, ...]:
    return part.name.replace(str(file_behind(part.name)), ""), part.crs, part.no_data


def of_terrain(terrain: Terrain, own_maps: Collection[str]) -> str:
    """Return the terrain's fingerprint.

    `own_maps` are the file names of result maps, which are ignored if they are in the folder of tiles.
    """
    choices, tiles = terrain_choices(terrain), []
    if choices.pop("folder"):
        with suppress(DiffgeoError, OSError):
            tiles = [each for each in stamps_of(terrain.folder) if each[0] not in own_maps]
    settings = [
        (name, list(map(_without_path, value)) if isinstance(value, tuple) else _normalized(value))
        for name, value in choices.items()
        if name == "dem" or IN_PROCESSING[name].kind != "csv"
    ]
    return fingerprint(settings, tiles, of_files(terrain_files(terrain)))


def _normalized(cell: Any) -> str:
    """Return a cell as normalized text.

    The text is the same for 5800, 5800.0 and "5800", and for a number that a Shapefile has rounded.
    """
    text = text_of(cell)
    try:
        return f"{round(float(text), 7):.9g}" if text else ""
    except ValueError:
        return text


def _input_columns(table: UserTable, named: Collection[str]) -> list[str]:
    """Return the columns that may affect a result, judged only by their headers.

    A column of notes or of feature ids is not included.
    """
    names = {*named, *IGNORED_AT.values(), *table.chosen.values(), name_column_in(table.own_names)}
    for name in table.own_names:
        header = read_header(name)
        names |= {name} if header.quantity or header.resembles or header.part else set()
    headers = UserTable(table.names, 0, lambda _: ())
    for end in ("", "tx"):
        # This finds the names that a Shapefile has truncated.
        with suppress(DiffgeoError):
            names |= {each.name for each in layout_of(headers, end).fields.values()}
    records = {table.results.get(each) for each in RECORDS.values()} if _has_lines(table) else set()
    inputs = (names - {"fid"}).intersection(table.own_names) | records
    return [name for name in table.names if name in inputs]


def _has_lines(table: UserTable) -> bool:
    return table.shapes is None or bool(table.shapes.is_line.any())


def _coordinates(table: UserTable) -> list[list[float]]:
    """Return the coordinates of each row, rounded to about 10 cm."""
    return table.shapes.ends.round(6).tolist() if table.shapes else [[]] * table.count


def _positions(features: Features) -> list[Any]:
    """Return the `_coordinates` of each feature, or for a polygon all its vertices.

    The vertices are sorted, because saving a Shapefile can reverse a ring.
    """
    shapes = (each.geometry() for each in features.features)
    return [
        sorted({(round(each.x(), 6), round(each.y(), 6)) for each in shape.vertices()})
        if not shape.isNull() and shape.type() == POLYGON_GEOMETRY
        else ends
        for shape, ends in zip(shapes, _coordinates(features.table), strict=True)
    ]


def of_inputs(features: Features, named: Collection[str] = ()) -> list[str]:
    """Return a fingerprint for each feature, from its position and the cells that may affect a result."""
    table = features.table
    names = sorted(_input_columns(table, named))
    columns = [[_normalized(cell) for cell in table.cells(name)] for name in names]
    # A Shapefile keeps ten characters of a name, and may change their case.
    return [
        fingerprint(
            position, [(name[:10].lower(), cell) for name, cell in zip(names, cells, strict=True) if cell]
        )
        for position, *cells in zip(_positions(features), *columns, strict=True)
    ]


def of_source(features: Features, named: Collection[str], chosen: Mapping[str, str]) -> str:
    """Return the fingerprint of all of a layer's inputs. `chosen` has the layer's column overrides."""
    return fingerprint(sorted(of_inputs(features, named)), sorted(chosen.items()))


def of_results(features: Features) -> list[str]:
    """Return a fingerprint for each feature, from its inputs and its main results."""
    answers = [
        [f"{cell:.3f}" if isinstance(cell, int | float) else text_of(cell) for cell in features.stored(name)]
        for name in _MAIN_RESULTS
    ]
    chosen = sorted(features.table.chosen.items())
    return [fingerprint(chosen, *row) for row in zip(of_inputs(features), *answers, strict=True)]


def row_keys(table: UserTable) -> list[list[str | None]]:
    """Return several keys that identify each row, with the most reliable first.

    A link can also be identified by its receiving end alone. A proposed site is identified only by its
    position, because the next run gives its name to another site.
    """
    own = table.own_names
    columns = filter(None, [name_column_at(own, "tx"), name_column_in(own), name_column_at(own, "rx")])
    texts = [list(map(_normalized, table.cells(each))) for each in columns]
    keys = []
    for position, *names in zip(_coordinates(table), *texts, strict=True):
        last = names[-1] if names else ""
        ways = [names, position], last and names, last, position, position[2:]
        if any(map(is_new_name, names)):
            ways = [names, position], "", "", position, []
        keys.append([fingerprint(way, each) if each else None for way, each in enumerate(ways)])
    return keys
