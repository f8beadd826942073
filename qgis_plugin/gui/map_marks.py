"""The path and its marker, which the plugin draws on the map without a layer."""

from contextlib import suppress
from typing import Any

import numpy as np
from qgis.core import QgsGeometry, QgsProject
from qgis.gui import QgsRubberBand, QgsVertexMarker
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QColor

from diffgeo import DiffgeoError, LinkResult, Site
from diffgeo.present import FAILED_COLOUR, link_colour
from diffgeo.terrain import Routes

from ..compat import LINE_GEOMETRY
from ..layers.point_converter import PointConverter


def map_places(canvas: Any) -> PointConverter:
    """Return the converter between the map's CRS and WGS 84."""
    return PointConverter(canvas.mapSettings().destinationCrs(), QgsProject.instance().transformContext())


class MapMarks:
    """A rubber band along the geodesic, and one marker."""

    def __init__(self, canvas: Any) -> None:
        self._canvas = canvas
        self.band, self.marker = QgsRubberBand(canvas, LINE_GEOMETRY), QgsVertexMarker(canvas)
        self.band.setWidth(3)
        self.band.setSecondaryStrokeColor(QColor(255, 255, 255, 200))
        self.marker.setIconType(QgsVertexMarker.IconType.ICON_CIRCLE)
        self.marker.setIconSize(12)
        self.marker.setPenWidth(2)
        self.marker.setColor(QColor("black"))
        self.marker.setFillColor(QColor("white"))
        self.marker.hide()

    def remove(self) -> None:
        for item in (self.band, self.marker):
            self._canvas.scene().removeItem(item)
            sip.delete(item)

    def show_path(self, ends: tuple[Site, Site] | None, result: LinkResult | None) -> None:
        self.band.reset(LINE_GEOMETRY)
        if ends is None:
            return
        lon, lat = (each[0] for each in Routes.of(*ends).points(np.linspace(0, 1, 33)))
        with suppress(DiffgeoError):
            # Unwrap the longitudes, so that a path across the date line is not drawn around the whole map.
            points = map(map_places(self._canvas).point, np.unwrap(lon, period=360).tolist(), lat.tolist())
            self.band.setToGeometry(QgsGeometry.fromPolylineXY(list(points)), None)
        colour = link_colour(result) if result else FAILED_COLOUR
        self.band.setStrokeColor(QColor(colour))

    def mark(self, site: Site | None) -> None:
        self.marker.hide()
        if site is not None:
            with suppress(DiffgeoError):
                self.marker.setCenter(map_places(self._canvas).point(site.lon, site.lat))
                self.marker.show()
