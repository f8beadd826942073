"""The check for Matplotlib. Only exported plots need it, and Debian's and Flathub's QGIS do not have it."""

import importlib

from ..errors import DiffgeoError

NO_MATPLOTLIB = (
    "Plots, reports and KMZ overlays need Matplotlib, which is not installed. Install it and restart: "
    "'sudo apt install python3-matplotlib' on Debian or Ubuntu; "
    "'flatpak run --devel --command=pip3 org.qgis.qgis install matplotlib --user' for Flathub's QGIS, "
    "which needs org.kde.Sdk; otherwise 'pip install matplotlib'."
)


def has_matplotlib() -> bool:
    """Return whether Matplotlib can be imported. A build for another NumPy version cannot."""
    try:
        importlib.import_module("matplotlib.figure")
    except ImportError:
        return False
    return True


def require_matplotlib() -> None:
    """Raise an error that says how to install Matplotlib, if it is missing."""
    if not has_matplotlib():
        raise DiffgeoError(NO_MATPLOTLIB)
