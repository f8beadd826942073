"""Layers whose files are attached to the project, so that QGIS saves, moves and reopens them with it."""

import shutil
from pathlib import Path
from typing import Any

from qgis.core import QgsLayerTreeLayer, QgsProject, QgsRasterLayer

_PREFIX = "diffgeo_"
# A layer's kind, and the name that it was given.
_KIND, _NAME = "diffgeo/map_kind", "diffgeo/map_name"


def attach(project: QgsProject, file: Path) -> str:
    """Move a file into the project, and give its new path."""
    return str(shutil.move(file, project.createAttachedFile(_PREFIX + file.name)))


def drop_unused_files(project: QgsProject) -> None:
    """Or the project would keep the file of each map that was ever removed from it."""
    sources = [each.source() for each in project.mapLayers().values()]
    for file in project.attachedFiles():
        name = Path(file).name
        if _PREFIX in name and not any(name in source for source in sources):
            project.removeAttachedFile(file)


def put_in_place(project: QgsProject, layer: Any, kind: str) -> None:
    """Add a layer in place of the last of its kind. One that the user has renamed is theirs, and stays."""
    earlier = [
        each.id()
        for each in project.mapLayers().values()
        if (each.customProperty(_KIND), each.customProperty(_NAME)) == (kind, each.name())
    ]
    layer.setCustomProperty(_KIND, kind)
    layer.setCustomProperty(_NAME, layer.name())
    project.addMapLayer(layer, False)
    # A map goes over the terrain, and under the links and sites.
    root = project.layerTreeRoot()
    is_raster = [
        isinstance(node, QgsLayerTreeLayer) and isinstance(node.layer(), QgsRasterLayer)
        for node in root.children()
    ]
    root.insertLayer(
        is_raster.index(True) if isinstance(layer, QgsRasterLayer) and any(is_raster) else 0, layer
    )
    project.removeMapLayers(earlier)
