"""A map as a KMZ overlay."""

import io
import zipfile

from matplotlib.figure import Figure
from matplotlib.image import imsave

from ...files.atomic import PathLike, check_output, whole_file
from ...files.markup import escape
from ...maps.loss_map import LossMap
from ...naming import named
from .map_figures import View, coloured, legend_handles

_MOST_PIXELS = 4096
_BOTTOM_LEFT = 'x="0.01" y="0.05" xunits="fraction" yunits="fraction"'


def write_kmz(loss_map: LossMap, band: str, path: PathLike) -> None:
    """The band in degrees, which is all that Google Earth drapes; its legend; and the sites."""
    target, view = check_output(path, (".kmz",)), View.of(loss_map)
    picture, legend = coloured(loss_map, band, view, min(2 * max(loss_map.grid.shape), _MOST_PIXELS))
    overlay, key, figure = io.BytesIO(), io.BytesIO(), Figure(figsize=(1, 1))
    imsave(overlay, picture, format="png")
    figure.legend(handles=legend_handles(legend), title=legend.title, loc="center", frameon=False)
    figure.savefig(key, format="png", bbox_inches="tight", facecolor="white")
    title, subtitle = loss_map.heading
    # A description is HTML, so its text is escaped twice.
    about = "<br>".join(
        map(escape, filter(None, (subtitle, *map(named, loss_map.warnings), loss_map.dem.attribution)))
    )
    box = "".join(f"<{side}>{getattr(view, side)!r}</{side}>" for side in ("north", "south", "east", "west"))
    sites = "".join(
        f"<Placemark><name>{escape(label)}</name><Point><coordinates>{site.lon},{site.lat}</coordinates></Point></Placemark>"
        for site, label in loss_map.marks
    )
    document = (
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>'
        f"<name>{escape(title)}</name><description>{escape(about)}</description>"
        f"<GroundOverlay><name>{legend.title}</name><Icon><href>map.png</href></Icon>"
        f"<LatLonBox>{box}</LatLonBox></GroundOverlay>"
        "<ScreenOverlay><name>Legend</name><Icon><href>legend.png</href></Icon>"
        f"<overlayXY {_BOTTOM_LEFT}/><screenXY {_BOTTOM_LEFT}/></ScreenOverlay>{sites}</Document></kml>"
    )
    with whole_file(target) as draft, zipfile.ZipFile(draft, "w") as archive:
        archive.writestr("doc.kml", document, zipfile.ZIP_DEFLATED)
        archive.writestr("map.png", overlay.getvalue())
        archive.writestr("legend.png", key.getvalue())
