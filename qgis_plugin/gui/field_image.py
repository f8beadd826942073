"""The full-wave field, painted behind the dock's profile."""

import numpy as np
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor, QImage, QPainter

from diffgeo.arrays import IntArray
from diffgeo.present import FIELD_LABEL, field_colours, level_span_db
from diffgeo.propagation import FieldPicture


def _image(rgba: IntArray) -> QImage:
    """Return an image from rows that start at the bottom.

    It is a copy, because Qt does not keep the bytes alive.
    """
    rows, columns, _ = rgba.shape
    data = rgba[::-1].tobytes()
    return QImage(data, columns, rows, 4 * columns, QImage.Format.Format_RGBA8888).copy()


class FieldImage:
    """The field and its colour bar, in the colours of the exported plot."""

    def __init__(self, field: FieldPicture) -> None:
        self._label, self._span_db = FIELD_LABEL, level_span_db(field)
        self.low_m, self.high_m = field.low_m, field.high_m
        self._field = _image(field_colours(field.level_db, self._span_db))
        self._scale = _image(field_colours(np.linspace(*self._span_db, 64)[:, None], self._span_db))

    def paint(self, painter: QPainter, area: QRectF) -> None:
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(area, self._field)

    def paint_scale(self, painter: QPainter, frame: QRectF, line: int, ink: QColor) -> None:
        """Paint the colour bar to the right of the frame."""
        low_db, high_db = self._span_db
        painter.drawImage(QRectF(frame.right() + 2, frame.top(), 0.7 * line, frame.height()), self._scale)
        painter.setPen(ink)
        for level_db in range(0, low_db - 1, -20 if low_db < -50 else -10):
            y = frame.bottom() - frame.height() * (level_db - low_db) / (high_db - low_db)
            box = QRectF(frame.right() + line, y - line / 2, 3 * line, line)
            painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, str(level_db))
        painter.save()
        painter.rotate(-90)
        beside = QRectF(
            -frame.bottom() - 2 * line, frame.right() + 3.6 * line, frame.height() + 4 * line, line
        )
        painter.drawText(beside, Qt.AlignmentFlag.AlignCenter, self._label)
        painter.restore()
