"""Uses an algorithm's dialog as a user does."""

import processing
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QComboBox


class Dialog:
    def __init__(self, algorithm, **given):
        self.window = processing.createAlgorithmDialog(f"diffgeo:{algorithm}", given)
        self.window.show()
        QTest.qWait(30)
        self.panel = self.window.mainWidget()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.window.close()

    @property
    def values(self):
        return self.window.createProcessingParameters()

    @property
    def visible(self):
        return {key for key, each in self.panel.wrappers.items() if each.wrappedWidget().isVisible()}

    @property
    def summaries(self):
        """The summary of each collapsed group, by its title."""
        labels = {title: group.summary for title, group in self.panel.groups.items()}
        return {title: each.text() for title, each in labels.items() if each.isVisible() and each.text()}

    def list_of(self, key):
        widget = self.panel.wrappers[key].wrappedWidget()
        return widget if isinstance(widget, QComboBox) else widget.findChild(QComboBox)

    def shows(self, *keys):
        return [self.list_of(key).currentText() for key in keys]

    def choose(self, key, text):
        """Pick a field or a layer by its name."""
        box = self.list_of(key)
        texts = [box.itemText(index).partition(" [")[0] for index in range(box.count())]
        box.setCurrentIndex(texts.index(text))
        box.activated.emit(box.currentIndex())
