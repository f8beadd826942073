"""Messages in QGIS's bar, shown whole."""

import html
import math
from collections.abc import Callable, Mapping
from typing import Any

from qgis.PyQt.QtWidgets import QPushButton, QTextBrowser

TITLE = "diffgeo"
# Beyond this it scrolls, so that some of the map is left.
_MOST_LINES = 8
# What each button does, by its text.
Buttons = Mapping[str, Callable[[], None]]


def push(bar: Any, text: str, level: Any, seconds: int, buttons: Buttons) -> Any:
    """Plain text, which the bar would take for HTML. A long one stays for longer. Gives the bar's item."""
    item = bar.createMessage(TITLE, html.escape(text, quote=False))
    for label, action in buttons.items():
        button = QPushButton(label)
        button.clicked.connect(item.dismiss)
        button.clicked.connect(lambda _, action=action: action())
        item.layout().addWidget(button)
    bar.pushWidget(item, level, 0 if buttons else max(seconds, len(text) // 12))
    if page := item.findChild(QTextBrowser):
        _grow_with_text(page)
    return item


def _grow_with_text(page: QTextBrowser) -> None:
    """QGIS gives a message one line and cuts through the second."""
    usual, line = page.maximumHeight(), page.fontMetrics().lineSpacing()

    def fit(size: Any) -> None:
        if size.height() < 2 * line + 2 * page.document().documentMargin():
            page.setMinimumHeight(0)
            page.setMaximumHeight(usual)
        else:
            around = page.height() - page.viewport().height()
            page.setFixedHeight(min(math.ceil(size.height()), (_MOST_LINES + 1) * line) + around)

    page.document().documentLayout().documentSizeChanged.connect(fit)
    fit(page.document().size())
