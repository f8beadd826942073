"""The dock's answer: the plot beside the numbers, or a message in their place."""

from collections.abc import Mapping, Sequence

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QLabel,
    QPushButton,
    QSplitter,
    QStackedWidget,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from diffgeo import LinkResult
from diffgeo.files import escape
from diffgeo.inputs import input_lines
from diffgeo.present import (
    BUDGET_LEAVES_OUT,
    NONE,
    RANGE,
    VERMILION,
    explanation,
    headline,
    methods_table,
    named,
    setting,
)
from diffgeo.propagation import FieldPicture

from ..option_labels import for_qgis
from .profile_view import ProfileView


def _html(result: LinkResult, name: str, notes: Sequence[str]) -> str:
    table = methods_table(result)
    # The dock is too narrow for a column of the radii's ranges, so they go in a line of their own.
    spans = [f"{row[0]} {row[4]} m" for row in table.rows if len(row) > 4 and row[4] not in ("", NONE)]
    titles = [
        text.replace(" (", "<br>(") if len(table.header) > 4 else text for text in table.header[1:-1][:3]
    ]
    rows = [
        "<th align=left>Method</th>" + "".join(f"<th align=right><nobr>{each}</nobr></th>" for each in titles)
    ]
    for method, *values, doubt in table.rows:
        style = f"style='font-weight:{'bold' if method == result.method else 'normal'}; white-space:nowrap'"
        cells = "".join(f"<td align=right {style}>&nbsp;{value}</td>" for value in values[:3])
        label = f"{method} *" if doubt else method
        rows.append(f"<td {style}>{label}</td>{cells}")
    warnings = [escape(for_qgis(text)) for text in (*notes, *result.warnings)]
    # Said at the top, because the warnings themselves may be out of view.
    count = f" <span style='color:{VERMILION}'>Warnings: {len(warnings)}, below.</span>" if warnings else ""
    title = named(name, headline(result))
    lines = explanation(result)
    if result.received_dbm is not None:
        lines.append(BUDGET_LEAVES_OUT)
    if spans:
        lines.append(f"Radii, {RANGE}: {'; '.join(spans)}.")
    marked = "* Outside its range. " if any(row[-1] for row in table.rows) else ""
    return (
        f"<b>{escape(title)}</b>{count}<br>{escape(setting(result))}"
        f"<table width=100% style='margin-top:4px'>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"
        f"<p>{marked}{escape(' '.join(lines))}</p>"
        + "".join(f"<p><b style='color:{VERMILION}'>Warning:</b> {text}</p>" for text in warnings)
    )


def _read(inputs: Mapping[str, str]) -> str:
    """Where a stored link's values came from."""
    lines = "<br>".join(escape(for_qgis(line)) for line in input_lines(inputs))
    return f"<p><small><b>Read</b><br>{lines}</small></p>" if lines else ""


class ResultPanel(QStackedWidget):
    """Shows one result, or says why there is none."""

    def __init__(self) -> None:
        super().__init__()
        self.message, self.sample_button = QLabel(), QPushButton("Load the Sample Terrain")
        self.message.setTextFormat(Qt.TextFormat.PlainText)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setWordWrap(True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        page = QWidget()
        column = QVBoxLayout(page)
        column.addStretch()
        column.addWidget(self.message)
        column.addWidget(self.sample_button, 0, Qt.AlignmentFlag.AlignCenter)
        column.addStretch()
        self.addWidget(page)

        self.plot, self.numbers = ProfileView(), QTextBrowser()
        self._halves = QSplitter()
        self._halves.setChildrenCollapsible(False)
        self.addWidget(self._halves)

    def arrange(self, is_upright: bool) -> None:
        """The numbers beside the plot, or over it."""
        halves = self._halves
        halves.setOrientation(Qt.Orientation.Vertical if is_upright else Qt.Orientation.Horizontal)
        for place, part in enumerate((self.numbers, self.plot) if is_upright else (self.plot, self.numbers)):
            halves.insertWidget(place, part)
        halves.setSizes([4400, 5600] if is_upright else [5700, 4300])

    def show_message(self, text: str, offer_sample: bool = False) -> None:
        self.message.setText(for_qgis(text))
        self.sample_button.setVisible(offer_sample)
        self.setCurrentIndex(0)

    def show_result(
        self,
        result: LinkResult,
        name: str = "",
        notes: Sequence[str] = (),
        credit: str = "",
        status: str = "",
        field: FieldPicture | None = None,
        inputs: Mapping[str, str] | None = None,
    ) -> None:
        self.plot.show_result(result, field)
        scrolled = self.numbers.verticalScrollBar().value()
        above = f"<i>{escape(status)}</i><br>" if status else ""
        below = f"<p><small>{escape(credit)}</small></p>" if credit else ""
        self.numbers.setHtml(above + _html(result, name, notes) + _read(inputs or {}) + below)
        self.numbers.verticalScrollBar().setValue(scrolled)
        self.setCurrentIndex(1)
