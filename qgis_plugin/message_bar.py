"""Messages in QGIS's message bar, shown in full."""

import html
import math
from collections.abc import Callable, Mapping
from typing import Any

from qgis.PyQt.QtWidgets import QPushButton, QTextBrowser

TITLE = "diffgeo"
# A longer message scrolls, so that part of the map stays visible.
_MAX_LINES = 8
# The action of each button, by its label.
Buttons = Mapping[str, Callable[[], None]]


def push(bar: Any, text: str, level: Any, seconds: int, buttons: Buttons) -> Any:
    """Show plain text in the message bar, and return the bar's item.

    The text is escaped, because the bar reads HTML. A long message stays for longer.
    """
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
    """Resize a message to fit its text. QGIS shows only one line, and cuts off the second."""
    usual, line = page.maximumHeight(), page.fontMetrics().lineSpacing()

    def fit(size: Any) -> None:
        if size.height() < 2 * line + 2 * page.document().documentMargin():
            page.setMinimumHeight(0)
            page.setMaximumHeight(usual)
        else:
            around = page.height() - page.viewport().height()
            page.setFixedHeight(min(math.ceil(size.height()), (_MAX_LINES + 1) * line) + around)

    page.document().documentLayout().documentSizeChanged.connect(fit)
    fit(page.document().size())
