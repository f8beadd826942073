"""The line over the form that says whose values it shows."""

from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QToolButton, QVBoxLayout, QWidget


class ScopeBar(QWidget):
    """The form holds either the defaults or one stored link, and an edit changes only that one."""

    def __init__(self) -> None:
        super().__init__()
        self.label = QLabel()
        self.make_default = QToolButton(text="Make Default", toolTip="Give new links this link's values")
        self.show_defaults = QToolButton(text="Defaults", toolTip="Put this link away, and show the defaults")
        column, row = QVBoxLayout(self), QHBoxLayout()
        column.setContentsMargins(6, 0, 2, 2)
        column.setSpacing(2)
        column.addLayout(row)
        row.addWidget(self.label, 1)
        for button in (self.make_default, self.show_defaults):
            row.addWidget(button)
        # The same with and without the buttons, so that the form does not jump.
        self.label.setMinimumHeight(self.make_default.sizeHint().height())
        self.show_scope(is_link=False)

    def show_scope(self, is_link: bool) -> None:
        self.label.setText("<b>This link</b>" if is_link else "<b>Defaults</b>, for new links")
        self.make_default.setVisible(is_link)
        self.show_defaults.setVisible(is_link)
