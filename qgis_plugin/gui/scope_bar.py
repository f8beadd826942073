"""The bar above the form, which says whether the form shows the defaults or a link."""

from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QToolButton, QVBoxLayout, QWidget


class ScopeBar(QWidget):
    """The form shows either the defaults or one stored link. An edit changes only what is shown."""

    def __init__(self) -> None:
        super().__init__()
        self.label = QLabel()
        self.make_default = QToolButton(text="Make Default", toolTip="Use this link's values for new links")
        self.show_defaults = QToolButton(text="Defaults", toolTip="Show the defaults instead of this link")
        column, row = QVBoxLayout(self), QHBoxLayout()
        column.setContentsMargins(6, 0, 2, 2)
        column.setSpacing(2)
        column.addLayout(row)
        row.addWidget(self.label, 1)
        for button in (self.make_default, self.show_defaults):
            row.addWidget(button)
        # Keep the same height with and without the buttons, so that the form does not jump.
        self.label.setMinimumHeight(self.make_default.sizeHint().height())
        self.show_scope(is_link=False)

    def show_scope(self, is_link: bool) -> None:
        self.label.setText("<b>This link</b>" if is_link else "<b>Defaults</b>, for new links")
        self.make_default.setVisible(is_link)
        self.show_defaults.setVisible(is_link)
