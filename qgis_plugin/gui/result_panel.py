"""The dock's result panel, which shows the plot and the numbers, or a message instead."""

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QFrame,
    QLabel,
    QPushButton,
    QScrollArea,
    QSplitter,
    QStackedWidget,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from diffgeo.propagation import FieldPicture

from ..input_names import for_qgis
from .profile_view import ProfileView
from .result_page import METHODS_ANCHOR, ResultPage


class ResultPanel(QStackedWidget):
    """Shows one result or a page of text, or says why there is none."""

    def __init__(self) -> None:
        super().__init__()
        self.message, self.sample_button = QLabel(), QPushButton("Load the Sample Terrain")
        self.tiles_button = QPushButton("Add to the Terrain")
        self.message.setTextFormat(Qt.TextFormat.PlainText)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setWordWrap(True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        notice, area = QWidget(), QScrollArea(widgetResizable=True, frameShape=QFrame.Shape.NoFrame)
        column = QVBoxLayout(notice)
        column.addStretch()
        column.addWidget(self.message)
        for button in (self.sample_button, self.tiles_button):
            column.addWidget(button, 0, Qt.AlignmentFlag.AlignCenter)
        column.addStretch()
        area.setWidget(notice)
        self.addWidget(area)

        self._page: ResultPage | None = None
        self._shows_methods = False
        self.numbers = QTextBrowser(openLinks=False)
        self.numbers.anchorClicked.connect(lambda _: self._fold_or_unfold())
        self.plot = ProfileView(self.numbers.palette)
        self._halves = QSplitter(childrenCollapsible=False)
        self.addWidget(self._halves)
        self.text_page = QTextBrowser(openLinks=False)
        self.addWidget(self.text_page)

    def arrange(self, is_vertical: bool) -> None:
        """Put the numbers beside the plot, or above it."""
        halves = self._halves
        halves.setOrientation(Qt.Orientation.Vertical if is_vertical else Qt.Orientation.Horizontal)
        for index, part in enumerate((self.numbers, self.plot) if is_vertical else (self.plot, self.numbers)):
            halves.insertWidget(index, part)
        halves.setSizes([4800, 5200] if is_vertical else [5000, 5000])

    def show_message(self, text: str, offer_sample: bool = False, offer_tiles: bool = False) -> None:
        self.message.setText(for_qgis(text))
        self.sample_button.setVisible(offer_sample)
        self.tiles_button.setVisible(offer_tiles)
        self.setCurrentIndex(0)

    def show_html(self, html: str) -> None:
        """Show a page of HTML instead of the plot and the numbers, and keep the scroll position."""
        bar = self.text_page.verticalScrollBar()
        scrolled = bar.value()
        self.setCurrentWidget(self.text_page)
        self.text_page.setHtml(html)
        # Qt lays out a long page in parts. Force the full layout, or the position is limited to the first
        # part.
        self.text_page.document().documentLayout().documentSize()
        bar.setValue(scrolled)

    def show_result(self, page: ResultPage, field: FieldPicture | None = None) -> None:
        """Show a result. For a different path, scroll to the top and reset the plot's zoom."""
        before, profile = self._page.result.profile if self._page else None, page.result.profile
        is_same_path = before is not None and (before.tx, before.rx) == (profile.tx, profile.rx)
        self._page = page
        self.plot.show_result(page.result, field, keeps_zoom=is_same_path)
        self._write(self.numbers.verticalScrollBar().value() if is_same_path else 0)
        self.setCurrentIndex(1)

    def _write(self, scrolled: int) -> None:
        self.numbers.setHtml(self._page.html(self._shows_methods) if self._page else "")
        self.numbers.verticalScrollBar().setValue(scrolled)

    def _fold_or_unfold(self) -> None:
        self._shows_methods = not self._shows_methods
        self._write(self.numbers.verticalScrollBar().value())
        if self._shows_methods:
            self.numbers.scrollToAnchor(METHODS_ANCHOR)
