"""The dialog in which the user picks one of the three solutions of Minimum Antenna Heights."""

from collections.abc import Callable
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QLabel, QRadioButton, QVBoxLayout

from diffgeo import MastHeights
from diffgeo.files import escape
from diffgeo.present import VERMILION, HeightChoice, criteria_text, height_choices

from ..input_names import for_qgis


class HeightsDialog(QDialog):
    """Offers the solutions. One that lowers an antenna is disabled until the user allows lowering."""

    def __init__(
        self, window: Any, heights: MastHeights, first: str, apply: Callable[[HeightChoice], None]
    ) -> None:
        super().__init__(window, windowTitle="Minimum Antenna Heights")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._choices, self._first = height_choices(heights), first
        self.answers = {raised: QRadioButton(each.text) for raised, each in self._choices.items()}
        self.may_lower = QCheckBox("Allow an antenna to be lowered")
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        self.apply_button = buttons.button(standard.Ok)
        self.apply_button.setText("Change the Link")

        column = QVBoxLayout(self)
        column.addWidget(
            QLabel(f"<b>Antenna heights that give {escape(criteria_text(heights))}:</b>", wordWrap=True)
        )
        for part in (*self.answers.values(), self.may_lower):
            column.addWidget(part)
        for text in heights.warnings:
            warning = f"<b style='color:{VERMILION}'>Warning:</b> {escape(for_qgis(text))}"
            column.addWidget(QLabel(warning, wordWrap=True))
        column.addWidget(buttons)

        self.may_lower.setVisible(any(each.lowers for each in self._choices.values()))
        self.may_lower.toggled.connect(lambda _: self._offer())
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.accepted.connect(lambda: apply(self._choices[self._picked()]))
        self._offer()

    def _picked(self) -> str:
        return next((raised for raised, each in self.answers.items() if each.isChecked()), self._first)

    def _offer(self) -> None:
        allowed = [
            raised
            for raised, each in self._choices.items()
            if each.heights_m and (self.may_lower.isChecked() or not each.lowers)
        ]
        for raised, button in self.answers.items():
            button.setEnabled(raised in allowed)
        if allowed:
            self.answers[self._picked() if self._picked() in allowed else allowed[0]].setChecked(True)
        self.apply_button.setEnabled(bool(allowed))
