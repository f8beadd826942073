"""Matplotlib, which Debian's and Flathub's QGIS come without. Only exported pictures need it."""

import importlib

from ..errors import DiffgeoError

NO_MATPLOTLIB = (
    "Plots, reports and KMZ overlays need Matplotlib, which this Python lacks. Install it and start again: "
    "'sudo apt install python3-matplotlib' on Debian or Ubuntu; "
    "'flatpak run --devel --command=pip3 org.qgis.qgis install matplotlib --user' for Flathub's QGIS, "
    "which needs org.kde.Sdk; otherwise 'pip install matplotlib'."
)


def has_matplotlib() -> bool:
    """Whether it loads: one that was built for another NumPy does not."""
    try:
        importlib.import_module("matplotlib.figure")
    except ImportError:
        return False
    return True


def require_matplotlib() -> None:
    """Say what to install, if it is missing."""
    if not has_matplotlib():
        raise DiffgeoError(NO_MATPLOTLIB)
