"""A map as a KMZ overlay."""

import io
import zipfile
from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure
from matplotlib.image import imsave

from ...arrays import IntArray
from ...files.atomic import PathLike, check_output, whole_file
from ...files.markup import escape
from ...files.raster.interface import TILE, Window
from ...maps.layout import MapGrid
from ...maps.loss_map import LossMap
from ...naming import named
from ..legends import legend_for
from .canvas import png_bytes
from .map_figures import MapExtent, coloured, legend_handles

_MAX_PIXELS = 4096
_BOTTOM_LEFT = 'x="0.01" y="0.05" xunits="fraction" yunits="fraction"'


def _groups(keys: IntArray) -> Iterator[IntArray]:
    """Split tiles, given as (row, column), into groups that are separated by an empty row or column."""
    for axis in (0, 1):
        keys = keys[np.argsort(keys[:, axis])]
        if len(gaps := np.flatnonzero(np.diff(keys[:, axis]) > 1)):
            for group in np.split(keys, gaps + 1):
                yield from _groups(group)
            return
    yield keys


def _parts(loss_map: LossMap) -> Iterator[MapGrid]:
    """Yield rectangles around the map's data, so that no pixels are wasted between distant sites."""
    grid = loss_map.grid
    for group in _groups(np.array(loss_map.tiled.tile_keys() or [(0, 0)])):
        top, left = (group.min(axis=0) * TILE).tolist()
        bottom, right = np.minimum((group.max(axis=0) + 1) * TILE, grid.shape).tolist()
        yield grid.part(Window(left, top, right - left, bottom - top))


def _ground_overlay(title: str, file_name: str, view: MapExtent) -> str:
    box = "".join(f"<{side}>{getattr(view, side)!r}</{side}>" for side in ("north", "south", "east", "west"))
    return (
        f"<GroundOverlay><name>{title}</name><Icon><href>{file_name}</href></Icon>"
        f"<LatLonBox>{box}</LatLonBox></GroundOverlay>"
    )


def write_kmz(loss_map: LossMap, band: str, path: PathLike) -> None:
    """Write a band, its legend and the sites. Google Earth needs the band on a grid of degrees.

    Each separate part of the map is written as a separate image.
    """
    target, legend = check_output(path, (".kmz",)), legend_for(loss_map, band)
    parts = {f"map{index or ''}.png": part for index, part in enumerate(_parts(loss_map))}
    key = Figure(figsize=(1, 1))
    key.legend(handles=legend_handles(legend), title=legend.title, loc="center", frameon=False)
    title, subtitle = loss_map.heading
    # A description is HTML, so its text is escaped twice.
    about = "<br>".join(
        map(escape, filter(None, (subtitle, *map(named, loss_map.warnings), loss_map.dem.attribution)))
    )
    overlays = "".join(
        _ground_overlay(legend.title, name, MapExtent.of(part)) for name, part in parts.items()
    )
    sites = "".join(
        f"<Placemark><name>{escape(label)}</name><Point><coordinates>{site.lon},{site.lat}</coordinates></Point></Placemark>"
        for site, label in loss_map.marks
    )
    document = (
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>'
        f"<name>{escape(title)}</name><description>{escape(about)}</description>{overlays}"
        "<ScreenOverlay><name>Legend</name><Icon><href>legend.png</href></Icon>"
        f"<overlayXY {_BOTTOM_LEFT}/><screenXY {_BOTTOM_LEFT}/></ScreenOverlay>{sites}</Document></kml>"
    )
    with whole_file(target) as draft, zipfile.ZipFile(draft, "w") as archive:
        archive.writestr("doc.kml", document, zipfile.ZIP_DEFLATED)
        for name, part in parts.items():
            longest, png = min(2 * max(part.shape), _MAX_PIXELS), io.BytesIO()
            imsave(png, coloured(loss_map, band, legend, part, longest), format="png")
            archive.writestr(name, png.getvalue())
        archive.writestr("legend.png", png_bytes(key, 100, is_cropped=True))
