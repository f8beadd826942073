"""Fills a dialog's field pickers with the columns that the core would read."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from qgis.core import QgsFeatureRequest, QgsProcessingParameters, QgsProject, QgsProperty

from diffgeo import DiffgeoError
from diffgeo.inputs import UserTable, parse_overrides, split_overrides

from ...layers.edited_layer import chosen_text
from ...layers.features import Features
from ...layers.link_layer import LinkLayer
from ...layers.site_layer import SiteLayer
from ..column_pickers import NO_COLUMN, LayerColumns

# The guess also depends on the cells. Reading only this many rows keeps the dialog fast for any layer.
_SAMPLE_ROWS = 200


class GuessedFields:
    """The field pickers of one dialog.

    `wrappers` has Processing's widgets by parameter id. `columns` has the pickers by input layer.
    """

    def __init__(
        self, wrappers: Mapping[str, Any], columns: Mapping[str, LayerColumns], context: Any
    ) -> None:
        self._wrappers, self._columns, self._context = wrappers, columns, context
        self._guesses = {picker.key: "" for each in columns.values() for picker in each.pickers}
        self._layer_ids = dict.fromkeys(columns, "")
        for name in (*columns, "COLUMNS"):
            wrappers[name].widgetValueHasChanged.connect(self.refill)

    def refill(self, *_: Any) -> None:
        """Guess again. A picker that the user has changed keeps its column until its layer changes."""
        layers = {name: self._layer(name) for name in self._columns}
        tables = {name: self._table(layer) for name, layer in layers.items() if layer is not None}
        for name, columns in self._columns.items():
            layer_id = layers[name].id() if name in tables else ""
            guesses = columns.guesses(tables[name], tables.get(columns.partner)) if layer_id else {}
            for key in (each.key for each in columns.pickers):
                is_changed = layer_id == self._layer_ids[name] and self._shown(key) != self._guesses[key]
                self._guesses[key] = guesses.get(key, "")
                if not is_changed:
                    self._show(key, self._guesses[key])
            self._layer_ids[name] = layer_id

    def restore(self, parameters: Mapping[str, Any]) -> None:
        """Show the columns that were picked in an earlier run. Call it after that run's layers are set."""
        for key in self._guesses.keys() & parameters.keys():
            self._show(key, parameters[key] or self._guesses[key])

    def values(self) -> dict[str, str | None]:
        """Return the pickers as parameters. A picker that shows the guessed column is not set."""
        return {
            key: None if self._shown(key) == guess else self._shown(key) or NO_COLUMN
            for key, guess in self._guesses.items()
        }

    def keep_with_layers(self) -> list[str]:
        """Store the picked columns with their layers, so that the dock and other jobs use them too.

        Return the names of the layers that have a picked column.
        """
        names = []
        layers = {name: self._layer(name) for name in self._columns}
        tables = {name: self._table(layer) for name, layer in layers.items() if layer is not None}
        picked = {key: value or "" for key, value in self.values().items()}
        for name, table in tables.items():
            columns, layer = self._columns[name], layers[name]
            if QgsProject.instance().mapLayer(layer.id()) is None:
                continue
            if chosen := columns.overrides(picked, table, tables.get(columns.partner)):
                edited = SiteLayer(layer) if columns.end else LinkLayer(layer)
                # The prefix of the end is removed, because a site may later be at the other end of a link.
                own = {field.removeprefix(f"{columns.end}_"): header for field, header in chosen.items()}
                forms = {
                    form.removeprefix(f"{columns.end}_")
                    for each in columns.pickers
                    if chosen.keys() & each.forms
                    for form in each.forms
                }
                earlier = {field: header for field, header in edited.chosen.items() if field not in forms}
                with suppress(DiffgeoError):
                    edited.choose_columns(chosen_text(earlier | own))
                    names.append(layer.name())
        return names

    def _shown(self, key: str) -> str:
        return str(self._wrappers[key].parameterValue() or "")

    def _show(self, key: str, column: str) -> None:
        self._wrappers[key].setParameterValue(column, self._context)

    def _layer(self, name: str) -> Any:
        wrapper = self._wrappers[name]
        value = wrapper.parameterValue()
        # 'Selected features only' wraps the layer.
        value = value.source if isinstance(getattr(value, "source", None), QgsProperty) else value
        return QgsProcessingParameters.parameterAsVectorLayer(
            wrapper.parameterDefinition(), {name: value}, self._context
        )

    def _table(self, layer: Any) -> UserTable:
        chosen = dict(LinkLayer(layer).chosen)
        # The user may still be typing the text.
        with suppress(DiffgeoError):
            chosen |= parse_overrides(split_overrides(self._shown("COLUMNS")))
        sample = list(layer.getFeatures(QgsFeatureRequest().setLimit(_SAMPLE_ROWS)))
        return Features([], layer.fields().names(), None, sample, chosen).table
