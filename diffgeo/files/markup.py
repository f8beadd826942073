"""KML, KMZ and GPX as a plain tree, and text made safe for XML."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from ..errors import FileError
from .archives import read_member, zip_members
from .encoding import decode, read_text

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

# Longitude, latitude, and the height if there is one.
Vertex = tuple[float, float, float | None]


def xml_safe(text: str) -> str:
    """The text with U+FFFD in place of each character that XML cannot hold, such as a control character."""
    return _NOT_XML.sub("\ufffd", text)


def escape(value: object) -> str:
    """Text for an XML or HTML element or attribute."""
    return html.escape(xml_safe(str(value)))


@dataclass
class Element:
    """An XML element, its tag without any prefix."""

    tag: str
    attributes: dict[str, str]
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    def find_all(self, *tags: str) -> Iterator["Element"]:
        """The outermost elements with these tags at any depth below, in order."""
        waiting = self.children[::-1]
        while waiting:
            element = waiting.pop()
            if element.tag in tags:
                yield element
            else:
                waiting += element.children[::-1]

    def child_text(self, tag: str) -> str | None:
        return next((child.text.strip() for child in self.children if child.tag == tag), None)


def read_markup(path: Path, encoding: str | None = None) -> Element:
    """The tree of a KML, KMZ or GPX file."""
    if path.suffix.lower() == ".kmz":
        documents = sorted(
            (name for name in zip_members(path) if name.lower().endswith(".kml")), key="doc.kml".__ne__
        )
        if not documents:
            raise FileError(f"'{path.name}' holds no KML document: save it again from Google Earth.")
        text = decode(read_member(path, documents[0]), path.name, encoding)
    else:
        text = read_text(path, encoding)
    stack = [Element("", {})]

    def start(tag: str, attributes: dict[str, str]) -> None:
        stack.append(Element(tag.rpartition(":")[2], attributes))
        stack[-2].children.append(stack[-1])

    def add_text(more: str) -> None:
        stack[-1].text += more

    def refuse(*_: object) -> None:
        raise FileError(f"'{path.name}' declares XML entities, which KML and GPX do not use: save it again.")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: stack.pop()
    parser.CharacterDataHandler, parser.EntityDeclHandler = add_text, refuse
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise FileError(
            f"'{path.name}' is not whole XML ({error}): mend it there, or save it again."
        ) from error
    return stack[0]


def _vertex(parts: list[str], label: str) -> Vertex:
    try:
        lon, lat, *height = map(float, parts)
        if len(height) > 1:
            raise ValueError
    except ValueError:
        raise FileError(
            f"'{','.join(parts)}' in '{label}' is not a position: write longitude, latitude and height "
            "with decimal points."
        ) from None
    return lon, lat, height[0] if height else None


def kml_vertices(geometry: Element, label: str) -> list[Vertex]:
    """The positions of a Point, a LineString or a Track."""
    if geometry.tag == "Track":
        return [_vertex(each.text.split(), label) for each in geometry.find_all("coord")]
    tuples = re.sub(r"\s*,\s*", ",", geometry.child_text("coordinates") or "").split()
    return [_vertex(each.split(","), label) for each in tuples]


def gpx_vertex(point: Element, label: str) -> Vertex:
    """The position of a waypoint, or of a point of a route or track."""
    parts = [point.attributes.get("lon", ""), point.attributes.get("lat", ""), point.child_text("ele")]
    return _vertex(
        [part for index, part in enumerate(parts) if part is not None and (part or index < 2)], label
    )
