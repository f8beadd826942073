"""The dialog behind the buttons New Sites and Mesh. Its boxes are settings of the dock's form."""

from collections.abc import Callable
from typing import Any

from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLabel, QVBoxLayout

from ..settings import NEW_SITE_INPUTS

_WHERE = ("candidates_layer", "area_layer", "avoid_layer")
# The title, the explanation and the settings of each job.
_JOBS = {
    "place": (
        "New Sites",
        "Chooses the sites that serve the most customers who are not served yet. The towers, the customers, "
        "their radio and the range come from the Network tab.",
        ("new_site_count", *NEW_SITE_INPUTS, "weight_column", "population_layer", *_WHERE, "needs_backhaul"),
    ),
    "mesh": (
        "Mesh",
        "Finds the two-way links, the islands and the critical nodes. The nodes are the towers of the "
        "Network tab. Each needs a frequency, a power and a sensitivity in its columns.",
        ("repeater_count", "repeater_height_m", *_WHERE),
    ),
}


class SitingDialog(QDialog):
    """Shows the settings of one job at a time. The form adds their boxes to `rows`."""

    def __init__(self, form: Any) -> None:
        super().__init__(form)
        self._form, self.rows, self._text = form, QFormLayout(), QLabel(wordWrap=True)
        self._run: Callable[[], None] = lambda: None
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close, rejected=self.reject)
        self.run_button = buttons.addButton("Run", QDialogButtonBox.ButtonRole.ActionRole)
        self.run_button.clicked.connect(lambda: self._run())
        # Otherwise Enter in a box would also press a button.
        for each in buttons.buttons():
            each.setAutoDefault(False)
        column = QVBoxLayout(self)
        column.addWidget(self._text)
        column.addLayout(self.rows)
        column.addWidget(buttons)
        self.setMinimumWidth(24 * self.fontMetrics().height())

    def show_for(self, algorithm: str, run: Callable[[], None]) -> None:
        """Show the settings of `place` or `mesh`. `run` is called when the user presses Run."""
        title, text, shown = _JOBS[algorithm]
        self._run = run
        self.setWindowTitle(title)
        self._text.setText(text)
        for name in (each for _, _, names in _JOBS.values() for each in names):
            widget = self._form.widgets[name]
            for each in filter(None, (widget, self.rows.labelForField(widget))):
                each.setVisible(name in shown)
        self.adjustSize()
        self.show()
        self.raise_()
