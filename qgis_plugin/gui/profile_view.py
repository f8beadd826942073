"""The profile plot. Qt paints it, because Matplotlib is too slow to follow the cursor."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QPainter, QPalette, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QSizePolicy, QToolButton, QVBoxLayout, QWidget

from diffgeo import LinkResult
from diffgeo.arrays import FloatArray
from diffgeo.present import RADIUS_COLOURS, Scene, Shape, over_field, profile_scene
from diffgeo.propagation import FieldPicture

from .field_image import FieldImage
from .plot_theme import PlotTheme
from .plot_window import PlotWindow

_PEN_STYLES = {"line": Qt.PenStyle.SolidLine, "dashes": Qt.PenStyle.DashLine, "dots": Qt.PenStyle.DotLine}
_CORNERS = {"triangles": ((-1, -1), (1, -1), (0, 1)), "diamonds": ((0, -1.2), (1.2, 0), (0, 1.2), (-1.2, 0))}
_ALIGN = Qt.AlignmentFlag
_SAMPLES_IN_VIEW, _MAX_SAMPLES = 1200, 20_000
_ZOOM_PER_NOTCH = 1.25


def _ticks(low: float, high: float, max_count: float) -> list[float]:
    rough = (high - low) / max(max_count, 2)
    step = min(
        size for size in 10.0 ** math.floor(math.log10(rough)) * np.array([1, 2, 5, 10]) if size >= rough
    )
    return [index * step for index in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _is_rounded(result: LinkResult) -> bool:
    return result.method in RADIUS_COLOURS


def _polygon(x: FloatArray, y: FloatArray) -> QPolygonF:
    return QPolygonF(list(map(QPointF, x.tolist(), y.tolist())))


def _paint_shape(painter: QPainter, shape: Shape, theme: PlotTheme, x: FloatArray, y: FloatArray) -> None:
    if shape.kind == "words":
        return
    colour = theme.colour(shape.colour)
    if shape.kind in _PEN_STYLES:
        # Qt is many times slower on a long line that is wider than one pixel.
        width = 1.3 * shape.weight if len(x) < 200 else 1
        painter.setPen(QPen(colour, width, _PEN_STYLES[shape.kind], Qt.PenCapStyle.FlatCap))
        painter.drawPolyline(_polygon(x, y))
        return
    colour.setAlphaF(shape.weight if shape.kind == "area" else 1)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    if shape.kind == "area":
        painter.drawPolygon(_polygon(x, y))
        return
    size = 0.7 * shape.weight
    for at_x, at_y in zip(x.tolist(), y.tolist(), strict=True):
        if shape.kind == "circles":
            painter.drawEllipse(QPointF(at_x, at_y), size, size)
        else:
            corners = size * np.array(_CORNERS[shape.kind])
            painter.drawPolygon(_polygon(at_x + corners[:, 0], at_y + corners[:, 1]))


class ProfileView(QWidget):
    """Paints the core's scene, and reports the distance under the cursor.

    The mouse wheel zooms, and dragging pans.
    """

    # Emitted with the distance from the transmitter in metres, or with None.
    hovered = pyqtSignal(object)

    def __init__(self, text_palette: Callable[[], QPalette]) -> None:
        super().__init__()
        self._text_palette, self._theme = text_palette, PlotTheme.of(text_palette())
        self._result: LinkResult | None = None
        self.scene: Scene | None = None
        self.field: FieldImage | None = None
        self.view = self._whole = PlotWindow(0, 1, 0, 1)
        self._hover_m: float | None = None
        self._grabbed: Any = None
        self.frame = QRectF()
        self.setToolTip("Scroll to zoom, drag to pan, and double-click for the whole path")
        self.setMouseTracking(True)
        self.setMinimumSize(260, 170)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.arcs_button = QToolButton(text="Arcs", checkable=True)
        self.arcs_button.setToolTip("Show the arcs, tangent points and vertex of the rounded methods")
        self.arcs_button.clicked.connect(lambda _: self._show_or_hide_arcs())
        corner = QVBoxLayout(self)
        corner.setContentsMargins(0, 2, 2, 0)
        corner.addWidget(self.arcs_button, 0, _ALIGN.AlignTop | _ALIGN.AlignRight)

    @property
    def is_zoomed(self) -> bool:
        return self.view.width_m < self._whole.width_m

    def show_result(self, result: LinkResult, field: FieldPicture | None, keeps_zoom: bool) -> None:
        kept = self.view if keeps_zoom and self.is_zoomed else None
        # The user's choice is kept until the method changes to or from a rounded method.
        if self._result is None or _is_rounded(result) != _is_rounded(self._result):
            self.arcs_button.setChecked(_is_rounded(result))
        self.arcs_button.setVisible(result.geometry is not None and field is None)
        self._result, self._hover_m, self.field = result, None, FieldImage(field) if field else None
        self.view = self._whole = PlotWindow.of(self._make_scene(result, zoom=1))
        if kept:
            self._look_at(kept)
        self.update()

    def _make_scene(self, result: LinkResult, zoom: float) -> Scene:
        max_samples = round(min(zoom * _SAMPLES_IN_VIEW, _MAX_SAMPLES))
        scene = profile_scene(result, max_samples, with_arcs=self.arcs_button.isChecked())
        self.scene = over_field(scene) if self.field else scene
        return scene

    def _show_or_hide_arcs(self) -> None:
        if self._result:
            self._make_scene(self._result, self._whole.width_m / self.view.width_m)
        self.update()

    def _look_at(self, view: PlotWindow) -> None:
        if self._result and view.width_m != self.view.width_m:
            self._make_scene(self._result, self._whole.width_m / view.width_m)
        self.view = view
        self.update()

    @property
    def _inner(self) -> QRectF:
        """The frame, minus the space for the antennas at its sides."""
        return self.frame.adjusted(6, 0, -6, 0)

    def pixels(self, x_m: Any, z_m: Any) -> tuple[Any, Any]:
        inner, view = self._inner, self.view
        return (
            inner.left() + (x_m - view.left_m) / view.width_m * inner.width(),
            inner.bottom() - (z_m - view.low_m) / view.height_m * inner.height(),
        )

    def _frame_fractions(self, point: Any) -> tuple[float, float]:
        """Return a pixel's position as fractions of the frame, from the left and from the bottom."""
        inner = self._inner
        return (
            (point.x() - inner.left()) / max(inner.width(), 1),
            (inner.bottom() - point.y()) / max(inner.height(), 1),
        )

    def paintEvent(self, _: Any) -> None:
        if self.scene is None:
            return
        scene, painter = self.scene, QPainter(self)
        self._theme = PlotTheme.of(self._text_palette())
        font = painter.font()
        font.setPointSizeF(max(0.85 * font.pointSizeF(), 7))
        painter.setFont(font)
        painter.fillRect(self.rect(), self._theme.paper)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        line = painter.fontMetrics().height()
        top = self._paint_legend(painter, scene, line) + 4
        self.frame = QRectF(4.2 * line, top, self.width() - 4.8 * line, self.height() - top - 2.5 * line)
        if self.field:
            self.frame.setRight(self.frame.right() - 4.5 * line)
            self.field.paint_scale(painter, self.frame, line, self._theme.ink)
        self._paint_axes(painter, line)
        painter.setClipRect(self.frame)
        if self.field:
            corners = self.pixels(0, self.field.high_m), self.pixels(scene.length_m, self.field.low_m)
            self.field.paint(painter, QRectF(*(QPointF(*each) for each in corners)))
        for shape in scene.shapes:
            _paint_shape(painter, shape, self._theme, *self.pixels(shape.x_m, shape.z_m))
        self._paint_hover(painter, line)
        painter.end()

    def _paint_legend(self, painter: QPainter, scene: Scene, line: int) -> float:
        """Paint the legend, and return the y coordinate of its lower edge."""
        x, y = 8.0, 2.0
        button = QRectF(self.width(), 0, 0, 0) if self.arcs_button.isHidden() else self.arcs_button.geometry()
        for shape in (each for each in scene.shapes if each.label and each.label != "Ground"):
            width = 28 + painter.fontMetrics().horizontalAdvance(shape.label)
            if x + width > (button.left() if y < button.bottom() else self.width()):
                x, y = 8.0, y + line
            across, down = {"area": ([0, 14, 14, 0], [-4, -4, 4, 4])}.get(
                shape.kind, ([0, 14], [0, 0]) if shape.kind in _PEN_STYLES else ([9], [0])
            )
            _paint_shape(painter, shape, self._theme, x + np.array(across), y + line / 2 + np.array(down))
            painter.setPen(self._theme.ink)
            painter.drawText(QRectF(x + 18, y, width, line), _ALIGN.AlignVCenter, shape.label)
            x += width
        return max(y + line, button.bottom())

    def _paint_axes(self, painter: QPainter, line: int) -> None:
        frame, view, grid, ink = self.frame, self.view, self._theme.grid, self._theme.ink
        for x_m in _ticks(view.left_m, view.left_m + view.width_m, frame.width() / (4 * line)):
            x = self.pixels(x_m, 0)[0]
            painter.setPen(grid)
            painter.drawLine(QPointF(x, frame.top()), QPointF(x, frame.bottom()))
            painter.setPen(ink)
            painter.drawText(
                QRectF(x - 40, frame.bottom() + 2, 80, line), _ALIGN.AlignCenter, f"{x_m / 1000:g}"
            )
        for z_m in _ticks(view.low_m, view.low_m + view.height_m, frame.height() / (1.8 * line)):
            y = self.pixels(0, z_m)[1]
            painter.setPen(grid)
            painter.drawLine(QPointF(frame.left(), y), QPointF(frame.right(), y))
            painter.setPen(ink)
            painter.drawText(QRectF(0, y - line / 2, frame.left() - 4, line), _ALIGN.AlignRight, f"{z_m:g}")
        below = QRectF(frame.left(), self.height() - 1.3 * line, frame.width(), line)
        title = (
            "Distance (km); double-click to zoom out"
            if self.is_zoomed
            else "Distance from the transmitter (km)"
        )
        painter.drawText(below, _ALIGN.AlignCenter, title)
        painter.save()
        painter.rotate(-90)
        painter.drawText(
            QRectF(-self.height(), 3, self.height() - frame.top(), line),
            _ALIGN.AlignCenter,
            "Height with bulge (m)",
        )
        painter.restore()

    def _paint_hover(self, painter: QPainter, line: int) -> None:
        if self._hover_m is None or self._result is None:
            return
        profile, frame = self._result.profile, self.frame
        x = self.pixels(self._hover_m, 0)[0]
        ground_m = np.interp(self._hover_m, profile.distance_m, profile.elevation_m)
        text = f"{self._hover_m / 1000:.2f} km, ground {ground_m:.0f} m"
        width = painter.fontMetrics().horizontalAdvance(text) + 8
        label = QRectF(x + 2 if x + width < frame.right() else x - width - 2, frame.top(), width, line)
        painter.setPen(self._theme.ink)
        painter.drawLine(QPointF(x, frame.top()), QPointF(x, frame.bottom()))
        painter.fillRect(label, self._theme.paper)
        painter.drawText(label, _ALIGN.AlignCenter, text)

    def _hover(self, distance_m: float | None) -> None:
        self._hover_m = distance_m
        self.hovered.emit(distance_m)
        self.update()

    def wheelEvent(self, event: Any) -> None:
        factor = _ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120)
        self._look_at(self.view.zoomed(factor, *self._frame_fractions(event.position()), self._whole))

    def mousePressEvent(self, event: Any) -> None:
        self._grabbed = self._frame_fractions(event.pos())

    def mouseDoubleClickEvent(self, _: Any) -> None:
        self._look_at(self._whole)

    def mouseMoveEvent(self, event: Any) -> None:
        across, up = self._frame_fractions(event.pos())
        if self._grabbed and event.buttons():
            self._look_at(self.view.moved(self._grabbed[0] - across, self._grabbed[1] - up, self._whole))
            self._grabbed = across, up
        if self.scene is not None:
            self._hover(self.view.left_m + min(max(across, 0), 1) * self.view.width_m)

    def leaveEvent(self, _: Any) -> None:
        self._hover(None)
