"""diffgeo for QGIS.

The plugin has no propagation code. It converts layers to the core's inputs, and the core's results to layers.
"""

import sys
from typing import Any

_MIN_PYTHON = (3, 10)

# When QGIS unloads a plugin, it removes only the modules that an `import` statement named. After an upgrade,
# the other modules would still be those of the old version.
for _stale in [name for name in sys.modules if name.startswith(f"{__name__}.")]:
    del sys.modules[_stale]


def classFactory(iface: Any) -> Any:
    """Return the plugin. QGIS calls this function to load it."""
    # Check this before any other import, because an older Python cannot parse the core.
    if sys.version_info[:2] < _MIN_PYTHON:
        raise RuntimeError(
            f"diffgeo needs Python 3.10 or later, but this QGIS has {sys.version_info[0]}."
            f"{sys.version_info[1]}. Install a newer QGIS. On Windows, use 3.34.10 or later. On macOS, use "
            "QGIS 4, or QGIS 3 from MacPorts."
        )
    from .plugin import Plugin

    return Plugin(iface)
