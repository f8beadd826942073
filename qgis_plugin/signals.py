"""Connections to objects that outlive the plugin."""

import contextlib
from collections.abc import Callable
from typing import Any

from qgis.PyQt.QtCore import QObject


class Connections:
    """Remembers what was connected, so that unloading leaves nothing behind."""

    def __init__(self) -> None:
        self._made: list[Any] = []

    def add(self, signal: Any, slot: Callable[..., object]) -> None:
        self._made.append(signal.connect(slot))

    def clear(self) -> None:
        while self._made:
            # Qt has already dropped those of a sender that is gone.
            with contextlib.suppress(TypeError):
                QObject.disconnect(self._made.pop())
