"""Reading the images of a KMZ."""

import io
import zipfile
from xml.etree import ElementTree

from matplotlib.image import imread


def overlays_of(file):
    """The sides in degrees, by name, and the RGBA image of each ground overlay."""
    with zipfile.ZipFile(file) as archive:
        return [
            (
                {side.tag.partition("}")[2]: float(side.text) for side in overlay.find("{*}LatLonBox")},
                imread(io.BytesIO(archive.read(overlay.find("{*}Icon/{*}href").text))),
            )
            for overlay in ElementTree.fromstring(archive.read("doc.kml")).iterfind(".//{*}GroundOverlay")
        ]
