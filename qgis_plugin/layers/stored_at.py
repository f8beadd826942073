"""The file behind a layer, and how the layer takes up a new version of it."""

from pathlib import Path
from typing import Any

from qgis.core import QgsDataProvider, QgsProviderRegistry, QgsRasterLayer, QgsVectorLayer


def stored_at(layer: Any) -> tuple[Path, str | None] | None:
    """A layer's file and its name in there; None if it has no file."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    if not parts.get("path"):
        return None
    # A file's only layer may go unnamed. The provider lists it as "number!!::!!name!!::!!…".
    listed = layer.dataProvider().subLayers() if isinstance(layer, QgsVectorLayer) and layer.isValid() else ()
    name = parts.get("layerName") or next((each.split("!!::!!")[1] for each in listed), None)
    return Path(parts["path"]), name


def _shown_band(layer: Any) -> str | None:
    """The name of the one band that a map shows by a scale of values."""
    renderer = layer.renderer() if isinstance(layer, QgsRasterLayer) else None
    # The classes of the best server are numbers of sites, which a new map may give to other sites.
    if renderer is None or renderer.type() == "paletted" or len(renderer.usesBands()) != 1:
        return None
    return _band_names(layer).get(renderer.usesBands()[0])


def _band_names(layer: QgsRasterLayer) -> dict[int, str]:
    # QGIS writes "Band 4: margin_db".
    return {band: layer.bandName(band).rpartition(": ")[2] for band in range(1, layer.bandCount() + 1)}


def reopen(layer: Any, source: str = "") -> bool:
    """Read the layer's file again, or another in its place. False if a map's style does not fit any more."""
    shown = _shown_band(layer)
    if isinstance(layer, QgsVectorLayer):
        layer.rollBack()
    # The first closes the connections that layers of one file share, and the second reads its layout anew.
    layer.reload()
    options = QgsDataProvider.ProviderOptions()
    layer.setDataSource(source or layer.source(), layer.name(), layer.providerType(), options)
    layer.triggerRepaint()
    if isinstance(layer, QgsVectorLayer):
        return True
    band = next((band for band, name in _band_names(layer).items() if name == shown), None)
    if band is not None:
        set_band(layer.renderer(), band)
    return band is not None


def load_style(layer: QgsRasterLayer, file: Path | None = None) -> None:
    """Give a map the style that was written beside its file, or beside `file`. It keeps its opacity."""
    opacity = layer.opacity()
    layer.loadNamedStyle(str((file or Path(layer.source())).with_suffix(".qml")))
    if opacity < 1:
        layer.setOpacity(opacity)
    layer.triggerRepaint()


def set_band(renderer: Any, band: int) -> None:
    """QGIS has one method for this from 3.38, and one for each renderer before."""
    for name in ("setInputBand", "setBand", "setGrayBand"):
        if hasattr(renderer, name):
            getattr(renderer, name)(band)
            return
