"""The `diffgeo` provider."""

from dataclasses import replace
from typing import Any

from qgis.core import QgsProcessingProvider

from ..resources import icon
from ..settings import Settings
from .compare import CompareAlgorithm
from .coverage import CoverageAlgorithm
from .link_loss import LinkLossAlgorithm
from .pairs import PairSitesAlgorithm
from .profiles import ProfilesAlgorithm
from .qualify import QualifyAlgorithm
from .relay import RelayAlgorithm


class Provider(QgsProcessingProvider):
    """Lists the algorithms."""

    # The desktop's, whose settings the dialogs start with.
    session: Any = None

    def settings(self) -> Settings:
        """Without the layers that have been removed since they were chosen."""
        if self.session is None:
            return Settings()
        first, *others = [each.id() for each in self.session.dem_layers] or [""]
        layers = {
            "dem_layer": first,
            "dem_tiles": " ".join(others),
        }
        layers |= {name: "" for name in ("clutter_layer", "land_cover_layer") if not self.session.layer(name)}
        settings: Settings = self.session.settings
        return replace(settings, **layers)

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
        for algorithm in (
            LinkLossAlgorithm,
            ProfilesAlgorithm,
            CoverageAlgorithm,
            RelayAlgorithm,
            QualifyAlgorithm,
            PairSitesAlgorithm,
            CompareAlgorithm,
        ):
            self.addAlgorithm(algorithm())
