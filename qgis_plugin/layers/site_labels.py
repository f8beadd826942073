"""Labels that depend on more than one row: the number of customers served, and the name of a tower.

They are kept in variables of the layer. An aggregate in the label's expression would read the layer from the
thread that draws the map, and that can crash QGIS when the layer's edits are started or saved meanwhile.
"""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import partial
from typing import Any

from qgis.core import (
    QgsExpressionContextUtils,
    QgsFeatureRequest,
    QgsProject,
    QgsVectorLayer,
    QgsVectorLayerUtils,
)
from qgis.PyQt.QtCore import QTimer

from diffgeo import DiffgeoError
from diffgeo.inputs import Sites, result_columns
from diffgeo.present import PATH_COLOURS, VERDICT_COLOURS

from ..compat import from_qt
from ..signals import Connections
from .edited_layer import EditedLayer
from .expressions import set_variable
from .site_layer import is_point_layer, name_in
from .towers import shared_name

HEADING, TOWER_NAMES = "diffgeo_heading", "diffgeo_tower_names"
_DELAY_MS = 100


def site_columns(layer: QgsVectorLayer, end: str) -> dict[str, str]:
    """Return the columns that the core reads for sites at this end, by input name and by `name`."""
    try:
        sites = Sites(EditedLayer(layer).headers, end, "Site")
    except DiffgeoError:
        # The job that reads the layer reports what is wrong with its columns.
        return {}
    inputs = {field: column.name for field, column in sites.reader().layout.fields.items()}
    return inputs | {"name": sites.name_column or ""}


def _heading(layer: QgsVectorLayer) -> str:
    column = result_columns(layer.fields().names()).get("verdict")
    if column is None:
        return ""
    counts = Counter(map(str, QgsVectorLayerUtils.getValues(layer, column)[0]))
    if counts.keys() & PATH_COLOURS and not counts.keys() & VERDICT_COLOURS:
        return f"No link budget: a clear path to {counts['clear']:,} of {counts.total():,} homes"
    return f"{counts['served']:,} of {counts.total():,} homes served"


def _tower_names(layer: QgsVectorLayer) -> str:
    """Return labels by feature id, as JSON. Of several rows at one position, only the first gets a label."""
    column = site_columns(layer, "tx").get("name")
    if not column:
        return "{}"
    places: dict[str, dict[int, str]] = defaultdict(dict)
    for each in layer.getFeatures(QgsFeatureRequest().setSubsetOfAttributes([column], layer.fields())):
        if each.hasGeometry():
            places[each.geometry().asWkt(6)][each.id()] = name_in(from_qt(each[column]))
    labels: dict[int, str] = {}
    for names in (each for each in places.values() if len(each) > 1):
        texts = sorted({*names.values()} - {""})
        labels |= dict.fromkeys(names, "") | {min(names): shared_name(texts) or ", ".join(texts)}
    return json.dumps(labels)


_TEXTS = {HEADING: _heading, TOWER_NAMES: _tower_names}


def refresh_label(layer: QgsVectorLayer, variable: str) -> None:
    """Set one of the variables from the layer's rows. From then on, `SiteLabels` keeps it up to date."""
    set_variable(layer, variable, _TEXTS[variable](layer))


class SiteLabels:
    """Refreshes the label variables when a layer of the project is loaded or changed."""

    def __init__(self, project: QgsProject) -> None:
        self._project, self._changed_ids, self._connections = project, set[str](), Connections()
        self._timer = QTimer(singleShot=True, interval=_DELAY_MS)
        self._connections.add(self._timer.timeout, self._refresh)
        self._connections.add(project.layersAdded, self._watch)
        self._watch(project.mapLayers().values())

    @property
    def is_pending(self) -> bool:
        return bool(self._changed_ids)

    def close(self) -> None:
        self._connections.clear()

    def _watch(self, layers: Iterable[Any]) -> None:
        for layer in filter(is_point_layer, layers):
            # Saving gives new features other ids. Changes that bypass the edit buffer cause only a repaint.
            for signal in (
                layer.layerModified,
                layer.afterCommitChanges,
                layer.dataChanged,
                layer.repaintRequested,
            ):
                self._connections.add(signal, partial(self._note, layer.id()))
            self._note(layer.id())

    def _note(self, layer_id: str, *_: object) -> None:
        self._changed_ids.add(layer_id)
        self._timer.start()

    def _refresh(self) -> None:
        ids, self._changed_ids = self._changed_ids, set()
        for layer in filter(is_point_layer, map(self._project.mapLayer, ids)):
            for variable in filter(QgsExpressionContextUtils.layerScope(layer).hasVariable, _TEXTS):
                refresh_label(layer, variable)
