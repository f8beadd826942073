"""The files that ship with the plugin."""

from pathlib import Path

from qgis.PyQt.QtGui import QIcon

SAMPLE_DEM = Path(__file__).parents[1] / "sample_dem" / "jacksboro.tif"


def icon() -> QIcon:
    """The plugin's icon."""
    return QIcon(str(Path(__file__).with_name("icon.svg")))
