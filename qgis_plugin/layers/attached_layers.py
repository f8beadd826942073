"""Layers whose files are attached to the project, so that QGIS saves, moves and reopens them with it."""

import shutil
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProject,
    QgsProviderConnectionException,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
)

from .layer_files import load_style

_PREFIX = "diffgeo_"
# The custom properties for a layer's kind, and for the name that the plugin gave it.
_KIND, _NAME = "diffgeo/map_kind", "diffgeo/map_name"


def attach(project: QgsProject, file: Path) -> str:
    """Move a file into the project, and return its new path."""
    return str(shutil.move(file, project.createAttachedFile(_PREFIX + file.name)))


def _plugin_files(project: QgsProject) -> list[str]:
    return [file for file in project.attachedFiles() if _PREFIX in Path(file).name]


def is_attached(project: QgsProject, layer: Any) -> bool:
    return any(Path(file).name in layer.source() for file in _plugin_files(project))


def drop_unused_files(project: QgsProject) -> None:
    """Remove the attached files that no layer uses. Otherwise the project would keep every removed map."""
    sources = [each.source() for each in project.mapLayers().values()]
    for file in _plugin_files(project):
        if not any(Path(file).name in source for source in sources):
            project.removeAttachedFile(file)


def prepare_to_save(project: QgsProject) -> None:
    """Drop unused files, and write each GeoPackage's latest changes into its main file.

    A GeoPackage keeps its latest changes in a second file, which QGIS would leave out of the project.
    """
    drop_unused_files(project)
    for file in (each for each in _plugin_files(project) if Path(f"{each}-wal").exists()):
        with suppress(QgsProviderConnectionException):
            connection = QgsProviderRegistry.instance().providerMetadata("ogr").createConnection(file, {})
            connection.executeSql("PRAGMA wal_checkpoint(FULL)")


def add_attached(project: QgsProject, file: Path, name: str) -> Any:
    """Add a GeoTIFF or a GeoPackage to the project, as a layer under the sites."""
    if file.suffix == ".tif":
        layer = QgsRasterLayer(attach(project, file), name, "gdal")
        load_style(layer, file)
    else:
        layer = QgsVectorLayer(attach(project, file), name, "ogr")
    project.addMapLayer(layer, False)
    project.layerTreeRoot().insertLayer(0, layer)
    put_under_sites(project, layer.id())
    return layer


def _depth(layer: Any) -> int:
    """Return a layer's rank from the top: points, then lines, then polygons, then rasters and web maps."""
    is_shape = isinstance(layer, QgsVectorLayer) and layer.isSpatial()
    return int(layer.geometryType()) if is_shape else 3


def put_under_sites(project: QgsProject, layer_id: str) -> None:
    """Move a layer below the layers that it would hide. A map stays above the terrain."""
    root = project.layerTreeRoot()
    node = root.findLayer(layer_id)
    if node is None:
        return
    nodes = root.findLayers()
    hidden = None
    for each in nodes[nodes.index(node) + 1 :]:
        if isinstance(each.layer(), QgsRasterLayer) and each.isVisible():
            break
        if each.layer() is not None and _depth(each.layer()) < _depth(node.layer()):
            hidden = each
    if hidden is not None:
        group = hidden.parent()
        group.insertChildNode(group.children().index(hidden) + 1, node.clone())
        node.parent().removeChildNode(node)


def kind_of(layer: Any) -> str:
    """Return the kind of a layer that the dock has made. It is empty if the user has renamed the layer."""
    return str(layer.customProperty(_KIND)) if layer and layer.customProperty(_NAME) == layer.name() else ""


def rename_keeping_kind(layer: Any, name: str) -> None:
    """Rename a layer so that it keeps its kind, unlike a layer that the user renames."""
    layer.setName(name)
    layer.setCustomProperty(_NAME, name)


def replace_last(project: QgsProject, layer: Any, kind: str) -> None:
    """Set the kind of a new layer, and remove the previous layer of that kind."""
    project.removeMapLayers([key for key, each in project.mapLayers().items() if kind_of(each) == kind])
    layer.setCustomProperty(_KIND, kind)
    rename_keeping_kind(layer, layer.name())
    drop_unused_files(project)
