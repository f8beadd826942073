"""Layers from KML and KMZ."""

import contextlib
from typing import Any

from ..markup import Element, Vertex, kml_vertices, read_markup
from .frames import Request, from_features

# Marks the placemarks whose name and description were made here, and are no attributes of the user's.
OUR_STYLES = "diffgeo-"
_DATUMS = {"absolute": "amsl", "relativeToGround": "agl"}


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


def _is_upright(vertices: list[Vertex]) -> bool:
    """A mast, drawn as a line from the ground to its top."""
    heights_m = {each[2] for each in vertices if each[2] is not None}
    return len({each[:2] for each in vertices}) == 1 and len(heights_m) > 1


def _drawn_heights(shapes: list[Element], parts: list[list[Vertex]], points: bool) -> dict[str, float]:
    """The heights of a point, or of a line's ends, where Google Earth would not lay it on the ground."""
    heights_m = {}
    for prefix, at in (("", 0),) if points else (("from_", 0), ("to_", -1)):
        datum = _DATUMS.get(shapes[at].child_text("altitudeMode") or "")
        if datum and parts[at] and (z_m := parts[at][at][2]):
            heights_m[f"{prefix}drawn_height_{datum}_m"] = z_m
    return heights_m


def read(request: Request) -> Any:
    """The placemarks of every folder that hold a line, or with `points`, a point."""
    root = read_markup(request.file, request.encoding)
    types = {
        each.attributes.get("name", ""): each.attributes.get("type") for each in root.find_all("SimpleField")
    }
    features = []
    for placemark in root.find_all("Placemark"):
        style = placemark.child_text("styleUrl") or ""
        found = placemark.find_all(*(("Point",) if request.points else ("LineString", "Track")))
        drawn = [(shape, kml_vertices(shape, request.file.name)) for shape in found]
        # Ours has the masts of its own run, which must not outlast a change of the options.
        is_ours = style.startswith(f"#{OUR_STYLES}")
        drawn = [(shape, vertices) for shape, vertices in drawn if is_ours or not _is_upright(vertices)]
        if drawn or style == f"#{OUR_STYLES}failed":
            shapes, parts = [shape for shape, _ in drawn], [vertices for _, vertices in drawn]
            heights_m = {} if is_ours else _drawn_heights(shapes, parts, request.points)
            features.append((dict.fromkeys(types) | _attributes(placemark, types) | heights_m, parts))
    return from_features(features, request)
