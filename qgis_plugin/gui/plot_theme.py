"""The plot's colours, which follow QGIS's theme."""

from typing import NamedTuple

from qgis.PyQt.QtGui import QColor, QPalette

from diffgeo.present import INK, ON_DARK


class PlotTheme(NamedTuple):
    """The background and text colours of a text box, which are the only colours that every theme sets."""

    paper: QColor
    ink: QColor

    @classmethod
    def of(cls, palette: QPalette) -> "PlotTheme":
        return cls(palette.base().color(), palette.text().color())

    @property
    def grid(self) -> QColor:
        faint = QColor(self.ink)
        faint.setAlphaF(0.14)
        return faint

    def colour(self, on_white: str) -> QColor:
        """Return one of the scene's colours, adapted to this background."""
        if self.paper.lightness() > self.ink.lightness():
            return QColor(on_white)
        return QColor(self.ink if on_white == INK else ON_DARK.get(on_white, on_white))
