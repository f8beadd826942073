"""Layers from KML and KMZ."""

import contextlib
from typing import Any

from ..markup import Element, kml_vertices, read_markup
from .frames import Request, from_features

# Marks the placemarks whose name and description were made here, and are no attributes of the user's.
OUR_STYLES = "diffgeo-"


def _attributes(placemark: Element, types: dict[str, str | None]) -> dict[str, Any]:
    attributes: dict[str, Any] = {}
    if not (placemark.child_text("styleUrl") or "").startswith(f"#{OUR_STYLES}"):
        attributes = {
            tag: text for tag in ("name", "description") if (text := placemark.child_text(tag)) is not None
        }
    for data in placemark.find_all("Data", "SimpleData"):
        name = data.attributes.get("name", "data")
        attributes[name] = (data.text if data.tag == "SimpleData" else data.child_text("value")) or None
        with contextlib.suppress(TypeError, ValueError):
            if types.get(name) in ("int", "double", "float"):
                attributes[name] = (int if types[name] == "int" else float)(attributes[name])
    return attributes


def read(request: Request) -> Any:
    """The placemarks of every folder that hold a line, or with `points`, a point."""
    root = read_markup(request.file, request.encoding)
    types = {
        each.attributes.get("name", ""): each.attributes.get("type") for each in root.find_all("SimpleField")
    }
    features = []
    for placemark in root.find_all("Placemark"):
        shapes = list(placemark.find_all(*(("Point",) if request.points else ("LineString", "Track"))))
        if shapes or placemark.child_text("styleUrl") == f"#{OUR_STYLES}failed":
            attributes = dict.fromkeys(types) | _attributes(placemark, types)
            features.append((attributes, [kml_vertices(shape, request.file.name) for shape in shapes]))
    return from_features(features, request)
