"""A box for one quantity, typed as on the command line."""

import re
from typing import Any

from qgis.PyQt.QtCore import QSize, pyqtSignal
from qgis.PyQt.QtWidgets import QAbstractSpinBox

from diffgeo.inputs import Quantity

_BARE_NUMBER = re.compile(r"[-+−\d.,' ]*\d[.,]?")


class ValueBox(QAbstractSpinBox):
    """Shows a value in the row's unit. It accepts any text, so that the core can say what is wrong."""

    # Emitted with the text. A number without a unit gets the box's unit.
    entered = pyqtSignal(str)

    def __init__(self, row: Quantity, empty: str = "", empty_value: float | None = None) -> None:
        """With `empty`, the box may be cleared. It then shows that text, and its value is `empty_value`."""
        super().__init__()
        self.row, self.may_be_empty, self.empty_value = row, bool(empty), empty_value
        is_fraction = not row.unit and row.high == 1
        self._unit, self._scale = ("%", 0.01) if is_fraction else (row.shown_unit, row.per_column_unit)
        self._value: float | None = None
        self._shown = ""
        self.lineEdit().setPlaceholderText(empty)
        self.setToolTip(f"{row.alias}. {row.help}")
        self.editingFinished.connect(self._finish)

    def value(self) -> float | None:
        """Return the value in the unit that the box shows."""
        return None if self._value is None else self._value / self._scale

    def show_value(self, value: float | None, unit: str = "") -> None:
        """Show a value that is given in the core's unit. Typed text stays, unless the value has changed."""
        is_empty = value is None or (self.may_be_empty and value == self.empty_value)
        self._value = value
        text = "" if is_empty else f"{round(self.value() or 0, 4):.10g} {unit or self._unit}".strip()
        if text != self._shown:
            self._shown = text
            self.lineEdit().setText(text)

    def take_typed(self) -> str | None:
        """Return the newly typed text, or None if there is none. The box shows its last value again."""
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
        # The first step from "not set" goes to a typical value, not to the minimum.
        wanted = row.usual if value is None else value + steps * row.step
        allowed = min(max(wanted, row.low / self._scale), row.high / self._scale)
        self.entered.emit(f"{allowed:.10g} {self._shown.partition(' ')[2] or self._unit}")

    def sizeHint(self) -> QSize:
        return QSize(7 * self.fontMetrics().height(), super().sizeHint().height())
