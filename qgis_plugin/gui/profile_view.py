"""The profile plot. It is painted by Qt, because Matplotlib is too slow to follow the cursor."""

import math
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QSizePolicy, QWidget

from diffgeo import LinkResult
from diffgeo.arrays import FloatArray
from diffgeo.present import INK, Scene, Shape, over_field, profile_scene
from diffgeo.propagation import FieldPicture

from .field_image import FieldImage

_PEN_STYLES = {"line": Qt.PenStyle.SolidLine, "dashes": Qt.PenStyle.DashLine, "dots": Qt.PenStyle.DotLine}
_CORNERS = {"triangles": ((-1, -1), (1, -1), (0, 1)), "diamonds": ((0, -1.2), (1.2, 0), (0, 1.2), (-1.2, 0))}
_ALIGN = Qt.AlignmentFlag


def _ticks(low: float, high: float, most: float) -> list[float]:
    rough = (high - low) / max(most, 2)
    step = min(
        size for size in 10.0 ** math.floor(math.log10(rough)) * np.array([1, 2, 5, 10]) if size >= rough
    )
    return [index * step for index in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _polygon(x: FloatArray, y: FloatArray) -> QPolygonF:
    return QPolygonF(list(map(QPointF, x.tolist(), y.tolist())))


def _paint_shape(painter: QPainter, shape: Shape, x: FloatArray, y: FloatArray) -> None:
    colour = QColor(shape.colour)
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
    """Paints the core's scene, and reports the distance under the cursor."""

    # Metres from the transmitter, or None.
    hovered = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self._result: LinkResult | None = None
        self.scene: Scene | None = None
        self.field: FieldImage | None = None
        self._hover_m: float | None = None
        self.frame = QRectF()
        self.setMouseTracking(True)
        self.setMinimumSize(260, 170)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def show_result(self, result: LinkResult, field: FieldPicture | None = None) -> None:
        self._result, self.scene, self._hover_m = result, profile_scene(result, most_samples=1200), None
        self.field = None
        if field:
            self.field, self.scene = FieldImage(field), over_field(self.scene)
        self.update()

    def _pixels(self, scene: Scene, x_m: Any, z_m: Any) -> tuple[Any, Any]:
        frame = self.frame
        return (
            frame.left() + 6 + x_m / scene.length_m * (frame.width() - 12),
            frame.bottom() - (z_m - scene.low_m) / (scene.high_m - scene.low_m) * frame.height(),
        )

    def paintEvent(self, _: Any) -> None:
        if self.scene is None:
            return
        scene, painter = self.scene, QPainter(self)
        font = painter.font()
        font.setPointSizeF(max(0.85 * font.pointSizeF(), 7))
        painter.setFont(font)
        painter.fillRect(self.rect(), QColor("white"))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        line = painter.fontMetrics().height()
        top = self._paint_legend(painter, scene, line) + 4
        self.frame = QRectF(4.2 * line, top, self.width() - 4.8 * line, self.height() - top - 2.5 * line)
        if self.field:
            self.frame.setRight(self.frame.right() - 4.5 * line)
            self.field.paint_scale(painter, self.frame, line)
        self._paint_axes(painter, scene, line)
        if self.field:
            self.field.paint(painter, self.frame.adjusted(6, 0, -6, 0))
        painter.setClipRect(self.frame)
        for shape in scene.shapes:
            _paint_shape(painter, shape, *self._pixels(scene, shape.x_m, shape.z_m))
        self._paint_hover(painter, scene, line)
        painter.end()

    def _paint_legend(self, painter: QPainter, scene: Scene, line: int) -> float:
        """Returns where it ends, from the top."""
        x, y = 8.0, 2.0
        for shape in (each for each in scene.shapes if each.label and each.label != "Ground"):
            width = 28 + painter.fontMetrics().horizontalAdvance(shape.label)
            if x + width > self.width():
                x, y = 8.0, y + line
            across, down = {"area": ([0, 14, 14, 0], [-4, -4, 4, 4])}.get(
                shape.kind, ([0, 14], [0, 0]) if shape.kind in _PEN_STYLES else ([9], [0])
            )
            _paint_shape(painter, shape, x + np.array(across), y + line / 2 + np.array(down))
            painter.setPen(QColor(INK))
            painter.drawText(QRectF(x + 18, y, width, line), _ALIGN.AlignVCenter, shape.label)
            x += width
        return y + line

    def _paint_axes(self, painter: QPainter, scene: Scene, line: int) -> None:
        frame, grid, ink = self.frame, QColor("#e6e6e6"), QColor(INK)
        for x_m in _ticks(0, scene.length_m, frame.width() / (4 * line)):
            x = self._pixels(scene, x_m, 0)[0]
            painter.setPen(grid)
            painter.drawLine(QPointF(x, frame.top()), QPointF(x, frame.bottom()))
            painter.setPen(ink)
            painter.drawText(
                QRectF(x - 40, frame.bottom() + 2, 80, line), _ALIGN.AlignCenter, f"{x_m / 1000:g}"
            )
        for z_m in _ticks(scene.low_m, scene.high_m, frame.height() / (1.8 * line)):
            y = self._pixels(scene, 0, z_m)[1]
            painter.setPen(grid)
            painter.drawLine(QPointF(frame.left(), y), QPointF(frame.right(), y))
            painter.setPen(ink)
            painter.drawText(QRectF(0, y - line / 2, frame.left() - 4, line), _ALIGN.AlignRight, f"{z_m:g}")
        below = QRectF(frame.left(), self.height() - 1.3 * line, frame.width(), line)
        painter.drawText(below, _ALIGN.AlignCenter, "Distance from the transmitter (km)")
        painter.save()
        painter.rotate(-90)
        painter.drawText(
            QRectF(-self.height(), 3, self.height(), line), _ALIGN.AlignCenter, "Height with bulge (m)"
        )
        painter.restore()

    def _paint_hover(self, painter: QPainter, scene: Scene, line: int) -> None:
        if self._hover_m is None or self._result is None:
            return
        profile, frame = self._result.profile, self.frame
        x = self._pixels(scene, self._hover_m, 0)[0]
        ground_m = np.interp(self._hover_m, profile.distance_m, profile.elevation_m)
        text = f"{self._hover_m / 1000:.2f} km, ground {ground_m:.0f} m"
        width = painter.fontMetrics().horizontalAdvance(text) + 8
        label = QRectF(x + 2 if x + width < frame.right() else x - width - 2, frame.top(), width, line)
        painter.setPen(QColor(INK))
        painter.drawLine(QPointF(x, frame.top()), QPointF(x, frame.bottom()))
        painter.fillRect(label, QColor(255, 255, 255, 220))
        painter.drawText(label, _ALIGN.AlignCenter, text)

    def _hover(self, distance_m: float | None) -> None:
        self._hover_m = distance_m
        self.hovered.emit(distance_m)
        self.update()

    def mouseMoveEvent(self, event: Any) -> None:
        if self.scene is not None and self.frame.width() > 12:
            share = (event.pos().x() - self.frame.left() - 6) / (self.frame.width() - 12)
            self._hover(min(max(share, 0), 1) * self.scene.length_m)

    def leaveEvent(self, _: Any) -> None:
        self._hover(None)
