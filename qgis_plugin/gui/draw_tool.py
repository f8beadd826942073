"""The map tools for clicking one site, or a transmitter and then a receiver."""

from contextlib import suppress
from typing import Any

from qgis.core import QgsFeatureRequest, QgsPointXY, QgsRectangle
from qgis.gui import QgsMapTool, QgsSnapIndicator
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QTimer, pyqtSignal

from diffgeo import DiffgeoError, Site
from diffgeo.terrain import highest_near

from ..layers.site_layer import ENDS, SiteRecord, marked_layers, records_of
from ..session import Session
from .map_marks import map_places

_REACH_PIXELS = 10


class SiteTool(QgsMapTool):
    """Reports the site under the cursor, and each one that is clicked."""

    aimed = pyqtSignal(object)
    picked = pyqtSignal(object)

    def __init__(self, session: Session) -> None:
        canvas = session.iface.mapCanvas()
        super().__init__(canvas)
        self._session, self._snap_mark = session, QgsSnapIndicator(canvas)
        self._cursor: Any = None
        self._records: dict[Site, dict[str, SiteRecord]] = {}
        # Mouse moves during an update are skipped, so that the plot does not lag behind the cursor.
        self._timer = QTimer(self, singleShot=True, interval=0, timeout=self._follow)
        self.setCursor(Qt.CursorShape.CrossCursor)

    def remove(self) -> None:
        self.canvas().unsetMapTool(self)
        sip.delete(self._snap_mark)
        sip.delete(self)

    def _snapped(self, event: Any) -> Any:
        point = event.snapPoint()
        self._snap_mark.setMatch(event.mapPointMatch())
        return point, event.isSnapped()

    def _site(self, point: Any, is_snapped: bool) -> Site:
        if site := self._site_near(point):
            return site
        site, radius_m = map_places(self.canvas()).site(point), self._session.settings.summit_radius_m
        # An end that snapped to a feature stays on it.
        return highest_near(self._session.dem(), site, radius_m) if radius_m and not is_snapped else site

    def _site_near(self, point: Any) -> Site | None:
        """Return the nearest site in a visible site layer. On one tower, a selected site is preferred."""
        canvas, near = self.canvas(), []
        settings, reach = canvas.mapSettings(), _REACH_PIXELS * canvas.mapUnitsPerPixel()
        box = QgsRectangle.fromCenterAndSize(point, 2 * reach, 2 * reach)
        for sites in (each for each in marked_layers(self._session.project) if each.layer in canvas.layers()):
            layer, selected = sites.layer, sites.layer.selectedFeatureIds()
            for each in layer.getFeatures(QgsFeatureRequest(settings.mapToLayerCoordinates(layer, box))):
                position = settings.layerToMapCoordinates(layer, QgsPointXY(each.geometry().vertexAt(0)))
                near.append(((position.distance(point), each.id() not in selected), sites, each.id()))
        if not near:
            return None
        _, sites, fid = min(near, key=lambda each: each[0])
        features = sites.features([fid])
        records = {end: record for end in ENDS for record in records_of(features, end)}
        if records:
            self._records[records["tx"].site] = records
        return records["tx"].site if records else None

    def sites_at(self, **ends: Site) -> dict[str, SiteRecord]:
        """Return the record of each end that is on a site of a layer. The ends must come from this tool."""
        return {end: self._records[site][end] for end, site in ends.items() if site in self._records}

    def canvasMoveEvent(self, event: Any) -> None:
        self._cursor = self._snapped(event)
        self._timer.start()

    def _follow(self) -> None:
        # The error is shown only if the user clicks at this position.
        with suppress(DiffgeoError):
            self._aim(self._site(*self._cursor))

    def canvasReleaseEvent(self, event: Any) -> None:
        self._timer.stop()
        if event.button() == Qt.MouseButton.RightButton:
            self._cancel()
        elif event.button() == Qt.MouseButton.LeftButton:
            with self._session.reporting():
                self._pick(self._site(*self._snapped(event)))

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._cancel()

    def deactivate(self) -> None:
        self._cancel()
        self._records.clear()
        self._snap_mark.setVisible(False)
        super().deactivate()

    def _aim(self, site: Site) -> None:
        self.aimed.emit(site)

    def _pick(self, site: Site) -> None:
        self.picked.emit(site)

    def _cancel(self) -> None:
        self._timer.stop()
        self.aimed.emit(None)


class DrawTool(SiteTool):
    """Reports pairs of sites. The dock computes and stores the link."""

    # Both have the two ends. For `moved`, the receiver is the position of the cursor.
    moved = pyqtSignal(object, object)
    drawn = pyqtSignal(object, object)
    started = pyqtSignal()
    cancelled = pyqtSignal()

    tx: Site | None = None

    def _aim(self, site: Site) -> None:
        self.moved.emit(self.tx, site) if self.tx else self.aimed.emit(site)

    def _pick(self, site: Site) -> None:
        if self.tx is None:
            self.tx = site
            self.started.emit()
        elif site != self.tx:
            tx, self.tx = self.tx, None
            self.drawn.emit(tx, site)

    def _cancel(self) -> None:
        super()._cancel()
        if self.tx:
            self.tx = None
            self.cancelled.emit()
