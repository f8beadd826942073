"""diffgeo for QGIS. It holds no physics: it turns layers into the core's inputs, and results into layers."""

from typing import Any


def classFactory(iface: Any) -> Any:
    """Called by QGIS to load the plugin."""
    from .plugin import Plugin

    return Plugin(iface)
