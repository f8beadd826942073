"""A profile from the one line in a GPX, KML or KMZ file."""

import itertools
from pathlib import Path

import numpy as np

from ...errors import FileError
from ...files.markup import Element, Vertex, gpx_vertex, kml_vertices, read_markup
from ...terrain.profile import Profile
from .samples import ProfileSamples


def read_track(file: Path, encoding: str | None) -> Profile:
    root = read_markup(file, encoding)
    lines = _gpx_lines(root, file.name) if file.suffix.lower() == ".gpx" else _kml_lines(root, file.name)
    if len(lines) > 1:
        raise FileError(
            f"'{file.name}' contains {len(lines)} lines. Keep only one, or use 'diffgeo links' with a DEM."
        )
    lon, lat, elevation_m = np.array(lines[0], dtype=float).reshape(-1, 3).T
    if not np.nan_to_num(elevation_m).any():
        raise FileError(f"'{file.name}' contains no elevations. Use 'diffgeo links' with a DEM to get them.")
    inputs = {"elevation_m": "from the points, in m", "positions": f"{len(lat)} points, in WGS 84"}
    return ProfileSamples(elevation_m, positions=np.column_stack([lat, lon]), inputs=inputs).profile()


def _gpx_lines(root: Element, label: str) -> list[list[Vertex]]:
    ways = [list(way.find_all("trkpt", "rtept")) for way in root.find_all("trk", "rte")]
    return [[gpx_vertex(each, label) for each in way] for way in ways or [list(root.find_all("wpt"))]]


def _kml_lines(root: Element, label: str) -> list[list[Vertex]]:
    lines = list(root.find_all("LineString", "Track"))
    shapes = lines or list(root.find_all("Point"))
    if any((shape.child_text("altitudeMode") or "").startswith("relativeTo") for shape in shapes):
        raise FileError(
            f"The heights in '{label}' are above the ground, so they are not ground elevations. Use "
            "'diffgeo links' with a DEM."
        )
    vertices = [kml_vertices(shape, label) for shape in shapes]
    return vertices if lines else [list(itertools.chain(*vertices))]
