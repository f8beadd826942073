"""A box for one quantity, typed as on the command line."""

import re
from typing import Any

from qgis.PyQt.QtCore import QSize, pyqtSignal
from qgis.PyQt.QtWidgets import QAbstractSpinBox

from diffgeo.inputs import Quantity

_BARE_NUMBER = re.compile(r"[-+−\d.,' ]*\d[.,]?")


class ValueBox(QAbstractSpinBox):
    """Shows a value in the row's unit. It lets any text be typed, so that the core can say what is wrong."""

    # The text, with the box's unit if it was a bare number.
    entered = pyqtSignal(str)

    def __init__(self, row: Quantity, empty: str = "", empty_value: float | None = None) -> None:
        """With `empty`, the box may be cleared: it then shows those words, and means `empty_value`."""
        super().__init__()
        self.row, self.may_be_empty, self.empty_value = row, bool(empty), empty_value
        is_share = not row.unit and row.high == 1
        self._unit, self._scale = ("%", 0.01) if is_share else (row.shown_unit, row.per_column_unit)
        self._value: float | None = None
        self._shown = ""
        self.lineEdit().setPlaceholderText(empty)
        self.setToolTip(f"{row.alias}. {row.help}")
        self.editingFinished.connect(self._finish)

    def value(self) -> float | None:
        """In the unit that it shows."""
        return None if self._value is None else self._value / self._scale

    def show_value(self, value: float | None, unit: str = "") -> None:
        """A value in the core's unit. What is being typed stays, unless the value is new."""
        is_empty = value is None or (self.may_be_empty and value == self.empty_value)
        self._value = value
        text = "" if is_empty else f"{round(self.value() or 0, 4):.10g} {unit or self._unit}".strip()
        if text != self._shown:
            self._shown = text
            self.lineEdit().setText(text)

    def take_typed(self) -> str | None:
        """What was typed since the last value, if anything; the box goes back to that value."""
        text = self.text().strip()
        if text == self._shown:
            return None
        self.lineEdit().setText(self._shown)
        return f"{text} {self._unit}" if _BARE_NUMBER.fullmatch(text) else text

    def _finish(self) -> None:
        if (text := self.take_typed()) is not None:
            self.entered.emit(text)

    def stepEnabled(self) -> Any:
        return self.StepEnabledFlag.StepUpEnabled | self.StepEnabledFlag.StepDownEnabled

    def stepBy(self, steps: int) -> None:
        self._finish()
        row, value = self.row, self.value()
        # One step from "not set" goes to a usual value, not to the lowest possible.
        wanted = row.usual if value is None else value + steps * row.step
        allowed = min(max(wanted, row.low / self._scale), row.high / self._scale)
        self.entered.emit(f"{allowed:.10g} {self._shown.partition(' ')[2] or self._unit}")

    def sizeHint(self) -> QSize:
        return QSize(7 * self.fontMetrics().height(), super().sizeHint().height())
