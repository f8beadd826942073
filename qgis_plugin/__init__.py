"""diffgeo for QGIS. It holds no physics: it turns layers into the core's inputs, and results into layers."""

import sys
from typing import Any

_LEAST_PYTHON = (3, 10)

# On unloading, QGIS forgets only the modules that an `import` statement named. After an upgrade the others
# would still be the old version's.
for _stale in [name for name in sys.modules if name.startswith(f"{__name__}.")]:
    del sys.modules[_stale]


def classFactory(iface: Any) -> Any:
    """Called by QGIS to load the plugin."""
    # Before anything else is imported, since an older Python cannot even read the core.
    if sys.version_info[:2] < _LEAST_PYTHON:
        raise RuntimeError(
            f"diffgeo needs Python 3.10 or later and this QGIS has {sys.version_info[0]}."
            f"{sys.version_info[1]}, so install a newer QGIS: on Windows 3.34.10 or later, on macOS QGIS 4 "
            "or the QGIS 3 of MacPorts."
        )
    from .plugin import Plugin

    return Plugin(iface)
