"""Layers as GPX: a route or a track is a link, and a waypoint is a site."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...version import __version__
from ..atomic import whole_file
from ..markup import Element, escape, gpx_vertex, read_markup
from .frames import ReadRequest, attributes_of, from_features, parts_in_wgs84, rows_of, title_of

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_START = '<?xml version="1.0" encoding="UTF-8"?>\n<gpx version="1.1" '


def _attributes(feature: Element) -> dict[str, Any]:
    extensions = [each for child in feature.children if child.tag == "extensions" for each in child.children]
    # A column name may not be a valid XML tag, so it is stored in an attribute.
    extra = {
        each.attributes.get("column", each.tag): each.text or None for each in extensions if not each.children
    }
    if any("column" in each.attributes for each in extensions):
        return extra
    return {tag: text for tag in ("name", "cmt", "desc", "type") if (text := feature.child_text(tag))} | extra


def read(request: ReadRequest) -> "GeoDataFrame":
    """Read the routes and tracks, or the waypoints if `request.points` is set."""
    root, features = read_markup(request.file, request.encoding), []
    for feature in root.find_all(*(("wpt",) if request.points else ("rte", "trk"))):
        points = [feature] if request.points else feature.find_all("rtept", "trkpt")
        features.append((_attributes(feature), [[gpx_vertex(each, request.file.name) for each in points]]))
    return from_features(features, request)


def _document(frame: "GeoDataFrame") -> Iterator[str]:
    table = attributes_of(frame)
    tags = [re.sub(r"^(?=[^A-Za-z])|[^A-Za-z0-9_]", "_", str(name)) for name in table.columns]
    # GDAL, and so QGIS, reads extensions in this namespace as fields.
    yield f'{_START}creator="diffgeo {__version__}" xmlns="http://www.topografix.com/GPX/1/1"'
    yield ' xmlns:ogr="http://osgeo.org/gdal">'
    for row, (values, parts) in enumerate(zip(rows_of(table), parts_in_wgs84(frame), strict=True)):
        fields = "".join(
            f'<ogr:{tag} column="{escape(name)}">{"" if value is None else escape(value)}</ogr:{tag}>'
            for tag, name, value in zip(tags, table.columns, values, strict=True)
        )
        title = title_of(dict(zip(table.columns, values, strict=True)), row)
        body = f"<name>{escape(title)}</name><extensions>{fields}</extensions>"
        positions = [f'lat="{lat:.10f}" lon="{lon:.10f}"' for part in parts for lon, lat in part]
        if len(positions) == 1:
            yield f"<wpt {positions[0]}>{body}</wpt>"
        else:
            yield f"<rte>{body}{''.join(f'<rtept {position}/>' for position in positions)}</rte>"
    yield "</gpx>"


def write(frame: "GeoDataFrame", file: Path) -> None:
    """Write a route for each link or a waypoint for each site, with the attributes as extensions."""
    with whole_file(file) as draft:
        draft.write_bytes("\n".join(_document(frame)).encode())


def is_as_written(file: Path) -> bool:
    """Return whether diffgeo wrote the file, and no other program has saved it since."""
    return file.read_bytes().startswith(f'{_START}creator="diffgeo '.encode())
