"""The `diffgeo` provider."""

from typing import Any

from qgis.core import QgsProcessingProvider

from ..resources import icon
from .coverage import Coverage
from .link_loss import LinkLoss
from .profiles import Profiles
from .relay import Relay


class Provider(QgsProcessingProvider):
    """Lists the algorithms."""

    def id(self) -> str:
        return "diffgeo"

    def name(self) -> str:
        return "diffgeo"

    def icon(self) -> Any:
        return icon()

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif"]

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[tuple[str, str]]:
        """What QGIS 4 asks in place of the extensions: GDAL's driver with each."""
        return [("GTiff", extension) for extension in self.supportedOutputRasterLayerExtensions()]

    def loadAlgorithms(self) -> None:
        for algorithm in (LinkLoss, Profiles, Coverage, Relay):
            self.addAlgorithm(algorithm())
