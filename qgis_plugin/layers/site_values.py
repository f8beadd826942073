"""Writes a link's values to the sites that they belong to."""

import math
from collections.abc import Mapping
from typing import Any

from diffgeo import FileError, InputError
from diffgeo.inputs import ALTERNATIVES, INPUTS, PER_LINK, Sites, base_of, cell_for, input_columns, layout_of

from ..compat import CAN_CHANGE_VALUES
from .link_ends import LinkEnds
from .schema import input_field
from .site_layer import SiteLayer, SiteRecord


class EndSite:
    """The site in a layer at one end of a link."""

    def __init__(self, layer: SiteLayer, record: SiteRecord, end: str) -> None:
        self.layer, self.record, self._end = layer, record, end

    @classmethod
    def of(cls, link: LinkEnds, end: str, vector: Any) -> "EndSite | None":
        """For the first link of `link`. None if it belongs to no site of that layer."""
        if vector is None or not vector.isSpatial() or (place := link.place(0, end)) is None:
            return None
        layer = SiteLayer(vector)
        record = link.site_of(0, end, layer.records_at([place], end).at(place))
        return cls(layer, record, end) if record else None

    def gives(self, name: str) -> bool:
        return base_of(name) in map(base_of, self.record.inputs)

    def check_editable(self) -> None:
        if not self.layer.can(CAN_CHANGE_VALUES):
            raise FileError(
                f"These values belong to {self.record.title}, and '{self.layer.layer.name()}' cannot be "
                "edited: make a copy with Sites > Use the Active Layer."
            )

    def _columns(self) -> tuple[Any, Any]:
        table = self.layer.features(()).table
        own = Sites(table, self._end, "Site", table).table
        return own, input_columns(layout_of(own, self._end, is_paired=True), with_aim=True)

    def write(self, values: Mapping[str, Any], title: str) -> None:
        """In one undo step of the sites' layer. An input that has no column gets one."""
        layer = self.layer
        if unfit := [name for name in values if name not in PER_LINK]:
            raise InputError(
                f"The {INPUTS[unfit[0]].label} is the same for all customers: set it under Defaults."
            )
        with layer.undo_step(title):
            lacking = [
                name for name, value in values.items() if value is not None and name not in self._columns()[1]
            ]
            layer.add_fields([input_field(name, layer.is_shapefile) for name in lacking])
            table, columns = self._columns()
            # A height above sea level, or an EIRP, must not stay beside the new value's other form.
            bases = set(map(base_of, values))
            emptied = dict.fromkeys(name for name in (*ALTERNATIVES, *bases) if base_of(name) in bases)
            cells = {
                columns[name].name: self._fitted(
                    name, columns[name].name, cell_for(name, value, columns[name], table)
                )
                for name, value in (emptied | dict(values)).items()
                if name in columns
            }
            layer.change(layer.layer.getFeature(self.record.fid), cells)

    def _fitted(self, name: str, column: str, cell: Any) -> Any:
        try:
            return self.layer.fitted(column, cell)
        except FileError:
            if INPUTS[name].quantity != "height" or not isinstance(cell, float):
                raise
            # In a column of whole numbers, the next height up clears the same ground.
            return self.layer.fitted(column, math.ceil(cell))
