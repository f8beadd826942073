"""Writes a link's values to the sites that they belong to."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from diffgeo import FileError, InputError
from diffgeo.inputs import ALTERNATIVES, INPUTS, PER_LINK, Sites, base_of, cell_for, input_columns, layout_of

from ..compat import CAN_CHANGE_VALUES
from .link_ends import LinkEnds
from .schema import input_field
from .site_layer import SiteLayer, SiteRecord


class _JobSiteLayer(SiteLayer):
    """A site layer with a job's choice of columns, for those columns that the layer has."""

    def __init__(self, layer: Any, named: Mapping[str, str]) -> None:
        super().__init__(layer)
        self._named = {field: header for field, header in named.items() if not header or header in self.names}

    @property
    def chosen(self) -> dict[str, str]:
        return super().chosen | self._named


class EndSite:
    """The site in a layer at one end of a link."""

    def __init__(self, layer: SiteLayer, record: SiteRecord, end: str) -> None:
        self.layer, self.record, self._end = layer, record, end

    @classmethod
    def of(cls, link: LinkEnds, end: str, vector: Any, named: Mapping[str, str]) -> "EndSite | None":
        """Return the site at one end of the first link in `link`, or None if the layer has no such site."""
        if vector is None or not vector.isSpatial() or (place := link.place(0, end)) is None:
            return None
        layer = _JobSiteLayer(vector, named)
        record = link.site_of(0, end, layer.records_at([place], end).at(place))
        return cls(layer, record, end) if record else None

    def gives(self, name: str) -> bool:
        return base_of(name) in map(base_of, self.record.inputs)

    def check_editable(self) -> None:
        if not self.layer.can(CAN_CHANGE_VALUES):
            raise FileError(
                f"These values belong to {self.record.title}, but '{self.layer.layer.name()}' cannot be "
                "edited. Make an editable copy with Sites > Use the Active Layer."
            )

    def _columns(self) -> tuple[Any, Any]:
        table = self.layer.features(()).table
        own = Sites(table, self._end, "Site", table).table
        # The table is used only for the spelling of its cells, and is read as a table of links.
        return replace(own, chosen={}), input_columns(
            layout_of(own, self._end, is_paired=True), with_aim=True
        )

    def write(self, values: Mapping[str, Any], title: str) -> None:
        """Write values to the site, in one undo step of its layer. An input that has no column gets one."""
        layer = self.layer
        if shared := [name for name in values if name not in PER_LINK]:
            raise InputError(
                f"The {INPUTS[shared[0]].label} is the same for all customers. Set it under Defaults."
            )
        with layer.undo_step(title):
            _, present = self._columns()
            missing = [name for name, value in values.items() if value is not None and name not in present]
            layer.add_fields([input_field(name, layer.is_shapefile) for name in missing])
            table, columns = self._columns()
            # Clear the other form of each input, such as a height above sea level or an EIRP.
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
        """Convert a value for its column. A height is rounded up, so that the path stays clear."""
        if INPUTS[name].quantity != "height" or not isinstance(cell, float):
            return self.layer.fitted(column, cell)
        try:
            return self.layer.fitted(column, math.ceil(round(100 * cell, 6)) / 100)
        except FileError:
            return self.layer.fitted(column, math.ceil(cell))
