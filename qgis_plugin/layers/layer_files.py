"""Finds the file of a layer, and reloads the layer when that file is replaced."""

from pathlib import Path
from typing import Any

from qgis.core import QgsDataProvider, QgsProviderRegistry, QgsRasterLayer, QgsVectorLayer


def stored_at(layer: Any) -> tuple[Path, str | None] | None:
    """Return a layer's file and the layer's name in that file, or None if it has no file."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    if not parts.get("path"):
        return None
    # The source may not name a file's only layer. The provider lists it as "number!!::!!name!!::!!…".
    listed = layer.dataProvider().subLayers() if isinstance(layer, QgsVectorLayer) and layer.isValid() else ()
    name = parts.get("layerName") or next((each.split("!!::!!")[1] for each in listed), None)
    return Path(parts["path"]), name


def _shown_band(layer: Any) -> str | None:
    """Return the name of the band that a map shows, if it shows one band on a scale of values."""
    renderer = layer.renderer() if isinstance(layer, QgsRasterLayer) else None
    # The classes of the best server are site numbers, which may mean other sites in a new map.
    if renderer is None or renderer.type() == "paletted" or len(renderer.usesBands()) != 1:
        return None
    return _band_names(layer).get(renderer.usesBands()[0])


def _band_names(layer: QgsRasterLayer) -> dict[int, str]:
    # QGIS writes "Band 4: margin_db".
    return {band: layer.bandName(band).rpartition(": ")[2] for band in range(1, layer.bandCount() + 1)}


def reopen(layer: Any, source: str = "") -> bool:
    """Read the layer's file again, or `source` instead. Return False if a map's style no longer fits."""
    shown = _shown_band(layer)
    if isinstance(layer, QgsVectorLayer):
        layer.rollBack()
    # `reload` closes the connections that the layers of one file share. `setDataSource` rereads its
    # structure.
    layer.reload()
    options = QgsDataProvider.ProviderOptions()
    layer.setDataSource(source or layer.source(), layer.name(), layer.providerType(), options)
    layer.triggerRepaint()
    if isinstance(layer, QgsVectorLayer):
        return True
    band = next((band for band, name in _band_names(layer).items() if name == shown), None)
    if band is not None:
        set_band(layer.renderer(), band)
    # The classes of this band follow its values, which may now be people instead of homes.
    return band is not None and shown != "newly_served"


def load_style(layer: QgsRasterLayer, file: Path | None = None) -> None:
    """Load the style beside a map's file, or beside `file`. The map keeps its opacity."""
    opacity = layer.opacity()
    layer.loadNamedStyle(str((file or Path(layer.source())).with_suffix(".qml")))
    if opacity < 1:
        layer.setOpacity(opacity)
    layer.triggerRepaint()


def set_band(renderer: Any, band: int) -> None:
    """Set a renderer's band. QGIS has one method for this from 3.38, and one for each renderer before."""
    for name in ("setInputBand", "setBand", "setGrayBand"):
        if hasattr(renderer, name):
            getattr(renderer, name)(band)
            return
