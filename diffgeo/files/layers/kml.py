"""Layers from KML and KMZ."""

import contextlib
import sys
from typing import TYPE_CHECKING, Any

from ..markup import Element, Vertex, kml_vertices, read_features
from .frames import ReadRequest, from_features

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

# This style prefix marks placemarks whose name and description were made by diffgeo, not by the user.
OUR_STYLES = "diffgeo-"
_DATUMS = {"absolute": "amsl", "relativeToGround": "agl"}


def _attributes(placemark: Element) -> dict[str, Any]:
    attributes: dict[str, Any] = {}
    if not (placemark.child_text("styleUrl") or "").startswith(f"#{OUR_STYLES}"):
        attributes = {
            tag: text for tag in ("name", "description") if (text := placemark.child_text(tag)) is not None
        }
    for data in placemark.find_all("Data", "SimpleData"):
        # One copy of a column's name serves all rows.
        name = sys.intern(data.attributes.get("name", "data"))
        attributes[name] = (data.text if data.tag == "SimpleData" else data.child_text("value")) or None
    return attributes


def _typed(attributes: dict[str, Any], types: dict[str, str | None]) -> dict[str, Any]:
    """Return the attributes with every field of the file's schemas, and numeric fields as numbers."""
    typed: dict[str, Any] = dict.fromkeys(types) | attributes
    for name, kind in types.items():
        if kind in ("int", "double", "float") and isinstance(typed[name], str):
            with contextlib.suppress(ValueError):
                typed[name] = (int if kind == "int" else float)(typed[name])
    return typed


def _is_upright(vertices: list[Vertex]) -> bool:
    """Return whether a line is vertical, like a tower drawn from the ground to its top."""
    heights_m = {each[2] for each in vertices if each[2] is not None}
    return len({each[:2] for each in vertices}) == 1 and len(heights_m) > 1


def _drawn_heights(shapes: list[Element], parts: list[list[Vertex]], points: bool) -> dict[str, float]:
    """Return the heights of a point or of a line's ends, unless they are clamped to the ground."""
    heights_m = {}
    for prefix, at in (("", 0),) if points else (("from_", 0), ("to_", -1)):
        datum = _DATUMS.get(shapes[at].child_text("altitudeMode") or "")
        if datum and parts[at] and (z_m := parts[at][at][2]):
            heights_m[f"{prefix}drawn_height_{datum}_m"] = z_m
    return heights_m


def _feature(placemark: Element, request: ReadRequest) -> tuple[dict[str, Any], list[list[Vertex]]] | None:
    """Return a placemark's attributes and parts, or None if it has no geometry of the wanted type."""
    style = placemark.child_text("styleUrl") or ""
    found = placemark.find_all(*(("Point",) if request.points else ("LineString", "Track")))
    drawn = [(shape, kml_vertices(shape, request.file.name)) for shape in found]
    # Heights that diffgeo drew belong to an earlier run, and must not override new options.
    is_ours = style.startswith(f"#{OUR_STYLES}")
    drawn = [(shape, vertices) for shape, vertices in drawn if is_ours or not _is_upright(vertices)]
    if not drawn and style != f"#{OUR_STYLES}failed":
        return None
    shapes, parts = [shape for shape, _ in drawn], [vertices for _, vertices in drawn]
    return _attributes(placemark) | ({} if is_ours else _drawn_heights(shapes, parts, request.points)), parts


def read(request: ReadRequest) -> "GeoDataFrame":
    """Read the line placemarks of all folders, or the point placemarks if `request.points` is set."""
    types, features = {}, []
    for element in read_features(request.file, request.encoding):
        if element.tag == "SimpleField":
            types[element.attributes.get("name", "")] = element.attributes.get("type")
        elif element.tag == "Placemark" and (feature := _feature(element, request)):
            features.append(feature)
    # A schema may come after its placemarks.
    for row, (attributes, parts) in enumerate(features):
        features[row] = _typed(attributes, types), parts
    return from_features(features, request)
