"""Links as KML and KMZ, styled for Google Earth."""

import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...arrays import FloatArray
from ...fields import ALL_FIELDS
from ...files.archives import read_member, zip_members
from ...files.atomic import whole_file
from ...files.layers.frames import attributes_of, parts_in_wgs84, rows_of, title_of
from ...files.layers.kml import OUR_STYLES
from ...files.markup import escape
from ...inputs.tables.stored_results import result_columns
from ..colours import FAILED_COLOUR, PATH_COLOURS, VERDICT_COLOURS
from .attributes import with_numeric_columns

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pandas import Series

_START = '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>'


def _field_type(values: "Series") -> str:
    if values.dtype.kind in "iu":
        # KML's integers have 32 bits, and a double would round a long id.
        return "int" if values.dropna().between(-(2**31), 2**31 - 1).all() else "string"
    return "double" if values.dtype.kind == "f" else "string"


def _style(name: str, colour: str) -> str:
    blue_green_red = f"ff{colour[5:7]}{colour[3:5]}{colour[1:3]}"
    return (
        "<Style "
        f'id="{OUR_STYLES}{name}"><IconStyle><color>{blue_green_red}</color><scale>0.5</scale></IconStyle>'
        "<LabelStyle><scale>0</scale></LabelStyle>"
        f"<LineStyle><color>{blue_green_red}</color><width>3</width></LineStyle>"
        "<BalloonStyle><text>$[description]</text></BalloonStyle></Style>"
    )


def _balloon(title: str, attributes: dict[str, Any]) -> str:
    """Return the balloon's HTML. The user's text is escaped here for HTML, and again later for XML."""
    rows = "".join(
        f"<tr><td>{escape(ALL_FIELDS[name].alias if name in ALL_FIELDS else name)}</td><td>"
        f"{escape(round(value, 2) if name in ALL_FIELDS and isinstance(value, float) else value)}</td></tr>"
        for name, value in attributes.items()
        if value is not None
    )
    return f"<b>{escape(title)}</b><table>{rows}</table>"


def _geometry(parts: list[list[list[float]]], antenna_heights_m: FloatArray) -> str:
    """Return the KML geometry, which runs from one antenna to the other at their heights."""
    shapes, heights_m = (
        [],
        iter(np.linspace(antenna_heights_m[0], antenna_heights_m[1], sum(map(len, parts))).tolist()),
    )
    for part in parts:
        tag = "Point" if len(part) == 1 else "LineString"
        coordinates = " ".join(f"{lon!r},{lat!r},{next(heights_m):g}" for lon, lat in part)
        shapes.append(
            f"<{tag}><extrude>{int(tag == 'Point')}</extrude><altitudeMode>relativeToGround</altitudeMode>"
            f"<coordinates>{coordinates}</coordinates></{tag}>"
        )
    return f"<MultiGeometry>{''.join(shapes)}</MultiGeometry>" if len(shapes) > 1 else "".join(shapes)


def _document(frame: "GeoDataFrame", title: str, antenna_heights_m: FloatArray) -> Iterator[str]:
    table = attributes_of(with_numeric_columns(frame))
    yield _START
    yield f"<name>{escape(title)}</name>"
    colours = PATH_COLOURS | VERDICT_COLOURS
    yield from map(_style, (*colours, "failed", "mast"), (*colours.values(), FAILED_COLOUR, "#ffffff"))
    yield '<Schema name="links" id="links">'
    for name, column in table.items():
        yield f'<SimpleField name="{escape(name)}" type="{_field_type(column)}"/>'
    yield "</Schema><Folder><name>Links</name>"
    verdicts = result_columns(list(table.columns)).get("verdict")
    antennas: dict[tuple[float, float, float], None] = {}
    for row, (values, parts) in enumerate(zip(rows_of(table), parts_in_wgs84(frame), strict=True)):
        attributes = dict(zip(table.columns, values, strict=True))
        name, style = title_of(attributes, row), attributes.get(verdicts)
        style = style if style in colours else attributes.get("path_type")
        data = "".join(
            f'<SimpleData name="{escape(k)}">{escape(v)}</SimpleData>'
            for k, v in attributes.items()
            if v is not None
        )
        yield (
            f"<Placemark><name>{escape(name)}</name>"
            f"<description>{escape(_balloon(name, attributes))}</description>"
            f"<styleUrl>#{OUR_STYLES}{style if style in colours else 'failed'}</styleUrl>"
            f'<ExtendedData><SchemaData schemaUrl="#links">{data}</SchemaData></ExtendedData>'
            f"{_geometry(parts, antenna_heights_m[row])}</Placemark>"
        )
        if parts and len(parts[0]) > 1:
            for (lon, lat), height_m in zip(
                (parts[0][0], parts[-1][-1]), antenna_heights_m[row].tolist(), strict=True
            ):
                antennas[lon, lat, height_m] = None
    yield "</Folder><Folder><name>Antennas</name>"
    for lon, lat, height_m in antennas:
        yield (
            f"<Placemark><name>{height_m:g} m</name>"
            f"<description>Antenna height: {height_m:g} m</description>"
            f"<styleUrl>#{OUR_STYLES}mast</styleUrl>"
            f"{_geometry([[[lon, lat]]], np.full(2, height_m))}</Placemark>"
        )
    yield "</Folder></Document></kml>"


def write(frame: "GeoDataFrame", file: Path, antenna_heights_m: FloatArray | None) -> None:
    """Write links coloured by verdict or path type. `antenna_heights_m` has two heights for each link."""
    if antenna_heights_m is None:
        antenna_heights_m = frame.reindex(columns=["used_tx_height_m", "used_rx_height_m"]).to_numpy(
            dtype=float
        )
    text = "\n".join(_document(frame, file.stem, np.nan_to_num(antenna_heights_m).clip(min=0)))
    with whole_file(file) as draft:
        if file.suffix.lower() == ".kmz":
            with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
                archive.writestr("doc.kml", text)
        else:
            draft.write_bytes(text.encode())


def is_as_written(file: Path) -> bool:
    """Return whether diffgeo wrote the file and no other program has changed it since."""
    is_zipped = file.suffix.lower() == ".kmz"
    if is_zipped and zip_members(file) != ["doc.kml"]:
        return False
    data = read_member(file, "doc.kml") if is_zipped else file.read_bytes()
    ours = data.count(f"<styleUrl>#{OUR_STYLES}".encode())
    return data.startswith(_START.encode()) and data.count(b"<Placemark") == ours
