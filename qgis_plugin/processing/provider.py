"""The `diffgeo` provider."""

from dataclasses import replace
from typing import Any

from qgis.core import QgsProcessingProvider

from ..resources import icon
from ..settings import Settings
from .compare import CompareAlgorithm
from .coverage import CoverageAlgorithm
from .link_loss import LinkLossAlgorithm
from .mesh import MeshAlgorithm
from .pairs import PairSitesAlgorithm
from .place import PlaceAlgorithm
from .profiles import ProfilesAlgorithm
from .qualify import QualifyAlgorithm
from .relay import RelayAlgorithm

ALGORITHMS = (
    LinkLossAlgorithm,
    ProfilesAlgorithm,
    CoverageAlgorithm,
    RelayAlgorithm,
    QualifyAlgorithm,
    PairSitesAlgorithm,
    CompareAlgorithm,
    PlaceAlgorithm,
    MeshAlgorithm,
)


class Provider(QgsProcessingProvider):
    """Lists the algorithms in the Processing Toolbox."""

    # The session of the QGIS window. The dialogs start with its settings. It is None in `qgis_process`.
    session: Any = None

    def settings(self) -> Settings:
        """Return the dock's settings, without any layers that were removed after they were chosen."""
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
        """Return each extension with its GDAL driver. QGIS 4 calls this in place of the method above."""
        return [("GTiff", extension) for extension in self.supportedOutputRasterLayerExtensions()]

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
