"""Parsing of KML, KMZ and GPX into a simple tree, and escaping of text for XML."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from ..errors import FileError, LimitError
from ..limits import MAX_FEATURE_CHARACTERS
from .archives import member_blocks, zip_members
from .encoding import decode, file_blocks

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# The KML and GPX elements that the readers use. Styles, overlays and folders are not kept.
_FEATURE_TAGS = {"Placemark", "SimpleField", "Point", "LineString", "Track", "wpt", "rte", "trk"}

# Longitude, latitude, and the height if there is one.
Vertex = tuple[float, float, float | None]


def xml_safe(text: str) -> str:
    """Return the text with U+FFFD in place of each character that XML forbids, such as a control code."""
    return _NOT_XML.sub("\ufffd", text)


def escape(value: object) -> str:
    """Return a value as escaped text for an XML or HTML element or attribute."""
    return html.escape(xml_safe(str(value)))


@dataclass(slots=True)
class Element:
    """An XML element. Its tag has no namespace prefix."""

    tag: str
    attributes: dict[str, str]
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    def find_all(self, *tags: str) -> Iterator["Element"]:
        """Yield the outermost descendants that have one of these tags, in document order."""
        waiting = self.children[::-1]
        while waiting:
            element = waiting.pop()
            if element.tag in tags:
                yield element
            else:
                waiting += element.children[::-1]

    def child_text(self, tag: str) -> str | None:
        return next((child.text.strip() for child in self.children if child.tag == tag), None)


def _document_text(path: Path, encoding: str | None) -> Iterator[str]:
    if path.suffix.lower() != ".kmz":
        return decode(lambda: file_blocks(path), path.name, encoding)
    documents = sorted(
        (name for name in zip_members(path) if name.lower().endswith(".kml")), key="doc.kml".__ne__
    )
    if not documents:
        raise FileError(f"'{path.name}' contains no KML document. Save it again from Google Earth.")
    return decode(lambda: member_blocks(path, documents[0]), path.name, encoding)


class _FeatureBuilder:
    """Handler of the parser's events, which keeps only the elements inside a feature."""

    def __init__(self) -> None:
        self.finished: list[Element] = []
        # The number of characters read since the last time that no feature or comment was open.
        self.pending_characters = 0
        self._open: list[tuple[Element, list[str]]] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if not self._open:
            self.pending_characters = 0
        if self._open or tag in _FEATURE_TAGS:
            self._open.append((Element(tag, attributes), []))

    def add_text(self, text: str) -> None:
        if self._open:
            self._open[-1][1].append(text)
        else:
            self.pending_characters = 0

    def end(self, _: str) -> None:
        if self._open:
            element, texts = self._open.pop()
            element.text = "".join(texts)
            (self._open[-1][0].children if self._open else self.finished).append(element)


def read_features(path: Path, encoding: str | None = None) -> Iterator[Element]:
    """Stream the outermost features, shapes and field definitions of a KML, KMZ or GPX file."""

    def refuse(*_: object) -> None:
        raise FileError(
            f"'{path.name}' declares XML entities, which KML and GPX do not use. Export the file again."
        )

    builder, parser = _FeatureBuilder(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler, parser.EntityDeclHandler = builder.add_text, refuse
    has_begun = False
    try:
        for text in _document_text(path, encoding):
            text = text if has_begun else text.lstrip()
            has_begun = has_begun or bool(text)
            builder.pending_characters += len(text)
            parser.Parse(text, False)
            if builder.pending_characters > MAX_FEATURE_CHARACTERS:
                raise LimitError(
                    f"'{path.name}' has a feature or comment that is longer than the limit of "
                    f"{MAX_FEATURE_CHARACTERS:,} characters. Simplify it or remove it."
                )
            yield from builder.finished
            builder.finished.clear()
        parser.Parse("", True)
    except expat.ExpatError as error:
        raise FileError(
            f"'{path.name}' is not valid XML ({error}). Fix that line, or save the file again."
        ) from error
    yield from builder.finished


def read_markup(path: Path, encoding: str | None = None) -> Element:
    """Return all elements from `read_features` under one root element."""
    return Element("", {}, list(read_features(path, encoding)))


def _vertex(parts: list[str], label: str) -> Vertex:
    try:
        lon, lat, *height = map(float, parts)
        if len(height) > 1:
            raise ValueError
    except ValueError:
        raise FileError(
            f"'{','.join(parts)}' in '{label}' is not a position. Write longitude, latitude and height "
            "with decimal points."
        ) from None
    return lon, lat, height[0] if height else None


def kml_vertices(geometry: Element, label: str) -> list[Vertex]:
    """Return the positions of a KML Point, LineString or Track."""
    if geometry.tag == "Track":
        return [_vertex(each.text.split(), label) for each in geometry.find_all("coord")]
    tuples = re.sub(r"\s*,\s*", ",", geometry.child_text("coordinates") or "").split()
    return [_vertex(each.split(","), label) for each in tuples]


def gpx_vertex(point: Element, label: str) -> Vertex:
    """Return the position of a GPX waypoint, route point or track point."""
    parts = [point.attributes.get("lon", ""), point.attributes.get("lat", ""), point.child_text("ele")]
    return _vertex(
        [part for index, part in enumerate(parts) if part is not None and (part or index < 2)], label
    )
