"""Signal connections to objects that outlive the plugin."""

import contextlib
from collections.abc import Callable
from typing import Any

from qgis.PyQt.QtCore import QObject


class Connections:
    """A list of signal connections, so that all of them can be removed when the plugin is unloaded."""

    def __init__(self) -> None:
        self._made: list[Any] = []

    def add(self, signal: Any, slot: Callable[..., object]) -> None:
        self._made.append(signal.connect(slot))

    def clear(self) -> None:
        while self._made:
            # Qt has already removed the connections of a deleted object.
            with contextlib.suppress(TypeError):
                QObject.disconnect(self._made.pop())
